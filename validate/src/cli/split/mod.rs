//! `--valid-to` and `--invalid-to`: the records of a run, sorted by their verdict.

mod whole_file;

use std::io::{self, BufWriter, IntoInnerError, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use roca_json_cli::{Outlet, plain, unless_closed};
use roca_json_input::extensions;

use super::Inputs;
use crate::Records;
use whole_file::WholeFile;

const BUFFER_BYTES: usize = 256 << 10;

/// Where the records go.
pub(super) struct Splitter {
    /// For the invalid records, and for the valid ones.
    destinations: [Option<Destination>; 2],
    /// The sentence for the first write that failed.
    failure: Option<String>,
}

enum Destination {
    Stdout { outlet: Outlet, is_open: bool },
    File { path: PathBuf, writer: BufWriter<Encoder> },
}

/// Whether `path` means standard output.
pub(super) fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path.as_os_str() == *name)
}

impl Splitter {
    /// Opens the destinations, or says in a sentence why one must not or cannot be written.
    pub(super) fn open(
        valid: Option<&Path>,
        invalid: Option<&Path>,
        inputs: &Inputs,
    ) -> Result<Self, String> {
        if let (Some(valid), Some(invalid)) = (valid, invalid)
            && (is_stdout(valid) && is_stdout(invalid) || whole_file::would_collide(valid, invalid))
        {
            return Err(format!("--valid-to and --invalid-to both name {}", valid.display()));
        }
        if let Some(path) = valid.into_iter().chain(invalid).find(|path| inputs.includes(path)) {
            let name =
                if is_stdout(path) { "standard output".to_owned() } else { path.display().to_string() };
            return Err(format!("cannot write records to {name}: it is also an input"));
        }
        let open = |path: Option<&Path>| {
            path.map(|path| Destination::open(path).map_err(|error| sentence(path, &error))).transpose()
        };
        Ok(Self { destinations: [open(invalid)?, open(valid)?], failure: None })
    }

    pub(super) fn write(&mut self, records: Records<'_>) -> ControlFlow<()> {
        match &mut self.destinations[usize::from(records.is_valid)] {
            Some(Destination::Stdout { outlet, is_open }) => *is_open = outlet.write(records.lines),
            Some(Destination::File { path, writer }) if self.failure.is_none() => {
                self.failure = writer.write_all(records.lines).err().map(|error| sentence(path, &error));
            }
            Some(Destination::File { .. }) | None => {}
        }
        self.proceed()
    }

    /// Whether there is a point in more records. A file still has to be whole if the reader of a pipe has left.
    pub(super) fn proceed(&self) -> ControlFlow<()> {
        let is_open =
            |destination: &Destination| !matches!(destination, Destination::Stdout { is_open: false, .. });
        if self.failure.is_none() && self.destinations.iter().flatten().any(is_open) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// Gives the files their names if the run `is_complete` and all of them are written. If not, whatever had
    /// those names stays as it was.
    pub(super) fn finish(self, is_complete: bool) -> Result<(), String> {
        let mut files = Vec::new();
        let mut outcome = self.failure.map_or(Ok(()), Err);
        for destination in self.destinations.into_iter().flatten() {
            let finished = match destination {
                Destination::Stdout { outlet, .. } => unless_closed(outlet.finish()),
                Destination::File { path, writer } => {
                    let file =
                        writer.into_inner().map_err(IntoInnerError::into_error).and_then(Encoder::finish);
                    file.map_err(|error| sentence(&path, &error)).map(|file| files.push((path, file)))
                }
            };
            outcome = outcome.and(finished);
        }
        outcome?;
        files.into_iter().try_for_each(|(path, file)| match file.is_staged() {
            true if !is_complete => {
                Err(format!("{} was not written, since not every record could be checked", path.display()))
            }
            _ => file.publish().map_err(|error| sentence(&path, &error)),
        })
    }
}

fn sentence(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {}", path.display(), plain(error))
}

impl Destination {
    fn open(path: &Path) -> io::Result<Self> {
        if is_stdout(path) {
            return Ok(Self::Stdout { outlet: Outlet::new(io::stdout()), is_open: true });
        }
        let (extension, compression) = extensions(path);
        let file = || WholeFile::create(path);
        // Low levels, since compressing is many times slower than validating.
        let encoder = match compression {
            "gz" => {
                Encoder::Gzip(Box::new(flate2::write::GzEncoder::new(file()?, flate2::Compression::new(2))))
            }
            "zst" | "zstd" => {
                let mut encoder = zstd::Encoder::new(file()?, 3)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(Box::new(encoder))
            }
            "" if extension != "zip" => Encoder::Plain(file()?),
            _ => return Err(io::Error::other("records are compressed only as .gz or .zst")),
        };
        Ok(Self::File { path: path.to_owned(), writer: BufWriter::with_capacity(BUFFER_BYTES, encoder) })
    }
}

enum Encoder {
    Plain(WholeFile),
    Gzip(Box<flate2::write::GzEncoder<WholeFile>>),
    Zstd(Box<zstd::Encoder<'static, WholeFile>>),
}

impl Encoder {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(file) => file,
            Self::Gzip(encoder) => encoder,
            Self::Zstd(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<WholeFile> {
        match self {
            Self::Plain(file) => Ok(file),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
