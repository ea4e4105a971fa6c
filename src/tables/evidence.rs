//! Counts the cells of a file that speak for each of two ways to read it.

use super::numbers::{self, DecimalMark};
use crate::words::quote;

/// One way wins when it has more than this many cells for each cell of the other. The few others
/// are then taken for slips, and cannot be read.
const OVERWHELMING_RATIO: usize = 10;

/// What a cell says about the way to read its file.
///
/// The American way has the month first, or a decimal point. The European way has the day first,
/// or a decimal comma.
pub(super) enum Evidence {
    /// It can be read only in this way.
    For(Custom),
    /// It can be read in both ways, which give different values.
    Ambiguous,
    /// It reads the same in both ways, or in neither.
    None,
}

/// One of the two ways to write dates and numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Custom {
    American,
    European,
}

/// The cells that gave one kind of evidence.
#[derive(Default)]
pub(super) struct Witnesses {
    pub count: usize,
    /// The first of them, worded for a message: `'13/01/2025' in row 7`.
    pub example: String,
}

impl Witnesses {
    pub fn exist(&self) -> bool {
        self.count > 0
    }

    fn add(&mut self, text: &str, row: u64) {
        if self.count == 0 {
            self.example = format!("{} in row {row}", quote(text));
        }
        self.count += 1;
    }

    fn include(&mut self, other: &Self) {
        if self.count == 0 {
            self.example.clone_from(&other.example);
        }
        self.count += other.count;
    }
}

/// The evidence in some columns of a file.
#[derive(Default)]
pub(super) struct Survey {
    pub american: Witnesses,
    pub european: Witnesses,
    pub ambiguous: Witnesses,
    /// Whether some cell is a number with no mark, other than zero.
    has_whole_numbers: bool,
    has_ambiguous_points: bool,
}

impl Survey {
    pub fn add(&mut self, evidence: Evidence, text: &str, row: u64) {
        match evidence {
            Evidence::For(Custom::American) => self.american.add(text, row),
            Evidence::For(Custom::European) => self.european.add(text, row),
            Evidence::Ambiguous => {
                self.ambiguous.add(text, row);
                self.has_ambiguous_points |= text.contains('.');
            }
            Evidence::None => {
                self.has_whole_numbers =
                    self.has_whole_numbers || matches!(text.parse::<u64>(), Ok(1..));
            }
        }
    }

    /// Adds the evidence of other columns.
    pub fn include(&mut self, other: &Self) {
        self.american.include(&other.american);
        self.european.include(&other.european);
        self.ambiguous.include(&other.ambiguous);
        self.has_whole_numbers |= other.has_whole_numbers;
        self.has_ambiguous_points |= other.has_ambiguous_points;
    }

    /// Whether any ambiguous numbers of one column are such as `1,234` among whole numbers.
    ///
    /// Were those commas decimal, hardly one number in a thousand would be whole, and some would
    /// have fewer decimals.
    pub fn shows_thousands(&self) -> bool {
        !self.ambiguous.exist() || (self.has_whole_numbers && !self.has_ambiguous_points)
    }

    /// The way on which nearly all the cells that can be read in only one way agree.
    pub fn winner(&self) -> Option<Custom> {
        if self.american.count > self.european.count * OVERWHELMING_RATIO {
            return Some(Custom::American);
        }
        if self.european.count > self.american.count * OVERWHELMING_RATIO {
            return Some(Custom::European);
        }
        None
    }

    /// Whether each way has a cell that only it can read.
    pub fn has_both_customs(&self) -> bool {
        self.american.exist() && self.european.exist()
    }
}

pub(super) fn has_mark(text: &str) -> bool {
    text.contains(['.', ','])
}

pub(super) fn judge_number(text: &str) -> Evidence {
    if !has_mark(text) {
        return Evidence::None;
    }
    let with_point = numbers::parse(text, DecimalMark::Point);
    let with_comma = numbers::parse(text, DecimalMark::Comma);
    evidence_of(with_point, with_comma)
}

/// The evidence of a cell, from what each way makes of it.
pub(super) fn evidence_of<T>(american: Option<T>, european: Option<T>) -> Evidence {
    match (american, european) {
        (Some(_), None) => Evidence::For(Custom::American),
        (None, Some(_)) => Evidence::For(Custom::European),
        (Some(_), Some(_)) => Evidence::Ambiguous,
        (None, None) => Evidence::None,
    }
}
