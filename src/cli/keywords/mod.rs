//! The commands for another language, whose keywords are the flags. The Python package is built on it.
//!
//! A [`Call`] is parsed as a command line is, so the two have the same settings, config file and
//! checks. Nothing is printed: the result is an [`Answer`] of Arrow tables and facts, or a
//! [`Failure`]. `wording` spells the settings in their messages as keywords.

mod answer;
mod call;
mod failure;
mod wording;

pub use answer::Answer;
pub use call::Call;
pub use failure::Failure;
