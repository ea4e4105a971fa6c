//! A price plan: the cards of a period's parts, weighted by days and put over common denominators.

use std::sync::Arc;

use smallvec::SmallVec;

use super::card::{Card, FlatCharge, LadderShape, Rung};
use super::integers::{clamp_size, common_denominator, numerator_over};
use super::program::{Multiple, Program};
use super::quantity::Quantity;
use super::word::Divisor;
use crate::tariff::Tariff;
use crate::tariff::formula::Operator;
use crate::tariff::model::{AdjustmentKind, Schedule};
use crate::units::{Ratio, Unit, Volume};

const CENTS_IN_DOLLAR: i128 = 100;

/// Everything needed to price the billables of one profile and period with integers alone.
///
/// A run may keep a hundred thousand, so its fields are narrow.
pub(super) struct Plan {
    /// Brings the use to the scale of the blocks' sizes.
    pub usage_factor: i64,
    /// Turns a line's sum into cents.
    pub cents_divisor: Divisor,
    /// Turns a tier's sum of quantities into ten-thousandths of the tariff's unit.
    pub volume_divisor: Divisor,
    /// Where the reported tiers hold something other than the use: the CCF in the tariff's unit.
    pub ccf_in_unit: Option<Box<Ratio>>,
    pub blocks: SmallVec<[PlannedBlock; 4]>,
    /// In the tariff's order.
    pub lines: SmallVec<[PlannedLine; 6]>,
    pub varying_charges: Box<[VaryingCharge]>,
    pub adjustments: Box<[PlannedAdjustment]>,
}

pub(super) struct PlannedBlock {
    pub line: u16,
    /// The first block of a ladder starts again from the whole use.
    pub is_first: bool,
    pub is_width: bool,
    /// What its quantity is multiplied by in the reported use: 0 if it is not reported, its days
    /// if the tiers change within the period, and otherwise 1.
    pub weight: u32,
    pub price: i64,
    pub size: i64,
    pub own: Option<Box<OwnBlock>>,
}

/// What a block takes from each billable's own numbers.
pub(super) struct OwnBlock {
    /// For a first block: what fills its ladder in place of the use, at the scale of the sizes.
    pub quantity: Option<Multiple>,
    /// What the block's size is multiplied by.
    pub size: Option<Arc<Program>>,
    /// What the block's price is multiplied by.
    pub price: Option<Arc<Program>>,
}

pub(super) struct PlannedLine {
    pub line: u16,
    pub reports_use: bool,
    /// Whether it has nothing but `constant`.
    pub is_constant: bool,
    /// The part of the line's sum that is the same for every billable.
    pub constant: i64,
}

/// A flat charge that depends on the billable's own numbers.
pub(super) struct VaryingCharge {
    pub line: usize,
    pub amount: Multiple,
}

/// An adjustment of `(constant + rate × base) / divisor` cents.
pub(super) struct PlannedAdjustment {
    pub line: usize,
    /// The lines whose sum is its base.
    pub of: Arc<[usize]>,
    pub kind: AdjustmentKind,
    pub constant: Multiple,
    pub rate: Multiple,
    pub divisor: Divisor,
}

/// The card of one part of a period.
pub(super) struct CardForDays {
    pub card: Arc<Card>,
    pub days: i32,
}

/// The ladders of one shape in all the parts.
struct MergedLadder<'a> {
    shape: &'a LadderShape,
    days: i32,
    /// For each rung, the sum over the parts of its price times their days.
    prices: SmallVec<[Ratio; 4]>,
}

/// The common denominators that make every size and every amount of a plan whole.
#[derive(Clone, Copy)]
struct Scales {
    /// A quantity is counted in this many parts of the tariff's unit.
    volume: i128,
    /// A line's sum is dollars times the period's days times this. It is a multiple of `volume`.
    dollars: i128,
}

impl Plan {
    /// `None` if its numbers do not fit.
    pub fn new(tariff: &Tariff, schedule: &Schedule, parts: &[CardForDays]) -> Option<Self> {
        let all_days: i32 = parts.iter().map(|part| part.days).sum();
        let ladders = merge_ladders(parts);
        let scales = Scales::of(&ladders, parts)?;
        let tiers_change = ladders
            .iter()
            .any(|ladder| ladder.shape.reports_use && ladder.days != all_days);

        let mut charges = Charges {
            scales,
            blocks: SmallVec::new(),
            lines: SmallVec::new(),
            varying: Vec::new(),
        };
        for ladder in &ladders {
            let weight = if tiers_change {
                ladder.days.cast_unsigned()
            } else {
                1
            };
            charges.add_ladder(ladder, if ladder.shape.reports_use { weight } else { 0 })?;
        }
        for part in parts {
            for charge in &part.card.flat_charges {
                charges.add_flat(charge, part.days)?;
            }
        }
        charges.lines.sort_unstable_by_key(|line| line.line);

        let usage_factor: i64 = numerator_over(&Volume::units(1), scales.volume)?;
        let all_weights = if tiers_change { all_days } else { 1 };
        let reports_quantity = ladders
            .iter()
            .any(|it| it.shape.reports_use && it.shape.quantity.is_some());
        let cents_divisor = (scales.dollars / CENTS_IN_DOLLAR).checked_mul(all_days.into())?;
        Some(Self {
            usage_factor,
            cents_divisor: Divisor::new(cents_divisor),
            volume_divisor: Divisor::new(i128::from(usage_factor) * i128::from(all_weights)),
            ccf_in_unit: reports_quantity.then(|| Box::new(tariff.unit.to(Unit::Ccf))),
            blocks: charges.blocks,
            lines: charges.lines,
            varying_charges: charges.varying.into(),
            adjustments: plan_adjustments(schedule, parts, all_days)?.into(),
        })
    }
}

fn merge_ladders(parts: &[CardForDays]) -> SmallVec<[MergedLadder<'_>; 4]> {
    let mut merged = SmallVec::<[MergedLadder; 4]>::new();
    for part in parts {
        for ladder in &part.card.ladders {
            let prices = ladder
                .prices
                .iter()
                .map(|price| price * Ratio::from(part.days));
            match merged.iter_mut().find(|known| *known.shape == ladder.shape) {
                Some(known) => {
                    known.days += part.days;
                    for (sum, price) in known.prices.iter_mut().zip(prices) {
                        *sum += price;
                    }
                }
                None => merged.push(MergedLadder {
                    shape: &ladder.shape,
                    days: part.days,
                    prices: prices.collect(),
                }),
            }
        }
    }
    merged
}

impl Scales {
    fn of(ladders: &[MergedLadder], parts: &[CardForDays]) -> Option<Self> {
        let smallest_use = Volume::units(1);
        let rungs = ladders.iter().flat_map(|ladder| &ladder.shape.rungs);
        let quantities = ladders.iter().flat_map(|ladder| &ladder.shape.quantity);
        let sizes = rungs
            .flat_map(|rung| &rung.size)
            .chain(quantities)
            .map(|size| &size.factor);
        let volume = common_denominator(sizes.chain([&smallest_use]))?;

        let price_scale = common_denominator(ladders.iter().flat_map(|ladder| &ladder.prices))?;
        let smallest_block_amount = Ratio::new(1, price_scale.checked_mul(volume)?);
        let flat_charges = parts.iter().flat_map(|part| &part.card.flat_charges);
        let flat_amounts = flat_charges.map(|charge| &charge.dollars.factor);
        let dollars = common_denominator([&smallest_block_amount].into_iter().chain(flat_amounts))?;
        Some(Self { volume, dollars })
    }
}

/// The charges of a plan while it is being made.
struct Charges {
    scales: Scales,
    blocks: SmallVec<[PlannedBlock; 4]>,
    lines: SmallVec<[PlannedLine; 6]>,
    varying: Vec<VaryingCharge>,
}

impl Charges {
    fn add_ladder(&mut self, ladder: &MergedLadder, weight: u32) -> Option<()> {
        let mut quantity = None;
        if let Some(own) = &ladder.shape.quantity {
            quantity = Some(own.in_parts(self.scales.volume)?);
        }
        for (position, rung) in ladder.shape.rungs.iter().enumerate() {
            let price_scale = self.scales.dollars / self.scales.volume;
            let price = numerator_over(&ladder.prices[position], price_scale)?;
            let own = OwnBlock {
                quantity: quantity.take(),
                size: rung.size.as_ref().and_then(|size| size.program.clone()),
                price: rung.own_price.clone(),
            };
            let has_own = own.quantity.is_some() || own.size.is_some() || own.price.is_some();
            self.blocks.push(PlannedBlock {
                line: rung.line as u16,
                is_first: position == 0,
                is_width: rung.is_width,
                weight,
                price,
                size: self.size_of(rung)?,
                own: has_own.then(|| Box::new(own)),
            });
            // A free block that is not reported, such as the use below a limit, makes no line.
            if price != 0 || weight != 0 {
                let line = self.line(rung.line);
                line.reports_use |= weight != 0;
                line.is_constant = false;
            }
        }
        Some(())
    }

    fn size_of(&self, rung: &Rung) -> Option<i64> {
        let Some(size) = &rung.size else {
            return Some(i64::MAX);
        };
        let scaled: i128 = numerator_over(&size.factor, self.scales.volume)?;
        match size.program {
            Some(_) => scaled.try_into().ok(),
            None => Some(clamp_size(scaled)),
        }
    }

    fn add_flat(&mut self, charge: &FlatCharge, days: i32) -> Option<()> {
        let mut amount = charge.dollars.in_parts(self.scales.dollars)?;
        amount.factor = amount.factor.checked_mul(days.into())?;
        let line = self.line(charge.line);
        if amount.program.is_none() {
            line.constant = line.constant.checked_add(amount.factor.try_into().ok()?)?;
        } else {
            line.is_constant = false;
            let line = charge.line;
            self.varying.push(VaryingCharge { line, amount });
        }
        Some(())
    }

    /// The plan's entry for a line of the tariff, which is made if there is none.
    fn line(&mut self, line: usize) -> &mut PlannedLine {
        let line = line as u16;
        let position = self
            .lines
            .iter()
            .position(|known| known.line == line)
            .unwrap_or_else(|| {
                self.lines.push(PlannedLine {
                    line,
                    reports_use: false,
                    is_constant: true,
                    constant: 0,
                });
                self.lines.len() - 1
            });
        &mut self.lines[position]
    }
}

fn plan_adjustments(
    schedule: &Schedule,
    parts: &[CardForDays],
    all_days: i32,
) -> Option<Vec<PlannedAdjustment>> {
    let mut planned = Vec::new();
    for (index, adjustment) in schedule.adjustments.iter().enumerate() {
        if parts
            .iter()
            .all(|part| part.card.adjustments[index].is_none())
        {
            continue;
        }
        let mut dollars = Quantity::known(Ratio::ZERO);
        let mut rate = Quantity::known(Ratio::ZERO);
        for part in parts {
            if let Some(terms) = &part.card.adjustments[index] {
                let share = Ratio::new(part.days, all_days);
                dollars = dollars.combine(Operator::Add, terms.dollars.clone().times(&share))?;
                rate = rate.combine(Operator::Add, terms.rate.clone().times(&share))?;
            }
        }
        let cents = dollars.times(&Ratio::from(CENTS_IN_DOLLAR));
        let divisor = common_denominator([&cents.factor, &rate.factor])?;
        planned.push(PlannedAdjustment {
            line: adjustment.line,
            of: Arc::clone(&adjustment.of),
            kind: adjustment.kind,
            constant: cents.in_parts(divisor)?,
            rate: rate.in_parts(divisor)?,
            divisor: Divisor::new(divisor),
        });
    }
    Some(planned)
}
