//! The use between two readings of a meter's register.

use super::accounts::REGISTER_PLACES;
use super::cells::Cells;
use crate::error::Result;
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::{Parsed, ParsedColumn};
use crate::units::{Volume, divide_rounding};
use crate::words::quote;

/// The digits of 1 in a reading.
const ONE: i64 = 10_i64.pow(REGISTER_PLACES);
/// With any more, a full turn of the register would not fit a cell.
const MOST_DIALS: i64 = 12;

/// The columns of a batch that describe its registers.
pub(super) struct Registers {
    previous: ParsedColumn,
    current: ParsedColumn,
    multipliers: ParsedColumn,
    dials: ParsedColumn,
}

/// How far a register went.
pub(super) struct Advance {
    /// Ten-thousandths of the register's unit, or `None` if that is too large a number to hold.
    pub digits: Option<i64>,
    /// Whether it passed its last dial and began again from zero.
    pub rolled_over: bool,
}

/// What is wrong with one of a register's cells.
pub(super) struct RegisterFault {
    name: &'static str,
    advice: &'static str,
}

impl RegisterFault {
    fn new(name: &'static str, advice: &'static str) -> Self {
        Self { name, advice }
    }

    pub fn rejection(&self, cells: &Cells, row: usize) -> Rejection {
        let found = quote(&cells.as_given(self.name, row));
        Reason::BadUse.because(format!("{} is {found}; {}", self.name, self.advice))
    }
}

impl Registers {
    pub fn read(cells: &Cells) -> Result<Self> {
        Ok(Self {
            previous: cells.numbers_or_absent("previous_read", REGISTER_PLACES)?,
            current: cells.numbers_or_absent("current_read", REGISTER_PLACES)?,
            multipliers: cells.numbers_or_absent("multiplier", REGISTER_PLACES)?,
            dials: cells.numbers_or_absent("dials", REGISTER_PLACES)?,
        })
    }

    pub fn has_readings(&self, row: usize) -> bool {
        self.previous.get(row) != Parsed::Absent || self.current.get(row) != Parsed::Absent
    }

    pub fn advance(&self, row: usize) -> Result<Advance, RegisterFault> {
        let full_turn = full_turn(self.dials.get(row))?;
        let previous = reading("previous_read", self.previous.get(row), full_turn)?;
        let current = reading("current_read", self.current.get(row), full_turn)?;
        let multiplier = multiplier(self.multipliers.get(row))?;

        let rolled_over = current < previous;
        let mut advance = current - previous;
        if rolled_over {
            advance += full_turn.ok_or(RegisterFault::new(
                "current_read",
                "that is below previous_read, so the use is negative; \
                 for a rollover give dials, and for a new meter give the use",
            ))?;
        }
        let product = i128::from(advance) * i128::from(multiplier);
        let digits = divide_rounding(product, 10_i128.pow(2 * REGISTER_PLACES - Volume::PLACES));
        Ok(Advance {
            digits: digits.try_into().ok(),
            rolled_over,
        })
    }
}

/// The reading at which a register begins again from zero, if its dials are known.
fn full_turn(dials: Parsed) -> Result<Option<i64>, RegisterFault> {
    match dials {
        Parsed::Absent => Ok(None),
        Parsed::Value(digits)
            if digits % ONE == 0 && (1..=MOST_DIALS).contains(&(digits / ONE)) =>
        {
            Ok(Some(10_i64.pow((digits / ONE) as u32) * ONE))
        }
        _ => Err(RegisterFault::new(
            "dials",
            "write a whole number from 1 to 12",
        )),
    }
}

fn reading(name: &'static str, cell: Parsed, full_turn: Option<i64>) -> Result<i64, RegisterFault> {
    let Parsed::Value(reading @ 0..) = cell else {
        return Err(RegisterFault::new(name, "write a number, 0 or more"));
    };
    if full_turn.is_some_and(|full_turn| reading >= full_turn) {
        return Err(RegisterFault::new(
            name,
            "it has more digits than the meter has dials",
        ));
    }
    Ok(reading)
}

fn multiplier(cell: Parsed) -> Result<i64, RegisterFault> {
    match cell {
        Parsed::Absent => Ok(ONE),
        Parsed::Value(multiplier @ 1..) => Ok(multiplier),
        _ => Err(RegisterFault::new("multiplier", "write a number above 0")),
    }
}
