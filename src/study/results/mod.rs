//! A study worked through, as records and tables.
//!
//! `work_through` goes through the method in order and gathers the [`Results`]. Each step has a
//! file that asks for its figures and lays them out: `plan`, `costs`, `classes`, `rates`, `proof`
//! and `workings`. They also add their figures to one long `figure_list`. `targets` solves for the
//! increase, and `warnings` says what a reader should look into.

mod classes;
mod costs;
mod figure_list;
mod plan;
mod proof;
mod rates;
mod targets;
mod warnings;
mod work_through;
mod workings;

pub(crate) use work_through::Results;
