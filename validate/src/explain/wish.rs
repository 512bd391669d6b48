//! A *wish* is a choice of rules, any one of which a value could have satisfied.
//!
//! The same choice gets the same small name each time that it comes up, so its words are made only once.

use roca_json_model::graph::RuleId;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many pairs are kept from one value to the next.
const KEPT: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wish {
    Rule(RuleId),
    /// Any constant that the union of this rule allows for its tag.
    Tag(RuleId),
    /// Either of the pair with this number.
    Either(u32),
}

#[derive(Default)]
pub(super) struct Wishes {
    pairs: Vec<(Wish, Wish)>,
    numbers: FxHashMap<(Wish, Wish), u32>,
}

impl Wishes {
    pub(super) fn is_full(&self) -> bool {
        self.pairs.len() > KEPT
    }

    pub(super) fn either(&mut self, first: Wish, second: Wish) -> Wish {
        Wish::Either(*self.numbers.entry((first, second)).or_insert_with(|| {
            self.pairs.push((first, second));
            self.pairs.len() as u32 - 1
        }))
    }

    /// The rules of `wish` in order, each once, and whether each stands for its union's tag.
    pub(super) fn rules(&self, wish: Wish) -> Vec<(RuleId, bool)> {
        let (mut rules, mut waiting, mut seen) = (Vec::new(), vec![wish], FxHashSet::default());
        while let Some(wish) = waiting.pop() {
            match wish {
                _ if !seen.insert(wish) => {}
                Wish::Rule(rule) => rules.push((rule, false)),
                Wish::Tag(rule) => rules.push((rule, true)),
                Wish::Either(number) => {
                    let (first, second) = self.pairs[number as usize];
                    waiting.extend([second, first]);
                }
            }
        }
        rules
    }
}
