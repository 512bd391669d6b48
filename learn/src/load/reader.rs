//! Reads schema documents, from files or the network, within one budget of size and time.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use roca_json_input::{Document, Error, Syntax, Text};
use roca_json_model::{Model, ModelError, Remedy};

use super::{Disk, FileKind, Files, Written, finder};
use crate::error::{Kind, NOT_DOWNLOADED, TOO_LARGE, TOO_SLOW};
use crate::{LoadError, Location, Options, uri};

/// Where a document is.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    File(PathBuf),
    Url(String),
}

impl Origin {
    /// The origin that a user's `name` stands for, and the fragment after its `#`. A file whose own name
    /// holds a `#` is taken as it is.
    pub(crate) fn named<'a>(name: &'a Path, files: &dyn Files) -> (Self, &'a str) {
        let text = name.to_str().unwrap_or_default();
        let (document, fragment) = uri::split(text);
        if uri::is_url(text) {
            return (
                Self::Url(uri::resolve(uri::NOWHERE, document).unwrap_or(document.to_owned())),
                fragment,
            );
        }
        if !text.contains('#') || files.kind(name).is_some() {
            return (Self::File(name.to_owned()), "");
        }
        let mut splits = text.rmatch_indices('#').map(|(at, _)| (&text[..at], &text[at + 1..]));
        let existing =
            splits.find(|(path, _)| files.kind(path.as_ref()).is_some_and(|it| it != FileKind::Folder));
        let (path, fragment) = existing.unwrap_or((document, fragment));
        (Self::File(path.into()), fragment)
    }

    /// How messages name it.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::File(path) if path.as_os_str() == "-" => "<stdin>".to_owned(),
            Self::File(path) => path.display().to_string(),
            Self::Url(url) => url.clone(),
        }
    }

    fn syntax(&self) -> Option<Syntax> {
        Syntax::of(match self {
            Self::File(path) => path,
            Self::Url(url) => Path::new(url.split('?').next()?),
        })
    }
}

pub(super) struct Reader<'r> {
    files: &'r dyn Files,
    options: &'r Options,
    bytes_left: u64,
    #[cfg(feature = "network")]
    client: crate::network::Client,
}

impl<'r> Reader<'r> {
    pub(super) fn new(files: &'r dyn Files, options: &'r Options) -> Self {
        Self {
            files,
            options,
            bytes_left: options.size_limit,
            #[cfg(feature = "network")]
            client: crate::network::Client::new(options.network_timeout),
        }
    }

    /// The document at `origin`, and where it was in the end, which differs after a redirect.
    pub(super) fn read(&mut self, origin: &Origin) -> Result<(Written, Origin), LoadError> {
        if matches!(origin, Origin::Url(_)) && !self.options.allow_network {
            let error = unreadable(origin, format!("it {NOT_DOWNLOADED}"));
            return Err(error.with_remedy(Remedy::AllowNetwork));
        }
        let (document, found) = self.decode(origin).map_err(|error| self.explain(origin, &error))?;
        Ok((Written::new(found.name(), document), found))
    }

    fn decode(&mut self, origin: &Origin) -> Result<(Document, Origin), Error> {
        let (content, found) = match origin {
            Origin::File(path) => (self.files.open(path)?, origin.clone()),
            Origin::Url(url) => self.download(url)?,
        };
        let (limit, syntax) = (self.bytes_left, found.syntax().or(origin.syntax()));
        let document = Document::read(Text::from_reader(content)?, syntax, &self.options.decoding(limit))?;
        self.bytes_left = limit.checked_sub(document.json().len() as u64).ok_or(Error::TooLong { limit })?;
        Ok((document, found))
    }

    #[cfg(feature = "network")]
    fn download(&mut self, url: &str) -> io::Result<(Box<dyn Read + Send>, Origin)> {
        let download = self.client.get(url)?;
        let found = Origin::Url(download.url.clone());
        Ok((Box::new(download), found))
    }

    #[cfg(not(feature = "network"))]
    fn download(&mut self, _url: &str) -> io::Result<(Box<dyn Read + Send>, Origin)> {
        Err(io::Error::other("roca-json-learn was built without its `network` feature"))
    }

    fn explain(&self, origin: &Origin, error: &Error) -> LoadError {
        match error {
            Error::TooLong { .. } | Error::AliasExpansion { .. } => {
                let message = format!("it goes past the limit of {} {TOO_LARGE}", self.options.size_limit);
                unreadable(origin, message).with_remedy(Remedy::RaiseSchemaSize)
            }
            Error::Io(error) if error.kind() == io::ErrorKind::TimedOut => {
                unreadable(origin, TOO_SLOW.to_owned()).with_remedy(Remedy::RaiseNetworkTimeout)
            }
            Error::Malformed { .. } if self.is_model(origin) => {
                unreadable(origin, "this is a model, not a schema: use `roca-json validate`".to_owned())
            }
            _ => {
                let location = Location { file: origin.name(), position: error.position().cloned() };
                let message = error.message();
                let sentence = message.rsplit_once(" (os error ").map_or(&*message, |(sentence, _)| sentence);
                LoadError::new(Kind::Unreadable, location, sentence).with_remedy(error.remedy())
            }
        }
    }

    /// The first bytes of a model are, to the model's own reader, one that is cut short.
    fn is_model(&self, origin: &Origin) -> bool {
        let (Origin::File(path), mut start) = (origin, [0; 8]) else { return false };
        matches!(self.files.kind(path), Some(FileKind::File { .. }))
            && self.files.open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && matches!(Model::from_bytes(&start), Err(ModelError::Damaged(_)))
    }
}

fn unreadable(origin: &Origin, message: String) -> LoadError {
    LoadError::new(Kind::Unreadable, Location { file: origin.name(), position: None }, message)
}

/// The JSON text of the file or URL `name`, which is found and read as a schema is, but need not be one.
pub fn read_json(name: &Path, options: &Options) -> Result<String, LoadError> {
    let origin = match Origin::named(name, &Disk).0 {
        Origin::Url(url) => finder::mapped(&url, &options.resolve).map_or(Origin::Url(url), Origin::File),
        file @ Origin::File(_) => file,
    };
    Ok(Reader::new(&Disk, options).read(&origin)?.0.json().to_owned())
}

/// A schema that was given as JSON text. It is in memory already, so no limit applies.
pub(super) fn from_text(text: &str, options: &Options) -> Result<Written, LoadError> {
    let (name, options) = ("<schema>".to_owned(), options.decoding(text.len() as u64));
    match Document::read(Text::Stream(Box::new(text.as_bytes())), Some(Syntax::Json), &options) {
        Ok(document) => Ok(Written::new(name, document)),
        Err(error) => {
            let location = Location { file: name, position: error.position().cloned() };
            Err(LoadError::new(Kind::Unreadable, location, error.message()))
        }
    }
}
