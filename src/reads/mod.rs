//! Columns into typed reads, each fault a named reason.

mod accounts;
mod attributes;
mod binding;
mod decoder;
mod distinct;
mod meters;
mod periods;
mod single;
pub(crate) mod synth;
mod usage;

pub(crate) use accounts::Accounts;
use arrow_array::StringArray;
pub(crate) use binding::Mapping;
pub(crate) use decoder::{Decoder, ReadSource};
pub(crate) use distinct::Distinct;
pub(crate) use meters::Meters;
pub use single::Read;
pub(crate) use usage::usage_column;

use crate::error::Error;
use crate::rejection::Rejection;
use crate::tables::columns::{self, ABSENT};
use crate::tariff::{Tariff, Value};
use crate::units::{Period, Ratio};

/// A schedule and the attributes that sort reads into kinds. Millions of reads share a few hundred.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Profile {
    pub schedule: usize,
    /// By the tariff's attributes; `None` where absent, measured, or of no use to the schedule.
    pub attributes: Vec<Option<Value>>,
}

/// A batch of reads, column by column. A rejected row keeps its place, and its other cells mean nothing.
#[derive(Clone)]
pub(crate) struct Reads {
    pub accounts: StringArray,
    pub meters: Option<StringArray>,
    /// Each row's index into `profiles`.
    pub kinds: Vec<u32>,
    pub profiles: Vec<Profile>,
    /// By the tariff's attributes: the digits of each measured one, or nothing if no read has it.
    pub measures: Vec<Vec<i64>>,
    pub periods: Vec<Period>,
    /// Ten-thousandths of the tariff's unit.
    pub usage: Vec<i64>,
    /// Ten-thousandths of a CCF, where that is not the tariff's unit.
    pub converted_ccf: Option<Vec<i64>>,
    /// The rows whose register ran past its last dial, in order.
    pub rollovers: Vec<usize>,
    pub rejections: Vec<Option<Rejection>>,
    /// What to report if a read needs its use, when the file has no column for it.
    pub no_use_column: Option<Error>,
}

/// One read, with all its attributes.
#[derive(Clone, Debug)]
pub(crate) struct TypedRead {
    pub profile: Profile,
    pub period: Period,
    /// In the tariff's unit, then in CCF.
    pub usage: Option<(i64, i64)>,
}

impl Reads {
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    pub fn account(&self, row: usize) -> &str {
        columns::at(&self.accounts, row)
    }

    pub fn meter(&self, row: usize) -> &str {
        self.meters
            .as_ref()
            .map_or("", |meters| columns::at(meters, row))
    }

    pub fn profile(&self, row: usize) -> &Profile {
        &self.profiles[self.kinds[row] as usize]
    }

    pub fn usage_ccf(&self) -> &[i64] {
        self.converted_ccf.as_ref().unwrap_or(&self.usage)
    }

    /// The digits of a measured attribute.
    #[inline]
    pub fn measure(&self, attribute: usize, row: usize) -> Option<i64> {
        self.measures[attribute]
            .get(row)
            .copied()
            .filter(|&digits| digits != ABSENT)
    }

    /// Only these rows, for pricing: without their ids.
    pub fn only(&self, rows: &[usize]) -> Self {
        fn take<T: Clone>(cells: &[T], rows: &[usize]) -> Vec<T> {
            if cells.is_empty() {
                Vec::new()
            } else {
                rows.iter().map(|&row| cells[row].clone()).collect()
            }
        }
        Self {
            accounts: StringArray::new_null(rows.len()),
            meters: None,
            kinds: take(&self.kinds, rows),
            profiles: self.profiles.clone(),
            measures: self
                .measures
                .iter()
                .map(|cells| take(cells, rows))
                .collect(),
            periods: take(&self.periods, rows),
            usage: take(&self.usage, rows),
            converted_ccf: self.converted_ccf.as_ref().map(|cells| take(cells, rows)),
            rollovers: Vec::new(),
            rejections: take(&self.rejections, rows),
            no_use_column: self.no_use_column.clone(),
        }
    }

    pub fn typed(&self, tariff: &Tariff, row: usize) -> TypedRead {
        let mut profile = self.profile(row).clone();
        for &index in &tariff.schedules[profile.schedule].attributes {
            if let Some(digits) = self.measure(index, row) {
                profile.attributes[index] = Some(Value::Number(Ratio::scaled(
                    digits,
                    tariff.attributes[index].places(),
                )));
            }
        }
        let usage = (self.usage[row] != ABSENT).then(|| (self.usage[row], self.usage_ccf()[row]));
        TypedRead {
            profile,
            period: self.periods[row],
            usage,
        }
    }
}

/// Collects the first fault of each row.
struct Faults(Vec<Option<Rejection>>);

impl Faults {
    #[cold]
    fn add(&mut self, row: usize, rejection: impl FnOnce() -> Rejection) {
        self.0[row].get_or_insert_with(rejection);
    }
}
