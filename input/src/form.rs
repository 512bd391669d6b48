//! What a file's first bytes say that it is. Its name is never asked.

use std::io::{self, Read};

use crate::decompress::Method;

/// What the first bytes announce, and for an encoding how many of them are its mark.
pub(crate) enum Form {
    Compressed(Method),
    Zip,
    Utf8 {
        mark: usize,
    },
    Utf16 {
        mark: usize,
        unit: fn([u8; 2]) -> u16,
    },
    Utf32,
    /// A packed format that is not read. It is named, so that nobody looks for a mistake in its text.
    Foreign(&'static str),
}

/// Where a tar archive says that it is one. Every other form shows sooner.
const TAR_MAGIC: std::ops::Range<usize> = 257..262;

impl Form {
    pub(crate) fn of(head: &[u8]) -> Self {
        match head {
            [0x1F, 0x8B, ..] => Self::Compressed(Method::Gzip),
            // pzstd opens with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
                Self::Compressed(Method::Zstd)
            }
            [0xFD, b'7', b'z', b'X', ..] => Self::Compressed(Method::Xz),
            // Letters could be the start of YAML, so the first block's mark has to follow them.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if [b"1AY&SY", b"\x17rE8P\x90"]
                    .iter()
                    .any(|mark| mark.starts_with(&rest[..rest.len().min(6)])) =>
            {
                Self::Compressed(Method::Bzip2)
            }
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [b'P', b'K', 7, 8, ..] => Self::Foreign("a part of a split zip archive"),
            [b'7', b'z', 0xBC, 0xAF, ..] => Self::Foreign("a 7z archive"),
            [b'R', b'a', b'r', b'!', 0x1A, ..] => Self::Foreign("a RAR archive"),
            [b'M', b'S', b'C', b'F', 0, ..] => Self::Foreign("a cabinet archive"),
            [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..] => Self::Foreign("LZ4 data"),
            [b'L', b'Z', b'I', b'P', 0 | 1, ..] => Self::Foreign("lzip data"),
            [0x89, b'L', b'Z', b'O', ..] => Self::Foreign("lzop data"),
            [0x5D, 0, 0, ..] => Self::Foreign("LZMA data"),
            [0xFF, 6, 0, 0, ..] => Self::Foreign("Snappy data"),
            [0x1F, 0x9D, ..] => Self::Foreign("data from compress (.Z)"),
            [0x78, 0x01 | 0x9C, ..] => Self::Foreign("zlib data"),
            [0x78, 0xDA, ..] if str::from_utf8(head).is_err_and(|error| error.error_len().is_some()) => {
                Self::Foreign("zlib data")
            }
            [b'P', b'A', b'R', b'1', 0x15, ..] => Self::Foreign("a Parquet file"),
            [b'O', b'b', b'j', 1, ..] => Self::Foreign("an Avro file"),
            // The first member's name is padded with zeros, which no text has in a row.
            _ if head.get(TAR_MAGIC) == Some(b"ustar") && head.contains(&0) => Self::Foreign("a tar archive"),
            [0xEF, 0xBB, 0xBF, ..] => Self::Utf8 { mark: 3 },
            [0xFF, 0xFE, 0, 0, ..]
            | [0, 0, 0xFE, 0xFF, ..]
            | [1..=0x7F, 0, 0, 0, ..]
            | [0, 0, 0, 1..=0x7F, ..] => Self::Utf32,
            [0xFF, 0xFE, ..] => Self::Utf16 { mark: 2, unit: u16::from_le_bytes },
            [0xFE, 0xFF, ..] => Self::Utf16 { mark: 2, unit: u16::from_be_bytes },
            // JSON starts with an ASCII character, and in UTF-8 it holds no zero byte.
            [1..=0x7F, 0, ..] => Self::Utf16 { mark: 0, unit: u16::from_le_bytes },
            [0, 1..=0x7F, ..] => Self::Utf16 { mark: 0, unit: u16::from_be_bytes },
            _ => Self::Utf8 { mark: 0 },
        }
    }
}

/// Reads enough to tell the form. It waits for no more than that, since the input may be a live log.
pub(crate) fn read_head(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    let (mut head, mut length) = ([0; TAR_MAGIC.end], 0);
    while !is_enough(&head[..length]) {
        match reader.read(&mut head[length..]) {
            Ok(0) => break,
            Ok(read) => length += read,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(head[..length].to_vec())
}

fn is_enough(head: &[u8]) -> bool {
    match head {
        _ if head.len() < 4 => false,
        // These open JSON, gzip or zstd, and are not how the name of a file in a tar archive starts.
        [b'{' | b'[' | b'"' | 0x1E | 0x1F, ..] | [0x28, 0xB5, ..] => true,
        _ => head.len() == TAR_MAGIC.end || head.contains(&b'\n'),
    }
}
