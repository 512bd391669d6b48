//! The files as git holds them at one commit, for loading the earlier version of a schema.
//!
//! Folders are read as a path passes through them, so the size of the repository does not matter. Links and
//! submodules are followed as a checkout would follow them. What git never holds, because it is ignored or
//! lies outside the repository, is read from the disk.

mod git;

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use roca_json_cli::plain;
use roca_json_learn::{Disk, FileKind, Files};

use super::project::{Project, normalised};
use git::{Git, Objects};

/// As many links as Linux follows on one path.
const MAX_LINKS: usize = 40;

pub(super) struct Revision<'a> {
    /// As the user gave it.
    pub(super) name: &'a str,
    project: &'a Project,
    top: Node,
    objects: RefCell<HashMap<Rc<Git>, Objects>>,
    /// The folders that have been read, by their paths.
    folders: RefCell<HashMap<PathBuf, Rc<Folder>>>,
    failure: RefCell<Option<String>>,
}

type Folder = HashMap<String, Node>;

#[derive(Clone)]
struct Node {
    git: Rc<Git>,
    id: String,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    File,
    Folder,
    Link,
}

/// What a path leads to.
enum Target {
    Held(Node, PathBuf),
    OnDisk(PathBuf),
    Nothing,
}

impl<'a> Revision<'a> {
    /// The commit that `name` stands for, or a sentence that says how to get it.
    pub(super) fn open(project: &'a Project, name: &'a str, allow_network: bool) -> Result<Self, String> {
        let Some(folder) = project.repository.clone() else {
            return Err(format!("--base needs a git repository, and {} is in none", project.config_name()));
        };
        let git = Git { folder, allow_network };
        let ask = |arguments: &[&str]| {
            let output =
                git.run(arguments).map_err(|error| format!("--base cannot run git: {}", plain(&error)))?;
            let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
            if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
        };
        let is_shallow =
            ask(&["rev-parse", "--is-shallow-repository"]).map_err(|it| it.replace('\n', " "))? == "true";
        let id =
            ask(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{name}^{{commit}}")]);
        // Before the first commit, as in a hook for it, HEAD holds nothing: its tree is the empty one.
        let is_unborn = id.is_err() && name == "HEAD" && ask(&["symbolic-ref", "HEAD"]).is_ok();
        let id = if is_unborn { ask(&["hash-object", "-t", "tree", "--stdin"]) } else { id };
        let id = id.ok().filter(|id| id.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let id = id.ok_or_else(|| how_to_fetch(name, is_shallow, &ask(&["remote"]).unwrap_or_default()))?;
        let top = Node { git: Rc::new(git), id, kind: Kind::Folder };
        let (objects, folders, failure) = Default::default();
        Ok(Self { name, project, top, objects, folders, failure })
    }

    /// Why git could not answer since this was last asked. A file may then have seemed to be missing.
    pub(super) fn take_failure(&self) -> Option<String> {
        self.failure.take()
    }

    fn find(&self, path: &Path) -> Target {
        self.follow(self.project.absolute(path)).unwrap_or(Target::Nothing)
    }

    fn follow(&self, mut path: PathBuf) -> io::Result<Target> {
        let top = &self.top.git.folder;
        'links: for _ in 0..MAX_LINKS {
            let Ok(below) = path.strip_prefix(top) else { return Ok(Target::OnDisk(path)) };
            let (mut node, mut at, mut levels) = (self.top.clone(), top.clone(), below.iter());
            while let Some(level) = levels.next() {
                let Some(child) = self.folder(&node, &at)?.get(&*level.to_string_lossy()).cloned() else {
                    let is_ignored =
                        path.exists() && (node.git.ignores(&at.join(level)) || node.git.ignores(&path));
                    return Ok(if is_ignored { Target::OnDisk(path) } else { Target::Nothing });
                };
                if child.kind == Kind::Link {
                    let target = String::from_utf8_lossy(&self.read(&child)?).into_owned();
                    path = normalised(&at.join(target).join(levels.as_path()));
                    continue 'links;
                }
                node = child;
                at.push(level);
            }
            return Ok(Target::Held(node, at));
        }
        Ok(Target::Nothing)
    }

    /// What the folder `node` at `path` holds. A file holds nothing.
    fn folder(&self, node: &Node, path: &Path) -> io::Result<Rc<Folder>> {
        if node.kind != Kind::Folder {
            return Ok(Rc::default());
        }
        if let Some(known) = self.folders.borrow().get(path) {
            return Ok(known.clone());
        }
        // A tree is a row of entries: a mode, a space, a name, a zero byte, and an id in binary.
        let (tree, mut folder) = (self.read(node)?, Folder::new());
        let mut rest = tree.as_slice();
        while let Some(end) = rest.iter().position(|&byte| byte == 0)
            && let Some((id, next)) = rest[end + 1..].split_at_checked(node.id.len() / 2)
            && let Some((mode, name)) = String::from_utf8_lossy(&rest[..end]).split_once(' ')
        {
            let (git, kind) = match mode {
                "40000" => (node.git.clone(), Kind::Folder),
                "160000" => (Rc::new(Git { folder: path.join(name), ..*node.git }), Kind::Folder),
                "120000" => (node.git.clone(), Kind::Link),
                _ => (node.git.clone(), Kind::File),
            };
            let id = id.iter().map(|byte| format!("{byte:02x}")).collect();
            folder.insert(name.to_owned(), Node { git, id, kind });
            rest = next;
        }
        Ok(self.folders.borrow_mut().entry(path.to_owned()).or_insert(Rc::new(folder)).clone())
    }

    fn read(&self, node: &Node) -> io::Result<Vec<u8>> {
        // The id of the top or of a submodule is a commit's.
        let name = if node.kind == Kind::Folder { format!("{}^{{tree}}", node.id) } else { node.id.clone() };
        let read = || match self.objects.borrow_mut().entry(node.git.clone()) {
            Entry::Occupied(known) => known.into_mut().read(&name),
            Entry::Vacant(new) => new.insert(node.git.objects()?).read(&name),
        };
        read().inspect_err(|error| {
            let advice = if node.git == self.top.git {
                "if it is a partial clone, --allow-network lets git fetch it".to_owned()
            } else {
                format!(
                    "fetch it with `git -C {} fetch origin {}`",
                    self.project.name(&node.git.folder),
                    node.id
                )
            };
            self.failure.replace(Some(format!("{}; {advice}", plain(error))));
        })
    }
}

impl Files for Revision<'_> {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        match self.find(path) {
            Target::Held(Node { kind: Kind::Folder, .. }, _) => Some(FileKind::Folder),
            // A size only spares a search the reading of a large file, and is not worth a request.
            Target::Held(..) => Some(FileKind::File { size: 0 }),
            Target::OnDisk(path) => Disk.kind(&path),
            Target::Nothing => None,
        }
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        match self.find(path) {
            Target::Held(Node { kind: Kind::Folder, .. }, _) => Err(io::ErrorKind::IsADirectory.into()),
            Target::Held(node, _) => Ok(Box::new(Cursor::new(self.read(&node)?))),
            Target::OnDisk(path) => Disk.open(&path),
            Target::Nothing => Err(io::Error::other(format!("it does not exist at {}", self.name))),
        }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        match self.find(folder) {
            Target::Held(node, at) => {
                self.folder(&node, &at).unwrap_or_default().keys().map(|name| folder.join(name)).collect()
            }
            Target::OnDisk(path) => {
                Disk.list(&path).iter().filter_map(|entry| Some(folder.join(entry.file_name()?))).collect()
            }
            Target::Nothing => Vec::new(),
        }
    }
}

/// Whether any commit of the repository has a file or folder at `path`.
pub(super) fn has_ever_held(project: &Project, path: &Path) -> bool {
    let Some(folder) = project.repository.clone() else { return false };
    let path = project.absolute(path);
    let arguments =
        ["--literal-pathspecs", "rev-list", "--all", "--max-count=1", "--", &path.to_string_lossy()];
    Git { folder, allow_network: false }.run(&arguments).is_ok_and(|output| !output.stdout.is_empty())
}

/// What to say of a revision that git does not know. `remotes` has the name of a remote on each line.
fn how_to_fetch(name: &str, is_shallow: bool, remotes: &str) -> String {
    let Some(remote) = remotes.lines().max_by_key(|&remote| remote == "origin") else {
        return format!("git knows no revision \"{name}\"");
    };
    let (start, steps) = name.split_at(name.find(['~', '^']).unwrap_or(name.len()));
    let tracked = start.split_once('/').filter(|(first, _)| remotes.lines().any(|remote| remote == *first));
    let depth = match (is_shallow, steps) {
        (false, _) => "",
        (true, "") => " --depth=1",
        (true, _) => " --unshallow",
    };
    let source = match tracked {
        Some((remote, branch)) => format!("{remote} {branch}:refs/remotes/{start}"),
        None if start.len() >= 40 && start.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            format!("{remote} {start}")
        }
        None if ["HEAD", "@", ""].contains(&start) => remote.to_owned(),
        None => format!("{remote} {start}:{start}"),
    };
    if is_shallow {
        format!(
            "this shallow clone lacks the revision \"{name}\"; fetch it with `git fetch{depth} {source}`, \
             or clone the whole history, as actions/checkout does with `fetch-depth: 0`"
        )
    } else {
        format!("git knows no revision \"{name}\"; if the remote has it, fetch it with `git fetch {source}`")
    }
}
