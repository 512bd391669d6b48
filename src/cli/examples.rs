//! `examples`: documents made from a schema.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use roca_json_cli::report::Color;
use roca_json_cli::{Counted, Status, plain, tell};
use roca_json_learn::cli::{Learner, Refusal, SchemaFlags, WithStdin};
use serde_json::{Value, json};

use crate::Schema;
use crate::examples::{Example, Examples, Goal, Options, Unreached, examples};

const AFTER_HELP: &str = "\
Examples:
  roca-json examples schema.json > valid.jsonl
  roca-json examples schema.json --invalid --output json

Exit status: 0 there are documents; 1 it is proven that there are none; 2 none was found, or a bad schema.";

/// Print documents that reach every part of a schema, or that each break one keyword
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Command {
    /// The JSON Schema, in any form that `check` reads
    #[arg(value_hint = ValueHint::FilePath)]
    schema: PathBuf,

    /// Print documents that each break one keyword
    #[arg(long)]
    invalid: bool,

    /// Vary the values; a seed always gives the same documents
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// What each line holds
    #[arg(long, value_enum, default_value_t, value_name = "FORM")]
    output: Form,

    /// Do not list what could not be reached
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    syntax: super::SyntaxFlags,

    #[command(flatten)]
    flags: SchemaFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Form {
    /// The document alone
    #[default]
    Text,
    /// An object with the document, and what it reaches or breaks
    Json,
}

impl Command {
    pub(super) fn run(&self) -> Result<Status, String> {
        let Examples { documents, unreached, is_impossible } = match self.examples() {
            Ok(examples) => examples,
            Err(refusal) => return Ok(refusal.tell(Color::Auto)),
        };
        if is_impossible {
            tell(format_args!(
                "the schema {} every document",
                if self.invalid { "accepts" } else { "rejects" }
            ));
            return Ok(Status::Invalid);
        }
        super::print(|out| documents.iter().try_for_each(|example| self.write(example, out)))?;
        if !self.quiet {
            for Unreached { goal, reason } in &unreached {
                let place = goal.location.as_ref().map_or_else(|| goal.reference(), ToString::to_string);
                tell(format_args!("{place}: could not {}: {reason}", goal.description));
            }
            let met: usize = documents.iter().map(|example| example.goals.len()).sum();
            let noun = if self.invalid { "invalid document" } else { "valid document" };
            let (documents, goals) =
                (Counted(documents.len() as u64, noun), Counted((met + unreached.len()) as u64, "goal"));
            tell(format_args!("{documents}, for {met} of {goals}"));
        }
        if documents.is_empty() { Err("no document was found".to_owned()) } else { Ok(Status::Success) }
    }

    fn examples(&self) -> Result<Examples, Refusal> {
        let mut options = self.flags.options();
        (options.allow_comments, options.ignore_tags) = (self.syntax.allow_comments, self.syntax.ignore_tags);
        let schema = Schema::load_from(&WithStdin, &self.schema, &options)?;
        Learner { threads: None, quiet: self.quiet }.warn(&schema);
        let examples = examples(&schema, &Options { invalid: self.invalid, seed: self.seed });
        Ok(examples.map_err(|error| format!("{}: {}", self.schema.display(), plain(&error)))?)
    }

    fn write(
        &self,
        Example { document, goals, instance_location }: &Example,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let fields = match (self.output, instance_location, &goals[..]) {
            (Form::Text, ..) => return writeln!(out, "{document}"),
            (Form::Json, Some(pointer), [goal]) => vec![
                ("keywordLocation", json!(goal.keyword_location)),
                ("schemaUri", json!(goal.schema_uri)),
                ("instanceLocation", json!(pointer)),
                ("description", json!(goal.description)),
            ],
            (Form::Json, ..) => {
                let mut places: Vec<String> = goals.iter().map(Goal::reference).collect();
                places.dedup();
                vec![("reaches", json!(places))]
            }
        };
        write!(out, r#"{{"valid":{}"#, !self.invalid)?;
        for (name, value) in fields.iter().filter(|(_, value)| *value != Value::Null) {
            write!(out, r#","{name}":{value}"#)?;
        }
        // The document goes in as text, which keeps its numbers exact.
        writeln!(out, r#","document":{document}}}"#)
    }
}
