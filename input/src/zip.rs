//! The members of a zip archive, read in order from front to back.
//!
//! Most readers start at the directory, which is at the end. This one goes by the header in front of each
//! member, so that an archive of any size can come through a pipe. It then checks that the directory lists
//! as many members as it has met. The format is that of PKWARE's APPNOTE.TXT.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::decompress::{Method, damaged, truncated};

const MEMBER: &[u8] = b"PK\x03\x04";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const ZIP64_END: &[u8] = b"PK\x06\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const END: &[u8] = b"PK\x05\x06";
/// The longest descriptor, and the signature of whatever follows it.
const DESCRIPTOR_BYTES: usize = 28;
const BUFFER_BYTES: usize = 256 << 10;

pub(crate) struct Archive<'a> {
    input: Lookahead<'a>,
    members: u64,
    /// How the data of the current member ends, if it has not yet.
    end: Option<End>,
    /// The checksum that the current member should have. Its header gives it, or else its descriptor.
    checksum: u32,
    /// Why the archive cannot be read on. A member's reader may have met this first, and told nobody.
    failure: Option<String>,
}

enum End {
    /// After so many more bytes.
    After(u64),
    /// At a descriptor that gives the size read so far. A writer that cannot seek back puts one there.
    AtDescriptor { read: u64 },
}

pub(crate) struct Member {
    pub(crate) name: String,
    method: u64,
    is_encrypted: bool,
}

impl<'a> Archive<'a> {
    pub(crate) fn new(source: Box<dyn Read + Send + 'a>) -> Self {
        let input = Lookahead { source, buffer: vec![0; BUFFER_BYTES], unread: 0..0 };
        Self { input, members: 0, end: None, checksum: 0, failure: None }
    }

    /// Passes what is left of the current member, and reads the header of the next.
    pub(crate) fn next_member(&mut self) -> io::Result<Option<Member>> {
        io::copy(self, &mut io::sink())?;
        if self.input.peek(4)?[..4] != *MEMBER {
            return self.check_directory().map(|()| None);
        }
        let header = self.input.take(30)?;
        let (flags, method) = (number(&header[6..8]), number(&header[8..10]));
        let (checksum, size) = (number(&header[14..18]), number(&header[18..22]));
        let (name_length, extra_length) = (number(&header[26..28]), number(&header[28..30]));
        let name = String::from_utf8_lossy(self.input.take(name_length as usize)?).replace('\\', "/");
        let extra = self.input.take(extra_length as usize)?;
        let size = if size == u64::from(u32::MAX) { zip64_size(extra).unwrap_or(size) } else { size };
        self.end = Some(if flags & 8 == 0 { End::After(size) } else { End::AtDescriptor { read: 0 } });
        self.checksum = checksum as u32;
        self.members += 1;
        Ok(Some(Member { name, method, is_encrypted: flags & 1 != 0 }))
    }

    /// Lends `read` the content of the current member, which fails at its end if the checksum is wrong.
    pub(crate) fn with_content<T>(
        &mut self,
        member: &Member,
        window_limit: u64,
        read: impl FnOnce(io::Result<Box<dyn Read + Send + '_>>) -> T,
    ) -> T {
        let refuse = |what| Err(io::Error::other(format!("this member {what}; unpack it first")));
        let method = match member.method {
            _ if member.is_encrypted => return read(refuse("is encrypted".to_owned())),
            0 => None,
            8 => Some(Method::Deflate),
            9 => Some(Method::Deflate64),
            12 => Some(Method::Bzip2),
            93 => Some(Method::Zstd),
            95 => Some(Method::Xz),
            other => {
                return read(refuse(format!("is compressed by zip's method {other}, which is not read")));
            }
        };
        let expected = AtomicU32::new(self.checksum);
        let data = Box::new(Data { archive: self, checksum: &expected });
        let content = match method {
            Some(method) => method.decoder(data, window_limit),
            None => Ok(data as Box<dyn Read + Send>),
        };
        read(
            content.map(|content| {
                Box::new(Checked { content, sum: flate2::Crc::new(), expected: &expected }) as _
            }),
        )
    }

    /// Reads the records after the last member. Each has a fixed part, which gives the length of the rest.
    fn check_directory(&mut self) -> io::Result<()> {
        let (mut listed, mut has_ended) = (0, false);
        while !has_ended {
            let signature = &self.input.peek(4)?[..4];
            listed += u64::from(signature == DIRECTORY_ENTRY);
            has_ended = signature == END;
            let rest = match signature {
                DIRECTORY_ENTRY => self.input.take(46)?[28..34].chunks(2).map(number).sum(),
                ZIP64_END => number(&self.input.take(12)?[4..]).min(u16::MAX.into()),
                ZIP64_LOCATOR => self.input.take(20).map(|_| 0)?,
                END => number(&self.input.take(22)?[20..]),
                _ => {
                    return Err(damaged(
                        "zip",
                        "something other than a member or the directory follows a member",
                    ));
                }
            };
            self.input.take(rest as usize)?;
        }
        if self.input.peek(4).is_ok_and(|after| after.starts_with(MEMBER)) {
            return Err(damaged("zip", "a second archive follows the first"));
        }
        if listed != self.members {
            return Err(damaged(
                "zip",
                &format!("it holds {} members, and its directory lists {listed}", self.members),
            ));
        }
        Ok(())
    }

    fn read_data(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let available = match self.end {
            None | Some(End::After(0)) => return Ok(0),
            Some(End::After(left)) => {
                self.input.peek(1)?.len().min(usize::try_from(left).unwrap_or(usize::MAX))
            }
            Some(End::AtDescriptor { read }) => {
                let ahead = self.input.peek(DESCRIPTOR_BYTES)?;
                if let Some(length) = descriptor_length(ahead, read) {
                    self.checksum = number(&self.input.take(length)?[4..8]) as u32;
                    self.end = None;
                    return Ok(0);
                }
                // Up to the next bytes that are, or may become, a descriptor's signature.
                let ahead = &ahead[1..ahead.len().min(output.len() + DESCRIPTOR.len())];
                1 + memchr::memmem::find(ahead, DESCRIPTOR).unwrap_or(ahead.len() + 1 - DESCRIPTOR.len())
            }
        };
        let length = available.min(output.len());
        output[..length].copy_from_slice(self.input.take(length)?);
        match &mut self.end {
            Some(End::After(left)) => *left -= length as u64,
            Some(End::AtDescriptor { read }) => *read += length as u64,
            None => {}
        }
        Ok(length)
    }
}

/// Reads the current member's data as it is stored.
impl Read for Archive<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        match &self.failure {
            Some(failure) => Err(io::Error::other(failure.clone())),
            None if output.is_empty() => Ok(0),
            None => self.read_data(output).inspect_err(|error| self.failure = Some(error.to_string())),
        }
    }
}

/// The length of the descriptor that `ahead` starts with, if it is that of a member of `size` stored bytes.
/// It has the checksum and two sizes, of eight bytes each or of four, and another record follows it.
fn descriptor_length(ahead: &[u8], size: u64) -> Option<usize> {
    let fits = |&width: &usize| {
        ahead.starts_with(DESCRIPTOR)
            && number(&ahead[8..8 + width]) == size
            && [MEMBER, DIRECTORY_ENTRY].contains(&&ahead[8 + 2 * width..][..4])
    };
    [8, 4].into_iter().find(fits).map(|width| 8 + 2 * width)
}

/// The stored size of a large member, which follows the full size in the extra field numbered 1.
fn zip64_size(mut extra: &[u8]) -> Option<u64> {
    loop {
        let (field, rest) = extra.get(4..)?.split_at_checked(number(&extra[2..4]) as usize)?;
        if number(&extra[..2]) == 1 {
            return field.get(8..16).or(field.get(..8)).map(number);
        }
        extra = rest;
    }
}

fn number(little_endian: &[u8]) -> u64 {
    little_endian.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A member's data as it is stored. A decoder owns it, so it passes on the checksum that it finds at the end.
struct Data<'d, 'a> {
    archive: &'d mut Archive<'a>,
    checksum: &'d AtomicU32,
}

impl Read for Data<'_, '_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.archive.read(output).inspect(|_| self.checksum.store(self.archive.checksum, Ordering::Relaxed))
    }
}

struct Checked<'d> {
    content: Box<dyn Read + Send + 'd>,
    sum: flate2::Crc,
    expected: &'d AtomicU32,
}

impl Read for Checked<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = self.content.read(output)?;
        self.sum.update(&output[..length]);
        if length == 0 && !output.is_empty() && self.sum.sum() != self.expected.load(Ordering::Relaxed) {
            return Err(damaged("zip", "its checksum is wrong"));
        }
        Ok(length)
    }
}

/// A reader that can be looked into before its bytes are taken.
struct Lookahead<'a> {
    source: Box<dyn Read + Send + 'a>,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
}

impl Lookahead<'_> {
    /// The unread bytes at hand, which are at least `length`.
    fn peek(&mut self, length: usize) -> io::Result<&[u8]> {
        while self.unread.len() < length {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
            match self.source.read(&mut self.buffer[self.unread.end..]) {
                Ok(0) => return Err(truncated("zip")),
                Ok(read) => self.unread.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn take(&mut self, length: usize) -> io::Result<&[u8]> {
        self.peek(length)?;
        self.unread.start += length;
        Ok(&self.buffer[self.unread.start - length..self.unread.start])
    }
}
