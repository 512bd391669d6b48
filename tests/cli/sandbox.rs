//! A scratch folder in which the command runs, with a cache of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `schema.json`.
    pub fn with_schema(schema: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("schema.json", schema);
        sandbox
    }

    /// With copies of the project's `schemas` and `corpus`.
    pub fn with_examples() -> Self {
        let (sandbox, project) = (Self::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
        for folder in ["schemas", "corpus"] {
            for file in roca_json_input::files_in(&project.join(folder)).unwrap() {
                sandbox.write(file.strip_prefix(project).unwrap(), fs::read(&file).unwrap());
            }
        }
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The command with these space-separated arguments, and pipes for its three streams.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_roca-json"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("ROCA_JSON_CACHE_DIR", self.path(".cache")).env("NO_PROXY", "127.0.0.1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            // The command may rightly stop reading before the end.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap().into()
        })
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self:#?}");
        self
    }

    /// Asserts status 2, with one line on standard error that holds `cause`.
    #[track_caller]
    pub fn fails_with(self, cause: &str) -> Self {
        let one_sentence = self.stderr.starts_with("error: ") && self.stderr.lines().count() == 1;
        assert!(one_sentence && self.stderr.contains(cause), "expected {cause:?} in {self:#?}");
        self.exits(2)
    }

    /// Asserts status 2 for a mistake in a schema at `place`, which is `file:line:column`, with `cause`
    /// in the message and a caret below it.
    #[track_caller]
    pub fn refuses_at(self, place: &str, cause: &str) -> Self {
        let starts = self.stderr.replace('\\', "/").starts_with(&format!("error: {place}: "));
        let has_caret = self.stderr.lines().any(|line| line.ends_with('^'));
        assert!(
            starts && has_caret && self.stderr.contains(cause),
            "expected {cause:?} at {place} in {self:#?}"
        );
        self.exits(2)
    }

    /// Asserts status 1, with `cause` in the report.
    #[track_caller]
    pub fn rejects_with(self, cause: &str) -> Self {
        assert!(self.stdout.contains(cause), "expected {cause:?} in {self:#?}");
        self.exits(1)
    }

    /// The objects of `--output json`.
    pub fn violations(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Each violation of `--output json` as `file:line:column`.
    pub fn places(&self) -> Vec<String> {
        let place = |found: &Value| {
            format!("{}:{}:{}", found["file"].as_str().unwrap(), found["line"], found["column"])
        };
        self.violations().iter().map(|found| place(found).replace('\\', "/")).collect()
    }
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A text in each form that must not change its meaning.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let powershell: Vec<u8> =
        marked.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [marked, text.replace('\n', "\r\n"), text.trim_end().to_owned(), format!("{text}\n\n")];
    texts.map(String::into_bytes).into_iter().chain([gzip(text), gzip(&powershell), powershell]).collect()
}
