//! The counts of a whole run, and the line that ends its report.

use std::fmt::{self, Display};

use roca_json_cli::Counted;

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) files: u64,
    /// Files that could not be checked.
    pub(super) failures: u64,
    pub(super) documents: u64,
    pub(super) invalid: u64,
    pub(super) violations: u64,
    pub(super) stopped_early: bool,
    /// Whether some input surely had a document with as many violations as are reported.
    pub(super) is_capped: bool,
}

/// The line that ends a report.
impl Display for Totals {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let documents = Counted(self.documents, "document");
        if self.stopped_early {
            write!(out, "stopped at the first violation")?;
        } else if self.violations == 0 {
            write!(out, "{documents} valid")?;
        } else if self.invalid == 0 {
            write!(out, "{}", Counted(self.violations, "violation"))?;
        } else {
            write!(out, "{} in {} of {documents}", Counted(self.violations, "violation"), self.invalid)?;
        }
        if self.is_capped {
            write!(out, "; raise --max-errors to look for more")?;
        }
        match self.failures {
            0 if self.files > 1 && !self.stopped_early => write!(out, " ({} files)", self.files),
            0 => Ok(()),
            failures => write!(out, "; {failures} of {} could not be checked", Counted(self.files, "file")),
        }
    }
}
