//! What the binary, the benchmarks and the fuzz targets need of the crate. It is not part of the
//! API.

pub mod fuzz;
mod stages;

pub use crate::cli::main;
pub use stages::Stages;
