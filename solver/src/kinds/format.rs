//! What is known of each format.
//!
//! A format has no automaton. It is a set with known members, which give witnesses, and for some there is
//! an outline that every member matches, which gives proofs. The model tests every string before it is
//! believed, so only `outline` and `within` have to be right.

/// What is known of one format.
pub(super) struct Format {
    name: &'static str,
    /// A member that looks natural.
    pub(super) example: &'static str,
    /// Patterns whose strings are mostly members, the more natural first.
    pub(super) guides: &'static [&'static str],
    /// A pattern that every member matches.
    pub(super) outline: Option<&'static str>,
    /// The formats that hold every member of this one.
    pub(super) within: &'static [&'static str],
}

/// A pattern whose strings belong to hardly any format.
pub(super) const OUTSIDER: &str = r"^[^/]*[ %{(]$";

const URI: &[&str] = &[r"^https://example\.com/[\w./-]*$", r"^[a-z][a-z0-9+.-]*:[\w./:?=&@~-]*$"];
const REFERENCE: &[&str] = &[r"^[\w./-]*$", r"^[\w./:?=&@~#-]*$"];
const IRI: &[&str] = &[r"^https://example\.com/[\w./é-]*$", r"^[a-z][a-z0-9+.-]*:[\w./:?=&@~é-]*$"];
const EMAIL: &[&str] = &[r"^[a-z0-9]+@example\.com$", r"^[\w+-]+(\.[\w+-]+)*@[A-Za-z0-9]+(\.[A-Za-z0-9]+)*$"];
const HOST: &[&str] = &[r"^[A-Za-z0-9]{1,20}([.-][A-Za-z0-9]{1,20})*$"];

const fn format(name: &'static str, example: &'static str, guides: &'static [&'static str]) -> Format {
    Format { name, example, guides, outline: None, within: &[] }
}

impl Format {
    const fn outlined(self, outline: &'static str) -> Self {
        Self { outline: Some(outline), ..self }
    }

    const fn within(self, within: &'static [&'static str]) -> Self {
        Self { within, ..self }
    }
}

const FORMATS: &[Format] = &[
    format("date", "2024-01-31", &[r"^[12]\d{3}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])$"]).outlined(r"^\d{4}-\d\d-\d\d$"),
    format("time", "12:30:00Z", &[r"^([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?([Zz]|[+-][01]\d:[0-5]\d)$"]).outlined(r"^\d\d:\d\d:\d\d"),
    format(
        "date-time",
        "2024-01-31T12:30:00Z",
        &[r"^[12]\d{3}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])[Tt]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?([Zz]|[+-][01]\d:[0-5]\d)$"],
    )
    .outlined(r"^\d{4}-\d\d-\d\d.\d\d:\d\d:\d\d"),
    format("duration", "P1D", &[r"^P(\d+[YMWD]|T\d+[HMS]|\d+DT\d+H)$"]).outlined("^[Pp]"),
    format("email", "user@example.com", EMAIL).outlined("@"),
    format("idn-email", "user@example.com", &[r"^[a-z0-9é]+@[a-z0-9]+(\.[a-z0-9]+)*$"]).outlined("@"),
    format("hostname", "example.com", HOST).outlined("^[^:/@ ]+$"),
    format("idn-hostname", "example.com", &[r"^[a-z0-9é]{1,20}(\.[a-z0-9]{1,20})*$"]),
    format("ipv4", "192.0.2.1", &[r"^((\d|[1-9]\d|1\d\d|2[0-4]\d|25[0-5])(\.(?!$)|$)){4}$"]).outlined(r"^\d{1,3}(\.\d{1,3}){3}$"),
    format("ipv6", "2001:db8::1", &[r"^([0-9a-fA-F]{1,4}:){7}[0-9a-fA-F]{1,4}$", r"^[0-9a-f]{0,4}::[0-9a-f]{0,4}$"])
        .outlined("^(?=.*:)[0-9A-Fa-f:.]{2,45}$"),
    format("uuid", "123e4567-e89b-42d3-a456-426614174000", &[]).outlined("^[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}$"),
    format("uri", "https://example.com/", URI).outlined("^[A-Za-z][A-Za-z0-9+.-]*:").within(&["uri-reference", "iri", "iri-reference"]),
    format("uri-reference", "docs/index.html", REFERENCE).within(&["iri-reference"]),
    format("iri", "https://example.com/", IRI).outlined("^[A-Za-z][A-Za-z0-9+.-]*:").within(&["iri-reference"]),
    format("iri-reference", "docs/index.html", &[r"^[\w./é-]*$", r"^[\w./-]*é$"]),
    format("uri-template", "https://example.com/{id}", &[r"^([\w./:-]|\{[a-z]+\})*$"]),
    format("json-pointer", "/example", &["^(/[^~/]*)*$"]).outlined("^(/|$)"),
    format("relative-json-pointer", "0/example", &[r"^\d(/[^~/]*)*$"]).outlined(r"^\d"),
    format("regex", "^example$", &[r"^[\w .-]*$"]),
    format("JSON", "{}", &[r#"^([1-9]\d*|"[\w ]*")$"#]),
    format("base64", "ZXhhbXBsZQ==", &["^([A-Za-z0-9+/]{4})*$"]),
    format("base64-encoded JSON", "e30=", &["^(MTEx)+$"]),
];

/// What is known of the format with this name, if anything.
pub(super) fn named(name: &str) -> Option<&'static Format> {
    FORMATS.iter().find(|format| format.name == name)
}
