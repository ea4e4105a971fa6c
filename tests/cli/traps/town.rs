//! The invented town of `testdata/field/town.toml`.
//!
//! On the schedule `home`, 5 CCF in a regular period cost 30.00, 10 cost 40.00 and 12 cost 50.00.

use crate::support::{Outcome, Scratch};

/// What became of some reads.
pub struct Billing {
    pub scratch: Scratch,
    pub outcome: Outcome,
}

pub fn with_reads(csv: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("testdata/field/town.toml", "town.toml", &[]);
    scratch.write("reads.csv", csv);
    scratch
}

pub fn bill(csv: &str, flags: &str) -> Billing {
    let scratch = with_reads(csv);
    let outcome = scratch.try_run(&format!(
        "bill --tariff town.toml --reads reads.csv --out out {flags}"
    ));
    Billing { scratch, outcome }
}

/// Each bill of a run as `ACCOUNT TOTAL`.
pub fn totals(scratch: &Scratch, out: &str) -> Vec<String> {
    let bills = scratch.rows(&format!("{out}/bills.parquet"));
    let totals = bills
        .iter()
        .map(|bill| format!("{} {}", bill["account_id"], bill["total"]));
    totals.collect()
}

impl Billing {
    #[track_caller]
    pub fn totals(&self) -> Vec<String> {
        assert!(self.outcome.is_finished(), "{:?}", self.outcome);
        totals(&self.scratch, "out")
    }

    /// All that was printed, and then the rejects.
    pub fn said(&self) -> String {
        let rejects = std::fs::read_to_string(self.scratch.path("out/rejects.csv"));
        self.outcome.printed() + &rejects.unwrap_or_default()
    }
}
