//! A violation as the report shows it: placed in the file that the user wrote, whatever it was decoded to.

use roca_json_input::Position;

use crate::{Kind, Violation};

/// One violation, or one fault of the text.
pub struct Finding {
    pub(super) line: u64,
    pub(super) column: u64,
    pub(super) offset: u64,
    /// The source line on each side of the position.
    pub(super) before: String,
    pub(super) after: String,
    pub(super) message: String,
    pub(super) instance_location: String,
    /// Nothing for a fault of syntax, which no schema decides.
    pub(super) keyword: Option<Keyword>,
}

pub(super) struct Keyword {
    pub(super) location: String,
    /// Set where the keyword is in another file than the schema's root.
    pub(super) schema_uri: Option<String>,
}

impl From<Violation> for Finding {
    fn from(violation: Violation) -> Self {
        let keyword = Keyword { location: violation.keyword_location, schema_uri: violation.schema_uri };
        Self {
            line: violation.line,
            column: violation.column,
            offset: violation.offset,
            before: violation.excerpt.before,
            after: violation.excerpt.after,
            message: violation.message,
            instance_location: violation.instance_location,
            keyword: (violation.kind != Kind::Syntax).then_some(keyword),
        }
    }
}

impl Finding {
    /// A fault that decoding found before the validator saw the text.
    pub(super) fn malformed(at: Position, message: String) -> Self {
        let Position { line, column, offset, before, after, .. } = at;
        Self { line, column, offset, before, after, message, instance_location: String::new(), keyword: None }
    }

    pub(super) fn moved_to(self, at: Position) -> Self {
        let (instance_location, keyword) = (self.instance_location, self.keyword);
        Self { instance_location, keyword, ..Self::malformed(at, self.message) }
    }

    /// The name under which findings are grouped: the keyword that failed, or `syntax`.
    pub(super) fn rule(&self) -> &str {
        let Some(keyword) = &self.keyword else { return "syntax" };
        // The last segment will not do: a `false` schema is located by a property's name or by an index.
        let mut rule = "false";
        let mut segments = keyword.location.split('/').skip(1);
        while let Some(segment) = segments.next() {
            if segment.parse::<u64>().is_err() {
                rule = segment;
            }
            if FOLLOWED_BY_A_NAME.contains(&segment) {
                segments.next();
            }
        }
        rule
    }
}

const FOLLOWED_BY_A_NAME: [&str; 7] = [
    "$defs",
    "definitions",
    "dependencies",
    "dependentRequired",
    "dependentSchemas",
    "patternProperties",
    "properties",
];
