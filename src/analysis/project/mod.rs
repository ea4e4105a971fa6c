//! Revenue in the years to come.
//!
//! A [`Scenario`], read by `scenario_file`, says what is assumed. For each fiscal year the
//! [`Projector`] works out the demand and has the year priced: by a `replay` of the base year's
//! reads, or from [`Determinants`], whose rows are `counts`. It then applies growth and revenue
//! adjustments to the exact `amounts`. A [`Projection`] gathers the years of all scenarios and
//! rounds them once.

mod amounts;
mod counts;
mod determinants;
mod projection;
mod projector;
mod replay;
mod scenario;
mod scenario_file;
#[cfg(test)]
mod tests;

pub(crate) use amounts::RevenueItem;
pub(crate) use counts::Count;
pub(crate) use determinants::Determinants;
pub use projection::ProjectedLine;
pub(crate) use projection::{ProjectedRow, Projection, Totals};
pub(crate) use projector::{Basis, Projector};
pub(crate) use scenario::Scenario;
pub(crate) use scenario_file::{check_years, parse_years, read_scenarios};
