//! The report: what every form shares (counting, stopping, a closed pipe) around a writer for each form.

mod github;
mod json;
mod junit;
mod sarif;
mod text;

use std::fmt::{self, Display};
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::ops::ControlFlow;
use std::path::Path;

use percent_encoding::percent_decode_str;
use roca_json_cli::{Counted, Status, tell, unless_closed};

use super::Flags;
use super::args::{Color, Output};
use super::finding::Finding;
use super::inputs::Input;
use super::job::{Count, Outcome};
use super::progress::Progress;

/// One form of the report. It hears of inputs in order: their findings, then their end.
trait Writer: Send {
    fn finding(&mut self, out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()>;

    /// `failure` says why the input could not be checked, which standard error has been told already.
    fn end_of_input(&mut self, _out: &mut dyn Write, _file: &str, _failure: Option<&str>) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, _out: &mut dyn Write, _totals: &Totals) -> io::Result<()> {
        Ok(())
    }
}

struct Quiet;

impl Writer for Quiet {
    fn finding(&mut self, _: &mut dyn Write, _: &str, _: &Finding) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Report<'a> {
    writer: Box<dyn Writer>,
    out: BufWriter<Stdout>,
    /// The first failure to write, after which nothing more is tried.
    written: io::Result<()>,
    on_terminal: bool,
    flags: &'a Flags,
    progress: &'a Progress,
    totals: Totals,
    /// The violations of the current input.
    in_input: u64,
}

impl<'a> Report<'a> {
    pub(super) fn new(flags: &'a Flags, progress: &'a Progress) -> Self {
        let on_terminal = io::stdout().is_terminal();
        let coloured = match flags.color {
            Color::Auto => {
                on_terminal
                    && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
                    && console::colors_enabled()
            }
            Color::Always => true,
            Color::Never => false,
        };
        let writer: Box<dyn Writer> = match flags.output {
            _ if flags.quiet => Box::new(Quiet),
            Output::Text => Box::new(text::Text { coloured }),
            Output::Json => Box::new(json::JsonLines),
            Output::Github => Box::new(github::Github),
            Output::Sarif => Box::new(sarif::Sarif::default()),
            Output::Junit => Box::new(junit::Junit::default()),
        };
        let (out, totals) = (BufWriter::new(io::stdout()), Totals::default());
        Self { writer, out, written: Ok(()), on_terminal, flags, progress, totals, in_input: 0 }
    }

    pub(super) fn finding(&mut self, input: &Input, finding: &Finding) -> ControlFlow<()> {
        // A reader that fails while the validator winds down must not add to a report that has stopped.
        self.proceed()?;
        self.totals.violations += 1;
        self.in_input += 1;
        self.totals.stopped_early = self.flags.fail_fast;
        // Someone is watching, or the next line of a pipe may be hours away.
        let urgent = self.on_terminal || input.size.is_none();
        self.write(|writer, out| {
            writer.finding(out, &input.name(), finding)?;
            if urgent { out.flush() } else { Ok(()) }
        });
        self.proceed()
    }

    pub(super) fn end_of_input(&mut self, input: &Input, outcome: Outcome) -> ControlFlow<()> {
        let name = input.name();
        // Whether an input was read past the point of stopping depends on the number of threads.
        let outcome = if self.totals.stopped_early { Ok(Count::default()) } else { outcome };
        self.totals.files += 1;
        let found = std::mem::take(&mut self.in_input);
        match &outcome {
            Ok(count) => {
                if count.documents == 0 && !self.totals.stopped_early && !self.flags.quiet {
                    self.tell(format_args!("warning: {name} is empty: it holds no document"));
                }
                self.totals.is_capped |=
                    count.invalid > 0 && found >= count.invalid * self.flags.options().max_errors as u64;
                self.totals.count.documents += count.documents;
                self.totals.count.invalid += count.invalid;
            }
            Err(failure) => {
                self.totals.failures += 1;
                self.tell(format_args!("error: cannot check {name}: {failure}"));
            }
        }
        self.write(|writer, out| writer.end_of_input(out, &name, outcome.as_ref().err().map(String::as_str)));
        self.progress.end_of_input(input);
        self.proceed()
    }

    pub(super) fn finish(mut self) -> Result<Status, String> {
        let totals = self.totals;
        self.progress.finish();
        self.write(|writer, out| writer.finish(out, &totals).and_then(|()| out.flush()));
        unless_closed(self.written)?;
        Ok(match totals {
            Totals { failures: 1.., .. } => Status::Failure,
            Totals { violations: 1.., .. } => Status::Invalid,
            _ => Status::Success,
        })
    }

    fn write(&mut self, write: impl FnOnce(&mut dyn Writer, &mut dyn Write) -> io::Result<()>) {
        if self.written.is_ok() {
            let write = || write(&mut *self.writer, &mut self.out);
            self.written = if self.on_terminal { self.progress.suspend(write) } else { write() };
        }
    }

    /// Writes to standard error, after all that the report has said so far.
    fn tell(&mut self, line: fmt::Arguments) {
        self.write(|_, out| out.flush());
        self.progress.suspend(|| tell(line));
    }

    fn proceed(&self) -> ControlFlow<()> {
        if self.written.is_err() || self.totals.stopped_early {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Totals {
    files: u64,
    /// Files that could not be checked.
    failures: u64,
    count: Count,
    violations: u64,
    stopped_early: bool,
    /// Whether some input surely had a document with as many violations as are reported.
    is_capped: bool,
}

/// The line that ends a report.
impl Display for Totals {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let documents = Counted(self.count.documents, "document");
        if self.stopped_early {
            write!(out, "stopped at the first violation")?;
        } else if self.violations == 0 {
            write!(out, "{documents} valid")?;
        } else if self.count.invalid == 0 {
            write!(out, "{}", Counted(self.violations, "violation"))?;
        } else {
            write!(
                out,
                "{} in {} of {documents}",
                Counted(self.violations, "violation"),
                self.count.invalid
            )?;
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

/// Which value broke which keyword, for the forms that people read. Nothing for a fault of syntax.
fn locations(finding: &Finding) -> Option<String> {
    let keyword = finding.keyword.as_ref()?;
    let value = match finding.instance_location.as_str() {
        "" => "the root".to_owned(),
        pointer => shortened(pointer),
    };
    let uri = keyword.schema_uri.as_deref().map(nearby).unwrap_or_default();
    Some(format!("at {value}, by {uri}#{}", shortened(&keyword.location)))
}

/// A `file:` URI below the working folder as a relative path, and any other as it is.
fn nearby(uri: &str) -> String {
    let relative = || {
        let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
        Some(Path::new(&*path).strip_prefix(std::env::current_dir().ok()?).ok()?.to_str()?.to_owned())
    };
    relative().unwrap_or_else(|| uri.to_owned())
}

/// A finding's message and locations as one line.
fn sentence(finding: &Finding) -> String {
    match locations(finding) {
        Some(locations) => format!("{} ({locations})", finding.message),
        None => finding.message.clone(),
    }
}

/// A pointer can be a million segments long, and its ends are what tells.
fn shortened(pointer: &str) -> String {
    const KEPT: usize = 100;
    match (pointer.char_indices().nth(KEPT), pointer.char_indices().nth_back(KEPT)) {
        (Some((head, _)), Some((tail, _))) if head < tail => {
            format!("{}…{}", &pointer[..head], &pointer[tail..])
        }
        _ => pointer.to_owned(),
    }
}
