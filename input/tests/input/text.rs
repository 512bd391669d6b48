//! Compression, encodings and comments, read whole and a byte at a time.

use std::io::{self, Read, Seek, Write};

use roca_json_input::{Error, Text};

const SAMPLE: &str = "{\"name\": \"Zoë 🦀\",\n \"size\": 1}";

/// Yields one byte a call, which puts a chunk boundary everywhere.
pub struct Trickle<'a>(pub &'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(buffer)
    }
}

fn read_through(bytes: &[u8], layer: fn(Text) -> Text) -> Result<String, String> {
    let read = |text: Result<Text, Error>| {
        text.and_then(|text| layer(text).into_string(1 << 20)).map_err(|error| error.to_string())
    };
    let whole = read(Text::from_reader(bytes));
    assert_eq!(read(Text::from_reader(Trickle(bytes))), whole);
    assert_eq!(read(Text::from_file(file_of(bytes))), whole);
    whole
}

pub fn decode(bytes: &[u8]) -> Result<String, String> {
    read_through(bytes, |text| text)
}

fn uncomment(text: &str) -> Result<String, String> {
    read_through(text.as_bytes(), |text| text.without_comments())
}

fn file_of(bytes: &[u8]) -> std::fs::File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    file
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_encoding_reads_the_same_under_every_compression() {
    for text in [SAMPLE.to_owned(), format!("\u{FEFF}{SAMPLE}")] {
        for bytes in [text.clone().into(), utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)] {
            let (start, end) = bytes.split_at(1);
            let in_parts = [[gzip(start), gzip(end)].concat(), [zstd(start), zstd(end)].concat()];
            for file in [gzip(&bytes), zstd(&bytes), gzip(&zstd(&bytes)), bytes].iter().chain(&in_parts) {
                assert_eq!(decode(file).as_deref(), Ok(SAMPLE));
            }
        }
    }
}

#[test]
fn texts_shorter_than_any_magic_number_survive() {
    for text in ["", "1", "[]", "123"] {
        assert_eq!(decode(text.as_bytes()).as_deref(), Ok(text));
    }
}

#[test]
fn a_plain_file_stays_a_file() {
    for (bytes, start) in [(&b"[1, 2]"[..], 0), (b"\xEF\xBB\xBF[1]", 3)] {
        let Ok(Text::Plain(mut file)) = Text::from_file(file_of(bytes)) else { panic!("wrapped") };
        assert_eq!(file.stream_position().unwrap(), start);
    }
}

#[test]
fn compressed_data_cut_anywhere_is_refused() {
    for (format, bytes) in [("gzip", gzip(SAMPLE.as_bytes())), ("zstd", zstd(SAMPLE.as_bytes()))] {
        for length in 4..bytes.len() {
            assert_eq!(decode(&bytes[..length]), Err(format!("the {format} data is truncated")));
        }
    }
}

#[test]
fn broken_encodings_are_named_and_placed() {
    let lone_surrogate = [utf16("[\n\"é", u16::to_le_bytes), vec![0, 0xD8, b'"', 0]].concat();
    for (bytes, expected) in [
        (&lone_surrogate[..], "line 2, column 3: the text is not valid UTF-16"),
        (b"[\0]", "line 1, column 2: the text starts as UTF-16 but ends within a character"),
        (b"\xFF\xFE\0\0[\0\0\0", "line 1, column 1: the text is encoded as UTF-32"),
        (b"[\n\"Zo\xEB\"]", "line 2, column 4: the byte 0xEB is not valid UTF-8"),
        (&gzip(&gzip(&gzip(b"1"))), "the data is compressed more than twice"),
    ] {
        let message = decode(bytes).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn the_length_limit_counts_decompressed_bytes() {
    let bytes = gzip(&[b' '; 1000]);
    let read = |limit| Text::from_reader(&bytes[..]).unwrap().into_string(limit);
    assert_eq!(read(1000).unwrap().len(), 1000);
    assert!(matches!(read(999), Err(Error::TooLong { limit: 999 })));
}

#[test]
fn comments_and_trailing_commas_become_spaces() {
    for (text, expected) in [
        ("[1, // é\r\n 2]", "[1,      \r\n 2]"),
        ("[1, /* a\n**/ ]", "[1      \n    ]"),
        ("{\"a\": [1,],}", "{\"a\": [1 ] }"),
        ("/*/ é */1\n", "        1 \n"),
        ("1/**/2", "1    2"),
        ("\"open\n1 // b", "\"open\n1     "),
    ] {
        assert_eq!(uncomment(text).as_deref(), Ok(expected));
    }
}

#[test]
fn what_only_resembles_a_comment_or_trailing_comma_is_kept() {
    for text in [r#"["//", "\"/*", "\\", ",]"]"#, "[,]", "{ ,}", "[1 / 2]", "[1,/]", "1,", "1/"] {
        assert_eq!(uncomment(text).as_deref(), Ok(text));
    }
}

#[test]
fn an_open_comment_is_refused() {
    assert!(uncomment("{} /* *").unwrap_err().contains("ends within a /* comment"));
}
