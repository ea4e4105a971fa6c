//! A column of text that is filled a cell at a time.

use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};
use arrow_buffer::{Buffer, OffsetBuffer};

use crate::error::{Context, Result};
use crate::tables::raw_file::CANNOT_READ;

/// An Arrow column of text in the making. Unlike Arrow's builder, it can take a cell back.
pub(super) struct TextColumn {
    /// Where each cell begins in `bytes`, and then where the last one ends.
    offsets: Vec<i32>,
    /// The next cell is written on to the end of these.
    pub bytes: Vec<u8>,
}

impl TextColumn {
    pub fn with_capacity(cells: usize, bytes: usize) -> Self {
        let mut offsets = Vec::with_capacity(cells + 1);
        offsets.push(0);
        Self {
            offsets,
            bytes: Vec::with_capacity(bytes),
        }
    }

    /// Makes a cell of the bytes that were added since the last one.
    #[inline]
    pub fn end_cell(&mut self) {
        self.offsets.push(self.bytes.len() as i32);
    }

    #[inline]
    fn start_of_last_cell(&self) -> usize {
        self.offsets[self.offsets.len() - 2] as usize
    }

    #[inline]
    pub fn last_cell(&self) -> &[u8] {
        &self.bytes[self.start_of_last_cell()..]
    }

    pub fn pop_cell(&mut self) {
        self.bytes.truncate(self.start_of_last_cell());
        self.offsets.pop();
    }

    pub fn finish(self) -> Result<ArrayRef> {
        let offsets = OffsetBuffer::new(self.offsets.into());
        let array = StringArray::try_new(offsets, Buffer::from_vec(self.bytes), None);
        Ok(Arc::new(array.context(CANNOT_READ)?))
    }
}
