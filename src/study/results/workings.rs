//! The table of the named values that the study's results rest on.

use super::figure_list::FINE_PLACES;
use crate::study::evaluation::Figures;
use crate::tables::{Cell, Sheet, row};

/// Each value that has been needed so far, with its formula and its figure in the test year.
///
/// A value that differs from row to row is listed without a figure.
pub(super) fn workings_sheet(figures: &dyn Figures) -> Sheet {
    let study = figures.study();
    let memo = figures.memo();
    let mut rows = Vec::new();
    for (name, value) in study.values.iter() {
        if memo.was_needed(name) {
            let figure = memo.sole_number(name, study.years.test);
            let figure = figure.map(|figure| Cell::up_to(&figure, FINE_PLACES));
            rows.push(row![name, figure, value.working()]);
        }
    }
    Sheet::new("workings", ["name", "test_year", "formula"], rows)
}
