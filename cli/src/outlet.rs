//! Output that is written in large pieces, and yet never held back for long.
//!
//! A run may print millions of lines, so a line cannot cost a system call. But the next line of a live log
//! may be hours away, and what has been found must not wait for it. So a timer empties the buffer too.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

const BUFFER_BYTES: usize = 128 << 10;
/// How long text may stay in the buffer.
const PATIENCE: Duration = Duration::from_millis(20);

/// A buffered destination that remembers its first failure, after which it writes nothing.
pub struct Outlet {
    shared: Arc<Mutex<Buffered>>,
    has_timer: bool,
}

struct Buffered {
    destination: Box<dyn Write + Send>,
    buffer: Vec<u8>,
    written: io::Result<()>,
}

impl Outlet {
    /// An outlet to `destination`.
    pub fn new(destination: impl Write + Send + 'static) -> Self {
        let buffered = Buffered { destination: Box::new(destination), buffer: Vec::new(), written: Ok(()) };
        Self { shared: Arc::new(Mutex::new(buffered)), has_timer: false }
    }

    /// Writes what `fill` appends to the buffer, and says whether the destination still takes writes.
    pub fn append(&mut self, fill: impl FnOnce(&mut Vec<u8>)) -> bool {
        let mut buffered = locked(&self.shared);
        fill(&mut buffered.buffer);
        if !self.has_timer && !buffered.buffer.is_empty() {
            let shared = Arc::downgrade(&self.shared);
            let timer = std::thread::Builder::new().stack_size(128 << 10);
            self.has_timer = timer.spawn(move || keep_emptying(&shared)).is_ok();
        }
        if buffered.buffer.len() >= BUFFER_BYTES || !self.has_timer {
            buffered.empty();
        }
        buffered.written.is_ok()
    }

    /// Like [`Self::append`] for bytes that are ready, which are not copied if they are many.
    pub fn write(&mut self, bytes: &[u8]) -> bool {
        if bytes.len() < BUFFER_BYTES / 2 {
            return self.append(|buffer| buffer.extend_from_slice(bytes));
        }
        let mut buffered = locked(&self.shared);
        buffered.empty();
        buffered.send(bytes);
        buffered.written.is_ok()
    }

    /// Empties the buffer now.
    pub fn flush(&mut self) {
        locked(&self.shared).empty();
    }

    /// Empties the buffer, closes the destination, and gives the first failure.
    pub fn finish(self) -> io::Result<()> {
        let mut buffered = locked(&self.shared);
        buffered.empty();
        buffered.destination = Box::new(io::sink());
        std::mem::replace(&mut buffered.written, Ok(()))
    }
}

impl Buffered {
    fn empty(&mut self) {
        let mut buffer = std::mem::take(&mut self.buffer);
        self.send(&buffer);
        buffer.clear();
        self.buffer = buffer;
    }

    fn send(&mut self, bytes: &[u8]) {
        if self.written.is_ok() && !bytes.is_empty() {
            self.written = self.destination.write_all(bytes).and_then(|()| self.destination.flush());
        }
    }
}

/// Runs until the outlet is gone.
fn keep_emptying(shared: &Weak<Mutex<Buffered>>) {
    loop {
        std::thread::sleep(PATIENCE);
        let Some(shared) = shared.upgrade() else { return };
        locked(&shared).empty();
    }
}

fn locked(shared: &Mutex<Buffered>) -> MutexGuard<'_, Buffered> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
