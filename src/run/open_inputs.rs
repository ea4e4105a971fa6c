//! The inputs of a command, opened as far as their headers.

use std::sync::Arc;

use super::job::{Job, ProgressCallback};
use super::workers::Workers;
use crate::error::{Result, Wording};
use crate::rating::Rates;
use crate::reads::{Mapping, ReadSource};
use crate::tables::Table;
use crate::tariff::Tariff;

/// Reads that can be priced under any tariff, any number of times.
pub(crate) struct OpenInputs {
    pub reads: Vec<Arc<Table>>,
    pub accounts: Vec<Arc<Table>>,
    pub mapping: Mapping,
    pub threads: Option<usize>,
    pub on_progress: Option<ProgressCallback>,
    pub wording: Wording,
}

impl OpenInputs {
    pub fn source(&self, tariff: &Tariff) -> Result<ReadSource> {
        ReadSource::new(tariff, &self.reads, &self.accounts, &self.mapping)
    }

    pub fn job(&self, rates: Rates) -> Result<Job> {
        let source = self.source(&rates.tariff)?;
        let mut job = Job::new(rates, source, Workers::new(self.threads)?);
        job.on_progress = self.on_progress.clone();
        job.wording = self.wording;
        Ok(job)
    }
}
