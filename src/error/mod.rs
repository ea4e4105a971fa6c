//! Failures, and the words in which they are told.
//!
//! An [`Error`] has a [kind](ErrorKind) for programs to act on, a [`Place`] in a file, a cause, and
//! a [`Message`] for people. A message refers to the [`Setting`] that would help without spelling
//! it: a [`Wording`] does that, so the library names a method where the command line names a flag.
//! [`Context`] adds a place or a few words to an error on its way up.

mod context;
mod failure;
mod kind;
mod message;
mod place;
mod setting;
#[cfg(test)]
mod tests;

pub(crate) use context::Context;
pub use failure::{Error, Result};
pub(crate) use failure::{bail, error};
pub use kind::ErrorKind;
pub(crate) use message::{Message, message};
pub use place::Place;
pub(crate) use setting::{Setting, Suggestion, Wording};
