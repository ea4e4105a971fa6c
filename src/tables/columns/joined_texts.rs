//! Texts that lie end to end, as in a column of Arrow's.

use arrow_array::StringArray;
use arrow_buffer::OffsetBuffer;

use crate::error::{Context, Result, bail};
use crate::tables::short_copy::{SHORT_BYTES, append_first};
use crate::tables::vectors::vectorised;

/// Unlike Arrow's builder, it copies a short text as one word, and can take a text back.
pub(crate) struct JoinedTexts {
    /// Where each text begins in `bytes`, and then where the last one ends.
    offsets: Vec<i32>,
    bytes: Vec<u8>,
}

impl JoinedTexts {
    pub fn with_capacity(texts: usize, bytes: usize) -> Self {
        let mut offsets = Vec::with_capacity(texts + 1);
        offsets.push(0);
        Self {
            offsets,
            bytes: Vec::with_capacity(bytes + SHORT_BYTES),
        }
    }

    /// Adds the first `length` of `bytes`.
    #[inline(always)]
    pub fn push_first(&mut self, bytes: &[u8], length: usize) {
        append_first(&mut self.bytes, bytes, length);
        self.offsets.push(self.bytes.len() as i32);
    }

    /// Adds one of some texts that lie end to end elsewhere.
    #[inline]
    fn push_one_of(&mut self, bytes: &[u8], offsets: &[i32], index: usize) {
        let start = offsets[index] as usize;
        self.push_first(&bytes[start..], offsets[index + 1] as usize - start);
    }

    /// Adds the text of `strings` at each of `indexes`.
    pub fn extend_from_array(
        &mut self,
        strings: &StringArray,
        indexes: impl Iterator<Item = usize>,
    ) {
        for index in indexes {
            self.push_one_of(strings.value_data(), strings.value_offsets(), index);
        }
    }

    /// Adds the text of `other` at each of `indexes`.
    pub fn extend_from(&mut self, other: &Self, indexes: impl Iterator<Item = usize>) {
        for index in indexes {
            self.push_one_of(&other.bytes, &other.offsets, index);
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    #[inline(always)]
    pub fn append_to(&self, output: &mut Vec<u8>, index: usize) {
        let start = self.offsets[index] as usize;
        append_first(
            output,
            &self.bytes[start..],
            self.offsets[index + 1] as usize - start,
        );
    }

    #[inline]
    pub fn last(&self) -> &[u8] {
        &self.bytes[self.start_of_last()..]
    }

    pub fn pop(&mut self) {
        self.bytes.truncate(self.start_of_last());
        self.offsets.pop();
    }

    #[inline]
    fn start_of_last(&self) -> usize {
        self.offsets[self.offsets.len() - 2] as usize
    }

    pub fn finish(self) -> Result<StringArray> {
        if i32::try_from(self.bytes.len()).is_err() {
            bail!("its cells are too long; export only the columns that are needed");
        }
        let offsets = OffsetBuffer::new(self.offsets.into());
        StringArray::try_new(offsets, self.bytes.into(), None).context("a cell is not UTF-8")
    }
}

/// The bytes of its longest cell.
pub(super) fn longest(strings: &StringArray) -> usize {
    let cells = strings.value_offsets().windows(2);
    vectorised(
        #[inline(always)]
        || cells.fold(0, |longest, ends| longest.max(ends[1] - ends[0])),
    ) as usize
}
