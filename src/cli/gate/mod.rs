//! `gate`: all the checks of a repository, from one file and in one report.
//!
//! | module | job |
//! | --- | --- |
//! | `project` | where `roca-json.toml` and the repository are, and how paths are shown |
//! | `config`, `entry` | that file, checked against its own schema, and what each of its entries asks for |
//! | `scope` | which files the FILE arguments touch |
//! | `declared`, `catalog`, `assign` | the schema of each document, where the entry names none |
//! | `access`, `revision` | the files that a schema may be read from, on disk or in git |
//! | `run`, `documents` | the work for one schema: validating, linting and comparing |
//! | `report` | what is printed and counted |

pub(super) mod access;
pub(super) mod assign;
mod catalog;
mod config;
pub(super) mod declared;
mod documents;
mod entry;
pub(super) mod project;
mod report;
mod revision;
mod run;
mod scope;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use roca_json_cli::Status;
use roca_json_cli::report::{Color, Form};

use super::cache::CacheFlags;
use project::{CONFIG_NAME, Project};
use report::{Report, Trouble};
use revision::Revision;
use run::Run;
use scope::Scope;

const AFTER_HELP: &str = "\
roca-json.toml has an entry for each schema, whose other keys are the flags of `check` and `diff`:
  [[check]]
  schema = \"schemas/order.json\"
  files = [\"orders/**/*.json\"]
  compatibility = \"backward\"

`roca-json init` writes a first one.

Exit status: 0 all is well; 1 something is invalid or breaks; 2 something could not be checked.";

/// Check a repository's documents and schemas, as its roca-json.toml says
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Gate {
    /// Do only the work that these files or folders touch; a schema touches all its documents
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,

    /// Compare each schema with what git holds at this branch, tag or commit
    #[arg(long, value_name = "REVISION")]
    base: Option<String>,

    /// The file of entries [default: roca-json.toml in this folder, or the nearest above it]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    config: Option<PathBuf>,

    /// Download schemas and catalogs with http and https URLs
    #[arg(long)]
    allow_network: bool,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Print the JSON Schema of roca-json.toml, and check nothing
    #[arg(long, exclusive = true)]
    print_schema: bool,

    /// The form of the report
    #[arg(long, value_enum, default_value_t, value_name = "FORM", help_heading = "Report")]
    output: Form,

    /// Stop at the first violation in a document
    #[arg(long, help_heading = "Report")]
    fail_fast: bool,

    /// Print no report; the exit status tells
    #[arg(short, long, help_heading = "Report")]
    quiet: bool,

    /// When to colour the text report; auto respects NO_COLOR
    #[arg(long, value_enum, default_value_t, value_name = "WHEN", help_heading = "Report")]
    color: Color,

    #[command(flatten)]
    cache: CacheFlags,
}

impl Gate {
    pub(super) fn run(&self) -> Result<Status, String> {
        if self.print_schema {
            return super::print(|out| out.write_all(config::SCHEMA.as_bytes()));
        }
        // Even a run that cannot start writes a whole report, since a CI server waits for one.
        let mut report = Report::new(self);
        if let Err(troubles) = self.check(&mut report) {
            troubles.iter().for_each(|trouble| report.trouble(trouble));
        }
        report.finish()
    }

    /// An error means that nothing was checked.
    fn check(&self, report: &mut Report) -> Result<(), Vec<Trouble>> {
        let refuse = |file: &str, sentence| vec![Trouble::about(file, sentence)];
        let project = Project::find(self.config.as_deref()).map_err(|it| refuse(CONFIG_NAME, it))?;
        let entries = config::read(&project, self)?;
        let base = self.base.as_deref().map(|name| Revision::open(&project, name, self.allow_network));
        let base = base.transpose().map_err(|it| refuse(&project.config_name(), it))?;
        let scope = Scope::new(&project, &self.files, report);
        let mut run = Run::new(self, &project, base.as_ref(), report);
        entries.iter().for_each(|entry| run.entry(entry, &scope));
        Ok(())
    }
}
