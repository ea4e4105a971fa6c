//! Runs one plan on many billables, a step at a time: each step is a short loop over a column.
//!
//! Every step gives `None` if a number of any of the billables is missing or too large. They are
//! then tried in a wider [`Word`], and then by halves, until the few at fault are found.

use super::adjustments::{adjust, round_once};
use super::integers::multiply;
use super::own_numbers::{BatchNumbers, OwnNumbers};
use super::plan::{Plan, PlannedBlock};
use super::priced::{Priced, PricedSpan};
use super::word::{Word, update, update_with};
use crate::tables::vectorised;
use crate::tariff::Tariff;
use crate::units::divide_rounding;

/// The pricing of one batch. Its columns have a cell for each billable that is being priced.
pub(super) struct Kernel<'a, W> {
    batch: &'a BatchNumbers,
    /// The tariff's line that makes the others add up to a total that is rounded once, if any.
    rounding_line: Option<usize>,
    /// By the tariff's lines, before rounding. It is empty for a line that the plan lacks.
    amounts: Vec<Vec<W>>,
    /// By the tariff's lines. It is empty for one that is no reported tier.
    tier_uses: Vec<Vec<i64>>,
    ladder: Ladder,
    /// In cents.
    totals: Vec<W>,
    /// The use of the tiers so far, in the plan's scale, and as it was rounded to CCF.
    use_so_far: Vec<i64>,
    ccf_so_far: Vec<i64>,
}

/// The quantity that a ladder's blocks share, and how it falls among them.
#[derive(Default)]
struct Ladder {
    wholes: Vec<i64>,
    /// What all the blocks so far hold.
    filled: Vec<i64>,
    /// What the latest block holds.
    latest: Vec<i64>,
}

impl Ladder {
    /// Empties the blocks, once `wholes` have been set.
    fn begin(&mut self) {
        refill(&mut self.filled, self.wholes.len(), 0);
        self.latest.resize(self.wholes.len(), 0);
    }

    #[inline]
    fn fill_next(&mut self, size_at: impl Fn(usize) -> i64, is_width: bool) {
        let cells = self.latest.iter_mut().zip(&mut self.filled);
        let cells = cells.zip(&self.wholes).enumerate();
        vectorised(
            #[inline(always)]
            move || {
                for (position, ((latest, filled), &whole)) in cells {
                    let size = size_at(position);
                    let room = if is_width { size } else { size - *filled };
                    *latest = room.min(whole - *filled).max(0);
                    *filled += *latest;
                }
            },
        );
    }
}

impl<'a, W: Word> Kernel<'a, W> {
    pub fn new(tariff: &Tariff, batch: &'a BatchNumbers) -> Self {
        Self {
            batch,
            rounding_line: tariff.rounding_line,
            amounts: vec![Vec::new(); tariff.lines.len()],
            tier_uses: vec![Vec::new(); tariff.lines.len()],
            ladder: Ladder::default(),
            totals: Vec::new(),
            use_so_far: Vec::new(),
            ccf_so_far: Vec::new(),
        }
    }

    /// Adds the bills of `rows` to the end of `priced`: all of them, or none.
    pub fn price(&mut self, plan: &Plan, rows: &[u32], priced: &mut Priced) -> Option<()> {
        let mut numbers = OwnNumbers::of(self.batch, rows);
        let mut span = priced.next_span(rows.len());
        let outcome = self.write_bills(plan, &mut numbers, &mut span);
        if outcome.is_none() {
            span.discard();
        }
        outcome
    }

    fn write_bills(
        &mut self,
        plan: &Plan,
        numbers: &mut OwnNumbers<W>,
        span: &mut PricedSpan,
    ) -> Option<()> {
        self.begin_lines(plan, numbers.len());
        for block in &plan.blocks {
            self.fill_block(plan, block, numbers)?;
            self.charge_block(block, numbers)?;
        }
        for charge in &plan.varying_charges {
            let amounts = charge.amount.run(numbers)?;
            update_with(&mut self.amounts[charge.line], amounts, W::plus)?;
        }
        self.write_charges(plan, span)?;
        self.write_tier_uses(plan, numbers, span)?;
        let totals = &mut self.totals;
        match self.rounding_line {
            Some(line) => round_once(plan, line, &mut self.amounts, totals, numbers, span)?,
            None => adjust(plan, totals, numbers, span)?,
        }
        update_with(span.totals(), totals.iter(), |_, total| total.to_cents())
    }

    fn begin_lines(&mut self, plan: &Plan, count: usize) {
        self.amounts.iter_mut().for_each(Vec::clear);
        self.tier_uses.iter_mut().for_each(Vec::clear);
        for planned in &plan.lines {
            let line = usize::from(planned.line);
            self.amounts[line].resize(count, planned.constant.into());
        }
        refill(&mut self.totals, count, W::zero());
    }

    fn fill_block(
        &mut self,
        plan: &Plan,
        block: &PlannedBlock,
        numbers: &mut OwnNumbers<W>,
    ) -> Option<()> {
        let ladder = &mut self.ladder;
        let own = block.own.as_deref();
        if block.is_first {
            ladder.wholes.resize(numbers.len(), 0);
            if let Some(quantity) = own.and_then(|own| own.quantity.as_ref()) {
                let at_least_zero = |_, whole: W| whole.max(W::zero()).narrow();
                update_with(&mut ladder.wholes, quantity.run(numbers)?, at_least_zero)?;
            } else {
                let scaled = |_, units: Option<i64>| units?.times(plan.usage_factor);
                update_with(&mut ladder.wholes, numbers.uses(), scaled)?;
            }
            ladder.begin();
        }
        let Some(program) = own.and_then(|own| own.size.as_ref()) else {
            let size = block.size;
            ladder.fill_next(move |_| size, block.is_width);
            return Some(());
        };
        let mut sizes = program.run(numbers)?;
        update(&mut sizes, |size| size.times(block.size.into()))?;
        // No use is negative or as large as the limit, so a size beyond it holds no more.
        let size_at = |at: usize| sizes[at].max(W::zero()).narrow().unwrap_or(i64::MAX);
        ladder.fill_next(size_at, block.is_width);
        Some(())
    }

    /// Adds the block that was last filled to its line.
    fn charge_block(&mut self, block: &PlannedBlock, numbers: &mut OwnNumbers<W>) -> Option<()> {
        let line = usize::from(block.line);
        let quantities = &self.ladder.latest;
        let weight = i64::from(block.weight);
        let tier_uses = &mut self.tier_uses[line];
        if weight == 1 && tier_uses.is_empty() {
            tier_uses.clone_from(quantities);
        } else if weight > 0 {
            tier_uses.resize(quantities.len(), 0);
            update_with(tier_uses, quantities, move |sum, quantity| {
                sum.plus(quantity.times(weight)?)
            })?;
        }

        let price = W::from(block.price);
        let amounts = &mut self.amounts[line];
        let Some(program) = block.own.as_ref().and_then(|own| own.price.as_ref()) else {
            return update_with(amounts, quantities, move |sum, &quantity| {
                sum.plus(price.times(quantity.into())?)
            });
        };
        let factors = program.run(numbers)?;
        let terms = quantities.iter().zip(factors);
        update_with(amounts, terms, |sum, (&quantity, factor)| {
            sum.plus(price.times(factor)?.times(quantity.into())?)
        })
    }

    /// Rounds each line, and adds it to the totals.
    fn write_charges(&mut self, plan: &Plan, span: &mut PricedSpan) -> Option<()> {
        let divisor = plan.cents_divisor;
        for planned in &plan.lines {
            let line = usize::from(planned.line);
            let cents = span.cents(line);
            let amounts = &self.amounts[line];
            if planned.is_constant {
                cents.fill(amounts[0].over(&divisor)?.to_cents()?);
            } else {
                update_with(cents, amounts, move |_, exact| {
                    exact.over(&divisor)?.to_cents()
                })?;
            }
            update_with(&mut self.totals, &*cents, |total, &cents| {
                total.plus(cents.into())
            })?;
        }
        Some(())
    }

    fn write_tier_uses(
        &mut self,
        plan: &Plan,
        numbers: &OwnNumbers<W>,
        span: &mut PricedSpan,
    ) -> Option<()> {
        let tiers = plan.lines.iter().filter(|planned| planned.reports_use);
        let tiers = tiers.map(|planned| usize::from(planned.line));
        let divisor = plan.volume_divisor;
        let is_in_ccf = self.batch.usage.converted_ccf.is_none();
        if is_in_ccf && divisor.value == 1 {
            for line in tiers {
                span.ccf(line).copy_from_slice(&self.tier_uses[line]);
            }
            return Some(());
        }

        // Rounding the running totals makes the tiers add up to the use.
        refill(&mut self.use_so_far, numbers.len(), 0);
        refill(&mut self.ccf_so_far, numbers.len(), 0);
        for line in tiers {
            update_with(&mut self.use_so_far, &self.tier_uses[line], |sum, &more| {
                sum.plus(more)
            })?;
            let cells = span.ccf(line);
            if !is_in_ccf {
                let uses = self.use_so_far.iter().zip(numbers.rows());
                update_with(cells, uses, |_, (&sum, row)| self.in_ccf(plan, sum, row))?;
            } else {
                update_with(cells, &self.use_so_far, |_, &sum| {
                    W::from(sum).over(&divisor)?.narrow()
                })?;
            }
            for (cell, earlier) in cells.iter_mut().zip(&mut self.ccf_so_far) {
                *cell -= *earlier;
                *earlier += *cell;
            }
        }
        Some(())
    }

    /// A sum of tiers' quantities as ten-thousandths of a CCF, where the tariff has another unit.
    fn in_ccf(&self, plan: &Plan, tier_use: i64, row: usize) -> Option<i64> {
        let usage = &self.batch.usage;
        let volume_divisor = plan.volume_divisor.value;
        if let Some(factor) = &plan.ccf_in_unit {
            let (numerator, denominator) = factor.parts()?;
            let dividend = multiply(tier_use.into(), numerator)?;
            return divide_rounding(dividend, multiply(volume_divisor, denominator)?).narrow();
        }
        // The tiers take their share of the use in CCF, which was rounded once for the billable.
        let dividend = i128::from(tier_use) * i128::from(usage.ccf().get(row)?);
        let divisor = multiply(volume_divisor, usage.units.get(row)?.max(1).into())?;
        divide_rounding(dividend, divisor).narrow()
    }
}

fn refill<T: Copy>(column: &mut Vec<T>, count: usize, value: T) {
    column.clear();
    column.resize(count, value);
}
