//! Violations summed up: each distinct problem once, with its count and a few examples.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::{Kind, Violation};

/// How many examples a problem keeps.
const EXAMPLES: usize = 3;
/// About how much memory the problems may take before they are told apart by their keyword alone.
const BUDGET_BYTES: usize = 8 << 20;
/// A longer text in an example is clipped.
const TEXT_BYTES: usize = 1 << 10;

/// Takes any number of violations, and keeps the distinct problems among them in bounded memory.
///
/// Violations are one problem if they break the same keyword at the same
/// [general location](Violation::general_location) and lack the same key. Faults of syntax are one problem
/// if their messages differ only in what they quote. Once the problems fill about 8 MiB, which takes
/// thousands, violations at new locations are counted by their keyword alone. Every count is exact.
///
/// ```no_run
/// # use std::ops::ControlFlow::Continue;
/// # use roca_json_validate::{Model, Options, Problems, Validator};
/// # let validator = Validator::new(Model::load("model.bin")?);
/// let (mut options, mut problems) = (Options::default(), Problems::new());
/// options.max_errors = usize::MAX;
/// validator.validate_reader(std::io::stdin(), &options, |violation| Continue(problems.add("stdin", violation)))?;
/// for problem in problems.commonest_first() {
///     println!("{} at {}: {}", problem.count, problem.location, problem.examples[0].violation.message);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Problems {
    /// In the order in which they were first met.
    problems: Vec<Problem>,
    by_key: FxHashMap<Box<[u8]>, usize>,
    bytes: usize,
    /// Room to spell a key in, so that counting a known problem allocates nothing.
    key: Vec<u8>,
}

/// Violations that have one cause.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// How many there are.
    pub count: u64,
    /// Their general location, such as `/rates/*/price`. It is empty for a fault of syntax, and `/**` for
    /// those that were counted by their keyword alone.
    pub location: String,
    /// The first of them: at least one, and at most three. A text of more than 1 KiB in one ends in `…`.
    pub examples: Vec<Example>,
}

/// One violation of a [`Problem`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// The name that was given with it.
    pub file: String,
    /// The violation.
    pub violation: Violation,
}

impl Problems {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts a violation in `file`.
    pub fn add(&mut self, file: &str, mut violation: Violation) {
        let keyword_length = spell_key(&mut self.key, &violation);
        let mut known = self.by_key.get(self.key.as_slice()).copied();
        let is_full = known.is_none() && self.bytes + self.key.len() > BUDGET_BYTES;
        if is_full {
            // There are only as many of these as the schema has keywords.
            self.key.truncate(keyword_length);
            known = self.by_key.get(self.key.as_slice()).copied();
        }
        let index = known.unwrap_or_else(|| {
            let location = match violation.kind {
                _ if is_full => "/**",
                Kind::Schema => &violation.general_location,
                Kind::Syntax => "",
            };
            self.bytes += size_of::<Problem>() + self.key.len() + location.len();
            self.problems.push(Problem { count: 0, location: location.to_owned(), examples: Vec::new() });
            self.by_key.insert(self.key.as_slice().into(), self.problems.len() - 1);
            self.problems.len() - 1
        });
        let problem = &mut self.problems[index];
        problem.count += 1;
        if problem.examples.len() < EXAMPLES {
            self.bytes += size_of::<Example>() + file.len() + clip(&mut violation);
            problem.examples.reserve_exact(1);
            problem.examples.push(Example { file: file.to_owned(), violation });
        }
    }

    /// The problems by falling count, and those of one count in the order in which they were first met.
    pub fn commonest_first(mut self) -> Vec<Problem> {
        self.problems.sort_by_key(|problem| Reverse(problem.count));
        self.problems
    }
}

/// Spells what makes a violation's problem distinct, and gives the length of the part that is its keyword.
fn spell_key(key: &mut Vec<u8>, violation: &Violation) -> usize {
    // No UTF-8 holds this byte.
    const SEPARATOR: u8 = 0xFF;
    key.clear();
    key.extend(violation.schema_uri.as_deref().unwrap_or_default().as_bytes());
    key.extend([SEPARATOR, violation.kind as u8]);
    key.extend(violation.keyword_location.as_bytes());
    let keyword_length = key.len();
    key.push(SEPARATOR);
    match violation.kind {
        Kind::Schema => key.extend(violation.general_location.as_bytes()),
        Kind::Syntax => {
            // Every other piece is a quotation, and a word with a digit is the number of a byte or character.
            let unquoted = violation.message.split(['`', '"', '\'']).step_by(2);
            let words = unquoted.flat_map(|piece| piece.split(' '));
            words
                .filter(|word| !word.contains(|next: char| next.is_ascii_digit()))
                .for_each(|word| key.extend(word.as_bytes()));
        }
    }
    if let Some(missing) = &violation.missing_key {
        key.push(SEPARATOR);
        key.extend(missing.as_bytes());
    }
    keyword_length
}

/// Clips the texts that a document can make long, and gives about how many bytes the violation then holds.
fn clip(violation: &mut Violation) -> usize {
    let Violation { instance_location, general_location, message, excerpt, keyword_location, id, .. } =
        violation;
    // Half of a JSON text would be none.
    id.take_if(|id| id.len() > TEXT_BYTES);
    let texts = [instance_location, general_location, message, &mut excerpt.before, &mut excerpt.after];
    let clipped = texts.map(|text| {
        if text.len() > TEXT_BYTES {
            *text = format!("{}…", &text[..text.floor_char_boundary(TEXT_BYTES)]);
        }
        text.capacity()
    });
    clipped.iter().sum::<usize>() + keyword_location.len() + id.as_ref().map_or(0, String::len)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn violation(keyword: &str, location: &str) -> Violation {
        Violation {
            kind: Kind::Schema,
            line: 1,
            column: 1,
            offset: 0,
            instance_location: location.to_owned(),
            general_location: location.to_owned(),
            keyword_location: keyword.to_owned(),
            schema_uri: None,
            missing_key: None,
            id: None,
            message: String::new(),
            remedy: None,
            excerpt: crate::Excerpt::default(),
        }
    }

    #[test]
    fn endless_locations_are_counted_by_keyword_in_bounded_memory() {
        let mut problems = Problems::new();
        for number in 0..20_000 {
            problems.add("a", violation("/type", &format!("/{number:0500}")));
            problems.add("a", violation("/minimum", "/early"));
        }
        (0..30_000).for_each(|_| problems.add("a", violation("/maximum", "/late")));
        assert!(problems.bytes < BUDGET_BYTES + (64 << 10));

        let problems = problems.commonest_first();
        assert_eq!(problems.iter().map(|problem| problem.count).sum::<u64>(), 70_000);
        let named = |problem: &Problem| {
            format!("{} {}", problem.location, problem.examples[2].violation.keyword_location)
        };
        assert_eq!(
            problems[..3].iter().map(named).collect::<Vec<_>>(),
            ["/** /maximum", "/early /minimum", "/** /type"]
        );
    }
}
