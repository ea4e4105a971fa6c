//! Writes invented reads for a built-in tariff.

use std::ffi::OsStr;
use std::path::Path;

use chrono::NaiveDate;

use super::dates::day;
use crate::built_in::BuiltIn;
use crate::error::{Error, ErrorKind, Result, Setting, bail, message};
use crate::run::replace_file;
use crate::synth::{Population, Synthesizer};
use crate::tables::TableWriter;
use crate::tariff::Tariff;
use crate::units::{Day, Month};

const USUAL_ACCOUNTS: u64 = 10_000;

/// The options of [`synth`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SynthOptions {
    /// How many reads. The default is accounts times periods.
    pub reads: Option<u64>,
    /// How many accounts. The default is reads over periods, or else 10,000.
    pub accounts: Option<u64>,
    /// How many reads for each account. The default is a year's.
    pub periods: Option<u64>,
    /// When the first periods begin. The default has them end from July 2024 on.
    pub from: Option<NaiveDate>,
    /// The same seed gives the same file. The default is 1.
    pub seed: u64,
}

impl Default for SynthOptions {
    fn default() -> Self {
        Self {
            reads: None,
            accounts: None,
            periods: None,
            from: None,
            seed: 1,
        }
    }
}

/// What [`synth`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SynthRun {
    /// How many reads.
    pub reads: u64,
    /// Of how many accounts.
    pub accounts: u64,
}

/// Writes invented reads for a built-in tariff, into a file that ends in `.parquet` or `.csv`.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let reads = folder.path().join("reads.parquet");
/// let mut options = curbstop::SynthOptions::default();
/// options.accounts = Some(50);
/// // Riverside bills monthly.
/// assert_eq!(curbstop::synth("riverside", &reads, &options)?.reads, 600);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn synth(tariff: &str, out: impl AsRef<Path>, options: &SynthOptions) -> Result<SynthRun> {
    let out = out.as_ref();
    let create_writer = match out.extension().and_then(OsStr::to_str) {
        Some("parquet") => TableWriter::parquet,
        Some("csv") => TableWriter::csv,
        _ => {
            let fault = message![Setting::Out, " must end in .parquet or .csv"];
            return Err(Error::new(ErrorKind::Usage, fault));
        }
    };
    if [options.reads, options.accounts, options.periods].contains(&Some(0)) {
        bail!(
            BadOption,
            "there must be at least one read, one account and one period"
        );
    }
    let built_in = BuiltIn::named(tariff)?;
    let tariff = Tariff::built_in(built_in.name)?;
    let population = Population::load(&tariff, built_in.population)?;

    let periods = options.periods.unwrap_or(population.periods_in_year());
    let accounts_for_reads = options.reads.map(|reads| reads.div_ceil(periods));
    let accounts = options
        .accounts
        .or(accounts_for_reads)
        .unwrap_or(USUAL_ACCOUNTS);
    let reads = options.reads.unwrap_or(accounts.saturating_mul(periods));
    let first_day = options.from.map_or(Ok(usual_first_day(&tariff)), day)?;
    let synthesizer = Synthesizer {
        population,
        accounts,
        first_day,
        seed: options.seed,
    };
    synthesizer.check_span(reads)?;

    replace_file(out, |path| {
        let mut writer = create_writer(path, &synthesizer.layout())?;
        synthesizer.write(reads, &mut writer)?;
        writer.finish()?;
        Ok(())
    })?;
    Ok(SynthRun {
        reads,
        accounts: accounts.min(reads),
    })
}

/// The start of a period that ends on July 1, 2024, when every built-in tariff is in force.
fn usual_first_day(tariff: &Tariff) -> Day {
    Month::new(2024, 7).first_day() - (tariff.schedules[0].cycle.frequency.days - 1)
}
