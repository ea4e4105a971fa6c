//! The arguments that choose rows of a table, such as `class = 'same'` or `tier = '1|2'`.

use std::fmt::{self, Display};

use super::arguments::{Argument, alternatives};
use super::coordinates::Coordinates;
use super::figures::Figures;
use crate::error::{Place, Result};
use crate::study::definition::canonical_key;
use crate::units::Ratio;

/// Chooses the rows that agree with the row at hand.
pub(super) const SAME: &str = "same";
/// Chooses the rows that have less than the row at hand.
const LESS: &str = "less";
/// Marks a [`RowFilter`]'s text as an upper limit.
const BELOW: char = '<';

/// A condition on a key, column or value of a row.
pub(super) struct RowFilter<'a> {
    pub name: &'a str,
    /// One of some values, as in `a|b`, or below a number, as in `<3`.
    pub wanted: String,
}

/// Whether an argument's meaning depends on the row at hand.
pub(super) fn is_relative(argument: &Argument) -> bool {
    [SAME, LESS].contains(&argument.text)
}

/// The filters that `arguments` stand for when the row at hand is that of `at`.
pub(super) fn resolve_filters<'a>(
    figures: &dyn Figures,
    arguments: &[Argument<'a>],
    at: Coordinates,
    place: &Place,
) -> Result<Vec<RowFilter<'a>>> {
    let mut filters = Vec::new();
    for &Argument { key: name, text } in arguments {
        let wanted = match text {
            SAME => text_of(figures, name, at, place)?,
            LESS => format!("{BELOW}{}", text_of(figures, name, at, place)?),
            literal => literal.to_owned(),
        };
        filters.push(RowFilter { name, wanted });
    }
    Ok(filters)
}

/// A key as it was written, or else the number that `name` comes to.
fn text_of(figures: &dyn Figures, name: &str, at: Coordinates, place: &Place) -> Result<String> {
    match figures.tables().key(name, at) {
        Some(key) => Ok(key.to_owned()),
        None => Ok(figures.named(name, at, place)?.to_string()),
    }
}

/// Whether a row passes every filter. Those after the first that it fails are not worked out.
pub(super) fn passes_all<'a>(
    figures: &dyn Figures,
    filters: impl IntoIterator<Item = &'a RowFilter<'a>>,
    row: Coordinates,
    place: &Place,
) -> Result<bool> {
    for filter in filters {
        if !filter.passes(figures, row, place)? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl RowFilter<'_> {
    fn passes(&self, figures: &dyn Figures, row: Coordinates, place: &Place) -> Result<bool> {
        let name = self.name;
        if let Some(limit) = self.wanted.strip_prefix(BELOW).and_then(Ratio::parse) {
            return Ok(figures.named(name, row, place)? < limit);
        }
        let found = match figures.tables().key(name, row) {
            Some(key) => canonical_key(name, key),
            None => figures.named(name, row, place)?.to_string(),
        };
        Ok(alternatives(&self.wanted).any(|wanted| canonical_key(name, wanted) == found))
    }
}

/// For a message, as in `class residential`.
impl Display for RowFilter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.wanted)
    }
}

/// Quoted, so that no two filters look alike in the name under which a sum is remembered.
impl fmt::Debug for RowFilter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({:?}, {:?})", self.name, self.wanted)
    }
}
