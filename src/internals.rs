//! What the binary and the benchmarks need of the crate. It is not part of the API, and changes without notice.

use std::path::Path;

pub use crate::cli::main;
use crate::error::Result;
use crate::rating::{Pricer, Rates};
use crate::reads::{Mapping, ReadSource, Reads};
use crate::run::{bill_columns, bill_layout};
use crate::tables::{Column, Layout};
use crate::tariff::{Postings, Tariff};

/// The stages of a run, each on one thread and with the output of the one before at hand.
pub struct Stages {
    rates: Rates,
    source: ReadSource,
    reads: Vec<Reads>,
    bills: Vec<(Vec<Column>, usize)>,
}

impl Stages {
    pub fn new(tariff: Tariff, reads: &Path) -> Result<Self> {
        let source = ReadSource::open(&tariff, &[reads.to_owned()], None, &Mapping::default())?;
        let rates = Rates::new(tariff.clone(), Postings::none(&tariff), None);
        let reads = decoded(&source).collect::<Result<Vec<_>>>()?;
        let mut pricer = Pricer::new(&rates);
        let bills = reads
            .iter()
            .map(|reads| Ok(bill_columns(&tariff, reads, pricer.price(reads)?, None)))
            .collect::<Result<_>>()?;
        Ok(Self { rates, source, reads, bills })
    }

    /// Returns the reads.
    pub fn decode(&self) -> Result<usize> {
        decoded(&self.source).map(|reads| Ok(reads?.len())).sum()
    }

    /// Returns the cents billed.
    pub fn price(&self) -> Result<i64> {
        let mut pricer = Pricer::new(&self.rates);
        self.reads.iter().map(|reads| Ok(pricer.price(reads)?.totals.iter().sum::<i64>())).sum()
    }

    pub fn encode(&self) -> Result<()> {
        let layout = Layout::new(bill_layout(&self.rates.tariff));
        self.bills
            .iter()
            .try_for_each(|(columns, rows)| layout.encode(columns, *rows).map(|rows| drop(std::hint::black_box(rows))))
    }
}

fn decoded(source: &ReadSource) -> impl Iterator<Item = Result<Reads>> {
    source.decoders.iter().flat_map(|decoder| decoder.table().batches().map(|batch| decoder.decode(&batch?)))
}
