//! Wall time, processor time and peak memory of one process.
//!
//! On Linux a process's peak resident size starts from that of whoever spawned it, and the
//! benchmark grows while it prepares inputs. So each command is spawned by a fresh copy of this
//! program that does nothing else, and whose few megabytes are the least that can be reported.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::Result;

/// The first argument of the copy that holds the stopwatch.
const SERVE: &str = "--stopwatch";

/// The share of a run's time that the host may take, and how long to try for a run within that.
const TOLERATED_THEFT: f64 = 0.05;
const PATIENCE: Duration = Duration::from_millis(400);
/// A job whose runs have taken this long together has no more of them.
const ENOUGH_SECONDS: f64 = 4.0;

/// A command line, and what `cat` pipes into it.
pub struct Job {
    words: Vec<OsString>,
    /// A file, and how many times over it is piped in.
    piped: (PathBuf, u64),
    expected_status: i32,
}

/// What one run cost, and how it ended.
#[derive(Clone)]
pub struct Run {
    pub seconds: f64,
    /// User and system time, of all threads together.
    pub processor_seconds: f64,
    pub peak_megabytes: f64,
    /// The exit status, or 128 plus the signal, as in a shell.
    pub status: i32,
    /// The first line of standard error.
    pub complaint: String,
    is_as_expected: bool,
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self { words: vec![program.as_ref().into()], piped: (PathBuf::new(), 0), expected_status: 0 }
    }

    pub fn arg(mut self, word: impl AsRef<OsStr>) -> Self {
        self.words.push(word.as_ref().into());
        self
    }

    pub fn args(self, words: &[&str]) -> Self {
        words.iter().fold(self, Self::arg)
    }

    pub fn piped_from(self, file: &Path) -> Self {
        self.piped_repeatedly(file, 1)
    }

    pub fn piped_repeatedly(self, file: &Path, copies: u64) -> Self {
        Self { piped: (file.into(), copies), ..self }
    }

    /// Makes `status` the one that counts as success, in place of 0.
    pub fn expecting(self, status: i32) -> Self {
        Self { expected_status: status, ..self }
    }

    /// Two copies of the job at once.
    pub fn twice(self) -> Self {
        let mut shell = Self::new("sh").arg("-c").arg(r#""$@" & "$@" && wait $!"#).arg("sh");
        shell.words.extend(self.words);
        shell
    }

    /// A virtual machine's host can take a core away for a while, and then two threads have only one.
    /// Such a run is made again, and the least disturbed counts. Its time plays no part in the choice.
    fn run_undisturbed(&self) -> Result<Run> {
        let (start, mut attempts) = (Instant::now(), Vec::new());
        while attempts.is_empty() || start.elapsed() < PATIENCE {
            let before = stolen_seconds();
            let run = self.run()?;
            let stolen = stolen_seconds() - before;
            if stolen <= TOLERATED_THEFT * run.seconds || !run.is_as_expected {
                return Ok(run);
            }
            attempts.push((stolen, run));
        }
        Ok(attempts
            .into_iter()
            .min_by(|left, right| left.0.total_cmp(&right.0))
            .expect("one attempt is made")
            .1)
    }

    pub fn run(&self) -> Result<Run> {
        let output = Command::new(std::env::current_exe()?)
            .arg(SERVE)
            .arg(&self.piped.0)
            .arg(self.piped.1.to_string())
            .args(&self.words)
            .output()?;
        let complaint = String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or("").to_owned();
        let reading = String::from_utf8(output.stdout)?;
        let [seconds, processor_seconds, peak_bytes, status] =
            reading.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return Err(format!("cannot run {}: {complaint}", self.words[0].display()).into());
        };
        let status = status.parse()?;
        Ok(Run {
            seconds: seconds.parse()?,
            processor_seconds: processor_seconds.parse()?,
            peak_megabytes: peak_bytes.parse::<f64>()? / 1e6,
            status,
            complaint,
            is_as_expected: status == self.expected_status,
        })
    }
}

impl Run {
    /// This run if it ended as its job expects, else an error that says what it was `doing`.
    pub fn success(self, doing: &str) -> Result<Self> {
        if self.is_as_expected {
            Ok(self)
        } else {
            Err(format!("{doing} ended with status {}. {}", self.status, self.complaint).into())
        }
    }
}

/// For each job, its median times and its largest peak; or its first failure, after which it is not run
/// again. The jobs take turns, so that a slow spell of the machine falls on all alike.
///
/// The shortest time would favour short runs on one core, which more often fit between two such spells.
pub fn race(jobs: &[Job], repetitions: u32) -> Result<Vec<Run>> {
    let mut all = vec![Vec::<Run>::new(); jobs.len()];
    for _ in 0..repetitions {
        for (job, runs) in jobs.iter().zip(&mut all) {
            let spent: f64 = runs.iter().map(|run| run.seconds).sum();
            if spent < ENOUGH_SECONDS && runs.last().is_none_or(|last| last.is_as_expected) {
                runs.push(job.run_undisturbed()?);
            }
        }
    }
    let summary = |runs: Vec<Run>| Run {
        seconds: median(runs.iter().map(|run| run.seconds).collect()),
        processor_seconds: median(runs.iter().map(|run| run.processor_seconds).collect()),
        peak_megabytes: runs.iter().map(|run| run.peak_megabytes).fold(0.0, f64::max),
        ..runs[runs.len() - 1].clone()
    };
    Ok(all.into_iter().map(summary).collect())
}

/// A [`race`] in which every job has to succeed. An error says what they were `doing`.
pub fn race_to_success<const N: usize>(jobs: [Job; N], repetitions: u32, doing: &str) -> Result<[Run; N]> {
    let runs = race(&jobs, repetitions)?.into_iter().map(|run| run.success(doing));
    Ok(runs.collect::<Result<Vec<_>>>()?.try_into().map_err(|_| "a job has no run")?)
}

/// How long the host has kept this machine's cores waiting. Only Linux tells, in hundredths of a second.
fn stolen_seconds() -> f64 {
    let statistics = std::fs::read_to_string("/proc/stat").unwrap_or_default();
    statistics.split_whitespace().nth(8).and_then(|ticks| ticks.parse::<f64>().ok()).unwrap_or(0.0) / 100.0
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Times a job and prints the reading, if this process was started for that.
pub fn serve() -> Option<Result<()>> {
    match &std::env::args_os().collect::<Vec<_>>()[..] {
        [_, flag, piped, copies, program, arguments @ ..] if flag == SERVE => {
            Some(time(piped, copies, program, arguments))
        }
        _ => None,
    }
}

fn time(piped: &OsStr, copies: &OsStr, program: &OsStr, arguments: &[OsString]) -> Result<()> {
    let copies: usize = copies.to_string_lossy().parse()?;
    let start = Instant::now();
    let mut cat = (copies > 0)
        .then(|| Command::new("cat").args(std::iter::repeat_n(piped, copies)).stdout(Stdio::piped()).spawn())
        .transpose()?;
    let input = cat.as_mut().and_then(|cat| cat.stdout.take()).map_or(Stdio::null(), Stdio::from);
    let mut child = Command::new(program).args(arguments).stdin(input).stdout(Stdio::null()).spawn()?;
    let status = child.wait()?;
    let seconds = start.elapsed().as_secs_f64();
    // `cat` is not counted among the children until it has been waited for.
    let usage = usage_of_children()?;
    let peak_bytes = usage.ru_maxrss * if cfg!(target_os = "macos") { 1 } else { 1024 };
    let in_seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let processor_seconds = in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime);
    cat.map(|mut cat| cat.wait()).transpose()?;
    let signal = std::os::unix::process::ExitStatusExt::signal(&status);
    println!(
        "{seconds} {processor_seconds} {peak_bytes} {}",
        status.code().unwrap_or(128 + signal.unwrap_or(0))
    );
    Ok(())
}

#[allow(unsafe_code)]
fn usage_of_children() -> io::Result<libc::rusage> {
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: the pointer is to a live `rusage`, which is all that the call writes.
    if unsafe { libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage) } != 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(usage)
}
