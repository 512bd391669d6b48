//! Which value to explain, once a token has rejected the document.
//!
//! That token is often not the mistake: in a union with its tag last, the tag only ends the branches that
//! were never meant. So the *subject* of the explanation is the outermost small container around the token,
//! with all of it in view. Finding that takes a look ahead, to where each open container closes.

use std::ops::Range;

use roca_json_model::product::Layout;
use roca_json_model::skim;
use roca_json_model::syntax::Cause;
use roca_json_model::token::End;
use roca_json_model::tree::Tree;

use crate::run::{Run, SMALL, Spot, View};
use crate::scan::{Framing, RECORD_SEPARATOR, byte_set};

/// A small container or a scalar.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Small {
    /// How many containers are around it.
    pub(super) depth: usize,
    pub(super) range: Range<u64>,
}

pub(super) enum Subject {
    /// `part` is the least of the `whole` that shows this one fault: the token's own value, or else the outermost
    /// container around that which is a constant, or has a choice of ways to be valid.
    Small { whole: Small, part: Small },
    /// The token's own value, which is large, as is every container around it.
    Large,
    /// The input or its line ends in a small container, or that is no JSON: the mistake to report is that.
    Unfinished,
}

/// Follows the nesting of JSON text by its bytes, and checks nothing.
#[derive(Default)]
pub(super) struct Nesting {
    pub(super) depth: usize,
    is_in_string: bool,
    is_escaped: bool,
}

/// The search for a subject. It can wait for more input and then go on.
#[derive(Default)]
pub(super) struct Lookahead {
    search: Option<Search>,
    /// The opening bracket of the last container that was found to be large before the run had seen so.
    pub(super) large_start: Option<u64>,
}

struct Search {
    /// The offset of the token, and that of the next byte to look at.
    token: u64,
    next: u64,
    nesting: Nesting,
    /// The depth of the innermost container that was open at the token and has not closed since.
    open: usize,
    /// The subject so far.
    whole: Option<Small>,
    part: Option<Small>,
}

impl Nesting {
    /// Takes the next byte, and says whether it stands outside all strings.
    #[inline(always)]
    pub(super) fn take(&mut self, byte: u8) -> bool {
        if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            return false;
        }
        match byte {
            b'"' => self.is_in_string = true,
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        true
    }

    /// The position of the byte of `text` that closes the container at `depth`, or of a newline if that ends it too.
    fn find_end(&mut self, text: &[u8], depth: usize, ends_at_newline: bool) -> Option<usize> {
        let mut at = 0;
        while at < text.len() {
            // Most bytes change nothing, and a loop that only looks for the others is several times quicker.
            if !self.is_escaped {
                if self.is_in_string {
                    at = skim::plain_end(text, at);
                }
                at += text[at..].iter().position(|&byte| MATTERS[usize::from(byte)])?;
            }
            if (self.take(text[at]) && self.depth < depth) || (text[at] == b'\n' && ends_at_newline) {
                return Some(at);
            }
            at += 1;
        }
        None
    }
}

/// The bytes that [`Nesting::find_end`] has to look at.
const MATTERS: [bool; 256] = byte_set(b"\"\\{}[]\n");

/// The next length, past `seen`, at which a container of a sequence is checked for syntax. Otherwise each record
/// that lacks its closing bracket would seem to be a large one that holds all the later records.
fn next_pause(seen: u64) -> u64 {
    [SMALL >> 8, SMALL >> 4].into_iter().find(|&pause| pause > seen).unwrap_or(SMALL)
}

/// Whether no JSON starts with `text`.
fn is_broken(text: &[u8]) -> bool {
    // A cut after one of these goes through no number, word or character.
    let cut = memchr::memrchr3(b',', b'\n', RECORD_SEPARATOR, text).map_or(0, |last| last + 1);
    Tree::parse(&text[..cut]).is_err_and(|error| !matches!(error.cause, Cause::Truncated | Cause::Empty))
}

impl Lookahead {
    /// Whether the token at `offset` has been rejected, and its report waits for more input.
    pub(super) fn is_waiting_at(&self, offset: u64) -> bool {
        self.search.as_ref().is_some_and(|search| search.token == offset)
    }

    /// The subject for the token at which `run` stands, unless it takes more input to tell.
    pub(super) fn subject(&mut self, run: &Run, input: &View<'_>, spot: Spot) -> Option<Subject> {
        let (token, innermost) = (run.offset(), run.depth() + usize::from(spot == Spot::Open));
        let start_of = |depth| if depth > run.depth() { token } else { run.opened(depth).start };
        // No subject reaches beyond its document, and a container around a large one is large too.
        let outermost = run.documents_depth().map_or(1, |depth| depth + 1);
        let may_be_small = |depth, large_start| depth >= outermost && Some(start_of(depth)) > large_start;

        self.search.take_if(|search| search.token != token);
        let scalar = if let Spot::Scalar { end } = spot {
            Some(Small { depth: innermost, range: token..end })
        } else {
            None
        };
        let search = self.search.get_or_insert_with(|| Search {
            token,
            next: if spot == Spot::Close { token } else { run.end_of(spot) },
            nesting: Nesting { depth: innermost, ..Nesting::default() },
            open: innermost,
            whole: scalar.clone(),
            part: scalar,
        });
        let ends_at_newline = run.mode().framing == Framing::Lines;
        let is_sequence = run.mode().framing == Framing::Sequence;
        while may_be_small(search.open, self.large_start) {
            let start = start_of(search.open);
            let pause = start + if is_sequence { next_pause(search.next - start) } else { SMALL };
            let text = input.slice(search.next..pause.clamp(search.next, input.limit()));
            let stop = search.nesting.find_end(text, search.open, ends_at_newline);
            search.next += stop.map_or(text.len(), |at| at + 1) as u64;
            match stop.map(|at| text[at]) {
                Some(b'\n') => return Some(Subject::Unfinished),
                Some(_) => {
                    search.whole = Some(Small { depth: search.open - 1, range: start..search.next });
                    let is_indivisible = |layout: &Layout| layout.has_choices || layout.is_constant;
                    if search.part.is_none() || is_indivisible(run.opened(search.open).layout) {
                        search.part.clone_from(&search.whole);
                    }
                    search.open -= 1;
                }
                None if search.next < pause => {
                    return (input.end == End::Final).then_some(Subject::Unfinished);
                }
                None if is_sequence && is_broken(input.slice(start..pause)) => {
                    return Some(Subject::Unfinished);
                }
                None if search.next >= start + SMALL => self.large_start = Some(start),
                None => {}
            }
        }
        Some(
            search
                .whole
                .clone()
                .zip(search.part.clone())
                .map_or(Subject::Large, |(whole, part)| Subject::Small { whole, part }),
        )
    }
}
