//! Prices batches: each kind of read and period is resolved to a plan once, and each read is a few multiplications.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::Rates;
use super::card::Card;
use super::plan::Plan;
use super::program::multiply;
use crate::error::Result;
use crate::reads::{Profile, Reads};
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::ABSENT;
use crate::tariff::Tariff;
use crate::tariff::model::Schedule;
use crate::units::{Money, Period, divide_rounding};

/// A cache that reaches this size starts again, so reads that are all different are slower but no larger.
const MAX_CACHED: usize = 100_000;

/// The bills of a batch, row for row with its reads. A row that is not billed is all zeros.
pub(crate) struct Priced {
    /// By the tariff's lines; empty for a line that no read of the batch has.
    pub cents: Vec<Vec<i64>>,
    /// Likewise, for tiers.
    pub ccf: Vec<Vec<i64>>,
    pub totals: Vec<i64>,
    /// The positions of the reads that cannot be billed, in order.
    pub rejected: Vec<(usize, Rejection)>,
    /// How many reads the kernel left to the plain pricing.
    #[cfg(test)]
    pub priced_plainly: usize,
}

impl Priced {
    /// A column grows a stretch at a time, so that its zeros are still in the cache when they are written over.
    #[inline]
    fn set(column: &mut Vec<i64>, rows: usize, row: usize, value: i64) {
        #[cold]
        fn grow(column: &mut Vec<i64>, rows: usize, row: usize) {
            column.reserve_exact(rows - column.len());
            column.resize(rows.min(row + 512), 0);
        }
        if row >= column.len() {
            grow(column, rows, row);
        }
        column[row] = value;
    }

    fn clear(&mut self, row: usize) {
        self.cents
            .iter_mut()
            .chain(&mut self.ccf)
            .filter_map(|column| column.get_mut(row))
            .for_each(|cell| *cell = 0);
    }
}

/// One worker's caches.
pub(crate) struct Pricer<'a> {
    rates: &'a Rates,
    room: usize,
    profiles: HashMap<Profile, u32>,
    /// By profile, epoch and days.
    cards: HashMap<(u32, usize, i32), Option<Arc<Card>>>,
    /// By profile and period.
    plans: HashMap<(u32, u64), Option<Box<Plan>>>,
    /// By line: its amount and its use so far. All zero between reads.
    sums: Vec<(i128, i64)>,
}

impl<'a> Pricer<'a> {
    pub fn new(rates: &'a Rates) -> Self {
        Self::one_of(rates, 1)
    }

    /// One of several that a worker keeps, which share its room for caches.
    pub fn one_of(rates: &'a Rates, count: usize) -> Self {
        let (profiles, cards, plans) = Default::default();
        let room = (MAX_CACHED / count).max(MAX_CACHED / 25);
        Self {
            rates,
            room,
            profiles,
            cards,
            plans,
            sums: vec![(0, 0); rates.tariff.lines.len()],
        }
    }

    pub fn price(&mut self, reads: &Reads) -> Result<Priced> {
        self.price_where(reads, |_| true)
    }

    /// Rows that are not wanted are neither billed nor rejected.
    pub fn price_where(
        &mut self,
        reads: &Reads,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<Priced> {
        let (rates, lines) = (self.rates, vec![Vec::new(); self.sums.len()]);
        if self.profiles.len() > self.room {
            *self = Self {
                room: self.room,
                ..Self::new(rates)
            };
        }
        let profiles: Vec<Profile> = reads
            .profiles
            .iter()
            .map(|profile| with_known_measures(&rates.tariff, profile, reads))
            .collect();
        let number = |profile: &Profile| {
            let next = self.profiles.len() as u32;
            *self.profiles.entry(profile.clone()).or_insert(next)
        };
        let numbers: Vec<u32> = profiles.iter().map(number).collect();
        let mut priced = Priced {
            cents: lines.clone(),
            ccf: lines,
            totals: vec![0; reads.len()],
            rejected: Vec::new(),
            #[cfg(test)]
            priced_plainly: 0,
        };
        for row in (0..reads.len()).filter(|&row| is_wanted(row)) {
            if let Some(rejection) = &reads.rejections[row] {
                priced.rejected.push((row, rejection.clone()));
                continue;
            }
            let (kind, period) = (reads.kinds[row] as usize, reads.periods[row]);
            let key = (numbers[kind], period.key());
            let plan = match self.plans.get(&key) {
                Some(plan) => plan,
                None => {
                    let plan = self.plan(numbers[kind], &profiles[kind], period);
                    self.plans.entry(key).or_insert(plan)
                }
            };
            let schedule = &rates.tariff.schedules[reads.profiles[kind].schedule];
            let total = plan.as_ref().and_then(|plan| {
                plan.price(
                    schedule,
                    rates.tariff.rounding_line,
                    reads,
                    row,
                    &mut self.sums,
                    &mut priced,
                )
            });
            match total {
                Some(total) => priced.totals[row] = total.cents(),
                None => self.price_plainly(reads, row, &mut priced)?,
            }
        }
        priced
            .cents
            .iter_mut()
            .chain(&mut priced.ccf)
            .filter(|column| !column.is_empty())
            .for_each(|column| column.resize(reads.len(), 0));
        Ok(priced)
    }

    #[cold]
    fn plan(&mut self, number: u32, profile: &Profile, period: Period) -> Option<Box<Plan>> {
        if self.plans.len() >= self.room {
            self.plans.clear();
        }
        if self.cards.len() >= self.room / 4 {
            self.cards.clear();
        }
        let schedule = &self.rates.tariff.schedules[profile.schedule];
        let days = schedule.cycle.days(period);
        let mut cards = SmallVec::<[_; 4]>::new();
        for part in self.rates.parts(schedule, period).ok()? {
            let resolve = || {
                Card::resolve(
                    schedule,
                    &self
                        .rates
                        .facts(schedule, &profile.attributes, days, part.priced_as),
                )
                .map(Arc::new)
            };
            cards.push((
                self.cards
                    .entry((number, part.epoch, days))
                    .or_insert_with(resolve)
                    .clone()?,
                part.days.days(),
            ));
        }
        Plan::new(schedule, &cards).map(Box::new)
    }

    #[cold]
    fn price_plainly(&mut self, reads: &Reads, row: usize, priced: &mut Priced) -> Result<()> {
        self.sums.fill((0, 0));
        priced.clear(row);
        match self.rates.price(&reads.typed(&self.rates.tariff, row)) {
            Ok(bill) => {
                #[cfg(test)]
                (priced.priced_plainly += 1);
                for line in &bill.lines {
                    Priced::set(
                        &mut priced.cents[line.index],
                        reads.len(),
                        row,
                        line.amount.cents(),
                    );
                    line.ccf.inspect(|ccf| {
                        Priced::set(&mut priced.ccf[line.index], reads.len(), row, ccf.0)
                    });
                }
                priced.totals[row] = bill.total.cents();
            }
            Err(rejection) => match &reads.no_use_column {
                Some(error) if rejection.reason() == Reason::MissingUse => {
                    return Err(error.clone());
                }
                _ => priced.rejected.push((row, rejection)),
            },
        }
        Ok(())
    }
}

/// A measured attribute that no read of the batch gives is its default throughout, and so needs no program.
fn with_known_measures(tariff: &Tariff, profile: &Profile, reads: &Reads) -> Profile {
    let mut profile = profile.clone();
    for &index in tariff.schedules[profile.schedule]
        .attributes
        .iter()
        .filter(|&&index| tariff.attributes[index].is_measured && reads.measures[index].is_empty())
    {
        profile.attributes[index].clone_from(&tariff.attributes[index].default);
    }
    profile
}

impl Plan {
    /// Writes a read's lines and returns its total, or gives up on anything missing or too large.
    #[inline]
    fn price(
        &self,
        schedule: &Schedule,
        rounding_line: Option<usize>,
        reads: &Reads,
        row: usize,
        sums: &mut [(i128, i64)],
        priced: &mut Priced,
    ) -> Option<Money> {
        self.add_up(reads, row, sums)?;
        let rows = reads.len();
        let (mut total, mut exact_total, mut use_so_far, mut ccf_so_far) = (0, 0_i128, 0_i64, 0);
        for line in &self.lines {
            let index = usize::from(line.line);
            let (sum, tier_use) = std::mem::take(&mut sums[index]);
            let exact = sum.checked_add(line.constant.into())?;
            let cents = Money::from_cents(divide_rounding(exact, self.divisor))?.cents();
            Priced::set(&mut priced.cents[index], rows, row, cents);
            (total, exact_total) = (total + i128::from(cents), exact_total.checked_add(exact)?);
            if line.reports_use {
                use_so_far = use_so_far.checked_add(tier_use)?;
                let ccf = self.ccf(use_so_far, reads, row)?;
                Priced::set(
                    &mut priced.ccf[index],
                    rows,
                    row,
                    ccf - std::mem::replace(&mut ccf_so_far, ccf),
                );
            }
        }
        let before_adjustments = total;
        for planned in &self.adjustments {
            let adjustment = &schedule.adjustments[planned.index];
            let base = adjustment
                .of
                .iter()
                .filter_map(|&line| priced.cents[line].get(row))
                .map(|&cents| i128::from(cents))
                .sum();
            let exact =
                multiply(base, planned.rate.into())?.checked_add(planned.constant.into())?;
            let cents = Money::from_cents(
                planned
                    .kind
                    .limit(divide_rounding(exact, planned.divisor.into())),
            )?
            .cents();
            Priced::set(&mut priced.cents[adjustment.line], rows, row, cents);
            total += i128::from(cents);
        }
        if let Some(line) = rounding_line {
            let rounded_once = divide_rounding(
                exact_total.checked_add(multiply(total - before_adjustments, self.divisor)?)?,
                self.divisor,
            );
            Priced::set(
                &mut priced.cents[line],
                rows,
                row,
                Money::from_cents(rounded_once - total)?.cents(),
            );
            total = rounded_once;
        }
        Money::from_cents(total)
    }

    #[inline]
    fn add_up(&self, reads: &Reads, row: usize, sums: &mut [(i128, i64)]) -> Option<()> {
        if !self.blocks.is_empty() {
            let usage = Some(reads.usage[row])
                .filter(|&usage| usage != ABSENT)?
                .checked_mul(self.usage_factor)?;
            let mut filled = 0;
            for block in &self.blocks {
                filled = if block.is_first { 0 } else { filled };
                let size = match &block.program {
                    Some(program) => multiply(program.run(reads, row)?, block.size.into())?
                        .clamp(0, i64::MAX.into()) as i64,
                    None => block.size,
                };
                let quantity = (if block.is_width { size } else { size - filled })
                    .min(usage - filled)
                    .max(0);
                filled += quantity;
                let (sum, tier_use) = &mut sums[usize::from(block.line)];
                *sum = sum.checked_add(i128::from(quantity) * i128::from(block.price))?;
                *tier_use = tier_use.checked_add(quantity.checked_mul(block.weight.into())?)?;
            }
        }
        for varying in &self.varying {
            let (sum, _) = &mut sums[varying.line];
            *sum = sum.checked_add(multiply(varying.program.run(reads, row)?, varying.factor)?)?;
        }
        Some(())
    }

    /// A sum of tiers' quantities as ten-thousandths of a CCF.
    #[inline]
    fn ccf(&self, quantity: i64, reads: &Reads, row: usize) -> Option<i64> {
        Some(match &reads.converted_ccf {
            None if self.volume_divisor == 1 => quantity,
            None => divide_rounding(quantity.into(), self.volume_divisor) as i64,
            Some(ccf) => divide_rounding(
                i128::from(quantity) * i128::from(ccf[row]),
                multiply(self.volume_divisor, reads.usage[row].max(1).into())?,
            ) as i64,
        })
    }
}
