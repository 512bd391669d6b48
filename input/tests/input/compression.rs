//! Compressed data: whole, padded, cut short and damaged.

use std::io::{Read, Write};
use std::ops::ControlFlow;

use roca_json_input::{Error, Options, Source, Text};

use crate::text::{Trickle, decode, gzip, zstd};

/// `sample()` as the `xz` command compresses it.
const XZ: &str = "\
    fd377a585a000004e6d6b446020021010c0000008f98419ce30d3f00755d002d8c07a0a7eda7f35a67112bbff4606a96cea5\
    c6e50e84c8b24d8472a1b7fcccfe3a8340adb275dda771d6e28624ccd103688b4dd362a5a454236edaef221b95ffe2a99b86\
    eaf233cbe8c19077aa67db148cccd81f94ccaae27da66bbc7e2952b91bd31d5a23c78989be3279fafbc84f992e5d20000000\
    0000624e80c92b9c44b000019101c09a0c00a7a47302b1c467fb020000000004595a";

fn sample() -> String {
    (0..50_000).map(|number| format!("[{}]\n", number % 7)).collect()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz() -> Vec<u8> {
    (0..XZ.len()).step_by(2).map(|at| u8::from_str_radix(&XZ[at..at + 2], 16).unwrap()).collect()
}

/// All that can be read, `size` bytes at a time, and the error that follows.
fn salvage(source: impl Read + Send, size: usize) -> (Vec<u8>, Option<String>) {
    let (mut read, mut buffer) = (Vec::new(), vec![0; size]);
    let outcome = Text::from_reader(source).and_then(|mut text| {
        loop {
            match text.read(&mut buffer)? {
                0 => return Ok(()),
                length => read.extend_from_slice(&buffer[..length]),
            }
        }
    });
    (read, outcome.err().map(|error| error.to_string()))
}

#[test]
fn streams_may_follow_each_other_and_be_padded_with_zeros() {
    let (text, bytes) = (sample(), sample().into_bytes());
    for stream in [gzip(&bytes), zstd(&bytes), bzip2(&bytes), xz()] {
        assert!(decode(&[&stream[..], &stream, &[0; 512]].concat()).unwrap() == text.repeat(2));
        assert!(decode(&[&stream[..], b"and then some text"].concat()).is_err());
        for length in [12, stream.len() / 2, stream.len() - 1] {
            assert!(decode(&stream[..length]).unwrap_err().ends_with("data is truncated"));
        }
    }
}

#[test]
fn damaged_data_gives_the_same_bytes_before_its_error_however_it_is_read() {
    let text: Vec<u8> =
        (0..30_000_u64).flat_map(|n| format!("[{}]\n", n * n % 1_000_003).into_bytes()).collect();
    let mut checked_zstd = zstd::Encoder::new(Vec::new(), 1).unwrap();
    checked_zstd.include_checksum(true).unwrap();
    checked_zstd.write_all(&text).unwrap();
    for stream in [gzip(&text), checked_zstd.finish().unwrap(), bzip2(&text), xz()] {
        let mut most_salvaged = 0;
        for at in [stream.len() / 3, stream.len() * 3 / 4, stream.len() - 3] {
            let mut damaged = stream.clone();
            damaged[at..at + 2].iter_mut().for_each(|byte| *byte ^= 0xFF);
            let expected = salvage(&damaged[..], 1 << 20);
            assert!(expected.1.is_some());
            assert!(
                salvage(&damaged[..], 1000) == expected && salvage(Trickle(&damaged), 70_000) == expected
            );
            most_salvaged = most_salvaged.max(expected.0.len());
        }
        assert!(most_salvaged > 100_000);
    }
}

#[test]
fn a_long_window_is_taken_up_to_the_limit() {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(28).unwrap();
    encoder.write_all(b"[1]\n").and_then(|()| encoder.flush()).unwrap();
    let long = encoder.finish().unwrap();
    assert_eq!(decode(&long).as_deref(), Ok("[1]\n"));

    let mut options = Options::default();
    options.window_limit = 1 << 27;
    let mut outcome = None;
    Source::from_reader("a", &long[..]).for_each(&options, |file| {
        outcome = Some(file.text.and_then(|text| text.into_string(99)));
        ControlFlow::Continue(())
    });
    assert!(matches!(outcome, Some(Err(Error::WindowTooLarge { .. }))), "{outcome:?}");
}

#[test]
fn other_archives_are_named_and_text_that_resembles_one_is_text() {
    let tar = [&b"a.json"[..], &[0; 251], b"ustar\0", &[0; 249], b"{}"].concat();
    for (bytes, expected) in [
        (&tar[..], "a tar archive"),
        (&gzip(&tar), "a tar archive"),
        (b"7z\xBC\xAF\x27\x1C", "a 7z archive"),
        (b"Rar!\x1A\x07\0", "a RAR archive"),
        (b"\x04\x22\x4D\x18\x64", "LZ4 data"),
        (b"PK\x03\x04\x14\0", "a zip archive"),
    ] {
        assert!(decode(bytes).unwrap_err().starts_with(&format!("this is {expected}")), "{expected}");
    }
    for text in ["BZh1: 2", "PAR1: 2", "Rar!: 2", "LZIP: 2", "xڀ: 2", &format!("{:257}ustar: 2", "")] {
        assert_eq!(decode(text.as_bytes()).as_deref(), Ok(text));
    }
}
