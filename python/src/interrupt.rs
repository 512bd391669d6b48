//! Long work that lets other Python threads run, and that Ctrl-C stops.
//!
//! Python handles a signal only when its main thread holds the GIL and asks. Work made of short steps
//! therefore comes up to ask between them (`in_steps`). Work that may block, or that has no steps, goes
//! to another thread, and the caller asks while it waits (`supervise`).

use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Taking the GIL from a busy thread costs 5 ms, so asking much more often would show.
const PATIENCE: Duration = Duration::from_millis(50);

/// A main thread's stack, as the command has for a deeply nested schema.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Repeats `step` on this thread, without the GIL, until it breaks.
pub(crate) fn in_steps<T: Send>(
    py: Python<'_>,
    mut step: impl FnMut() -> ControlFlow<T> + Send,
) -> PyResult<T> {
    loop {
        let start = Instant::now();
        let spell = || {
            while start.elapsed() < PATIENCE {
                step()?;
            }
            ControlFlow::Continue(())
        };
        match py.detach(spell) {
            ControlFlow::Break(outcome) => return Ok(outcome),
            ControlFlow::Continue(()) => py.check_signals()?,
        }
    }
}

type Errand = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

/// The Python thread that waits for some work, as that work sees it.
pub(crate) struct Caller {
    errands: Sender<Errand>,
    has_left: Arc<AtomicBool>,
}

impl Caller {
    /// Fails once an exception has taken the caller away, and nobody wants the outcome.
    pub(crate) fn is_waiting(&self) -> io::Result<()> {
        if self.has_left.load(Ordering::Relaxed) { Err(left()) } else { Ok(()) }
    }

    /// Runs `errand` on the caller's thread, where a blocking call can be interrupted and an object
    /// that is tied to its thread works. An exception goes to the caller, as it was raised.
    pub(crate) fn ask<T: Send + 'static>(
        &self,
        errand: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> io::Result<T> {
        let (reply, answer) = mpsc::channel();
        let errand: Errand = Box::new(move |py| errand(py).map(|value| drop(reply.send(value))));
        self.errands.send(errand).map_err(|_| left())?;
        answer.recv().map_err(|_| left())
    }
}

fn left() -> io::Error {
    io::Error::other("the caller was interrupted")
}

/// Runs `work` on a new thread. After an exception, that thread is left to end by itself.
pub(crate) fn supervise<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Caller) -> T + Send + 'static,
) -> PyResult<T> {
    let (errands, mut inbox) = mpsc::channel();
    let has_left = Arc::new(AtomicBool::new(false));
    let caller = Caller { errands, has_left: has_left.clone() };
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&caller))?;
    loop {
        let inbox = &mut inbox;
        let served = match py.detach(move || inbox.recv_timeout(PATIENCE)) {
            Ok(errand) => errand(py),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Err(RecvTimeoutError::Disconnected) => break,
        };
        served.and_then(|()| py.check_signals()).inspect_err(|_| has_left.store(true, Ordering::Relaxed))?;
    }
    Ok(py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}
