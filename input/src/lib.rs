//! Files as people save them, read as the UTF-8 JSON that the validator and the learner expect.
//!
//! Documents and schemas are both decoded here, so that a form which works for one works for the other.
//! Each layer is added only when the file's first bytes or its name call for it:
//!
//! 1. [`Text`] undoes gzip and zstd, drops a byte-order mark and transcodes UTF-16.
//! 2. [`Text::without_comments`] blanks comments and trailing commas.
//! 3. [`Yaml`] rewrites YAML as JSON, and maps positions back.
//!
//! A plain UTF-8 file gets no layer, and is handed back as the [`File`](std::fs::File) that it was.
//!
//! ```
//! use roca_json_input::{Syntax, Text};
//!
//! let text = Text::from_reader(&b"\xEF\xBB\xBFport: 0x50\n"[..])?;
//! assert_eq!(text.into_document(Syntax::Yaml, 1 << 20)?, "{\"port\":80}\n");
//! # Ok::<(), roca_json_input::Error>(())
//! ```

mod comments;
mod error;
mod filter;
mod folder;
mod position;
mod syntax;
mod text;
mod utf16;
mod yaml;

pub use error::Error;
#[doc(hidden)]
pub use folder::files_in;
pub use position::Position;
pub use syntax::Syntax;
pub use text::Text;
pub use yaml::Yaml;
