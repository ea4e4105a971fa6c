//! The settings that an export seems to need, for `curbstop init`.
//!
//! A [`Draft`] is a list of entries, each settled or open. `columns` follows the same hints that an
//! error would give, one after another. `values` then reads every row for its codes, and for the
//! order of its dates and its decimal mark. Whatever would be a guess is left open.

mod columns;
mod drafter;
mod entry;
mod values;

pub(crate) use entry::{Draft, DraftEntry, Section};
