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
pub(in crate::cli) struct Pair<'a> {
    pub(in crate::cli) old: &'a str,
    pub(in crate::cli) new: &'a str,
    pub(in crate::cli) is_strict: bool,
    /// Whether the old version is in no file that the reader could open, so that every finding has to stand
    /// in the new one.
    pub(in crate::cli) has_only_new: bool,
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
        let count = match finding.kind.verdict(self.is_strict) {
            _ if finding.kind == Kind::Accepted => return tally.accepted += 1,
            Verdict::Breaking => &mut tally.breaks,
            Verdict::Undecided => &mut tally.undecided,
            Verdict::Compatible => &mut tally.warnings,
        };
        *count += 1;
        self.with_diagnostic(finding, |diagnostic| {
            tally.files.insert(diagnostic.file.to_owned());
            printer.print(diagnostic);
        });
    }

    /// Lends `show` the diagnostic of `finding`.
    pub(in crate::cli) fn with_diagnostic(&self, finding: &Finding, show: impl FnOnce(&Diagnostic)) {
        let fails = finding.kind.verdict(self.is_strict) != Verdict::Compatible;
        let level = if fails { Level::Error } else { Level::Warning };
        let (rejecting, accepting, other) = match finding.direction {
            Direction::Backward => (self.new, self.old, "old"),
            Direction::Forward => (self.old, self.new, "new"),
        };
        let Finding { keyword, counterpart, .. } = finding;
        let mut places = [(keyword, rejecting), (counterpart, accepting)];
        let is_swapped = self.has_only_new && finding.direction == Direction::Forward;
        if is_swapped {
            places.reverse();
        }
        let [file, other_file] = places.map(|(place, version)| file_of(place, version));
        let [at, other_at] =
            places.map(|(place, _)| place.location.as_ref().and_then(|it| it.position.as_ref()));
        let elsewhere = if is_swapped { "old" } else { other };

        let mut notes = vec![format!("keyword: #{}", keyword.pointer)];
        notes.push(match other_at {
            Some(at) => format!("{elsewhere} version: {other_file}:{}:{}", at.line, at.column),
            None => format!("{elsewhere} version: {other_file}#{}", places[1].0.pointer),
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
            ("otherLocation", Field::Text(&places[1].0.pointer)),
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
            ..Diagnostic::new(file, finding.kind.name(), &finding.message)
        });
    }
}

/// Warns that `--accept` names a `location` at which nothing breaks.
pub(super) fn print_unmatched(location: &str, new: &str, printer: &mut Printer, tally: &mut Tally) {
    tally.warnings += 1;
    with_unmatched("--accept", location, new, |diagnostic| printer.print(diagnostic));
}

/// Lends `show` that warning, for the `setting` as the user spells it.
pub(in crate::cli) fn with_unmatched(
    setting: &str,
    location: &str,
    new: &str,
    show: impl FnOnce(&Diagnostic),
) {
    show(&Diagnostic {
        level: Level::Warning,
        describe_rule,
        fields: &[("kind", Field::Text(UNMATCHED)), ("keywordLocation", Field::Text(location))],
        ..Diagnostic::new(new, UNMATCHED, &format!("{setting} {location} matches no break"))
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
