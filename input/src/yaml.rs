//! A whole YAML text at once, for a caller who has it in memory. The converter itself is `convert::yaml`.

use crate::{Document, Error, Options, Position, Syntax, Text};

/// The documents of a YAML file, as JSON. [`Text::into_content`] gives them one at a time.
///
/// ```
/// use roca_json_input::Yaml;
///
/// let yaml = Yaml::parse("name: demo\nports: [80, ~]\n".to_owned(), 1 << 20)?;
/// assert_eq!(yaml.json_lines(), "{\"name\":\"demo\",\"ports\":[80,null]}\n");
///
/// let null = yaml.locate(yaml.json_lines().find("null").unwrap() as u64);
/// assert_eq!((null.line, null.column), (2, 13));
/// # Ok::<(), roca_json_input::Error>(())
/// ```
pub struct Yaml {
    json: String,
    /// Each document, with the offset of its line in `json`.
    documents: Vec<(u64, Document)>,
}

impl Yaml {
    /// Converts `text` by the core schema, with merge keys. Documents with no content are left out.
    /// Aliases may add `alias_limit` bytes of JSON in all.
    pub fn parse(text: String, alias_limit: u64) -> Result<Self, Error> {
        let options = Options { size_limit: u64::MAX, alias_limit, ..Options::default() };
        let text = Text::Stream(Box::new(text.as_bytes()));
        let mut yaml = Self { json: String::new(), documents: Vec::new() };
        for document in Document::read_all(text, Syntax::Yaml, &options).map_err(Error::without_options)? {
            let start = yaml.json.len() as u64;
            yaml.json += document.json();
            yaml.documents.push((start, document));
        }
        Ok(yaml)
    }

    /// One line of JSON for each document. There is at least one.
    pub fn json_lines(&self) -> &str {
        &self.json
    }

    /// Where the key or value that covers byte `offset` of [`json_lines`](Self::json_lines) is written.
    pub fn locate(&self, offset: u64) -> Position {
        let after = self.documents.partition_point(|&(start, _)| start <= offset);
        let (start, document) = &self.documents[after - 1];
        document.locate(offset - start)
    }
}
