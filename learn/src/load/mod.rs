//! From a schema's name to its subschemas, across files, folders and servers.
//!
//! Documents are loaded when a reference to them is reached, one at a time and in a fixed order, so a
//! schema always gives the same result or the same error.
//!
//! | module | job |
//! | --- | --- |
//! | `files` | the only access to the file system |
//! | `reader`, `written` | a file or URL as JSON text, and the way back to its lines |
//! | `finder`, `neighbours` | which file a URI stands for |
//! | `documents` | the parsed documents, and where each of their values stands |
//! | `dialect`, `declaration`, `openapi` | what the keywords of a document mean |
//! | `index` | the `$id`s and anchors of every loaded document |
//! | `entry` | the first document, and the schema in it |
//! | `references`, `fragments` | the subschema that a reference names |
//! | `meta` | whether a subschema's keywords have the values that its meta-schema allows |

mod declaration;
mod dialect;
mod documents;
mod entry;
mod files;
mod finder;
mod fragments;
mod index;
mod meta;
mod neighbours;
mod openapi;
mod reader;
mod references;
mod written;

pub(crate) use dialect::Dialect;
pub(crate) use documents::Documents;
pub use files::{Disk, FileKind, Files};
pub(crate) use index::{Context, Index, ResourceId};
pub(crate) use reader::Origin;
pub use reader::read_json;
pub(crate) use written::Written;

/// The one of `names` that `name` is most likely a slip for, if any is close.
fn nearest<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing two names costs the product of their lengths.
    const MAX_LENGTH: usize = 200;
    let name = Some(name.to_lowercase()).filter(|name| name.len() <= MAX_LENGTH)?;
    let names = names.into_iter().filter(|other| other.len() <= MAX_LENGTH);
    let distances = names.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    let (distance, other) = distances.min()?;
    (2 * distance <= name.len().max(other.len())).then_some(other)
}
