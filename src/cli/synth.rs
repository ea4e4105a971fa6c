//! `curbstop synth`

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::inputs::day;
use super::{Ending, Failure, Status, say};
use crate::built_in::BuiltIn;
use crate::error::{Context, Result};
use crate::reads::synth::Synthesizer;
use crate::run::{Workers, replace_file};
use crate::tables::{CHUNK_ROWS, ParquetWriter};
use crate::tariff::Tariff;
use crate::units::Day;
use crate::words::grouped;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A built-in tariff
    #[arg(long, value_name = "NAME")]
    tariff: String,
    /// The file to write: .parquet or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// How many reads [default: accounts x periods]
    #[arg(long, visible_alias = "rows", value_name = "N", value_parser = count)]
    reads: Option<u64>,
    /// How many accounts [default: reads / periods, or 10000]
    #[arg(long, value_name = "N", value_parser = count)]
    accounts: Option<u64>,
    /// How many reads for each account [default: a year's]
    #[arg(long, value_name = "N", value_parser = count)]
    periods: Option<u64>,
    /// When the first periods begin [default: so that they end from July 2024 on]
    #[arg(long, value_name = "DATE", value_parser = day)]
    from: Option<Day>,
    /// The same seed gives the same file
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

fn count(text: &str) -> Result<u64, &'static str> {
    let count = text.replace([',', '_'], "").parse().ok();
    count
        .filter(|count| (1..=100_000_000_000).contains(count))
        .ok_or("write a whole number from 1 to 100,000,000,000")
}

pub(super) fn run(args: &Args) -> Ending {
    let is_parquet = match args
        .out
        .extension()
        .and_then(|extension| extension.to_str())
    {
        Some("parquet") => true,
        Some("csv") => false,
        _ => {
            return Err(Failure::Usage(
                "--out must end in .parquet or .csv".to_owned(),
            ));
        }
    };
    let built_in = BuiltIn::named(&args.tariff)?;
    let tariff = Tariff::built_in(built_in.name)?;
    let mut synthesizer = Synthesizer::new(&tariff, built_in.population)?;
    let periods = args.periods.unwrap_or(synthesizer.periods_in_year());
    synthesizer.accounts = args
        .accounts
        .or(args.reads.map(|reads| reads.div_ceil(periods)))
        .unwrap_or(10_000);
    synthesizer.seed = args.seed;
    synthesizer.first_day = args.from.unwrap_or(
        crate::units::Month::new(2024, 7).first_day()
            - (tariff.schedules[0].cycle.frequency.days - 1),
    );
    let reads = args
        .reads
        .unwrap_or(synthesizer.accounts.saturating_mul(periods));
    synthesizer.check_span(reads)?;
    replace_file(&args.out, |path| {
        write(&synthesizer, reads, is_parquet, path)
    })?;
    say!(
        "{} invented reads of {} accounts written to {}",
        grouped(reads),
        grouped(synthesizer.accounts.min(reads)),
        args.out.display()
    );
    Ok(Status::Clean)
}

fn write(synthesizer: &Synthesizer, reads: u64, is_parquet: bool, path: &Path) -> Result<()> {
    let (layout, workers) = (synthesizer.layout(), Workers::new(None)?);
    let chunks = (0..reads)
        .step_by(CHUNK_ROWS)
        .map(|first| Ok(first..reads.min(first + CHUNK_ROWS as u64)));
    let draw = |numbers: std::ops::Range<u64>| {
        (
            (numbers.end - numbers.start) as usize,
            synthesizer.rows(numbers),
        )
    };
    if is_parquet {
        let mut writer = ParquetWriter::create(path, &layout)?;
        let encode = |(): &mut (), numbers| {
            let (rows, columns) = draw(numbers);
            layout.encode(&columns, rows)
        };
        workers.in_order(chunks, || (), encode, |rows| writer.append(rows))?;
        return writer.finish();
    }
    let mut file = File::create(path).context("cannot write the reads")?;
    let mut append = |csv: Vec<u8>| file.write_all(&csv).context("cannot write the reads");
    append(layout.csv_header())?;
    let encode = |(): &mut (), numbers| {
        let (rows, columns) = draw(numbers);
        Ok(layout.to_csv(&columns, rows))
    };
    workers.in_order(chunks, || (), encode, append)
}
