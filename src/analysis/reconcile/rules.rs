//! How a file of expected figures is read and judged.

use crate::reads::Assignment;
use crate::tables::ReadOptions;
use crate::units::Ratio;

/// A difference is allowed if it is within either.
#[derive(Clone, Default)]
pub(crate) struct Tolerance {
    pub dollars: Ratio,
    pub percent: Ratio,
}

impl Tolerance {
    /// In dollars.
    pub(super) fn of(&self, expected: &Ratio) -> Ratio {
        (expected.abs() * self.percent.percent()).max(self.dollars.clone())
    }
}

#[derive(Default)]
pub(crate) struct Rules {
    pub options: ReadOptions,
    /// Our names, each with the expected file's header.
    pub columns: Vec<Assignment>,
    pub tolerance: Tolerance,
    /// Whether revenue that no expected figure covers is a difference.
    pub is_complete: bool,
}

impl Rules {
    /// The headers that may stand for one of our names, the likeliest first.
    pub(super) fn headers<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        if let Some(header) = Assignment::latest(&self.columns, name) {
            return vec![header];
        }
        match name {
            "amount" => vec![name, "revenue", "total", "expected", "billed"],
            "schedule" => vec![name, "cust_class", "class"],
            _ => vec![name],
        }
    }
}
