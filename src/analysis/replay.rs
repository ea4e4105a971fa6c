//! Bills a base year's reads again for each projected year.
//!
//! The reads keep their own dates and the rates are moved back to meet them. So seasons, weather and leap days are
//! those of the base year, and a year at existing rates equals that year's bills to the cent.

use std::collections::BTreeMap;

use super::base_year::BaseYears;
use super::projection::{Amounts, Case, Year};
use crate::error::Result;
use crate::rating::{Priced, Pricer, Rates};
use crate::reads::{Distinct, Reads};
use crate::run::{
    Job, RejectLayout, RejectWriter, Revenue, Slice, bill_columns, bill_layout, outcomes,
};
use crate::tables::Layout;
use crate::tables::columns::ABSENT;
use crate::units::{Money, Month, Period, Ratio, Volume, divide_rounding};

/// Factors on use are applied as whole numbers of this many parts.
const FACTOR_PLACES: u32 = 12;
const FACTOR_SCALE: i128 = 10_i128.pow(FACTOR_PLACES);

/// One base year replayed as one case.
struct Run {
    case: usize,
    base_year: i32,
    rates: Rates,
    demand: Vec<i128>,
    /// Each drought's days in the base year's calendar, and for each schedule the cutback of each of the tariff's lines.
    droughts: Vec<(Period, Vec<Vec<i128>>)>,
}

pub(super) fn replay(
    job: &Job,
    base: &BaseYears,
    cases: &[Case],
    mut rejects: Option<&mut RejectWriter>,
) -> Result<Vec<Year>> {
    let tariff = &job.rates.tariff;
    let pairs = base
        .years
        .clone()
        .flat_map(|base_year| (0..cases.len()).map(move |case| (base_year, case)));
    let runs = pairs
        .map(|(base_year, case)| Run::new(job, base_year, case, &cases[case]))
        .collect::<Result<Vec<_>>>()?;
    let (layout, reject_layout) = (
        Layout::new(bill_layout(tariff)),
        RejectLayout::new(&job.source),
    );

    let work = |pricers: &mut Vec<Pricer>, slice: Slice| {
        let (mut revenues, mut rejected) = (Vec::new(), BTreeMap::new());
        for (runs, pricers) in runs
            .chunks(cases.len())
            .zip(pricers.chunks_mut(cases.len()))
        {
            let rows = base.rows_in(runs[0].base_year, &slice.reads);
            let reads = slice.reads.only(&rows);
            let each_alone = |reads| Distinct {
                reads,
                index: (0..rows.len() as u32).collect(),
                counts: vec![1; rows.len()],
            };
            let Distinct {
                reads,
                index,
                counts,
            } = reads.distinct().unwrap_or_else(|| each_alone(reads));
            for (run, pricer) in runs.iter().zip(pricers) {
                let changed = run.change_use(&reads, pricer)?;
                let reads = changed.as_ref().unwrap_or(&reads);
                let priced = pricer.price(reads)?;
                let (outcomes, counts) = outcomes(&priced, &counts);
                for (&row, &read) in rows
                    .iter()
                    .zip(&index)
                    .filter(|_| counts.len() < outcomes.len())
                {
                    if let Err(rejection) = &outcomes[read as usize] {
                        rejected.entry(row).or_insert_with(|| {
                            slice.reads.rejections[row]
                                .as_ref()
                                .unwrap_or(rejection)
                                .clone()
                        });
                    }
                }
                revenues.push(Revenue::counted(
                    &layout,
                    &bill_columns(tariff, reads, priced, None).0,
                    1,
                    Some(&counts),
                ));
            }
        }
        Ok((
            revenues,
            reject_layout.encode(&slice, &Vec::from_iter(rejected))?,
        ))
    };
    let mut totals = vec![Revenue::default(); runs.len()];
    let pricers = || {
        runs.iter()
            .map(|run| Pricer::one_of(&run.rates, runs.len()))
            .collect()
    };
    job.workers
        .each_slice(&job.source, pricers, work, |(revenues, rejected)| {
            totals
                .iter_mut()
                .zip(revenues)
                .for_each(|(total, revenue)| total.add(revenue));
            rejects
                .as_mut()
                .map_or(Ok(()), |rejects| rejects.append(rejected))
        })?;

    let (mut years, share) = (vec![Year::new(); cases.len()], Ratio::new(1, base.count()));
    for (run, revenue) in runs.iter().zip(totals) {
        for (month, schedule, line, sums) in revenue.lines() {
            let month = Month(
                month.unwrap_or(base.fiscal.months(run.base_year)[0]).0
                    + 12 * (cases[run.case].year - run.base_year),
            );
            let schedule = tariff
                .schedule_names()
                .position(|name| name == schedule)
                .expect("bills name the tariff's schedules");
            let line = tariff
                .lines
                .iter()
                .position(|known| known.name == line)
                .expect("bills name the tariff's lines");
            let amounts = Amounts {
                bills: sums.bills.into(),
                ccf: Volume::units(sums.ccf),
                dollars: Money::dollars(sums.cents),
            };
            *years[run.case].entry((schedule, line, month)).or_default() += amounts.times(&share);
        }
    }
    Ok(years)
}

impl Run {
    fn new(job: &Job, base_year: i32, index: usize, case: &Case) -> Result<Self> {
        let (tariff, ahead) = (&job.rates.tariff, case.year - base_year);
        let parts = |factor: &Ratio| {
            factor
                .to_scaled(FACTOR_PLACES)
                .unwrap_or(i128::MAX)
                .min(1_000 * FACTOR_SCALE)
        };
        let drought = |drought: &super::scenario::Drought| {
            let by_line = |schedule| {
                (0..tariff.lines.len())
                    .map(|line| parts(&drought.cutback(schedule, Some(line))))
                    .collect()
            };
            let days = Period::between(
                drought.days.start.years_later(-ahead),
                (drought.days.end + 1).years_later(-ahead) - 1,
            );
            (days, (0..tariff.schedules.len()).map(by_line).collect())
        };
        Ok(Self {
            case: index,
            base_year,
            rates: case.scenario.rates(&job.rates, case.year, ahead)?,
            demand: case.demand.iter().map(parts).collect(),
            droughts: case.scenario.droughts.iter().map(drought).collect(),
        })
    }

    /// The reads with the case's change in demand and its cutbacks, if it has any.
    fn change_use(&self, reads: &Reads, pricer: &mut Pricer) -> Result<Option<Reads>> {
        let cuts_back = |(days, cutbacks): &(Period, Vec<Vec<i128>>)| {
            cutbacks.iter().flatten().any(|&share| share != 0)
                && reads.periods.iter().any(|period| period.overlaps(*days))
        };
        let (has_cutbacks, has_demand) = (
            self.droughts.iter().any(cuts_back),
            self.demand.iter().any(|&factor| factor != FACTOR_SCALE),
        );
        if !has_cutbacks && !has_demand {
            return Ok(None);
        }
        let mut changed = reads.clone();
        scale_use(&mut changed, |row| {
            (self.demand[reads.profile(row).schedule], FACTOR_SCALE)
        });
        if has_cutbacks {
            let (normal, ccf) = (pricer.price(&changed)?, changed.usage_ccf().to_vec());
            scale_use(&mut changed, |row| {
                (
                    i128::from(ccf[row] - self.cut(reads, &normal, row)).max(0),
                    ccf[row].max(1).into(),
                )
            });
        }
        Ok(Some(changed))
    }

    /// The CCF that a read gives up: each tier's cutback of the use that would have fallen in it, for the days of drought.
    fn cut(&self, reads: &Reads, normal: &Priced, row: usize) -> i64 {
        let (period, schedule) = (reads.periods[row], reads.profile(row).schedule);
        let in_drought = |(days, cutbacks): &(Period, Vec<Vec<i128>>)| {
            let tiers = self.rates.tariff.tier_lines().filter_map(|line| {
                Some(i128::from(*normal.ccf[line].get(row)?) * cutbacks[schedule][line])
            });
            tiers.sum::<i128>() * i128::from(period.shared_days(*days))
        };
        divide_rounding(
            self.droughts.iter().map(in_drought).sum(),
            FACTOR_SCALE * i128::from(period.days().max(1)),
        ) as i64
    }
}

/// Multiplies each read's use by a numerator over a denominator.
fn scale_use(reads: &mut Reads, factor: impl Fn(usize) -> (i128, i128)) {
    for cells in [&mut reads.usage]
        .into_iter()
        .chain(&mut reads.converted_ccf)
    {
        for (row, cell) in cells
            .iter_mut()
            .enumerate()
            .filter(|(_, cell)| **cell != ABSENT)
        {
            let (numerator, denominator) = factor(row);
            *cell = divide_rounding(i128::from(*cell) * numerator, denominator) as i64;
        }
    }
}
