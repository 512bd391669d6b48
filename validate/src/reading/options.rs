//! What a caller can choose about reading a file.

use std::ops::ControlFlow;

use super::{Found, Source, Syntax};
use crate::Options;

/// How to read a file, beyond what its name says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// How to validate it. With `lines` or `stream` set, a file is that whatever its name. The limit on a value
    /// that is held whole also bounds a document that is not JSON.
    pub validation: Options,
    /// The syntax of the file whatever its name.
    pub syntax: Option<Syntax>,
    /// Whether JSON may hold comments and trailing commas whatever its name.
    pub allow_comments: bool,
    /// Whether a YAML value with an application's tag, such as `!Ref`, is read as if it had none.
    pub ignore_tags: bool,
    /// How many lines at the start of each file are a header, and are not read. They still count in positions.
    pub skip_lines: u64,
    /// The bytes of JSON that aliases may add to a YAML file: 16 MiB by default.
    pub max_alias_size: u64,
    /// The bytes of earlier text that zstd or xz data may need to have at hand: 2 GiB by default.
    pub max_window_size: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        let decoding = roca_json_input::Options::default();
        Self {
            validation: Options::default(),
            syntax: None,
            allow_comments: false,
            ignore_tags: false,
            skip_lines: 0,
            max_alias_size: decoding.alias_limit,
            max_window_size: decoding.window_limit,
        }
    }
}

impl ReadOptions {
    /// Gives `visit` the file that `source` is, or each that it holds if it is a zip archive, until that
    /// breaks. It returns the names of the members left out: see [`Source::for_each`].
    pub fn for_each_file(
        &self,
        source: Source<'_>,
        visit: impl FnMut(Found<'_>) -> ControlFlow<()>,
    ) -> Vec<String> {
        source.for_each(&self.decoding(None), visit)
    }

    /// The syntax in which to read a file whose name stands for `named`.
    #[doc(hidden)]
    pub fn syntax_of(&self, named: Option<Syntax>) -> Syntax {
        self.syntax
            .or((self.validation.lines || self.validation.stream).then_some(Syntax::JsonLines))
            .or(named)
            .unwrap_or(Syntax::Json)
    }

    #[doc(hidden)]
    pub fn decoding(&self, named: Option<Syntax>) -> roca_json_input::Options {
        let mut options = roca_json_input::Options::default();
        options.allow_comments = self.allow_comments || named == Some(Syntax::JsonWithComments);
        options.size_limit = self.validation.limits.value_bytes as u64;
        options.ignore_tags = self.ignore_tags;
        options.window_limit = self.max_window_size;
        options.alias_limit = self.max_alias_size;
        options
    }
}
