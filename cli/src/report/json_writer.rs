//! JSON that is written a member at a time, so that a report is never held whole.
//!
//! `serde_json` spells every escape and value. This only keeps track of commas and open brackets.

use serde_json::Value;

use super::Field;

/// An object or array that is being written. [`Self::close`] ends it.
#[must_use]
pub(super) struct Open {
    closer: u8,
    is_empty: bool,
}

impl Open {
    pub(super) fn object(out: &mut Vec<u8>) -> Self {
        out.push(b'{');
        Self { closer: b'}', is_empty: true }
    }

    pub(super) fn array(out: &mut Vec<u8>) -> Self {
        out.push(b'[');
        Self { closer: b']', is_empty: true }
    }

    /// Starts an array's next item, which the caller writes to what this returns.
    pub(super) fn item<'o>(&mut self, out: &'o mut Vec<u8>) -> &'o mut Vec<u8> {
        if !std::mem::take(&mut self.is_empty) {
            out.push(b',');
        }
        out
    }

    /// Starts an object's next member, whose value the caller writes to what this returns.
    #[inline(always)]
    pub(super) fn key<'o>(&mut self, out: &'o mut Vec<u8>, key: &str) -> &'o mut Vec<u8> {
        string(self.item(out), key);
        out.push(b':');
        out
    }

    pub(super) fn value(&mut self, out: &mut Vec<u8>, key: &str, value: &Value) {
        serde_json::to_writer(self.key(out, key), value).expect(INFALLIBLE);
    }

    /// Inlined, so that a key that is a literal is checked when compiling.
    #[inline(always)]
    pub(super) fn field(&mut self, out: &mut Vec<u8>, key: &str, field: Field) {
        match field {
            Field::Text(text) => string(self.key(out, key), text),
            Field::Number(number) => serde_json::to_writer(self.key(out, key), &number).expect(INFALLIBLE),
            Field::Json(json) => {
                // In JSON, these can only be blanks between tokens.
                let on_one_line =
                    json.bytes().map(|byte| if b"\t\r\n".contains(&byte) { b' ' } else { byte });
                self.key(out, key).extend(on_one_line);
            }
            Field::Absent => {}
        }
    }

    pub(super) fn close(self, out: &mut Vec<u8>) {
        out.push(self.closer);
    }
}

const INFALLIBLE: &str = "a Vec takes every write";

#[inline]
fn string(out: &mut Vec<u8>, text: &str) {
    // Few strings need an escape. Without an early exit, the search for one becomes vector code.
    if text.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        serde_json::to_writer(out, text).expect(INFALLIBLE);
    } else {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        out.push(b'"');
    }
}
