//! Breadth-first search for a shortest word, which is how every product of two automata is explored.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::alphabet::Letter;

/// The first word, by length and then by letter, that leads from `start` to a goal. The empty word
/// counts. `step` returns `None` where the search should not go on.
pub(crate) fn shortest_word<N: Copy + Eq + Hash>(
    start: N,
    letter_count: usize,
    mut step: impl FnMut(N, Letter) -> Option<N>,
    mut is_goal: impl FnMut(N) -> bool,
) -> Option<Vec<Letter>> {
    if is_goal(start) {
        return Some(Vec::new());
    }
    // Each node with the position of its parent and the letter between them.
    let mut queue = vec![(start, 0, 0)];
    let mut seen = FxHashSet::from_iter([start]);
    let mut position = 0;
    while let Some(&(node, ..)) = queue.get(position) {
        for letter in 0..letter_count {
            let Some(next) = step(node, letter).filter(|&next| seen.insert(next)) else { continue };
            if is_goal(next) {
                let mut word = vec![letter];
                while position != 0 {
                    let (_, parent, letter) = queue[position];
                    word.push(letter);
                    position = parent;
                }
                word.reverse();
                return Some(word);
            }
            queue.push((next, position, letter));
        }
        position += 1;
    }
    None
}
