//! The flags of `learn`, which `check` shares. Their doc comments are the text of `--help`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use roca_json_cli::{parse_size, plain};
use roca_json_model::{Draft, Formats};

use super::corpus;
use crate::{Options, Schema};

/// The schema that a command learns, and how to read it.
#[derive(Args)]
pub struct SchemaFile {
    /// The JSON Schema, as JSON or YAML; with --allow-network, also a URL
    #[arg(value_hint = ValueHint::FilePath)]
    schema: PathBuf,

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

    /// Sample documents, in a file or folder, that the learner tries first; may be repeated
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath, help_heading = "Schema")]
    corpus: Vec<PathBuf>,

    /// Size of the schema with all that it refers to
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = parse_size, help_heading = "Limits")]
    max_schema_size: u64,

    /// Time for all downloads together
    #[arg(long, value_name = "SECONDS", default_value_t = 30, help_heading = "Limits")]
    network_timeout: u32,
}

impl SchemaFile {
    /// The schema's path or URL, as it was given.
    pub fn path(&self) -> &Path {
        &self.schema
    }

    /// Reads the schema and all that it refers to, or says in a sentence why it cannot.
    pub fn read(&self, allow_comments: bool) -> Result<Schema, String> {
        let options = Options {
            draft: self.draft,
            formats: self.formats,
            resolve: self.resolve.clone(),
            corpus: corpus::read(&self.corpus, allow_comments)?,
            allow_comments,
            allow_network: self.allow_network,
            size_limit: self.max_schema_size,
            network_timeout: std::time::Duration::from_secs(self.network_timeout.into()),
        };
        Schema::read(&self.schema, &options)
            .map_err(|error| format!("{}: {}", self.schema.display(), plain(&error)))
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
