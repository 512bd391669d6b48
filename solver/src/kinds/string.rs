//! Strings.
//!
//! A few natural words are tried first, and mostly one will do. Otherwise the patterns, lengths and
//! excluded strings are searched exactly, as one automaton. Formats, and patterns that have no automaton,
//! can only test what that search proposes: where nothing passes, the failure carries a doubt.

use super::language::{Language, Word};
use super::{Sizes, format};
use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term, Test};
use crate::search::{Assumed, Causes, Outcome};
use crate::value::{Kind, Value};

const WORDS: [&str; 8] = ["example", "sample", "alpha", "beta", "value", "item", "name", "other"];

/// Words longer than this are left to the automaton.
const LONGEST_WORD: u64 = 1 << 20;

/// How many strings of one language are tested before it is given up.
const TRIES: usize = 12;

pub(super) fn build(solver: &mut Solver, goal: Formula, atoms: &[Assumed]) -> Result<Outcome, Doubt> {
    let sizes = Sizes::of(solver, atoms);
    if let Some(failure) = sizes.contradiction() {
        return Ok(failure);
    }
    let mut language =
        Language { patterns: Vec::new(), excluded: Vec::new(), min: sizes.min, max: sizes.max, salt: goal };
    let (mut formats, mut unwanted_formats, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    for atom in atoms {
        match (solver.terms.get(atom.formula), atom.formula.is_positive()) {
            (Term::Enum(choices), false) => {
                language
                    .excluded
                    .extend(choices.iter().filter(|&&it| solver.values.kind(it) == Kind::String));
            }
            (&Term::Test(test), is_wanted) => {
                match solver.tests.get(test) {
                    Test::Pattern(source) => language.patterns.push((source.clone(), is_wanted)),
                    Test::Format { name, .. } if is_wanted => formats.extend(format::named(name)),
                    Test::Format { name, .. } => unwanted_formats.push(name.clone()),
                    Test::Opaque { .. } => {}
                }
                tests.push(test);
            }
            _ => {}
        }
    }
    let causes = Causes::of(atoms);
    if formats
        .iter()
        .flat_map(|format| format.within)
        .any(|wider| unwanted_formats.iter().any(|it| it == wider))
    {
        return Ok(Outcome::Failed(causes));
    }

    let examples = formats.iter().map(|format| format.example.to_owned());
    for word in examples.chain(natural_words(solver, &language)) {
        solver.spend(4 + word.len() / 8)?;
        let word = solver.values.string(&word);
        if solver.first_failed(word, atoms)?.is_none() {
            return Ok(Outcome::Found(word));
        }
    }

    language.patterns.extend(formats.iter().filter_map(|format| Some((format.outline?.to_owned(), true))));
    let guides = formats.iter().flat_map(|format| format.guides).copied();
    for guide in guides.chain(unwanted_formats.first().map(|_| format::OUTSIDER)) {
        let mut guided = language.clone();
        guided.patterns.push((guide.to_owned(), true));
        if let found @ Outcome::Found(_) = sample(solver, guided, atoms, Doubt::Steps)? {
            return Ok(found);
        }
    }
    // Of the patterns, the longest is the likeliest to be the intricate one.
    let length =
        |&test: &_| if let Test::Pattern(source) = solver.tests.get(test) { source.len() } else { 0 };
    let intricate = tests.into_iter().max_by_key(length).map_or(Doubt::Size, Doubt::Test);
    sample(solver, language, atoms, intricate)
}

/// Tests the first few strings of `language`. If it has no others, that decides the matter.
fn sample(
    solver: &mut Solver,
    mut language: Language,
    atoms: &[Assumed],
    intricate: Doubt,
) -> Result<Outcome, Doubt> {
    let (causes, mut doubt) = (Causes::of(atoms), intricate);
    for _ in 0..TRIES {
        let word: Value = match language.shortest(solver)? {
            Word::Found(word) => solver.values.string(&word),
            Word::None => return Ok(Outcome::Failed(causes)),
            Word::TooLong => return Ok(Outcome::Failed(causes.with_doubt(Doubt::Size))),
            Word::TooIntricate => return Ok(Outcome::Failed(causes.with_doubt(intricate))),
        };
        match solver.first_failed(word, atoms)?.map(|failed| solver.terms.get(failed)) {
            None => return Ok(Outcome::Found(word)),
            Some(&Term::Test(test)) => doubt = Doubt::Test(test),
            Some(_) => {}
        }
        language.excluded.push(word);
    }
    Ok(Outcome::Failed(causes.with_doubt(doubt)))
}

/// Words that a person might write, stretched or cut to a length that `language` allows.
fn natural_words(solver: &Solver, language: &Language) -> Vec<String> {
    if language.min > LONGEST_WORD {
        return Vec::new();
    }
    let word = WORDS[solver.vary(language.salt, WORDS.len())];
    let numbered = |number: usize| format!("{word}{number}");
    let words = [
        word.to_owned(),
        numbered(2),
        numbered(3),
        numbered(language.excluded.len() + 1),
        format!("An {word}!"),
    ];
    let fit = |word: String| {
        let length = (word.len() as u64).clamp(language.min, language.max);
        word.chars().chain(std::iter::repeat('a')).take(length as usize).collect()
    };
    words.into_iter().map(fit).collect()
}
