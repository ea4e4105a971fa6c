//! What every command that takes reads is given.

use std::sync::Arc;

use super::pricing::Pricing;
use super::services::Services;
use super::source::Source;
use crate::assembly::{Cycles, TrueUp};
use crate::error::Wording;
use crate::reads::Mapping;
use crate::run::{Progress, ProgressCallback, StopSignal};

/// Some reads, how to read them, and the rates to price them at.
///
/// The same inputs can be given to any number of commands. Nothing is opened until one is called.
///
/// ```
/// use curbstop::{Inputs, Mapping, Pricing, Source};
///
/// let inputs = Inputs::new(Pricing::named("riverside"), Source::file("export.csv"))
///     .accounts(Source::file("accounts.xlsx"))
///     .mapping(Mapping::new().column("account_id", "Acct No"))
///     .on_progress(|progress| eprintln!("{} of {}", progress.done, progress.total));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Inputs {
    pub(super) pricing: Pricing,
    pub(super) reads: Source,
    pub(super) accounts: Source,
    pub(super) mapping: Mapping,
    pub(super) services: Services,
    pub(super) threads: Option<usize>,
    pub(super) on_progress: Option<ProgressCallback>,
    pub(super) stop: StopSignal,
    pub(super) wording: Wording,
}

impl Inputs {
    /// `pricing` may be just a [`Tariff`](crate::Tariff).
    pub fn new(pricing: impl Into<Pricing>, reads: Source) -> Self {
        Self {
            pricing: pricing.into(),
            reads,
            ..Self::default()
        }
    }

    /// Gives schedules and attributes by account, for reads that lack them.
    pub fn accounts(mut self, accounts: Source) -> Self {
        self.accounts = accounts;
        self
    }

    /// Says how the files differ from our names and spellings.
    pub fn mapping(mut self, mapping: Mapping) -> Self {
        self.mapping = mapping;
        self
    }

    /// Cuts [readings or intervals](Mapping::rows) into periods at the dates of some cycles.
    pub fn cycles(mut self, cycles: Cycles) -> Self {
        self.services.cycles = Some(cycles);
        self
    }

    /// Spreads the use between two actual readings over the estimated periods among them.
    pub fn true_up(mut self, when: TrueUp) -> Self {
        self.services.true_up = Some(when);
        self
    }

    /// Makes one bill of a service's several meters, and lets reversals cancel their rows.
    ///
    /// ```
    /// use curbstop::{BillOptions, Inputs, Mapping, Pricing, RowKind, Source};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let readings = folder.path().join("readings.csv");
    /// let csv = "account_id,meter_id,read_date,reading
    /// 7,old,2025-01-01,500
    /// 7,old,2025-01-20,506
    /// 7,new,2025-01-20,0
    /// 7,new,2025-01-31,4";
    /// std::fs::write(&readings, csv)?;
    /// let mapping = Mapping::new().rows(RowKind::Readings);
    /// let inputs = Inputs::new(Pricing::named("riverside"), Source::file(&readings))
    ///     .mapping(mapping.fill("schedule", "WA-1A").fill("meter_size", "5/8"))
    ///     .combine();
    ///
    /// let run = curbstop::bill(&inputs, &BillOptions::default())?;
    /// // One period of 6 + 4 CCF: 29.19 + 8 x 1.34 + 2 x 1.97
    /// assert_eq!(run.revenue.total().to_string(), "43.85");
    /// assert_eq!(run.rows.opening, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn combine(mut self) -> Self {
        self.services.combines = true;
        self
    }

    /// Gives earlier rows, of the same kind as the reads, that count but are not billed.
    pub fn history(mut self, history: Source) -> Self {
        self.services.history = history;
        self
    }

    /// Keeps about so many bytes of rows in memory while they are gathered by account, and the rest
    /// in a temporary file. The default is 192 MiB. Results are the same.
    pub fn memory_budget(mut self, bytes: usize) -> Self {
        self.services.memory_budget = Some(bytes);
        self
    }

    /// Uses so many threads, where the default or 0 is one for each core. Results are the same.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = Some(count);
        self
    }

    /// Has `callback` told how far each pass over the reads has come.
    ///
    /// It is called by one thread at a time, though not always the same one, and should be quick.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.on_progress = Some(ProgressCallback(Arc::new(callback)));
        self
    }

    pub(crate) fn stopped_by(mut self, stop: StopSignal) -> Self {
        self.stop = stop;
        self
    }

    /// Has the files that a command writes spell settings as another interface does.
    pub(crate) fn wording(mut self, wording: Wording) -> Self {
        self.wording = wording;
        self
    }
}
