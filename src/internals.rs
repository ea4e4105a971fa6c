//! What the binary and the benchmarks need of the crate. It is not part of the API, and changes without notice.

use std::path::Path;

pub use crate::cli::main;
use crate::error::Result;
use crate::rating::{Pricer, Rates};
use crate::reads::{Mapping, ReadSource, Reads};
use crate::run::{Billed, bill_layout};
use crate::tables::Layout;
use crate::tariff::{Postings, Tariff};

/// The stages of a run, each on one thread and with the output of the one before at hand.
pub struct Stages {
    rates: Rates,
    source: ReadSource,
    reads: Vec<Reads>,
    bills: Vec<Billed>,
    layout: Layout,
}

impl Stages {
    pub fn new(tariff: Tariff, reads: &Path) -> Result<Self> {
        let source = ReadSource::open(&tariff, &[reads.to_owned()], None, &Mapping::default())?;
        let rates = Rates::new(tariff.clone(), Postings::none(&tariff), None);
        let reads = decoded(&source).collect::<Result<Vec<_>>>()?;
        let mut stages = Self {
            rates,
            source,
            reads,
            bills: Vec::new(),
            layout: Layout::new(bill_layout(&tariff)),
        };
        stages.bills = stages.billed().collect::<Result<_>>()?;
        Ok(stages)
    }

    fn billed(&self) -> impl Iterator<Item = Result<Billed>> {
        let mut pricer = Pricer::new(&self.rates);
        self.reads
            .iter()
            .map(move |reads| Billed::of(&mut pricer, &self.rates.tariff, &self.layout, reads))
    }

    /// Returns the reads.
    pub fn decode(&self) -> Result<usize> {
        decoded(&self.source).map(|reads| Ok(reads?.len())).sum()
    }

    /// Returns the cents billed.
    pub fn price(&self) -> Result<i128> {
        self.billed()
            .map(|billed| Ok(billed?.revenue.total().cents))
            .sum()
    }

    /// The kernel alone on every read, alike or not. Returns the cents billed.
    pub fn run_kernel(&self) -> Result<i64> {
        let mut pricer = Pricer::new(&self.rates);
        self.reads
            .iter()
            .map(|reads| Ok(pricer.price(reads)?.totals.iter().sum::<i64>()))
            .sum()
    }

    pub fn encode(&self) -> Result<()> {
        let encode = |billed: &Billed| self.layout.encode(&billed.columns, billed.rows);
        self.bills
            .iter()
            .try_for_each(|billed| encode(billed).map(|rows| drop(std::hint::black_box(rows))))
    }
}

fn decoded(source: &ReadSource) -> impl Iterator<Item = Result<Reads>> {
    source.decoders.iter().flat_map(|decoder| {
        decoder
            .table()
            .batches()
            .map(|batch| decoder.decode(&batch?))
    })
}
