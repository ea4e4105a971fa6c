//! The analyst's questions, answered by the engine that bills: projection, tabulation, comparison and reconciliation.

pub(crate) mod base_year;
pub(crate) mod compare;
pub(crate) mod determinants;
mod frame;
pub(crate) mod impacts;
pub(crate) mod match_bills;
pub(crate) mod projection;
pub(crate) mod reconcile;
mod replay;
pub(crate) mod scenario;
pub(crate) mod tabulate;
