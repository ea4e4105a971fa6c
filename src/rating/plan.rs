//! A price plan: the cards of a period's parts, weighted by days and put over common denominators.

use std::sync::Arc;

use smallvec::SmallVec;

use super::card::{Card, Shape};
use super::program::{Program, common_denominator, whole};
use crate::tariff::model::{AdjustmentKind, Schedule};
use crate::units::{Ratio, Volume};

/// Everything needed to price the reads of one profile and period with integers alone.
pub(super) struct Plan {
    /// Brings the use to the scale of the blocks' sizes.
    pub usage_factor: i64,
    /// Turns a line's sum into cents.
    pub divisor: i128,
    /// Turns a tier's sum of quantities into ten-thousandths of the tariff's unit.
    pub volume_divisor: i128,
    pub blocks: Box<[Block]>,
    /// In the tariff's order.
    pub lines: Box<[PlanLine]>,
    pub varying: Box<[Varying]>,
    pub adjustments: Box<[PlanAdjustment]>,
}

pub(super) struct Block {
    pub line: u16,
    /// The first block of a ladder starts again from the whole use.
    pub is_first: bool,
    pub is_width: bool,
    /// The days that its quantity counts for in the reported use, over those in `volume_divisor`.
    pub weight: u32,
    pub price: i64,
    /// Times the program's result, if there is one.
    pub size: i64,
    pub program: Option<Arc<Program>>,
}

pub(super) struct PlanLine {
    pub line: u16,
    pub reports_use: bool,
    pub constant: i64,
}

pub(super) struct Varying {
    pub line: usize,
    pub factor: i128,
    pub program: Arc<Program>,
}

/// `(constant + rate × base) / divisor` cents.
pub(super) struct PlanAdjustment {
    /// Among the schedule's.
    pub index: usize,
    pub kind: AdjustmentKind,
    pub constant: i64,
    pub rate: i64,
    pub divisor: i64,
}

/// Ladders of one shape, with the days they hold for and their prices times those days.
struct Merged<'a> {
    shape: &'a Shape,
    days: i32,
    prices: SmallVec<[Ratio; 4]>,
}

impl Plan {
    /// `None` if its numbers do not fit.
    pub fn new(schedule: &Schedule, parts: &[(Arc<Card>, i32)]) -> Option<Self> {
        let all_days: i32 = parts.iter().map(|(_, days)| days).sum();
        let ladders = merge_ladders(parts);
        let amounts = || {
            parts.iter().flat_map(|(card, days)| {
                card.amounts
                    .iter()
                    .map(move |(line, amount)| (*line, amount, *days))
            })
        };

        let step = Volume::units(1);
        let sizes = ladders
            .iter()
            .flat_map(|ladder| &ladder.shape.rungs)
            .flat_map(|rung| &rung.size);
        let volume_scale = common_denominator(sizes.map(|size| &size.factor).chain([&step]))?;
        let usage_factor: i64 = whole(&step, volume_scale)?;

        // A line's sum is in dollars times `all_days` times `scale`, a multiple of 100.
        let price_scale = common_denominator(ladders.iter().flat_map(|ladder| &ladder.prices))?;
        let of_blocks = Ratio::new(1, price_scale.checked_mul(volume_scale)?);
        let scale = common_denominator(
            [&of_blocks]
                .into_iter()
                .chain(amounts().map(|(_, amount, _)| &amount.factor)),
        )?;

        let is_split = ladders
            .iter()
            .any(|ladder| ladder.shape.reports_use && ladder.days != all_days);
        let (mut blocks, mut lines, mut varying) = (Vec::new(), Vec::new(), Vec::new());
        for ladder in &ladders {
            let weight = if ladder.shape.reports_use {
                if is_split {
                    ladder.days.cast_unsigned()
                } else {
                    1
                }
            } else {
                0
            };
            for (position, (rung, price)) in
                ladder.shape.rungs.iter().zip(&ladder.prices).enumerate()
            {
                let (size, program) = match &rung.size {
                    Some(size) if size.program.is_some() => {
                        (whole(&size.factor, volume_scale)?, size.program.clone())
                    }
                    Some(size) => (
                        whole::<i128>(&size.factor, volume_scale)?.clamp(0, i64::MAX.into()) as i64,
                        None,
                    ),
                    None => (i64::MAX, None),
                };
                let (line, price) = (rung.line as u16, whole(price, scale / volume_scale)?);
                blocks.push(Block {
                    line,
                    is_first: position == 0,
                    is_width: rung.is_width,
                    weight,
                    price,
                    size,
                    program,
                });
                if price != 0 || weight != 0 {
                    line_of(&mut lines, rung.line).reports_use |= weight != 0;
                }
            }
        }
        for (line, amount, days) in amounts() {
            let (factor, constant) = (
                whole::<i128>(&amount.factor, scale)?.checked_mul(days.into())?,
                &mut line_of(&mut lines, line).constant,
            );
            match &amount.program {
                Some(program) => varying.push(Varying {
                    line,
                    factor,
                    program: Arc::clone(program),
                }),
                None => *constant = constant.checked_add(factor.try_into().ok()?)?,
            }
        }
        lines.sort_unstable_by_key(|line| line.line);
        Some(Self {
            usage_factor,
            divisor: (scale / 100).checked_mul(all_days.into())?,
            volume_divisor: i128::from(usage_factor)
                * i128::from(if is_split { all_days } else { 1 }),
            blocks: blocks.into(),
            lines: lines.into(),
            varying: varying.into(),
            adjustments: adjustments(schedule, parts, all_days)?,
        })
    }
}

fn line_of(lines: &mut Vec<PlanLine>, line: usize) -> &mut PlanLine {
    let position = lines
        .iter()
        .position(|known| usize::from(known.line) == line)
        .unwrap_or_else(|| {
            lines.push(PlanLine {
                line: line as u16,
                reports_use: false,
                constant: 0,
            });
            lines.len() - 1
        });
    &mut lines[position]
}

fn merge_ladders(parts: &[(Arc<Card>, i32)]) -> SmallVec<[Merged<'_>; 4]> {
    let mut merged = SmallVec::<[Merged; 4]>::new();
    for (card, days) in parts {
        for ladder in &card.ladders {
            let prices = ladder.prices.iter().map(|price| price * Ratio::from(*days));
            match merged.iter_mut().find(|known| *known.shape == ladder.shape) {
                Some(known) => {
                    known.days += days;
                    known
                        .prices
                        .iter_mut()
                        .zip(prices)
                        .for_each(|(sum, price)| *sum += price);
                }
                None => merged.push(Merged {
                    shape: &ladder.shape,
                    days: *days,
                    prices: prices.collect(),
                }),
            }
        }
    }
    merged
}

fn adjustments(
    schedule: &Schedule,
    parts: &[(Arc<Card>, i32)],
    all_days: i32,
) -> Option<Box<[PlanAdjustment]>> {
    let mut planned = Vec::new();
    for (index, adjustment) in schedule.adjustments.iter().enumerate() {
        let terms = || {
            parts.iter().filter_map(|(card, days)| {
                Some((
                    card.adjustments[index].as_ref()?,
                    Ratio::new(*days, all_days),
                ))
            })
        };
        if terms().next().is_some() {
            let cents = terms()
                .map(|(terms, share)| &terms.dollars * share)
                .sum::<Ratio>()
                * Ratio::from(100);
            let rate: Ratio = terms().map(|(terms, share)| &terms.rate * share).sum();
            let divisor = common_denominator([&cents, &rate])?;
            let (constant, rate) = (whole(&cents, divisor)?, whole(&rate, divisor)?);
            planned.push(PlanAdjustment {
                index,
                kind: adjustment.kind,
                constant,
                rate,
                divisor: divisor.try_into().ok()?,
            });
        }
    }
    Some(planned.into())
}
