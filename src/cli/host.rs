//! The program that gave the flags: the terminal, or one that has the engine inside it.

use super::terminal::progress_bar;
use super::wording::FLAGS;
use crate::commands::{Inputs, Source};
use crate::error::Wording;
use crate::run::StopSignal;

/// What a program can give that no flag can. Each table stands in for the files of its flag.
#[derive(Default)]
pub(super) struct Host {
    pub reads: Option<Source>,
    pub accounts: Option<Source>,
    pub history: Option<Source>,
    /// Whether `bill` returns its bills, and writes only its other files.
    pub keeps_bills: bool,
    /// Whether the rows are only some of a table's.
    pub is_part: bool,
    pub stop: StopSignal,
    pub wording: Wording,
    pub shows_progress: bool,
}

impl Host {
    pub fn terminal() -> Self {
        Self {
            wording: FLAGS,
            shows_progress: true,
            ..Self::default()
        }
    }

    pub fn added_to(&self, mut inputs: Inputs) -> Inputs {
        if let Some(accounts) = &self.accounts {
            inputs = inputs.accounts(accounts.clone());
        }
        if let Some(history) = &self.history {
            inputs = inputs.history(history.clone());
        }
        if self.shows_progress {
            inputs = inputs.on_progress(progress_bar());
        }
        inputs.wording(self.wording).stopped_by(self.stop.clone())
    }
}
