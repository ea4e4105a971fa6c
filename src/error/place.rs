//! Where in a user's files something is.

use std::fmt::{self, Display};
use std::sync::Arc;

/// A file, and the line or row in it where that is known. It prints as `reads.csv, row 12`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    file: Option<Arc<str>>,
    position: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Position {
    Line(u64),
    Row(u64),
}

impl Place {
    /// A whole file, by the name that the user knows it by.
    pub(crate) fn in_file(name: impl Display) -> Self {
        Self {
            file: Some(name.to_string().into()),
            position: None,
        }
    }

    /// A line of this file, counted from 1.
    pub(crate) fn at_line(self, line: u64) -> Self {
        Self {
            position: Some(Position::Line(line)),
            ..self
        }
    }

    /// A row of this file, as a person counts them.
    pub(crate) fn at_row(self, row: u64) -> Self {
        Self {
            position: Some(Position::Row(row)),
            ..self
        }
    }

    /// The file's path as it was given, or a name such as `standard input`.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line of a text file, counted from 1.
    pub fn line(&self) -> Option<u64> {
        match self.position {
            Some(Position::Line(line)) => Some(line),
            _ => None,
        }
    }

    /// The row of a table: a text file's line, a sheet's row, or a Parquet or Arrow row from 1.
    pub fn row(&self) -> Option<u64> {
        match self.position {
            Some(Position::Row(row)) => Some(row),
            _ => None,
        }
    }

    /// The two as one place, unless they are in different files or at different positions.
    pub(super) fn merged(&self, other: &Self) -> Option<Self> {
        Some(Self {
            file: agreed(self.file.clone(), other.file.clone()).ok()?,
            position: agreed(self.position, other.position).ok()?,
        })
    }
}

struct Disagreement;

fn agreed<T: PartialEq>(first: Option<T>, second: Option<T>) -> Result<Option<T>, Disagreement> {
    match (first, second) {
        (Some(first), Some(second)) if first != second => Err(Disagreement),
        (first, second) => Ok(first.or(second)),
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            f.write_str(file)?;
        }
        if self.file.is_some() && self.position.is_some() {
            f.write_str(", ")?;
        }
        match self.position {
            Some(Position::Line(line)) => write!(f, "line {line}"),
            Some(Position::Row(row)) => write!(f, "row {row}"),
            None => Ok(()),
        }
    }
}
