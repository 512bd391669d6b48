//! The report for people. Its first line is the `file:line:column:` that editors and terminals link.

use std::fmt::{self, Display};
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
    /// Room to put a line together in, so that a diagnostic allocates little.
    scratch: String,
}

impl Text {
    pub(super) fn new(is_coloured: bool) -> Self {
        Self { is_coloured, is_clean: true, scratch: String::new() }
    }
}

impl Writer for Text {
    fn diagnostic(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        self.is_clean &= diagnostic.level != Level::Error;
        let Self { is_coloured, scratch, .. } = self;
        let paint = |out: &mut Vec<u8>, style: fn(Style) -> Style, text: &dyn Display| {
            if *is_coloured {
                write!(out, "{}", style(Style::new().force_styling(true)).apply_to(text))
            } else {
                write!(out, "{text}")
            }
        };
        let (level, accent): (_, fn(Style) -> Style) = match diagnostic.level {
            Level::Error => (" ", |style| style.red().bold()),
            Level::Warning => (" warning: ", |style| style.yellow().bold()),
        };
        paint(
            out,
            Style::bold,
            &format_args!("{}{}:", LineStart(diagnostic.file), diagnostic.line_and_column()),
        )?;
        writeln!(out, "{level}{}", Terminal(&diagnostic.headline()))?;

        let line = diagnostic.start.map(|start| start.line.to_string()).unwrap_or_default();
        let indent = |out: &mut Vec<u8>, cells: usize| out.resize(out.len() + cells, b' ');
        if !(diagnostic.before.trim().is_empty() && diagnostic.after.trim().is_empty()) {
            indent(out, 2);
            paint(out, Style::blue, &format_args!("{line} |"))?;
            indent(out, 1);
            let caret = quote(out, diagnostic, scratch)?;
            indent(out, line.len() + 3);
            paint(out, Style::blue, &"|")?;
            indent(out, caret + 1);
            paint(out, accent, &"^")?;
            out.push(b'\n');
        }
        for note in diagnostic.notes {
            indent(out, line.len() + 3);
            paint(out, Style::blue, &"=")?;
            scratch.clear();
            fmt::write(scratch, format_args!(" {note}")).map_err(io::Error::other)?;
            writeln!(out, "{}", Terminal(scratch))?;
        }
        writeln!(out)
    }

    fn end_of_file(&mut self, _out: &mut Vec<u8>, _file: &str, failure: Option<&str>) -> io::Result<()> {
        self.is_clean &= failure.is_none();
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>, conclusion: &dyn Display) -> io::Result<()> {
        let style = Style::new().force_styling(self.is_coloured);
        let style = if self.is_clean { style.green() } else { style.red() };
        writeln!(out, "{}", style.bold().apply_to(Terminal(&conclusion.to_string())))
    }
}

/// Writes the source line as it is shown, and gives how many cells of the terminal precede the position.
fn quote(out: &mut Vec<u8>, diagnostic: &Diagnostic, line: &mut String) -> io::Result<usize> {
    let (before, after) = (diagnostic.before, diagnostic.after.trim_end_matches([' ', '\t', '\r']));
    let (before_length, after_length) = (before.chars().count(), after.chars().count());
    // Each side has half of the room, and whatever the other side leaves of its half.
    let skipped = before_length.saturating_sub(QUOTED - after_length.min(QUOTED / 2));
    let kept = QUOTED - before_length.min(QUOTED / 2);
    let (mut before, mut dropped) = (before.chars(), after.chars());
    if skipped > 0 {
        before.nth(skipped - 1);
    }
    dropped.nth(kept - 1);
    let (before, after) = (before.as_str(), &after[..after.len() - dropped.as_str().len()]);
    let [opening, closing] =
        [skipped > 0, after_length > kept].map(|is_clipped| if is_clipped { "…" } else { "" });

    // Escaped as one text, since what needs escaping can straddle the position.
    line.clear();
    line.extend([before, after]);
    if Terminal(line).is_plain() {
        [opening, line, closing, "\n"].iter().for_each(|piece| out.extend_from_slice(piece.as_bytes()));
        return Ok(opening.chars().count() + before.len());
    }
    let shown = |text: &str| Terminal(&text.replace('\t', "    ")).to_string();
    writeln!(out, "{opening}{}{closing}", shown(line))?;
    Ok(opening.width() + shown(before).width())
}
