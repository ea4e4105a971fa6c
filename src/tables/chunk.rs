//! The unit of work that a table hands to a thread.

use super::batch::Batch;
use crate::error::Result;

/// The most rows that one worker holds at a time, and so the most in a row group that we write.
pub(crate) const CHUNK_ROWS: usize = 1 << 17;

/// Rows that have been claimed from a table. The costly part, decoding them, can be done on any
/// thread.
pub(crate) struct Chunk {
    /// Its share of the table's weight, by which progress is measured.
    pub weight: u64,
    decode: Box<dyn FnOnce() -> Result<Batch> + Send>,
}

/// A table's chunks, in the order of their rows.
pub(crate) type Chunks<'a> = Box<dyn Iterator<Item = Result<Chunk>> + Send + 'a>;

impl Chunk {
    pub(super) fn new(
        weight: u64,
        decode: impl FnOnce() -> Result<Batch> + Send + 'static,
    ) -> Self {
        Self {
            weight,
            decode: Box::new(decode),
        }
    }

    pub fn decode(self) -> Result<Batch> {
        (self.decode)()
    }
}
