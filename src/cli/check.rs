//! `check`: learn, then validate, with the model kept in a cache in place of a file that the user names.

use roca_json_cli::Status;
use roca_json_cli::report::Form;
use roca_json_learn::cli::{Learner, Refusal, SchemaFile};
use roca_json_validate::cli::{Flags, validate};

use super::cache::CacheFlags;

/// Check documents against a schema, which is learned once and cached
#[derive(clap::Args)]
pub(super) struct Check {
    #[command(flatten)]
    schema: SchemaFile,

    #[command(flatten)]
    flags: Flags,

    #[command(flatten)]
    cache: CacheFlags,
}

impl Check {
    pub(super) fn run(&self) -> Result<Status, String> {
        let Self { flags, .. } = self;
        if self.schema.is_stdin() && flags.reads_stdin() {
            return Err(
                "the schema is read from standard input, so the documents must be named files".to_owned()
            );
        }
        let mut options = self.schema.flags.options();
        (options.allow_comments, options.ignore_tags) = (flags.allow_comments, flags.ignore_tags);
        let schema = match self.schema.read(options) {
            Ok(schema) => schema,
            Err(refusal) => return self.refuse(&refusal),
        };
        let learner = Learner { threads: flags.threads, quiet: flags.quiet };
        learner.warn(&schema);
        // Before learning, so that a mistyped folder costs no wait.
        let inputs = flags.inputs(Some(&self.schema.path()))?;
        let model = self.cache.model(&schema, || learner.learn(&schema));
        drop(schema);
        model.map_or_else(|sentence| self.refuse(&sentence.into()), |model| validate(model, &inputs, flags))
    }

    /// Says why the schema cannot be used. The text and JSON reports are about documents only, and stay empty.
    fn refuse(&self, refusal: &Refusal) -> Result<Status, String> {
        if let Some(printer) =
            self.flags.printer().filter(|_| !matches!(self.flags.output, Form::Text | Form::Json))
        {
            refusal.report(printer, &self.schema.path().to_string_lossy())?;
        }
        Ok(refusal.tell(self.flags.color))
    }
}
