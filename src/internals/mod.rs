//! What the binary, the Python package, the benchmarks and the fuzz targets need of the crate. It is not part of the
//! API.

mod assembly_stages;
pub mod fuzz;
mod stages;

pub use crate::cli::{keywords, main, main_with, silence_decoding_panics};
pub use crate::run::{STACK_BYTES, StopSignal};
pub use crate::tables::without_guard;
pub use assembly_stages::AssemblyStages;
pub use stages::Stages;
