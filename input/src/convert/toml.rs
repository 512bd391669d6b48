//! TOML 1.1 rewritten as JSON. Dates and times become strings in the form of RFC 3339.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::number::{not_finite, push_decimal, push_in_radix};
use super::pasted::with_hint;
use super::{Conversion, Fault, Language};
use crate::document::Original;

pub(crate) const LANGUAGE: Language = Language::with_one_document(convert);

fn convert(original: &Original, out: &mut Conversion) -> Result<(), Fault> {
    let root = DeTable::parse(&original.text).map_err(|error| {
        let at = error.span().map_or(0, |span| span.start);
        match error.message() {
            deep if deep.contains("recurs") => {
                Fault::Unsupported(at, "TOML may be nested only 80 levels deep".to_owned())
            }
            message => with_hint(Fault::Malformed(at, format!("not valid TOML: {message}")), &original.text),
        }
    })?;
    write_table(root.get_ref(), 0, out)
}

fn write_table(table: &DeTable, at: usize, out: &mut Conversion) -> Result<(), Fault> {
    // The parser sorts by key, and a report should follow the file.
    let mut members: Vec<_> = table.iter().collect();
    members.sort_by_key(|(key, _)| key.span().start);
    out.write("{", at);
    for (index, (key, value)) in members.into_iter().enumerate() {
        if index > 0 {
            out.punctuate(',');
        }
        out.write_string(key.get_ref(), key.span().start);
        out.punctuate(':');
        write_value(value, out)?;
    }
    out.write("}", at);
    Ok(())
}

fn write_value(value: &Spanned<DeValue>, out: &mut Conversion) -> Result<(), Fault> {
    let at = value.span().start;
    out.write("", at);
    let malformed = || Fault::Malformed(at, "not valid TOML: this is not a number".to_owned());
    match value.get_ref() {
        DeValue::String(text) => out.write_string(text, at),
        DeValue::Boolean(truth) => out.write(if *truth { "true" } else { "false" }, at),
        DeValue::Integer(integer) => {
            let is_number = match integer.radix() {
                10 => push_decimal(&mut out.output.json, integer.as_str()),
                radix => push_in_radix(&mut out.output.json, integer.as_str(), radix, at)?,
            };
            is_number.then_some(()).ok_or_else(malformed)?;
        }
        DeValue::Float(float) if float.as_str().contains('n') => return Err(not_finite(float.as_str(), at)),
        DeValue::Float(float) => {
            push_decimal(&mut out.output.json, float.as_str()).then_some(()).ok_or_else(malformed)?
        }
        DeValue::Datetime(moment) => {
            // TOML may leave out the seconds, and RFC 3339 may not.
            let mut moment = *moment;
            moment.time.iter_mut().for_each(|time| time.second = time.second.or(Some(0)));
            out.write_string(&moment.to_string(), at);
        }
        DeValue::Array(items) => {
            out.write("[", at);
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    out.punctuate(',');
                }
                write_value(item, out)?;
            }
            out.write("]", at);
        }
        DeValue::Table(table) => write_table(table, at, out)?,
    }
    Ok(())
}
