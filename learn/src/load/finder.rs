//! Which local file a URI stands for, judged by the URI alone.

use std::path::{Path, PathBuf};

use crate::uri;

/// The file under the longest of the `resolve` prefixes that `uri` starts with.
pub(super) fn mapped(uri: &str, resolve: &[(String, PathBuf)]) -> Option<PathBuf> {
    // A prefix is compared as it was typed and also with its escapes undone.
    let decoded = uri::decode(uri);
    let below = resolve.iter().filter_map(|(prefix, to)| {
        let prefix = prefix.trim_end_matches('#');
        let rest = uri.strip_prefix(prefix).map(uri::decode).or(decoded.strip_prefix(prefix).map(Into::into));
        Some((rest?, to))
    });
    let (rest, folder) = below.min_by_key(|(rest, _)| rest.len())?;
    Some(if rest.is_empty() { folder.clone() } else { folder.join(rest.trim_start_matches('/')) })
}

/// The path that is to `folder` as `uri` is to `base`, the `$id` of a document in that folder.
pub(super) fn near(uri: &str, mut base: &str, folder: &Path) -> Option<PathBuf> {
    let mut folder = folder.to_owned();
    loop {
        base = base.rsplit_once('/').filter(|(base, _)| !base.ends_with('/'))?.0;
        if let Some(rest) = uri.strip_prefix(base).and_then(|rest| rest.strip_prefix('/')) {
            return Some(folder.join(uri::decode(rest).trim_start_matches('/')));
        }
        folder.push("..");
    }
}

/// The path of a `file:` URI, from the working folder if it lies there, since messages show it.
pub(super) fn file(uri: &str) -> Option<PathBuf> {
    let path = uri::to_file(uri)?;
    let below = std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    Some(below.filter(|below| below.as_os_str().len() > 1).unwrap_or(path))
}
