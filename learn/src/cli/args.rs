//! The flags of `learn`, which other commands share. Their doc comments are the text of `--help`.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use roca_json_cli::parse_size;
use roca_json_model::{Draft, Formats};

use super::{Refusal, corpus};
use crate::load::{Disk, FileKind, Files, Origin};
use crate::{Options, Schema};

/// The schema that a command learns, and how to read it.
#[derive(Args)]
pub struct SchemaFile {
    /// The JSON Schema: a file, FILE#/pointer, FILE#anchor, - for standard input, or with --allow-network a URL
    #[arg(value_hint = ValueHint::FilePath)]
    schema: PathBuf,

    /// How to read it.
    #[command(flatten)]
    pub flags: SchemaFlags,

    /// Sample documents, in a file or folder, that the learner tries first; may be repeated
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath, help_heading = "Schema")]
    corpus: Vec<PathBuf>,
}

/// How to read a schema, whichever it is.
#[derive(Args)]
pub struct SchemaFlags {
    /// The draft of a schema that names none in $schema [default: 2020-12]
    #[arg(long, help_heading = "Schema")]
    #[arg(value_parser = named(&["4", "6", "7", "2019-09", "2020-12"], Draft::from_name))]
    draft: Option<Draft>,

    /// Whether `format` rejects strings; auto does up to draft 7
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Schema")]
    #[arg(value_parser = named(&["auto", "assert", "ignore"], Formats::from_name))]
    formats: Formats,

    /// Read references that start with URI_PREFIX from FOLDER; may be repeated
    #[arg(long, value_name = "URI_PREFIX=FOLDER", value_parser = parse_mapping, help_heading = "Schema")]
    resolve: Vec<(String, PathBuf)>,

    /// Download schemas with http and https URLs
    #[arg(long, help_heading = "Schema")]
    allow_network: bool,

    /// Size of the schema with all that it refers to
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = parse_size, help_heading = "Limits")]
    max_schema_size: u64,

    /// Time for all downloads together
    #[arg(long, value_name = "SECONDS", default_value_t = 30, help_heading = "Limits")]
    network_timeout: u32,
}

impl SchemaFlags {
    /// The options that the flags stand for. Each command has its own flags for comments and tags.
    pub fn options(&self) -> Options {
        Options {
            draft: self.draft,
            formats: self.formats,
            resolve: self.resolve.clone(),
            allow_network: self.allow_network,
            size_limit: self.max_schema_size,
            network_timeout: Duration::from_secs(self.network_timeout.into()),
            ..Options::default()
        }
    }
}

impl SchemaFile {
    /// The schema's path or URL, without any fragment.
    pub fn path(&self) -> PathBuf {
        match Origin::named(&self.schema, &WithStdin).0 {
            Origin::File(path) => path,
            Origin::Url(url) => url.into(),
        }
    }

    /// Whether the schema comes from standard input.
    pub fn is_stdin(&self) -> bool {
        is_stdin(&self.path())
    }

    /// Reads the corpus, the schema and all that it refers to.
    pub fn read(&self, mut options: Options) -> Result<Schema, Refusal> {
        options.corpus = corpus::read(&self.corpus, &options)?;
        Ok(Schema::load_from(&WithStdin, &self.schema, &options)?)
    }
}

/// The files of this machine, and standard input under the name `-`.
pub struct WithStdin;

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Files for WithStdin {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        if is_stdin(path) { Some(FileKind::Pipe) } else { Disk.kind(path) }
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        if is_stdin(path) { Ok(Box::new(io::stdin())) } else { Disk.open(path) }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        Disk.list(folder)
    }
}

fn named<T: Clone + Send + Sync + 'static>(
    names: &'static [&'static str],
    from_name: fn(&str) -> Option<T>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).try_map(move |name| from_name(&name).ok_or("unknown name"))
}

fn parse_mapping(text: &str) -> Result<(String, PathBuf), &'static str> {
    match text.split_once('=') {
        Some((prefix, folder)) if !prefix.is_empty() && !folder.is_empty() => {
            Ok((prefix.to_owned(), folder.into()))
        }
        _ => Err("expected a URI prefix, = and a folder, such as https://example.com/schemas/=schemas"),
    }
}
