//! The `jsonschema` crate at its fastest: it reads the text in place, builds no tree, and is asked
//! only for a verdict. With `--formats` it asserts formats, and with `--violations` it writes each of its
//! errors as a line of JSON.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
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
    let (flags, paths): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let [schema, input] = paths.as_slice() else {
        return Err("usage: jsonschema [--formats] [--violations] SCHEMA FILE".into());
    };
    let has_flag = |name| flags.iter().any(|flag| flag == name);
    let schema = serde_json::from_slice(&fs::read(schema)?)?;
    let validator = jsonschema::options_for::<JsonText>()
        .should_validate_formats(has_flag("--formats"))
        .build(&schema)?;
    let valid = if has_flag("--violations") {
        let mut out = BufWriter::with_capacity(256 << 10, io::stdout().lock());
        let valid = for_each_document(input, |line, text| report(&validator, line, text, &mut out))?;
        out.flush()?;
        valid
    } else {
        for_each_document(input, |_, text| Ok(accepts(&validator, text)))?
    };
    // The process is about to end, so freeing the compiled schema would be wasted time.
    std::mem::forget((validator, schema));
    Ok(valid)
}

fn accepts(validator: &Validator<JsonText>, text: &[u8]) -> bool {
    JsonText::parse(text).is_ok_and(|document| validator.is_valid(document.root()))
}

/// Writes the errors of the document on `line`, and says whether it has none.
fn report(validator: &Validator<JsonText>, line: u64, text: &[u8], out: &mut impl Write) -> io::Result<bool> {
    let Ok(document) = JsonText::parse(text) else { return Ok(false) };
    // Asking for a verdict first is quicker than collecting no errors.
    if validator.is_valid(document.root()) {
        return Ok(true);
    }
    for error in validator.iter_errors(document.root()) {
        write!(out, r#"{{"line":{line},"instanceLocation":"#)?;
        serde_json::to_writer(&mut *out, error.instance_path().as_str())?;
        out.write_all(br#","keywordLocation":"#)?;
        serde_json::to_writer(&mut *out, error.schema_path().as_str())?;
        out.write_all(br#","error":"#)?;
        serde_json::to_writer(&mut *out, &error.to_string())?;
        out.write_all(b"}\n")?;
    }
    Ok(false)
}

/// Whether `judge` accepts each document of the file, given its line and text. Lines are judged where they lie
/// in the read buffer; only one that crosses its end is copied.
fn for_each_document(path: &str, mut judge: impl FnMut(u64, &[u8]) -> io::Result<bool>) -> io::Result<bool> {
    if !path.ends_with(".jsonl") {
        return judge(1, &fs::read(path)?);
    }
    let mut reader = BufReader::with_capacity(256 << 10, File::open(path)?);
    let (mut carried, mut line, mut valid) = (Vec::new(), 0, true);
    loop {
        let buffer = reader.fill_buf()?;
        if buffer.is_empty() {
            return Ok((carried.is_empty() || judge(line + 1, &carried)?) && valid);
        }
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', buffer) {
            line += 1;
            if carried.is_empty() {
                valid &= start == end || judge(line, &buffer[start..end])?;
            } else {
                carried.extend_from_slice(&buffer[start..end]);
                valid &= judge(line, &carried)?;
                carried.clear();
            }
            start = end + 1;
        }
        carried.extend_from_slice(&buffer[start..]);
        let length = buffer.len();
        reader.consume(length);
    }
}
