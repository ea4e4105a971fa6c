//! The unit that each read says its use is in.

use std::collections::HashMap;

use super::cells::Cells;
use super::mapping::Mapping;
use super::names::is_attribute;
use crate::error::{Result, Setting, error, message};
use crate::rejection::{Reason, Rejection};
use crate::tables::Table;
use crate::tables::columns::{Coded, is_absent};
use crate::tariff::Tariff;
use crate::units::Unit;
use crate::words::{fold, list, quote};

/// Headers that may be those of `usage_unit`, folded. `units` may as well be dwellings, or the use.
const POSSIBLE_HEADERS: [&str; 12] = [
    "unit",
    "units",
    "uom",
    "unitofmeasure",
    "unitsofmeasure",
    "usageunits",
    "usageuom",
    "consumptionunit",
    "consumptionunits",
    "billingunit",
    "readunit",
    "meterunit",
];
/// So many filled cells show what a column holds, and the rest of a large file is not read twice.
const CELLS_TO_JUDGE_BY: usize = 100_000;

pub(super) fn may_hold_units(header: &str) -> bool {
    POSSIBLE_HEADERS.contains(&fold(header).as_str())
}

/// The column that stands for `usage_unit` because most of its values are units of volume.
pub(super) fn find_unit_column(
    table: &Table,
    tariff: &Tariff,
    mapping: &Mapping,
) -> Result<Option<usize>> {
    let meanings = mapping.meanings_of("usage_unit");
    let mut found = Vec::new();
    for (column, header) in table.headers.iter().enumerate() {
        let is_taken = mapping.takes(header) || is_attribute(header, tariff);
        if may_hold_units(header) && !is_taken && holds_units(table, column, &meanings)? {
            found.push(column);
        }
    }
    if found.len() > 1 {
        let headers = list(found.iter().map(|&column| &table.headers[column]));
        let choose = Setting::Column.with(["usage_unit", "HEADER"]);
        let error = error!("several columns hold units of volume: {headers}");
        let error = error.advising(message!["name that of the use with ", choose]);
        return Err(error.at(&table.place()));
    }
    Ok(found.pop())
}

fn holds_units(table: &Table, column: usize, meanings: &HashMap<String, String>) -> Result<bool> {
    let mut filled = 0;
    let mut units = 0;
    for chunk in table.chunks_of(Some(&[column])) {
        // A column that cannot be text holds no units.
        let Ok(cells) = Coded::of(&chunk?.decode()?.columns[column]) else {
            return Ok(false);
        };
        let mut counts = vec![0; cells.values.len()];
        for &code in &cells.codes {
            counts[code as usize] += 1;
        }
        for (text, count) in cells.values.iter().zip(counts) {
            let meant = meanings.get(&text.to_lowercase()).unwrap_or(text);
            filled += if is_absent(meant) { 0 } else { count };
            units += if Unit::parse(meant).is_some() {
                count
            } else {
                0
            };
        }
        if filled >= CELLS_TO_JUDGE_BY {
            break;
        }
    }
    Ok(units > 0 && units * 2 >= filled)
}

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

    /// For a row whose unit is not the one that the column `name` is in.
    pub fn contradiction(&self, row: usize, name: &str, header: &str) -> Rejection {
        if self.get(row).is_none() {
            return self.no_unit(row);
        }
        Reason::BadUse.because(message![
            format!(
                "usage_unit is {}, but the use is given as {name}; correct one, \
                 or take each row's own unit with ",
                quote(self.cells.get(row))
            ),
            Setting::Column.with(["usage", header]),
        ])
    }
}

pub(super) fn unit_names() -> String {
    list(Unit::ALL.map(Unit::name))
}
