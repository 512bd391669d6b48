//! A time means little unless the program really read the input, so each contender must accept
//! the workload and reject a copy in which one value near the end breaks the schema.

use std::fs;
use std::ops::Range;
use std::path::Path;

use crate::Result;
use crate::contenders::{Contenders, Peer, with_threads};
use crate::report::{Report, Table};
use crate::workloads::{Source, Workload};

pub fn compare(
    contenders: &Contenders,
    workloads: &[Workload],
    source: &Source,
    report: &mut Report,
) -> Result<()> {
    let samples = source.select(&[], 1)?;
    let mut checks = 0;
    let mut differences = Table::new(["workload", "peer", "what it does"]);
    for valid in workloads {
        eprintln!("verdicts: {}", valid.name);
        let scratch = source.scratch()?;
        let sample = samples.iter().find(|sample| sample.name == valid.name).ok_or("a sample is missing")?;
        let invalid = spoil(valid, sample, scratch.path())?;

        contenders.prepare(valid)?;
        for (workload, input, expected) in [(valid, "valid", 0), (&invalid, "invalid", 1)] {
            for threads in [1, 2] {
                for job in [contenders.on_file(workload), contenders.on_pipe(workload)] {
                    let status = with_threads(job, threads).run()?.status;
                    if status != expected {
                        return Err(
                            format!("roca-json gave status {status} on the {input} {}", valid.name).into()
                        );
                    }
                }
            }
        }
        for peer in contenders.peers_for(valid).into_iter().filter(|peer| peer.validates()) {
            checks += 1;
            if let Some(difference) = difference(contenders, peer, valid, &invalid)? {
                differences.row([valid.name.clone(), peer.title().into(), difference]);
            }
        }
    }
    report.heading("Verdicts");
    report.paragraph(&format!(
        "On each of {} workloads, roca-json accepts the input and rejects a copy with one value changed near \
         its end, from a file and a pipe, with one and two threads. Of {checks} such checks of a peer, {} differ.",
        workloads.len(),
        differences.len(),
    ));
    report.table(&differences);
    report.summarise(format!(
        "roca-json's verdicts are right on all {} inputs and their spoiled copies; {} of {checks} checks of a peer differ.",
        workloads.len(),
        differences.len(),
    ));
    Ok(())
}

fn difference(
    contenders: &Contenders,
    peer: Peer,
    valid: &Workload,
    invalid: &Workload,
) -> Result<Option<String>> {
    if let Some(failure) = peer.failure(&contenders.peer_on_file(peer, valid).run()?) {
        return Ok(Some(failure));
    }
    Ok(match contenders.peer_on_file(peer, invalid).run()?.status {
        0 => Some("accepts the invalid input".into()),
        status if status == peer.rejection() => None,
        status => Some(format!("cannot check the invalid input (status {status})")),
    })
}

/// A copy of `valid` with one value changed. Trying a change on a large document is dear, so there it is
/// found on `sample`, the same workload at a small size: the two end in the same shape.
fn spoil(valid: &Workload, sample: &Workload, folder: &Path) -> Result<Workload> {
    let (from_end, replacement) = breaking_edit(if valid.is_records() { valid } else { sample })?;
    let mut text = fs::read(&valid.input)?;
    let span = scalars(&text).into_iter().nth_back(from_end).ok_or("an input is shorter than its sample")?;
    text.splice(span, replacement.bytes());
    let input = folder.join(valid.input.file_name().unwrap_or_default());
    fs::write(&input, text)?;
    Ok(Workload { input, ..valid.clone() })
}

/// The last scalar that `jsonschema` rejects when it is given another type: how many scalars
/// follow it, and what to put in its place.
fn breaking_edit(sample: &Workload) -> Result<(usize, &'static str)> {
    let text = fs::read(&sample.input)?;
    let schema = serde_json::from_slice(&fs::read(&sample.schema)?)?;
    let oracle = jsonschema::options().should_validate_formats(sample.asserts_formats()).build(&schema)?;
    for (from_end, span) in scalars(&text).into_iter().rev().enumerate() {
        let (mut before, mut after) = (&text[..span.start], &text[span.end..]);
        if sample.is_records() {
            before = before.rsplit(|&byte| byte == b'\n').next().unwrap_or(before);
            after = after.split(|&byte| byte == b'\n').next().unwrap_or(after);
        }
        for replacement in ["[]", "0.5"] {
            if !oracle.is_valid(&serde_json::from_slice(&[before, replacement.as_bytes(), after].concat())?) {
                return Ok((from_end, replacement));
            }
        }
    }
    Err(format!("no change of one value makes {} invalid", sample.name).into())
}

/// Where the strings (but not keys), numbers and literals of well-formed JSON lie.
fn scalars(text: &[u8]) -> Vec<Range<usize>> {
    let is_between = |byte: u8| b"{}[],:".contains(&byte) || byte.is_ascii_whitespace();
    let mut spans = Vec::new();
    let mut at = 0;
    while at < text.len() {
        let start = at;
        at += 1;
        match text[start] {
            b':' => drop(spans.pop()),
            b'"' => {
                while text[at] != b'"' {
                    at += if text[at] == b'\\' { 2 } else { 1 };
                }
                at += 1;
                spans.push(start..at);
            }
            byte if is_between(byte) => {}
            _ => {
                at += text[at..].iter().take_while(|&&byte| !is_between(byte)).count();
                spans.push(start..at);
            }
        }
    }
    spans
}
