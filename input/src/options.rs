//! What a caller can choose about turning a text into JSON.

/// How a text becomes JSON, beyond what its syntax says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Whether JSON and JSON Lines may hold comments and trailing commas.
    pub allow_comments: bool,
    /// Whether a YAML value with an application's tag, such as `!Ref`, is read as if it had none.
    pub ignore_tags: bool,
    /// The most bytes of a document that has to be held whole: 256 MiB by default.
    pub size_limit: u64,
    /// The most bytes of JSON that aliases may add to one YAML file: 16 MiB by default.
    pub alias_limit: u64,
    /// The most bytes of earlier text that zstd or xz data may need to have at hand: 2 GiB by default,
    /// which is what `zstd --long=31` asks for.
    pub window_limit: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            allow_comments: false,
            ignore_tags: false,
            size_limit: 256 << 20,
            alias_limit: 16 << 20,
            window_limit: 2 << 30,
        }
    }
}
