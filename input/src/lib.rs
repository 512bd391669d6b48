//! Files as people save them, read as the UTF-8 JSON that the validator and the learner expect.
//!
//! Documents and schemas are both decoded here, so that a form which works for one works for the other.
//! Each layer is added only when the file's first bytes or its name call for it:
//!
//! 1. [`Text`] undoes compression, drops a byte-order mark and transcodes UTF-16. A [`Source`] gives one
//!    for a file, or one for each member of a zip archive.
//! 2. [`Text::without_comments`] blanks comments and trailing commas.
//! 3. Any other syntax is rewritten as JSON, a [`Document`] at a time, which maps positions back.
//!
//! [`Text::into_content`] chooses the last two by the [`Syntax`], for a text that is to be streamed.
//! [`Document::read`] does the same for one that is held whole, such as a schema.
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
mod convert;
mod decompress;
mod document;
mod error;
mod filter;
#[doc(hidden)]
pub mod find;
mod form;
mod options;
mod position;
mod skip;
mod source;
mod syntax;
mod text;
mod utf16;
mod yaml;
mod zip;

pub use convert::Documents;
pub use document::Document;
pub use error::Error;
pub use options::Options;
pub use position::Position;
pub use skip::Skipped;
pub use source::{Found, Source};
pub use syntax::{Content, Syntax};
pub use text::Text;
pub use yaml::Yaml;
#[doc(hidden)]
pub use {find::files_in, syntax::extensions};
