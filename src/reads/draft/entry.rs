//! The entries of a config that is being drafted.

use crate::error::Message;

/// In the order of their finding.
#[derive(Default)]
pub(crate) struct Draft {
    pub entries: Vec<DraftEntry>,
}

/// A part of a config file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Top,
    Columns,
    Defaults,
    /// The codes of the column of this name.
    Map(String),
}

pub(crate) struct DraftEntry {
    pub section: Section,
    pub comment: Message,
    /// The name of what the user has to settle, if anything.
    pub open: Option<String>,
    pub lines: Vec<DraftLine>,
}

pub(crate) struct DraftLine {
    pub key: String,
    pub value: String,
    /// Whether it is only a choice, and so a comment until the user takes it.
    pub is_offered: bool,
}

impl DraftLine {
    pub(super) fn set(key: &str, value: &str) -> Self {
        Self {
            key: key.to_owned(),
            value: value.to_owned(),
            is_offered: false,
        }
    }

    pub(super) fn offered(key: &str, value: &str) -> Self {
        Self {
            is_offered: true,
            ..Self::set(key, value)
        }
    }
}

impl Draft {
    pub fn settle(
        &mut self,
        section: Section,
        key: &str,
        value: &str,
        comment: impl Into<Message>,
    ) {
        self.entries.push(DraftEntry {
            section,
            comment: comment.into(),
            open: None,
            lines: vec![DraftLine::set(key, value)],
        });
    }

    pub(super) fn remark(&mut self, section: Section, comment: String) {
        self.entries.push(DraftEntry {
            section,
            comment: comment.into(),
            open: None,
            lines: Vec::new(),
        });
    }

    pub(super) fn leave_open(
        &mut self,
        section: Section,
        name: &str,
        comment: impl Into<Message>,
        lines: Vec<DraftLine>,
    ) {
        self.entries.push(DraftEntry {
            section,
            comment: comment.into(),
            open: Some(name.to_owned()),
            lines,
        });
    }

    /// Leaves a setting at the top of the file open, with some values that it might have.
    pub fn offer(&mut self, key: &str, values: &[&str], comment: impl Into<Message>) {
        let lines = values.iter().map(|value| DraftLine::offered(key, value));
        self.leave_open(Section::Top, key, comment, lines.collect());
    }

    /// The names of all that is open.
    pub fn open(&self) -> impl Iterator<Item = &str> {
        self.entries
            .iter()
            .filter_map(|entry| entry.open.as_deref())
    }
}
