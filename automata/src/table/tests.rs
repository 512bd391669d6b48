//! The tables that the paper prints, cell for cell.

use super::resolve::{BottomInconsistency, SigmaInconsistency};
use super::*;
use crate::CounterOp::{Decrement, Increment, Keep};
use crate::Guard::{NonZero, Zero};
use crate::learner::GraphLearner;
use crate::periodic::PeriodicDescription;
use crate::{Answer, Roca, RocaTeacher, StateId};

type Example<'t> = Oracle<'t, RocaTeacher<char>>;

/// A teacher for the ROCA of Example 1.
fn teacher() -> RocaTeacher<char> {
    let [q0, q1, q2] = [0, 1, 2].map(StateId::new);
    let mut roca = Roca::new(vec!['a', 'b'], 3, q0);
    roca.set_final(q1, true);
    roca.set_final(q2, true);
    for (state, guard, on_a, on_b) in [
        (q0, Zero, (q0, Increment), (q2, Keep)),
        (q0, NonZero, (q0, Increment), (q1, Keep)),
        (q1, Zero, (q2, Keep), (q2, Keep)),
        (q1, NonZero, (q1, Decrement), (q1, Keep)),
        (q2, Zero, (q2, Keep), (q2, Keep)),
        (q2, NonZero, (q2, Keep), (q2, Keep)),
    ] {
        roca.set_transition(state, guard, &'a', Some(on_a));
        roca.set_transition(state, guard, &'b', Some(on_b));
    }
    RocaTeacher::new(roca)
}

fn letters(word: &str) -> Vec<Letter> {
    word.bytes().map(|byte| usize::from(byte - b'a')).collect()
}

fn text(word: &[Letter]) -> String {
    word.iter().map(|&letter| ['a', 'b'][letter]).collect()
}

impl ObservationTable {
    fn with(limit: usize, representatives: &[&str], s: &str, s_hat: &str, oracle: &mut Example) -> Self {
        let mut table = Self::new();
        table.limit = limit;
        for word in representatives {
            table.add_prefixes(&letters(word), 2);
        }
        table.add_to_s(&letters(s));
        table.add_to_s_hat(&letters(s_hat));
        table.fill(oracle).unwrap();
        table
    }

    fn row(&self, word: &str) -> RowId {
        self.rows.iter().position(|row| row.word == letters(word)).unwrap()
    }

    fn column(&self, word: &str) -> ColumnId {
        self.column_ids[&letters(word)]
    }

    fn approx_of(&self, word: &str) -> Vec<String> {
        let mut words: Vec<_> =
            self.approx.approx(self.row(word)).map(|v| text(&self.rows[v].word)).collect();
        words.sort();
        words
    }

    /// A row's cells in the columns of S, as the paper prints them.
    fn printed(&self, word: &str) -> String {
        let cells = self.approx.cells(self.row(word));
        let cell = |s: &ColumnId| {
            let counter = cells.counter(*s).map_or("⊥".into(), |value| value.to_string());
            format!("{},{counter}", u8::from(cells.accepted.contains(s)))
        };
        self.separators.iter().map(cell).collect::<Vec<_>>().join(" ")
    }

    fn s_and_s_hat(&self) -> (Vec<String>, Vec<String>) {
        let s = self.separators.iter().map(|&s| text(&self.columns[s].word));
        let rest = self.columns.iter().filter(|column| !column.in_s).map(|column| text(&column.word));
        (s.collect(), rest.collect())
    }

    fn resolve_bottom(&mut self, u: &str, v: &str, s: &str, oracle: &mut Example) {
        let (u, v, s) = (self.row(u), self.row(v), self.column(s));
        assert!(self.approx.approx(u).any(|row| row == v));
        assert!(self.approx.cells(u).counter(s).is_some() && self.approx.cells(v).counter(s).is_none());
        self.resolve_bottom_inconsistency(BottomInconsistency { u, v, s }, oracle).unwrap();
        self.fill(oracle).unwrap();
    }
}

#[test]
fn approximation_sets_treat_bottom_as_a_wildcard() {
    let mut teacher = teacher();
    let oracle = &mut Oracle::new(&mut teacher, vec!['a', 'b'], u64::MAX);
    let table = ObservationTable::with(1, &["aba", "aa"], "", "ba", oracle);
    assert_eq!(["", "a", "aba", "aa", "abb"].map(|u| table.printed(u)), ["0,0", "0,1", "1,0", "0,⊥", "0,1"]);
    assert_eq!(table.approx_of(""), ["", "aa", "aaa", "aab"]);
    assert_eq!(table.approx_of("aa"), ["", "a", "aa", "aaa", "aab", "ab", "abb"]);
    assert_eq!(table.find_openness(), None);
    assert!(table.find_bottom_inconsistency().is_some());
}

#[test]
fn the_table_on_which_plain_l_star_loops_is_closed_and_becomes_consistent() {
    let mut teacher = teacher();
    let oracle = &mut Oracle::new(&mut teacher, vec!['a', 'b'], 1_000);
    // L* would promote abb, then abbb, and so on: each promotion moves the ⊥ one row further.
    for (last, next) in [("ab", "abb"), ("abb", "abbb"), ("abbb", "abbbb")] {
        let mut table = ObservationTable::with(1, &["aba", last], "", "", oracle);
        assert_eq!([table.printed(last), table.printed(next)], ["0,1", "0,⊥"]);
        assert_eq!(table.find_openness(), None);
        let graph = table.hypothesis(oracle).unwrap();
        assert_eq!(oracle.partial_equivalence(graph.dfa(), 1), Ok(None));
    }
}

#[test]
fn the_complete_example_step_by_step() {
    let mut teacher = teacher();
    let oracle = &mut Oracle::new(&mut teacher, vec!['a', 'b'], u64::MAX);
    let mut table = ObservationTable::with(0, &[], "", "", oracle);
    assert_eq!(["", "a", "b"].map(|u| table.printed(u)), ["0,0", "0,⊥", "1,0"]);
    assert_eq!(table.find_openness(), Some(table.row("b")));
    table.resolve_openness(table.row("b"));
    table.fill(oracle).unwrap();

    // u is a proper prefix of u′ and vs″ is not in L_ℓ.
    table.resolve_bottom("", "a", "", oracle);
    assert_eq!(["", "a", "b"].map(|u| table.printed(u)), ["0,0 1,0", "0,⊥ 0,⊥", "1,0 1,0"]);
    assert_eq!(table.find_openness(), Some(table.row("a")));
    let graph = table.hypothesis(oracle).unwrap();
    assert_eq!(table.approx_of("a"), ["a", "aa", "ab"]);
    assert_eq!(oracle.partial_equivalence(graph.dfa(), 0), Ok(None));
    assert_eq!(PeriodicDescription::find_all(&graph).count(), 0);

    table.refine(oracle, &letters("aabaa"), 2).unwrap();
    table.fill(oracle).unwrap();
    assert_eq!(
        ["a", "aa", "aab", "ab"].map(|u| table.printed(u)),
        ["0,1 0,⊥", "0,2 0,2", "0,2 0,⊥", "0,⊥ 0,⊥"]
    );

    // u is a proper prefix of u′ and vs″ is in L_ℓ.
    table.resolve_bottom("aa", "aab", "b", oracle);
    assert_eq!(table.s_and_s_hat().1, ["a", "aa", "baa"]);
    assert_eq!(["a", "aab", "ab"].map(|u| table.printed(u)), ["0,1 0,1", "0,2 0,2", "0,1 0,1"]);

    for (u, v, s) in [("a", "aaba", ""), ("aa", "aab", "a")] {
        assert!(table.approx_of(u).contains(&v.into()));
        assert!(!table.approx_of(&format!("{u}a")).contains(&format!("{v}a")));
        table.resolve_sigma_inconsistency(SigmaInconsistency { a: 0, s: table.column(s) });
        table.fill(oracle).unwrap();
    }
    assert_eq!(table.printed("a"), "0,1 0,1 0,2 0,⊥");
    assert_eq!(table.printed("aab"), "0,2 0,2 0,1 1,0");

    table.resolve_bottom("a", "aaa", "", oracle);
    let graph = table.hypothesis(oracle).unwrap();
    assert_eq!(table.approx_of("aaba"), ["aaba", "aabab", "ab"]);
    assert_eq!(table.approx_of("aaa"), ["aaa", "aaaa", "aaab"]);
    // The paper's seven states include the bin.
    assert_eq!(graph.dfa().state_count(), 6);
    assert_eq!(oracle.partial_equivalence(graph.dfa(), 2), Ok(None));

    let roca = PeriodicDescription::find_all(&graph).next().unwrap().to_roca();
    assert_eq!(roca.state_count(), 4);
    assert_eq!(teacher.equivalence(&roca), Answer::Equivalent);
}

#[test]
fn a_witness_whose_row_is_a_prefix_of_u_moves_its_column_into_s() {
    let mut teacher = teacher();
    let oracle = &mut Oracle::new(&mut teacher, vec!['a', 'b'], u64::MAX);
    let mut table = ObservationTable::with(1, &["a"], "", "ba", oracle);
    table.resolve_bottom("a", "aa", "", oracle);
    assert_eq!(table.s_and_s_hat(), (vec!["".into(), "a".into(), "ba".into()], vec![]));
    assert!(!table.approx_of("a").contains(&"aa".into()));
}
