//! JUnit XML, which CI servers show as a test run: each file is a test case.
//!
//! The counts come first in this format, so the cases wait in memory until the end.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use super::{Diagnostic, Level, Writer};
use crate::Counted;
use crate::escape::{LineStart, Xml};

/// The most diagnostics listed for one file, which bounds memory for a long file of JSON Lines.
const LISTED: u64 = 1000;

#[derive(Default)]
pub(super) struct Junit {
    /// The XML of the finished cases.
    cases: Vec<u8>,
    tests: u64,
    failures: u64,
    errors: u64,
    /// The files that have diagnostics and have not ended.
    open: BTreeMap<String, Case>,
}

#[derive(Default)]
struct Case {
    /// The diagnostics, escaped.
    listing: Vec<u8>,
    diagnostics: u64,
    /// Those that are no warnings.
    violations: u64,
}

impl Writer for Junit {
    fn diagnostic(&mut self, _out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        let case = match self.open.get_mut(diagnostic.file) {
            Some(case) => case,
            None => self.open.entry(diagnostic.file.to_owned()).or_default(),
        };
        case.diagnostics += 1;
        case.violations += u64::from(diagnostic.level == Level::Error);
        if case.diagnostics > LISTED {
            return Ok(());
        }
        let (file, place) = (LineStart(diagnostic.file), diagnostic.line_and_column());
        let level = if diagnostic.level == Level::Warning { "warning: " } else { "" };
        writeln!(case.listing, "{}", Xml(&format!("{file}{place}: {level}{}", diagnostic.sentence())))
    }

    fn set_violations(&mut self, file: &str, count: u64) {
        self.open.entry(file.to_owned()).or_default().violations = count;
    }

    fn end_of_file(&mut self, _out: &mut Vec<u8>, file: &str, failure: Option<&str>) -> io::Result<()> {
        let (cases, mut case) = (&mut self.cases, self.open.remove(file).unwrap_or_default());
        self.tests += 1;
        write!(cases, r#"    <testcase classname="roca-json" name="{0}" file="{0}""#, Xml(file))?;
        let (element, message) = match failure {
            Some(failure) => ("error", Some(failure.to_owned())),
            None if case.violations > 0 => {
                ("failure", Some(Counted(case.violations, "violation").to_string()))
            }
            None if case.diagnostics > 0 => ("system-out", None),
            None => return writeln!(cases, "/>"),
        };
        self.errors += u64::from(failure.is_some());
        self.failures += u64::from(failure.is_none() && case.violations > 0);
        let message = message.map(|message| format!(" message=\"{}\"", Xml(&message))).unwrap_or_default();
        write!(cases, ">\n      <{element}{message}>")?;
        cases.append(&mut case.listing);
        if case.diagnostics > LISTED {
            writeln!(cases, "and {} more", case.diagnostics - LISTED)?;
        }
        writeln!(cases, "</{element}>\n    </testcase>")
    }

    fn finish(&mut self, out: &mut Vec<u8>, _conclusion: &dyn Display) -> io::Result<()> {
        while let Some(file) = self.open.keys().next().cloned() {
            self.end_of_file(out, &file, None)?;
        }
        let Self { tests, failures, errors, .. } = self;
        let counts = format!(r#"name="roca-json" tests="{tests}" failures="{failures}" errors="{errors}""#);
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, "<testsuites {counts}>\n  <testsuite {counts}>")?;
        out.append(&mut self.cases);
        writeln!(out, "  </testsuite>\n</testsuites>")
    }
}
