//! Decompression as a reader.
//!
//! Damaged data gives the same bytes before its error however it is read, in large pieces or small, so
//! that a report does not depend on the number of threads. The crates' own readers drop whatever the
//! failing call had decoded, so their lower layers are driven from here.

use std::io::{self, BufRead, BufReader, Read};

use zstd::stream::raw::{DParameter, Operation, Status};

use crate::Error;

const BUFFER_BYTES: usize = 64 << 10;

/// A way of compressing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    /// As in a zip archive.
    Deflate,
    /// What Windows uses in a zip archive for a large file.
    Deflate64,
}

impl Method {
    /// Decompresses all of `source`, which may be several streams in a row, and may be padded with zeros.
    pub(crate) fn decoder<'a>(
        self,
        source: Box<dyn Read + Send + 'a>,
        window_limit: u64,
    ) -> io::Result<Box<dyn Read + Send + 'a>> {
        let source = BufReader::with_capacity(BUFFER_BYTES, source);
        let name = self.name();
        let start: fn(u64) -> io::Result<Box<dyn Codec>> = match self {
            Self::Gzip => |_| Ok(Box::new(flate2::Decompress::new_gzip(15))),
            Self::Deflate => |_| Ok(Box::new(flate2::Decompress::new(false))),
            Self::Deflate64 => |_| Ok(Box::new(deflate64::InflaterManaged::new())),
            Self::Bzip2 => |_| Ok(Box::new(bzip2::Decompress::new(false))),
            Self::Zstd => |window_limit| {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                let most = if usize::BITS == 64 { 31 } else { 30 };
                decoder
                    .set_parameter(DParameter::WindowLogMax(window_limit.max(1).ilog2().clamp(10, most)))?;
                Ok(Box::new(decoder))
            },
            Self::Xz => {
                // The dictionary, and a little for the decoder itself.
                let kibibytes = u32::try_from(window_limit >> 10).unwrap_or(u32::MAX).saturating_add(1024);
                let decoder =
                    Xz { reader: lzma_rust2::XzReader::new_mem_limit(source, true, kibibytes), window_limit };
                return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, decoder)));
            }
        };
        Ok(Box::new(Decoder {
            name,
            source,
            start,
            window_limit,
            codec: Some(start(window_limit)?),
            failure: None,
        }))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Deflate | Self::Deflate64 => "zip",
        }
    }
}

/// Decodes one stream.
trait Codec: Send {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step;
}

struct Step {
    consumed: usize,
    /// These bytes count even if the step has failed.
    produced: usize,
    state: State,
}

enum State {
    Running,
    Ended,
    Damaged(String),
    WindowTooLarge,
}

impl State {
    fn of(has_ended: Result<bool, impl ToString>) -> Self {
        match has_ended {
            Ok(false) => Self::Running,
            Ok(true) => Self::Ended,
            Err(error) => Self::Damaged(error.to_string()),
        }
    }
}

struct Decoder<R> {
    name: &'static str,
    source: BufReader<R>,
    start: fn(u64) -> io::Result<Box<dyn Codec>>,
    window_limit: u64,
    /// Nothing between two streams.
    codec: Option<Box<dyn Codec>>,
    /// An error that waits until the bytes before it have been delivered.
    failure: Option<io::Error>,
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        while !output.is_empty() {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            let Some(codec) = &mut self.codec else {
                let input = self.source.fill_buf()?;
                match input.iter().take_while(|&&byte| byte == 0).count() {
                    0 if input.is_empty() => break,
                    0 => self.codec = Some((self.start)(self.window_limit)?),
                    padding => self.source.consume(padding),
                }
                continue;
            };
            // The codec may have more to give from what it has, and reading on could block.
            let Step { consumed, produced, state } = codec.step(self.source.buffer(), output);
            self.source.consume(consumed);
            match state {
                State::Running if consumed + produced > 0 => {}
                State::Running if !self.source.buffer().is_empty() => {
                    return Err(damaged(self.name, "it stalls"));
                }
                State::Running if self.source.fill_buf()?.is_empty() => return Err(truncated(self.name)),
                State::Running => {}
                State::Ended => self.codec = None,
                State::Damaged(reason) => self.failure = Some(damaged(self.name, &reason)),
                State::WindowTooLarge => {
                    self.failure = Some(Error::WindowTooLarge { limit: self.window_limit }.into())
                }
            }
            if produced > 0 {
                return Ok(produced);
            }
        }
        Ok(0)
    }
}

pub(crate) fn truncated(format: &str) -> io::Error {
    io::Error::other(format!("the {format} data is truncated"))
}

pub(crate) fn damaged(format: &str, reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the {format} data cannot be decompressed: {reason}"))
}

impl Codec for flate2::Decompress {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let (read, written) = (self.total_in(), self.total_out());
        let status = self.decompress(input, output, flate2::FlushDecompress::None);
        // The decoder's own words for a fault depend on the size of the buffers.
        let status = status.map_err(|_| "it is damaged, or its checksum is wrong");
        let state = State::of(status.map(|status| status == flate2::Status::StreamEnd));
        Step {
            consumed: (self.total_in() - read) as usize,
            produced: (self.total_out() - written) as usize,
            state,
        }
    }
}

impl Codec for bzip2::Decompress {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let (read, written) = (self.total_in(), self.total_out());
        let status = self.decompress(input, output).map_err(|_| "it is damaged, or its checksum is wrong");
        let state = State::of(status.map(|status| status == bzip2::Status::StreamEnd));
        Step {
            consumed: (self.total_in() - read) as usize,
            produced: (self.total_out() - written) as usize,
            state,
        }
    }
}

impl Codec for deflate64::InflaterManaged {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let result = self.inflate(input, output);
        let state = State::of(if result.data_error { Err("it is damaged") } else { Ok(self.finished()) });
        Step { consumed: result.bytes_consumed, produced: result.bytes_written, state }
    }
}

/// A call that fails does not say what it wrote. So a call either takes out what has been decoded, which
/// cannot fail, or decodes a block and is given no room to write it.
impl Codec for zstd::stream::raw::Decoder<'static> {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        let is_waiting = |status: &Status| status.bytes_written == 0 && status.remaining > 0;
        let mut run = || -> io::Result<Status> {
            let taken = self.run_on_buffers(&[], output)?;
            if !is_waiting(&taken) {
                return Ok(taken);
            }
            let decoded = self.run_on_buffers(input, &mut [])?;
            if !is_waiting(&decoded) {
                return Ok(decoded);
            }
            Ok(Status { bytes_read: decoded.bytes_read, ..self.run_on_buffers(&[], output)? })
        };
        let status = run();
        let (consumed, produced) =
            status.as_ref().map_or((0, 0), |status| (status.bytes_read, status.bytes_written));
        let state = match status {
            Err(error) if error.to_string().contains("too much memory") => State::WindowTooLarge,
            status => State::of(status.map(|status| status.remaining == 0)),
        };
        Step { consumed, produced, state }
    }
}

/// The xz decoder pulls its own input. It is always asked for the same amount, so it fails at the same byte.
struct Xz<R: Read> {
    reader: lzma_rust2::XzReader<R>,
    window_limit: u64,
}

impl<R: Read> Read for Xz<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = output.len().min(BUFFER_BYTES);
        self.reader.read(&mut output[..length]).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => truncated("xz"),
            io::ErrorKind::OutOfMemory => Error::WindowTooLarge { limit: self.window_limit }.into(),
            _ if error.raw_os_error().is_some() => error,
            _ => damaged("xz", &error.to_string()),
        })
    }
}
