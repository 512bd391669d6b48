//! The counts of a run, which give its status and the line that ends its report.

use std::fmt::{self, Display};

use roca_json_cli::{Counted, Status};
use roca_json_validate::cli::Totals;

#[derive(Default)]
pub(super) struct Counts {
    pub(super) has_documents: bool,
    pub(super) documents: Totals,

    pub(super) linted: u64,
    pub(super) mistakes: u64,
    pub(super) lint_warnings: u64,

    /// The revision that schemas are compared with.
    pub(super) base: String,
    pub(super) compared: u64,
    /// The schemas that the base does not have.
    pub(super) new: u64,
    pub(super) breaks: u64,
    pub(super) undecided: u64,
    pub(super) accepted: u64,
    pub(super) change_warnings: u64,
    /// Whether some schema has no break and is not proven compatible either.
    pub(super) is_undecided: bool,

    /// The things that could not be checked.
    pub(super) errors: u64,
}

impl Counts {
    pub(super) fn status(&self) -> Status {
        if self.errors > 0 || self.is_undecided {
            Status::Failure
        } else if self.documents.violations + self.documents.invalid + self.mistakes + self.breaks > 0 {
            Status::Invalid
        } else {
            Status::Success
        }
    }
}

impl Display for Counts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut parts = Vec::new();
        if self.has_documents || self.documents.violations > 0 {
            // A note says how to see the rest of a report that is cut short.
            parts.push(Totals { is_cut_short: false, ..self.documents }.to_string());
        }
        if self.linted > 0 {
            let found = listed(&[(self.mistakes, "mistake"), (self.lint_warnings, "warning")]);
            parts.push(format!("{} linted{found}", Counted(self.linted, "schema")));
        }
        if self.compared > 0 {
            let found = listed(&[
                (self.breaks, "break"),
                (self.undecided, "undecided place"),
                (self.accepted, "accepted break"),
                (self.change_warnings, "warning"),
            ]);
            let how = if self.breaks + self.undecided == 0 { "compatible" } else { "compared" };
            parts.push(format!("{} {how} with {}{found}", Counted(self.compared, "schema"), self.base));
        }
        if self.new > 0 {
            parts.push(format!("{} new since {}", Counted(self.new, "schema"), self.base));
        }
        match (self.errors, parts.is_empty()) {
            (0, true) => out.write_str("nothing to check"),
            (0, false) => out.write_str(&parts.join("; ")),
            (_, true) => out.write_str("nothing was checked"),
            (errors, false) => write!(
                out,
                "{}; {}, so not everything was checked",
                parts.join("; "),
                Counted(errors, "error")
            ),
        }
    }
}

/// The counts that are not zero, after a colon.
fn listed(counts: &[(u64, &'static str)]) -> String {
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let counts: Vec<_> = counts.map(|&(count, noun)| Counted(count, noun).to_string()).collect();
    if counts.is_empty() { String::new() } else { format!(": {}", counts.join(", ")) }
}
