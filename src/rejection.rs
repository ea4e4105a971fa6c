//! Why a read was not billed.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind, Message};

/// Why a read was not billed: a stable [code](Self::code) to count by, and words on what to do.
///
/// ```
/// # use curbstop::{Read, Tariff};
/// let read = Read::new("WA-6").month(2025, 1).usage_ccf(10).with("meter_size", "7");
/// let rejection = Tariff::built_in("riverside")?.price(&read).unwrap_err();
/// assert_eq!(rejection.code(), "no_rate");
/// # Ok::<(), curbstop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rejection(Arc<Details>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Details {
    reason: Reason,
    message: Message,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Reason {
    MalformedRow,
    TotalsRow,
    BadAccount,
    UnknownSchedule,
    BadPeriod,
    MissingUse,
    BadUse,
    MissingAttribute,
    BadAttribute,
    NoRate,
    BeforeFirstRates,
    MissingPosting,
    RefusedByTariff,
    Arithmetic,
    Conflict,
    Overlap,
    MissingHistory,
    /// A deduct meter has no other to be deducted from.
    NoMainMeter,
    /// A row that was given as history cannot be used, and was never to be billed.
    BadHistory,
    /// The two tariffs of a comparison do not make the same bill of some rows.
    Incomparable,
}

impl Reason {
    pub fn because(self, message: impl Into<Message>) -> Rejection {
        Rejection(Arc::new(Details {
            reason: self,
            message: message.into(),
        }))
    }

    /// Whether the words of such a rejection begin with the read's own file and row.
    pub fn names_its_row(self) -> bool {
        matches!(self, Self::Conflict | Self::Overlap)
    }

    pub fn code(self) -> &'static str {
        match self {
            Self::MalformedRow => "malformed_row",
            Self::TotalsRow => "totals_row",
            Self::BadAccount => "bad_account",
            Self::UnknownSchedule => "unknown_schedule",
            Self::BadPeriod => "bad_period",
            Self::MissingUse => "missing_use",
            Self::BadUse => "bad_use",
            Self::MissingAttribute => "missing_attribute",
            Self::BadAttribute => "bad_attribute",
            Self::NoRate => "no_rate",
            Self::BeforeFirstRates => "before_first_rates",
            Self::MissingPosting => "missing_posting",
            Self::RefusedByTariff => "refused_by_tariff",
            Self::Arithmetic => "arithmetic",
            Self::Conflict => "conflict",
            Self::Overlap => "overlap",
            Self::MissingHistory => "missing_history",
            Self::NoMainMeter => "no_main_meter",
            Self::BadHistory => "bad_history",
            Self::Incomparable => "incomparable",
        }
    }
}

impl Rejection {
    /// The `reason_code` column of `rejects.csv`, such as `bad_use`.
    pub fn code(&self) -> &'static str {
        self.reason().code()
    }

    pub(crate) fn reason(&self) -> Reason {
        self.0.reason
    }

    pub(crate) fn message(&self) -> &Message {
        &self.0.message
    }

    /// Where it has clones: a number that no other rejection has while they last.
    pub(crate) fn identity_if_shared(&self) -> Option<usize> {
        (Arc::strong_count(&self.0) > 1).then(|| Arc::as_ptr(&self.0).addr())
    }

    /// The same, with some words in front.
    pub(crate) fn prefaced(&self, words: impl Into<Message>) -> Self {
        self.reason()
            .because(words.into().then(self.message().clone()))
    }

    pub(crate) fn too_large() -> Self {
        Reason::Arithmetic
            .because("an amount is too large to bill; check the read's use and attributes")
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.message.fmt(f)
    }
}

impl std::error::Error for Rejection {}

impl From<Rejection> for Error {
    fn from(rejection: Rejection) -> Self {
        Self::new(ErrorKind::Rejected, rejection.message().clone())
    }
}

/// A rejection, with the position of its read in a batch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RejectedRow {
    pub row: usize,
    pub rejection: Rejection,
}

/// For each row of a batch, the first fault that was found in it.
///
/// It takes no room for the rows after the last that has one.
#[derive(Clone, Default)]
pub(crate) struct Rejections(Vec<Option<Rejection>>);

impl Rejections {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<&Rejection> {
        self.0.get(row)?.as_ref()
    }

    pub fn replace(&mut self, row: usize, rejection: Rejection) {
        *self.slot(row) = Some(rejection);
    }

    /// Does nothing to a row that is already rejected, and then spares the making of the words.
    #[cold]
    pub fn reject(&mut self, row: usize, rejection: impl FnOnce() -> Rejection) {
        self.slot(row).get_or_insert_with(rejection);
    }

    fn slot(&mut self, row: usize) -> &mut Option<Rejection> {
        if row >= self.0.len() {
            self.0.resize(row + 1, None);
        }
        &mut self.0[row]
    }

    /// Only the rows at these positions.
    pub fn take(&self, rows: &[usize]) -> Self {
        let mut taken = Self::default();
        for (position, &row) in rows.iter().enumerate() {
            if let Some(rejection) = self.get(row) {
                taken.replace(position, rejection.clone());
            }
        }
        taken
    }
}

/// Makes each rejection once, for all the rows whose faults come to the same `K`.
pub(crate) struct SharedRejections<K>(HashMap<K, Rejection>);

impl<K: Hash + Eq> SharedRejections<K> {
    pub fn new() -> Self {
        Self(HashMap::default())
    }

    pub fn of(&mut self, key: K, make: impl FnOnce(&K) -> Rejection) -> Rejection {
        self.0.entry(key).or_insert_with_key(make).clone()
    }
}

/// The positions below `rows` that are not among the `rejected`, which are in order.
pub(crate) fn accepted_rows(rows: usize, rejected: &[RejectedRow]) -> Vec<usize> {
    let mut rejected = rejected.iter().map(|rejected| rejected.row).peekable();
    (0..rows)
        .filter(|row| rejected.next_if_eq(row).is_none())
        .collect()
}
