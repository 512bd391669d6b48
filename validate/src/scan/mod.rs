//! The vector pass: from a window of bytes to a *tape*, the list of the bytes that matter to the grammar.
//! Each entry of the tape is a *mark*: the byte, and its position in the window.
//!
//! A window always begins between two tokens, so nothing carries over from the one before. The pass
//! reports no errors. It only puts on the tape every byte that the run has to look at: brackets and
//! punctuation, both quotes of a string, the first byte of any other token, and inside strings each
//! escape and control character. Whatever is cut off, or lies past a fault in the UTF-8, is left off
//! the tape, so the run stops there and asks the reference tokeniser.

#![allow(unsafe_code, reason = "the vector code")]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod block;
mod lanes;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
mod utf8;

use std::sync::OnceLock;

pub(crate) use lanes::{LaneWork, Lanes, WIDTH, Words};

/// The most bytes scanned at once. Only an array that fits can be sketched, so it is about as many as a `u16` allows.
pub(crate) const MAX_WINDOW: usize = 60 << 10;

/// The length of an array that any `u16` can index, plus up to 512, with no bounds check.
pub(crate) const REACH: usize = (1 << 16) + 512;

/// How many bytes before a window may be looked at.
pub(crate) const LEAD: usize = 64;

/// A window's bytes, with whatever comes before and after them.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a>(pub(crate) &'a [u8; LEAD + REACH]);

/// What ends the tape. No token that the run accepts starts with it.
const END: u8 = 0;

/// The marked bytes of one window.
pub(crate) struct Tape {
    pub(crate) marks: Box<Marks>,
    /// The index past that of the last mark.
    pub(crate) end: usize,
    /// The blocks that have a byte outside ASCII, or follow one.
    beyond_ascii: utf8::BlockSet,
}

/// The two lists are one allocation, so that one register reaches both.
pub(crate) struct Marks {
    /// Each marked byte, and then [`END`]s.
    pub(crate) bytes: [u8; REACH],
    /// Where each stands in the window, and then where the tape stops.
    pub(crate) positions: [u16; REACH],
    /// Scratch space for the check of UTF-8.
    gathered: [u8; MAX_WINDOW + 64],
}

/// What the scanner has counted on its way, so that finding a line and column need not read the same bytes again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Census {
    /// How many of the window's first bytes it is about.
    pub(crate) bytes: usize,
    pub(crate) newlines: u64,
    /// It may be false although they are.
    pub(crate) is_ascii: bool,
}

/// What parts the outermost values of an input. The scanner marks a newline between tokens only for `Lines`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Framing {
    /// There is just one.
    #[default]
    Single,
    /// A newline, as in JSON Lines.
    Lines,
    /// Nothing, white space or a [`RECORD_SEPARATOR`].
    Sequence,
}

/// What RFC 7464 puts before each value of a sequence.
pub(crate) const RECORD_SEPARATOR: u8 = 0x1E;

/// One way to make the pass. They all give the same tape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Scanner(InstructionSet);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
    Neon,
    Portable,
}

impl<'a> Window<'a> {
    /// Its bytes from the first on.
    #[inline(always)]
    pub(crate) fn bytes(self) -> &'a [u8; REACH] {
        self.at(0)
    }

    /// The bytes from `position` on.
    #[inline(always)]
    pub(crate) fn at<const N: usize>(self, position: usize) -> &'a [u8; N] {
        self.0[LEAD + position..].first_chunk().expect("a window has bytes to spare")
    }

    /// The bytes that end before `position`.
    #[inline(always)]
    pub(crate) fn before<const N: usize>(self, position: usize) -> &'a [u8; N] {
        self.0[..LEAD + position].last_chunk().expect("a window has bytes to spare")
    }
}

impl Census {
    /// For a window of this length. The next window starts with the token that this one cuts, so the end is left out.
    const fn bytes_of(len: usize) -> usize {
        len.saturating_sub(256) / 512 * 512
    }
}

impl Tape {
    /// The index of the first mark, so that a reader can always stand just before one.
    pub(crate) const FIRST: usize = 1;

    pub(crate) fn new() -> Self {
        // Zeroed by the allocator, so that pages which are never used cost nothing.
        // SAFETY: it holds only integers, for which zero is valid.
        let marks = unsafe { Box::new_zeroed().assume_init() };
        Self { marks, end: Self::FIRST, beyond_ascii: Default::default() }
    }

    /// What the readers rely on: the marks are bytes of `text` in rising order, and the tape stops within it.
    fn is_true_to(&self, text: &[u8]) -> bool {
        let Marks { bytes, positions, .. } = &*self.marks;
        let is_in_order = |mark: usize| positions[mark] < positions[mark + 1];
        let is_true = |mark: usize| text.get(usize::from(positions[mark])) == Some(&bytes[mark]);
        (Self::FIRST..self.end).all(|mark| is_in_order(mark) && is_true(mark))
            && usize::from(positions[self.end]) <= text.len()
    }
}

impl Scanner {
    /// The fastest that this processor runs, unless `ROCA_JSON_SCANNER` names another that it does.
    pub(crate) fn best() -> Self {
        static BEST: OnceLock<Scanner> = OnceLock::new();
        *BEST.get_or_init(|| {
            let wanted = std::env::var("ROCA_JSON_SCANNER").unwrap_or_default();
            let named =
                Self::available().find(|scanner| format!("{:?}", scanner.0).eq_ignore_ascii_case(&wanted));
            named.or(Self::available().next()).unwrap_or(Self(InstructionSet::Portable))
        })
    }

    /// Those that this processor runs, fastest first. No `Scanner` is made anywhere else.
    fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, avx512::is_available()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, avx2::is_available()),
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            (InstructionSet::Neon, true),
            (InstructionSet::Portable, true),
        ];
        sets.into_iter().filter(|&(_, available)| available).map(|(set, _)| Self(set))
    }

    /// Runs `work` with this scanner's instructions.
    pub(crate) fn perform<W: LaneWork>(self, work: W) -> W::Output {
        match self.0 {
            // SAFETY: `available` saw that the processor has the features that the function enables.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 | InstructionSet::Avx2 => unsafe { avx2::perform(work) },
            _ => Words.apart(|lanes| work.run(lanes)),
        }
    }

    /// Fills `tape` from the first `len` bytes of `window`. Meanwhile it prefetches as many from the address `ahead`.
    pub(crate) fn scan(
        self,
        window: &[u8; REACH],
        len: usize,
        ahead: Option<usize>,
        framing: Framing,
        tape: &mut Tape,
    ) -> Census {
        let len = len.min(MAX_WINDOW);
        let job = block::Job { window, len, ahead: ahead.unwrap_or(window.as_ptr().addr()) };
        let census = match self.0 {
            // SAFETY: `available` saw that the processor has the features that the function enables.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { avx512::scan(job, framing, tape) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::scan(job, framing, tape) },
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            InstructionSet::Neon => neon::scan(job, framing, tape),
            InstructionSet::Portable => portable::scan(job, framing, tape),
        };
        let (text, positions) = (&window[..len], &mut tape.marks.positions);
        positions[tape.end] = len as u16;
        if text.last().is_some_and(|&byte| !ends_word(byte)) {
            // The last word may go on in the next window.
            tape.end = Tape::FIRST.max(tape.end - 1);
        }
        // No token that can be taken has more than ASCII after the last mark, where a character may be cut.
        let marked = &text[..positions[tape.end - 1].into()];
        // The quicker check does not say where it failed.
        if !census.is_ascii
            && !utf8::is_valid(marked, &tape.beyond_ascii, &mut tape.marks.gathered)
            && let Err(error) = simdutf8::compat::from_utf8(marked)
        {
            let valid = positions[..tape.end].partition_point(|&at| usize::from(at) < error.valid_up_to());
            tape.end = Tape::FIRST.max(valid);
        }
        tape.marks.bytes[tape.end..][..8].fill(END);
        debug_assert!(tape.is_true_to(text));
        census
    }
}

/// Whether a number or literal can end before this byte.
#[inline(always)]
pub(crate) fn ends_word(byte: u8) -> bool {
    const ENDS: [bool; 256] = byte_set(b" \t\n\r{}[],:\"");
    ENDS[usize::from(byte)]
}

/// For each byte, whether it is one of `bytes`.
pub(crate) const fn byte_set(mut bytes: &[u8]) -> [bool; 256] {
    let mut set = [false; 256];
    while let [byte, rest @ ..] = bytes {
        (set[*byte as usize], bytes) = (true, rest);
    }
    set
}
