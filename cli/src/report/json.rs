//! The report for programs: one JSON object a line for each diagnostic, and nothing else.

use std::io;

use super::json_writer::Open;
use super::{Diagnostic, Field, Level, Writer};
use crate::escape::defuse_json;

pub(super) struct JsonLines;

impl Writer for JsonLines {
    fn diagnostic(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        diagnostic.write_json(out);
        Ok(())
    }
}

impl Diagnostic<'_> {
    /// Appends its line of `--output json`: the file, the position, its fields, and the message as `error`.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let mut object = Open::object(out);
        object.field(out, "file", Field::Text(self.file));
        if let Some(at) = self.start {
            object.field(out, "line", Field::Number(at.line));
            object.field(out, "column", Field::Number(at.column));
            object.field(out, "offset", Field::Number(at.offset));
        }
        if self.level != Level::Error {
            object.field(out, "level", Field::Text(self.level.name()));
        }
        object.field(out, "count", self.count.map_or(Field::Absent, Field::Number));
        for &(key, field) in self.fields {
            object.field(out, key, field);
        }
        object.field(out, "error", Field::Text(self.message));
        object.close(out);
        defuse_json(out, start);
        out.push(b'\n');
    }
}
