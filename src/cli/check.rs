//! `check`: learn, then validate, with the model kept in a cache in place of a file that the user names.

use std::path::PathBuf;

use clap::ValueHint;
use roca_json_cli::Status;
use roca_json_learn::cli::{Learner, SchemaFile};
use roca_json_validate::cli::{Flags, validate};

use super::cache::Cache;

/// Check documents against a schema, which is learned once and cached
#[derive(clap::Args)]
pub(super) struct Check {
    #[command(flatten)]
    schema: SchemaFile,

    #[command(flatten)]
    flags: Flags,

    /// Where models are cached [default: roca-json in the user's cache folder]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = "Cache")]
    cache_dir: Option<PathBuf>,

    /// Neither read nor write the cache
    #[arg(long, help_heading = "Cache")]
    no_cache: bool,
}

impl Check {
    pub(super) fn run(&self) -> Result<Status, String> {
        let Self { flags, .. } = self;
        let schema = self.schema.read(flags.allow_comments)?;
        // Before learning, so that a mistyped folder costs no wait.
        let inputs = flags.inputs(Some(self.schema.path()))?;
        let learn = || Learner { threads: flags.threads, quiet: flags.quiet }.learn(&schema);
        let model = match Cache::locate(self.cache_dir.as_deref()).filter(|_| !self.no_cache) {
            Some(cache) => cache.get_or_learn(schema.fingerprint(), learn)?,
            None => learn()?,
        };
        validate(model, &inputs, flags)
    }
}
