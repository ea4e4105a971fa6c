//! What a run came to: its control totals.

use arrow_array::RecordBatch;
use serde_json::{Value, json};

use super::provenance::describe_rates;
use super::rejects::Rejects;
use crate::bills::Revenue;
use crate::rating::Rates;
use crate::units::{Money, Volume, scaled_text};

pub(crate) struct Outcome {
    pub inputs: Vec<InputCount>,
    pub billed: u64,
    pub revenue: Revenue,
    /// As `run.json` has it.
    pub passed_over: Value,
    pub rejects: Rejects,
    /// The bills themselves, where they were not written to a file.
    pub bills: Vec<RecordBatch>,
}

/// What one file of reads held.
pub(crate) struct InputCount {
    pub name: String,
    pub bytes: u64,
    pub reads: u64,
    /// The rows that were passed over as totals.
    pub totals_rows: Vec<u64>,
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
    fn to_json(&self) -> Value {
        json!({
            "file": self.name,
            "bytes": self.bytes,
            "reads": self.reads,
            "totals_rows": self.totals_rows,
        })
    }
}
