//! `figures.csv`: every result as one row, so that a study can be reconciled with a published one.

use crate::study::definition::Study;
use crate::tables::{Cell, Sheet, row};
use crate::units::Ratio;

/// The most decimal places to which a study shows a figure that is not money.
pub(super) const FINE_PLACES: u32 = 6;

/// The rows of `figures.csv`, in the order in which they were added.
pub(super) struct FigureList<'a> {
    study: &'a Study,
    rows: Vec<Vec<Cell>>,
}

impl<'a> FigureList<'a> {
    pub fn new(study: &'a Study) -> Self {
        Self {
            study,
            rows: Vec::new(),
        }
    }

    pub fn add(&mut self, table: &str, item: &str, year: usize, amount: &Ratio) {
        let year = self.study.years.names[year].to_string();
        let amount = Cell::up_to(amount, FINE_PLACES);
        self.rows.push(row![table, item, year, amount]);
    }

    pub fn into_sheet(self) -> Sheet {
        let columns = ["table", "item", "fiscal_year", "amount"];
        Sheet::new("figures", columns, self.rows)
    }
}
