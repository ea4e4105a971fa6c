//! Schedules and charges, as checked at load.

use std::sync::Arc;

use super::formula::{Expr, Facts};
use crate::rejection::{Reason, Rejection};
use crate::units::{Day, Period, Ratio};

/// A column of the bill.
#[derive(Debug)]
pub(crate) struct Line {
    pub name: String,
    /// Whether the outputs report its CCF.
    pub is_tier: bool,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    pub name: String,
    pub title: Option<String>,
    pub cycle: Cycle,
    pub refusals: Vec<Refusal>,
    pub charges: Vec<Charge>,
    pub adjustments: Vec<Adjustment>,
    /// The attributes and postings that any of its formulas can reach.
    pub attributes: Vec<usize>,
    pub postings: Vec<usize>,
}

impl Schedule {
    /// Fails if the tariff turns the read away.
    pub fn refuse(&self, facts: &Facts) -> Result<(), Rejection> {
        for refusal in &self.refusals {
            if refusal.scope.applies(facts)? {
                return Err(Reason::RefusedByTariff.because(&refusal.because));
            }
        }
        Ok(())
    }
}

/// How a schedule's periods are measured.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    pub frequency: Frequency,
    pub splits_by_days: bool,
    pub prorates: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frequency {
    pub days: i32,
    pub shortest: i32,
    pub longest: i32,
}

impl Frequency {
    pub const NAMED: [(&str, Self); 4] = [
        (
            "monthly",
            Self {
                days: 30,
                shortest: 26,
                longest: 34,
            },
        ),
        (
            "bimonthly",
            Self {
                days: 60,
                shortest: 52,
                longest: 68,
            },
        ),
        (
            "quarterly",
            Self {
                days: 90,
                shortest: 78,
                longest: 102,
            },
        ),
        (
            "annual",
            Self {
                days: 365,
                shortest: 350,
                longest: 380,
            },
        ),
    ];

    pub fn is_regular(self, days: i32) -> bool {
        (self.shortest..=self.longest).contains(&days)
    }
}

impl Cycle {
    /// The days that a period is charged for. A month stands for one regular period, however long that is.
    pub fn days(self, period: Period) -> i32 {
        if period.has_own_days() || self.frequency.is_regular(period.days()) {
            period.days()
        } else {
            self.frequency.days
        }
    }

    pub fn proration(self, days: i32) -> Ratio {
        if self.prorates && !self.frequency.is_regular(days) {
            Ratio::new(days, self.frequency.days)
        } else {
            Ratio::ONE
        }
    }
}

/// When something applies.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub from: Day,
    pub until: Day,
    pub when: Option<Formula>,
}

impl Scope {
    pub fn covers(&self, day: Day) -> bool {
        (self.from..=self.until).contains(&day)
    }

    pub fn applies(&self, facts: &Facts) -> Result<bool, Rejection> {
        Ok(self.covers(facts.rates_day)
            && self
                .when
                .as_ref()
                .map_or(Ok(true), |when| when.expr.holds(facts))?)
    }
}

/// A compiled formula with the words that it was written in.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub expr: Expr,
    pub text: String,
}

impl Formula {
    pub fn value(&self, facts: &Facts) -> Result<Ratio, Rejection> {
        self.expr.value(facts)
    }
}

#[derive(Debug)]
pub(crate) struct Refusal {
    pub scope: Scope,
    pub because: String,
}

#[derive(Debug)]
pub(crate) struct Charge {
    pub scope: Scope,
    pub label: Option<String>,
    pub kind: ChargeKind,
}

#[derive(Debug)]
pub(crate) enum ChargeKind {
    Flat {
        line: usize,
        per: Per,
        price: Formula,
        quantity: Option<Formula>,
    },
    /// Tiers, or one price on all use or on the use above a limit.
    Blocks { blocks: Vec<Block>, are_tiers: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Per {
    Period,
    Bill,
    Day,
}

impl Per {
    /// How many of these a read has.
    pub fn count(self, facts: &Facts) -> Ratio {
        match self {
            Self::Period => facts.proration.clone(),
            Self::Bill => Ratio::ONE,
            Self::Day => facts.days.into(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Block {
    pub line: usize,
    pub label: Option<String>,
    /// `None` for the use below an `above` limit, which is not charged.
    pub price: Option<Formula>,
    /// `None` for the last block, which holds the rest.
    pub bound: Option<Bound>,
}

#[derive(Debug)]
pub(crate) struct Bound {
    pub size: Formula,
    /// Whether `size` is the block's width, or the use at which it ends.
    pub is_width: bool,
}

/// A line that is worked out from the rounded lines before it.
#[derive(Debug)]
pub(crate) struct Adjustment {
    pub scope: Scope,
    pub label: Option<String>,
    pub line: usize,
    pub kind: AdjustmentKind,
    pub value: Formula,
    pub of: Arc<[usize]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AdjustmentKind {
    Percent,
    Minimum,
    Cap,
}

/// Every adjustment is `dollars + rate × base`, with its sign limited by its kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub dollars: Ratio,
    pub rate: Ratio,
}

impl AdjustmentKind {
    pub fn terms(self, value: Ratio, facts: &Facts) -> Terms {
        match self {
            Self::Percent => Terms {
                dollars: Ratio::ZERO,
                rate: value.percent(),
            },
            Self::Minimum | Self::Cap => Terms {
                dollars: value * &facts.proration,
                rate: -&Ratio::ONE,
            },
        }
    }

    /// A minimum only adds, and a cap only takes away.
    pub fn limit<T: Ord + Default>(self, amount: T) -> T {
        match self {
            Self::Percent => amount,
            Self::Minimum => amount.max(T::default()),
            Self::Cap => amount.min(T::default()),
        }
    }
}
