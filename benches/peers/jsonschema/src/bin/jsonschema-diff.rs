//! The `canonical` module of the `jsonschema` crate as a command: does NEW accept all that OLD does?
//!
//! It exits with 0 for yes, 1 for no, and 2 if it cannot tell or has not told within its time.

use std::error::Error;
use std::process::{self, ExitCode};
use std::time::Duration;
use std::{fs, thread};

use jsonschema::Draft;
use jsonschema::canonical::{self, CanonicalSchema, Containment, Satisfiability};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The most that roca-json may take for one pair.
const PATIENCE: Duration = Duration::from_secs(5);

fn main() -> ExitCode {
    thread::spawn(|| {
        thread::sleep(PATIENCE);
        eprintln!("out of time");
        process::exit(2);
    });
    match run() {
        Ok(compatible) => ExitCode::from(u8::from(!compatible)),
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn run() -> Result<bool, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [old, new, draft] = arguments.as_slice() else {
        return Err("usage: jsonschema-diff OLD NEW DRAFT".into());
    };
    let (old, new) = (read(old, draft)?, read(new, draft)?);
    match new.covers(&old)? {
        Containment::Yes => Ok(true),
        Containment::No => Ok(false),
        // The difference of the two is a second way to the answer.
        Containment::Unknown(_) => match old.subtract(&new)?.satisfiability() {
            Satisfiability::Yes => Ok(false),
            Satisfiability::No => Ok(true),
            Satisfiability::Unknown(_) => Err("undecided".into()),
        },
    }
}

/// The schema at `path`, which is of this `draft` unless it names one.
fn read(path: &str, draft: &str) -> Result<CanonicalSchema, Box<dyn Error>> {
    let schema: serde_json::Value = serde_json::from_slice(&fs::read(path)?)?;
    let draft = match draft {
        "4" => Draft::Draft4,
        "6" => Draft::Draft6,
        "7" => Draft::Draft7,
        "2019-09" => Draft::Draft201909,
        _ => Draft::Draft202012,
    };
    let options = canonical::options().with_draft(draft.detect(&schema)).should_validate_formats(false);
    Ok(options.canonicalize(&schema)?)
}
