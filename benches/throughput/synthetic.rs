//! Inputs that need no outside data: made-up orders, no two alike, laid out in each of the ways
//! that a large input can hold its bulk, and rough and dirty records.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::net::Ipv4Addr;
use std::path::Path;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::Result;
use crate::shapes::Shape;

/// The large documents, and the record set.
pub const LAYOUTS: [&str; 3] = ["top-array", "nested-array", "wide-object"];
pub const RECORDS: &str = "orders";
/// The workload with a fault in every record, here and among the real ones.
pub const ALL_DIRTY: &str = "dirty-all";

const STATES: [&str; 4] = ["placed", "paid", "shipped", "returned"];
const WORDS: [&str; 10] =
    ["leave", "at", "the", "side", "door", "fragile", "\"urgent\"", "Zürich", "東京", "call\nfirst"];

/// Writes the workload `name` as a folder inside `out`.
pub fn write(name: &str, out: &Path, megabytes: u64) -> Result<()> {
    let list = json!({"type": "array", "items": order_schema()});
    let within = |key: &str, inner| json!({"type": "object", "required": [key], "properties": {key: inner}});
    let size = megabytes as usize * 1_000_000;
    let (mut schema, file, size, [opening, separator, closing]) = match name {
        "top-array" => (list, "input.json", size, ["[", ",", "]"]),
        "nested-array" => {
            let schema = within("export", within("shop", within("orders", list)));
            (schema, "input.json", size, [r#"{"export":{"shop":{"orders":["#, ",\n", "]}}}"])
        }
        "wide-object" => {
            let schema = json!({"type": "object", "additionalProperties": order_schema()});
            (schema, "input.json", size, ["{", ",", "}"])
        }
        RECORDS => (order_schema(), "input.jsonl", size / 4, ["", "\n", ""]),
        _ => return Err(format!("there is no synthetic workload {name}").into()),
    };
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    let folder = out.join(name);
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("schema.json"), schema.to_string())?;

    let mut file = BufWriter::new(File::create(folder.join(file))?);
    let mut random = Rng::with_seed(1);
    let mut written = 0;
    while written < size {
        let key = if opening == "{" { format!("\"order-{written}\":") } else { String::new() };
        let member = format!("{}{key}{}", if written == 0 { opening } else { separator }, order(&mut random));
        file.write_all(member.as_bytes())?;
        written += member.len();
    }
    writeln!(file, "{closing}")?;
    Ok(file.flush()?)
}

/// Writes the rough and the dirty workloads as folders inside `out`.
pub fn write_rough(out: &Path, megabytes: u64) -> Result<()> {
    let bytes = megabytes * 1_000_000;
    for shape in Shape::ALL {
        shape.write(200, &out.join(format!("{}-200", shape.name())), bytes)?;
    }
    let format = |name: &str| json!({"type": "string", "format": name});
    let schema =
        json!({"properties": {"at": format("date-time"), "by": format("email"), "from": format("ipv4")}});
    write_records(&out.join("formats"), &schema, bytes, |random| {
        let at = format!("{}-03-{}T{}:30:00Z", random.u16(1970..2070), random.u8(10..32), random.u8(10..24));
        let from = Ipv4Addr::from(random.u32(..));
        format!(r#"{{"at":"{at}","by":"user{}@example.org","from":"{from}"}}"#, random.u32(..))
    })?;
    for (name, one_in) in [("dirty-1-in-100", 100), (ALL_DIRTY, 1)] {
        write_records(&out.join(name), &order_schema(), bytes, |random| {
            let mut order = order(random);
            if random.u32(..one_in) == 0 {
                order["gift"] = json!("yes");
            }
            order.to_string()
        })?;
    }
    Ok(())
}

/// Writes a workload of about `bytes` into `folder`, with a `record` on each line.
pub fn write_records(
    folder: &Path,
    schema: &Value,
    bytes: u64,
    record: impl Fn(&mut Rng) -> String,
) -> Result<()> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join("schema.json"), schema.to_string())?;
    let mut file = BufWriter::new(File::create(folder.join("input.jsonl"))?);
    let mut random = Rng::with_seed(1);
    let mut written = 0;
    while written < bytes {
        let line = record(&mut random);
        writeln!(file, "{line}")?;
        written += line.len() as u64 + 1;
    }
    Ok(file.flush()?)
}

fn order_schema() -> Value {
    json!({
        "type": "object",
        "required": ["id", "state", "customer", "items"],
        "additionalProperties": false,
        "properties": {
            "id": {"type": "integer", "minimum": 1},
            "state": {"enum": STATES},
            "gift": {"type": "boolean"},
            "note": {"type": ["string", "null"], "maxLength": 500},
            "customer": {
                "type": "object",
                "required": ["name"],
                "properties": {
                    "name": {"type": "string", "minLength": 1},
                    "position": {"type": "array", "maxItems": 2, "items": {"type": "number"}}
                }
            },
            "items": {
                "type": "array",
                "minItems": 1,
                "items": {
                    "type": "object",
                    "required": ["sku", "count", "price"],
                    "properties": {
                        "sku": {"type": "string", "pattern": "^[A-Z]{2}-[0-9]+$"},
                        "count": {"type": "integer", "minimum": 1, "maximum": 99},
                        "price": {"type": "number", "minimum": 0}
                    }
                }
            }
        }
    })
}

fn order(random: &mut Rng) -> Value {
    let items: Vec<Value> = (0..random.usize(1..8))
        .map(|_| {
            let sku = format!("{}{}-{}", random.uppercase(), random.uppercase(), random.u32(..100_000));
            json!({"sku": sku, "count": random.u8(1..=99), "price": f64::from(random.u32(..50_000)) / 100.0})
        })
        .collect();
    let note: Vec<&str> = (0..random.usize(..30)).map(|_| WORDS[random.usize(..WORDS.len())]).collect();
    let name: String = (0..random.usize(4..20)).map(|_| random.alphabetic()).collect();
    json!({
        "id": random.u32(1..),
        "state": STATES[random.usize(..STATES.len())],
        "gift": random.bool(),
        "note": random.bool().then(|| note.join(" ")),
        "customer": {"name": name, "position": [random.f64() * 360.0 - 180.0, random.f64() * 180.0 - 90.0]},
        "items": items,
    })
}
