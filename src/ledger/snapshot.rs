//! The runs of a ledger as they stood when it was opened.
//!
//! Reading needs no lock, because a run is never seen before it is whole and never changes after.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::format::{
    HEAD_FILE, Head, POSTINGS_FILE, RUN_FILE, RUNS_FOLDER, RunRecord, TARIFF_FILE, read_json,
    run_folder,
};
use super::stored::{StoredTable, open_table};
use crate::bills::BillSchema;
use crate::error::{Context, Error, ErrorKind, Place, Result, Setting, error, message};
use crate::rating::Rates;
use crate::tables::{ReadOptions, Table, parse_day};
use crate::tariff::{Postings, Tariff};
use crate::units::Day;

#[derive(Default)]
pub(crate) struct Snapshot {
    pub(super) runs: Vec<StoredRun>,
}

pub(super) struct StoredRun {
    /// Counted from 1.
    pub number: u32,
    pub folder: PathBuf,
    pub record: RunRecord,
}

impl Snapshot {
    pub fn is_ledger(folder: &Path) -> bool {
        folder.join(HEAD_FILE).exists() || run_folder(folder, 1).exists()
    }

    pub(super) fn need_ledger(folder: &Path) -> Result<()> {
        if Self::is_ledger(folder) {
            return Ok(());
        }
        let fault = format!("there is no ledger in {}", folder.display());
        Err(Error::new(ErrorKind::NotFound, fault)
            .about(Place::in_file(folder.display()))
            .advising(message!["the first ", Setting::LedgerPost, " makes one"]))
    }

    pub fn open(folder: &Path) -> Result<Self> {
        Self::need_ledger(folder)?;
        let head = read_json(&folder.join(HEAD_FILE))?;
        let runs = (1..=last_run(folder, &head)?).map(|number| StoredRun::open(folder, number));
        Ok(Self {
            runs: runs.collect::<Result<_>>()?,
        })
    }

    pub fn run_count(&self) -> u32 {
        self.runs.len() as u32
    }

    pub fn run_folders(&self) -> impl Iterator<Item = &Path> {
        self.runs.iter().map(|run| run.folder.as_path())
    }

    /// The tariff and postings that the last run kept.
    pub fn latest_rates(&self) -> Result<Rates> {
        self.runs
            .last()
            .ok_or_else(|| error!(NotFound, "the ledger has no runs yet"))?
            .rates()
    }

    pub(super) fn run(&self, number: u32) -> &StoredRun {
        &self.runs[number as usize - 1]
    }
}

/// The number of the last run: the highest folder's, or the head's count if that folder is lost.
pub(super) fn last_run(folder: &Path, head: &Head) -> Result<u32> {
    let runs = folder.join(RUNS_FOLDER);
    let entries = fs::read_dir(&runs).context(format_args!("cannot list {}", runs.display()))?;
    let numbers = entries
        .flatten()
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    Ok(numbers.fold(head.runs, u32::max))
}

impl StoredRun {
    fn open(ledger: &Path, number: u32) -> Result<Self> {
        let folder = run_folder(ledger, number);
        Ok(Self {
            number,
            record: read_json(&folder.join(RUN_FILE))?,
            folder,
        })
    }

    pub fn table(&self, file: &str) -> Result<Table> {
        open_table(&self.folder.join(file))
    }

    pub fn stored(&self, file: &str) -> Result<StoredTable> {
        Ok(StoredTable::new(Arc::new(self.table(file)?)))
    }

    pub fn schema(&self) -> BillSchema {
        BillSchema::with_amount_names(&self.record.columns)
    }

    pub fn tariff_name(&self) -> &str {
        &self.record.tariff.name
    }

    /// Whether any of its bills or reversals is for a period that ends on or after a day.
    pub fn reaches(&self, day: Day) -> bool {
        let last_day = self.record.last_day.as_deref().and_then(parse_day);
        last_day.is_some_and(|last_day| last_day >= day)
    }

    /// The tariff and postings that it kept.
    pub fn rates(&self) -> Result<Rates> {
        let tariff = Tariff::from_path(self.folder.join(TARIFF_FILE))?;
        let postings_file = self.folder.join(POSTINGS_FILE);
        let postings = Postings::read(&tariff, &postings_file, &ReadOptions::default())?;
        Ok(Rates::new(
            tariff,
            postings,
            self.record.rates_on.as_deref().and_then(parse_day),
        ))
    }
}
