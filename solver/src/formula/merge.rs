//! Gives one number to terms that say the same in the same way, recursion included.
//!
//! This is how a DFA is minimised. All terms start in one class, and a class splits when its members
//! differ in their own words or in the classes of their parts. What is never split is equal. A subschema
//! that did not change between two versions thus becomes one formula, and costs a comparison nothing.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Formula, Term, Terms};

/// How many parts of terms are looked at before merging is given up. It only ever saves work.
const MAX_STEPS: usize = 100_000_000;

/// The merged terms, and for each of the old terms its new formula.
pub(super) fn merge(terms: &Terms) -> (Terms, Vec<Formula>) {
    let classes = classes(terms).unwrap_or_else(|| (0..terms.entries.len()).collect());
    let (mut numbers, mut firsts) = (FxHashMap::default(), Vec::new());
    let number = |(index, class)| {
        *numbers.entry(class).or_insert_with(|| {
            firsts.push(index);
            Formula::of(firsts.len() - 1)
        })
    };
    let renamed: Vec<Formula> = classes.into_iter().enumerate().map(number).collect();

    let mut merged = Terms::default();
    for (term, certain) in firsts.into_iter().map(|first| &terms.entries[first]) {
        let term = term.map(|part| renamed[part.index()].signed(part.is_positive()));
        merged.numbers.entry(term.clone()).or_insert(Formula::of(merged.entries.len()));
        merged.entries.push((term, *certain));
    }
    (merged, renamed)
}

fn classes(terms: &Terms) -> Option<Vec<usize>> {
    let count = terms.entries.len();
    let mut users = vec![Vec::new(); count];
    for (index, (term, _)) in terms.entries.iter().enumerate() {
        term.parts().into_iter().for_each(|part| users[part.index()].push(index));
    }

    // Only a term with a part that has just changed its class can have to change its own.
    let (mut classes, mut sizes, mut steps) = (vec![0; count], vec![count], 0);
    let mut touched: Vec<usize> = (0..count).collect();
    while !touched.is_empty() {
        let mut groups = BTreeMap::<usize, FxHashMap<Term, Vec<usize>>>::new();
        for index in touched.drain(..).filter(|&index| sizes[classes[index]] > 1) {
            let signature = terms.entries[index].0.map(|part| {
                steps += 1;
                Formula::of(classes[part.index()]).signed(part.is_positive())
            });
            groups.entry(classes[index]).or_default().entry(signature).or_default().push(index);
        }
        if steps > MAX_STEPS {
            return None;
        }
        for (class, groups) in groups {
            let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
            // The untouched members keep the class. If there are none, the largest group does.
            if groups.iter().map(Vec::len).sum::<usize>() == sizes[class] {
                groups.sort_by_key(Vec::len);
                groups.pop();
            }
            for group in groups {
                for &index in &group {
                    classes[index] = sizes.len();
                    touched.extend(&users[index]);
                }
                sizes[class] -= group.len();
                sizes.push(group.len());
            }
        }
        touched.sort_unstable();
        touched.dedup();
    }
    Some(classes)
}
