//! A named file, and the texts that it holds: its own, or those of its members if it is a zip archive.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow::{self, Continue};
use std::path::Path;

use crate::syntax::extensions;
use crate::text::Opened;
use crate::zip::Archive;
use crate::{Error, Options, Syntax, Text};

/// The bytes of a file, with the name that it goes by.
pub struct Source<'a> {
    name: String,
    bytes: Bytes<'a>,
}

enum Bytes<'a> {
    File(io::Result<File>),
    Reader(Box<dyn Read + Send + 'a>),
}

/// One file that a [`Source`] is or holds.
#[non_exhaustive]
pub struct Found<'a> {
    /// The source's name, and for a member of an archive a slash and the member's name.
    pub name: &'a str,
    /// The syntax that the name stands for.
    pub syntax: Option<Syntax>,
    /// Its text, or why there is none.
    pub text: Result<Text<'a>, Error>,
}

impl<'a> Source<'a> {
    /// The file at `path`. A failure to open it is reported as its text.
    pub fn open(path: impl AsRef<Path>) -> Self {
        Self::from_file(&path.as_ref().to_string_lossy(), File::open(&path))
    }

    /// A file or pipe from its current position, or the failure to open it.
    pub fn from_file(name: &str, file: io::Result<File>) -> Self {
        Self { name: name.to_owned(), bytes: Bytes::File(file) }
    }

    /// Whatever `reader` yields.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'a) -> Self {
        Self { name: name.to_owned(), bytes: Bytes::Reader(Box::new(reader)) }
    }

    /// Gives `visit` each file in order until it breaks, and returns the names of the members left out.
    ///
    /// A member counts if its name stands for a syntax, or if its text opens as JSON does. One in a hidden
    /// folder does not. `visit` hears of at least one file: an archive that is damaged, or in which nothing
    /// counts, is a file whose text is that error.
    pub fn for_each(
        self,
        options: &Options,
        mut visit: impl FnMut(Found<'_>) -> ControlFlow<()>,
    ) -> Vec<String> {
        let mut left_out = Vec::new();
        let _ = self.unpack(options, &mut visit, &mut left_out);
        left_out
    }

    fn unpack(self, options: &Options, visit: &mut Visit<'_>, left_out: &mut Vec<String>) -> ControlFlow<()> {
        let name = self.name.as_str();
        let opened = match self.bytes {
            // Brotli has no mark of its own.
            Bytes::File(Ok(_)) | Bytes::Reader(_) if extensions(name.as_ref()).0 == "br" => {
                Err(Error::foreign("Brotli data"))
            }
            Bytes::File(file) => file.map_err(Error::from).and_then(|file| Opened::file(file, options)),
            Bytes::Reader(reader) => Opened::reader(reader, options),
        };
        let text = match opened {
            Ok(Opened::Zip(bytes)) => match members(name, Archive::new(bytes), options, visit, left_out)? {
                Some(failure) => Err(failure.into()),
                None => return Continue(()),
            },
            Ok(Opened::Text(text)) => Ok(text),
            Err(error) => Err(error),
        };
        visit(Found { name, syntax: Syntax::of(name.as_ref()), text })
    }
}

type Visit<'v> = dyn FnMut(Found<'_>) -> ControlFlow<()> + 'v;

/// Visits an archive's members, and continues with what is wrong with the archive as a whole, if anything.
fn members(
    archive_name: &str,
    mut archive: Archive<'_>,
    options: &Options,
    visit: &mut Visit<'_>,
    left_out: &mut Vec<String>,
) -> ControlFlow<(), Option<io::Error>> {
    let mut has_visited = false;
    loop {
        let member = match archive.next_member() {
            Ok(Some(member)) => member,
            Ok(None) if has_visited => return Continue(None),
            Ok(None) => {
                return Continue(Some(io::Error::other("the zip archive holds no file in a known syntax")));
            }
            Err(error) => return Continue(Some(error)),
        };
        if is_clutter(&member.name) {
            continue;
        }
        let name = format!("{archive_name}/{}", member.name);
        let syntax = Syntax::of(member.name.as_ref());
        archive.with_content(&member, options.window_limit, |content| {
            let text =
                content.map_err(Error::from).and_then(|bytes| Opened::reader(bytes, options)?.into_text());
            let text =
                if syntax.is_some() { Some(text) } else { text.ok().and_then(if_it_opens_as_json).map(Ok) };
            let Some(text) = text else {
                left_out.push(name.clone());
                return Continue(());
            };
            has_visited = true;
            visit(Found { name: &name, syntax, text })
        })?;
    }
}

/// Folders, what lies in hidden ones, and the copies of each file's attributes that macOS adds.
fn is_clutter(member: &str) -> bool {
    let (folders, file) = member.rsplit_once('/').unwrap_or(("", member));
    let is_hidden =
        |folder: &str| folder == "__MACOSX" || (folder.starts_with('.') && !matches!(folder, "." | ".."));
    file.is_empty() || file.starts_with("._") || file == ".DS_Store" || folders.split('/').any(is_hidden)
}

fn if_it_opens_as_json(mut text: Text<'_>) -> Option<Text<'_>> {
    let mut head = Vec::new();
    (&mut text).take(256).read_to_end(&mut head).ok()?;
    let mut tokens = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    let opens = matches!(
        (tokens.next()?, tokens.next()?),
        (b'{', b'"' | b'}') | (b'[', b'"' | b'{' | b'[' | b']' | b'-' | b'0'..=b'9')
    );
    opens.then(|| Text::Stream(Box::new(Cursor::new(head).chain(text))))
}
