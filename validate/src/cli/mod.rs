//! The `validate` command, shared by the `validate` binary and by `roca-json`. Not a stable interface.
//!
//! Arguments name inputs (`inputs`), each input is decoded and validated (`job`), several at a time but in
//! order (`schedule`), and the `reporter` counts what is found and prints it, in the words of `wording`.
//! Records that are asked for go to `split`.

mod args;
mod inputs;
mod job;
mod progress;
mod relay;
mod reporter;
mod schedule;
mod split;
mod totals;
mod wording;

use std::sync::{Mutex, PoisonError};

use roca_json_cli::Status;
use roca_json_model::Model;

pub use args::{Flags, ModelFile};
pub use inputs::{Inputs, passed_over, passed_over_in_folders};
pub use job::{Event, Listener};
pub use totals::Totals;
pub use wording::Wording;

use crate::Validator;
use progress::Progress;
use split::Splitter;

/// Check documents against a learned model
#[derive(clap::Args)]
pub struct Validate {
    #[command(flatten)]
    model: ModelFile,

    #[command(flatten)]
    flags: Flags,
}

impl Validate {
    /// Runs the command. An error is one sentence, and means that nothing could be checked.
    pub fn run(&self) -> Result<Status, String> {
        let (model, mut inputs) = (self.model.load()?, self.flags.inputs(None)?);
        inputs.schema = Some(self.model.model.clone());
        validate(model, &inputs, &self.flags)
    }
}

/// Validates `inputs` and reports on standard output.
pub fn validate(model: Model, inputs: &Inputs, flags: &Flags) -> Result<Status, String> {
    let open =
        || Splitter::open(flags.valid_to.as_deref(), flags.invalid_to.as_deref(), inputs).map(Mutex::new);
    let splitter = flags.is_splitting().then(open).transpose()?;
    let validator = Validator::new(model);
    let progress = if flags.quiet { Progress::HIDDEN } else { Progress::on_terminal(inputs) };
    let mut report = reporter::Reporter::new(flags, &progress);
    if !inputs.passed_over.is_empty() {
        report.warn(format_args!("{}", inputs::passed_over_in_folders(&inputs.passed_over)));
    }
    schedule::run(
        &job::Job::new(&validator, flags, inputs, &progress, splitter.as_ref()),
        inputs,
        &mut |file, event| report.take(file, event),
    );
    // The process is about to end, and freeing a large model takes longer than checking a small file.
    std::mem::forget(validator);
    let splitter = splitter.map(|splitter| splitter.into_inner().unwrap_or_else(PoisonError::into_inner));
    let written = splitter.map_or(Ok(()), |splitter| splitter.finish(report.has_checked_all()));
    let status = report.finish();
    written.and(status)
}

/// Validates `inputs` for a command that writes its own report, and tells `listener` of them in order.
pub fn check_inputs(validator: &Validator, inputs: &Inputs, flags: &Flags, listener: &mut Listener<'_>) {
    schedule::run(&job::Job::new(validator, flags, inputs, &Progress::HIDDEN, None), inputs, listener);
}
