//! JUnit XML, which CI servers show as a test run: each file is a test case.
//!
//! The counts come first in this format, so the cases wait in memory until the end.

use std::io::{self, Write};

use roca_json_cli::Counted;
use roca_json_cli::escape::{LineStart, Xml};

use super::{Totals, Writer, sentence};
use crate::cli::finding::Finding;

/// The most findings listed for one file, which bounds memory for a long file of JSON Lines.
const LISTED: u64 = 1000;

#[derive(Default)]
pub(super) struct Junit {
    cases: Vec<u8>,
    failed_cases: u64,
    /// The current file's findings, escaped, and their number.
    listing: Vec<u8>,
    findings: u64,
}

impl Writer for Junit {
    fn finding(&mut self, _out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()> {
        self.findings += 1;
        if self.findings > LISTED {
            return Ok(());
        }
        let line = format!("{}:{}:{}: {}", LineStart(file), finding.line, finding.column, sentence(finding));
        writeln!(self.listing, "{}", Xml(&line))
    }

    fn end_of_input(&mut self, _out: &mut dyn Write, file: &str, failure: Option<&str>) -> io::Result<()> {
        let (cases, findings) = (&mut self.cases, std::mem::take(&mut self.findings));
        write!(cases, r#"    <testcase classname="roca-json" name="{0}" file="{0}""#, Xml(file))?;
        let (element, message) = match failure {
            Some(failure) => ("error", failure.to_owned()),
            None if findings > 0 => ("failure", Counted(findings, "violation").to_string()),
            None => return writeln!(cases, "/>"),
        };
        self.failed_cases += u64::from(failure.is_none());
        write!(cases, ">\n      <{element} message=\"{}\">", Xml(&message))?;
        cases.append(&mut self.listing);
        if findings > LISTED {
            writeln!(cases, "and {} more", findings - LISTED)?;
        }
        writeln!(cases, "</{element}>\n    </testcase>")
    }

    fn finish(&mut self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        let (tests, failures, errors) = (totals.files, self.failed_cases, totals.failures);
        let counts = format!(r#"name="roca-json" tests="{tests}" failures="{failures}" errors="{errors}""#);
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, "<testsuites {counts}>\n  <testsuite {counts}>")?;
        out.write_all(&self.cases)?;
        writeln!(out, "  </testsuite>\n</testsuites>")
    }
}
