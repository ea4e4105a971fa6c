//! A year's counts in place of its reads: bills by meter size, and CCF by class, season and tier.
//!
//! Counts times prices are exact, with no rounding bill by bill. A month is a twelfth of the year, as in rate studies.

use std::path::Path;

use super::projection::{Amounts, Case, Year};
use crate::error::{Context, Place, Result, bail};
use crate::rating::Rates;
use crate::rejection::{Reason, Rejection};
use crate::tables::{ReadOptions, Record, Records};
use crate::tariff::formula::Facts;
use crate::tariff::model::{AdjustmentKind, Block, ChargeKind, Schedule};
use crate::tariff::{Tariff, Value, plain_key};
use crate::units::{FiscalYear, Month, Period, Ratio, Unit};
use crate::words::{fold, list, quote, suggest};

const COLUMNS: [&str; 6] = ["fiscal_year", "month", "season", "line", "bills", "ccf"];
const NOTES: [&str; 3] = ["schedule", "source", "note"];

#[derive(Default)]
pub(crate) struct Determinants(pub Vec<Count>);

/// One row: some bills, some use, or both.
pub(crate) struct Count {
    place: Place,
    /// `None` for every year.
    year: Option<i32>,
    /// 1 for January.
    month: Option<u32>,
    season: Option<String>,
    schedule: usize,
    line: Option<usize>,
    attributes: Vec<Option<Value>>,
    bills: Ratio,
    ccf: Ratio,
}

impl Count {
    /// From the text of a row's cells by name, and its two counts.
    pub fn new(
        tariff: &Tariff,
        place: Place,
        cell: impl Fn(&str) -> Option<String>,
        bills: Ratio,
        ccf: Ratio,
    ) -> Result<Self> {
        let season = cell("season").map(|season| plain_key(&season));
        if let Some(season) = season
            .as_ref()
            .filter(|season| !tariff.seasons.names().contains(season))
        {
            bail!(
                "{place}: the tariff has no season {}; {}",
                quote(season),
                suggest(season, tariff.seasons.names())
            );
        }
        if bills.is_negative() || ccf.is_negative() {
            bail!("{place}: a count is negative");
        }
        let attributes = tariff.attributes.iter().map(|attribute| {
            cell(&attribute.name)
                .map(|text| attribute.parse(&text))
                .transpose()
        });
        Ok(Self {
            schedule: tariff
                .find_schedule(&cell("schedule").unwrap_or_default())
                .at(&place)?,
            line: cell("line")
                .map(|line| tariff.find_line(&line))
                .transpose()
                .at(&place)?,
            attributes: attributes.collect::<Result<_, _>>().at(&place)?,
            place,
            year: None,
            month: None,
            season,
            bills,
            ccf,
        })
    }

    fn read(tariff: &Tariff, record: Record) -> Result<Self> {
        let (bills, ccf) = (record.number("bills")?, record.number("ccf")?);
        if bills.is_none() && ccf.is_none() {
            return Err(record.fault("bills and ccf are both empty; fill one in or remove the row"));
        }
        let month = match record.get("month").and_then(|text| text.parse().ok()) {
            Some(number @ 1..=12) => Some(number),
            _ => record.month("month")?.map(Month::number),
        };
        let count = Self::new(
            tariff,
            record.place(),
            |name| record.get(name).map(str::to_owned),
            bills.unwrap_or_default(),
            ccf.unwrap_or_default(),
        )?;
        Ok(Self {
            year: record.year("fiscal_year")?,
            month,
            ..count
        })
    }

    /// The lines that the row comes to if a whole year were like the day that `facts` describes.
    fn price(
        &self,
        schedule: &Schedule,
        facts: &Facts,
        ccf: &Ratio,
    ) -> Result<Vec<(usize, Amounts)>, Rejection> {
        schedule.refuse(facts)?;
        let (mut lines, mut tiers) = (Vec::new(), None);
        let units = ccf * Unit::Ccf.to(facts.tariff.unit);
        let on_use = |block: &Block, ccf: Ratio| -> Result<_, Rejection> {
            let price = block
                .price
                .as_ref()
                .map_or(Ok(Ratio::ZERO), |price| price.value(facts))?;
            Ok((
                block.line,
                Amounts {
                    bills: Ratio::ZERO,
                    ccf,
                    dollars: price * &units,
                },
            ))
        };
        let is_all_use = self
            .line
            .is_none_or(|line| facts.tariff.lines[line].is_tier);
        for charge in &schedule.charges {
            match &charge.kind {
                ChargeKind::Flat {
                    line,
                    per,
                    price,
                    quantity,
                } => {
                    if !self.bills.is_zero()
                        && (is_all_use || self.line == Some(*line))
                        && charge.scope.applies(facts)?
                    {
                        let times = quantity
                            .as_ref()
                            .map_or(Ok(Ratio::ONE), |quantity| quantity.value(facts))?;
                        let dollars = price.value(facts)? * times * per.count(facts) * &self.bills;
                        lines.push((
                            *line,
                            Amounts {
                                bills: self.bills.clone(),
                                ccf: Ratio::ZERO,
                                dollars,
                            },
                        ));
                    }
                }
                ChargeKind::Blocks { .. }
                    if self.ccf.is_zero() || !charge.scope.applies(facts)? => {}
                ChargeKind::Blocks { blocks, are_tiers } => {
                    let is_main = *are_tiers && tiers.is_none();
                    tiers = tiers.or(are_tiers.then_some(blocks));
                    let is_uniform =
                        blocks.len() == 1 && is_all_use && (!is_main || self.line.is_none());
                    let block = blocks
                        .iter()
                        .rfind(|block| is_uniform || self.line == Some(block.line));
                    lines.extend(
                        block
                            .map(|block| {
                                on_use(block, if is_main { ccf.clone() } else { Ratio::ZERO })
                            })
                            .transpose()?,
                    );
                    if is_main && is_all_use && block.is_none() {
                        let names = list(
                            blocks
                                .iter()
                                .map(|block| &facts.tariff.lines[block.line].name),
                        );
                        return Err(Reason::NoRate.because(format!(
                            "on {}, line must be one of the tiers {names}",
                            facts.rates_day
                        )));
                    }
                }
            }
        }
        for adjustment in &schedule.adjustments {
            if adjustment.kind == AdjustmentKind::Percent && adjustment.scope.applies(facts)? {
                let base: Ratio = lines
                    .iter()
                    .filter(|(line, _)| adjustment.of.contains(line))
                    .map(|(_, amounts)| &amounts.dollars)
                    .sum();
                lines.push((
                    adjustment.line,
                    Amounts {
                        dollars: base * adjustment.value.value(facts)?.percent(),
                        ..Amounts::default()
                    },
                ));
            }
        }
        Ok(lines)
    }
}

impl Determinants {
    pub fn read(path: &Path, tariff: &Tariff, options: &ReadOptions) -> Result<Self> {
        let records = Records::read(path, options, &["schedule"], &COLUMNS)?;
        let known = || {
            COLUMNS.into_iter().chain(NOTES).chain(
                tariff
                    .attributes
                    .iter()
                    .map(|attribute| attribute.name.as_str()),
            )
        };
        if let Some(header) = records
            .headers()
            .find(|header| !known().any(|known| fold(known) == fold(header)))
        {
            bail!(
                "{}: the column {} is not known; {}",
                path.display(),
                quote(header),
                suggest(header, known())
            );
        }
        let counts = records
            .iter()
            .map(|record| Count::read(tariff, record))
            .collect::<Result<Vec<_>>>()?;
        if counts.is_empty() {
            bail!("{} has no rows", path.display());
        }
        Ok(Self(counts))
    }

    /// What counts cannot show of the schedules that they are for.
    pub fn warnings(&self, tariff: &Tariff) -> Vec<String> {
        let schedules = self.0.iter().map(|count| &tariff.schedules[count.schedule]);
        let limits = schedules
            .flat_map(|schedule| &schedule.adjustments)
            .filter(|adjustment| adjustment.kind != AdjustmentKind::Percent);
        let lines: indexmap::IndexSet<_> = limits
            .map(|adjustment| &tariff.lines[adjustment.line].name)
            .collect();
        lines
            .into_iter()
            .map(|line| {
                format!("The line {line} is left out: a minimum or cap depends on each bill, which counts do not show.")
            })
            .collect()
    }

    pub(super) fn price(&self, given: &Rates, fiscal: FiscalYear, case: &Case) -> Result<Year> {
        let rates = case.scenario.rates(given, case.year, 0)?;
        // A year that has no rows of its own takes those of the latest year before it.
        let listed = || self.0.iter().filter_map(|count| count.year);
        let year = listed()
            .filter(|&year| year <= case.year)
            .max()
            .or(listed().min());
        let mut priced = Year::new();
        for count in self
            .0
            .iter()
            .filter(|count| count.year.is_none() || count.year == year)
        {
            let schedule = &rates.tariff.schedules[count.schedule];
            let mut parts = Vec::new();
            for month in fiscal
                .months(case.year)
                .into_iter()
                .filter(|month| count.month.is_none_or(|number| number == month.number()))
            {
                let in_season = |days: &Period| {
                    count
                        .season
                        .as_ref()
                        .is_none_or(|season| season == rates.tariff.seasons.on(days.start))
                };
                let days = rates
                    .split(month.days())
                    .into_iter()
                    .map(|part| part.days)
                    .filter(in_season);
                parts.extend(
                    days.map(|days| (month, days, Ratio::new(days.days(), month.days().days()))),
                );
            }
            let all: Ratio = parts.iter().map(|(.., weight)| weight).sum();
            if parts.is_empty() {
                bail!("{}: the month is not in the season", count.place);
            }
            for (month, days, weight) in parts {
                rates
                    .parts(schedule, days)
                    .map_err(crate::error::Error::from)
                    .at(&count.place)?;
                let cut = case.scenario.droughts.iter().map(|drought| {
                    drought.cutback(count.schedule, count.line)
                        * Ratio::new(days.shared_days(drought.days), days.days())
                });
                let ccf =
                    &count.ccf * &case.demand[count.schedule] * (Ratio::ONE - cut.sum::<Ratio>());
                let (facts, share) = (
                    rates.facts(
                        schedule,
                        &count.attributes,
                        schedule.cycle.frequency.days,
                        days.start,
                    ),
                    weight.over(&all).unwrap_or_default(),
                );
                for (line, amounts) in count
                    .price(schedule, &facts, &ccf)
                    .map_err(crate::error::Error::from)
                    .at(&count.place)?
                {
                    *priced.entry((count.schedule, line, month)).or_default() +=
                        amounts.times(&share);
                }
            }
        }
        Ok(priced)
    }
}
