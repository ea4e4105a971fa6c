//! What the study's counts or reads bring in: at the existing rates, and at the designed ones.

use std::collections::BTreeSet;

use super::arguments::alternatives;
use super::coordinates::Coordinates;
use super::figures::Figures;
use super::memo::Memorable;
use super::rows::chosen_rows;
use crate::error::{Context, Error, ErrorKind, Place, Result, Setting, error, message};
use crate::study::definition::{CountRule, ExistingRates};
use crate::study::revenue::{CountedYear, YearRevenue};
use crate::tariff::Tariff;
use crate::units::Ratio;

impl Memorable for YearRevenue {
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Ratio> {
        self.by_schedule.iter_mut().flatten()
    }
}

/// A year's revenue at the existing rates. `schedules` and `lines` narrow it, as in `a|b`.
pub(crate) fn billed(
    figures: &dyn Figures,
    schedules: Option<&str>,
    lines: Option<&str>,
    year: usize,
    place: &Place,
) -> Result<Ratio> {
    let Some(existing) = &figures.study().existing else {
        return Err(error!("billed needs the study's [existing] rates").at(place));
    };
    let at = Coordinates::of_year(year);
    let revenue = figures.memo().remember("billed", at, place, || {
        existing_revenue(figures, existing, at, place)
    })?;

    let tariff = &existing.tariff;
    let schedules = choose(schedules, tariff.schedules.len(), |name| {
        tariff.schedule_named(name).at(place)
    })?;
    let lines = choose(lines, tariff.lines.len(), |name| {
        tariff.find_line(name).at(place)
    })?;
    let mut dollars = Ratio::ZERO;
    for schedule in schedules {
        for &line in &lines {
            dollars += &revenue.by_schedule[schedule][line];
        }
    }
    Ok(dollars)
}

/// The indexes of some names, each once, or all `count` indexes where no names are given.
fn choose(
    names: Option<&str>,
    count: usize,
    find: impl Fn(&str) -> Result<usize>,
) -> Result<BTreeSet<usize>> {
    match names {
        Some(names) => alternatives(names).map(find).collect(),
        None => Ok((0..count).collect()),
    }
}

fn existing_revenue(
    figures: &dyn Figures,
    existing: &ExistingRates,
    at: Coordinates,
    place: &Place,
) -> Result<YearRevenue> {
    if let Some(reads) = figures.reads()
        && let Some(revenue) = &reads.existing_revenue
    {
        return Ok(revenue.clone());
    }
    if existing.counts.is_empty() {
        let words = message!["billed needs counts under [existing], or ", Setting::Reads];
        return Err(Error::new(ErrorKind::BadInput, words).at(place));
    }
    let counted = count_year(figures, &existing.tariff, &existing.counts, at)?;
    counted.revenue(figures.study(), existing.rates_on)
}

/// A full year's revenue at the rates designed for it, or `None` if there is nothing to price.
pub(crate) fn designed_revenue(
    figures: &dyn Figures,
    designed: &Tariff,
    year: usize,
) -> Result<Option<YearRevenue>> {
    let study = figures.study();
    let day = study.years.effective_in(year);
    if !study.proof.counts.is_empty() {
        let at = Coordinates::of_year(year);
        let counted = count_year(figures, designed, &study.proof.counts, at)?;
        return counted.revenue(study, day).map(Some);
    }
    match figures.reads() {
        Some(reads) => reads.revenue(study, designed, day).map(Some),
        None => Ok(None),
    }
}

fn count_year<'a>(
    figures: &dyn Figures,
    tariff: &'a Tariff,
    rules: &[CountRule],
    at: Coordinates,
) -> Result<CountedYear<'a>> {
    let mut counted = CountedYear::new(tariff);
    for rule in rules {
        let place = &rule.place;
        let over = rule.over.as_deref();
        for row in chosen_rows(figures, over, rule.only_where.as_ref(), at, place)? {
            let bills = figures.value_or_zero(rule.bills.as_ref(), row)?;
            let ccf = figures.value_or_zero(rule.ccf.as_ref(), row)?;
            // A row with nothing to price need not be one that the tariff knows.
            if bills.is_zero() && ccf.is_zero() {
                continue;
            }
            counted.add(place, |name| describe(figures, rule, row, name), bills, ccf)?;
        }
    }
    Ok(counted)
}

/// A count's schedule, line, season or attribute: the rule's if it gives one, or else the row's.
fn describe(
    figures: &dyn Figures,
    rule: &CountRule,
    row: Coordinates,
    name: &str,
) -> Option<String> {
    if let Some(text) = rule.overrides.get(name) {
        return non_empty(text);
    }
    if let Some(key) = key_of(figures, name, row) {
        return Some(key);
    }
    // A study's tables speak of classes and tiers where a tariff has schedules and lines.
    match name {
        "schedule" => key_of(figures, "class", row),
        "line" => key_of(figures, "tier", row).map(|tier| format!("tier_{tier}")),
        _ => None,
    }
}

fn key_of(figures: &dyn Figures, name: &str, row: Coordinates) -> Option<String> {
    non_empty(figures.tables().key(name, row)?)
}

fn non_empty(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.to_owned())
}
