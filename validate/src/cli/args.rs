//! The flags of `validate`, which `check` shares. Their doc comments are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use roca_json_cli::report::{Color, Form, Printer};
use roca_json_cli::{parse_size, plain};
use roca_json_model::{Model, ModelError};

use super::Inputs;
use super::split::is_stdout;
use crate::reading::{ReadOptions, Syntax};
use crate::{Limits, Options};

/// What to validate and how to report it.
#[derive(Args)]
pub struct Flags {
    /// Files, folders or quoted patterns such as 'data/**/*.json'; none, or -, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,

    /// Leave out the files and folders that match, such as node_modules or '*.lock.json'; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,

    /// Read one document a line; implied by .jsonl and .ndjson
    #[arg(long, conflicts_with = "yaml")]
    lines: bool,

    /// Read JSON values in a row, as jq prints them or with the separators of RFC 7464
    #[arg(long, conflicts_with_all = ["lines", "yaml"])]
    stream: bool,

    /// Take the items of the array at this JSON Pointer, or an object's values, as the documents; '' is the root
    #[arg(long, value_name = "POINTER", value_parser = parse_pointer)]
    pub(super) each: Option<String>,

    /// Read YAML; implied by .yaml and .yml
    #[arg(long)]
    yaml: bool,

    /// Read every file as if it had this extension
    #[arg(long, value_name = "EXTENSION", conflicts_with_all = ["lines", "stream", "yaml"], value_parser = syntax_parser())]
    syntax: Option<Syntax>,

    /// Read a YAML value with a tag such as !Ref as if it had none
    #[arg(long)]
    pub ignore_tags: bool,

    /// Pass over this many lines of a header at the start of each file
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub(super) skip_lines: u64,

    /// Accept comments and trailing commas in JSON; implied by .jsonc
    #[arg(long)]
    pub allow_comments: bool,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// The form of the report
    #[arg(long, value_enum, default_value_t, value_name = "FORM", help_heading = "Report")]
    pub output: Form,

    /// Report at most this many violations of each document; 0 is all [default: 20, or all with --summary]
    #[arg(long, value_name = "N", help_heading = "Report")]
    max_errors: Option<usize>,

    /// Report each distinct problem once, commonest first, with its count and three examples
    #[arg(long, conflicts_with = "fail_fast", help_heading = "Report")]
    pub summary: bool,

    /// Add to each violation the value of this key in the nearest object around it
    #[arg(long, value_name = "KEY", help_heading = "Report")]
    pub id: Option<String>,

    /// Stop at the first violation
    #[arg(long, help_heading = "Report")]
    pub fail_fast: bool,

    /// Print no report; the exit status tells
    #[arg(short, long, help_heading = "Report")]
    pub quiet: bool,

    /// When to colour the text report; auto respects NO_COLOR
    #[arg(long, value_enum, default_value_t, value_name = "WHEN", help_heading = "Report")]
    pub color: Color,

    /// Write the valid records here, one a line; - is standard output, and .gz and .zst compress
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "fail_fast", help_heading = "Records")]
    pub(super) valid_to: Option<PathBuf>,

    /// Write the invalid and malformed records here, in the same way
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "fail_fast", help_heading = "Records")]
    pub(super) invalid_to: Option<PathBuf>,

    /// Levels of nesting in a document
    #[arg(long, value_name = "N", default_value_t = Limits::default().depth, help_heading = "Limits")]
    max_depth: usize,

    /// Size of one value that has to be held whole, and of a YAML, TOML or JSON5 document
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size, help_heading = "Limits")]
    max_value_size: u64,

    /// Items remembered at one time for uniqueItems
    #[arg(long, value_name = "N", default_value_t = Limits::default().fingerprints, help_heading = "Limits")]
    max_unique_items: usize,

    /// Backtracking steps of one pattern on one string
    #[arg(long, value_name = "N", default_value_t = Limits::default().backtracks, help_heading = "Limits")]
    max_backtracks: usize,

    /// Size that aliases may add to a YAML file
    #[arg(long, value_name = "SIZE", default_value = "16MiB", value_parser = parse_size, help_heading = "Limits")]
    max_alias_size: u64,

    /// Size of the window that zstd or xz data was compressed with
    #[arg(long, value_name = "SIZE", default_value = "2GiB", value_parser = parse_size, help_heading = "Limits")]
    max_window_size: u64,
}

fn syntax_parser() -> impl TypedValueParser<Value = Syntax> {
    PossibleValuesParser::new(Syntax::extensions())
        .try_map(|name| Syntax::from_extension(&name).ok_or("unknown name"))
}

fn parse_pointer(text: &str) -> Result<String, &'static str> {
    let is_pointer = (text.is_empty() || text.starts_with('/'))
        && text.split('~').skip(1).all(|rest| rest.starts_with(['0', '1']));
    is_pointer.then(|| text.to_owned()).ok_or("expected a JSON Pointer such as /features, or '' for the root")
}

/// The model that a command reads.
#[derive(Args)]
pub struct ModelFile {
    /// The model file that `learn` wrote
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) model: PathBuf,

    /// Size of the model file
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size, help_heading = "Limits")]
    max_model_size: u64,
}

impl ModelFile {
    /// Loads the model, or says in a sentence why it cannot.
    pub fn load(&self) -> Result<Model, String> {
        Model::load_within(&self.model, self.max_model_size).map_err(|error| {
            let remedy =
                if matches!(error, ModelError::TooLarge(_)) { "; raise --max-model-size" } else { "" };
            format!("cannot load the model {}: {}{remedy}", self.model.display(), plain(&error))
        })
    }
}

impl Flags {
    /// The inputs that the arguments name. A folder or pattern does not yield `schema`.
    pub fn inputs(&self, schema: Option<&Path>) -> Result<Inputs, String> {
        Inputs::find(&self.files, &self.exclude, schema)
    }

    /// Whether standard input is among the inputs.
    pub fn reads_stdin(&self) -> bool {
        self.files.is_empty() || self.files.iter().any(|file| file.as_os_str() == "-")
    }

    /// The printer of the report, unless the run is quiet. It gives way if records go to standard output.
    pub fn printer(&self) -> Option<Printer> {
        let is_filter = self.valid_to.iter().chain(&self.invalid_to).any(|path| is_stdout(path));
        let printer = if is_filter { Printer::on_stderr } else { Printer::new };
        (!self.quiet).then(|| printer(self.output, self.color))
    }

    pub(super) fn is_splitting(&self) -> bool {
        self.valid_to.is_some() || self.invalid_to.is_some()
    }

    /// The most violations that are reported of one document.
    pub fn max_errors(&self) -> usize {
        match self.max_errors {
            _ if self.fail_fast || self.quiet => 1,
            None if !self.summary => Options::default().max_errors,
            None | Some(0) => usize::MAX,
            Some(most) => most,
        }
    }

    pub fn read_options(&self) -> ReadOptions {
        ReadOptions {
            validation: self.options(),
            syntax: self.yaml.then_some(Syntax::Yaml).or(self.syntax),
            ignore_tags: self.ignore_tags,
            skip_lines: self.skip_lines,
            max_window_size: self.max_window_size,
            allow_comments: self.allow_comments,
            max_alias_size: self.max_alias_size,
        }
    }

    fn options(&self) -> Options {
        let limits = Limits {
            depth: self.max_depth,
            value_bytes: usize::try_from(self.max_value_size).unwrap_or(usize::MAX),
            fingerprints: self.max_unique_items,
            backtracks: self.max_backtracks,
        };
        Options {
            lines: self.lines,
            stream: self.stream,
            each: self.each.clone(),
            id: self.id.clone(),
            // It takes a violation to stop at.
            explain: !self.quiet || self.fail_fast,
            excerpts: self.output != Form::Json,
            threads: self.threads.map_or(0, usize::from),
            max_errors: self.max_errors(),
            limits,
        }
    }
}
