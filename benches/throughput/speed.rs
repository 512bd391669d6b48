//! The main comparison: every contender on every workload, and roca-json with one and two
//! threads, from a file and from a pipe.

use crate::Result;
use crate::contenders::{Contenders, Peer, with_threads};
use crate::report::{Report, Table, cell, geometric_mean, mean_and_least};
use crate::stopwatch::{Job, Run, race};
use crate::workloads::Workload;

/// One of a run's two times.
type Clock = fn(&Run) -> f64;
const WALL: Clock = |run| run.seconds;
const PROCESSOR: Clock = |run| run.processor_seconds;

pub struct Row {
    pub workload: Workload,
    /// With one thread, then with two.
    pub file: [Run; 2],
    pipe: [Run; 2],
    /// `cat FILE | cat >/dev/null`: what the pipe alone costs.
    cat: Run,
    peers: Vec<(Peer, Run)>,
}

impl Row {
    /// The peer's run, if it accepted the input.
    pub fn peer(&self, wanted: Peer) -> Option<&Run> {
        self.peers.iter().find(|(peer, run)| *peer == wanted && run.status == 0).map(|(_, run)| run)
    }

    pub fn rate(&self, run: &Run) -> f64 {
        self.workload.megabytes / run.seconds
    }

    /// How many times as fast one thread is as `peer`, by the `clock` given.
    fn times_as_fast(&self, peer: Peer, clock: Clock) -> Option<f64> {
        Some(clock(self.peer(peer)?) / clock(&self.file[0]))
    }

    /// A run from the pipe over the least that it could take without help from a second thread.
    fn pipe_cost(&self, threads: usize) -> f64 {
        self.pipe[threads - 1].seconds / self.cat.seconds.max(self.file[0].seconds)
    }
}

pub fn measure(contenders: &Contenders, workloads: Vec<Workload>, repetitions: u32) -> Result<Vec<Row>> {
    workloads.into_iter().map(|workload| measure_one(contenders, workload, repetitions)).collect()
}

fn measure_one(contenders: &Contenders, workload: Workload, repetitions: u32) -> Result<Row> {
    contenders.prepare(&workload)?;
    workload.warm()?;
    let mut jobs = vec![
        with_threads(contenders.on_file(&workload), 1),
        with_threads(contenders.on_file(&workload), 2),
        with_threads(contenders.on_pipe(&workload), 1),
        with_threads(contenders.on_pipe(&workload), 2),
        Job::new("cat").piped_from(&workload.input),
    ];
    let peers = contenders.peers_for(&workload);
    jobs.extend(peers.iter().map(|&peer| contenders.peer_on_file(peer, &workload)));
    let mut runs = race(&jobs, repetitions)?.into_iter();
    let mut next =
        || runs.next().expect("a run for each job").success(&format!("validating {}", workload.name));
    let (file, pipe, cat) = ([next()?, next()?], [next()?, next()?], next()?);
    let row = Row { file, pipe, cat, peers: peers.into_iter().zip(runs).collect(), workload };
    eprintln!("speed: {}, {:.0} MB/s with one thread", row.workload.name, row.rate(&row.file[0]));
    Ok(row)
}

/// The rows of each group, with its title.
pub fn groups(rows: &[Row]) -> impl Iterator<Item = (String, &[Row])> {
    rows.chunk_by(|left, right| left.workload.group == right.workload.group)
        .map(|group| (group[0].workload.group.title(group.len()), group))
}

/// A column's title, and its figure for a row that has one.
type Column<'a> = (String, Box<dyn Fn(&Row) -> Option<f64> + 'a>);

fn column<'a>(title: &str, figure: impl Fn(&Row) -> Option<f64> + 'a) -> Column<'a> {
    (title.into(), Box::new(figure))
}

pub fn describe(rows: &[Row], peers: &[Peer], report: &mut Report) {
    report.heading("Throughput");
    report.paragraph(
        "MB/s. The first four columns are roca-json, by its input and its threads. The pipe alone is \
         `cat FILE | cat`. Peers read the file with one thread. \
         A mean is over the rows that have a figure. On the rough inputs formats are asserted, and `jsonschema` is the \
         only peer; elsewhere everyone ignores formats.",
    );
    let mut rates = columns_for_runs(peers, Row::rate);
    rates.insert(4, column("the pipe alone", |row| Some(row.rate(&row.cat))));
    report.table(&table(rows, &rates, 0));
    let mut failures = Table::new(["workload", "peer", "why it has no figure"]);
    for row in rows {
        for (peer, run) in &row.peers {
            if let Some(failure) = peer.failure(run) {
                failures.row([row.workload.name.clone(), peer.title().into(), failure]);
            }
        }
    }
    report.table(&failures);

    report.heading("Ratios");
    report.paragraph(
        "How many times as fast roca-json is as each peer, with one thread and from a file: by wall time, and for \
         the main peer also by processor time. The last two columns are the time from a pipe over the slower of \
         `cat FILE | cat` and the one-thread run on the file, so there lower is better.",
    );
    let against = |&peer: &Peer| column(peer.title(), move |row| row.times_as_fast(peer, WALL));
    let mut ratios: Vec<Column> = peers.iter().map(against).collect();
    ratios.extend([
        column("jsonschema, processor time", |row| row.times_as_fast(Peer::Jsonschema, PROCESSOR)),
        column("pipe cost, 1", |row| Some(row.pipe_cost(1))),
        column("pipe cost, 2", |row| Some(row.pipe_cost(2))),
    ]);
    report.table(&table(rows, &ratios, 2));

    report.heading("Peak memory");
    report.paragraph("MB resident, which includes the pages of a mapped file.");
    report.table(&table(rows, &columns_for_runs(peers, |_, run| run.peak_megabytes), 1));

    summarise(rows, report);
}

fn columns_for_runs(peers: &[Peer], figure: fn(&Row, &Run) -> f64) -> Vec<Column<'static>> {
    let ours = [
        column("file, 1", move |row| Some(figure(row, &row.file[0]))),
        column("file, 2", move |row| Some(figure(row, &row.file[1]))),
        column("pipe, 1", move |row| Some(figure(row, &row.pipe[0]))),
        column("pipe, 2", move |row| Some(figure(row, &row.pipe[1]))),
    ];
    let theirs =
        peers.iter().map(|&peer| column(peer.title(), move |row| Some(figure(row, row.peer(peer)?))));
    ours.into_iter().chain(theirs).collect()
}

fn table(rows: &[Row], columns: &[Column], decimals: usize) -> Table {
    let mut table =
        Table::new(["workload"].into_iter().chain(columns.iter().map(|(title, _)| title.as_str())));
    let mut add = |name: String, rows: &[Row]| {
        let means = columns.iter().map(|(_, figure)| geometric_mean(rows.iter().filter_map(figure)));
        let cells = means.map(|mean| cell(mean, decimals));
        table.row([name].into_iter().chain(cells));
    };
    for (name, group) in groups(rows) {
        for row in group {
            add(row.workload.name.clone(), std::slice::from_ref(row));
        }
        add(format!("**mean of {name}**"), group);
    }
    table
}

fn summarise(rows: &[Row], report: &mut Report) {
    let mut means = Table::new([
        "group",
        "1 thread, MB/s",
        "2 threads, MB/s",
        "jsonschema, MB/s",
        "1 thread, peak MB",
        "jsonschema, peak MB",
    ]);
    let mut ratios = Table::new([
        "1 thread against jsonschema",
        "wall time, mean",
        "worst",
        "processor time, mean",
        "worst",
    ]);
    for (name, group) in groups(rows) {
        let mean = |figure: fn(&Row) -> Option<f64>| cell(geometric_mean(group.iter().filter_map(figure)), 0);
        means.row([
            name.clone(),
            mean(|row| Some(row.rate(&row.file[0]))),
            mean(|row| Some(row.rate(&row.file[1]))),
            mean(|row| Some(row.rate(row.peer(Peer::Jsonschema)?))),
            mean(|row| Some(row.file[0].peak_megabytes)),
            mean(|row| Some(row.peer(Peer::Jsonschema)?.peak_megabytes)),
        ]);
        let against = |clock| {
            group.iter().filter_map(move |row| {
                Some((row.times_as_fast(Peer::Jsonschema, clock)?, &*row.workload.name))
            })
        };
        let compared = against(WALL).count();
        let name = if compared < group.len() { format!("{compared} of {name}") } else { name };
        ratios.row(
            [name].into_iter().chain([WALL, PROCESSOR].map(against).into_iter().flat_map(mean_and_least)),
        );
    }
    report.summarise(means);
    report.summarise(ratios);
}
