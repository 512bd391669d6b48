//! Zip archives as their various writers lay them out.

use std::io::{Read, Write};
use std::ops::ControlFlow;

use roca_json_input::{Options, Source};

use crate::compression::bzip2;
use crate::text::{Trickle, gzip, zstd};

/// How the members of an archive are written.
#[derive(Clone, Copy, Default)]
struct Layout {
    method: u16,
    /// Whether the sizes and the checksum follow the data, as they must in a pipe.
    has_descriptor: bool,
    is_zip64: bool,
}

fn archive(layout: Layout, members: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut bytes, mut directory) = (Vec::new(), Vec::new());
    for (name, content) in members {
        let stored = match layout.method {
            // A text this short has no match long enough for Deflate64 to read it differently.
            8 | 9 => {
                let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(content).unwrap();
                encoder.finish().unwrap()
            }
            12 => bzip2(content),
            93 => zstd(content),
            _ => content.to_vec(),
        };
        let mut checksum = flate2::Crc::new();
        checksum.update(content);
        let width = if layout.is_zip64 { 8 } else { 4 };
        let [stored_size, size] =
            [stored.len(), content.len()].map(|size| (size as u64).to_le_bytes()[..width].to_vec());
        let sums = [&checksum.sum().to_le_bytes()[..], &stored_size, &size].concat();
        let (in_header, extra) = match layout {
            Layout { has_descriptor: true, .. } => (vec![0; 12], Vec::new()),
            Layout { is_zip64: true, .. } => (
                [&sums[..4], &[0xFF; 8]].concat(),
                [&[9, 0, 1, 0, 7, 1, 0, 16, 0][..], &size, &stored_size].concat(),
            ),
            _ => (sums.clone(), Vec::new()),
        };
        let [flags, method, name_length, extra_length] =
            [if layout.has_descriptor { 8 } else { 0 }, layout.method, name.len() as u16, extra.len() as u16]
                .map(u16::to_le_bytes);
        bytes.extend(
            [&b"PK\x03\x04\x2D\0"[..], &flags, &method, &[0; 4], &in_header, &name_length, &extra_length]
                .concat(),
        );
        bytes.extend([name.as_bytes(), &extra, &stored].concat());
        if layout.has_descriptor {
            bytes.extend([&b"PK\x07\x08"[..], &sums].concat());
        }
        directory.extend([&b"PK\x01\x02"[..], &[0; 24], &name_length, &[0; 16], name.as_bytes()].concat());
    }
    [&bytes[..], &directory, b"PK\x05\x06", &[0; 18]].concat()
}

/// Each file as `name: text`, with an error in place of its text, and then the names left out.
fn unpack(bytes: &[u8]) -> Vec<String> {
    fn through(reader: impl Read + Send) -> Vec<String> {
        let mut files = Vec::new();
        let left_out = Source::from_reader("z", reader).for_each(&Options::default(), |file| {
            let text = file.text.and_then(|text| text.into_string(1 << 20));
            files.push(format!("{}: {}", file.name, text.unwrap_or_else(|error| error.to_string())));
            ControlFlow::Continue(())
        });
        [files, left_out].concat()
    }
    assert_eq!(through(Trickle(bytes)), through(bytes));
    through(bytes)
}

#[test]
fn every_layout_gives_the_same_members() {
    let packed = gzip(b"\xEF\xBB\xBFa: 1");
    let members: &[(&str, &[u8])] = &[
        ("d/", b""),
        ("d/a.json", b"[\"PK\x07\x08\"]"),
        ("notes.txt", b"[a link] PK\x07\x08 is no descriptor here"),
        ("__MACOSX/d/._a.json", b"\0\x05"),
        (".git/b.json", b"{"),
        ("empty.jsonl", b""),
        ("b.yaml.gz", &packed),
        ("export", b" {\"a\": 1}"),
    ];
    let expected = [
        "z/d/a.json: [\"PK\x07\x08\"]",
        "z/empty.jsonl: ",
        "z/b.yaml.gz: a: 1",
        "z/export:  {\"a\": 1}",
        "z/notes.txt",
    ];
    for method in [0, 8, 9, 12, 93] {
        for (has_descriptor, is_zip64) in [(false, false), (false, true), (true, false), (true, true)] {
            let bytes = archive(Layout { method, has_descriptor, is_zip64 }, members);
            assert_eq!(unpack(&bytes), expected, "{method} {has_descriptor} {is_zip64}");
        }
    }
}

#[test]
fn an_archive_cut_anywhere_is_refused() {
    for has_descriptor in [false, true] {
        let bytes = archive(
            Layout { method: 8, has_descriptor, is_zip64: false },
            &[("a.json", b"[1, 2, 3]"), ("notes", b"words")],
        );
        for length in 4..bytes.len() {
            let files = unpack(&bytes[..length]);
            assert!(files.contains(&"z: the zip data is truncated".to_owned()), "{files:?}");
        }
    }
}

#[test]
fn a_fault_is_named_and_hides_no_other_member() {
    let sound = archive(Layout::default(), &[("a.json", b"[1]"), ("b.json", b"[2]")]);
    let changed = |at: usize, byte| {
        let mut bytes = sound.clone();
        bytes[at] = byte;
        unpack(&bytes)
    };
    let (flags, method, content) = (6, 8, 37);
    for (files, expected) in [
        (changed(content, b'7'), "its checksum is wrong"),
        (changed(flags, 1), "is encrypted"),
        (changed(method, 98), "method 98"),
    ] {
        assert!(files[0].starts_with("z/a.json: ") && files[0].contains(expected), "{files:?}");
        assert_eq!(files[1..], ["z/b.json: [2]"]);
    }
    assert!(unpack(&sound.repeat(2))[2].ends_with("a second archive follows the first"));
    let without_first_member = &sound[39..];
    assert!(unpack(without_first_member)[1].ends_with("its directory lists 2"));
    assert!(unpack(&archive(Layout::default(), &[]))[0].contains("holds no file"));
}
