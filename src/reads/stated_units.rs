//! The unit that each read says its use is in.

use super::cells::Cells;
use super::names::unit_names;
use crate::error::{Result, Setting, message};
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::{Coded, is_absent};
use crate::units::Unit;
use crate::words::quote;

/// A batch's cells of `usage_unit`, each understood once.
pub(super) struct StatedUnits {
    cells: Coded,
    /// By the codes of `cells`.
    units: Vec<Option<Unit>>,
}

impl StatedUnits {
    /// From a read's own cell, else its account's, else the default.
    pub fn of_reads(cells: &Cells) -> Result<Option<Self>> {
        Ok(cells.coded("usage_unit")?.map(Self::new))
    }

    pub fn new(cells: Coded) -> Self {
        Self {
            units: cells.values.iter().map(|text| Unit::parse(text)).collect(),
            cells,
        }
    }

    /// Each unit that some row has.
    pub fn distinct(&self) -> Vec<Unit> {
        let mut units = Unit::ALL.to_vec();
        units.retain(|&unit| self.units.contains(&Some(unit)));
        units
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<Unit> {
        self.units[self.cells.codes[row] as usize]
    }

    /// Those whose unit is absent or unknown.
    pub fn rows_without_unit(&self) -> Vec<usize> {
        if !self.units.contains(&None) {
            return Vec::new();
        }
        let rows = 0..self.cells.codes.len();
        rows.filter(|&row| self.get(row).is_none()).collect()
    }

    pub fn is_absent(&self, row: usize) -> bool {
        is_absent(self.cells.get(row))
    }

    /// For a row whose unit is needed, and is absent or unknown.
    pub fn no_unit(&self, row: usize) -> Rejection {
        if self.is_absent(row) {
            let default = Setting::Default.with(["usage_unit", "UNIT"]);
            let fault = message!["usage_unit is missing; fill it in, or give ", default];
            return Reason::BadUse.because(fault);
        }
        let text = self.cells.get(row);
        Reason::BadUse.because(message![
            format!(
                "usage_unit is {}; say which of {} it is with ",
                quote(text),
                unit_names()
            ),
            Setting::Map.with(["usage_unit", text, "UNIT"]),
        ])
    }

    /// For a row whose unit is not the `unit` of the column `name`.
    pub fn contradiction(&self, row: usize, name: &str, unit: Unit, header: &str) -> Rejection {
        if self.get(row).is_none() {
            return self.no_unit(row);
        }
        let text = self.cells.get(row);
        Reason::BadUse.because(message![
            format!(
                "usage_unit is {}, but the use is given as {name}; ",
                quote(text)
            ),
            "if the use is in each row's own unit, give ",
            Setting::Column.with(["usage", header]),
            format!(", and if it is in {unit}, "),
            Setting::Map.with(["usage_unit", text, unit.name()]),
        ])
    }
}
