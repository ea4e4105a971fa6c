//! The bills, revenue and rejects of a run as they are written.

use std::path::Path;

use super::files::write_sheets;
use super::job::Job;
use super::outcome::{InputCount, InputRows, Outcome};
use super::reject_writer::{EncodedRejects, RejectEncoder, RejectWriter};
use crate::assembly::RowCounts;
use crate::bills::Revenue;
use crate::error::Result;
use crate::tables::{EncodedBatch, ReadLog, TableWriter};

/// All that one batch adds to the outputs.
pub(crate) struct BatchOutput {
    pub bills: EncodedBatch,
    /// How many bills those are.
    pub billed: u64,
    pub revenue: Revenue,
    pub rejects: EncodedRejects,
    /// `None` for a batch that did not come straight from a file of reads.
    pub input: Option<InputRows>,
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
        Ok(Self {
            folder,
            bills,
            rejects: RejectWriter::new(job, folder)?,
            inputs: InputCount::none_yet(&job.source),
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
            rows.add_to(&mut self.inputs);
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
            rows: RowCounts::default(),
            incomplete: Vec::new(),
            revenue: self.revenue,
            rejects: self.rejects.finish()?,
            bills,
            kept: None,
        })
    }
}
