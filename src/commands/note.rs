//! Things that a command did which its caller might not expect.

use std::fmt::{self, Display};

use crate::error::{Message, Setting, message};
use crate::run::{Job, Outcome};
use crate::words::{list, quote};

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
            format!("some reads, such as account {account}'s, have no row in "),
            Setting::Accounts,
            "; they take their own cells and the defaults",
        ]))
    }

    pub(super) fn of_totals_rows(outcome: &Outcome) -> impl Iterator<Item = Self> {
        let inputs = outcome
            .inputs
            .iter()
            .filter(|input| !input.totals_rows.is_empty());
        inputs.map(|input| {
            let rows = list(&input.totals_rows);
            Self::new(format!("{}: passed over totals in row {rows}", input.name))
        })
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
