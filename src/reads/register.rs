//! The cells that describe a meter's register.

use super::cells::Cells;
use super::metered::{READING_ONE, REGISTER_PLACES, RegisterReading};
use crate::error::Result;
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::{Coded, Parsed, ParsedColumn, is_absent};
use crate::tables::parse_flag;
use crate::units::{Ratio, Unit};
use crate::words::quote;

/// With any more, a full turn of the register would not fit a cell.
const MOST_DIALS: i64 = 12;

/// The columns of a batch that describe its registers.
pub(super) struct Registers {
    /// `None` where each row is one reading.
    previous: Option<ParsedColumn>,
    /// Our name for the column of `current`.
    pub name: &'static str,
    current: ParsedColumn,
    dials: ParsedColumn,
    pub multipliers: Coded,
    /// By the codes of `multipliers`. It is `None` for one that is no number above 0.
    multiplier_values: Vec<Option<Ratio>>,
    rollovers: Coded,
}

/// What is wrong with one of a register's cells.
pub(super) struct RegisterFault {
    name: &'static str,
    advice: String,
}

impl RegisterFault {
    #[cold]
    fn new(name: &'static str, advice: &str) -> Self {
        Self {
            name,
            advice: advice.to_owned(),
        }
    }

    pub fn fall(reading: RegisterReading) -> Self {
        let advice = format!("that is below previous_read, {}", reading.advice_on_fall());
        Self::new("current_read", &advice)
    }

    pub fn rejection(&self, cells: &Cells, row: usize) -> Rejection {
        let fault = if matches!(self.name, "multiplier" | "dials") {
            cells.bad_number(self.name, row)
        } else {
            let given = quote(&cells.as_given(self.name, row));
            format!("{} is {given}", self.name)
        };
        Reason::BadUse.because(format!("{fault}; {}", self.advice))
    }
}

impl Registers {
    /// For rows that each have two readings.
    pub fn read_pairs(cells: &Cells) -> Result<Self> {
        Ok(Self {
            previous: Some(cells.numbers_or_absent("previous_read", REGISTER_PLACES)?),
            ..Self::read(cells, "current_read")?
        })
    }

    pub fn read(cells: &Cells, name: &'static str) -> Result<Self> {
        let multipliers = cells.exact_numbers("multiplier")?;
        let multipliers = multipliers.unwrap_or_else(|| Coded::repeating("", cells.len()));
        Ok(Self {
            previous: None,
            name,
            current: cells.numbers_or_absent(name, REGISTER_PLACES)?,
            dials: cells.numbers_or_absent("dials", REGISTER_PLACES)?,
            multiplier_values: multipliers.values.iter().map(|it| multiplier(it)).collect(),
            multipliers,
            rollovers: cells.coded_or_empty("rollover")?,
        })
    }

    /// Whether a row is of this form. A row that should be one reading always is.
    #[inline]
    pub fn has_readings(&self, row: usize) -> bool {
        self.previous.as_ref().is_none_or(|previous| {
            previous.get(row) != Parsed::Absent || self.current.get(row) != Parsed::Absent
        })
    }

    #[inline(always)]
    pub fn reading(&self, row: usize, unit: Unit) -> Result<RegisterReading, RegisterFault> {
        let mut reading = RegisterReading {
            previous: None,
            current: 0,
            dials: dials(self.dials.get(row))?,
            rollover: None,
            unit,
        };
        let full_turn = reading.full_turn();
        if let Some(previous) = &self.previous {
            reading.previous = Some(digits("previous_read", previous.get(row), full_turn)?);
        }
        reading.current = digits(self.name, self.current.get(row), full_turn)?;
        self.multiplier(row)?;

        let may_have_fallen = reading.previous.is_none_or(|it| reading.current < it);
        if may_have_fallen && full_turn.is_some() {
            reading.rollover = rollover(self.rollovers.get(row))?;
        }
        Ok(reading)
    }

    #[inline]
    pub fn multiplier(&self, row: usize) -> Result<&Ratio, RegisterFault> {
        let multiplier = self.multiplier_values[self.multipliers.codes[row] as usize].as_ref();
        multiplier.ok_or_else(|| RegisterFault::new("multiplier", "write a number above 0"))
    }
}

fn rollover(text: &str) -> Result<Option<bool>, RegisterFault> {
    if text.is_empty() || is_absent(text) {
        return Ok(None);
    }
    let flag = parse_flag(text).ok_or_else(|| RegisterFault::new("rollover", "write yes or no"))?;
    Ok(Some(flag))
}

#[inline]
fn dials(cell: Parsed) -> Result<Option<u8>, RegisterFault> {
    match cell {
        Parsed::Absent => Ok(None),
        Parsed::Value(digits)
            if digits % READING_ONE == 0 && (1..=MOST_DIALS).contains(&(digits / READING_ONE)) =>
        {
            Ok(Some((digits / READING_ONE) as u8))
        }
        _ => Err(RegisterFault::new(
            "dials",
            "write a whole number from 1 to 12",
        )),
    }
}

#[inline]
fn digits(name: &'static str, cell: Parsed, full_turn: Option<i64>) -> Result<i64, RegisterFault> {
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

/// An empty cell is 1.
#[inline]
pub(crate) fn multiplier(text: &str) -> Option<Ratio> {
    if text.is_empty() {
        return Some(Ratio::ONE);
    }
    Ratio::parse(text).filter(|number| *number > Ratio::ZERO)
}
