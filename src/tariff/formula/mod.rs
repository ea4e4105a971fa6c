//! Formulas: their text, the tree that a tariff compiles them to, and their exact values.

mod expr;
mod syntax;

pub(crate) use expr::{Expr, Facts, KeySource, Kind, Lookup, LookupRow};
pub(crate) use syntax::{Operator, Syntax, is_name};
