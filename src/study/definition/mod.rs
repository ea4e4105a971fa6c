//! The study file as data, checked for its shape.
//!
//! A [`Study`] holds the file's sections, each of which is loaded by a file of this folder.
//! Wherever a number goes there stands a [`StudyValue`]. Nothing is worked out here, and the names
//! in formulas are not looked up until their figures are needed. A name that is given twice, or
//! that has two meanings, is refused.

mod clashes;
mod costs;
mod counts;
mod named_values;
mod open;
mod rates;
mod repeats;
mod study;
mod table;
mod value;
mod years;

pub(super) use clashes::FUNCTIONS;
pub(super) use costs::{BasisRule, CostBasis, Move, MoveSize, Pool, REST, Share};
pub(super) use counts::{CountRule, ExistingRates};
pub(super) use named_values::PlanSection;
pub(super) use rates::{DroughtMethod, LaterYears, RateTable};
pub(super) use study::UNITS_TABLE;
pub(crate) use study::{Increase, Study};
pub(super) use table::{DataRow, DataTable, canonical_key};
pub(super) use value::{StudyValue, ValueForm};
