//! What every command that takes reads is given.

use std::sync::Arc;

use super::pricing::Pricing;
use super::source::Source;
use crate::error::Wording;
use crate::reads::Mapping;
use crate::run::{Progress, ProgressCallback};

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
    pub(super) threads: Option<usize>,
    pub(super) on_progress: Option<ProgressCallback>,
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

    /// Has the files that a command writes spell settings as another interface does.
    pub(crate) fn wording(mut self, wording: Wording) -> Self {
        self.wording = wording;
        self
    }
}
