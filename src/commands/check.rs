//! Looks for repeats, overlaps and unlikely reads, and bills nothing.

use std::path::PathBuf;

use chrono::NaiveDate;
use serde_json::json;

use super::dates::today;
use super::destination::Wanted;
use super::inputs::Inputs;
use super::note::Note;
use super::opener::Opener;
use crate::error::Result;
use crate::ledger::{self, Checks, Findings, Purpose, Rules, Selection, Switches, Terms};
use crate::rating::Rates;
use crate::report;
use crate::run::{Job, RejectWriter, Rejects};
use crate::tariff::Tariff;
use crate::units::Day;

/// For checking reads alone: one monthly schedule that takes any read and charges nothing.
pub(super) const NO_TARIFF: &str = "format = 1
name = 'No tariff'
schedules.any.charges = [{ line = 'none', per = 'bill', price = 0 }]";

/// The options of [`check`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The thresholds.
    pub checks: Checks,
    /// A folder for `exceptions.csv`, `rejects.csv` and the report.
    pub out: Option<PathBuf>,
    /// The day after which a period is in the future, if not the clock's.
    pub today: Option<NaiveDate>,
}

/// What [`check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckRun {
    /// How many reads there were.
    pub reads: u64,
    /// What the checks found.
    pub findings: Findings,
    /// The reads that cannot be priced.
    pub rejects: Rejects,
    /// What the caller should be told.
    pub notes: Vec<Note>,
}

impl CheckRun {
    /// Whether anything was found, or any read cannot be priced.
    pub fn needs_attention(&self) -> bool {
        self.findings.count() > 0 || self.rejects.count() > 0
    }
}

/// Runs a ledger's checks within some reads, with no ledger. The tariff may be left out.
///
/// ```
/// use curbstop::{CheckOptions, FindingKind, Inputs, Pricing, Source};
///
/// # let folder = tempfile::tempdir()?;
/// # let reads = folder.path().join("reads.csv");
/// std::fs::write(&reads, "account_id,month,usage_ccf\n7,2025-01,10\n7,2025-03,12")?;
/// let inputs = Inputs::new(Pricing::default(), Source::file(&reads));
///
/// let run = curbstop::check(&inputs, &CheckOptions::default())?;
/// let kinds: Vec<_> = run.findings.iter().map(|finding| finding.kind).collect();
/// assert_eq!(kinds, [FindingKind::Gap]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check(inputs: &Inputs, options: &CheckOptions) -> Result<CheckRun> {
    let opener = Opener::needing_reads(inputs)?
        .heeding_estimates()
        .gathering();
    let job = if opener.has_tariff() {
        opener.job()?
    } else {
        job_without_tariff(&opener)?
    };
    let destination = Wanted {
        log: opener.log(),
        command: "check",
        out: options.out.as_deref(),
        workbook: false,
    }
    .open()?;
    let mut rejects = RejectWriter::new(&job, destination.path())?;
    let rules = Rules {
        purpose: Purpose::Check,
        switches: Switches {
            bills_unfinished: true,
            ..Switches::default()
        },
        checks: &options.checks,
        selection: &Selection::new(),
        mapping: &opener.mapping,
        joining: &opener.joining,
        base_rates: &job.rates,
        terms: &Terms {
            rates_on: job.rates.rates_on.map(Day::date),
            ..Terms::default()
        },
        today: today(options.today, &opener.mapping)?,
    };
    let checked = ledger::check(&job, &rules, &mut rejects)?;
    let run = CheckRun {
        reads: checked.reads,
        findings: checked.findings,
        rejects: rejects.finish()?,
        notes: opener.notes(),
    };

    if let Some(folder) = destination.path() {
        run.findings.write(folder)?;
    }
    destination.write_page(&report::check(
        &job.rates,
        run.reads,
        &run.findings,
        &run.rejects,
    ))?;
    destination.commit(json!({
        "reads": run.reads,
        "rejected": run.rejects.count(),
        "exceptions": run.findings.to_json(),
    }))?;
    Ok(run)
}

/// The mapping may be one for billing, which names the attributes of a tariff that is not here.
fn job_without_tariff(opener: &Opener) -> Result<Job> {
    let tariff = Tariff::from_toml(NO_TARIFF)?;
    let mut inputs = opener.open_unchecked(&[&tariff])?;
    inputs.mapping.ignores_schedule = true;
    inputs.job(Rates::of(&tariff))
}
