//! The things to bill, each with all that can change its price.

use crate::error::Error;
use crate::reads::{Attributes, Ids, Profile, Usage, UsageColumn};
use crate::rejection::{Rejection, Rejections};
use crate::tariff::Tariff;
use crate::units::Period;

/// A batch of billables, column by column.
///
/// One that is rejected keeps its position, and its other cells mean nothing.
#[derive(Clone)]
pub(crate) struct Billables {
    pub ids: Ids,
    pub attributes: Attributes,
    pub periods: Vec<Period>,
    pub usage: UsageColumn,
    pub rejections: Rejections,
    /// Where the file has no column for the use: the error to give if a price turns out to need it.
    pub no_use_column: Option<Error>,
}

/// One billable, with its measured attributes in its profile.
#[derive(Clone, Debug)]
pub(crate) struct Billable {
    pub profile: Profile,
    pub period: Period,
    pub usage: Option<Usage>,
}

impl Billables {
    pub fn len(&self) -> usize {
        self.periods.len()
    }

    /// The index of a row's schedule in the tariff.
    #[inline]
    pub fn schedule(&self, row: usize) -> usize {
        self.attributes.profile(row).schedule
    }

    pub fn get(&self, tariff: &Tariff, row: usize) -> Result<Billable, Rejection> {
        if let Some(rejection) = self.rejections.get(row) {
            return Err(rejection.clone());
        }
        Ok(Billable {
            profile: self.attributes.full_profile(tariff, row),
            period: self.periods[row],
            usage: self.usage.get(row),
        })
    }

    /// Only the rows at these positions, and without their ids, which no price depends on.
    pub fn take_anonymous(&self, rows: &[usize]) -> Self {
        Self {
            ids: Ids::anonymous(rows.len()),
            attributes: self.attributes.take(rows),
            periods: rows.iter().map(|&row| self.periods[row]).collect(),
            usage: self.usage.take(rows),
            rejections: self.rejections.take(rows),
            no_use_column: self.no_use_column.clone(),
        }
    }
}
