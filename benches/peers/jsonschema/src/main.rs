//! The `jsonschema` crate at its fastest: it reads the text in place, builds no tree, and is asked
//! only for a verdict.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::process::ExitCode;

use jsonschema::Validator;
use jsonschema::json::JsonText;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match run() {
        Ok(valid) => ExitCode::from(u8::from(!valid)),
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn run() -> Result<bool, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [schema, input] = arguments.as_slice() else {
        return Err("usage: jsonschema SCHEMA FILE".into());
    };
    let schema = serde_json::from_slice(&fs::read(schema)?)?;
    let validator = jsonschema::options_for::<JsonText>().should_validate_formats(false).build(&schema)?;
    let valid = if input.ends_with(".jsonl") {
        accepts_lines(&validator, File::open(input)?)?
    } else {
        accepts(&validator, &fs::read(input)?)
    };
    // The process is about to end, so freeing the compiled schema would be wasted time.
    std::mem::forget((validator, schema));
    Ok(valid)
}

fn accepts(validator: &Validator<JsonText>, text: &[u8]) -> bool {
    JsonText::parse(text).is_ok_and(|document| validator.is_valid(document.root()))
}

/// Judges lines where they lie in the read buffer; only one that crosses its end is copied.
fn accepts_lines(validator: &Validator<JsonText>, file: File) -> io::Result<bool> {
    let mut reader = BufReader::with_capacity(256 << 10, file);
    let mut carried = Vec::new();
    let mut valid = true;
    loop {
        let buffer = reader.fill_buf()?;
        if buffer.is_empty() {
            return Ok(valid && (carried.is_empty() || accepts(validator, &carried)));
        }
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', buffer) {
            if carried.is_empty() {
                valid &= start == end || accepts(validator, &buffer[start..end]);
            } else {
                carried.extend_from_slice(&buffer[start..end]);
                valid &= accepts(validator, &carried);
                carried.clear();
            }
            start = end + 1;
        }
        carried.extend_from_slice(&buffer[start..]);
        let length = buffer.len();
        reader.consume(length);
    }
}
