//! Finds the rows that a rule is applied to.

use super::coordinates::Coordinates;
use super::figures::Figures;
use crate::error::{Error, ErrorKind, Place, Result, Setting, error, message};
use crate::study::definition::{StudyValue, UNITS_TABLE};
use crate::study::from_reads::is_counted_table;
use crate::words::suggest;

/// Every row of a table, in the year and stage of `at`.
pub(super) fn all_rows(
    figures: &dyn Figures,
    table: &str,
    at: Coordinates,
    place: &Place,
) -> Result<Vec<Coordinates>> {
    match figures.tables().rows(table) {
        Some(rows) => Ok(rows.map(|row| at.in_row(row)).collect()),
        None => Err(no_such_table(figures, table, place)),
    }
}

/// Every row of the table that bears the costs.
pub(crate) fn unit_rows(figures: &dyn Figures, at: Coordinates) -> Result<Vec<Coordinates>> {
    all_rows(figures, UNITS_TABLE, at, &figures.study().place())
}

/// The rows that a section's `over` and `where` choose. With no table it applies once, overall.
pub(super) fn chosen_rows(
    figures: &dyn Figures,
    over: Option<&str>,
    only_where: Option<&StudyValue>,
    at: Coordinates,
    place: &Place,
) -> Result<Vec<Coordinates>> {
    let Some(table) = over else {
        return Ok(vec![at.overall()]);
    };
    let rows = all_rows(figures, table, at, place)?;
    let Some(condition) = only_where else {
        return Ok(rows);
    };
    let mut chosen = Vec::new();
    for row in rows {
        if !figures.value(condition, row)?.is_zero() {
            chosen.push(row);
        }
    }
    Ok(chosen)
}

fn no_such_table(figures: &dyn Figures, table: &str, place: &Place) -> Error {
    if !is_counted_table(table) {
        let advice = suggest(table, figures.tables().names());
        return error!("there is no table {table}; {advice}").at(place);
    }
    // The method falls back on the reads for a unit that the study lacks, so the unit is to blame.
    let unit = figures.memo().current_name();
    let words = message![
        unit.as_deref().unwrap_or("a unit"),
        " is neither a column nor counted from reads; add it or give ",
        Setting::Reads
    ];
    Error::new(ErrorKind::BadInput, words).at(&figures.study().place())
}
