//! "Did you mean": the name that a text nearly spells.

use super::message::clip;

/// Some names, prepared for many comparisons. Case is ignored.
#[derive(Default)]
pub(super) struct Speller {
    /// Sorted, so that of two equally near names the same one wins whatever their order in the schema.
    names: Vec<(String, Vec<char>)>,
    /// The [`alphabet`] of each.
    alphabets: Vec<u64>,
}

impl Speller {
    pub(super) fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let mut names: Vec<_> = names.map(|name| (name.to_owned(), letters(name.as_bytes()))).collect();
        names.sort();
        Self { alphabets: names.iter().map(|(_, letters)| alphabet(letters)).collect(), names }
    }

    /// The nearest name, if at most about a third of `text` has to change.
    pub(super) fn nearest(&self, text: &[u8]) -> Option<&str> {
        if self.names.is_empty() {
            return None;
        }
        let word = Word::new(letters(text));
        let (mut nearest, mut too_far) = (None, (word.letters.len() + 1) / 3 + 1);
        let own = alphabet(&word.letters);
        for ((name, letters), other) in self.names.iter().zip(&self.alphabets) {
            // Each letter that only one of the two has takes a change, which rules out most names cheaply.
            if letters.len().abs_diff(word.letters.len()) < too_far
                && ((own & !other).count_ones() as usize) < too_far
                && ((other & !own).count_ones() as usize) < too_far
                && let distance = word.distance(letters)
                && distance < too_far
            {
                (nearest, too_far) = (Some(name.as_str()), distance);
            }
        }
        nearest
    }
}

/// The start of `text` in lower case, short enough to have a bit for each letter.
fn letters(text: &[u8]) -> Vec<char> {
    clip(text).chars().flat_map(char::to_lowercase).take(u64::BITS as usize).collect()
}

/// A bit for each letter that occurs. Some letters share one.
fn alphabet(letters: &[char]) -> u64 {
    letters.iter().fold(0, |bits, &letter| bits | 1 << (u32::from(letter) % 61))
}

struct Word {
    letters: Vec<char>,
    /// For each ASCII letter, a bit for each position that holds it.
    positions: [u64; 128],
}

impl Word {
    fn new(letters: Vec<char>) -> Self {
        let mut positions = [0; 128];
        for (at, &letter) in letters.iter().enumerate().filter(|(_, letter)| letter.is_ascii()) {
            positions[letter as usize] |= 1 << at;
        }
        Self { letters, positions }
    }

    fn positions_of(&self, letter: char) -> u64 {
        let search =
            || self.letters.iter().rev().fold(0, |bits, &other| bits << 1 | u64::from(other == letter));
        self.positions.get(letter as usize).copied().unwrap_or_else(search)
    }

    /// How many letters have to be added, dropped, changed or swapped with a neighbour to spell `other`.
    ///
    /// The plain way fills a table of the distances between all prefixes. This is Hyyrö's way, which holds a
    /// column of that table as two words: the rows at which the distance rises, and those at which it falls.
    fn distance(&self, other: &[char]) -> usize {
        let Some(last_row) = self.letters.len().checked_sub(1) else { return other.len() };
        let (mut rises, mut falls, mut level, mut equal_before) = (u64::MAX, 0, 0, 0);
        let mut distance = self.letters.len();
        for &letter in other {
            let equal = self.positions_of(letter);
            let swapped = (!level & equal) << 1 & equal_before;
            // The rows whose distance is that of the cell diagonally before.
            level = ((equal & rises).wrapping_add(rises) ^ rises) | equal | falls | swapped;
            let (grown, shrunk) = (falls | !(level | rises), level & rises);
            distance = distance + (grown >> last_row & 1) as usize - (shrunk >> last_row & 1) as usize;
            let (grown, shrunk) = (grown << 1 | 1, shrunk << 1);
            (rises, falls, equal_before) = (shrunk | !(level | grown), level & grown, equal);
        }
        distance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_those_of_the_plain_table() {
        let mut words = vec![String::new()];
        for at in 0..120 {
            words.extend(['a', 'b', 'é'].map(|letter| format!("{}{letter}", words[at])));
        }
        words.push("ab".repeat(32));
        for first in &words {
            let word = Word::new(first.chars().collect());
            for second in words.iter().step_by(7) {
                let distance = word.distance(&second.chars().collect::<Vec<_>>());
                assert_eq!(distance, strsim::osa_distance(first, second), "{first} and {second}");
            }
        }
    }

    #[test]
    fn only_a_near_name_is_offered() {
        let speller = Speller::new(["shipped", "paid", "open"].into_iter());
        let nearest = ["payed", "SHIPPED", "opne", "closed", ""].map(|text| speller.nearest(text.as_bytes()));
        assert_eq!(nearest, [Some("paid"), Some("shipped"), Some("open"), None, None]);
    }
}
