//! The tests in place against right values from the RFCs, and against the `jsonschema` crate on near misses.

use fastrand::Rng;
use serde_json::json;

use super::FormatTest;
use crate::graph::Format;

const DRAFT_4: &str = "http://json-schema.org/draft-04/schema#";
const DRAFT_2020: &str = "https://json-schema.org/draft/2020-12/schema";

const HOSTS: &str = "example.org a 1-a.B2.c xn--bcher-kva.example";
const BAD_HOSTS: &str = "a. .a a..b -a a- a_b";
const MAILS: &str =
    r#"a@b first.last+tag@example.org "a@b"@c.d a@[1.2.3.4] a@[IPv6:::1] !#$%&'*/=?^_`{|}~-@x"#;
const BAD_MAILS: &str = "a @b a@ .a@b a.@b a..b@c a@b@c a@[1.2.3]";
const URIS: &str = "https://user:pw@example.org:80/a/b%20c?d=e&f#g/? urn:a:b a: file:///a x://[::1.2.3.4]:/ \
                    x://[v1F.a:b] mailto:a@b.c a+b://@?#";
const BAD_URIS: &str = "1a:b x://a:b x://[::g] x://a@b@c x:%4 x:a#b#c x:[a] x://[v.a]";
const REFERENCES: &str = "//a:1/b ../a:b ?a:b #a:b a@b/c %41 x://[::1]/a";

/// A format, strings that have it, and strings that do not.
const SAMPLES: &[(&str, &str, &str)] = &[
    (
        "date",
        "2024-02-29 2000-02-29 1999-12-31 0000-04-30",
        "1900-02-29 2023-02-29 2020-04-31 2020-00-01 2020-1-01",
    ),
    (
        "time",
        "23:59:60Z 00:29:60.5+00:30 15:59:60-08:00 09:00:00.123456789z 19:50:59+23:59",
        "12:00:00 24:00:00Z 22:59:60Z 12:00:00.Z 12:00:00+24:00 12:00:00+0100",
    ),
    ("date-time", "1998-12-31T23:59:60Z 2020-02-29t08:30:06.28-05:00", "2020-02-30T00:00:00Z 2020-01-01"),
    ("duration", "P1Y2M3DT4H5M6S P10W PT1M P1M2D PT36H P0D", "P PT P1YT P1Y2D PT1H2S P1W1D P1D2M P1.5D"),
    ("uuid", "2eb8aa08-AA98-11ea-b4aa-73b441d16380", "2eb8aa08aa9811eab4aa73b441d16380"),
    ("ipv4", "0.0.0.0 255.249.199.10 1.20.100.250", "1.2.3.256 1.2.3 1.2.3.4. 01.2.3.4 1.2.3.00 1..2.34"),
    (
        "ipv6",
        ":: ::1 1:: 1:2:3:4:5:6:7:8 1:2:3:4:5:6:7:: fe80::AbCd:1.2.3.4 1:2:3:4:5:6:10.0.0.1 1::3:4:5:6:7:8",
        ": ::: 1::2::3 1:2:3:4:5:6:7 1:2:3:4::5:6:7:8 12345:: ::1%a 1.2.3.4 1.2.3.4:: ::1:",
    ),
    ("hostname", HOSTS, BAD_HOSTS),
    ("idn-hostname", HOSTS, BAD_HOSTS),
    ("email", MAILS, BAD_MAILS),
    ("idn-email", MAILS, BAD_MAILS),
    ("uri", URIS, BAD_URIS),
    ("iri", URIS, BAD_URIS),
    ("uri-reference", REFERENCES, BAD_URIS),
    ("iri-reference", REFERENCES, BAD_URIS),
    ("uri-template", "a/{b}{?c,d.e:9999,f*}é%20 {%41} {.a:1}", "{} {a {a:0} {a:10000} {a.} a} {a*:1} %4"),
    ("json-pointer", "/ /a~0b/~1/é", "a /~ /~2"),
    ("relative-json-pointer", "0 0# 10/a~1 2#", "01 -1 /a 0#/ 1a"),
];

fn format(name: &str, dialect: &str) -> Format {
    Format { name: name.to_owned(), schema: json!({ "$schema": dialect, "format": name }).to_string() }
}

fn holds(name: &str, dialect: &str, text: &str) -> bool {
    let format = format(name, dialect);
    FormatTest::new(&format).holds(&format, text.as_bytes()).unwrap()
}

#[test]
fn samples_get_their_verdicts() {
    for (name, right, wrong) in SAMPLES {
        for (samples, verdict) in [(right, true), (wrong, false)] {
            for sample in samples.split_whitespace() {
                assert_eq!(holds(name, DRAFT_2020, sample), verdict, "{name}: {sample}");
            }
        }
    }
}

#[test]
fn names_have_their_greatest_lengths() {
    let label = |length| "a".repeat(length);
    let name = |last| [label(63), label(63), label(63), label(last)].join(".");
    assert!(holds("hostname", DRAFT_2020, &name(61)) && !holds("hostname", DRAFT_2020, &name(62)));
    assert!(!holds("hostname", DRAFT_2020, &label(64)));
    assert!(
        holds("email", DRAFT_2020, &(label(64) + "@a")) && !holds("email", DRAFT_2020, &(label(65) + "@a"))
    );
}

#[test]
fn punycode_is_checked_only_in_later_drafts() {
    assert!(holds("hostname", DRAFT_4, "xn--X") && !holds("hostname", DRAFT_2020, "xn--X"));
}

#[test]
fn a_display_name_is_no_part_of_a_mailbox() {
    for name in ["email", "idn-email"] {
        for text in ["Ann <ann@example.org>", "\"Ann\" <ann@example.org> ", "Zoë <zoe@example.org>"] {
            assert!(!holds(name, DRAFT_2020, text), "{name}: {text}");
        }
    }
}

#[test]
fn a_regex_is_one_of_unicode_mode_but_may_escape_punctuation() {
    for (text, verdict) in [
        (r"^(?<a>[^])\k<a>\p{L}$", true),
        (r"\-\&", true),
        (r"\a", false),
        ("(?i)a", false),
        (r"\2()", false),
    ] {
        assert_eq!(holds("regex", DRAFT_2020, text), verdict, "{text}");
    }
}

/// `sample` with up to three edits, each of which brings in a character from `samples` or any other.
fn near_miss(sample: &str, samples: &[char], random: &mut Rng) -> String {
    let mut text: Vec<char> = sample.chars().collect();
    for _ in 0..random.u8(1..=3) {
        let at = random.usize(..=text.len());
        let new = match random.u8(..8) {
            0 | 1 => None,
            2 => Some(random.char('\0'..='\u{A1}')),
            3 => Some(random.digit(10)),
            _ => random.choice(samples).copied(),
        };
        text.splice(at..(at + random.usize(..3).min(1)).min(text.len()), new);
    }
    text.into_iter().collect()
}

#[test]
fn near_misses_get_the_verdicts_of_jsonschema() {
    let random = &mut Rng::with_seed(1);
    let in_each_draft = SAMPLES.iter().map(|row| (row, DRAFT_2020));
    let hostnames = SAMPLES.iter().filter(|row| row.0 == "hostname").map(|row| (row, DRAFT_4));
    for ((name, right, wrong), dialect) in in_each_draft.chain(hostnames) {
        let (format, mut verdicts) = (format(name, dialect), [0; 2]);
        let test = FormatTest::new(&format);
        let samples: Vec<_> = right.split_whitespace().chain(wrong.split_whitespace()).collect();
        let characters: Vec<_> = samples.concat().chars().collect();
        for sample in samples.iter().cycle().take(4000) {
            let text = near_miss(sample, &characters, random);
            if let Some(verdict) = (test.in_place)(text.as_bytes()) {
                assert_eq!(test.ask_jsonschema(&format, text.as_bytes()), Some(verdict), "{name}: {text:?}");
                verdicts[usize::from(verdict)] += 1;
            }
        }
        assert!(verdicts[1] > 20 && (verdicts[0] > 20 || name.starts_with("idn")), "{name}: {verdicts:?}");
    }
}
