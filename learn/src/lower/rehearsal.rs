//! Refuses the schemas on which `jsonschema` would run out of memory, before it compiles them.
//!
//! It has no limits of its own. It keeps the location of every subschema, so one long key can be copied
//! a million times; and it compiles a subschema once for each dynamic scope, of which there can be 2ⁿ.

use referencing::Registry;
use roca_json_model::bundle::Bundle;
use serde_json::Value;

use super::documents::Documents;
use super::walk::Walk;
use crate::Error;
use crate::fetch::Fetcher;

/// The bytes of all the JSON Pointers to one document's subschemas.
const MAX_POINTER_BYTES: u64 = 256 << 20;

/// Measures `root`, the one document of `bundle` so far, and those that `fetcher` finds for it.
pub(crate) fn rehearse(bundle: &Bundle, root: &Value, fetcher: Fetcher) -> Result<(), Error> {
    match measure(bundle, root, fetcher) {
        Err(refusal @ Error::TooComplex(_)) => Err(refusal),
        // Any other fault is left to `jsonschema`, which words it better.
        _ => Ok(()),
    }
}

fn measure(bundle: &Bundle, root: &Value, fetcher: Fetcher) -> Result<(), Error> {
    check_pointers(root)?;
    let (uri, draft) =
        (&bundle.sources[0].uri, bundle.options(root).build(&true.into())?.draft().detect(root));
    let registry = Registry::new().draft(draft).skip_ignored_conditionals().retriever(fetcher.clone());
    let registry = registry.add(uri, draft.create_resource_ref(root))?.prepare()?;
    let fetched = fetcher.sources();
    for source in &fetched {
        check_pointers(&source.parse().map_err(Error::Unreadable)?)?;
    }
    if bundle.sources.iter().chain(&fetched).any(|source| source.text.contains("$dynamicAnchor")) {
        let resolver = registry.resolver(referencing::uri::from_str(uri)?);
        Walk::new(Documents::default(), bundle.formats).run(root, draft, &resolver)?;
    }
    Ok(())
}

fn check_pointers(document: &Value) -> Result<(), Error> {
    if pointer_bytes(document, 0) > MAX_POINTER_BYTES {
        let limit = MAX_POINTER_BYTES >> 20;
        return Err(Error::TooComplex(format!("the paths to its subschemas take over {limit} MiB together")));
    }
    Ok(())
}

/// About the bytes of the pointers to and into `value`, whose own has this `length`.
fn pointer_bytes(value: &Value, length: u64) -> u64 {
    let inside: u64 = match value {
        Value::Object(members) => {
            members.iter().map(|(key, member)| pointer_bytes(member, length + 1 + key.len() as u64)).sum()
        }
        Value::Array(items) => items.iter().map(|item| pointer_bytes(item, length + 2)).sum(),
        Value::Bool(_) => 0,
        _ => return 0,
    };
    length + inside
}
