//! The outcome of holding our figures against expected ones.

use std::cmp::Reverse;

use rust_decimal::Decimal;

use crate::tables::{Cell, Sheet, row};
use crate::units::{Money, Ratio};

/// Figures are compared to this many places, as a study's unit costs have more than cents.
pub(super) const PLACES: u32 = 6;

/// Our figures or bills, held against expected ones.
#[derive(Clone, Debug)]
pub struct Reconciliation {
    figures: Vec<ReconciledFigure>,
    checked: u64,
    pub(crate) warnings: Vec<String>,
}

/// One expected figure with ours: a row of `differences.csv`.
#[derive(Clone, Debug)]
pub struct ReconciledFigure {
    pub(super) name: String,
    pub(super) expected: Option<Ratio>,
    pub(super) actual: Option<Ratio>,
    pub(super) tolerance: Ratio,
    pub(super) note: String,
}

impl Reconciliation {
    pub(super) fn new(
        mut figures: Vec<ReconciledFigure>,
        checked: u64,
        warnings: Vec<String>,
    ) -> Self {
        figures.sort_by_cached_key(|figure| (figure.agrees(), Reverse(figure.difference().abs())));
        Self {
            figures,
            checked,
            warnings,
        }
    }

    /// How many figures or bills were checked.
    pub fn checked(&self) -> u64 {
        self.checked
    }

    /// How many of them are outside their tolerance.
    pub fn differing(&self) -> u64 {
        self.figures
            .iter()
            .filter(|figure| !figure.agrees())
            .count() as u64
    }

    /// Those that differ first, and the largest difference first. Of bills, only those that differ.
    pub fn figures(&self) -> &[ReconciledFigure] {
        &self.figures
    }

    /// What was left unchecked, in sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The table of `differences.csv`.
    pub fn to_sheet(&self) -> Sheet {
        let columns = [
            "figure",
            "expected",
            "actual",
            "difference",
            "difference_percent",
            "tolerance",
            "status",
            "note",
        ];
        Sheet::new(
            "differences",
            columns,
            self.figures.iter().map(ReconciledFigure::cells),
        )
    }
}

impl ReconciledFigure {
    /// What the figure is of.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Their amount to six places, if they have one and it fits a `Decimal`.
    pub fn expected(&self) -> Option<Decimal> {
        self.expected.as_ref()?.to_decimal(PLACES)
    }

    /// Our amount, likewise.
    pub fn actual(&self) -> Option<Decimal> {
        self.actual.as_ref()?.to_decimal(PLACES)
    }

    /// Whether the two are within the tolerance. An amount that is lacking counts as zero.
    pub fn agrees(&self) -> bool {
        self.difference().abs() <= self.tolerance
    }

    /// Ours less theirs.
    pub(crate) fn difference(&self) -> Ratio {
        self.actual.clone().unwrap_or_default() - self.expected.clone().unwrap_or_default()
    }

    fn cells(&self) -> Vec<Cell> {
        let difference = self.difference();
        row![
            &self.name,
            self.expected.as_ref().map(amount_cell),
            self.actual.as_ref().map(amount_cell),
            amount_cell(&difference),
            self.expected
                .as_ref()
                .map(|expected| Cell::percent(&difference, expected)),
            amount_cell(&self.tolerance),
            if self.agrees() { "agrees" } else { "differs" },
            &self.note,
        ]
    }
}

/// In cents, unless the amount has more places.
fn amount_cell(amount: &Ratio) -> Cell {
    if amount.nearest(Money::PLACES) == *amount {
        Cell::money(amount)
    } else {
        Cell::up_to(amount, PLACES)
    }
}
