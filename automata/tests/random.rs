//! Properties that must hold for every ROCA, checked on seeded random ones.

use roca_automata::{
    BehaviourGraph, Caching, CounterOp, Counting, Roca, RocaTeacher, StateId, Vca, learn_dfa, learn_roca,
    learn_roca_with_table, learn_vca,
};

const OPS: [CounterOp; 3] = [CounterOp::Decrement, CounterOp::Keep, CounterOp::Increment];

fn targets(count: u64) -> impl Iterator<Item = Roca<u8>> {
    (0..count).map(|seed| Roca::random((0..=(seed % 3) as u8).collect(), 1 + (seed / 3 % 5) as usize, seed))
}

/// All words up to the length at which there are a thousand of them, or up to length 60.
fn words<S: Clone>(alphabet: &[S]) -> Vec<Vec<S>> {
    let mut words = vec![Vec::new()];
    let mut position = 0;
    while words.len() < 1_000 && words[position].len() < 60 {
        let word = words[position].clone();
        words.extend(alphabet.iter().map(|symbol| [&word[..], std::slice::from_ref(symbol)].concat()));
        position += 1;
    }
    words
}

fn teacher(target: &Roca<u8>) -> RocaTeacher<u8> {
    RocaTeacher::new(target.clone()).with_counter_bound(60)
}

#[test]
fn both_roca_learners_find_the_target_language() {
    let mut with_counter = 0;
    for target in targets(300) {
        for learn in [learn_roca, learn_roca_with_table] {
            let learned = learn(&mut teacher(&target), target.alphabet().to_vec(), 1_000_000).unwrap();
            let words = words(target.alphabet());
            assert!(words.iter().all(|word| learned.accepts(word) == target.accepts(word)), "{target:?}");
            with_counter +=
                usize::from(words.iter().any(|word| learned.run(word).is_some_and(|end| end.1 > 0)));
        }
    }
    assert!(with_counter > 100, "only {with_counter} automata needed their counter");
}

#[test]
fn a_cache_changes_the_number_of_queries_and_not_the_result() {
    let (mut plain_queries, mut cached_queries) = (0, 0);
    for target in targets(45) {
        let alphabet = target.alphabet().to_vec();
        let mut plain = Counting::new(teacher(&target));
        let mut cached = Caching::new(Counting::new(teacher(&target)));
        assert_eq!(
            learn_roca_with_table(&mut plain, alphabet.clone(), u64::MAX).unwrap().to_dot(),
            learn_roca_with_table(&mut cached, alphabet, u64::MAX).unwrap().to_dot(),
        );
        plain_queries += plain.counts().membership;
        cached_queries += cached.into_inner().counts().membership;
    }
    assert!(cached_queries < plain_queries);
}

#[test]
fn a_behaviour_graph_accepts_the_words_within_its_limit_on_their_levels() {
    for (target, limit) in targets(150).zip((0..4).cycle()) {
        let graph = BehaviourGraph::of(&target, limit);
        for word in words(target.alphabet()) {
            let counters = Vec::from_iter((0..=word.len()).map(|end| target.run(&word[..end]).unwrap().1));
            let expected = target.accepts(&word) && counters.iter().all(|&counter| counter <= limit);
            assert_eq!(graph.dfa().accepts(&word), expected);
            let end = word.iter().try_fold(graph.dfa().initial(), |state, a| graph.dfa().successor(state, a));
            assert!(end.is_none_or(|state| graph.level(state) == counters[word.len()]));
        }
    }
}

#[test]
fn a_roca_and_its_vca_have_isomorphic_behaviour_graphs() {
    for (roca, limit) in targets(600).zip((0..7).cycle()) {
        let (ours, theirs) = (BehaviourGraph::of(&roca, limit), roca.to_vca().behaviour_graph(limit));
        // Both are numbered breadth first, so the only possible isomorphism is the identity.
        assert_eq!(ours.dfa().state_count(), theirs.dfa().state_count());
        for state in (0..ours.dfa().state_count()).map(StateId::new) {
            assert_eq!(ours.level(state), theirs.level(state));
            assert_eq!(ours.dfa().is_final(state), theirs.dfa().is_final(state));
            for (&symbol, op) in roca.alphabet().iter().flat_map(|symbol| OPS.map(|op| (symbol, op))) {
                let has_op = |&target: &StateId| op.apply(ours.level(state)) == Some(ours.level(target));
                let target = ours.dfa().successor(state, &symbol).filter(has_op);
                assert_eq!(target, theirs.dfa().successor(state, &(symbol, op)));
            }
        }
    }
}

#[test]
fn l_star_finds_the_minimal_dfa() {
    for roca in targets(150) {
        let mut target = roca.to_vca().behaviour_graph(3).into_dfa();
        let learned = learn_dfa(&mut target, Vec::new(), 1_000_000).unwrap();
        assert_eq!(learned.state_count(), target.state_count());
        assert_eq!(learned.shortest_difference(&target), None);
    }
}

#[test]
fn the_vca_learner_finds_the_target_language() {
    let mut highest_threshold = 0;
    for roca in targets(90) {
        let mut target = roca.to_vca();
        let alphabet = target.as_roca().alphabet().iter().map(|&symbol| (symbol, symbol.1)).collect();
        let learned = learn_vca(&mut target, alphabet, 10_000_000).unwrap();
        let [ours, theirs] = [&learned, &target].map(|vca| vca.behaviour_graph(25).into_dfa());
        assert_eq!(ours.shortest_difference(&theirs), None);
        let words = words(target.as_roca().alphabet());
        assert!(words.iter().all(|word| learned.accepts(word) == target.accepts(word)));
        highest_threshold = highest_threshold.max(learned.threshold());
    }
    assert!(highest_threshold > 2);
}

#[test]
fn only_a_roca_whose_symbols_fix_the_counter_operation_is_a_vca() {
    let roca = Roca::random(vec![0_u8], 5, 0);
    assert!(Vca::from_roca(roca.to_vca().as_roca().clone()).is_some());
    assert!(Vca::from_roca(roca).is_none());
}
