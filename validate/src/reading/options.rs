//! What a caller can choose about reading a file.

use super::Syntax;
use crate::Options;

/// How to read a file, beyond what its name says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How to validate it. With `lines` set, a file is JSON Lines whatever its name. The limit on a value
    /// that is held whole also bounds a document that is not JSON.
    pub validation: Options,
    /// The syntax of the file whatever its name.
    pub syntax: Option<Syntax>,
    /// Whether JSON may hold comments and trailing commas whatever its name.
    pub allow_comments: bool,
    /// The bytes of JSON that aliases may add to a YAML file: 16 MiB by default.
    pub max_alias_size: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            validation: Options::default(),
            syntax: None,
            allow_comments: false,
            max_alias_size: roca_json_input::Options::default().alias_limit,
        }
    }
}

impl ReadOptions {
    /// The syntax in which to read a file whose name stands for `named`.
    pub(super) fn syntax_of(&self, named: Option<Syntax>) -> Syntax {
        self.syntax.or(self.validation.lines.then_some(Syntax::JsonLines)).or(named).unwrap_or(Syntax::Json)
    }

    pub(super) fn decoding(&self, named: Option<Syntax>) -> roca_json_input::Options {
        let mut options = roca_json_input::Options::default();
        options.allow_comments = self.allow_comments || named == Some(Syntax::JsonWithComments);
        options.size_limit = self.validation.limits.value_bytes as u64;
        options.alias_limit = self.max_alias_size;
        options
    }
}
