//! `diff`: whether a change to a schema breaks any document.

pub(super) mod report;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use roca_json_cli::report::{Color, Form, Printer};
use roca_json_cli::{Status, parse_size, plain, tell};
use roca_json_learn::cli::{Learner, Refusal, SchemaFlags, WithStdin};
use roca_json_model::ModelError;

use crate::Schema;
use crate::diff::{Mode, Options, Verdict, Version, diff};
use report::{Pair, Tally};

const AFTER_HELP: &str = "\
Examples:
  roca-json diff old.json new.json
  git show main:order.json | roca-json diff - order.json --accept /properties/version/const

Exit status: 0 proven compatible; 1 something breaks; 2 undecided, or could not compare.";

/// Prove that a schema change is safe, or show the documents that it breaks
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Diff {
    /// The earlier versions: schemas in any form that `check` reads, or saved models
    #[arg(value_hint = ValueHint::FilePath, required = true)]
    old: Vec<PathBuf>,

    /// The version that each of those is compared with
    #[arg(value_hint = ValueHint::FilePath, required = true)]
    new: PathBuf,

    /// Whose documents must stay valid: backward is OLD's under NEW, forward is NEW's under OLD
    #[arg(long, default_value = "backward")]
    #[arg(value_parser = PossibleValuesParser::new(["backward", "forward", "full"])
        .try_map(|name| Mode::from_name(&name).ok_or("unknown mode")))]
    mode: Mode,

    /// Fail also for documents that use a key which their schema never declared
    #[arg(long)]
    strict: bool,

    /// A break that is intended, by its keyword's location; may be repeated
    #[arg(long, value_name = "POINTER")]
    accept: Vec<String>,

    #[command(flatten)]
    syntax: super::SyntaxFlags,

    #[command(flatten)]
    schema: SchemaFlags,

    /// The form of the report
    #[arg(long, value_enum, default_value_t, value_name = "FORM", help_heading = "Report")]
    output: Form,

    /// Print no report; the exit status tells
    #[arg(short, long, help_heading = "Report")]
    quiet: bool,

    /// When to colour the text report; auto respects NO_COLOR
    #[arg(long, value_enum, default_value_t, value_name = "WHEN", help_heading = "Report")]
    color: Color,

    /// Size of a model file
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size, help_heading = "Limits")]
    max_model_size: u64,
}

impl Diff {
    pub(super) fn run(&self) -> Result<Status, String> {
        let paths: Vec<&PathBuf> = self.old.iter().chain([&self.new]).collect();
        if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err("only one version can be read from standard input".to_owned());
        }
        let mut versions = Vec::new();
        for path in &paths {
            match self.load(path) {
                Ok(version) => versions.push(version),
                Err(refusal) => return self.refuse(&refusal, path),
            }
        }

        let options = Options { mode: self.mode, strict: self.strict, accept: self.accept.clone() };
        let mut reports = Vec::new();
        for (old, path) in versions.iter().zip(&self.old) {
            match diff(old, &versions[self.old.len()], &options) {
                Ok(report) => reports.push(report),
                Err(error) => return self.refuse(&plain(&error).into(), path),
            }
        }

        let verdict = reports.iter().map(|report| report.verdict).max();
        if let Some(mut printer) = self.printer() {
            let (new, mut tally) = (self.new.to_string_lossy(), Tally::default());
            for (report, old) in reports.iter().zip(&self.old) {
                let pair = Pair {
                    old: &old.to_string_lossy(),
                    new: &new,
                    is_strict: self.strict,
                    has_only_new: false,
                };
                report.findings.iter().for_each(|finding| pair.print(finding, &mut printer, &mut tally));
            }
            for location in
                self.accept.iter().filter(|&it| reports.iter().all(|report| report.unmatched.contains(it)))
            {
                report::print_unmatched(location, &new, &mut printer, &mut tally);
            }
            tally.finish(printer, &new, self.mode, verdict == Some(Verdict::Compatible))?;
        }
        Ok(match verdict {
            Some(Verdict::Compatible) => Status::Success,
            Some(Verdict::Breaking) => Status::Invalid,
            Some(Verdict::Undecided) | None => Status::Failure,
        })
    }

    fn load(&self, path: &Path) -> Result<Version, Refusal> {
        let model = Version::load_model(path, self.max_model_size).map_err(|error| {
            let remedy =
                if matches!(error, ModelError::TooLarge(_)) { "; raise --max-model-size" } else { "" };
            format!("cannot load the model {}: {}{remedy}", path.display(), plain(&error))
        })?;
        if let Some(version) = model {
            return Ok(version);
        }
        let mut options = self.schema.options();
        (options.allow_comments, options.ignore_tags) = (self.syntax.allow_comments, self.syntax.ignore_tags);
        let schema = Schema::load_from(&WithStdin, path, &options)?;
        Learner { threads: None, quiet: self.quiet }.warn(&schema);
        if let Some(file) = schema.files().nth(1).filter(|_| path.as_os_str() == "-" && !self.quiet) {
            tell(format_args!(
                "warning: the version on standard input refers to {file} as that is now, so changes to it are not \
                 seen; `gate --base` takes every file from a revision"
            ));
        }
        Ok(Version::from_schema(schema).map_err(|error| format!("{}: {}", path.display(), plain(&error)))?)
    }

    fn printer(&self) -> Option<Printer> {
        (!self.quiet).then(|| Printer::new(self.output, self.color))
    }

    /// Says why a version cannot be used. The text and JSON reports are about changes only, and stay empty.
    fn refuse(&self, refusal: &Refusal, path: &Path) -> Result<Status, String> {
        if let Some(printer) = self.printer().filter(|_| !matches!(self.output, Form::Text | Form::Json)) {
            refusal.report(printer, &path.to_string_lossy())?;
        }
        Ok(refusal.tell(self.color))
    }
}
