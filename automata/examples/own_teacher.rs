//! Learns an automaton from a parser that knows nothing of automata, and prints it as DOT.
//!
//! ```sh
//! cargo run -p roca-automata --example own_teacher | dot -Tsvg > sums.svg
//! ```

use roca_automata::{Answer, Counting, Dfa, LearnError, Roca, Teacher, learn_roca};

const ALPHABET: [char; 4] = ['n', '+', '(', ')'];

/// Teaches sums such as `n+(n+n)`. It checks a hypothesis on every word up to a length, which is
/// evidence and not proof: a teacher that knows more of its language can do better.
struct Sums {
    max_length: u32,
}

/// What is left of `input` after a sum.
fn sum(input: &[char]) -> Option<&[char]> {
    let rest = match input {
        ['n', rest @ ..] => rest,
        ['(', rest @ ..] => sum(rest)?.strip_prefix(&[')'])?,
        _ => return None,
    };
    rest.strip_prefix(&['+']).map_or(Some(rest), sum)
}

fn is_sum(word: &[char]) -> bool {
    sum(word).is_some_and(<[char]>::is_empty)
}

fn depth(word: &[char]) -> usize {
    let count = |bracket| word.iter().filter(|&&symbol| symbol == bracket).count();
    count('(') - count(')')
}

impl Sums {
    /// The first word, shortest first, on which `is_wrong` holds.
    fn search(&self, is_wrong: impl Fn(&[char]) -> bool) -> Answer<char> {
        let spell = |length, number: usize| {
            Vec::from_iter((0..length).map(|i| ALPHABET[number / 4_usize.pow(i) % 4]))
        };
        let mut words =
            (0..=self.max_length).flat_map(|length| (0..4_usize.pow(length)).map(move |n| spell(length, n)));
        words.find(|word| is_wrong(word)).map_or(Answer::Equivalent, Answer::Counterexample)
    }
}

impl Teacher for Sums {
    type Symbol = char;

    fn membership(&mut self, word: &[char]) -> bool {
        is_sum(word)
    }

    fn counter_value(&mut self, word: &[char]) -> usize {
        depth(word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<char>, limit: usize) -> Answer<char> {
        let is_shallow = |word: &[char]| (0..word.len()).all(|end| depth(&word[..end]) <= limit);
        self.search(|word| hypothesis.accepts(word) != (is_sum(word) && is_shallow(word)))
    }

    fn equivalence(&mut self, hypothesis: &Roca<char>) -> Answer<char> {
        self.search(|word| hypothesis.accepts(word) != is_sum(word))
    }
}

fn main() -> Result<(), LearnError> {
    let mut teacher = Counting::new(Sums { max_length: 9 });
    let roca = learn_roca(&mut teacher, ALPHABET.to_vec(), 10_000)?;
    print!("{}", roca.to_dot());

    let deep: Vec<char> = format!("{}n{}", "(n+".repeat(1_000), ")".repeat(1_000)).chars().collect();
    eprintln!("{} states after {:?}", roca.state_count(), teacher.counts());
    eprintln!("accepts a sum 1,000 brackets deep: {}", roca.accepts(&deep));
    Ok(())
}
