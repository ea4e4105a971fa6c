//! Counts the bills and use of one batch.
//!
//! Sharing an amount among days is slow, so rows are first put in groups of one profile and period.
//! Their tiers come from the kernel. It does not tell the use within any other limits, or how the
//! tiers of one period differ by season, so such rows are also priced plainly.

use std::collections::BTreeMap;

use super::pieces::{PeriodCutter, Piece, UseMonths, share};
use super::sums::{
    BILLS_PLACES, BillKey, BillSums, BlockKey, BlockSums, Counts, MeasureSum, ProfileSums,
    ScheduleLine, TierMonth, UseKey, UseLine,
};
use crate::assembly::Billables;
use crate::bills::Alike;
use crate::error::Result;
use crate::rating::{BlockUse, Priced, Rates};
use crate::tables::columns::{Grouped, Numbering};
use crate::tariff::model::Schedule;
use crate::units::{Ratio, Unit, Volume};

const ONE_BILL: i128 = 10_i128.pow(BILLS_PLACES);

/// What the workers share.
pub(super) struct Counter<'a> {
    rates: &'a Rates,
    block_tops: &'a [i64],
    cutter: PeriodCutter,
    /// By schedule.
    needs: Vec<ScheduleNeeds>,
}

/// What a schedule's prices can depend on, which is slow to find.
struct ScheduleNeeds {
    reads_days: bool,
    has_seasonal_limits: bool,
    lines_with_own_limits: Vec<usize>,
}

/// Rows of one profile, period and bill date.
struct Group<'a> {
    billables: &'a Billables,
    rows: &'a [usize],
    schedule: usize,
    pieces: Vec<Piece>,
}

impl<'a> Counter<'a> {
    pub fn new(rates: &'a Rates, block_tops: &'a [i64]) -> Self {
        let needs = rates.tariff.schedules.iter().map(ScheduleNeeds::of);
        Self {
            rates,
            block_tops,
            cutter: PeriodCutter::new(&rates.tariff),
            needs: needs.collect(),
        }
    }

    /// `priced` is at the counter's rates, and `proven` at those of the proof.
    pub fn count(
        &self,
        billables: &Billables,
        rows: &[usize],
        priced: &Priced,
        proven: &Priced,
    ) -> Result<Counts> {
        let mut counts = Counts {
            blocks: self.count_blocks(billables, rows),
            ..Counts::default()
        };
        for rows in groups_of(billables, rows).iter() {
            let group = self.group(billables, rows);
            let tiers = self.use_by_tier(&group, priced);
            self.add_months(&mut counts, &group, &tiers);
            add_cents(&mut counts, &group, proven);

            let mut sums = self.count_bills(&group);
            self.add_use(&mut sums, &group, tiers)?;
            let profile = billables.attributes.profile(rows[0]);
            *counts.profiles.entry(profile.clone()).or_default() += sums;
        }
        Ok(counts)
    }

    fn schedule(&self, group: &Group) -> &Schedule {
        &self.rates.tariff.schedules[group.schedule]
    }

    fn group<'b>(&self, billables: &'b Billables, rows: &'b [usize]) -> Group<'b> {
        let schedule = billables.schedule(rows[0]);
        let pieces = self.cutter.pieces(
            &self.rates.tariff.schedules[schedule],
            billables.periods[rows[0]],
            billables.values.bill_date(rows[0]),
        );
        Group {
            billables,
            rows,
            schedule,
            pieces,
        }
    }

    fn count_blocks(&self, billables: &Billables, rows: &[usize]) -> BTreeMap<BlockKey, BlockSums> {
        let mut blocks = BTreeMap::<BlockKey, BlockSums>::new();
        for &row in rows {
            if let Some(ccf) = billables.usage.ccf().get(row) {
                let key = BlockKey {
                    schedule: billables.schedule(row),
                    block: self.block_tops.partition_point(|&top| top < ccf),
                };
                *blocks.entry(key).or_default() += BlockSums {
                    bills: 1,
                    ccf: ccf.into(),
                };
            }
        }
        blocks
    }

    /// Those that have any use.
    fn use_by_tier(&self, group: &Group, priced: &Priced) -> BTreeMap<UseLine, i128> {
        let mut tiers = BTreeMap::new();
        for (line, amounts) in priced.lines.iter().enumerate() {
            tiers.insert(UseLine::Tier(line), group.sum(amounts.ccf.values()));
        }
        let schedule = self.schedule(group);
        if schedule.has_tiers_of_use() || !schedule.has_tiers() {
            let uses = group.rows.iter();
            let uses = uses.filter_map(|&row| group.billables.usage.ccf().get(row));
            let untiered = uses.map(i128::from).sum::<i128>() - tiers.values().sum::<i128>();
            tiers.insert(UseLine::Untiered, untiered);
        }
        tiers.retain(|_, ccf| *ccf != 0);
        tiers
    }

    fn add_months(&self, counts: &mut Counts, group: &Group, tiers: &BTreeMap<UseLine, i128>) {
        let used = UseMonths::of(self.schedule(group), group.billables.periods[group.rows[0]]);
        for (&tier, &ccf) in tiers {
            for (&month, ccf) in used.months.iter().zip(share(ccf, &used.weights)) {
                let key = TierMonth {
                    schedule: group.schedule,
                    tier,
                    month,
                };
                *counts.monthly_ccf.entry(key).or_default() += ccf;
            }
        }
    }

    fn count_bills(&self, group: &Group) -> ProfileSums {
        let days = self.days_that_matter(group);
        let whole = self.measures(group);
        let all_bills = group.rows.len() as i128 * ONE_BILL;
        let mut sums = ProfileSums::default();
        for (piece, bills) in group.pieces.iter().zip(share(all_bills, &group.weights())) {
            let measures = whole.iter().map(|(&attribute, sum)| {
                let digits = sum.digits * bills / all_bills;
                let bills = sum.bills * bills / all_bills;
                (attribute, MeasureSum { digits, bills })
            });
            let key = BillKey {
                days,
                timing: piece.timing.clone(),
            };
            *sums.bills.entry(key).or_default() += BillSums {
                bills,
                measures: measures.collect(),
            };
        }
        sums
    }

    fn days_that_matter(&self, group: &Group) -> Option<i32> {
        let schedule = self.schedule(group);
        let cycle = schedule.cycle;
        let days = cycle.days(group.billables.periods[group.rows[0]]);
        let is_scaled = cycle.proration(days) != Ratio::ONE && schedule.has_scaled_amounts();
        let matters = is_scaled || self.needs[group.schedule].reads_days;
        (matters && days != cycle.frequency.days()).then_some(days)
    }

    /// A read that lacks one of the schedule's measured attributes has its default.
    fn measures(&self, group: &Group) -> BTreeMap<usize, MeasureSum> {
        let mut measures = BTreeMap::<usize, MeasureSum>::new();
        for &index in &self.schedule(group).attributes {
            let attribute = &self.rates.tariff.attributes[index];
            if !attribute.is_measured {
                continue;
            }
            let default = attribute.default_digits();
            let rows = group.rows.iter();
            let all = rows.filter_map(|&row| {
                let own = group.billables.attributes.measure(index, row);
                own.or(default)
            });
            let sum = measures.entry(index).or_default();
            for digits in all {
                sum.digits += i128::from(digits) * ONE_BILL;
                sum.bills += ONE_BILL;
            }
        }
        measures
    }

    fn add_use(
        &self,
        sums: &mut ProfileSums,
        group: &Group,
        mut tiers: BTreeMap<UseLine, i128>,
    ) -> Result<()> {
        let needs = &self.needs[group.schedule];
        let tiers_differ = needs.has_seasonal_limits && group.has_several_seasons();
        if tiers_differ {
            tiers.retain(|line, _| *line == UseLine::Untiered);
        }
        if tiers_differ || !needs.lines_with_own_limits.is_empty() {
            for (key, ccf) in self.price_plainly(group)? {
                let is_wanted = match key.line {
                    UseLine::Again(line) => needs.lines_with_own_limits.contains(&line),
                    _ => tiers_differ && !ccf.is_zero(),
                };
                if is_wanted {
                    *sums.ccf.entry(key).or_default() += ccf.to_scaled(Volume::PLACES).unwrap_or(0);
                }
            }
        }
        for (line, ccf) in tiers {
            for (piece, ccf) in group.pieces.iter().zip(share(ccf, &group.weights())) {
                let timing = piece.timing.clone();
                *sums.ccf.entry(UseKey { line, timing }).or_default() += ccf;
            }
        }
        Ok(())
    }

    /// The CCF in each block of each charge.
    fn price_plainly(&self, group: &Group) -> Result<BTreeMap<UseKey, Ratio>> {
        let all = group.billables.take_anonymous(group.rows);
        let alike = Alike::find(&all);
        let distinct = alike.as_ref().map_or(&all, |alike| &alike.distinct);
        let tariff = &self.rates.tariff;
        let ccf_a_day = tariff.unit.to(Unit::Ccf) * Ratio::new(1, all.periods[0].days());
        let mut sums = BTreeMap::<UseKey, Ratio>::new();
        for row in 0..distinct.len() {
            let reads = alike.as_ref().map_or(1, |alike| alike.counts[row]);
            for used in self.rates.block_uses(&distinct.get(tariff, row)?)? {
                let daily = &used.quantity * &ccf_a_day * Ratio::from(reads);
                for piece in &group.pieces {
                    let key = UseKey {
                        line: line_of(&used),
                        timing: piece.timing.clone(),
                    };
                    let days = piece.days.shared_days(used.days);
                    if days > 0 {
                        *sums.entry(key).or_default() += &daily * Ratio::from(days);
                    }
                }
            }
        }
        Ok(sums)
    }
}

fn line_of(used: &BlockUse) -> UseLine {
    if used.is_reported {
        return UseLine::Tier(used.line);
    }
    UseLine::Again(used.line)
}

impl ScheduleNeeds {
    fn of(schedule: &Schedule) -> Self {
        let own = schedule.charges_with_own_limits();
        Self {
            reads_days: schedule.reads_days(),
            has_seasonal_limits: schedule.has_seasonal_limits(),
            lines_with_own_limits: own.flat_map(|charge| charge.kind.lines()).collect(),
        }
    }
}

impl Group<'_> {
    fn weights(&self) -> Vec<i32> {
        self.pieces.iter().map(|it| it.days.days()).collect()
    }

    fn has_several_seasons(&self) -> bool {
        let mut pairs = self.pieces.windows(2);
        pairs.any(|pair| pair[0].timing.season != pair[1].timing.season)
    }

    /// Over its rows of a column, which is empty if it is all zeros.
    fn sum(&self, column: &[i64]) -> i128 {
        if column.is_empty() {
            return 0;
        }
        self.rows.iter().map(|&row| i128::from(column[row])).sum()
    }
}

fn groups_of(billables: &Billables, rows: &[usize]) -> Grouped<usize> {
    let numbering = Numbering::of(rows.iter().map(|&row| {
        let profile = billables.attributes.profile_numbers[row];
        let bill_date = billables.values.bill_date(row);
        (profile, billables.periods[row].key(), bill_date)
    }));
    numbering.grouped(rows.iter().copied())
}

fn add_cents(counts: &mut Counts, group: &Group, proven: &Priced) {
    for (line, amounts) in proven.lines.iter().enumerate() {
        let cents = group.sum(amounts.cents.values());
        if cents != 0 {
            let schedule = group.schedule;
            let key = ScheduleLine { schedule, line };
            *counts.cents.entry(key).or_default() += cents;
        }
    }
}
