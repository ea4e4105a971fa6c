//! The billing rules as they are written, in exact ratios.
//!
//! This explains one bill, and decides any that the kernel leaves. Each part of the period prices
//! the whole billable, and counts by its share of the days. Lines are rounded once, at the end,
//! and adjustments are worked out from the rounded lines, unless the tariff rounds only its total.

use indexmap::IndexMap;

use super::bill::{
    AppliedAdjustment, Bill, BillAttribute, BillLine, BillPart, Item, Measure, Proration,
};
use super::rates::{Part, Rates};
use crate::assembly::{Billable, Billables};
use crate::reads::{Profile, Usage};
use crate::rejection::Rejection;
use crate::tariff::Facts;
use crate::tariff::Tariff;
use crate::tariff::model::{Adjustment, Block, ChargeKind, Formula, Per, Schedule, Terms};
use crate::units::{Money, Period, Ratio, Volume};
use crate::words::title;

/// The whole billable as priced in one part of its period.
struct PricedPart<'a> {
    days: Period,
    /// Its share of the period's days.
    share: Ratio,
    facts: Facts<'a>,
    items: Vec<LabelledItem<'a>>,
}

struct LabelledItem<'a> {
    item: Item,
    label: Option<&'a str>,
}

/// A line before rounding.
#[derive(Default)]
struct ExactLine<'a> {
    label: Option<&'a str>,
    dollars: Ratio,
    tier_use: Option<Ratio>,
}

/// By the lines' positions in the tariff, in the order that they were first charged.
type ExactLines<'a> = IndexMap<usize, ExactLine<'a>>;

impl Rates {
    pub(crate) fn price_row(&self, billables: &Billables, row: usize) -> Result<Bill, Rejection> {
        self.price(&billables.get(&self.tariff, row)?)
    }

    pub(crate) fn price(&self, billable: &Billable) -> Result<Bill, Rejection> {
        let tariff = &self.tariff;
        let schedule = &tariff.schedules[billable.profile.schedule];
        let mut parts = Vec::new();
        for part in self.parts(schedule, billable.period)? {
            parts.push(self.price_part(schedule, billable, part)?);
        }

        let exact_lines = weigh_parts(&parts);
        let mut lines = round_lines(tariff, &exact_lines, billable.usage)?;
        // What an adjustment is taken of: the lines as they count towards the total.
        let mut counted: IndexMap<usize, Ratio> = IndexMap::new();
        for line in &lines {
            counted.insert(
                line.index,
                as_counted(tariff, line, &exact_lines[&line.index].dollars),
            );
        }
        for adjustment in &schedule.adjustments {
            if let Some(applied) = apply(adjustment, &parts, &counted)? {
                let dollars = applied.dollars();
                let label = adjustment.label.as_deref();
                let mut line = rounded_line(tariff, adjustment.line, label, &dollars)?;
                line.adjustment = Some(applied);
                counted.insert(line.index, as_counted(tariff, &line, &dollars));
                lines.push(line);
            }
        }
        if let Some(index) = tariff.rounding_line {
            let rounded_once = counted.values().sum::<Ratio>().nearest(Money::PLACES);
            let difference = rounded_once - sum_of(&lines);
            lines.push(rounded_line(tariff, index, None, &difference)?);
        }

        Ok(Bill {
            tariff: tariff.name().to_owned(),
            schedule: schedule.name.clone(),
            attributes: attributes_used(tariff, &billable.profile),
            period: billable.period,
            unit: tariff.unit,
            usage: billable.usage,
            proration: proration(schedule, billable.period),
            parts: parts
                .into_iter()
                .map(|part| part.for_bill(schedule))
                .collect(),
            total: Money::nearest(&sum_of(&lines)).ok_or_else(Rejection::too_large)?,
            lines,
            unused: Vec::new(),
        })
    }

    fn price_part<'a>(
        &'a self,
        schedule: &'a Schedule,
        billable: &'a Billable,
        part: Part,
    ) -> Result<PricedPart<'a>, Rejection> {
        let days = schedule.cycle.days(billable.period);
        let facts = Facts {
            usage: billable.usage.map(|usage| Volume::units(usage.units)),
            ..self.facts(schedule, &billable.profile.attributes, days, part.priced_as)
        };
        Ok(PricedPart {
            days: part.days,
            share: Ratio::new(part.days.days(), billable.period.days()),
            items: items(schedule, &facts)?,
            facts,
        })
    }
}

/// The charges of the whole billable, as if all its days were like the one that `facts` describes.
fn items<'a>(schedule: &'a Schedule, facts: &Facts) -> Result<Vec<LabelledItem<'a>>, Rejection> {
    schedule.refuse(facts)?;
    let mut items = Vec::new();
    let mut has_tiers = false;
    for charge in &schedule.charges {
        if !charge.scope.applies(facts)? {
            continue;
        }
        let label = charge.label.as_deref();
        match &charge.kind {
            ChargeKind::Flat {
                line,
                per,
                price,
                quantity,
            } => {
                let item = flat_item(*line, *per, price, quantity.as_ref(), facts)?;
                items.push(LabelledItem { item, label });
            }
            ChargeKind::Blocks { blocks, are_tiers } => {
                // Only the first tiers are reported, so that the tiers' use adds up to the use.
                let is_reported = *are_tiers && !has_tiers;
                has_tiers |= are_tiers;
                let measure = if is_reported {
                    Measure::TierUse
                } else {
                    Measure::Use
                };
                // Several tiers each go by their own name.
                let label = label.filter(|_| blocks.len() == 1 || !are_tiers);
                items.extend(block_items(blocks, &measure, label, facts)?);
            }
        }
    }
    Ok(items)
}

fn flat_item(
    line: usize,
    per: Per,
    price: &Formula,
    quantity: Option<&Formula>,
    facts: &Facts,
) -> Result<Item, Rejection> {
    let times = quantity.map_or(Ok(Ratio::ONE), |quantity| quantity.value(facts))?;
    let counted = quantity.map(|quantity| quantity.text.as_str());
    let measure = match (per, counted) {
        (Per::Day, Some(counted)) => format!("{counted} days"),
        (Per::Day, None) => "days".to_owned(),
        (_, counted) => counted.unwrap_or_default().to_owned(),
    };
    Ok(Item {
        line,
        quantity: per.count(price, quantity, facts) * times,
        measure: Measure::Other(measure),
        price: price.value(facts)?,
    })
}

fn block_items<'a>(
    blocks: &'a [Block],
    measure: &Measure,
    label: Option<&'a str>,
    facts: &Facts,
) -> Result<Vec<LabelledItem<'a>>, Rejection> {
    let mut items = Vec::new();
    for (block, quantity) in blocks.iter().zip(fill_blocks(blocks, facts)?) {
        let Some(price) = &block.price else { continue };
        let item = Item {
            line: block.line,
            quantity,
            measure: measure.clone(),
            price: price.value(facts)?,
        };
        items.push(LabelledItem {
            item,
            label: block.label.as_deref().or(label),
        });
    }
    Ok(items)
}

/// The use that falls in each block.
fn fill_blocks(blocks: &[Block], facts: &Facts) -> Result<Vec<Ratio>, Rejection> {
    let usage = facts.usage()?;
    let mut filled = Ratio::ZERO;
    let mut quantities = Vec::new();
    for block in blocks {
        let mut end = usage.clone();
        if let Some(bound) = &block.bound {
            let size = bound.size.value(facts)? * bound.size.proration(facts);
            end = end.min(if bound.is_width { &filled + size } else { size });
        }
        // A limit below the one before leaves its block empty.
        let quantity = (end - &filled).max(Ratio::ZERO);
        filled += &quantity;
        quantities.push(quantity);
    }
    Ok(quantities)
}

fn weigh_parts<'a>(parts: &[PricedPart<'a>]) -> ExactLines<'a> {
    let mut lines = ExactLines::new();
    for part in parts {
        for LabelledItem { item, label } in &part.items {
            let line = lines.entry(item.line).or_default();
            line.label = line.label.or(*label);
            line.dollars += &part.share * item.dollars();
            if item.measure == Measure::TierUse {
                *line.tier_use.get_or_insert_default() += &part.share * &item.quantity;
            }
        }
    }
    lines
}

fn round_lines(
    tariff: &Tariff,
    exact_lines: &ExactLines,
    usage: Option<Usage>,
) -> Result<Vec<BillLine>, Rejection> {
    let mut lines = Vec::new();
    for (&index, exact) in exact_lines {
        let mut line = rounded_line(tariff, index, exact.label, &exact.dollars)?;
        if exact.tier_use.is_some() {
            // Rounding the running totals makes the tiers add up to the use.
            let before = tier_ccf_before(index, exact_lines, usage);
            let after = tier_ccf_before(index + 1, exact_lines, usage);
            line.ccf = Some(Volume(after - before));
        }
        lines.push(line);
    }
    Ok(lines)
}

/// The ten-thousandths of a CCF in all the tiers that come before a line of the tariff.
fn tier_ccf_before(line: usize, exact_lines: &ExactLines, usage: Option<Usage>) -> i64 {
    let Some(usage) = usage.filter(|usage| usage.units > 0) else {
        return 0;
    };
    let earlier = exact_lines.iter().filter(|(index, _)| **index < line);
    let units: Ratio = earlier
        .filter_map(|(_, exact)| exact.tier_use.as_ref())
        .sum();
    let ccf = units * Ratio::new(usage.ccf, usage.units);
    ccf.to_scaled(Volume::PLACES).unwrap_or(0) as i64
}

fn rounded_line(
    tariff: &Tariff,
    index: usize,
    label: Option<&str>,
    dollars: &Ratio,
) -> Result<BillLine, Rejection> {
    let name = &tariff.lines[index].name;
    Ok(BillLine {
        index,
        name: name.clone(),
        label: label.map_or_else(|| title(name), str::to_owned),
        amount: Money::nearest(dollars).ok_or_else(Rejection::too_large)?,
        ccf: None,
        adjustment: None,
    })
}

fn sum_of<'a>(lines: impl IntoIterator<Item = &'a BillLine>) -> Ratio {
    let cents: i128 = lines
        .into_iter()
        .map(|line| i128::from(line.amount.cents()))
        .sum();
    Money::dollars(cents)
}

/// A line's dollars: exact where only the total is rounded, and otherwise rounded.
fn as_counted(tariff: &Tariff, line: &BillLine, exact: &Ratio) -> Ratio {
    match tariff.rounding_line {
        Some(_) => exact.clone(),
        None => Money::dollars(line.amount.cents()),
    }
}

/// A percentage, minimum or cap, if it applies on any day. `counted` is by the tariff's lines.
fn apply(
    adjustment: &Adjustment,
    parts: &[PricedPart],
    counted: &IndexMap<usize, Ratio>,
) -> Result<Option<AppliedAdjustment>, Rejection> {
    let mut weighted: Option<Terms> = None;
    for PricedPart { share, facts, .. } in parts {
        if adjustment.scope.applies(facts)? {
            let terms = adjustment.terms(adjustment.value.value(facts)?, facts);
            let sum = weighted.get_or_insert_default();
            sum.dollars += share * terms.dollars;
            sum.rate += share * terms.rate;
        }
    }
    let base = adjustment.of.iter().filter_map(|line| counted.get(line));
    Ok(weighted.map(|terms| AppliedAdjustment {
        kind: adjustment.kind,
        base: base.sum(),
        terms,
    }))
}

impl AppliedAdjustment {
    fn dollars(&self) -> Ratio {
        self.kind
            .limit(&self.terms.dollars + &self.terms.rate * &self.base)
    }
}

fn attributes_used(tariff: &Tariff, profile: &Profile) -> Vec<BillAttribute> {
    let used = tariff.schedules[profile.schedule].attributes.iter();
    used.filter_map(|&index| {
        Some(BillAttribute {
            name: tariff.attributes[index].name.clone(),
            value: profile.attributes[index].as_ref()?.key().into_owned(),
        })
    })
    .collect()
}

fn proration(schedule: &Schedule, period: Period) -> Option<Proration> {
    let days = schedule.cycle.days(period);
    let regular_days = schedule.cycle.frequency.days;
    (schedule.cycle.proration(days) != Ratio::ONE).then_some(Proration { days, regular_days })
}

impl PricedPart<'_> {
    fn for_bill(self, schedule: &Schedule) -> BillPart {
        let effective = &self.facts.tariff.effective;
        BillPart {
            days: self.days,
            rates_from: effective
                .iter()
                .rfind(|&&day| day <= self.facts.rates_day)
                .copied(),
            conditions: conditions(schedule, &self.facts),
            items: self
                .items
                .into_iter()
                .map(|labelled| labelled.item)
                .collect(),
        }
    }
}

/// The season, and each of the schedule's postings that is not zero.
fn conditions(schedule: &Schedule, facts: &Facts) -> Vec<String> {
    let mut conditions = Vec::new();
    let season = facts.tariff.seasons.on(facts.own_day);
    if !season.is_empty() {
        conditions.push(season.to_owned());
    }
    for &index in &schedule.postings {
        if let Some(value) = facts.posted(index).filter(|value| !value.is_zero()) {
            conditions.push(format!("{} {value}", facts.tariff.postings[index].name));
        }
    }
    conditions
}
