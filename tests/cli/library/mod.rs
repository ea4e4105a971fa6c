//! The library, called as a program outside the crate calls it.

mod batches;
mod errors;
mod released;
