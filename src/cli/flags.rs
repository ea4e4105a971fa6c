//! The flags that several commands share, and what they are to the library.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use arrow_array::timezone::Tz;
use chrono::NaiveDate;
use clap::value_parser;

use super::host::Host;
use super::service_flags::ServiceFlags;
use super::values::{Code, assignment, code, date};
use crate::analysis::project::parse_years;
use crate::analysis::screening::SuspectKind;
use crate::commands::{Inputs, Pricing, Source};
use crate::reads::{Assignment, Mapping, time_zone};
use crate::tables::{DateOrder, DecimalMark};

pub(super) const MOST_THREADS: u16 = 1024;
const FILES: &str = "Reading your files";

#[derive(clap::Args, Default)]
pub(super) struct InputFlags {
    /// A built-in tariff's name, a tariff file, or an .owrs file
    #[arg(long, value_name = "NAME_OR_FILE")]
    pub tariff: Option<String>,
    /// Reads as CSV, Parquet or a workbook; a folder or .zip of them; or - for standard input
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub reads: Vec<PathBuf>,
    /// Schedules and attributes by account, for reads that lack them
    #[arg(long, value_name = "FILE")]
    pub accounts: Option<PathBuf>,
    /// Drought stages, wholesale prices and the like: a table of from, name, value
    #[arg(long, value_name = "FILE")]
    pub postings: Option<PathBuf>,
    /// Fix a posting for all dates
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<Assignment>,
    /// Price every read at the rates and postings of this date
    #[arg(long, value_name = "DATE", value_parser = date)]
    pub rates_on: Option<NaiveDate>,
    /// Take one of our columns from a header of yours
    #[arg(long, value_name = "NAME=HEADER", value_parser = assignment, help_heading = FILES)]
    pub column: Vec<Assignment>,
    /// Fill a column that is absent or a cell that is empty
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, help_heading = FILES)]
    pub default: Vec<Assignment>,
    /// Read one value of a column as another, as in schedule:RES=WA-1A
    #[arg(long, value_name = "NAME:FROM=TO", value_parser = code, help_heading = FILES)]
    pub map: Vec<Code>,
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub services: ServiceFlags,
    /// A TOML file of any of these settings; flags win over it
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MOST_THREADS.into()))]
    pub threads: Option<u16>,
}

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
    /// The zone in which timestamps fall on their days, such as America/Los_Angeles
    #[arg(long, value_name = "ZONE", value_parser = time_zone, help_heading = FILES)]
    pub time_zone: Option<Tz>,
}

#[derive(clap::Args)]
pub(super) struct OutputFlags {
    /// The folder to write. An earlier run in it is replaced once this one is complete
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Also write the tables as report.xlsx
    #[arg(long)]
    pub xlsx: bool,
}

#[derive(clap::Args)]
pub(super) struct CalendarFlags {
    /// The month in which a fiscal year begins, 1 to 12
    #[arg(long, value_name = "MONTH", default_value_t = 7)]
    #[arg(value_parser = value_parser!(u32).range(1..=12))]
    pub fiscal_year_start: u32,
}

#[derive(clap::Args)]
pub(super) struct BaseYearFlags {
    /// The fiscal year of reads to take, or years to average, as in 2023..2025 [default: the latest
    /// complete one]
    #[arg(long, value_name = "YEARS", value_parser = parse_years)]
    pub base_year: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    pub screening: ScreeningFlags,
}

#[derive(clap::Args)]
pub(super) struct ScreeningFlags {
    /// Leave out the suspect reads of these kinds, which otherwise are only named
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    pub exclude: Vec<SuspectKind>,
}

impl InputFlags {
    pub fn inputs(&self, host: &Host) -> Inputs {
        let reads = host.reads.clone();
        let reads = reads.unwrap_or_else(|| Source::files(&self.reads));
        self.inputs_of(self.pricing(), reads, host)
    }

    /// The same, but with a ledger's reads if there is one.
    pub fn inputs_or(&self, ledger: Option<&Path>, host: &Host) -> Inputs {
        match ledger {
            Some(folder) => self.inputs_of(self.pricing(), Source::ledger(folder), host),
            None => self.inputs(host),
        }
    }

    pub fn inputs_of(&self, pricing: Pricing, reads: Source, host: &Host) -> Inputs {
        let mut mapping = self.mapping();
        mapping.options.is_part = host.is_part;
        let inputs = Inputs::new(pricing, reads)
            .accounts(Source::files(&self.accounts))
            .mapping(mapping)
            .threads(self.threads.unwrap_or(0).into());
        host.added_to(self.services.added_to(inputs))
    }

    pub fn pricing(&self) -> Pricing {
        self.with_postings(
            self.tariff
                .as_deref()
                .map_or_else(Pricing::default, Pricing::named),
        )
    }

    /// Adds all the pricing flags but the tariff.
    pub fn with_postings(&self, mut pricing: Pricing) -> Pricing {
        if let Some(path) = &self.postings {
            pricing = pricing.postings(path);
        }
        for fixed in &self.set {
            pricing = pricing.set(&fixed.name, &fixed.value);
        }
        if let Some(date) = self.rates_on {
            pricing = pricing.rates_on(date);
        }
        pricing
    }

    pub fn mapping(&self) -> Mapping {
        let mut mapping = self.files.mapping();
        mapping.rows = self.services.rows;
        for column in &self.column {
            mapping = mapping.column(&column.name, &column.value);
        }
        for default in &self.default {
            mapping = mapping.fill(&default.name, &default.value);
        }
        for code in &self.map {
            mapping = mapping.map(&code.name, &code.written, &code.meant);
        }
        mapping
    }
}

impl FileFlags {
    pub fn mapping(&self) -> Mapping {
        let mut mapping = Mapping::new();
        if let Some(sheet) = &self.sheet {
            mapping = mapping.sheet(sheet);
        }
        if let Some(order) = self.date_order {
            mapping = mapping.date_order(order);
        }
        if let Some(mark) = self.decimal {
            mapping = mapping.decimal_mark(mark);
        }
        mapping.options.time_zone = self.time_zone;
        mapping
    }
}
