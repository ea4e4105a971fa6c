//! Things that a command did which its caller might not expect.

use std::fmt::{self, Display};

use crate::error::{Message, Setting, message};
use crate::run::Job;
use crate::tables::ReadLog;
use crate::words::quote;

/// Something that the person who ran a command should be told, though it is no failure: a file
/// that was passed over, say. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note(pub(crate) Message);

impl Note {
    pub(super) fn new(message: impl Into<Message>) -> Self {
        Self(message.into())
    }

    /// For a job whose reads have been decoded, if the accounts file lacked some of them.
    pub(super) fn of_unlisted_accounts(job: &Job) -> Option<Self> {
        let account = quote(job.source.unlisted_account()?);
        Some(Self(message![
            format!("some reads, such as those of account {account}, have no row in "),
            Setting::Accounts,
            "; they take their own cells and the defaults",
        ]))
    }

    pub(super) fn all_in(log: &ReadLog) -> Vec<Self> {
        log.to_messages().into_iter().map(Self).collect()
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
