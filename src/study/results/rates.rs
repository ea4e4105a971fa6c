//! The tables of the designed rates and of their parts.

use super::figure_list::FigureList;
use crate::study::definition::Study;
use crate::study::rate_set::RateSet;
use crate::tables::{Cell, Sheet, row};

/// Every rate, with a column for each date on which rates take effect.
pub(super) fn rates_sheet(study: &Study, rate_sets: &[RateSet], list: &mut FigureList) -> Sheet {
    let mut rows = Vec::new();
    for set in rate_sets {
        for rate in &set.rows {
            let label = rate.label();
            let mut cells = row![&set.name, &label];
            for (year, amount) in study.years.designed().zip(&rate.by_year) {
                list.add(&set.name, &label, year, amount);
                cells.push(Cell::Number(amount.clone(), set.places));
            }
            rows.push(cells);
        }
    }
    let mut columns = vec!["rates".to_owned(), "for".to_owned()];
    columns.extend(study.years.effective.iter().map(ToString::to_string));
    Sheet::new("rates", columns, rows)
}

/// Each of the test year's rates with no drought, after the parts that add up to it.
pub(super) fn parts_sheet(rate_sets: &[RateSet]) -> Sheet {
    let mut rows = Vec::new();
    for set in rate_sets {
        for rate in set.normal_rows() {
            let label = rate.label();
            for (part, amount) in set.parts.iter().zip(&rate.parts) {
                let amount = Cell::Number(amount.clone(), RateSet::PART_PLACES);
                let working = part.working.as_ref();
                rows.push(row![&set.name, &label, &part.name, amount, working]);
            }
            let rounded = Cell::Number(rate.in_test_year().clone(), set.places);
            rows.push(row![&set.name, &label, "rate", rounded, Cell::Empty]);
        }
    }
    let columns = ["rates", "for", "part", "amount", "working"];
    Sheet::new("rate_parts", columns, rows)
}
