//! The rules of a study, each on a small change to one invented study, `tiny.toml`.

mod allocation;
mod faults;
mod formulas;
mod names;
mod plan;
mod rates;
mod tariff;
mod tiny;
