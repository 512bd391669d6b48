//! Right values, which Node confirms unless a comment says otherwise, and the engines against each other.

mod generate;
mod node;

use std::sync::Arc;

use fastrand::Rng;

use super::backtrack::Backtracker;
use super::engine::Pattern;
use super::{Automaton, Engine, Failure, Joint, Mode, Patterns, check, is_valid_in, parse};

fn engine(source: &str, backtracks: usize) -> Engine {
    Engine::new(Arc::new(Pattern::new(source, backtracks).unwrap()))
}

/// Every way of matching one pattern.
struct Engines {
    source: String,
    engine: Engine,
    backtracker: Backtracker,
    automaton: Option<Automaton>,
}

impl Engines {
    fn new(source: &str) -> Self {
        let tree = parse(source).unwrap_or_else(|error| panic!("/{source}/: {error}"));
        Self {
            source: source.to_owned(),
            engine: engine(source, Patterns::DEFAULT_BACKTRACKS),
            backtracker: Backtracker::new(&tree),
            automaton: Automaton::new(source, 10_000),
        }
    }

    fn backtrack(&self, subject: &str) -> Result<bool, Failure> {
        self.backtracker.is_match(subject.as_bytes(), 20_000)
    }

    /// The verdict, on which all that reach one must agree.
    fn agreed_verdict(&mut self, subject: &str) -> bool {
        let context = format!("/{}/ on {subject:?}", self.source);
        let verdict = self.engine.is_match(subject.as_bytes()).expect(&context);
        assert_ne!(self.backtrack(subject), Ok(!verdict), "backtracking: {context}");
        let explored = self.automaton.as_mut().and_then(|automaton| {
            let end =
                subject.chars().try_fold(automaton.start(), |state, next| automaton.next(state, next))?;
            automaton.is_accepting(end)
        });
        assert_ne!(explored, Some(!verdict), "the explored automaton: {context}");
        verdict
    }
}

/// A pattern, subjects in which it matches, and subjects in which it does not.
const MATCHES: &[(&str, &[&str], &[&str])] = &[
    ("", &["", "a"], &[]),
    ("^([a-f]{2}|[a-fé]{4})(-[A-Z]+)?$", &["ab", "abcé", "ab-XY", "abcd-X"], &["abc", "aé", "ab-", "abcde"]),
    ("^a$|^b+$|^c", &["a", "bb", "cé"], &["", "ab", "é"]),
    ("^abc$", &["abc"], &["abc\n", "\nabc"]),
    ("^.$", &["é", "😀", "\u{85}"], &["\n", "\r", "\u{2028}", ""]),
    (r"^\d\w\s$", &["1_\u{FEFF}", "1a\u{3000}"], &["٣a ", "1é ", "1a\u{85}"]),
    (r"\bkg\b", &["5µkg", "kg"], &["5kg", "kg_"]),
    (r"\B", &["", "ab", "é"], &["a", "a b"]),
    ("^a[^]b$", &["a\nb", "a😀b"], &["ab"]),
    ("a[]", &[], &["a", "a]"]),
    (r"^[\b]\cJ\0\x41\u0042\u{43}$", &["\u{8}\n\0ABC"], &[]),
    (r"^\uD83D\uDE00+$", &["😀😀"], &["😎"]),
    (r"\uD83D", &[], &["😀"]),
    (r"^[\u0020-\uD7FF\uD800\uDC00-\uDBFF\uDFFF]+$", &["a😀"], &["a\t", "\u{E000}"]),
    (r"^\p{Lu}\P{L}\p{Script=Greek}\p{Emoji}$", &["É1σ😀"], &["é1σ😀", "É1s😀"]),
    ("^[a&&b~~c[]$", &["&", "~", "["], &["d"]),
    (
        r"^[A-Z]{2}(-\d{1,3})x$",
        &["AB-1x", "AB-123x"],
        &["AB-x", "AB-1234x", "Ab-1x", "AB-1y", "AB-1é", "ÉB-1x"],
    ),
    ("^.{2,3}a$", &["bba", "ééa", "bé😀a"], &["éa", "bbbba", "béééa"]),
    ("^x-.+", &["x-a\n", "x-é"], &["x-", "x-\n", "y-a"]),
    // Not in Unicode mode.
    (r"^\<[a-z]+\>$", &["<b>"], &["b"]),
    (r"^[\w-.]+$", &["a-b.c"], &["a b", ","]),
    (r"^\${{.+}}$", &["${{ x }}"], &["$x"]),
    ("^a{,2}]$", &["a{,2}]"], &["a]"]),
    (r"^\-.$", &["-é"], &["-😀"]),
    (r"^\-..$", &["-😀"], &["-😀😀"]),
    (r"\-\uD83D", &["-😀"], &["-a"]),
    (r"^\p{L}\-$", &["p{L}-"], &["é-"]),
    (r"^\8\101\400\c\k\u{2}$", &["8A 0\\ckuu"], &[]),
    (r"^(a)\2\1$", &["a\u{2}a"], &["aa"]),
    ("^(?=a)*(?=b){2}", &["b"], &["a"]),
    ("^[[:alpha:]]$", &["a]", ":]"], &["a"]),
    // Lookarounds.
    (r"^(?!\s*$).+", &[" a"], &["", "  "]),
    ("(?=.*[0-9])(?=.*[a-z])", &["1a", "Aa1"], &["a", "1\na"]),
    ("^((?!foo).)*$", &["fofo", ""], &["afoob"]),
    ("(?<=a+)b(?<!aab)", &["ab"], &["b", "aab"]),
    ("(?<=a(?=.c))b", &["abc"], &["ab", "abd"]),
    ("^(?=..(?<!ab))", &["aa"], &["ab", "a"]),
    ("^(?:(?=a)|b){3}a$", &["a", "ba", "bbba"], &["bbbba"]),
    ("^(?:a(?=.*x)|a(?=.*y))*.$", &["aaax", "ay"], &["aaaz"]),
    // Backreferences.
    (r#"^(["']).*\1$"#, &["'a'", "\"\""], &["'a\""]),
    (r"^\k<x>(?<x>a|b)\k<x>$", &["aa"], &["ab", "aaa"]),
    (r"^(?:(a)|b)*\1$", &["ab", "aa"], &["aba"]),
    (r"^(?=(a+))\1a", &[], &["aaa"]),
    (r"(?<=\1(a|b))c", &["aac"], &["abc"]),
    (r"^(a*)*\1$", &["", "aa"], &["a"]),
    // ECMAScript 2025, which Node 20 does not read.
    ("^(?i:a[^b](?-i:c))d$", &["Axcd"], &["ABcd", "AxCd", "AxcD"]),
    (r"^(?i:k\w)$", &["\u{212A}ſ"], &["ké"]),
    (r"^(?i:kσ)\-$", &["Kς-"], &["\u{212A}σ-"]),
    (r"^(?i:(é)\1)$", &["éÉ"], &["ée"]),
    ("(?m:^b$)(?s:.)", &["a\nb\n"], &["ab\n", "b"]),
    (r"^(?:(?<x>a)|(?<x>b))\k<x>$", &["aa", "bb"], &["ab", "b"]),
];

#[test]
fn patterns_match_as_in_javascript() {
    for (source, matching, others) in MATCHES {
        let mut engines = Engines::new(source);
        for subject in matching.iter().chain(*others) {
            assert_eq!(
                engines.agreed_verdict(subject),
                matching.contains(subject),
                "/{source}/ on {subject:?}"
            );
        }
    }
}

#[test]
fn a_refusal_says_why_and_where() {
    let too_deep = "(".repeat(100_000);
    for (source, offset, reason) in [
        ("é(a", 1, "never closed"),
        ("😀)", 1, "closes no group"),
        ("a[b", 1, "never closed"),
        ("[a-", 0, "never closed"),
        ("a[0z-a]", 3, "backwards"),
        ("*a", 0, "nothing to repeat"),
        ("a++", 2, "nothing to repeat"),
        ("^{2}", 1, "nothing to repeat"),
        ("(?<=a)*", 6, "nothing to repeat"),
        ("a{2,1}", 1, "out of order"),
        ("a\\", 1, "escapes nothing"),
        ("(?i)a", 0, "(?i:abc)"),
        ("(?P<x>a)", 0, "(?<name>abc)"),
        ("(?>a)", 0, "no such kind"),
        ("(?ii:a)", 0, "no such kind"),
        ("(?-:a)", 0, "no such kind"),
        ("(?<1>a)", 0, "no identifier"),
        ("(?:(?<x>a)|b)(?<x>c)", 13, "same name"),
        (r"(?<x>a)\k<y>", 7, "names no group"),
        (r"(?<x>a)[\k]", 8, "no such escape"),
        // These two are valid, but past our limits.
        (r"a\p{CWKCF}", 1, "not supported"),
        (&too_deep, 250, "nest"),
    ] {
        let error = check(source).unwrap_err();
        assert!(error.offset == offset && error.reason.contains(reason), "/{source:.20}/: {error}");
    }
    assert_eq!(check("a)").unwrap_err().to_string(), "`)` closes no group, at character 2 of the pattern");
    assert!(check(&r"\p{L}".repeat(5000)).unwrap_err().reason.contains("too large"));
}

#[test]
fn the_deepest_patterns_fit_the_stack() {
    for (opening, closing) in [("(", ")*"), ("(?=a|", ")"), ("(?<=b?", ")"), ("(?:c|", "+)")] {
        let source = format!("{}a{}", opening.repeat(250), closing.repeat(250));
        assert!(Engines::new(&source).agreed_verdict("a"), "{opening}");
    }
    let long = "ab".repeat(5000);
    assert!(Engines::new(&format!("^{long}$")).agreed_verdict(&long));
}

#[test]
fn the_engines_agree_on_generated_patterns() {
    let (random, mut verdicts) = (&mut Rng::with_seed(7), [0; 2]);
    for _ in 0..1500 {
        let source = generate::pattern(random);
        let tree = parse(&source);
        assert_eq!(
            is_valid_in(&source, Mode::Unicode).unwrap(),
            tree.as_ref().is_ok_and(|tree| tree.mode == Mode::Unicode)
        );
        let Ok(tree) = tree else { continue };
        let mut engines = Engines::new(&source);
        for _ in 0..6 {
            verdicts[usize::from(engines.agreed_verdict(&generate::subject(&tree, 12, random)))] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

#[test]
fn lookarounds_and_counted_repeats_never_backtrack() {
    let letters = |count| "é".repeat(count);
    for (source, subject, verdict) in [
        ("(?=.*[0-9])(?=.*[a-z])", "a".repeat(50_000), false),
        ("^((?!foo).)*$", "a".repeat(50_000), true),
        ("^(?!(a|aa)+(?=b))", "a".repeat(100), true),
        (r"(?<!\d.*)\bx", "a ".repeat(20_000) + "x", true),
        (r"^\p{L}{0,255}$", letters(100), true),
        (r"^\p{L}{0,255}$", letters(255), true),
        (r"^\p{L}{0,255}$", letters(256), false),
        ("^(a|b){2,40}$", "a".repeat(40), true),
        ("^(a|b){2,40}$", "a".repeat(41), false),
        ("^.{1,1000000000}$", letters(50_000), true),
        (r"\p{L}{3000}x", letters(6000) + "x", true),
        (r"\p{L}{3000}x", letters(2999) + "x", false),
        ("^(a?){1000}b{4000000000}", "a".repeat(500), false),
    ] {
        assert_eq!(engine(source, 0).is_match(subject.as_bytes()), Ok(verdict), "/{source}/");
    }
}

#[test]
fn a_long_stay_in_one_state_ends_at_the_right_byte() {
    let engine = engine("é|xy", 0);
    for at in 0..70 {
        for (middle, verdict) in [("xy", true), ("é", true), ("xèy", false)] {
            let subject = "a".repeat(at) + middle + &"a".repeat(70 - at);
            assert_eq!(engine.is_match(subject.as_bytes()), Ok(verdict), "{subject}");
        }
    }
}

#[test]
fn threads_that_outgrow_the_shared_automaton_keep_their_verdicts() {
    // It has two million states.
    let pattern = Arc::new(Pattern::new(r"(?<!\d)a(?=[ab]{20}$)", 0).unwrap());
    std::thread::scope(|scope| {
        for seed in 0..2 {
            let (engine, mut random) = (Engine::new(pattern.clone()), Rng::with_seed(seed));
            scope.spawn(move || {
                for _ in 0..200 {
                    let subject: Vec<u8> = (0..50).map(|_| random.u8(b'a'..=b'b')).collect();
                    assert_eq!(engine.is_match(&subject), Ok(subject[29] == b'a'));
                }
            });
        }
    });
}

#[test]
fn the_limit_counts_all_the_work() {
    let many = "a".repeat(3000);
    for source in [r"^(a|aa)+\1b", r"(?=.*\d)(a)\1", r"(a*)\1b", r"(){4000000000}\1"] {
        assert_eq!(
            engine(source, 10_000).is_match(many.as_bytes()),
            Err(Failure::Backtracking),
            "/{source}/"
        );
    }
    assert_eq!(engine(r"^(a).*\1$", 100).is_match(many.as_bytes()), Ok(true));
}

#[test]
fn a_step_that_is_too_hard_is_so_whatever_came_before() {
    let source = "^((((a{1,9}){2,9}){2,9}){2,9}){2,9}$";
    let (warm, subjects) = (engine(source, 0), [5, 10, 200, 15, 10, 5].map(|count| "a".repeat(count)));
    let answers = subjects.each_ref().map(|subject| warm.is_match(subject.as_bytes()));
    assert_eq!(answers, subjects.each_ref().map(|subject| engine(source, 0).is_match(subject.as_bytes())));
    assert_eq!(answers[..3], [Ok(false), Ok(false), Err(Failure::Backtracking)]);
    // Backtracking takes over, and finds this match at its first try.
    assert_eq!(engine(source, 1_000_000).is_match("a".repeat(9_usize.pow(5)).as_bytes()), Ok(true));
}

#[test]
fn a_pattern_with_too_many_sets_for_an_automaton_still_matches() {
    let source: String = ('\u{4E00}'..).take(12_000).map(|other| format!("[^{other}]")).collect();
    assert!(Automaton::new(&source, 100).is_none());
    assert_eq!(engine(&source, 1000).is_match("a".repeat(12_000).as_bytes()), Ok(true));
}

#[test]
fn an_old_model_keeps_a_pattern_that_is_not_ecma_262() {
    let engine = engine("(?i)^abc$", 1000);
    assert_eq!([b"ABC", b"ABD"].map(|subject| engine.is_match(subject)), [Ok(true), Ok(false)]);
    assert!(Pattern::new("(", 1000).is_none());
}

#[test]
fn edges_cover_every_character_and_lead_where_it_does() {
    for source in [r"^\p{Lu}[^é]", r"\-|^[\uD83C-\uD83D][\uDE00-\uDE0E]", r"^\_.$", r"\bé"] {
        let mut automaton = Automaton::new(source, 100).unwrap();
        let mut states = vec![automaton.start()];
        let mut done = 0;
        while let Some(&state) = states.get(done) {
            let mut expected = Some('\0');
            for edge in automaton.edges(state).unwrap() {
                assert_eq!(Some(edge.first), expected, "/{source}/");
                assert_eq!([edge.first, edge.last].map(|end| automaton.next(state, end)), [Some(edge.to); 2]);
                expected = (edge.last..=char::MAX).nth(1);
                states.extend((!states.contains(&edge.to)).then_some(edge.to));
            }
            assert_eq!(expected, None);
            done += 1;
        }
    }
    assert!(Automaton::new(r"(a)\1", 100).is_none());
    let mut counting = Automaton::new("^a{500}$", 100).unwrap();
    assert_eq!((0..500).try_fold(counting.start(), |state, _| counting.next(state, 'a')), None);
}

#[test]
fn patterns_matched_together_are_told_apart_as_they_are_alone() {
    let mut random = Rng::with_seed(7);
    for _ in 0..150 {
        let mut sources = Vec::from_iter((0..random.usize(2..6)).map(|_| generate::pattern(&mut random)));
        sources.retain(|source| parse(source).is_ok());
        sources.push("^[a-z]{0,40}$".to_owned());
        let engines = Vec::from_iter(sources.iter().map(|source| engine(source, 20_000)));
        let mut joint = Joint::new(engines.iter().map(Engine::automaton).collect());
        let mut known = Vec::<(Option<u32>, Option<Vec<bool>>)>::new();
        for source in sources.iter().cycle().take(40) {
            let subject = generate::subject(&parse(source).unwrap(), 50, &mut random);
            let alone = |position: usize| engines[position].is_match(subject.as_bytes()).ok();
            let (number, results) =
                (joint.matching(subject.as_bytes(), alone), (0..engines.len()).map(alone).collect());
            let agrees = |earlier: &(_, _)| (earlier.0 == number) == (earlier.1 == results);
            assert!(known.iter().all(agrees), "{sources:?} on {subject:?}");
            known.push((number, results));
        }
    }
}
