//! One cell of a table of results.

use std::fmt::{self, Display};

use crate::units::{Money, Ratio, Volume};
use crate::words::grouped;

const PERCENT_PLACES: u32 = 2;

/// A cell of results. A number stays exact, and is rounded only when it is shown or written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// A number, and how many decimals it is shown with.
    Number(Ratio, u32),
}

impl Cell {
    /// Dollars, shown to the cent.
    pub fn money(dollars: &Ratio) -> Self {
        Self::Number(dollars.clone(), Money::PLACES)
    }

    /// Cents, shown as dollars.
    pub fn cents(cents: impl Into<i128>) -> Self {
        Self::money(&Money::dollars(cents))
    }

    /// A volume, shown with all the decimals that volumes are kept to.
    pub fn ccf(ccf: &Ratio) -> Self {
        Self::Number(ccf.clone(), Volume::PLACES)
    }

    /// A number with no more decimals than it needs, and at most `most`.
    pub fn up_to(number: &Ratio, most: u32) -> Self {
        Self::Number(number.clone(), number.places_needed(0, most))
    }

    /// `part` as a percentage of `whole`. The cell is empty if `whole` is zero.
    pub fn percent(part: &Ratio, whole: &Ratio) -> Self {
        match part.percent_of(whole) {
            Some(percent) => Self::Number(percent, PERCENT_PLACES),
            None => Self::Empty,
        }
    }

    pub fn text(text: impl Display) -> Self {
        Self::Text(text.to_string())
    }

    /// The exact number, if the cell holds one.
    pub fn number(&self) -> Option<&Ratio> {
        match self {
            Self::Number(number, _) => Some(number),
            Self::Empty | Self::Text(_) => None,
        }
    }
}

/// The cell as people read it, with thousands separators.
impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.pad(""),
            Self::Text(text) => f.pad(text),
            Self::Number(number, places) => f.pad(&grouped(number.fixed(*places))),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::text(text)
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Self {
        Self::text(text)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Number(count.into(), 0)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(cell: Option<T>) -> Self {
        cell.map_or(Self::Empty, Into::into)
    }
}

/// A row of anything that converts to a [`Cell`]: `row!["WA-7", bills, Cell::cents(total)]`.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::tables::Cell::from($cell)),*] };
}
pub(crate) use row;
