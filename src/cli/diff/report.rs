//! A comparison's findings as diagnostics.

use std::collections::BTreeSet;
use std::fmt::Display;

use roca_json_cli::Counted;
use roca_json_cli::report::{Diagnostic, Field, Level, Position, Printer, RuleText};

use crate::diff::{Direction, Finding, Kind, Mode, Place, Verdict};

/// The most characters of a witness that a note shows. The field for programs has it whole.
const SHOWN: usize = 1000;

const UNMATCHED: &str = "unmatched";

/// The two versions of one comparison, as the user named them.
pub(super) struct Pair<'a> {
    pub(super) old: &'a str,
    pub(super) new: &'a str,
    pub(super) is_strict: bool,
}

/// What has been printed.
#[derive(Default)]
pub(super) struct Tally {
    breaks: u64,
    undecided: u64,
    warnings: u64,
    accepted: u64,
    files: BTreeSet<String>,
}

impl Pair<'_> {
    /// Prints `finding` at its keyword. One that is accepted is only counted.
    pub(super) fn print(&self, finding: &Finding, printer: &mut Printer, tally: &mut Tally) {
        let (count, level) = match finding.kind.verdict(self.is_strict) {
            _ if finding.kind == Kind::Accepted => return tally.accepted += 1,
            Verdict::Breaking => (&mut tally.breaks, Level::Error),
            Verdict::Undecided => (&mut tally.undecided, Level::Error),
            Verdict::Compatible => (&mut tally.warnings, Level::Warning),
        };
        *count += 1;

        let (rejecting, accepting, other) = match finding.direction {
            Direction::Backward => (self.new, self.old, "old"),
            Direction::Forward => (self.old, self.new, "new"),
        };
        let Finding { keyword, counterpart, .. } = finding;
        let (file, other_file) = (file_of(keyword, rejecting), file_of(counterpart, accepting));
        let [at, other_at] =
            [keyword, counterpart].map(|place| place.location.as_ref().and_then(|it| it.position.as_ref()));
        tally.files.insert(file.to_owned());

        let mut notes = vec![format!("keyword: #{}", keyword.pointer)];
        notes.push(match other_at {
            Some(at) => format!("{other} version: {other_file}:{}:{}", at.line, at.column),
            None => format!("{other} version: {other_file}#{}", counterpart.pointer),
        });
        notes.extend(finding.witness.iter().map(|witness| {
            let shown: String =
                witness.chars().take(SHOWN).chain(witness.chars().nth(SHOWN).map(|_| '…')).collect();
            format!("valid only under the {other} version: {shown}")
        }));
        let notes: Vec<&dyn Display> = notes.iter().map(|note| note as _).collect();

        let fields = [
            ("kind", Field::Text(finding.kind.name())),
            ("direction", Field::Text(finding.direction.name())),
            ("old", Field::Text(self.old)),
            ("new", Field::Text(self.new)),
            ("keywordLocation", Field::Text(&keyword.pointer)),
            ("schemaUri", keyword.schema_uri.as_deref().map_or(Field::Absent, Field::Text)),
            ("instanceLocation", Field::Text(&finding.instance_location)),
            ("otherFile", Field::Text(other_file)),
            ("otherLine", other_at.map_or(Field::Absent, |at| Field::Number(at.line))),
            ("otherLocation", Field::Text(&counterpart.pointer)),
            ("witness", finding.witness.as_deref().map_or(Field::Absent, Field::Json)),
        ];
        printer.print(&Diagnostic {
            start: at.map(|at| Position { line: at.line, column: at.column, offset: at.offset }),
            before: at.map_or("", |at| &at.before),
            after: at.map_or("", |at| &at.after),
            level,
            describe_rule,
            notes: &notes,
            fields: &fields,
            ..Diagnostic::new(file, finding.kind.name(), &finding.message)
        });
    }
}

/// Warns that `--accept` names a `location` at which nothing breaks.
pub(super) fn print_unmatched(location: &str, new: &str, printer: &mut Printer, tally: &mut Tally) {
    tally.warnings += 1;
    printer.print(&Diagnostic {
        level: Level::Warning,
        describe_rule,
        fields: &[("kind", Field::Text(UNMATCHED)), ("keywordLocation", Field::Text(location))],
        ..Diagnostic::new(new, UNMATCHED, &format!("--accept {location} matches no break"))
    });
}

impl Tally {
    /// Ends the report with its conclusion.
    pub(super) fn finish(
        mut self,
        mut printer: Printer,
        new: &str,
        mode: Mode,
        is_compatible: bool,
    ) -> Result<(), String> {
        self.files.insert(new.to_owned());
        self.files.iter().for_each(|file| printer.end_of_file(file, None));
        let verdict = match (is_compatible, self.breaks) {
            (true, _) => "",
            (false, 0) => "not proven ",
            (false, _) => "not ",
        };
        let how = if mode == Mode::Full { "fully" } else { mode.name() };
        let counts = [
            (self.breaks, "break"),
            (self.undecided, "undecided place"),
            (self.accepted, "accepted break"),
            (self.warnings, "warning"),
        ];
        let counts = counts
            .iter()
            .filter(|&&(count, _)| count > 0)
            .map(|&(count, noun)| Counted(count, noun).to_string());
        let counts = counts.collect::<Vec<_>>().join(", ");
        printer.finish(&format_args!(
            "{verdict}{how} compatible{}{counts}",
            if counts.is_empty() { "" } else { ": " }
        ))
    }
}

/// The file that holds `place`. A saved model knows none, and stands for them all.
fn file_of<'a>(place: &'a Place, version: &'a str) -> &'a str {
    place.location.as_ref().map_or(version, |location| &location.file)
}

fn describe_rule(kind: &str) -> RuleText {
    let (summary, help) = match kind {
        "break" => (
            "A change to the schema breaks documents",
            "This keyword rejects a document that the other version accepts. If that is intended, name it with --accept.",
        ),
        "undeclared" => (
            "A change restricts a key that was never declared",
            "Only documents that used the key without the schema declaring it can break. This fails only with --strict.",
        ),
        "undecided" => (
            "It is not known whether a change breaks documents",
            "There is neither a witness nor a proof. Review the change, and name its keyword with --accept.",
        ),
        _ => ("An accepted break does not occur", "Remove the --accept, or correct its pointer."),
    };
    RuleText { summary: summary.to_owned(), help: help.to_owned() }
}
