//! Our figures against someone else's.
//!
//! The [`Rules`] say how their file is read and how far a figure may be off. If the file names
//! accounts, `bills` matches it with our bills read by read. Otherwise each of its rows picks out
//! some rows of one of our summary tables, and `figures` holds it against their sum. Either way the
//! result is a [`Reconciliation`].

mod bills;
mod figures;
mod reconciliation;
mod rules;
#[cfg(test)]
mod tests;

pub(crate) use bills::{lists_bills, match_bills};
pub(crate) use figures::match_figures;
pub use reconciliation::{ReconciledFigure, Reconciliation};
pub(crate) use rules::{Rules, Tolerance};
