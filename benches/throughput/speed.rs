//! The main comparison: every contender on every workload, and roca-json with one and two
//! threads, from a file and from a pipe.

use crate::Result;
use crate::contenders::{Contenders, Peer, with_threads};
use crate::report::{Goal, Report, Table, geometric_mean};
use crate::stopwatch::{Job, Run, race};
use crate::workloads::Workload;

pub struct Row {
    pub workload: Workload,
    /// With one thread, then with two.
    pub file: [Run; 2],
    pipe: [Run; 2],
    /// `cat FILE | cat >/dev/null`: what the pipe alone costs.
    cat: Run,
    /// Two one-thread runs on the file at once: what the machine's second core is worth.
    pair: Run,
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

    fn times_as_fast(&self, ours: &Run, peer: Peer) -> Option<f64> {
        Some(self.peer(peer)?.seconds / ours.seconds)
    }

    fn scaling(&self) -> f64 {
        self.file[0].seconds / self.file[1].seconds
    }

    /// The scaling of two processes that share nothing.
    fn ceiling(&self) -> f64 {
        2.0 * self.file[0].seconds / self.pair.seconds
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
    contenders.learn(&workload.name, &workload.schema)?;
    workload.warm()?;
    let mut jobs = vec![
        with_threads(contenders.on_file(&workload), 1),
        with_threads(contenders.on_file(&workload), 2),
        with_threads(contenders.on_pipe(&workload), 1),
        with_threads(contenders.on_pipe(&workload), 2),
        Job::new("cat").piped_from(&workload.input),
        with_threads(contenders.on_file(&workload), 1).twice(),
    ];
    jobs.extend(contenders.peers.iter().map(|&peer| contenders.peer_on_file(peer, &workload)));
    let mut runs = race(&jobs, repetitions)?.into_iter();
    let mut next =
        || runs.next().expect("a run for each job").success(&format!("validating {}", workload.name));
    let (file, pipe, cat, pair) = ([next()?, next()?], [next()?, next()?], next()?, next()?);
    let row =
        Row { file, pipe, cat, pair, peers: contenders.peers.iter().copied().zip(runs).collect(), workload };
    eprintln!("speed: {}, {:.0} MB/s with one thread", row.workload.name, row.rate(&row.file[0]));
    Ok(row)
}

/// The large documents and the record sets, whose means are taken apart.
pub fn groups(rows: &[Row]) -> impl Iterator<Item = (String, &[Row])> {
    rows.chunk_by(|left, right| left.workload.group() == right.workload.group()).map(|group| {
        let kind = if group[0].workload.is_records() { "record set" } else { "large document" };
        (format!("{} {kind}{}", group.len(), if group.len() == 1 { "" } else { "s" }), group)
    })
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
         `cat FILE | cat`. Peers read the file with one thread. A mean is geometric, over the rows that have a figure.",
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
        "How many times as fast roca-json is as each peer, with one thread and from a file, and for the main \
         peer also by the shortest run of each; then two threads against one, and the same for two separate one-thread processes, which is the most that the machine gives. \
         The last two columns are the time from a pipe over the slower of `cat FILE | cat` and the \
         one-thread run on the file, so there lower is better.",
    );
    let against = |peer: Peer| column(peer.title(), move |row| row.times_as_fast(&row.file[0], peer));
    let mut ratios: Vec<Column> = peers.iter().copied().map(against).collect();
    let by_shortest = |row: &Row| Some(row.peer(Peer::Jsonschema)?.least_seconds / row.file[0].least_seconds);
    ratios.push(column("jsonschema, shortest runs", by_shortest));
    ratios.push(column("2 threads / 1", |row| Some(row.scaling())));
    ratios.push(column("2 processes / 1", |row| Some(row.ceiling())));
    ratios.push(column("pipe cost, 1", |row| Some(row.pipe_cost(1))));
    ratios.push(column("pipe cost, 2", |row| Some(row.pipe_cost(2))));
    report.table(&table(rows, &ratios, 2));

    report.heading("Peak memory");
    report.paragraph("MB resident, which includes the pages of a mapped file.");
    report.table(&table(rows, &columns_for_runs(peers, |_, run| run.peak_megabytes), 1));

    for (name, group) in groups(rows) {
        set_goals(&name, group, report);
    }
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
        let cells = means.map(|mean| mean.map_or("–".into(), |mean| format!("{mean:.decimals$}")));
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

fn mean(group: &[Row], figure: impl Fn(&Row) -> f64) -> f64 {
    geometric_mean(group.iter().map(figure)).expect("a group is never empty")
}

fn set_goals(name: &str, group: &[Row], report: &mut Report) {
    let against_peer = |threads: usize| {
        group.iter().filter_map(move |row| {
            Some((row.times_as_fast(&row.file[threads - 1], Peer::Jsonschema)?, &row.workload.name))
        })
    };
    let worst = |threads| against_peer(threads).min_by(|left, right| left.0.total_cmp(&right.0));
    if let Some(ratio) = geometric_mean(against_peer(1).map(|(ratio, _)| ratio)) {
        report.goal(
            &format!("one thread against jsonschema, mean of {name}"),
            ratio,
            "×",
            Goal::AtLeast(4.0),
        );
    }
    if let Some((ratio, workload)) = worst(1) {
        let figure = format!("one thread against jsonschema, worst of {name} ({workload})");
        report.goal(&figure, ratio, "×", Goal::AtLeast(2.0));
    }
    if let Some((ratio, workload)) = worst(2).filter(|_| !group[0].workload.is_records()) {
        let figure = format!("two threads against jsonschema, worst of {name} ({workload})");
        report.goal(&figure, ratio, "×", Goal::AtLeast(3.0));
    }
    let scaling = mean(group, Row::scaling);
    report.goal(&format!("two threads against one, mean of {name}"), scaling, "×", Goal::AtLeast(1.7));
    let pipe_cost = mean(group, |row| row.pipe_cost(2));
    report.goal(&format!("pipe cost with two threads, mean of {name}"), pipe_cost, "×", Goal::AtMost(1.3));
}
