//! A regular pattern as a deterministic automaton, whose states are made as subjects reach them.
//!
//! `regex-automata` builds it. The walk is ours, because a search of that crate takes longer to set up
//! than a short subject takes to read.

use regex_automata::Anchored;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::look::Look;
use regex_automata::util::start;

/// The most bytes of the nondeterministic automaton, and of one thread's states.
const MAX_BYTES: usize = 512 << 10;

/// What the threads share.
pub(crate) struct LazyDfa(DFA);

/// The automaton with one thread's states.
pub(crate) struct Walker {
    dfa: DFA,
    cache: Cache,
    start: LazyStateID,
}

impl LazyDfa {
    /// `source` is in the syntax of the `regex` crate. It has none if it is too large, or looks at
    /// anything but characters and the two ends of the subject.
    pub(crate) fn new(source: &str) -> Option<Self> {
        let config =
            thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_BYTES));
        let nfa = NFA::compiler().configure(config).build(source).ok()?;
        nfa.look_set_any().remove(Look::Start).remove(Look::End).is_empty().then_some(())?;
        // Once its cache is full it gives up, and so never forgets the start.
        let config = DFA::config().cache_capacity(MAX_BYTES).minimum_cache_clear_count(Some(0));
        DFA::builder().configure(config).build_from_nfa(nfa).ok().map(Self)
    }

    pub(crate) fn walker(&self) -> Option<Walker> {
        let (dfa, mut cache) = (self.0.clone(), self.0.create_cache());
        let start = dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::No)).ok()?;
        Some(Walker { dfa, cache, start })
    }
}

impl Walker {
    /// Whether the pattern matches somewhere in the UTF-8 `text`, unless that takes too many states.
    #[inline]
    pub(crate) fn is_match(&mut self, text: &[u8]) -> Option<bool> {
        let mut state = self.start;
        for &byte in text {
            // A state has a tag if it is dead, or if a match ended just before the last byte.
            if state.is_tagged() {
                return Some(state.is_match());
            }
            state = self.dfa.next_state(&mut self.cache, state, byte).ok()?;
        }
        Some(state.is_match() || self.dfa.next_eoi_state(&mut self.cache, state).ok()?.is_match())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every word of up to `len` of the `letters`.
    fn words(letters: &[&str], len: usize) -> Vec<String> {
        let shorter = if len == 0 { Vec::new() } else { words(letters, len - 1) };
        let longer =
            shorter.iter().flat_map(|word| letters.iter().map(move |letter| format!("{word}{letter}")));
        longer.chain([String::new()]).collect()
    }

    #[test]
    fn a_walk_agrees_with_the_backtracking_engine() {
        let subjects = words(&["a", "b", "é", "\n"], 4);
        let patterns = [
            "",
            "^$",
            "$^",
            "a",
            "^a|b$",
            "^(a|é)*b?$",
            "é{2}",
            "[^a]b",
            "^.$",
            "a*",
            "(^|b)a(é|$)",
            "[a&&b]",
        ];
        for source in patterns {
            let (mut walker, regex) =
                (LazyDfa::new(source).unwrap().walker().unwrap(), fancy_regex::Regex::new(source).unwrap());
            for subject in &subjects {
                assert_eq!(
                    walker.is_match(subject.as_bytes()),
                    regex.is_match(subject).ok(),
                    "{source:?} on {subject:?}"
                );
            }
        }
    }

    #[test]
    fn too_many_states_give_no_answer_and_spoil_none() {
        let mut walker = LazyDfa::new("a[ab]{20}$").unwrap().walker().unwrap();
        let answers: Vec<_> = (0..1_000_u64)
            .map(|seed| {
                format!("{:064b}", seed.wrapping_mul(0x9E37_79B9_7F4A_7C15))
                    .replace('0', "a")
                    .replace('1', "b")
            })
            .map(|subject| {
                walker.is_match(subject.as_bytes()).map(|answer| answer == (&subject[43..44] == "a"))
            })
            .collect();
        assert!(answers.contains(&Some(true)) && answers.contains(&None) && !answers.contains(&Some(false)));
    }

    #[test]
    fn other_assertions_are_left_to_the_backtracking_engine() {
        for source in [r"(?-u:\B)", r"\ba", "(?m)^a", "a(?=b)"] {
            assert!(LazyDfa::new(source).is_none(), "{source}");
        }
    }
}
