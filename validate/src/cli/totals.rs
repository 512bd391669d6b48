//! The counts of a whole run, and the line that ends its report.

use std::fmt::{self, Display};

use roca_json_cli::Counted;

use crate::Summary;

/// A list of more violations than this is hardly read.
const LONG_LIST: u64 = 200;

#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub files: u64,
    /// Files that could not be checked.
    pub failures: u64,
    pub documents: u64,
    pub invalid: u64,
    pub violations: u64,
    pub stopped_early: bool,
    /// How many distinct problems the violations are, if they were summed up.
    pub problems: Option<u64>,
    /// As in [`Summary`], for any file.
    pub is_cut_short: bool,
    pub is_branch_cut_short: bool,
}

impl Totals {
    /// Adds a file's counts. Its violations have been counted as they came.
    pub fn add(&mut self, summary: &Summary) {
        self.documents += summary.documents;
        self.invalid += summary.invalid;
        self.is_cut_short |= summary.is_cut_short;
        self.is_branch_cut_short |= summary.is_branch_cut_short;
    }

    /// What the reader should know about a report that has at most `max_errors` violations of a document.
    pub fn notes(&self, max_errors: usize) -> impl Iterator<Item = String> {
        let list = if self.is_cut_short && max_errors == usize::MAX {
            Some(
                "the report is cut short where faults lie so deep that their pointers come to megabytes"
                    .to_owned(),
            )
        } else if self.is_cut_short {
            Some(format!(
                "the report is cut short at {} a document; use --max-errors 0 for all, \
                 or --summary to count each distinct problem",
                Counted(max_errors as u64, "violation")
            ))
        } else {
            (self.violations > LONG_LIST && self.problems.is_none()).then(|| {
                "this is a long list; --summary prints each distinct problem once, \
                 and --max-errors sets how many are listed of a document"
                    .to_owned()
            })
        };
        let branch = "a branch of the schema failed within a value of more than 128 KiB and was not followed \
                      further, so there may be more violations; --each checks each item of a large array by itself";
        list.into_iter().chain(self.is_branch_cut_short.then(|| branch.to_owned()))
    }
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
        if let Some(problems @ 1..) = self.problems {
            write!(out, ", {}", Counted(problems, "distinct problem"))?;
        }
        if self.is_cut_short {
            write!(out, "; raise --max-errors to look for more")?;
        }
        match self.failures {
            0 if self.files > 1 && !self.stopped_early => write!(out, " ({} files)", self.files),
            0 => Ok(()),
            failures => write!(out, "; {failures} of {} could not be checked", Counted(self.files, "file")),
        }
    }
}
