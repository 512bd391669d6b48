//! What Python can hand over to be validated.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyBytes, PyString};
use roca_json::reading::{self, Text};

use crate::interrupt::Caller;

/// Each read of a Python file is a trip to another thread, so it asks for much.
const READ_BYTES: usize = 1 << 20;

pub(crate) enum Source {
    Path(PathBuf),
    Bytes(PyBackedBytes),
    /// An object with a `read` method.
    File(Arc<Py<PyAny>>),
}

impl Source {
    pub(crate) fn of(source: Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if source.is_instance_of::<PyString>() {
            Self::Path(source.extract()?)
        } else if source.is_instance_of::<PyBytes>() || source.is_instance_of::<PyByteArray>() {
            Self::Bytes(source.extract()?)
        } else {
            Self::File(Arc::new(source.unbind()))
        })
    }

    /// Its bytes, which go by `name`.
    pub(crate) fn open<'a>(self, name: &Path, caller: &'a Caller) -> reading::Source<'a> {
        let name = name.to_string_lossy();
        match self {
            Self::Path(path) => reading::Source::open(path),
            Self::Bytes(bytes) => reading::Source::from_reader(&name, Cursor::new(bytes)),
            Self::File(file) => {
                reading::Source::from_reader(&name, PythonFile { file, caller, unread: None })
            }
        }
    }
}

/// The same text, which stops with an error when `caller` leaves. This goes outside the decompression,
/// since a few bytes of a file can be minutes of text.
pub(crate) fn interruptible<'a>(text: Text<'a>, caller: &'a Caller) -> Text<'a> {
    Text::Stream(Box::new(Interruptible { text, caller }))
}

struct Interruptible<'a> {
    text: Text<'a>,
    caller: &'a Caller,
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.caller.is_waiting()?;
        self.text.read(buffer)
    }
}

struct PythonFile<'a> {
    file: Arc<Py<PyAny>>,
    caller: &'a Caller,
    /// What the last call gave, which is empty at the end of the file.
    unread: Option<Cursor<PyBackedBytes>>,
}

impl Read for PythonFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(unread) = &mut self.unread {
            let length = unread.read(buffer)?;
            if length > 0 || buffer.is_empty() || unread.get_ref().is_empty() {
                return Ok(length);
            }
        }
        let file = self.file.clone();
        let chunk = self.caller.ask(move |py| read_chunk(file.bind(py)))?;
        self.unread.insert(Cursor::new(chunk)).read(buffer)
    }
}

fn read_chunk(file: &Bound<'_, PyAny>) -> PyResult<PyBackedBytes> {
    let chunk = file.call_method1("read", (READ_BYTES,))?;
    chunk.extract().or_else(|_| {
        let found = chunk.get_type().name()?;
        let message = format!("the file gave {found}, not bytes: open it in binary mode, with 'rb'");
        Err(PyTypeError::new_err(message))
    })
}
