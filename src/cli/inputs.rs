//! The flags that say which reads to price at which rates, turned once into their strict form.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::config::{self, Config};
use super::{Failure, warn};
use crate::error::{Context, Result, bail, error};
use crate::ledger::Ledger;
use crate::rating::Rates;
use crate::reads::{Mapping, ReadSource};
use crate::run::{Job, Workers};
use crate::tables::{DateOrder, DecimalMark, ReadOptions, Table, parse_day};
use crate::tariff::{Postings, Tariff};
use crate::units::{Day, Ratio};
use crate::words::{fold, quote};

#[derive(clap::Args, Default)]
pub(super) struct Inputs {
    /// A built-in tariff's name, a tariff file, or an .owrs file
    #[arg(long, value_name = "NAME_OR_FILE")]
    pub tariff: Option<String>,
    /// Reads as CSV, gzipped CSV, Parquet or .xlsx; a folder of them; or - for standard input
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub reads: Vec<PathBuf>,
    /// Schedules and attributes by account, for reads that lack them
    #[arg(long, value_name = "FILE")]
    pub accounts: Option<PathBuf>,
    /// Drought stages, wholesale prices and the like: a table of from, name, value
    #[arg(long, value_name = "FILE")]
    pub postings: Option<PathBuf>,
    /// Fix a posting for all dates
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    pub set: Vec<(String, String)>,
    /// Price every read at the rates and postings of this date
    #[arg(long, value_name = "DATE", value_parser = day)]
    pub rates_on: Option<Day>,
    /// Take one of our columns from a header of yours
    #[arg(long, value_name = "NAME=HEADER", value_parser = pair, help_heading = FILES)]
    pub column: Vec<(String, String)>,
    /// Fill a column that is absent or a cell that is empty
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair, help_heading = FILES)]
    pub default: Vec<(String, String)>,
    /// Read one value of a column as another, as in schedule:RES=WA-1A
    #[arg(long, value_name = "NAME:FROM=TO", value_parser = meaning, help_heading = FILES)]
    pub map: Vec<(String, String, String)>,
    #[command(flatten)]
    pub files: FileFlags,
    /// A TOML file of any of these settings; flags win over it
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// A ledger's latest rates, which count where there is no `--tariff` or no `--postings`.
    #[arg(skip)]
    pub kept_rates: Option<Rates>,
    #[arg(skip)]
    pub kept_reads: Option<Vec<Arc<Table>>>,
}

const FILES: &str = "Reading your files";

#[derive(clap::Args, Default)]
pub(super) struct FileFlags {
    /// The sheet to read from a workbook
    #[arg(long, value_name = "NAME", help_heading = FILES)]
    pub sheet: Option<String>,
    /// Whether the month or the day comes first, where a file's dates do not show it
    #[arg(long, value_name = "ORDER", help_heading = FILES)]
    pub date_order: Option<DateOrder>,
    /// The decimal mark, where a file's numbers do not show it
    #[arg(long, value_name = "MARK", help_heading = FILES)]
    pub decimal: Option<DecimalMark>,
}

impl FileFlags {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            sheet: self.sheet.clone(),
            date_order: self.date_order,
            decimal: self.decimal,
            ..ReadOptions::default()
        }
    }
}

pub(super) fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.trim().is_empty())
        .ok_or("write a name, = and a value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

pub(super) fn meaning(text: &str) -> Result<(String, String, String), &'static str> {
    let parts = text
        .split_once(':')
        .and_then(|(name, rest)| Some((name, rest.rsplit_once('=')?)));
    let (name, (from, to)) = parts.ok_or("write it as in schedule:RES=WA-1A")?;
    Ok((
        name.trim().to_owned(),
        from.trim().to_owned(),
        to.trim().to_owned(),
    ))
}

pub(super) fn day(text: &str) -> Result<Day, &'static str> {
    parse_day(text).ok_or("write a date such as 2025-07-01")
}

pub(super) fn required<T>(value: Option<T>, flag: &str) -> Result<T, Failure> {
    value.ok_or_else(|| {
        Failure::Usage(format!(
            "{flag} is needed, as a flag or in a --config file; see --help"
        ))
    })
}

/// Applies `--set`.
pub(super) fn fix_postings(
    postings: &mut Postings,
    tariff: &Tariff,
    settings: &[(String, String)],
) -> Result<()> {
    for (index, (name, text)) in settings.iter().enumerate() {
        if settings[..index]
            .iter()
            .any(|(earlier, value)| fold(earlier) == fold(name) && value != text)
        {
            bail!("--set gives {name} two values; keep one");
        }
        let value = Ratio::parse(text)
            .ok_or_else(|| error!("--set {name} is {}; write a number", quote(text)))?;
        postings
            .replace_from(tariff, name, Day::FIRST, value)
            .context("--set")?;
    }
    Ok(())
}

impl Inputs {
    /// Reads the `--config` file, if there is one, into the flags that were not given.
    pub fn configure(&mut self) -> Result<Config> {
        self.config
            .clone()
            .map_or_else(|| Ok(Config::default()), |path| config::apply(&path, self))
    }

    pub fn options(&self) -> ReadOptions {
        self.files.options()
    }

    /// For the tables beside the reads. `--sheet` is the reads', and their own sheet is found by its headers.
    pub fn side_options(&self) -> ReadOptions {
        ReadOptions {
            is_sheet_optional: true,
            ..self.options()
        }
    }

    fn unchecked_mapping(&self) -> Mapping {
        let (columns, defaults, values) =
            (self.column.clone(), self.default.clone(), self.map.clone());
        Mapping {
            options: self.options(),
            columns,
            defaults,
            values,
            ignores_schedule: false,
        }
    }

    pub fn mapping(&self, tariffs: &[&Tariff]) -> Result<Mapping> {
        let mapping = self.unchecked_mapping();
        mapping.check(tariffs).map(|()| mapping)
    }

    fn open_tariff(&self) -> Result<Tariff, Failure> {
        match self.tariff.as_deref() {
            Some(name) => Ok(Tariff::open(name)?),
            None => required(
                self.kept_rates.as_ref().map(|kept| kept.tariff.clone()),
                "--tariff",
            ),
        }
    }

    pub fn rates(&self) -> Result<Rates, Failure> {
        let tariff = self.open_tariff()?;
        let mut postings = match (&self.postings, &self.kept_rates) {
            (Some(path), _) => Postings::read(&tariff, path, &self.side_options())?,
            (None, Some(kept)) => kept.postings.carried_over(&kept.tariff, &tariff)?,
            (None, None) => Postings::none(&tariff),
        };
        fix_postings(&mut postings, &tariff, &self.set)?;
        Ok(Rates::new(tariff, postings, self.rates_on))
    }

    pub fn need_reads(&self) -> Result<(), Failure> {
        required(
            (!self.reads.is_empty() || self.kept_reads.is_some()).then_some(()),
            "--reads",
        )
    }

    pub fn source(&self, tariff: &Tariff, mapping: &Mapping) -> Result<ReadSource> {
        if let Some(tables) = &self.kept_reads {
            return ReadSource::of(tariff, tables.clone(), self.accounts.as_deref(), mapping);
        }
        let source = ReadSource::open(tariff, &self.reads, self.accounts.as_deref(), mapping)?;
        source.passed_over.iter().for_each(|path| {
            warn(format_args!(
                "{} is not a table by its name, and was not read",
                path.display()
            ))
        });
        Ok(source)
    }

    pub fn workers(&self) -> Result<Workers> {
        Workers::new(self.threads.map(usize::from))
    }

    pub fn job(&self) -> Result<Job, Failure> {
        self.need_reads()?;
        self.job_at(self.rates()?)
    }

    /// Takes the reads whose bills stand in a ledger in place of `--reads`.
    pub fn take_ledger(&mut self, folder: Option<&Path>) -> Result<()> {
        let Some(ledger) = folder.map(Ledger::open).transpose()? else {
            return Ok(());
        };
        self.kept_reads = Some(
            ledger
                .standing_reads(|_| true)?
                .into_iter()
                .map(|(_, table)| table)
                .collect(),
        );
        self.use_ledger(&ledger)
    }

    /// Lets a ledger's latest rates stand in for those not given.
    pub fn use_ledger(&mut self, ledger: &Ledger) -> Result<()> {
        let Some(latest) = ledger.runs.last() else {
            bail!("the ledger has no runs yet")
        };
        self.kept_rates = Some(latest.rates()?);
        Ok(())
    }

    /// For checking reads alone: a tariff of one schedule that takes any read and charges nothing.
    pub fn job_without_tariff(&mut self) -> Result<Job, Failure> {
        let text = "format = 1\nname = 'No tariff'\nschedules.any.charges = [{ line = 'none', per = 'bill', price = 0 }]";
        let tariff = Tariff::from_toml(text)?;
        self.need_reads()?;
        let mapping = Mapping {
            ignores_schedule: true,
            ..self.unchecked_mapping()
        };
        let source = self.source(&tariff, &mapping)?;
        Ok(Job {
            rates: Rates::new(tariff.clone(), Postings::none(&tariff), None),
            source,
            workers: self.workers()?,
        })
    }

    pub fn job_at(&self, rates: Rates) -> Result<Job, Failure> {
        self.need_reads()?;
        let source = self.source(&rates.tariff, &self.mapping(&[&rates.tariff])?)?;
        Ok(Job {
            rates,
            source,
            workers: self.workers()?,
        })
    }
}
