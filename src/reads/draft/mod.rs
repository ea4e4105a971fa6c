//! The settings that an export seems to need, for `curbstop init`.
//!
//! A [`Draft`] is a list of entries, each settled or open. The `steps` find the columns of the
//! `ids`, the `time`, the `usage` and the `attributes` in turn. They start from the hints that an
//! error would give, but settle a column only if it has no rival and its header has no word that
//! could change its meaning. `values` then reads every row for its codes, and `trial` reads some as
//! a run would. Whatever would be a guess is left open.

mod attributes;
mod drafter;
mod entry;
mod ids;
mod steps;
mod time;
mod trial;
mod usage;
mod values;

pub(crate) use entry::{Draft, DraftEntry, Section};
