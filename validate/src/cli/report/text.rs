//! The report for people. Its first line is the `file:line:column:` that editors and terminals link.

use std::io::{self, Write};

use console::Style;
use roca_json_cli::escape::{LineStart, Terminal};
use unicode_width::UnicodeWidthStr;

use super::{Totals, Writer, locations};
use crate::cli::finding::Finding;

/// The most characters quoted around the caret, so that the line fits a terminal.
const QUOTED: usize = 88;

pub(super) struct Text {
    pub(super) coloured: bool,
}

impl Text {
    fn style(&self) -> Style {
        Style::new().force_styling(self.coloured)
    }
}

impl Writer for Text {
    fn finding(&mut self, out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()> {
        let Finding { line, column, .. } = finding;
        let place = self.style().bold().apply_to(format!("{}:{line}:{column}:", LineStart(file)));
        writeln!(out, "{place} {}", Terminal(&finding.message))?;

        let margin = self.style().blue();
        let indent = " ".repeat(line.to_string().len());
        if !(finding.before.trim().is_empty() && finding.after.trim().is_empty()) {
            let (quoted, caret) = quote(finding);
            writeln!(out, "  {} {quoted}", margin.apply_to(format!("{line} |")))?;
            let mark = self.style().red().bold().apply_to('^');
            writeln!(out, "  {indent} {} {:caret$}{mark}", margin.apply_to('|'), "")?;
        }
        if let Some(locations) = locations(finding) {
            writeln!(out, "  {indent} {} {}", margin.apply_to('='), Terminal(&locations))?;
        }
        writeln!(out)
    }

    fn finish(&mut self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        let style =
            if totals.violations + totals.failures == 0 { self.style().green() } else { self.style().red() };
        writeln!(out, "{}", style.bold().apply_to(totals))
    }
}

/// The source line as it is shown, and how many cells of the terminal precede the position.
fn quote(finding: &Finding) -> (String, usize) {
    let (before, after) = (finding.before.as_str(), finding.after.trim_end_matches([' ', '\t', '\r']));
    let (before_length, after_length) = (before.chars().count(), after.chars().count());
    // Each side has half of the room, and whatever the other side leaves of its half.
    let skipped = before_length.saturating_sub(QUOTED - after_length.min(QUOTED / 2));
    let kept = QUOTED - before_length.min(QUOTED / 2);
    let before: String =
        (skipped > 0).then_some('…').into_iter().chain(before.chars().skip(skipped)).collect();
    let after: String = after.chars().take(kept).chain((after_length > kept).then_some('…')).collect();

    let shown = |text: &str| Terminal(&text.replace('\t', "    ")).to_string();
    // Escaped as one text, since what needs escaping can straddle the position.
    (shown(&(before.clone() + &after)), shown(&before).width())
}
