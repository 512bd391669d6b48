//! The `learn` command, shared by the `learn` binary and by `roca-json`. Not a stable interface.

mod args;
mod corpus;
mod refusal;

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::ValueHint;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use roca_json_cli::report::Color;
use roca_json_cli::{Counted, Status, plain, same_file, tell};
use roca_json_model::{Model, ModelError};

pub use args::{SchemaFile, SchemaFlags, WithStdin};
pub use corpus::read as read_corpus;
pub use refusal::Refusal;

use crate::{Options, Schema};

/// Learn a schema and save it as a model
#[derive(clap::Args)]
pub struct Learn {
    #[command(flatten)]
    schema: SchemaFile,

    /// Where to write the model; - is standard output
    #[arg(short, long, value_name = "MODEL", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// Accept comments and trailing commas in JSON; implied by .jsonc
    #[arg(long)]
    allow_comments: bool,

    /// Read YAML values with tags such as !Ref as if they had none
    #[arg(long)]
    ignore_tags: bool,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Print no progress and no summary
    #[arg(short, long)]
    quiet: bool,
}

impl Learn {
    /// Runs the command. After an error an existing model is untouched.
    pub fn run(&self) -> Result<Status, String> {
        let (start, output) = (Instant::now(), self.output.display());
        if same_file(&self.output, &self.schema.path()) {
            return Err(format!("the model would overwrite its schema {output}; give -o another name"));
        }
        let options = Options {
            allow_comments: self.allow_comments,
            ignore_tags: self.ignore_tags,
            ..self.schema.flags.options()
        };
        let schema = match self.schema.read(options) {
            Ok(schema) => schema,
            Err(refusal) => return Ok(refusal.tell(Color::Auto)),
        };
        let learner = Learner { threads: self.threads, quiet: self.quiet };
        learner.warn(&schema);
        let model = learner.learn(&schema)?;
        self.save(&model).map_err(|error| format!("cannot write {output}: {}", plain(&error)))?;
        if !self.quiet {
            tell(format_args!(
                "learned {} in {:.2} s; wrote {output}",
                size(&model),
                start.elapsed().as_secs_f64()
            ));
        }
        Ok(Status::Success)
    }

    fn save(&self, model: &Model) -> Result<(), ModelError> {
        if self.output.as_os_str() != "-" {
            return model.save(&self.output);
        }
        let mut out = io::stdout();
        if out.is_terminal() {
            return Err(io::Error::other("a model is binary, and standard output is a terminal").into());
        }
        Ok(out.write_all(&model.to_bytes()).and_then(|()| out.flush())?)
    }
}

fn size(model: &Model) -> String {
    let automata = &model.program().automata;
    let states = automata.iter().map(|automaton| automaton.finals.len() as u64).sum();
    let counters = automata.iter().filter(|automaton| automaton.uses_counter()).count();
    format!(
        "{} ({counters} using the counter) with {}",
        Counted(automata.len() as u64, "automaton"),
        Counted(states, "state")
    )
}

/// How a command wants its learning done.
pub struct Learner {
    /// One for each core, if not given.
    pub threads: Option<NonZeroUsize>,
    /// Whether to keep progress and warnings back.
    pub quiet: bool,
}

/// A bar that came and went sooner would only flicker.
const PATIENCE: Duration = Duration::from_millis(200);

const MAX_THREADS: usize = 256;
/// As much as the main thread has, so that `--threads` cannot change how deep a schema may be.
const STACK_BYTES: usize = 8 << 20;

impl Learner {
    /// Tells what `schema` leaves unchecked. This is due on every run, also when its model is cached.
    pub fn warn(&self, schema: &Schema) {
        for warning in schema.warnings().iter().filter(|_| !self.quiet) {
            tell(format_args!("warning: {warning}"));
        }
        if let Some(doubt) = schema.doubt.filter(|_| !self.quiet) {
            tell(format_args!("warning: {} accepts every document: {doubt}", schema.file()));
        }
    }

    /// Learns `schema`, with progress on a terminal and a warning for each place that is delegated.
    pub fn learn(&self, schema: &Schema) -> Result<Model, String> {
        let model = self.learn_with_progress(schema)?;
        for place in model.delegated().iter().filter(|_| !self.quiet) {
            tell(format_args!(
                "warning: {} is not learned, so its values are buffered: {}",
                place.location, place.reason
            ));
        }
        Ok(model)
    }

    fn learn_with_progress(&self, schema: &Schema) -> Result<Model, String> {
        let shown = !self.quiet && io::stderr().is_terminal();
        let style = ProgressStyle::with_template("learning {wide_bar} {pos}/{len} automata, {elapsed}");
        let bar = if shown { ProgressBar::no_length() } else { ProgressBar::hidden() };
        let bar =
            bar.with_style(style.expect("the template is well formed")).with_finish(ProgressFinish::AndClear);
        let progress = |done: usize, total: usize| {
            if bar.elapsed() > PATIENCE {
                bar.update(|state| {
                    state.set_len(total as u64);
                    state.set_pos(done as u64);
                });
            }
        };
        let learn = || schema.learn(&progress).map_err(|error| plain(&error));
        let Some(threads) = self.threads else { return learn() };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get().min(MAX_THREADS))
            .stack_size(STACK_BYTES)
            .build();
        pool.map_err(|error| format!("cannot start {threads} threads: {}", plain(&error)))?.install(learn)
    }
}
