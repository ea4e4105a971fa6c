//! A schedule's prices for one kind of read between two changes, with every table and posting looked up.

use super::program::Quantity;
use crate::tariff::formula::{Facts, Operator};
use crate::tariff::model::{ChargeKind, Formula, Schedule};
use crate::units::Ratio;

#[derive(Default)]
pub(super) struct Card {
    /// Dollars by line.
    pub amounts: Vec<(usize, Quantity)>,
    pub ladders: Vec<Ladder>,
    /// By the schedule's adjustments: the dollars and the rate of each that applies.
    pub adjustments: Vec<Option<crate::tariff::model::Terms>>,
}

/// Blocks that the use fills in turn.
pub(super) struct Ladder {
    pub shape: Shape,
    pub prices: Vec<Ratio>,
}

/// Ladders of one shape hold the same quantities, so their prices can be averaged.
#[derive(PartialEq)]
pub(super) struct Shape {
    pub rungs: Vec<Rung>,
    pub reports_use: bool,
}

#[derive(PartialEq)]
pub(super) struct Rung {
    pub line: usize,
    /// `None` for the last.
    pub size: Option<Quantity>,
    pub is_width: bool,
}

impl Card {
    /// `None` if the reads are rejected, or if only the plain pricing can tell.
    pub fn resolve(schedule: &Schedule, facts: &Facts) -> Option<Self> {
        let quantity = |formula: &Formula| Quantity::of(&formula.expr, facts);
        let known = |formula: &Formula| {
            quantity(formula)
                .filter(|it| it.program.is_none())
                .map(|it| it.factor)
        };
        let applies = |scope: &crate::tariff::model::Scope| match &scope.when {
            _ if !scope.covers(facts.rates_day) => Some(false),
            Some(when) => Some(!known(when)?.is_zero()),
            None => Some(true),
        };
        for refusal in &schedule.refusals {
            if applies(&refusal.scope)? {
                return None;
            }
        }
        let mut card = Self::default();
        for charge in &schedule.charges {
            if !applies(&charge.scope)? {
                continue;
            }
            match &charge.kind {
                ChargeKind::Flat {
                    line,
                    per,
                    price,
                    quantity: times,
                } => {
                    let times = times
                        .as_ref()
                        .map_or(Some(Quantity::known(Ratio::ONE)), quantity)?;
                    card.amounts.push((
                        *line,
                        quantity(price)?
                            .combine(Operator::Multiply, times)?
                            .times(&per.count(facts)),
                    ));
                }
                ChargeKind::Blocks { blocks, are_tiers } => {
                    let reports_use =
                        *are_tiers && !card.ladders.iter().any(|ladder| ladder.shape.reports_use);
                    let mut ladder = Ladder {
                        shape: Shape {
                            rungs: Vec::new(),
                            reports_use,
                        },
                        prices: Vec::new(),
                    };
                    for block in blocks {
                        let (size, is_width) = match &block.bound {
                            Some(bound) => (
                                Some(quantity(&bound.size)?.times(&facts.proration)),
                                bound.is_width,
                            ),
                            None => (None, true),
                        };
                        ladder.shape.rungs.push(Rung {
                            line: block.line,
                            size,
                            is_width,
                        });
                        ladder
                            .prices
                            .push(block.price.as_ref().map_or(Some(Ratio::ZERO), known)?);
                    }
                    card.ladders.push(ladder);
                }
            }
        }
        for adjustment in &schedule.adjustments {
            let terms = if applies(&adjustment.scope)? {
                Some(adjustment.kind.terms(known(&adjustment.value)?, facts))
            } else {
                None
            };
            card.adjustments.push(terms);
        }
        Some(card)
    }
}
