//! The bills, revenue and rejects of a run as they are written.

use std::path::Path;

use super::files::write_sheets;
use super::job::{Job, JobBatch};
use super::outcome::{InputCount, Outcome};
use super::reject_writer::{EncodedRejects, RejectEncoder, RejectWriter};
use crate::bills::Revenue;
use crate::error::Result;
use crate::tables::{EncodedBatch, ReadLog, TableWriter};

/// All that one batch adds to the outputs.
pub(crate) struct BatchOutput {
    pub bills: EncodedBatch,
    /// How many bills those are. A ledger's reversals are none.
    pub billed: u64,
    pub revenue: Revenue,
    pub rejects: EncodedRejects,
    /// `None` for a batch that came from no file of reads.
    pub input: Option<InputRows>,
}

/// The rows of a file that a batch accounts for.
pub(crate) struct InputRows {
    file: usize,
    pub reads: u64,
    totals_rows: Vec<u64>,
}

impl InputRows {
    pub fn of(batch: JobBatch) -> Self {
        Self {
            file: batch.file,
            reads: batch.billables.len() as u64,
            totals_rows: batch.trace.given.omissions.totals_rows,
        }
    }
}

pub(crate) struct Outputs<'a> {
    folder: Option<&'a Path>,
    bills: TableWriter,
    rejects: RejectWriter,
    inputs: Vec<InputCount>,
    billed: u64,
    revenue: Revenue,
    log: ReadLog,
}

impl<'a> Outputs<'a> {
    /// `rejects.csv` and `revenue.csv` go into `folder`, if there is one.
    pub fn new(job: &Job, bills: TableWriter, folder: Option<&'a Path>) -> Result<Self> {
        let inputs = job.source.tables().map(|table| InputCount {
            name: table.name.clone(),
            bytes: table.bytes,
            reads: 0,
            totals_rows: Vec::new(),
        });
        Ok(Self {
            folder,
            bills,
            rejects: RejectWriter::new(job, folder)?,
            inputs: inputs.collect(),
            billed: 0,
            log: job.source.log.clone(),
            revenue: Revenue::default(),
        })
    }

    pub fn reject_encoder(&self) -> RejectEncoder {
        self.rejects.encoder()
    }

    pub fn append(&mut self, batch: BatchOutput) -> Result<()> {
        self.bills.append(batch.bills)?;
        self.billed += batch.billed;
        self.revenue.add(batch.revenue);
        if let Some(rows) = batch.input {
            let input = &mut self.inputs[rows.file];
            input.reads += rows.reads;
            input.totals_rows.extend(rows.totals_rows);
        }
        self.rejects.append(batch.rejects)
    }

    pub fn finish(self) -> Result<Outcome> {
        let bills = self.bills.finish()?;
        if let Some(folder) = self.folder {
            write_sheets(folder, [&self.revenue.to_sheet()])?;
        }
        Ok(Outcome {
            inputs: self.inputs,
            billed: self.billed,
            passed_over: self.log.to_json(),
            revenue: self.revenue,
            rejects: self.rejects.finish(),
            bills,
        })
    }
}
