//! The report for people. Its first line is the `file:line:column:` that editors and terminals link.

use std::fmt::Display;
use std::io::{self, Write};

use console::Style;
use unicode_width::UnicodeWidthStr;

use super::{Diagnostic, Level, Writer};
use crate::escape::{LineStart, Terminal};

/// The most characters quoted around the caret, so that the line fits a terminal.
const QUOTED: usize = 88;

pub(super) struct Text {
    is_coloured: bool,
    /// Whether there has been no error and no failure, which colours the conclusion.
    is_clean: bool,
}

impl Text {
    pub(super) fn new(is_coloured: bool) -> Self {
        Self { is_coloured, is_clean: true }
    }

    fn style(&self) -> Style {
        Style::new().force_styling(self.is_coloured)
    }
}

impl Writer for Text {
    fn diagnostic(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        self.is_clean &= diagnostic.level != Level::Error;
        let place = format!("{}{}:", LineStart(diagnostic.file), diagnostic.line_and_column());
        let (level, accent) = match diagnostic.level {
            Level::Error => ("", self.style().red().bold()),
            Level::Warning => ("warning: ", self.style().yellow().bold()),
        };
        writeln!(out, "{} {level}{}", self.style().bold().apply_to(place), Terminal(&diagnostic.headline()))?;

        let margin = self.style().blue();
        let line = diagnostic.start.map(|start| start.line.to_string()).unwrap_or_default();
        let indent = " ".repeat(line.len());
        if !(diagnostic.before.trim().is_empty() && diagnostic.after.trim().is_empty()) {
            let (quoted, caret) = quote(diagnostic);
            writeln!(out, "  {} {quoted}", margin.apply_to(format_args!("{line} |")))?;
            writeln!(
                out,
                "  {indent} {} {}{}",
                margin.apply_to('|'),
                " ".repeat(caret),
                accent.apply_to('^')
            )?;
        }
        for note in diagnostic.notes {
            writeln!(out, "  {indent} {} {}", margin.apply_to('='), Terminal(&note.to_string()))?;
        }
        writeln!(out)
    }

    fn end_of_file(&mut self, _out: &mut Vec<u8>, _file: &str, failure: Option<&str>) -> io::Result<()> {
        self.is_clean &= failure.is_none();
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>, conclusion: &dyn Display) -> io::Result<()> {
        let style = if self.is_clean { self.style().green() } else { self.style().red() };
        writeln!(out, "{}", style.bold().apply_to(Terminal(&conclusion.to_string())))
    }
}

/// The source line as it is shown, and how many cells of the terminal precede the position.
fn quote(diagnostic: &Diagnostic) -> (String, usize) {
    let (before, after) = (diagnostic.before, diagnostic.after.trim_end_matches([' ', '\t', '\r']));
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
