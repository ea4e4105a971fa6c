//! The use between two readings of a meter's register.

use super::accounts::REGISTER_PLACES;
use super::cells::Cells;
use crate::error::Result;
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::{Coded, Parsed, ParsedColumn, is_absent};
use crate::tables::parse_flag;
use crate::units::{Ratio, divide_rounding};
use crate::words::quote;

/// The digits of 1 in a reading.
const ONE: i64 = 10_i64.pow(REGISTER_PLACES);
/// With any more, a full turn of the register would not fit a cell.
const MOST_DIALS: i64 = 12;
/// A register is made to last many periods, so a fall is a rollover only if the use that this gives
/// is less than one such part of a full turn. Any other is a misread or a new meter.
const PARTS_OF_TURN: i64 = 4;

/// The columns of a batch that describe its registers.
pub(super) struct Registers {
    previous: ParsedColumn,
    current: ParsedColumn,
    dials: ParsedColumn,
    multipliers: Coded,
    /// By the codes of `multipliers`. It is `None` for one that is no number above 0.
    multiplier_values: Vec<Option<Ratio>>,
    rollovers: Coded,
}

/// How far a register went.
pub(super) struct Advance<'a> {
    /// To [`REGISTER_PLACES`].
    digits: i64,
    multiplier: &'a Ratio,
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
        let given = cells.as_given(self.name, row);
        let is_of_account = given.is_empty() && matches!(self.name, "multiplier" | "dials");
        let found = if is_of_account {
            "what the accounts file has".to_owned()
        } else {
            quote(&given)
        };
        Reason::BadUse.because(format!("{} is {found}; {}", self.name, self.advice))
    }
}

impl Registers {
    pub fn read(cells: &Cells) -> Result<Self> {
        let multipliers = cells.exact_numbers("multiplier")?;
        let multipliers = multipliers.unwrap_or_else(|| Coded::repeating("", cells.len()));
        Ok(Self {
            previous: cells.numbers_or_absent("previous_read", REGISTER_PLACES)?,
            current: cells.numbers_or_absent("current_read", REGISTER_PLACES)?,
            dials: cells.numbers_or_absent("dials", REGISTER_PLACES)?,
            multiplier_values: multipliers.values.iter().map(|it| multiplier(it)).collect(),
            multipliers,
            rollovers: cells.coded_or_empty("rollover")?,
        })
    }

    pub fn has_readings(&self, row: usize) -> bool {
        self.previous.get(row) != Parsed::Absent || self.current.get(row) != Parsed::Absent
    }

    pub fn advance(&self, row: usize) -> Result<Advance<'_>, RegisterFault> {
        let full_turn = full_turn(self.dials.get(row))?;
        let previous = reading("previous_read", self.previous.get(row), full_turn)?;
        let current = reading("current_read", self.current.get(row), full_turn)?;
        let multiplier = self.multiplier_values[self.multipliers.codes[row] as usize].as_ref();
        let multiplier =
            multiplier.ok_or(RegisterFault::new("multiplier", "write a number above 0"))?;

        let rolled_over = current < previous;
        let digits = if rolled_over {
            past_last_dial(previous - current, full_turn, self.rollovers.get(row))?
        } else {
            current - previous
        };
        Ok(Advance {
            digits,
            multiplier,
            rolled_over,
        })
    }
}

impl Advance<'_> {
    /// The use in the register's unit, rounded once. It is `None` if that is too large to hold.
    pub fn use_to(&self, places: u32) -> Option<i64> {
        let digits = self.quickly_to(places).or_else(|| {
            let exact = Ratio::scaled(self.digits, REGISTER_PLACES) * self.multiplier;
            exact.to_scaled(places)
        });
        digits?.try_into().ok()
    }

    /// `None` for a multiplier of too many digits.
    fn quickly_to(&self, places: u32) -> Option<i128> {
        let (numerator, denominator) = self.multiplier.parts()?;
        let scaled = i128::from(self.digits) * 10_i128.pow(places);
        let dividend = scaled.checked_mul(numerator)?;
        Some(divide_rounding(
            dividend,
            denominator.checked_mul(ONE.into())?,
        ))
    }
}

/// How far a register went whose reading fell, if it rolled over. `rollover` is the row's own word.
fn past_last_dial(fall: i64, full_turn: Option<i64>, rollover: &str) -> Result<i64, RegisterFault> {
    let full_turn = full_turn.ok_or(RegisterFault::new(
        "current_read",
        "that is below previous_read, so the use is negative; \
         for a rollover give dials, and for a new meter give the use",
    ))?;
    let advance = full_turn - fall;
    let is_rollover = if is_absent(rollover) {
        advance * PARTS_OF_TURN < full_turn
    } else {
        parse_flag(rollover).ok_or(RegisterFault::new("rollover", "write yes or no"))?
    };
    if is_rollover {
        return Ok(advance);
    }
    Err(RegisterFault::new(
        "current_read",
        "that is below previous_read, and does not seem to be a rollover; correct a misread, \
         give the use for a new meter, or write yes in a column named rollover",
    ))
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

fn multiplier(text: &str) -> Option<Ratio> {
    if text.is_empty() {
        return Some(Ratio::ONE);
    }
    Ratio::parse(text).filter(|number| *number > Ratio::ZERO)
}
