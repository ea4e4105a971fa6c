//! The use of each read, from whichever of its forms the row fills in.

use super::binding::{Binding, Form};
use super::cells::Cells;
use super::register::Registers;
use crate::error::Result;
use crate::rejection::{Reason, Rejection, Rejections};
use crate::tables::columns::{Integers, Parsed, ParsedColumn};
use crate::tariff::Tariff;
use crate::units::{Unit, Volume, divide_rounding};
use crate::words::{grouped, quote};

/// The most use of one read, in any unit. More is a slip, and would overflow the kernel's sums.
const MAX_UNITS: i64 = 10_000_000_000;
const MAX_DIGITS: i64 = MAX_UNITS * Volume::SCALE;

/// The use of one read, in ten-thousandths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Usage {
    /// In the unit that the tariff prices.
    pub units: i64,
    pub ccf: i64,
}

/// The use of a batch's reads, in ten-thousandths.
#[derive(Clone)]
pub(crate) struct UsageColumn {
    /// In the unit that the tariff prices.
    pub units: Integers,
    /// In CCF, where that is not the tariff's unit.
    pub converted_ccf: Option<Integers>,
}

impl UsageColumn {
    pub fn ccf(&self) -> &Integers {
        self.converted_ccf.as_ref().unwrap_or(&self.units)
    }

    pub fn get(&self, row: usize) -> Option<Usage> {
        Some(Usage {
            units: self.units.get(row)?,
            ccf: self.ccf().get(row)?,
        })
    }

    /// Only the rows at these positions.
    pub fn take(&self, rows: &[usize]) -> Self {
        Self {
            units: self.units.take(rows),
            converted_ccf: self.converted_ccf.as_ref().map(|ccf| ccf.take(rows)),
        }
    }

    /// Replaces each use, in either unit, by what `change` makes of its row and itself.
    pub fn update(&mut self, change: impl Fn(usize, i64) -> i64) {
        self.units.update(&change);
        if let Some(ccf) = &mut self.converted_ccf {
            ccf.update(&change);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum UseForm {
    Column { name: &'static str, unit: Unit },
    Register,
}

impl Form for UseForm {
    fn names(&self) -> &[&'static str] {
        match self {
            Self::Column { name, .. } => std::slice::from_ref(name),
            Self::Register => &["previous_read", "current_read"],
        }
    }
}

const FORMS: [UseForm; 7] = [
    UseForm::Column {
        name: "usage_ccf",
        unit: Unit::Ccf,
    },
    UseForm::Column {
        name: "usage_hcf",
        unit: Unit::Ccf,
    },
    UseForm::Column {
        name: "usage_gallons",
        unit: Unit::Gallons,
    },
    UseForm::Column {
        name: "usage_kgal",
        unit: Unit::Kgal,
    },
    UseForm::Column {
        name: "usage_cf",
        unit: Unit::CubicFeet,
    },
    UseForm::Column {
        name: "usage_kl",
        unit: Unit::Kilolitres,
    },
    UseForm::Register,
];

/// The column that gives use in a unit.
pub(crate) fn usage_column(unit: Unit) -> &'static str {
    match unit {
        Unit::Ccf => "usage_ccf",
        Unit::Kgal => "usage_kgal",
        Unit::Gallons => "usage_gallons",
        Unit::CubicFeet => "usage_cf",
        Unit::Kilolitres => "usage_kl",
    }
}

/// The forms that a file has. Those in the tariff's own unit come first, as they need no rounding.
pub(super) fn forms(binding: &Binding, tariff: &Tariff) -> Vec<UseForm> {
    let mut all = FORMS.to_vec();
    all.sort_by_key(|form| !matches!(form, UseForm::Column { unit, .. } if *unit == tariff.unit));
    // A bare `usage` is taken only where someone has said what its unit is.
    if tariff.states_unit || binding.field("usage").mapped_header.is_some() {
        let position = if tariff.unit == Unit::Ccf {
            all.len()
        } else {
            0
        };
        all.insert(
            position,
            UseForm::Column {
                name: "usage",
                unit: tariff.unit,
            },
        );
    }
    binding.forms(&all)
}

pub(super) struct DecodedUsage {
    pub usage: UsageColumn,
    /// The rows whose register passed its last dial, in order.
    pub rollovers: Vec<usize>,
}

pub(super) fn decode(
    cells: &Cells,
    forms: &[UseForm],
    tariff_unit: Unit,
    rejections: &mut Rejections,
) -> Result<DecodedUsage> {
    let usage = UsageColumn {
        units: Integers::all_absent(cells.len()),
        converted_ccf: (tariff_unit != Unit::Ccf).then(|| Integers::all_absent(cells.len())),
    };
    let mut filler = Filler {
        cells,
        tariff_unit,
        rejections,
        usage,
        rollovers: Vec::new(),
    };
    for &form in forms {
        if !filler.usage.units.has_absent() {
            break;
        }
        match form {
            UseForm::Column { name, unit } => {
                let given = cells.numbers_or_absent(name, Volume::PLACES)?;
                filler.fill(name, unit, &given);
            }
            UseForm::Register => {
                let given = filler.register_advances()?;
                filler.fill("current_read", Unit::Ccf, &given);
            }
        }
    }
    Ok(DecodedUsage {
        usage: filler.usage,
        rollovers: filler.rollovers,
    })
}

/// Fills in the rows that have no use yet, from one form after another.
struct Filler<'a> {
    cells: &'a Cells<'a>,
    tariff_unit: Unit,
    rejections: &'a mut Rejections,
    usage: UsageColumn,
    rollovers: Vec<usize>,
}

impl Filler<'_> {
    fn fill(&mut self, name: &str, unit: Unit, given: &ParsedColumn) {
        let to_tariff_unit = Conversion::between(unit, self.tariff_unit);
        let to_ccf = Conversion::between(unit, Unit::Ccf);
        for (row, cell) in given.iter().enumerate() {
            if cell == Parsed::Absent || self.usage.units.get(row).is_some() {
                continue;
            }
            if let Parsed::Value(digits @ 0..=MAX_DIGITS) = cell
                && let units @ ..=MAX_DIGITS = to_tariff_unit.apply(digits)
            {
                self.usage.units.set(row, units);
                if let Some(ccf) = &mut self.usage.converted_ccf {
                    ccf.set(row, to_ccf.apply(digits));
                }
            } else {
                self.rejections
                    .reject(row, || bad_use(self.cells, name, row, cell));
            }
        }
    }

    fn register_advances(&mut self) -> Result<ParsedColumn> {
        let registers = Registers::read(self.cells)?;
        let mut advances = ParsedColumn::all_absent(self.cells.len());
        for row in 0..self.cells.len() {
            if self.usage.units.get(row).is_some() || !registers.has_readings(row) {
                continue;
            }
            match registers.advance(row) {
                Ok(advance) => {
                    advances.set(row, Parsed::filled(advance.digits));
                    if advance.rolled_over {
                        self.rollovers.push(row);
                    }
                }
                Err(fault) => self
                    .rejections
                    .reject(row, || fault.rejection(self.cells, row)),
            }
        }
        Ok(advances)
    }
}

fn bad_use(cells: &Cells, name: &str, row: usize, cell: Parsed) -> Rejection {
    let fault = match cell {
        Parsed::Value(..0) => "negative",
        _ => "not a use that can be read",
    };
    Reason::BadUse.because(format!(
        "{name} is {}, which is {fault}; write a number from 0 to {}",
        quote(&cells.as_given(name, row)),
        grouped(MAX_UNITS)
    ))
}

/// From ten-thousandths of one unit to the nearest ten-thousandth of another.
#[derive(Clone, Copy)]
enum Conversion {
    Same,
    Scale { numerator: i128, denominator: i128 },
}

impl Conversion {
    fn between(from: Unit, to: Unit) -> Self {
        if from == to {
            return Self::Same;
        }
        let (numerator, denominator) = from.to(to).parts().expect("units differ by small factors");
        Self::Scale {
            numerator,
            denominator,
        }
    }

    #[inline]
    fn apply(self, digits: i64) -> i64 {
        match self {
            Self::Same => digits,
            Self::Scale {
                numerator,
                denominator,
            } => divide_rounding(i128::from(digits) * numerator, denominator) as i64,
        }
    }
}
