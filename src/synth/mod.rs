//! Invented reads for trials and benchmarks, drawn from a utility's published counts.
//!
//! A [`Population`] is those counts, from a file under `tariffs/synth/`. The [`Synthesizer`] draws
//! reads from it. Each account and each read has a random stream of its own, so a file is the same
//! however its rows are shared among threads. Floats are at home here: nothing is billed.

mod population;
mod synthesizer;

pub(crate) use population::Population;
pub(crate) use synthesizer::Synthesizer;
