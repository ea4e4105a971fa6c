//! End-to-end tests that drive the real binary, and the library as its users do.

mod analysis;
mod billing;
mod cases;
mod checks;
mod damage;
mod files;
mod ledger;
mod outside;
mod owrs;
mod reports;
mod studies;
mod support;
mod tariffs;
