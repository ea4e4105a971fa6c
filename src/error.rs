//! The one error type of the crate.

use std::fmt::{self, Display};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, worded for the person who has to fix it: where, what was found and what to do.
///
/// A read that cannot be billed is not an error but a [`Rejection`](crate::Rejection).
///
/// ```
/// let error = curbstop::Tariff::from_toml("format = 99").unwrap_err();
/// assert!(error.to_string().contains("line 1"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    message: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into() }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Says where a failure happened, in front of its own words.
pub(crate) trait Context<T> {
    fn context(self, place: impl Display) -> Result<T>;
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn context(self, place: impl Display) -> Result<T> {
        self.map_err(|cause| Error::new(format!("{place}: {cause}")))
    }
}

macro_rules! error {
    ($($words:tt)*) => { $crate::Error::new(format!($($words)*)) };
}

macro_rules! bail {
    ($($words:tt)*) => { return Err($crate::error::error!($($words)*).into()) };
}

pub(crate) use {bail, error};
