//! Revenue by fiscal year under a scenario, from reads or from determinants.

use std::collections::BTreeMap;
use std::ops::{AddAssign, RangeInclusive};

use super::base_year::BaseYears;
use super::determinants::Determinants;
use super::frame::sum_by;
use super::replay::replay;
use super::scenario::Scenario;
use crate::error::{Result, error};
use crate::rating::Rates;
use crate::run::{Job, RejectWriter};
use crate::tables::{Cell, Sheet, row};
use crate::units::{FiscalYear, Money, Month, Ratio, Volume};

const ADJUSTMENT_LINE: &str = "revenue_adjustment";

/// What is projected.
#[derive(Clone, Copy)]
pub(crate) enum Basis<'a> {
    Reads(&'a Job, &'a BaseYears),
    Determinants(&'a Determinants),
}

/// One fiscal year of one scenario, to be priced.
pub(super) struct Case<'a> {
    pub scenario: &'a Scenario,
    pub year: i32,
    /// What each schedule's use is multiplied by, before any drought.
    pub demand: Vec<Ratio>,
}

#[derive(Clone, Default)]
pub(crate) struct Amounts {
    pub bills: Ratio,
    pub ccf: Ratio,
    pub dollars: Ratio,
}

impl Amounts {
    pub fn times(&self, factor: &Ratio) -> Self {
        Self {
            bills: &self.bills * factor,
            ccf: &self.ccf * factor,
            dollars: &self.dollars * factor,
        }
    }
}

impl AddAssign for Amounts {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            bills: &self.bills + other.bills,
            ccf: &self.ccf + other.ccf,
            dollars: &self.dollars + other.dollars,
        };
    }
}

/// By schedule, line and month. The line after the tariff's last is the revenue adjustment.
pub(crate) type Year = BTreeMap<(usize, usize, Month), Amounts>;

pub(crate) struct Projector<'a> {
    pub rates: &'a Rates,
    pub fiscal: FiscalYear,
    pub basis: Basis<'a>,
}

impl Projector<'_> {
    /// A [`Year`] for each of `years`. Reads that cannot be priced go to `rejects`.
    pub fn project(
        &self,
        scenario: &Scenario,
        years: &RangeInclusive<i32>,
        rejects: Option<&mut RejectWriter>,
    ) -> Result<Vec<Year>> {
        let schedules = 0..self.rates.tariff.schedules.len();
        // Changes compound from the base year, also through any years before the first that is shown.
        let first = match self.basis {
            Basis::Reads(_, base) => base.years.end() + 1,
            Basis::Determinants(_) => *years.start(),
        };
        let case = |year| Case {
            scenario,
            year,
            demand: schedules
                .clone()
                .map(|schedule| scenario.growth_and_demand(schedule, first, year)[1].clone())
                .collect(),
        };
        let mut cases: Vec<Case> = years.clone().map(case).collect();
        if schedules
            .clone()
            .any(|schedule| scenario.elasticity(schedule).is_some())
        {
            self.respond_to_prices(scenario, years, first, &mut cases)?;
        }
        let mut priced = match self.basis {
            Basis::Reads(job, base) => replay(job, base, &cases, rejects)?,
            Basis::Determinants(determinants) => cases
                .iter()
                .map(|case| determinants.price(self.rates, self.fiscal, case))
                .collect::<Result<_>>()?,
        };
        for (year, amounts) in years.clone().zip(&mut priced) {
            let growth: Vec<Ratio> = schedules
                .clone()
                .map(|schedule| scenario.growth_and_demand(schedule, first, year)[0].clone())
                .collect();
            let mut by_month = BTreeMap::<(usize, Month), Ratio>::new();
            for (&(schedule, _, month), amounts) in amounts.iter_mut() {
                *amounts = amounts.times(&growth[schedule]);
                *by_month.entry((schedule, month)).or_default() += &amounts.dollars;
            }
            for ((schedule, month), revenue) in by_month {
                let dollars = revenue * scenario.adjustment(schedule, month);
                amounts.insert(
                    (schedule, self.rates.tariff.lines.len(), month),
                    Amounts {
                        dollars,
                        ..Amounts::default()
                    },
                );
            }
        }
        Ok(priced)
    }

    /// Use changes by the elasticity times the change in what the class would pay for the same use.
    fn respond_to_prices(
        &self,
        scenario: &Scenario,
        years: &RangeInclusive<i32>,
        first: i32,
        cases: &mut [Case],
    ) -> Result<()> {
        let eve = self.fiscal.months(first)[0].first_day() - 1;
        let existing = scenario
            .rates_on(self.rates, first - 1)
            .unwrap_or(eve.max(self.rates.tariff.effective.first().copied().unwrap_or(eve)));
        let (before, after) = (
            self.project(&Scenario::at_rates_of(existing), years, None)?,
            self.project(&scenario.prices_only(), years, None)?,
        );
        for ((case, before), after) in cases.iter_mut().zip(before).zip(after) {
            for (schedule, demand) in case.demand.iter_mut().enumerate() {
                let revenue = |year: &Year| {
                    year.iter()
                        .filter(|(key, _)| key.0 == schedule)
                        .map(|(_, amounts)| &amounts.dollars)
                        .sum::<Ratio>()
                };
                if let Some((elasticity, ratio)) = scenario
                    .elasticity(schedule)
                    .zip(revenue(&after).over(&revenue(&before)))
                {
                    *demand = (&*demand * (Ratio::ONE + elasticity * (ratio - Ratio::ONE)))
                        .max(Ratio::ZERO)
                        .nearest(12);
                }
            }
        }
        Ok(())
    }
}

/// The projected years of all scenarios, rounded once so that every table of them adds up alike.
#[derive(Default)]
pub(crate) struct Projection {
    /// Scenario, fiscal year, schedule, line and month; then ten-thousandths of bills and of CCF, and cents.
    rows: Vec<([String; 5], [i128; 3])>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Key {
    Scenario,
    FiscalYear,
    Schedule,
    Line,
    Month,
}

impl Projection {
    /// Months are rounded as running totals, so that a line's year is its exact amount rounded once.
    pub fn add(&mut self, rates: &Rates, scenario: &str, year: i32, amounts: &Year) -> Result<()> {
        let (mut current, mut running, mut rounded) = (None, Amounts::default(), [0; 3]);
        for (&(schedule, line, month), amounts) in amounts {
            if current.replace((schedule, line)) != Some((schedule, line)) {
                (running, rounded) = (Amounts::default(), [0; 3]);
            }
            running += amounts.clone();
            let digits = |number: &Ratio, places| {
                number
                    .to_scaled(places)
                    .ok_or_else(|| error!("an amount of fiscal year {year} is too large"))
            };
            let so_far = [
                digits(&running.bills, Volume::PLACES)?,
                digits(&running.ccf, Volume::PLACES)?,
                digits(&running.dollars, Money::PLACES)?,
            ];
            let values = std::array::from_fn(|at| so_far[at] - rounded[at]);
            rounded = so_far;
            if values != [0; 3] {
                let line = rates
                    .tariff
                    .lines
                    .get(line)
                    .map_or(ADJUSTMENT_LINE, |line| &line.name);
                let keys = [
                    scenario,
                    &year.to_string(),
                    &rates.tariff.schedules[schedule].name,
                    line,
                    &month.to_string(),
                ]
                .map(str::to_owned);
                self.rows.push((keys, values));
            }
        }
        Ok(())
    }

    pub fn sums(&self, by: &[Key]) -> Result<Vec<(Vec<String>, [i128; 3])>> {
        sum_by(self.rows.iter().map(|(keys, values)| {
            (
                by.iter().map(|&key| keys[key as usize].clone()).collect(),
                *values,
            )
        }))
    }

    /// `projection.csv` and `projection_monthly.csv`.
    pub fn sheets(&self) -> Result<[Sheet; 2]> {
        let cells = |(keys, [bills, ccf, cents]): (Vec<String>, [i128; 3])| {
            let measures = row![
                Cell::up_to(&Volume::units(bills), 4),
                Cell::ccf(&Volume::units(ccf)),
                Cell::cents(cents),
                &keys[0]
            ];
            keys[1..].iter().map(Cell::from).chain(measures).collect()
        };
        let yearly = self.sums(&[Key::Scenario, Key::FiscalYear, Key::Schedule, Key::Line])?;
        let mut monthly = self.sums(&[
            Key::Scenario,
            Key::FiscalYear,
            Key::Month,
            Key::Schedule,
            Key::Line,
        ])?;
        monthly
            .chunk_by_mut(|a, b| a.0[..2] == b.0[..2])
            .for_each(|year| year.sort_by(|a, b| a.0[2].cmp(&b.0[2])));
        Ok([
            Sheet::new(
                "projection",
                [
                    "fiscal_year",
                    "schedule",
                    "line",
                    "bills",
                    "ccf",
                    "amount",
                    "scenario",
                ],
                yearly.into_iter().map(cells),
            ),
            Sheet::new(
                "projection_monthly",
                [
                    "fiscal_year",
                    "month",
                    "schedule",
                    "line",
                    "bills",
                    "ccf",
                    "amount",
                    "scenario",
                ],
                monthly.into_iter().map(cells),
            ),
        ])
    }
}
