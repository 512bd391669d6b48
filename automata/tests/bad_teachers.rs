//! A teacher that lies, gives up or knows too hard a language gets an error, never a hang or a panic.

use roca_automata::CounterOp::{Decrement, Increment, Keep};
use roca_automata::Guard::{NonZero, Zero};
use roca_automata::{
    Answer, Dfa, LearnError, Roca, RocaTeacher, StateId, Teacher, Vca, learn_roca, learn_roca_with_table,
    learn_vca,
};

/// Knows the language aⁿ b* cⁿ, and replaces about one answer in `honesty` with noise.
struct Liar {
    truth: RocaTeacher<u8>,
    honesty: u64,
    noise: u64,
}

impl Liar {
    fn new(honesty: u64, seed: u64) -> Self {
        let [up, middle, down] = [0, 1, 2].map(StateId::new);
        let mut roca = Roca::new(b"abc".to_vec(), 3, up);
        for guard in [Zero, NonZero] {
            roca.set_transition(up, guard, &b'a', Some((up, Increment)));
            roca.set_transition(up, guard, &b'b', Some((middle, Keep)));
            roca.set_transition(middle, guard, &b'b', Some((middle, Keep)));
        }
        for state in [up, middle, down] {
            roca.set_final(state, true);
            roca.set_transition(state, NonZero, &b'c', Some((down, Decrement)));
        }
        Self { truth: RocaTeacher::new(roca).with_counter_bound(40), honesty, noise: seed }
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.noise = self.noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.noise >> 33) % bound
    }

    fn lies(&mut self) -> bool {
        self.below(self.honesty) == 0
    }

    fn any_word(&mut self) -> Answer<u8> {
        Answer::Counterexample((0..self.below(8)).map(|_| b'a' + self.below(4) as u8).collect())
    }
}

impl Teacher for Liar {
    type Symbol = u8;

    fn membership(&mut self, word: &[u8]) -> bool {
        self.truth.membership(word) != self.lies()
    }

    fn counter_value(&mut self, word: &[u8]) -> usize {
        if self.lies() {
            [0, 1, 2, usize::MAX][self.below(4) as usize]
        } else {
            self.truth.counter_value(word)
        }
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<u8>, limit: usize) -> Answer<u8> {
        if self.lies() { self.any_word() } else { self.truth.partial_equivalence(hypothesis, limit) }
    }

    fn equivalence(&mut self, hypothesis: &Roca<u8>) -> Answer<u8> {
        if self.lies() { self.any_word() } else { self.truth.equivalence(hypothesis) }
    }
}

impl roca_automata::VcaTeacher for Liar {
    type Symbol = u8;

    fn membership(&mut self, word: &[u8]) -> bool {
        Teacher::membership(self, word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<u8>, limit: usize) -> Answer<u8> {
        Teacher::partial_equivalence(self, hypothesis, limit)
    }

    fn equivalence(&mut self, hypothesis: &Vca<u8>) -> Answer<u8> {
        Teacher::equivalence(self, hypothesis.as_roca())
    }
}

fn learn_as_vca(liar: &mut Liar, alphabet: Vec<u8>, budget: u64) -> Result<Roca<u8>, LearnError> {
    let signs = alphabet.into_iter().zip([Increment, Keep, Decrement]).collect();
    learn_vca(liar, signs, budget).map(|vca| vca.as_roca().clone())
}

#[test]
fn lies_end_in_an_error_or_in_an_automaton_that_the_teacher_accepted() {
    for learn in [learn_roca, learn_roca_with_table, learn_as_vca] {
        let mut errors = 0;
        for seed in 0..1_500 {
            let mut liar = Liar::new([2, 10, 50, 200, 1_000][seed as usize % 5], seed);
            match learn(&mut liar, b"abc".to_vec(), 5_000) {
                Ok(roca) => assert_eq!(liar.truth.equivalence(&roca), Answer::Equivalent),
                Err(_) => errors += 1,
            }
        }
        assert!(errors > 300, "only {errors} runs noticed a lie");
    }
}

#[test]
fn the_budget_is_kept() {
    let mut teacher = roca_automata::Counting::new(Liar::new(u64::MAX, 1).truth);
    let error = learn_roca(&mut teacher, b"abc".to_vec(), 10).unwrap_err();
    assert_eq!((error, teacher.counts().membership), (LearnError::BudgetExhausted(10), 10));
}

/// Rejects every word, and always gives the same answer about hypotheses.
struct Stubborn(Answer<u8>);

impl Teacher for Stubborn {
    type Symbol = u8;

    fn membership(&mut self, _: &[u8]) -> bool {
        false
    }

    fn counter_value(&mut self, _: &[u8]) -> usize {
        unreachable!("the empty language has no prefixes")
    }

    fn partial_equivalence(&mut self, _: &Dfa<u8>, _: usize) -> Answer<u8> {
        Answer::Equivalent
    }

    fn equivalence(&mut self, _: &Roca<u8>) -> Answer<u8> {
        self.0.clone()
    }
}

#[test]
fn giving_up_and_false_counterexamples_are_told_apart() {
    let learn = |answer| learn_roca(&mut Stubborn(answer), vec![0], u64::MAX).unwrap_err();
    assert_eq!(learn(Answer::GiveUp), LearnError::GaveUp);
    assert!(matches!(learn(Answer::Counterexample(vec![0])), LearnError::InconsistentTeacher(_)));
}
