//! Which bills or held reads an amendment is for.

use std::collections::HashSet;

use chrono::NaiveDate;

use super::entries::BillId;
use super::snapshot::StoredRun;
use super::stored::{ID_COLUMNS, StoredTable};
use crate::error::{Error, ErrorKind, Result, Setting, message};
use crate::reads::MeterKey;
use crate::units::{Day, Period};

/// Reads by account, meter and dates. What is not given does not narrow it.
///
/// A period is selected if any of its days is.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Selection {
    accounts: HashSet<String>,
    meter: Option<String>,
    from: Option<Day>,
    to: Option<Day>,
    means_all_dates: bool,
}

/// A row of a run's `reads.parquet` or `held.parquet`.
pub(super) struct SelectedRead {
    pub id: BillId,
    pub account: String,
    pub meter: String,
    pub period: Period,
}

impl Selection {
    /// Every read, until it is narrowed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only this account, and any others that are added so.
    pub fn account(mut self, id: &str) -> Self {
        self.accounts.insert(id.to_owned());
        self
    }

    /// Only this meter.
    pub fn meter(mut self, id: &str) -> Self {
        self.meter = Some(id.to_owned());
        self
    }

    /// Only periods with a day on or after this.
    pub fn from(mut self, date: NaiveDate) -> Self {
        self.from = Some(Day(date.to_epoch_days()));
        self
    }

    /// Only periods with a day on or before this.
    pub fn to(mut self, date: NaiveDate) -> Self {
        self.to = Some(Day(date.to_epoch_days()));
        self
    }

    /// Only periods that hold this day.
    pub fn on(self, date: NaiveDate) -> Self {
        self.from(date).to(date)
    }

    /// Says that every date is meant. A cancellation needs either this or a date.
    pub fn all_dates(mut self) -> Self {
        self.means_all_dates = true;
        self
    }

    pub(crate) fn check_order(&self) -> Result<()> {
        match (self.from, self.to) {
            (Some(from), Some(to)) if to < from => Err(Error::new(
                ErrorKind::Usage,
                message![Setting::To, " is before ", Setting::From],
            )),
            _ => Ok(()),
        }
    }

    /// A slip must not cancel a whole utility's bills, or all of an account's.
    pub(crate) fn check_explicit(&self) -> Result<()> {
        let has_dates = self.means_all_dates || self.from.is_some() || self.to.is_some();
        if has_dates && !self.accounts.is_empty() {
            return Ok(());
        }
        let dates = message![Setting::On, ", ", Setting::From, ", ", Setting::To];
        let dates = message![dates, " or ", Setting::AllDates];
        let needs = message![
            "cancel needs ",
            Setting::Account,
            ", and ",
            dates,
            " for its periods"
        ];
        Err(Error::new(ErrorKind::Usage, needs))
    }

    pub(super) fn has(&self, key: MeterKey, period: Period) -> bool {
        let days = Period::between(
            self.from.unwrap_or(Day::FIRST),
            self.to.unwrap_or(Day::LAST),
        );
        (self.accounts.is_empty() || self.accounts.contains(key.account))
            && self.meter.as_ref().is_none_or(|meter| meter == key.meter)
            && period.overlaps(days)
    }

    /// Whether a run's bills reach the selected dates.
    pub(super) fn may_be_in(&self, run: &StoredRun) -> bool {
        self.from.is_none_or(|from| run.reaches(from))
    }

    /// The selected rows of one of a run's files of reads.
    pub(super) fn find(&self, run: &StoredRun, reads: &StoredTable) -> Result<Vec<SelectedRead>> {
        let wanted = reads.positions(ID_COLUMNS.into_iter().chain(reads.period_columns()))?;
        let mut found = Vec::new();
        for chunk in reads.table.chunks_of(Some(&wanted)) {
            let batch = chunk?.decode()?;
            let ids = reads.ids(&batch)?;
            for (index, period) in reads.periods(&batch)?.into_iter().enumerate() {
                let key = ids.key(index);
                if self.has(key, period) {
                    found.push(SelectedRead {
                        id: BillId {
                            run: run.number,
                            row: batch.rows[index] as u32,
                        },
                        account: key.account.to_owned(),
                        meter: key.meter.to_owned(),
                        period,
                    });
                }
            }
        }
        Ok(found)
    }
}

impl SelectedRead {
    pub fn key(&self) -> MeterKey<'_> {
        MeterKey {
            account: &self.account,
            meter: &self.meter,
        }
    }
}
