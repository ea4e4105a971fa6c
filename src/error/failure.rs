//! The one error type of the crate.

use std::error::Error as StdError;
use std::fmt::{self, Display};
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::kind::ErrorKind;
use super::message::{Message, message};
use super::place::Place;
use super::setting::Setting;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, worded for the person who has to fix it: where, what was found and what to do.
///
/// It prints whole, with its causes. A program can ask for its [kind](Self::kind) and its
/// [place](Self::place), and follow [`source`](StdError::source) down to the first cause, such as
/// an [`io::Error`]. A read that cannot be billed is not an error but a
/// [`Rejection`](crate::Rejection).
///
/// ```
/// let error = curbstop::Tariff::from_toml("format = 1\nnmae = 'town'").unwrap_err();
/// assert!(error.is_bad_tariff());
/// assert_eq!(error.place().and_then(|place| place.line()), Some(2));
/// assert!(error.to_string().contains("did you mean name?"));
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    place: Option<Place>,
    /// Whether `message` names the place in its own words, so that it is not printed in front.
    names_place: bool,
    message: Message,
    advice: Message,
    cause: Option<Arc<dyn StdError + Send + Sync>>,
}

impl Error {
    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where the fault is, if it is in a file. Of several places, this is the first cause's.
    pub fn place(&self) -> Option<&Place> {
        let of_cause = self.own_cause().and_then(Self::place);
        of_cause.or(self.0.place.as_ref())
    }

    /// Whether another run is writing to the ledger, so that the call can be made again later.
    pub fn is_locked(&self) -> bool {
        self.kind() == ErrorKind::Locked
    }

    /// Whether a tariff does not load.
    pub fn is_bad_tariff(&self) -> bool {
        self.kind() == ErrorKind::BadTariff
    }

    /// Whether a table lacks a column, which a [`Mapping`](crate::Mapping) may supply.
    pub fn is_missing_column(&self) -> bool {
        self.kind() == ErrorKind::MissingColumn
    }

    /// Whether the system failed to read or write, as with a missing file or a full disk.
    pub fn is_io(&self) -> bool {
        self.kind() == ErrorKind::Io
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Box::new(Details {
            kind,
            place: None,
            names_place: false,
            message: message.into(),
            advice: Message::default(),
            cause: None,
        }))
    }

    /// The error for a setting that a command cannot do without.
    pub(crate) fn lacking(setting: Setting) -> Self {
        Self::new(
            ErrorKind::Usage,
            message![setting, " is needed; see ", Setting::Help],
        )
    }

    /// An error that says `message` and then its cause, from which it takes its kind.
    pub(super) fn caused_by(
        cause: Box<dyn StdError + Send + Sync>,
        message: impl Into<Message>,
    ) -> Self {
        let mut error = Self::new(kind_of(&*cause), message);
        error.0.cause = Some(cause.into());
        error
    }

    /// Puts a place in front. A line or row that lacks its file is joined with it.
    pub(crate) fn at(mut self, place: &Place) -> Self {
        let joined = match &self.0.place {
            None => Some(place.clone()),
            Some(own) => own.merged(place),
        };
        match joined {
            Some(joined) => {
                self.0.place = Some(joined);
                self
            }
            None => Self::caused_by(self.into(), Message::default()).at(place),
        }
    }

    /// Records a place that the message already names in its own words.
    pub(crate) fn about(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self.0.names_place = true;
        self
    }

    /// Says what sort of input was bad. A more telling kind, such as I/O, is kept.
    pub(crate) fn classed_as(mut self, kind: ErrorKind) -> Self {
        if self.0.kind == ErrorKind::BadInput {
            self.0.kind = kind;
        }
        self
    }

    /// Gives the error this kind, whatever its cause's is.
    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Adds what to do, which is said after the causes.
    pub(crate) fn advising(mut self, advice: impl Into<Message>) -> Self {
        self.0.advice = advice.into();
        self
    }

    /// All that the error prints: the place, its own words, its causes and the advice.
    pub(crate) fn message(&self) -> Message {
        let details = &*self.0;
        let place = details.place.as_ref().filter(|_| !details.names_place);
        let cause = match self.own_cause() {
            Some(cause) => Some(cause.message()),
            None => details.cause.as_ref().map(|cause| cause.to_string().into()),
        };
        let parts = [
            place.map(|place| place.to_string().into()),
            Some(details.message.clone()),
            cause,
        ];
        let mut whole = Message::default();
        for part in parts.into_iter().flatten().filter(|part| !part.is_empty()) {
            if !whole.is_empty() {
                whole = whole.then(": ");
            }
            whole = whole.then(part);
        }
        if !details.advice.is_empty() {
            whole = whole.then("; ").then(details.advice.clone());
        }
        whole
    }

    fn own_cause(&self) -> Option<&Self> {
        self.0.cause.as_ref()?.downcast_ref()
    }
}

fn kind_of(cause: &(dyn StdError + 'static)) -> ErrorKind {
    for cause in std::iter::successors(Some(cause), |&cause| cause.source()) {
        if let Some(error) = cause.downcast_ref::<Error>() {
            return error.kind();
        }
        if cause.downcast_ref().is_some_and(is_system_failure) {
            return ErrorKind::Io;
        }
    }
    ErrorKind::BadInput
}

/// Decompressors report a damaged file as an I/O error too, though the system did its part.
fn is_system_failure(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    let blames_contents = matches!(error.kind(), InvalidData | InvalidInput | UnexpectedEof);
    error.raw_os_error().is_some() || !blames_contents
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(self.0.cause.as_deref()?)
    }
}

/// Errors are equal when they are of one kind and say the same.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.kind() == other.kind() && self.to_string() == other.to_string()
    }
}

impl Eq for Error {}

// A cause is only ever read, so a panic cannot leave it half changed.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// An error in `format!`'s words: of the kind named first, or else `BadInput`.
macro_rules! error {
    ($kind:ident, $($words:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($words)+))
    };
    ($($words:tt)+) => { $crate::error::error!(BadInput, $($words)+) };
}

/// Returns an [`error!`].
macro_rules! bail {
    ($($words:tt)+) => { return Err($crate::error::error!($($words)+).into()) };
}

pub(crate) use {bail, error};
