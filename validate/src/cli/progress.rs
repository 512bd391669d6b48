//! A progress bar on a terminal, once a run has lasted long enough to need one.

use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use roca_json_input::Text;

use super::inputs::{Input, Inputs};

/// A bar that came and went sooner would only flicker.
const PATIENCE: Duration = Duration::from_millis(500);

/// A plain file has to be read in order for its bytes to be counted, which is a little slower. One
/// below this size is over before anyone waits, and is counted when it ends.
const FOLLOWED_BYTES: u64 = 256 << 20;

pub(super) struct Progress(Option<ProgressBar>);

impl Progress {
    pub(super) const HIDDEN: Self = Self(None);

    pub(super) fn on_terminal(inputs: &Inputs) -> Self {
        if !io::stderr().is_terminal() || inputs.all.iter().any(Input::is_typed) {
            return Self::HIDDEN;
        }
        let total: Option<u64> = inputs.all.iter().map(Input::text_size).sum();
        let template = match total {
            Some(_) => "validating {wide_bar} {bytes}/{total_bytes}, {eta} left",
            None => "validating: {bytes} in {elapsed}",
        };
        let style = ProgressStyle::with_template(template).expect("the templates are well formed");
        Self(Some(ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden()).with_style(style)))
    }

    /// Counts the bytes of `text` as they are read, if `input` is long enough for that to show.
    pub(super) fn follow<'a>(&'a self, input: &Input, text: Text<'a>) -> Text<'a> {
        if self.0.is_some() && counted_at_end(input).is_none() {
            return Text::Stream(Box::new(Followed { text, progress: self }));
        }
        text
    }

    pub(super) fn end_of_input(&self, input: &Input) {
        self.advance(counted_at_end(input).unwrap_or(0));
    }

    /// Takes the bar off the terminal while `write` uses it.
    pub(super) fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) if !bar.is_finished() => bar.suspend(write),
            _ => write(),
        }
    }

    pub(super) fn finish(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }

    fn advance(&self, bytes: u64) {
        let Some(bar) = &self.0 else { return };
        if bar.is_hidden() && bar.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(bytes);
    }
}

fn counted_at_end(input: &Input) -> Option<u64> {
    input.text_size().filter(|&size| size < FOLLOWED_BYTES)
}

struct Followed<'a> {
    text: Text<'a>,
    progress: &'a Progress,
}

impl Read for Followed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.text.read(buffer).inspect(|&length| self.progress.advance(length as u64))
    }
}
