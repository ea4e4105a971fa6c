//! Adds to an error on its way up.

use std::error::Error as StdError;

use super::failure::{Error, Result};
use super::message::Message;
use super::place::Place;

/// For the result of anything that fails with our error, another crate's, or plain words.
pub(crate) trait Context<T> {
    /// Says what was being done, in front of the cause.
    fn context(self, doing: impl Into<Message>) -> Result<T>;

    /// Says where the fault is, in front of the cause.
    fn at(self, place: &Place) -> Result<T>;
}

impl<T, E: Into<Box<dyn StdError + Send + Sync>>> Context<T> for Result<T, E> {
    fn context(self, doing: impl Into<Message>) -> Result<T> {
        self.map_err(|cause| Error::caused_by(cause.into(), doing))
    }

    fn at(self, place: &Place) -> Result<T> {
        self.map_err(|cause| match cause.into().downcast::<Error>() {
            Ok(error) => error.at(place),
            Err(foreign) => Error::caused_by(foreign, Message::default()).at(place),
        })
    }
}
