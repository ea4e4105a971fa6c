//! The billing rules as they are written, in exact ratios. It explains one bill, and decides any that the kernel leaves.

use indexmap::IndexMap;

use super::Rates;
use super::bill::{Adjusting, Bill, BillLine, BillPart, Item, Measure};
use crate::reads::{Reads, TypedRead};
use crate::rejection::Rejection;
use crate::tariff::Tariff;
use crate::tariff::formula::Facts;
use crate::tariff::model::{Adjustment, Block, ChargeKind, Per, Schedule};
use crate::units::{Money, Ratio, Volume};
use crate::words::title;

/// A line before rounding.
#[derive(Default)]
struct Exact<'a> {
    label: Option<&'a String>,
    dollars: Ratio,
    tier_use: Option<Ratio>,
}

impl Rates {
    pub(crate) fn price_row(&self, reads: &Reads, row: usize) -> Result<Bill, Rejection> {
        reads.rejections[row]
            .clone()
            .map_or_else(|| self.price(&reads.typed(&self.tariff, row)), Err)
    }

    pub(crate) fn price(&self, read: &TypedRead) -> Result<Bill, Rejection> {
        let (tariff, attributes) = (&self.tariff, &read.profile.attributes);
        let schedule = &tariff.schedules[read.profile.schedule];
        let days = schedule.cycle.days(read.period);
        let (mut parts, mut weighted_facts) = (Vec::new(), Vec::new());
        let mut exact: IndexMap<usize, Exact> = IndexMap::new();
        for part in self.parts(schedule, read.period)? {
            let usage = read.usage.map(|(usage, _)| Volume::units(usage));
            let facts = Facts {
                usage,
                ..self.facts(schedule, attributes, days, part.priced_as)
            };
            let share = Ratio::new(part.days.days(), read.period.days());
            let labelled_items = items(schedule, &facts)?;
            for (item, label) in &labelled_items {
                let line = exact.entry(item.line).or_default();
                line.label = line.label.or(*label);
                line.dollars += &share * &item.quantity * &item.price;
                if item.measure == Measure::TierUse {
                    *line.tier_use.get_or_insert_default() += &share * &item.quantity;
                }
            }
            let rates_from = tariff
                .effective
                .iter()
                .rfind(|&&day| day <= facts.rates_day)
                .copied();
            let items = labelled_items.into_iter().map(|(item, _)| item).collect();
            parts.push(BillPart {
                days: part.days,
                rates_from,
                conditions: conditions(schedule, &facts),
                items,
            });
            weighted_facts.push((share, facts));
        }

        let mut lines = round_lines(tariff, &exact, read.usage)?;
        let rounding =
            exact.values().map(|line| &line.dollars).sum::<Ratio>() - dollars(lines.iter());
        for adjustment in &schedule.adjustments {
            lines.extend(adjust(tariff, adjustment, &weighted_facts, &lines)?);
        }
        if let Some(index) = tariff.rounding_line {
            let rounded = dollars(lines.iter());
            lines.push(line(
                tariff,
                index,
                None,
                &((&rounded + rounding).nearest(Money::PLACES) - rounded),
            )?);
        }
        let named = |index: &usize| {
            Some((
                tariff.attributes[*index].name.clone(),
                attributes[*index].as_ref()?.key().into_owned(),
            ))
        };
        Ok(Bill {
            tariff: tariff.name().to_owned(),
            schedule: schedule.name.clone(),
            attributes: schedule.attributes.iter().filter_map(named).collect(),
            period: read.period,
            unit: tariff.unit,
            usage: read.usage,
            irregular: (schedule.cycle.proration(days) != Ratio::ONE)
                .then_some((days, schedule.cycle.frequency.days)),
            parts,
            total: Money::nearest(&dollars(lines.iter())).ok_or_else(Rejection::too_large)?,
            lines,
        })
    }
}

fn dollars<'a>(lines: impl Iterator<Item = &'a BillLine>) -> Ratio {
    Money::dollars(
        lines
            .map(|line| i128::from(line.amount.cents()))
            .sum::<i128>(),
    )
}

fn line(
    tariff: &Tariff,
    index: usize,
    label: Option<&String>,
    dollars: &Ratio,
) -> Result<BillLine, Rejection> {
    let (name, amount) = (
        tariff.lines[index].name.clone(),
        Money::nearest(dollars).ok_or_else(Rejection::too_large)?,
    );
    Ok(BillLine {
        index,
        label: label.cloned().unwrap_or_else(|| title(&name)),
        name,
        amount,
        ccf: None,
        adjusts: None,
    })
}

/// Tiers' CCF are rounded as running totals, so that they add up to the use.
fn round_lines(
    tariff: &Tariff,
    exact: &IndexMap<usize, Exact>,
    usage: Option<(i64, i64)>,
) -> Result<Vec<BillLine>, Rejection> {
    let ccf_in_unit = usage
        .filter(|(units, _)| *units > 0)
        .map_or(Ratio::ZERO, |(units, ccf)| Ratio::new(ccf, units));
    let ccf_below = |end: usize| {
        let tiers = exact
            .iter()
            .filter(|(index, _)| **index < end)
            .filter_map(|(_, line)| line.tier_use.as_ref());
        (tiers.sum::<Ratio>() * &ccf_in_unit)
            .to_scaled(Volume::PLACES)
            .unwrap_or(0) as i64
    };
    let rounded = |(&index, exact): (&usize, &Exact)| {
        let ccf = exact
            .tier_use
            .as_ref()
            .map(|_| Volume(ccf_below(index + 1) - ccf_below(index)));
        Ok(BillLine {
            ccf,
            ..line(tariff, index, exact.label, &exact.dollars)?
        })
    };
    exact.iter().map(rounded).collect()
}

/// The charges of the whole read, as if all its days were like the one that `facts` describes.
fn items<'a>(
    schedule: &'a Schedule,
    facts: &Facts,
) -> Result<Vec<(Item, Option<&'a String>)>, Rejection> {
    schedule.refuse(facts)?;
    let (mut items, mut has_tiers) = (Vec::new(), false);
    for charge in &schedule.charges {
        if !charge.scope.applies(facts)? {
            continue;
        }
        match &charge.kind {
            ChargeKind::Flat {
                line,
                per,
                price,
                quantity,
            } => {
                let times = quantity
                    .as_ref()
                    .map_or(Ok(Ratio::ONE), |quantity| quantity.value(facts))?;
                let counted = quantity.as_ref().map(|quantity| quantity.text.as_str());
                let measure = match (per, counted) {
                    (Per::Day, Some(counted)) => format!("{counted} days"),
                    (Per::Day, None) => "days".to_owned(),
                    (_, counted) => counted.unwrap_or_default().to_owned(),
                };
                let item = Item {
                    line: *line,
                    quantity: per.count(facts) * times,
                    measure: Measure::Other(measure),
                    price: price.value(facts)?,
                };
                items.push((item, charge.label.as_ref()));
            }
            ChargeKind::Blocks { blocks, are_tiers } => {
                let measure = if *are_tiers && !has_tiers {
                    Measure::TierUse
                } else {
                    Measure::Use
                };
                has_tiers |= are_tiers;
                for (block, quantity) in blocks.iter().zip(fill(blocks, facts)?) {
                    if let Some(price) = &block.price {
                        let item = Item {
                            line: block.line,
                            quantity,
                            measure: measure.clone(),
                            price: price.value(facts)?,
                        };
                        items.push((
                            item,
                            block.label.as_ref().or(charge
                                .label
                                .as_ref()
                                .filter(|_| blocks.len() == 1 || !are_tiers)),
                        ));
                    }
                }
            }
        }
    }
    Ok(items)
}

/// The use that falls in each block.
fn fill(blocks: &[Block], facts: &Facts) -> Result<Vec<Ratio>, Rejection> {
    let (usage, mut end) = (facts.usage()?, Ratio::ZERO);
    let quantity = |block: &Block| {
        let start = end.clone();
        end = match &block.bound {
            Some(bound) if bound.is_width => &start + bound.size.value(facts)? * &facts.proration,
            Some(bound) => bound.size.value(facts)? * &facts.proration,
            None => usage.clone(),
        }
        .max(start.clone());
        Ok(end.clone().min(usage.clone()) - start.min(usage.clone()))
    };
    blocks.iter().map(quantity).collect()
}

fn adjust(
    tariff: &Tariff,
    adjustment: &Adjustment,
    parts: &[(Ratio, Facts)],
    lines: &[BillLine],
) -> Result<Option<BillLine>, Rejection> {
    let mut terms: Option<(Ratio, Ratio)> = None;
    for (share, facts) in parts {
        if adjustment.scope.applies(facts)? {
            let crate::tariff::model::Terms { dollars, rate } =
                adjustment.kind.terms(adjustment.value.value(facts)?, facts);
            let sums = terms.get_or_insert_default();
            *sums = (&sums.0 + share * dollars, &sums.1 + share * rate);
        }
    }
    let Some((fixed, rate)) = terms else {
        return Ok(None);
    };
    let base = dollars(
        lines
            .iter()
            .filter(|line| adjustment.of.contains(&line.index)),
    );
    let line = line(
        tariff,
        adjustment.line,
        adjustment.label.as_ref(),
        &adjustment.kind.limit(&fixed + &rate * &base),
    )?;
    Ok(Some(BillLine {
        adjusts: Some(Adjusting {
            kind: adjustment.kind,
            base,
            dollars: fixed,
            rate,
        }),
        ..line
    }))
}

fn conditions(schedule: &Schedule, facts: &Facts) -> Vec<String> {
    let season =
        Some(facts.tariff.seasons.on(facts.own_day).to_owned()).filter(|season| !season.is_empty());
    let posted = |&index: &usize| {
        Some(format!(
            "{} {}",
            facts.tariff.postings[index].name,
            facts.posted(index).filter(|it| !it.is_zero())?
        ))
    };
    season
        .into_iter()
        .chain(schedule.postings.iter().filter_map(posted))
        .collect()
}
