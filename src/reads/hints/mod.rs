//! The errors for a column that is missing, with advice on the header that holds it.
//!
//! Advice rests on a `sample`: the words of the headers, and what the first rows hold. `period` and
//! `usage` each weigh that for their columns, and `missing` words the errors. Where the sample does
//! not settle a unit or a kind of date, the advice lists the choices and picks none, since a wrong
//! hint that is followed gives a wrong bill. No column is read on the strength of a hint.

mod advice;
mod missing;
mod period;
mod sample;
mod usage;

pub(super) use advice::Hint;
pub(super) use missing::{Lacking, no_account_column, no_such_header, no_use_column};
pub(super) use period::{advice_on_intervals, dates_taken_as, hint_of_time, kind_by_sequence};
pub(super) use sample::{Sample, SampledColumn, words_of};
pub(super) use usage::{
    USUAL_UNITS, hint_of_reading, hint_of_registers, possible_uses, unit_in_header,
};
