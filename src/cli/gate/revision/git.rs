//! The `git` program, as far as reading one commit needs it. Nothing here changes a repository.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Output, Stdio};

/// Git in one repository, which may be a submodule.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Git {
    pub(super) folder: PathBuf,
    /// Whether a partial clone may download the objects that it lacks.
    pub(super) allow_network: bool,
}

impl Git {
    pub(super) fn run(&self, arguments: &[&str]) -> io::Result<Output> {
        self.command().args(arguments).stdin(Stdio::null()).output()
    }

    pub(super) fn ignores(&self, path: &Path) -> bool {
        let output = self.command().args(["check-ignore", "--quiet", "--"]).arg(path).output();
        output.is_ok_and(|output| output.status.success())
    }

    pub(super) fn objects(&self) -> io::Result<Objects> {
        let mut command = self.command();
        command.args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn()?;
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        Ok(Objects { child, answers })
    }

    fn command(&self) -> Command {
        let mut command = Command::new("git");
        // A hook inherits these, and they would lead git away from the folder.
        command
            .current_dir(&self.folder)
            .env_remove("GIT_DIR")
            .env_remove("GIT_WORK_TREE")
            .env_remove("GIT_INDEX_FILE");
        if !self.allow_network {
            command.env("GIT_NO_LAZY_FETCH", "1");
        }
        command
    }
}

/// One process that answers every request for an object.
pub(super) struct Objects {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Objects {
    /// The content of the object that `name` stands for.
    pub(super) fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        self.child.stdin.as_mut().expect("it is piped").write_all(format!("{name}\n").as_bytes())?;
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        // It is `ID TYPE SIZE`, or `NAME missing`.
        let Some(size) = header.split_whitespace().nth(2).and_then(|size| size.parse::<usize>().ok()) else {
            let id = name.split('^').next().unwrap_or(name);
            return Err(io::Error::other(format!("this clone lacks the object {id}")));
        };
        let mut content = vec![0; size + "\n".len()];
        self.answers.read_exact(&mut content)?;
        content.pop();
        Ok(content)
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        // Waiting closes its input, at which it ends.
        let _ = self.child.wait();
    }
}
