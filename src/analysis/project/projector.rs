//! Prices the fiscal years of one scenario.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::amounts::{Amounts, AmountsKey, RevenueItem, YearAmounts};
use super::determinants::Determinants;
use super::replay::{FACTOR_PLACES, replay};
use super::scenario::{Scenario, ScenarioYear};
use crate::analysis::base_year::BaseYears;
use crate::error::Result;
use crate::rating::Rates;
use crate::run::{Job, RejectWriter};
use crate::units::{Day, FiscalYear, Ratio};

/// What is projected.
#[derive(Clone, Copy)]
pub(crate) enum Basis<'a> {
    Reads(&'a Job, &'a BaseYears),
    Determinants(&'a Determinants),
}

pub(crate) struct Projector<'a> {
    pub rates: &'a Rates,
    pub fiscal: FiscalYear,
    pub basis: Basis<'a>,
}

impl Projector<'_> {
    /// The amounts of each of `years`. Reads that cannot be priced go to `rejects`.
    pub fn project(
        &self,
        scenario: &Scenario,
        years: &RangeInclusive<i32>,
        rejects: &mut RejectWriter,
    ) -> Result<Vec<YearAmounts>> {
        let first_change = self.first_year_of_change(years);
        let mut cases = Vec::new();
        for year in years.clone() {
            let demand = self
                .schedules()
                .map(|it| scenario.demand(it, first_change..=year));
            cases.push(ScenarioYear {
                scenario,
                year,
                demand: demand.collect(),
            });
        }
        if self
            .schedules()
            .any(|schedule| scenario.elasticity(schedule).is_some())
        {
            self.respond_to_prices(scenario, years, &mut cases)?;
        }
        let mut priced = self.price(&cases, rejects)?;
        for (year, amounts) in years.clone().zip(&mut priced) {
            let growth = self
                .schedules()
                .map(|it| scenario.growth(it, first_change..=year));
            grow(amounts, &growth.collect::<Vec<_>>());
            add_revenue_adjustments(amounts, scenario);
        }
        Ok(priced)
    }

    fn schedules(&self) -> Range<usize> {
        0..self.rates.tariff.schedules.len()
    }

    /// Changes compound from the base year on, also through any years before the first one shown.
    fn first_year_of_change(&self, years: &RangeInclusive<i32>) -> i32 {
        match self.basis {
            Basis::Reads(_, base) => base.years.end() + 1,
            Basis::Determinants(_) => *years.start(),
        }
    }

    fn price(
        &self,
        cases: &[ScenarioYear],
        rejects: &mut RejectWriter,
    ) -> Result<Vec<YearAmounts>> {
        match self.basis {
            Basis::Reads(job, base) => replay(job, base, cases, rejects),
            Basis::Determinants(determinants) => cases
                .iter()
                .map(|case| determinants.price(self.rates, self.fiscal, case))
                .collect(),
        }
    }

    /// Use changes by the elasticity times the change in what the class would pay for the same use.
    fn respond_to_prices(
        &self,
        scenario: &Scenario,
        years: &RangeInclusive<i32>,
        cases: &mut [ScenarioYear],
    ) -> Result<()> {
        let existing = Scenario::at_rates_of(self.day_of_existing_rates(scenario, years));
        let before = self.project(&existing, years, &mut RejectWriter::counting_only())?;
        let after = self.project(
            &scenario.prices_only(),
            years,
            &mut RejectWriter::counting_only(),
        )?;
        for (position, case) in cases.iter_mut().enumerate() {
            for (schedule, demand) in case.demand.iter_mut().enumerate() {
                let paid_before = revenue_of(&before[position], schedule);
                let paid_after = revenue_of(&after[position], schedule);
                if let Some(elasticity) = scenario.elasticity(schedule)
                    && let Some(price_ratio) = paid_after.over(&paid_before)
                {
                    let response = Ratio::ONE + elasticity * (price_ratio - Ratio::ONE);
                    *demand = (&*demand * response)
                        .max(Ratio::ZERO)
                        .nearest(FACTOR_PLACES);
                }
            }
        }
        Ok(())
    }

    /// The day whose rates the customers are used to: the last before the changes begin.
    fn day_of_existing_rates(&self, scenario: &Scenario, years: &RangeInclusive<i32>) -> Day {
        let year_before = self.first_year_of_change(years) - 1;
        if let Some(day) = scenario.rates_on(self.rates, year_before) {
            return day;
        }
        let [.., last_month] = self.fiscal.months(year_before);
        let first_rates = self
            .rates
            .tariff
            .effective
            .first()
            .copied()
            .unwrap_or(Day::FIRST);
        last_month.last_day().max(first_rates)
    }
}

fn revenue_of(year: &YearAmounts, schedule: usize) -> Ratio {
    let of_schedule = year.iter().filter(|(key, _)| key.schedule == schedule);
    of_schedule.map(|(_, amounts)| &amounts.dollars).sum()
}

/// New accounts are like the old ones, so growth multiplies all of a schedule's amounts.
fn grow(year: &mut YearAmounts, growth_by_schedule: &[Ratio]) {
    for (key, amounts) in year {
        *amounts = amounts.times(&growth_by_schedule[key.schedule]);
    }
}

fn add_revenue_adjustments(year: &mut YearAmounts, scenario: &Scenario) {
    let mut revenues = BTreeMap::<AmountsKey, Ratio>::new();
    for (key, amounts) in &*year {
        let key = AmountsKey {
            item: RevenueItem::Adjustment,
            ..*key
        };
        *revenues.entry(key).or_default() += &amounts.dollars;
    }
    for (key, revenue) in revenues {
        let dollars = revenue * scenario.adjustment(key.schedule, key.month);
        year.insert(key, Amounts::of_dollars(dollars));
    }
}
