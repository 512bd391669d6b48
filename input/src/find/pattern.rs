//! Patterns of paths, for where no shell expands them: on Windows, or quoted in a CI file.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use glob::Pattern;

/// Each pair of braces multiplies the patterns to try.
const MAX_ALTERNATIVES: usize = 4096;

/// Whether `text` has a wildcard or alternatives.
pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '[']) || first_braces(text).is_some()
}

/// What a pattern asks of one level of a path.
pub(super) enum Part {
    Literal(OsString),
    Wildcard(Pattern),
    /// `**`: any number of levels.
    AnyFolders,
}

impl Part {
    /// The parts of a pattern without braces, or what is wrong with it.
    pub(super) fn all_of(pattern: &str) -> Result<Vec<Self>, &'static str> {
        let part = |component: Component| match component.as_os_str().to_str() {
            Some("**") => Ok(Self::AnyFolders),
            Some(name) if matches!(component, Component::Normal(_)) && name.contains(['*', '?', '[']) => {
                Pattern::new(name).map(Self::Wildcard).map_err(|error| error.msg)
            }
            _ => Ok(Self::Literal(component.as_os_str().to_owned())),
        };
        let mut parts: Vec<_> = Path::new(pattern).components().map(part).collect::<Result<_, _>>()?;
        parts.dedup_by(|one, other| matches!((one, other), (Self::AnyFolders, Self::AnyFolders)));
        Ok(parts)
    }
}

/// The patterns without braces that `pattern` stands for: `*.{json,yaml}` is `*.json` and `*.yaml`.
pub(super) fn alternatives(pattern: &str) -> Result<Vec<String>, String> {
    let (mut done, mut pending) = (Vec::new(), vec![pattern.to_owned()]);
    while let Some(next) = pending.pop() {
        match first_braces(&next) {
            Some(cuts) => {
                let (before, after) = (&next[..cuts[0]], &next[cuts[cuts.len() - 1] + 1..]);
                pending.extend(
                    cuts.windows(2).map(|cut| format!("{before}{}{after}", &next[cut[0] + 1..cut[1]])),
                );
            }
            None => done.push(next),
        }
        if done.len() + pending.len() > MAX_ALTERNATIVES {
            return Err(format!("{pattern} stands for more than {MAX_ALTERNATIVES} patterns"));
        }
    }
    Ok(done)
}

/// Where the braces and commas are of the first pair to close that has a comma. Others are plain text.
fn first_braces(pattern: &str) -> Option<Vec<usize>> {
    let mut open: Vec<Vec<usize>> = Vec::new();
    for (at, byte) in pattern.bytes().enumerate() {
        match (byte, open.last_mut()) {
            (b'{', _) => open.push(vec![at]),
            (b',', Some(cuts)) => cuts.push(at),
            (b'}', Some(cuts)) if cuts.len() > 1 => return Some([cuts.as_slice(), &[at]].concat()),
            (b'}', _) => drop(open.pop()),
            _ => {}
        }
    }
    None
}

/// Patterns of files and folders to leave out.
///
/// A pattern may match at any level of a path, so `build` is any folder of that name. One that starts with
/// `./` or `/` matches only from the start of the path.
#[derive(Default)]
pub struct Exclusions {
    patterns: Vec<Vec<Part>>,
    /// The folder that paths start from. Its own levels are not matched.
    start: PathBuf,
}

impl Exclusions {
    /// Reads `patterns`, or says in a sentence which is malformed.
    pub fn new(patterns: &[String]) -> Result<Self, String> {
        let mut all = Vec::new();
        for pattern in patterns {
            for alternative in alternatives(pattern)?.iter().filter(|alternative| !alternative.is_empty()) {
                let mut parts = Part::all_of(alternative)
                    .map_err(|reason| format!("{pattern} is no pattern: {reason}"))?;
                match Path::new(alternative).components().next() {
                    Some(Component::CurDir) => drop(parts.remove(0)),
                    Some(Component::Normal(_)) => parts.insert(0, Part::AnyFolders),
                    _ => {}
                }
                all.push(parts);
            }
        }
        Ok(Self { patterns: all, start: PathBuf::new() })
    }

    /// The same patterns, for paths that start from `folder`.
    pub fn starting_from(self, folder: &Path) -> Self {
        Self { start: folder.to_owned(), ..self }
    }

    /// Whether `path`, or a folder on the way to it, is left out.
    pub fn covers(&self, path: &Path) -> bool {
        if self.patterns.is_empty() {
            return false;
        }
        let path = path.strip_prefix(&self.start).unwrap_or(path);
        let levels: Vec<_> = path.components().filter(|&level| level != Component::CurDir).collect();
        self.patterns.iter().any(|parts| matches_start(parts, &levels))
    }
}

fn matches_start(parts: &[Part], levels: &[Component]) -> bool {
    match (parts, levels) {
        ([], _) => true,
        ([Part::AnyFolders, rest @ ..], _) => {
            (0..=levels.len()).any(|skipped| matches_start(rest, &levels[skipped..]))
        }
        ([Part::Literal(name), rest @ ..], [level, deeper @ ..]) => {
            name == level.as_os_str() && matches_start(rest, deeper)
        }
        ([Part::Wildcard(wildcard), rest @ ..], [level, deeper @ ..]) => {
            wildcard.matches(&level.as_os_str().to_string_lossy()) && matches_start(rest, deeper)
        }
        (_, []) => false,
    }
}

/// A pattern for the end of a file's path, as in a catalog of schemas. One that starts with `./` or `/` has
/// to match the whole path.
pub struct FilePattern(Exclusions);

impl FilePattern {
    /// Reads `pattern`, or says in a sentence how it is malformed. Within a name, `**` is `*`.
    pub fn new(pattern: &str) -> Result<Self, String> {
        let level = |level: &str| if level == "**" { level.to_owned() } else { level.replace("**", "*") };
        let levels: Vec<_> = pattern.split('/').map(level).collect();
        let anchor = if pattern.starts_with('/') { "." } else { "" };
        Exclusions::new(&[format!("{anchor}{}", levels.join("/"))]).map(Self)
    }

    /// Whether it matches the path that has these `levels`.
    pub fn matches(&self, levels: &[&str]) -> bool {
        self.0.patterns.iter().any(|parts| matches_whole(parts, levels))
    }
}

/// It goes from the end, where nearly every pattern of a catalog fails at once.
fn matches_whole(parts: &[Part], levels: &[&str]) -> bool {
    match (parts, levels) {
        ([], _) => levels.is_empty(),
        ([rest @ .., Part::AnyFolders], _) => {
            (0..=levels.len()).any(|kept| matches_whole(rest, &levels[..kept]))
        }
        ([rest @ .., Part::Literal(name)], [above @ .., level]) => {
            name == level && matches_whole(rest, above)
        }
        ([rest @ .., Part::Wildcard(wildcard)], [above @ .., level]) => {
            wildcard.matches(level) && matches_whole(rest, above)
        }
        (_, []) => false,
    }
}
