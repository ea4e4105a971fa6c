//! Runs the engine on a thread of its own. Only Python's main thread is told of Ctrl-C, so that one
//! must stay free to look.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use curbstop::internals::{STACK_BYTES, StopSignal};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// On Ctrl-C it gives `stop`, and waits for the work to clear up. A second one ends the wait.
pub(crate) fn until_done_or_interrupted<T: Send + 'static>(
    py: Python<'_>,
    stop: &StopSignal,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = channel();
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            // Nobody may be waiting any more.
            let _ = sender.send(work());
        })?;
    match wait(py, &mut receiver) {
        Ok(Some(outcome)) => Ok(outcome),
        Ok(None) => Err(PyRuntimeError::new_err(
            "curbstop has a fault; please report what it printed",
        )),
        Err(interruption) => {
            stop.stop();
            wait(py, &mut receiver)?;
            Err(interruption)
        }
    }
}

/// `None` if the work panicked.
fn wait<T: Send>(py: Python<'_>, receiver: &mut Receiver<T>) -> PyResult<Option<T>> {
    loop {
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(TIME_BETWEEN_LOOKS)) {
            Ok(outcome) => return Ok(Some(outcome)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
        }
    }
}
