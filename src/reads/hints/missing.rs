//! The errors for the columns that a file lacks.

use super::advice::{Hint, advice};
use super::sample::Sample;
use super::{period, usage};
use crate::error::{Error, ErrorKind, Place, Setting, message};
use crate::reads::binding::Binding;
use crate::reads::row_kind::RowKind;
use crate::tables::Table;
use crate::words::{list, quote};

const THE_PERIOD: &str = "the period (period_start and period_end, previous_read_date and \
                          read_date, either end with days, or month)";
const THE_INTERVAL: &str = "the time (interval_start or interval_end)";
const THE_USE: &str = "the use (usage_ccf, usage_gallons, usage_kgal, usage_cf, \
                       or previous_read and current_read)";

/// Which of the things that every read needs a file does not give.
#[derive(Default)]
pub(in crate::reads) struct Lacking {
    pub account: bool,
    pub schedule: bool,
    pub period: bool,
    pub reading: bool,
    /// What its rows are meant to be.
    pub kind: RowKind,
}

impl Lacking {
    /// `None` if the file lacks nothing.
    pub fn error(&self, binding: &Binding) -> Option<Error> {
        if !(self.account || self.schedule || self.period || self.reading) {
            return None;
        }
        let sample = Sample::of(binding);
        let mut things = Vec::new();
        let mut hints = Vec::new();
        if self.account {
            things.push("account_id");
            let column = sample.likely_accounts();
            hints.extend(column.map(|it| Hint::column("account_id", &it.header)));
        }
        if self.schedule {
            things.push("schedule");
            let column = sample.likely("schedule", &["sched", "rate", "class", "tariff"]);
            hints.extend(column.map(|it| Hint::column("schedule", &it.header)));
        }
        if self.period {
            things.push(match self.kind {
                RowKind::Reads => THE_PERIOD,
                RowKind::Readings => "read_date",
                RowKind::Intervals => THE_INTERVAL,
            });
            hints.push(period::hint_of_time(&sample, self.kind));
        }
        if self.reading {
            things.push("reading");
            hints.push(usage::hint_of_reading(&sample));
        }
        Some(missing_column(&binding.table, &things.join(" or "), hints))
    }
}

pub(in crate::reads) fn no_account_column(binding: &Binding) -> Error {
    let lacking = Lacking {
        account: true,
        ..Lacking::default()
    };
    lacking.error(binding).expect("it lacks the account")
}

pub(in crate::reads) fn no_use_column(binding: &Binding) -> Error {
    let hint = usage::hint(&Sample::of(binding));
    missing_column(&binding.table, THE_USE, vec![hint])
}

/// The error for a mapping that gives `name` a header which the file does not have.
pub(in crate::reads) fn no_such_header(table: &Table, name: &str, header: &str) -> Error {
    let message = message![
        format!("{} has no column {}, which ", table.name, quote(header)),
        Setting::Column,
        format!(
            " gives for {name}; its headers are {}",
            list(&table.headers)
        ),
    ];
    Error::new(ErrorKind::MissingColumn, message).about(Place::in_file(&table.name))
}

fn missing_column(table: &Table, what: &str, hints: Vec<Hint>) -> Error {
    let fault = format!(
        "{} has no column for {what}; its headers are {}",
        table.name,
        list(&table.headers)
    );
    Error::new(ErrorKind::MissingColumn, fault)
        .about(table.place())
        .advising(advice(hints))
}
