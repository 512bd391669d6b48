//! Converting a text's documents on several threads, and handing them on in order.
//!
//! Every thread does the same: it takes the next batch, converts it, waits until the batches before it
//! have been handed on, and hands on its own. So a thread holds one batch, and the receiver hears the same
//! for any number of threads.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::batch::{Batch, Cutter, Piece};
use super::{Conversion, Language};
use crate::document::{Original, Rewritten};
use crate::text::utf8;
use crate::{Document, Error, Options, Position, Text};

/// A text of no more batches than this is not worth starting threads for.
const BATCHES_ALONE: usize = 4;
/// As much as a main thread has, since the receiver runs on these threads too.
const STACK_BYTES: usize = 8 << 20;

/// The documents of a text that is not JSON, which are converted as they are read.
pub struct Documents<'a> {
    cutter: Cutter<'a>,
    language: Language,
    options: Options,
}

impl<'a> Documents<'a> {
    pub(crate) fn new(text: Text<'a>, language: Language, options: &Options) -> Self {
        Self { cutter: Cutter::new(text, language, options.size_limit), language, options: *options }
    }

    /// Gives `receive` each document in order, until it breaks. Up to `threads` convert; 0 is one a core.
    ///
    /// It hears of at least one document or error. A document that is at fault does not hide later ones,
    /// but a limit or a failure to read is the last thing that it hears.
    pub fn for_each<B: Send>(
        self,
        threads: usize,
        mut receive: impl FnMut(Result<Document, Error>) -> ControlFlow<B> + Send,
    ) -> ControlFlow<B> {
        let mut outcome = Continue(());
        self.run(threads, &mut |document| {
            outcome = receive(document);
            if outcome.is_break() { Break(()) } else { Continue(()) }
        });
        outcome
    }

    fn run(self, threads: usize, receive: &mut Receive<'_>) {
        let Self { cutter, language, options } = self;
        let delivery =
            Delivery { receive, turn: 0, is_over: false, repeated: 0, has_delivered: false, comments: None };
        let (source, delivery) = (Mutex::new((cutter, 0)), Mutex::new(delivery));
        let team = Team { source, delivery, turn_passed: Condvar::new(), language, options };
        if (0..BATCHES_ALONE).all(|_| team.take_batch()) {
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            let work = || while team.take_batch() {};
            std::thread::scope(|scope| {
                for _ in 1..if threads == 0 { cores() } else { threads }.min(256) {
                    // If the system has no thread to spare, the others do its share.
                    let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
                }
                work();
            });
        }
        locked(&team.delivery).finish();
    }
}

type Receive<'r> = dyn FnMut(Result<Document, Error>) -> ControlFlow<()> + Send + 'r;

struct Team<'a, 'd, 'r> {
    /// The text, and the number of its next batch.
    source: Mutex<(Cutter<'a>, u64)>,
    delivery: Mutex<Delivery<'d, 'r>>,
    turn_passed: Condvar,
    language: Language,
    options: Options,
}

struct Delivery<'d, 'r> {
    receive: &'d mut Receive<'r>,
    /// The number of the batch to hand on next.
    turn: u64,
    is_over: bool,
    /// The bytes that aliases have added so far.
    repeated: u64,
    has_delivered: bool,
    /// The first piece that was not blank and yet had no content.
    comments: Option<Original>,
}

/// What became of a piece.
enum Converted {
    Document(Document),
    NoContent(Original),
    Faulty(Error),
}

impl<'d, 'r> Team<'_, 'd, 'r> {
    /// Takes one batch from reading to delivery, and says whether there may be more.
    fn take_batch(&self) -> bool {
        let _guard = EndOnPanic(self);
        let (Batch { pieces, failure }, number) = {
            let (cutter, next) = &mut *locked(&self.source);
            // After a pause the next read may never return, so it has to be known to be wanted.
            if cutter.has_ended || (cutter.has_paused && self.await_turn(*next).is_over) {
                return false;
            }
            *next += 1;
            (cutter.next_batch(), *next - 1)
        };
        // The batch starts with the whole allowance. What earlier ones used is added when its turn comes.
        let mut allowance = self.options.alias_limit;
        let convert = |piece| {
            let before = allowance;
            (self.convert(piece, &mut allowance), before - allowance)
        };
        let converted: Vec<_> = pieces.into_iter().map(convert).collect();

        let mut delivery = self.await_turn(number);
        let failure = failure.map(|error| (Converted::Faulty(error), 0));
        for (converted, repeated) in converted.into_iter().chain(failure) {
            if !delivery.is_over {
                delivery.is_over = delivery.hand_on(converted, repeated, self.options.alias_limit).is_break();
            }
        }
        delivery.turn += 1;
        self.turn_passed.notify_all();
        !delivery.is_over
    }

    fn await_turn(&self, number: u64) -> MutexGuard<'_, Delivery<'d, 'r>> {
        let waiting = |delivery: &mut Delivery| delivery.turn < number && !delivery.is_over;
        self.turn_passed.wait_while(locked(&self.delivery), waiting).unwrap_or_else(PoisonError::into_inner)
    }

    fn convert(&self, Piece { bytes, lines_before, bytes_before }: Piece, allowance: &mut u64) -> Converted {
        let original = match utf8(bytes) {
            Ok(text) => Original::new(text, lines_before, bytes_before),
            Err(error) => return Converted::Faulty(error.shifted(lines_before, bytes_before)),
        };
        let length = original.text.len();
        let output =
            Rewritten { json: String::with_capacity(length), origins: Vec::with_capacity(length / 8) };
        let mut conversion =
            Conversion { output, options: Options { alias_limit: *allowance, ..self.options } };
        let outcome = (self.language.convert)(&original, &mut conversion);
        *allowance = conversion.options.alias_limit;
        match outcome {
            Err(fault) => Converted::Faulty(fault.into_error(&original, &self.options)),
            Ok(()) if conversion.output.json.is_empty() => Converted::NoContent(original),
            Ok(()) => {
                conversion.punctuate('\n');
                Converted::Document(Document::converted(original, conversion.output))
            }
        }
    }
}

impl Delivery<'_, '_> {
    fn hand_on(&mut self, converted: Converted, repeated: u64, limit: u64) -> ControlFlow<()> {
        self.repeated = self.repeated.saturating_add(repeated);
        let document = match converted {
            _ if self.repeated > limit => Err(Error::AliasExpansion { limit }),
            Converted::Document(document) => Ok(document),
            Converted::Faulty(error) => Err(error),
            Converted::NoContent(original) => {
                if self.comments.is_none() && !original.text.trim().is_empty() {
                    self.comments = Some(original);
                }
                return Continue(());
            }
        };
        let is_last = matches!(document, Err(Error::AliasExpansion { .. }));
        self.has_delivered = true;
        (self.receive)(document)?;
        if is_last { Break(()) } else { Continue(()) }
    }

    /// A file of only comments is `null`. One with nothing in it is more likely a failed download.
    fn finish(&mut self) {
        if self.has_delivered {
            return;
        }
        let null = Rewritten { json: "null\n".to_owned(), origins: vec![(0, 0)] };
        let _ = (self.receive)(self.comments.take().map(|text| Document::converted(text, null)).ok_or_else(
            || {
                let message = "the input is empty: there is no document to check".to_owned();
                Error::Malformed { at: Position::START, message }
            },
        ));
    }
}

/// Keeps the other threads from waiting for the turn of one that has panicked.
struct EndOnPanic<'t, 'a, 'd, 'r>(&'t Team<'a, 'd, 'r>);

impl Drop for EndOnPanic<'_, '_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            locked(&self.0.delivery).is_over = true;
            self.0.turn_passed.notify_all();
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
