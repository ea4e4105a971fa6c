//! What a run came to: its control totals.

use arrow_array::RecordBatch;
use serde_json::{Value, json};

use super::job_batch::{IncompleteBill, JobBatch};
use super::provenance::describe_rates;
use super::rejects::Rejects;
use crate::assembly::RowCounts;
use crate::bills::{KeptBills, Revenue};
use crate::rating::Rates;
use crate::reads::ReadSource;
use crate::tables::Batch;
use crate::units::{Money, Volume, scaled_text};

pub(crate) struct Outcome {
    pub inputs: Vec<InputCount>,
    /// How many bills were made.
    pub billed: u64,
    /// These two are filled in for a plain billing run.
    pub rows: RowCounts,
    pub incomplete: Vec<IncompleteBill>,
    pub revenue: Revenue,
    /// As `run.json` has it.
    pub passed_over: Value,
    pub rejects: Rejects,
    /// The bills themselves, where they were not written to a file.
    pub bills: Vec<RecordBatch>,
    /// In place of `bills`, where the caller asked for that.
    pub kept: Option<KeptBills>,
}

/// What one file of reads held.
#[derive(Clone)]
pub(crate) struct InputCount {
    pub name: String,
    pub bytes: u64,
    pub reads: u64,
    /// The rows that were passed over as totals.
    pub totals_rows: Vec<u64>,
}

/// The rows of a file that one batch accounts for.
pub(crate) struct InputRows {
    file: usize,
    pub reads: u64,
    totals_rows: Vec<u64>,
}

impl InputRows {
    /// `None` for a batch of rows that were gathered.
    pub fn of(batch: &JobBatch) -> Option<Self> {
        batch
            .given()
            .map(|given| Self::in_file(given.file, given.cells))
    }

    pub(super) fn in_file(file: usize, cells: &Batch) -> Self {
        Self {
            file,
            reads: cells.len() as u64,
            totals_rows: cells.omissions.totals_rows.clone(),
        }
    }

    pub(super) fn add_to(self, inputs: &mut [InputCount]) {
        let input = &mut inputs[self.file];
        input.reads += self.reads;
        input.totals_rows.extend(self.totals_rows);
    }
}

impl Outcome {
    pub fn reads(&self) -> u64 {
        self.inputs.iter().map(|input| input.reads).sum()
    }

    /// Its part of `run.json`.
    pub fn to_json(&self, rates: &Rates) -> Value {
        let sums = self.revenue.sums();
        let mut details = describe_rates(rates);
        details["inputs"] = self.inputs.iter().map(InputCount::to_json).collect();
        details["passed_over"] = self.passed_over.clone();
        details["reads"] = self.reads().into();
        details["billed"] = self.billed.into();
        details["rejected"] = self.rejects.count().into();
        details["rejected_by_code"] = self.rejects.to_json();
        details["usage_ccf"] = scaled_text(sums.ccf, Volume::PLACES).into();
        details["total"] = scaled_text(sums.cents, Money::PLACES).into();
        details
    }
}

impl InputCount {
    /// One for each file, before any of its rows has been read.
    pub fn none_yet(source: &ReadSource) -> Vec<Self> {
        let inputs = source.tables().map(|table| Self {
            name: table.name.clone(),
            bytes: table.bytes,
            reads: 0,
            totals_rows: Vec::new(),
        });
        inputs.collect()
    }

    fn to_json(&self) -> Value {
        json!({
            "file": self.name,
            "bytes": self.bytes,
            "reads": self.reads,
            "totals_rows": self.totals_rows,
        })
    }
}
