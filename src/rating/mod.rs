//! Pricing: the plain exact way for one bill, and the kernel for batches. Property tests hold them equal.

mod bill;
mod card;
mod explain;
mod kernel;
mod plain;
mod plan;
mod program;
mod rates;
#[cfg(test)]
mod tests;

pub use bill::{Bill, BillLine};
pub(crate) use kernel::{Priced, Pricer};
pub(crate) use rates::Rates;
