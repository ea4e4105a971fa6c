//! The revenue of both sides, by class and by line.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::comparison::Comparison;
use super::sides::Sides;
use crate::bills::LineRevenue;
use crate::tables::{Cell, Sheet, row};
use crate::tariff::Tariff;
use crate::tariff::model::ChargeKind;
use crate::units::{Money, Ratio};

/// In cents.
#[derive(Clone, Copy, Default)]
struct Charged {
    all: Sides<i128>,
    /// The part that does not depend on use.
    fixed: Sides<i128>,
}

impl Comparison {
    /// By class, and within it by line in the order of the bills.
    fn charged(&self) -> BTreeMap<&str, IndexMap<&str, Charged>> {
        let mut classes = BTreeMap::<&str, IndexMap<&str, Charged>>::new();
        for revenue in self.revenue.current.charged() {
            let line = classes
                .entry(revenue.schedule)
                .or_default()
                .entry(revenue.line)
                .or_default();
            line.all.current += revenue.sums.cents;
            line.fixed.current += fixed_cents(&self.rates.current.tariff, &revenue);
        }
        for revenue in self.revenue.proposed.charged() {
            let class = self.current_spelling(revenue.schedule);
            let line = classes
                .entry(class)
                .or_default()
                .entry(revenue.line)
                .or_default();
            line.all.proposed += revenue.sums.cents;
            line.fixed.proposed += fixed_cents(&self.rates.proposed.tariff, &revenue);
        }
        classes
    }

    fn current_spelling<'a>(&'a self, schedule: &'a str) -> &'a str {
        let tariff = &self.rates.current.tariff;
        tariff
            .find_schedule(schedule)
            .map_or(schedule, |index| &tariff.schedules[index].name)
    }

    /// `comparison.csv`.
    pub fn by_line(&self) -> Sheet {
        let mut rows = Vec::new();
        for (class, lines) in self.charged() {
            for (line, charged) in lines {
                rows.push([row![class, line], charged.all.map(Money::dollars).cells()].concat());
            }
        }
        Sheet::new(
            "comparison",
            ["schedule", "line"]
                .into_iter()
                .chain(Sides::<Ratio>::COLUMNS),
            rows,
        )
    }

    pub fn by_class(&self) -> Sheet {
        let classes = self.charged();
        let mut rows: Vec<_> = classes
            .iter()
            .map(|(class, lines)| class_row(class, lines.values()))
            .collect();
        if !rows.is_empty() {
            rows.push(class_row(
                "Total",
                classes.values().flat_map(IndexMap::values),
            ));
        }
        let shares = ["current_fixed_percent", "proposed_fixed_percent"];
        let columns = ["schedule"]
            .into_iter()
            .chain(Sides::<Ratio>::COLUMNS)
            .chain(shares);
        Sheet::new("by_class", columns, rows)
    }
}

fn class_row<'a>(name: &str, lines: impl Iterator<Item = &'a Charged>) -> Vec<Cell> {
    let mut sum = Charged::default();
    for line in lines {
        sum.all += line.all;
        sum.fixed += line.fixed;
    }
    let all = sum.all.map(Money::dollars);
    let fixed = sum.fixed.map(Money::dollars);
    let shares = row![
        Cell::percent(&fixed.current, &all.current),
        Cell::percent(&fixed.proposed, &all.proposed)
    ];
    [row![name], all.cells(), shares].concat()
}

/// All of a line's cents if it is a flat charge that does not depend on use, and otherwise none.
fn fixed_cents(tariff: &Tariff, revenue: &LineRevenue) -> i128 {
    let schedule = tariff
        .schedules
        .iter()
        .filter(|schedule| schedule.name == revenue.schedule);
    let is_fixed = schedule
        .flat_map(|schedule| &schedule.charges)
        .any(|charge| {
            let ChargeKind::Flat {
                line,
                price,
                quantity,
                ..
            } = &charge.kind
            else {
                return false;
            };
            let reads_usage = quantity
                .iter()
                .chain([price])
                .any(|formula| formula.expr.reads_usage());
            tariff.lines[*line].name == revenue.line && !reads_usage
        });
    if is_fixed { revenue.sums.cents } else { 0 }
}
