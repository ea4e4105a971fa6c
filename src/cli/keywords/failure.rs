//! Why a call failed, with its settings spelt as keywords.

use clap::error::ErrorKind as ParsingKind;

use super::wording::{KEYWORDS, flags_as_keywords};
use crate::error::{Error, ErrorKind, Place};

/// Why a [`Call`](super::Call) did nothing.
#[derive(Debug)]
pub struct Failure {
    /// What sort of failure it is.
    pub kind: ErrorKind,
    /// What was found, and what to do.
    pub message: String,
    /// Where the fault is, if it is in a file or a table.
    pub place: Option<Place>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            kind: error.kind(),
            message: error.message().worded(KEYWORDS),
            place: error.place().cloned(),
        }
    }
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        let kind = match error.kind() {
            ParsingKind::InvalidValue | ParsingKind::ValueValidation => ErrorKind::BadOption,
            _ => ErrorKind::Usage,
        };
        // What follows the fault and any tip is about the command line.
        let text = error.to_string();
        let lines = text.trim_start_matches("error: ").lines().map(str::trim);
        let lines =
            lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
        let lines = lines.filter(|line| !line.is_empty() && !line.contains("as a value"));
        Self {
            kind,
            message: flags_as_keywords(&Vec::from_iter(lines).join(" ").replace(" tip: ", "; ")),
            place: None,
        }
    }
}
