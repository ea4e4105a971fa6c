//! The combinations of table keys that some formulas depend on, for checking and printing each.

use indexmap::{IndexMap, IndexSet};

use super::formula::{Expr, Facts, KeySource, Kind};
use super::model::{Block, Cycle};
use super::{Postings, Tariff, Value};
use crate::units::{Day, Ratio};
use crate::words::list;

const MAX_CASES: usize = 5_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Axis {
    Attribute(usize),
    Season,
}

/// One choice for each key.
#[derive(Clone)]
pub(super) struct Case {
    /// Such as `meter_size 5/8`.
    pub words: Vec<String>,
    attributes: Vec<Option<Value>>,
    season_day: Option<Day>,
}

impl Case {
    pub fn all<'a>(tariff: &Tariff, exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<Self> {
        let mut cases = vec![Self {
            words: Vec::new(),
            attributes: vec![None; tariff.attributes.len()],
            season_day: None,
        }];
        for (axis, keys) in axes(tariff, exprs) {
            let with = |case: &Self| {
                keys.iter()
                    .map(|key| case.with(tariff, axis, key))
                    .collect::<Vec<_>>()
            };
            cases = cases.iter().flat_map(with).take(MAX_CASES).collect();
        }
        cases
    }

    fn with(&self, tariff: &Tariff, axis: Axis, key: &str) -> Self {
        let mut case = self.clone();
        match axis {
            Axis::Attribute(index) => {
                case.attributes[index] = tariff.attributes[index].parse(key).ok();
                case.words
                    .push(format!("{} {key}", tariff.attributes[index].name));
            }
            Axis::Season => {
                case.season_day = tariff.seasons.some_day_in(key);
                case.words.push(key.to_owned());
            }
        }
        case
    }

    pub fn facts<'a>(
        &'a self,
        tariff: &'a Tariff,
        postings: &'a Postings,
        cycle: Cycle,
        day: Day,
    ) -> Facts<'a> {
        let (days, own_day) = (cycle.frequency.days, self.season_day.unwrap_or(day));
        Facts {
            tariff,
            postings,
            attributes: &self.attributes,
            usage: None,
            days,
            proration: Ratio::ONE,
            rates_day: day,
            postings_day: day,
            own_day,
        }
    }
}

fn axes<'a>(
    tariff: &Tariff,
    exprs: impl IntoIterator<Item = &'a Expr>,
) -> IndexMap<Axis, IndexSet<String>> {
    let mut axes: IndexMap<Axis, IndexSet<String>> = IndexMap::new();
    let mut add = |source: &KeySource, key: Option<&String>| match *source {
        KeySource::Attribute(index) => {
            let keys = tariff.attributes[index]
                .listed_keys()
                .into_iter()
                .chain(key.cloned());
            axes.entry(Axis::Attribute(index)).or_default().extend(keys);
        }
        KeySource::Season => axes
            .entry(Axis::Season)
            .or_default()
            .extend(tariff.seasons.names().iter().cloned()),
        KeySource::Number(_) => {}
    };
    for expr in exprs {
        expr.walk(|kind| match kind {
            Kind::Lookup(lookup) => {
                for row in &lookup.rows {
                    lookup
                        .keys
                        .iter()
                        .zip(&row.keys)
                        .for_each(|((_, source), key)| add(source, key.as_ref()));
                }
            }
            Kind::Is(source, key) => add(source, Some(key)),
            Kind::Attribute {
                index,
                is_measured: false,
            } => add(&KeySource::Attribute(*index), None),
            _ => {}
        });
    }
    axes.retain(|_, keys| !keys.is_empty());
    axes
}

/// Finds a tier that ends before the one above it, for any table keys on any of `days`.
///
/// Limits that depend on a read's own numbers cannot be checked here; there, such a tier is empty.
pub(super) fn check_tier_order(
    tariff: &Tariff,
    cycle: Cycle,
    blocks: &[Block],
    days: &[Day],
) -> Result<(), String> {
    let postings = Postings::none(tariff);
    let bounds: Vec<_> = blocks
        .iter()
        .filter_map(|block| block.bound.as_ref())
        .collect();
    for case in Case::all(tariff, bounds.iter().map(|bound| &bound.size.expr)) {
        for &day in days {
            let (facts, mut end) = (case.facts(tariff, &postings, cycle, day), Ratio::ZERO);
            for (number, bound) in (1..).zip(&bounds) {
                let Some(size) = bound
                    .size
                    .value(&facts)
                    .ok()
                    .filter(|_| !bound.size.expr.varies())
                else {
                    continue;
                };
                let next = if bound.is_width { &end + size } else { size };
                if next < end {
                    let on = tariff.effective.first().map(|_| format!("on {day}"));
                    let case = list(case.words.iter().chain(&on));
                    let case = if case.is_empty() {
                        case
                    } else {
                        format!(" ({case})")
                    };
                    return Err(format!(
                        "the tiers are out of order{case}: tier {number} ends at {next}, below {end}"
                    ));
                }
                end = next;
            }
        }
    }
    Ok(())
}
