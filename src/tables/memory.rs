//! Arrow batches that a caller holds, as the rows of a table.

use arrow_array::RecordBatch;
use arrow_schema::Schema;

use super::batch::Batch;
use super::chunk::{CHUNK_ROWS, Chunk, Chunks};
use crate::error::{Result, bail};

/// Rows in memory. A chunk of them weighs its number of rows.
pub(super) struct MemoryRows {
    pub headers: Vec<String>,
    /// One for each chunk.
    slices: Vec<RecordBatch>,
}

impl MemoryRows {
    /// One batch as one chunk, however many rows it has.
    pub fn whole(batch: &RecordBatch) -> Self {
        Self {
            headers: column_names(batch.schema_ref()),
            slices: vec![batch.clone()],
        }
    }

    /// Batches with the same columns, cut into chunks without copying their cells.
    pub fn sliced(batches: &[RecordBatch]) -> Result<Self> {
        let Some(first) = batches.first() else {
            bail!("there are no batches; give at least one, even if it has no rows");
        };
        let mut slices = Vec::new();
        for (index, batch) in batches.iter().enumerate() {
            check_same_columns(first.schema_ref(), batch.schema_ref(), index + 1)?;
            for offset in (0..batch.num_rows()).step_by(CHUNK_ROWS) {
                let length = CHUNK_ROWS.min(batch.num_rows() - offset);
                slices.push(batch.slice(offset, length));
            }
        }
        Ok(Self {
            headers: column_names(first.schema_ref()),
            slices,
        })
    }

    pub fn row_count(&self) -> u64 {
        let lengths = self.slices.iter().map(|slice| slice.num_rows() as u64);
        lengths.sum()
    }

    pub fn chunks(&self) -> Chunks<'_> {
        let mut next_row = 1;
        Box::new(self.slices.iter().cloned().map(move |slice| {
            let first_row = next_row;
            let row_count = slice.num_rows() as u64;
            next_row += row_count;
            Ok(Chunk::new(row_count, move || {
                Ok(Batch::from_arrow(&slice, first_row))
            }))
        }))
    }
}

fn column_names(schema: &Schema) -> Vec<String> {
    let fields = schema.fields().iter();
    fields.map(|field| field.name().clone()).collect()
}

/// Compares names and types only: batches may differ in their metadata and in allowing nulls.
fn check_same_columns(first: &Schema, other: &Schema, batch_number: usize) -> Result<()> {
    const ADVICE: &str = "give every batch the same columns";
    if other.fields().len() != first.fields().len() {
        bail!(
            "batch {batch_number} has {} columns, but the first has {}; {ADVICE}",
            other.fields().len(),
            first.fields().len()
        );
    }
    for (expected, found) in first.fields().iter().zip(other.fields()) {
        if found.name() != expected.name() || found.data_type() != expected.data_type() {
            bail!(
                "batch {batch_number} has the column {} ({}) where the first has {} ({}); {ADVICE}",
                found.name(),
                found.data_type(),
                expected.name(),
                expected.data_type()
            );
        }
    }
    Ok(())
}
