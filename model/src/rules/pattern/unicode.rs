//! What patterns need of the Unicode database: properties, and letters that differ only in case.
//!
//! The tables are those of `regex-syntax`. That crate takes any spelling of a name, and more properties
//! than ECMA-262 has, so the names are checked here.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::set::CharSet;
use super::text::{FIRST_ASTRAL, Mode};

/// The values of `General_Category`, each with its aliases.
const CATEGORIES: &str = "\
    C Other Cc Control cntrl Cf Format Cn Unassigned Co Private_Use Cs Surrogate \
    L Letter LC Cased_Letter Ll Lowercase_Letter Lm Modifier_Letter Lo Other_Letter Lt Titlecase_Letter \
    Lu Uppercase_Letter M Mark Combining_Mark Mc Spacing_Mark Me Enclosing_Mark Mn Nonspacing_Mark \
    N Number Nd Decimal_Number digit Nl Letter_Number No Other_Number \
    P Punctuation punct Pc Connector_Punctuation Pd Dash_Punctuation Pe Close_Punctuation \
    Pf Final_Punctuation Pi Initial_Punctuation Po Other_Punctuation Ps Open_Punctuation \
    S Symbol Sc Currency_Symbol Sk Modifier_Symbol Sm Math_Symbol So Other_Symbol \
    Z Separator Zl Line_Separator Zp Paragraph_Separator Zs Space_Separator";

/// The properties that a character either has or lacks, each with its aliases.
const BINARY: &str = "\
    ASCII ASCII_Hex_Digit AHex Alphabetic Alpha Any Assigned Bidi_Control Bidi_C Bidi_Mirrored Bidi_M \
    Case_Ignorable CI Cased Changes_When_Casefolded CWCF Changes_When_Casemapped CWCM \
    Changes_When_Lowercased CWL Changes_When_Titlecased CWT Changes_When_Uppercased CWU Dash \
    Default_Ignorable_Code_Point DI Deprecated Dep Diacritic Dia Emoji Emoji_Component EComp \
    Emoji_Modifier EMod Emoji_Modifier_Base EBase Emoji_Presentation EPres Extended_Pictographic ExtPict \
    Extender Ext Grapheme_Base Gr_Base Grapheme_Extend Gr_Ext Hex_Digit Hex IDS_Binary_Operator IDSB \
    IDS_Trinary_Operator IDST ID_Continue IDC ID_Start IDS Ideographic Ideo Join_Control Join_C \
    Logical_Order_Exception LOE Lowercase Lower Math Noncharacter_Code_Point NChar Pattern_Syntax Pat_Syn \
    Pattern_White_Space Pat_WS Quotation_Mark QMark Radical Regional_Indicator RI Sentence_Terminal STerm \
    Soft_Dotted SD Terminal_Punctuation Term Unified_Ideograph UIdeo Uppercase Upper Variation_Selector VS \
    White_Space WSpace space XID_Continue XIDC XID_Start XIDS";

/// The one property of ECMA-262 for which there is no table.
pub(super) const WITHOUT_TABLE: [&str; 2] = ["Changes_When_NFKC_Casefolded", "CWKCF"];

/// The characters of `\p{name}`, unless there is no such property.
pub(super) fn property(name: &str) -> Option<CharSet> {
    let lists = |names: &str, name: &str| names.split(' ').any(|known| known == name);
    let category = |value: &str| match value {
        "Cs" | "Surrogate" => Some(CharSet::new([(0xD800, 0xDFFF)])),
        _ => table(&format!("gc={value}")),
    };
    match name.split_once('=') {
        None if lists(BINARY, name) => table(name),
        None if lists(CATEGORIES, name) => category(name),
        Some(("General_Category" | "gc", value)) if lists(CATEGORIES, value) => category(value),
        Some(("Script" | "sc" | "Script_Extensions" | "scx", value)) if is_capitalised(value) => table(name),
        _ => None,
    }
}

/// Whether `name` is spelled as the names of scripts are, like `Old_Italic`.
fn is_capitalised(name: &str) -> bool {
    let is_word = |word: &str| {
        let mut letters = word.bytes();
        letters.next().is_some_and(|first| first.is_ascii_uppercase())
            && letters.all(|letter| letter.is_ascii_lowercase())
    };
    name == "SignWriting" || name.split('_').all(is_word)
}

fn table(name: &str) -> Option<CharSet> {
    match regex_syntax::parse(&format!(r"\p{{{name}}}")).ok()?.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            let ranges = class.iter().map(|range| (range.start().into(), range.end().into()));
            Some(CharSet::new(ranges.collect::<Vec<_>>()))
        }
        // A class of one character comes back as that character.
        HirKind::Literal(literal) => {
            let code = str::from_utf8(&literal.0).ok()?.chars().next()?.into();
            Some(CharSet::new([(code, code)]))
        }
        _ => None,
    }
}

/// Whether `code` may stand in a group's name, as its first character or as a later one.
pub(super) fn is_in_name(code: u32, is_first: bool) -> bool {
    static START: LazyLock<CharSet> = LazyLock::new(|| table("ID_Start").unwrap_or_default());
    static CONTINUE: LazyLock<CharSet> = LazyLock::new(|| table("ID_Continue").unwrap_or_default());
    match char::from_u32(code) {
        Some('$' | '_' | 'a'..='z' | 'A'..='Z') => true,
        Some('0'..='9' | '\u{200C}' | '\u{200D}') => !is_first,
        _ if is_first => START.contains(code),
        _ => CONTINUE.contains(code),
    }
}

/// `set`, and every character that differs from one of its members only in case.
pub(super) fn in_any_case(set: &CharSet, mode: Mode) -> CharSet {
    let others = set.ranges().iter().flat_map(|&(first, last)| other_cases(first, last, mode));
    let added = others.filter(|&other| !set.contains(other)).map(|other| (other, other));
    CharSet::new(added.chain(set.ranges().iter().copied()).collect::<Vec<_>>())
}

/// Whether two different characters are the same if case is ignored.
pub(super) fn differ_in_case(one: u32, other: u32, mode: Mode) -> bool {
    other_cases(one, one, mode).any(|partner| partner == other)
}

/// The characters that differ only in case from one between `first` and `last`.
fn other_cases(first: u32, last: u32, mode: Mode) -> impl Iterator<Item = u32> {
    static PAIRS: LazyLock<Vec<(u32, u32)>> = LazyLock::new(case_pairs);
    let pairs = PAIRS[PAIRS.partition_point(|&(code, _)| code < first)..].iter();
    pairs
        .take_while(move |&&(code, _)| code <= last)
        .filter(move |&&(code, other)| {
            mode == Mode::Unicode || legacy_upper_case(code) == legacy_upper_case(other)
        })
        .map(|&(_, other)| other)
}

/// Every two characters that Unicode's simple case folding takes for the same, both ways round and in order.
fn case_pairs() -> Vec<(u32, u32)> {
    let (cased, mut pairs) = (table("Changes_When_Casemapped").unwrap_or_default(), Vec::new());
    for letter in cased.ranges().iter().flat_map(|&(first, last)| first..=last).filter_map(char::from_u32) {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
        class.case_fold_simple();
        let others =
            class.iter().flat_map(|range| range.start()..=range.end()).filter(|&other| other != letter);
        pairs.extend(others.map(|other| (u32::from(letter), u32::from(other))));
    }
    pairs
}

/// The upper case of `code`, if that is one code unit and does not lead into ASCII from outside it.
fn legacy_upper_case(code: u32) -> u32 {
    let Some(mut upper) = char::from_u32(code).map(char::to_uppercase) else { return code };
    match (upper.next().map(u32::from), upper.next()) {
        (Some(upper), None) if upper < FIRST_ASTRAL && (code < 0x80 || upper >= 0x80) => upper,
        _ => code,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_name_has_a_table() {
        let missing: Vec<_> =
            CATEGORIES.split(' ').chain(BINARY.split(' ')).filter(|name| property(name).is_none()).collect();
        assert_eq!(missing, [""; 0]);
    }
}
