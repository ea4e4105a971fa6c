//! Bills that stay in memory as the engine made them.

use std::fmt;

use arrow_array::RecordBatch;
use rayon::prelude::*;

use crate::error::{Context, Result};
use crate::tables::{ColumnBatch, Layout};

/// As Arrow's decimals they take several times the memory, so they wait until they are asked for.
pub(crate) struct KeptBills {
    pub layout: Layout,
    pub batches: Vec<ColumnBatch>,
}

impl KeptBills {
    /// At least one batch, so that a run of no rows still has its columns.
    pub fn to_arrow(&self) -> Result<Vec<RecordBatch>> {
        if self.batches.is_empty() {
            return Ok(vec![self.layout.to_empty_arrow()?]);
        }
        // Rayon's own pool would hang in a process that was forked after using it.
        let pool = rayon::ThreadPoolBuilder::new()
            .build()
            .context("cannot start threads")?;
        pool.install(|| {
            self.batches
                .par_iter()
                .map(|batch| self.layout.to_arrow(batch))
                .collect()
        })
    }
}

impl fmt::Debug for KeptBills {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeptBills").finish_non_exhaustive()
    }
}
