//! Reads boiled down to a rate study's counts.
//!
//! One pass fills a [`Tabulation`] with bills and use by profile, tier, season and month, and by
//! the block of use that each bill ends in. `sheets` lays that out as billing determinants, as the
//! bill tabulation of AWWA M1, and as peaking factors.

mod sheets;
mod tabulation;
#[cfg(test)]
mod tests;

pub(crate) use tabulation::{Tabulation, default_block_tops};
