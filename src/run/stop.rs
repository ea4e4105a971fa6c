//! Lets another thread end a command early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Result, bail};

/// Its clones are one signal. Workers look at it before each batch, and a study before each figure.
#[derive(Clone, Debug, Default)]
pub struct StopSignal(Arc<AtomicBool>);

impl StopSignal {
    /// Has the command fail at its next look, which leaves earlier output whole.
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Fails if it has been told to stop.
    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) {
            bail!(Io, "it was stopped before it was done");
        }
        Ok(())
    }
}
