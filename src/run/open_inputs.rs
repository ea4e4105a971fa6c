//! The inputs of a command, opened as far as their headers.

use std::sync::Arc;

use super::job::Job;
use super::progress::ProgressCallback;
use super::stop::StopSignal;
use super::workers::Workers;
use crate::assembly::Assembly;
use crate::error::{Result, Setting, Wording, error, message};
use crate::rating::Rates;
use crate::reads::{Mapping, ReadSource, RowKind};
use crate::tables::Table;

/// Reads that can be priced under any tariff, any number of times.
pub(crate) struct OpenInputs {
    /// With any files of history at the end.
    pub reads: Vec<Arc<Table>>,
    pub assembly: Option<Assembly>,
    pub accounts: Vec<Arc<Table>>,
    pub mapping: Mapping,
    pub threads: Option<usize>,
    pub on_progress: Option<ProgressCallback>,
    pub stop: StopSignal,
    pub wording: Wording,
    /// A ledger has the other rows of each service, whatever the files lack.
    pub is_for_ledger: bool,
}

impl OpenInputs {
    pub fn job(&self, rates: Rates) -> Result<Job> {
        let source = ReadSource::new(&rates.tariff, &self.reads, &self.accounts, &self.mapping)?;
        if let Some(assembly) = &self.assembly {
            check_files(&source, assembly, self.is_for_ledger)?;
        }
        let workers = Workers::new(self.threads)?.stopped_by(self.stop.clone());
        let mut job = Job::new(rates, source, workers);
        job.on_progress = self.on_progress.clone();
        job.assembly.clone_from(&self.assembly);
        job.wording = self.wording;
        Ok(job)
    }
}

/// Refuses the files that would give other bills, in silence, once their rows are gathered.
fn check_files(source: &ReadSource, assembly: &Assembly, is_for_ledger: bool) -> Result<()> {
    let steps = assembly.steps;
    let has_all_it_needs = steps.first_history_file.is_some() && !steps.combines && !steps.settles;
    for (file, decoder) in source.decoders.iter().enumerate() {
        if steps.is_history(file) {
            decoder.no_use_column.clone().map_or(Ok(()), Err)?;
        } else if decoder.is_of_rejects()
            && !is_for_ledger
            && !(has_all_it_needs && decoder.kind() == RowKind::Reads)
        {
            let error = error!(
                Usage,
                "these rejects cannot be billed without their services' other rows"
            );
            let advice = message![
                "mend the rows in their own files and bill those again, \
                 or, for plain reads, name those files with ",
                Setting::History,
            ];
            return Err(error.advising(advice).at(&decoder.table().place()));
        }
    }
    Ok(())
}
