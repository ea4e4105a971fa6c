//! Works out a study's figures on demand, each once, in exact ratios.
//!
//! A figure is for some [`Coordinates`]: a year, a drought stage and perhaps a row of a table. The
//! state is plain data: the `tables` in reach and a `memo` of what is known. The rules of the
//! method (`pools`, `moves`, `unit_costs`, `rates` and `billed`) are functions over the trait
//! [`Figures`]. Above them, `calls`, `names` and `formula` give each part of a formula its meaning.
//! A formula can name a rate and a rate is made of formulas, so the rules must call back up. They
//! do so only through that trait, which the [`Evaluator`] at the top implements.

mod aggregate;
mod arguments;
mod billed;
mod calls;
mod coordinates;
mod evaluator;
mod figures;
mod filter;
mod formula;
mod memo;
mod moves;
mod names;
mod pools;
mod rates;
mod rows;
mod spread;
mod tables;
mod unit_costs;

pub(super) use aggregate::column_sum;
pub(super) use billed::{billed, designed_revenue};
pub(super) use coordinates::Coordinates;
pub(super) use evaluator::Evaluator;
pub(super) use figures::Figures;
pub(super) use moves::{costs_after_moves, final_costs};
pub(super) use pools::function_costs;
pub(super) use rates::design_rates;
pub(super) use rows::unit_rows;
pub(super) use spread::Spread;
pub(super) use unit_costs::{row_cost, row_units, unit_cost};
