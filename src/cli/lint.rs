//! `lint`: the mistakes in some schemas.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use roca_json_cli::report::{Color, Diagnostic, Field, Form, Level, Position, Printer, RuleText};
use roca_json_cli::{Counted, Status, plain};
use roca_json_learn::cli::{Refusal, SchemaFlags, WithStdin};

use crate::Schema;
use crate::lint::{Finding, Kind, Severity, lint};

/// The most characters of a witness that a note shows. The field for programs has it whole.
const SHOWN: usize = 1000;

const AFTER_HELP: &str = "\
Examples:
  roca-json lint schemas/*.json
  roca-json lint openapi.yaml --output sarif

Exit status: 0 no mistake, though perhaps warnings; 1 a mistake; 2 a schema could not be read.";

/// Find what is legal in a schema, and surely a mistake
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Lint {
    /// The schemas, in any form that `check` reads
    #[arg(value_name = "SCHEMA", value_hint = ValueHint::FilePath, required = true)]
    schemas: Vec<PathBuf>,

    /// Fail also for warnings
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    syntax: super::SyntaxFlags,

    #[command(flatten)]
    flags: SchemaFlags,

    /// The form of the report
    #[arg(long, value_enum, default_value_t, value_name = "FORM", help_heading = "Report")]
    output: Form,

    /// Print no report; the exit status tells
    #[arg(short, long, help_heading = "Report")]
    quiet: bool,

    /// When to colour the text report; auto respects NO_COLOR
    #[arg(long, value_enum, default_value_t, value_name = "WHEN", help_heading = "Report")]
    color: Color,
}

impl Lint {
    pub(super) fn run(&self) -> Result<Status, String> {
        let mut printer = (!self.quiet).then(|| Printer::new(self.output, self.color));
        let (mut mistakes, mut warnings, mut failures) = (0, 0, 0);
        let (mut files, mut seen) = (BTreeSet::new(), BTreeSet::new());
        for path in &self.schemas {
            let findings = match self.findings(path, &mut files) {
                Ok(findings) => findings,
                Err(refusal) => {
                    self.refuse(&refusal, path, printer.as_mut());
                    failures += 1;
                    continue;
                }
            };
            for finding in findings {
                // Several schemas may refer to one file, and each may spell its path in another way.
                let file = Path::new(&finding.location.file);
                let file = file.canonicalize().unwrap_or_else(|_| file.to_owned());
                if !seen.insert((file, finding.keyword_location.clone(), finding.kind.name())) {
                    continue;
                }
                let is_mistake = self.strict || finding.kind.severity() == Severity::Error;
                *(if is_mistake { &mut mistakes } else { &mut warnings }) += 1;
                if let Some(printer) = &mut printer {
                    let level = if is_mistake { Level::Error } else { Level::Warning };
                    with_diagnostic(&finding, level, |diagnostic| printer.print(diagnostic));
                }
                files.insert(finding.location.file);
            }
        }
        if let Some(mut printer) = printer {
            files.iter().for_each(|file| printer.end_of_file(file, None));
            printer.finish(&conclusion(
                mistakes,
                warnings,
                self.schemas.len() as u64 - failures,
                failures,
            ))?;
        }
        Ok(match (failures, mistakes) {
            (0, 0) => Status::Success,
            (0, _) => Status::Invalid,
            _ => Status::Failure,
        })
    }

    /// The findings of the schema at `path`. Its own file is added to `files`.
    fn findings(&self, path: &Path, files: &mut BTreeSet<String>) -> Result<Vec<Finding>, Refusal> {
        let mut options = self.flags.options();
        (options.allow_comments, options.ignore_tags) = (self.syntax.allow_comments, self.syntax.ignore_tags);
        options.unused_definitions = true;
        let schema = Schema::load_from(&WithStdin, path, &options)?;
        let findings = lint(&schema).map_err(|error| format!("{}: {}", path.display(), plain(&error)))?;
        files.insert(schema.file().to_owned());
        Ok(findings)
    }

    /// Says why a schema cannot be linted. The forms for CI servers record that too.
    fn refuse(&self, refusal: &Refusal, path: &Path, printer: Option<&mut Printer>) {
        if let Some(printer) = printer {
            if !matches!(self.output, Form::Text | Form::Json) {
                refusal.record(printer, &path.to_string_lossy());
            }
            printer.flush();
        }
        refusal.tell(self.color);
    }
}

fn conclusion(mistakes: u64, warnings: u64, schemas: u64, failures: u64) -> String {
    let mut text =
        if mistakes == 0 { "no mistakes".to_owned() } else { Counted(mistakes, "mistake").to_string() };
    if warnings > 0 {
        text += &format!(" and {}", Counted(warnings, "warning"));
    }
    match (schemas, failures) {
        (0, _) => "nothing was checked".to_owned(),
        (_, 0) => format!("{text} in {}", Counted(schemas, "schema")),
        _ => format!("{text} in {}; {failures} more could not be read", Counted(schemas, "schema")),
    }
}

/// Lends `show` the diagnostic of `finding`, as an error or a warning.
pub(super) fn with_diagnostic(finding: &Finding, level: Level, show: impl FnOnce(&Diagnostic)) {
    let at = finding.location.position.as_ref();
    let mut notes = vec![format!("{}, at #{}", finding.kind.name(), finding.keyword_location)];
    notes.extend(finding.witness.iter().map(|witness| {
        let shown: String =
            witness.chars().take(SHOWN).chain(witness.chars().nth(SHOWN).map(|_| '…')).collect();
        format!("such a value: {shown}")
    }));
    let notes: Vec<&dyn Display> = notes.iter().map(|note| note as _).collect();
    let fields = [
        ("kind", Field::Text(finding.kind.name())),
        ("severity", Field::Text(if level == Level::Error { "error" } else { "warning" })),
        ("keywordLocation", Field::Text(&finding.keyword_location)),
        ("schemaUri", finding.schema_uri.as_deref().map_or(Field::Absent, Field::Text)),
        ("witness", finding.witness.as_deref().map_or(Field::Absent, Field::Json)),
    ];
    show(&Diagnostic {
        start: at.map(|at| Position { line: at.line, column: at.column, offset: at.offset }),
        before: at.map_or("", |at| &at.before),
        after: at.map_or("", |at| &at.after),
        level,
        describe_rule,
        notes: &notes,
        fields: &fields,
        ..Diagnostic::new(&finding.location.file, finding.kind.name(), &finding.message)
    });
}

fn describe_rule(name: &str) -> RuleText {
    let (summary, help) = match Kind::ALL.into_iter().find(|kind| kind.name() == name) {
        Some(Kind::Unsatisfiable) => (
            "No value can satisfy a part of the schema",
            "Mend the keywords that contradict each other. To forbid a value on purpose, write false.",
        ),
        Some(Kind::DeadBranch) => (
            "A branch can never be chosen",
            "Remove the branch, or the keyword that rules it out. Branches that may overlap belong in anyOf.",
        ),
        Some(Kind::InvalidDefault) => {
            ("A schema rejects its own default", "Correct the default, or let the schema accept it.")
        }
        Some(Kind::InvalidExample) => {
            ("A schema rejects its own example", "Correct the example, or let the schema accept it.")
        }
        Some(Kind::Misspelled) => (
            "A key nearly spells a keyword",
            "An unknown key asks nothing. Correct it, or start it with x- if it is your own.",
        ),
        Some(Kind::Ignored) => (
            "A keyword is ignored",
            "In this draft and at this place the keyword asks nothing. Move it, remove it, or name another draft in $schema.",
        ),
        Some(Kind::Overlap) => (
            "Two branches of a oneOf overlap",
            "A value that matches both is invalid. Tell the branches apart, or use anyOf.",
        ),
        Some(Kind::DeadValue) => (
            "A schema provides for values that it never accepts",
            "Remove them, or correct the keywords that reject them.",
        ),
        Some(Kind::Inapplicable) => (
            "A keyword is about a type that is ruled out",
            "Use the keyword for this type, or move it to the subschema that it was meant for.",
        ),
        Some(Kind::Unchecked) | None => {
            ("An unused definition cannot be read", "Mend the definition, or remove it.")
        }
    };
    RuleText { summary: summary.to_owned(), help: help.to_owned() }
}
