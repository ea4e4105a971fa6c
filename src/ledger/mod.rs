//! The nightly ledger: append-only runs, in which each read has at most one bill that stands.

mod amend;
pub(crate) mod checks;
mod commit;
mod entries;
mod history;
mod night;
mod post;
mod query;
mod recorder;
mod standing;
#[cfg(test)]
mod tests;
mod verdicts;
mod verify;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use amend::{Repricing, Selection};
pub(crate) use commit::Writer;
pub(crate) use post::check;
pub(crate) use recorder::Posted;
use serde::{Deserialize, Serialize};
pub(crate) use verify::verify;

use crate::error::{Context, Result, bail};
use crate::rating::Rates;
use crate::tables::{ReadOptions, Table, parse_day};
use crate::tariff::{Postings, Tariff};

const FORMAT: u32 = 1;
const HEAD_FILE: &str = "ledger.json";
const RESTORE: &str = "run `curbstop ledger verify`, and restore it from a backup";

/// `ledger.json`: marks the folder as a ledger, and lets the loss of its last run be seen.
#[derive(Default, Serialize, Deserialize)]
struct Head {
    format: u32,
    runs: u32,
    manifest_sha256: String,
}

/// What the ledger needs of a run's `run.json`.
#[derive(Deserialize)]
pub(crate) struct RunRecord {
    pub command: String,
    pub time: String,
    pub note: Option<String>,
    pub tariff: TariffRecord,
    pub rates_on: Option<String>,
    pub reads: u64,
    pub billed: u64,
    pub reversed: u64,
    pub skipped: u64,
    pub held: u64,
    pub rejected: u64,
    /// The run and row of each earlier held read that is held no longer.
    pub settled: Vec<(u32, u32)>,
    pub total: String,
    /// The last day of any period in its bills.
    pub last_day: Option<String>,
    /// The columns of amounts and CCF in this run's bills, which include those of all earlier runs.
    pub columns: Vec<String>,
}

#[derive(Deserialize)]
pub(crate) struct TariffRecord {
    pub name: String,
}

pub(crate) struct Run {
    pub number: u32,
    pub folder: PathBuf,
    pub record: RunRecord,
}

pub(crate) struct Ledger {
    pub runs: Vec<Run>,
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let damaged = |cause: &dyn std::fmt::Display| {
        crate::error::error!(
            "{} is missing or damaged ({cause}); {RESTORE}",
            path.display()
        )
    };
    let value: serde_json::Value =
        serde_json::from_slice(&fs::read(path).map_err(|cause| damaged(&cause))?)
            .map_err(|cause| damaged(&cause))?;
    if value["format"]
        .as_u64()
        .is_some_and(|format| format > FORMAT.into())
    {
        bail!(
            "{} is of format {}, which is newer than this curbstop reads; upgrade curbstop",
            path.display(),
            value["format"]
        );
    }
    serde_json::from_value(value).map_err(|cause| damaged(&cause))
}

/// The number of the last run: the highest folder, or the head's count if the folder is lost.
fn last_run(folder: &Path, head: &Head) -> Result<u32> {
    let runs = folder.join("runs");
    let entries = fs::read_dir(&runs).context(format_args!("cannot list {}", runs.display()))?;
    Ok(entries
        .flatten()
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .fold(head.runs, u32::max))
}

impl Run {
    fn open(ledger: &Path, number: u32) -> Result<Self> {
        let folder = ledger.join("runs").join(number.to_string());
        Ok(Self {
            number,
            record: read_json(&folder.join("run.json"))?,
            folder,
        })
    }

    fn table(&self, file: &str) -> Result<Table> {
        Table::open_parquet(&self.folder.join(file))
            .map_err(|cause| crate::error::error!("{cause}; {RESTORE}"))
    }

    fn bills(&self) -> Result<Arc<Table>> {
        self.table("bills.parquet").map(Arc::new)
    }

    /// The tariff and postings that the run kept.
    pub fn rates(&self) -> Result<Rates> {
        let tariff = Tariff::from_path(self.folder.join("tariff.toml"))?;
        let postings = Postings::read(
            &tariff,
            &self.folder.join("postings.csv"),
            &ReadOptions::default(),
        )?;
        Ok(Rates::new(
            tariff,
            postings,
            self.record.rates_on.as_deref().and_then(parse_day),
        ))
    }
}

impl Ledger {
    pub fn is_at(folder: &Path) -> bool {
        folder.join(HEAD_FILE).exists() || folder.join("runs").join("1").exists()
    }

    /// For reading, which needs no lock: a run is never seen before it is whole.
    pub fn open(folder: &Path) -> Result<Self> {
        if !Self::is_at(folder) {
            bail!(
                "there is no ledger in {}; the first `curbstop ledger post` makes one",
                folder.display()
            );
        }
        let last = last_run(folder, &read_json(&folder.join(HEAD_FILE))?)?;
        Ok(Self {
            runs: (1..=last)
                .map(|number| Run::open(folder, number))
                .collect::<Result<_>>()?,
        })
    }

    fn run(&self, number: u32) -> &Run {
        &self.runs[number as usize - 1]
    }
}
