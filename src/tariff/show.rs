//! The rates in force on a day, worked out for each meter size, season and other key.

use std::fmt::Write;

use super::cases::Case;
use super::compile::UNLIMITED;
use super::model::{AdjustmentKind, ChargeKind, Formula, Per, Schedule, Scope};
use super::{Postings, Tariff};
use crate::rejection::Reason;
use crate::units::{Day, Ratio};
use crate::words::list;

pub(crate) struct RateSheet<'a> {
    pub tariff: &'a Tariff,
    pub postings: &'a Postings,
    pub day: Day,
}

impl RateSheet<'_> {
    pub fn schedule(&self, schedule: &Schedule) -> String {
        let title = schedule
            .title
            .as_ref()
            .map(|title| format!(": {title}"))
            .unwrap_or_default();
        let mut text = format!(
            "{}{title} ({} days a period)\n",
            schedule.name, schedule.cycle.frequency.days
        );
        let (unit, name) = (self.tariff.unit, |line: usize| {
            &self.tariff.lines[line].name
        });
        let mut row = |heading: String, scope: &Scope, formula: &Formula, places| {
            let when = scope
                .when
                .as_ref()
                .map(|when| format!(", when {}", when.text))
                .unwrap_or_default();
            let _ = writeln!(
                text,
                "  {heading}{when}:{}",
                self.values(schedule, formula, places)
            );
        };
        for charge in schedule
            .charges
            .iter()
            .filter(|charge| charge.scope.covers(self.day))
        {
            match &charge.kind {
                ChargeKind::Flat {
                    line,
                    per,
                    price,
                    quantity,
                } => {
                    let per = match per {
                        Per::Period => "period",
                        Per::Bill => "bill",
                        Per::Day => "day",
                    };
                    let times = quantity
                        .as_ref()
                        .map(|quantity| format!(" x {}", quantity.text))
                        .unwrap_or_default();
                    row(
                        format!("{}, $ a {per}{times}", name(*line)),
                        &charge.scope,
                        price,
                        2,
                    );
                }
                ChargeKind::Blocks { blocks, .. } => {
                    for block in blocks {
                        if let Some(bound) = &block.bound {
                            let words = if block.price.is_none() {
                                "above"
                            } else if bound.is_width {
                                "holds"
                            } else {
                                "up to"
                            };
                            row(
                                format!("{} {words}, {unit}", name(block.line)),
                                &charge.scope,
                                &bound.size,
                                0,
                            );
                        }
                        if let Some(price) = &block.price {
                            row(
                                format!("{}, $ a {unit}", name(block.line)),
                                &charge.scope,
                                price,
                                2,
                            );
                        }
                    }
                }
            }
        }
        for adjustment in schedule
            .adjustments
            .iter()
            .filter(|adjustment| adjustment.scope.covers(self.day))
        {
            let (kind, places) = match adjustment.kind {
                AdjustmentKind::Percent => ("%", 0),
                AdjustmentKind::Minimum => ("$ minimum", 2),
                AdjustmentKind::Cap => ("$ cap", 2),
            };
            let base = adjustment
                .of
                .iter()
                .map(|&line| name(line).as_str())
                .collect::<Vec<_>>()
                .join(" + ");
            row(
                format!("{}, {kind} of {base}", name(adjustment.line)),
                &adjustment.scope,
                &adjustment.value,
                places,
            );
        }
        for refusal in schedule
            .refusals
            .iter()
            .filter(|it| it.scope.covers(self.day) && it.scope.when.is_none())
        {
            let _ = writeln!(text, "  not billed: {}", refusal.because);
        }
        text
    }

    /// One value, or a row for each case where they differ, or the formula where it needs a read or a posting.
    fn values(&self, schedule: &Schedule, formula: &Formula, places: u32) -> String {
        let mut rows: Vec<(String, String)> = Vec::new();
        for case in Case::all(self.tariff, [&formula.expr]) {
            let value = match formula.value(&case.facts(
                self.tariff,
                self.postings,
                schedule.cycle,
                self.day,
            )) {
                Err(rejection) if rejection.reason() == Reason::NoRate => "no rate".to_owned(),
                Ok(value) if value == Ratio::from(UNLIMITED) => "unlimited".to_owned(),
                Ok(value) if !formula.expr.varies() => value.decimals(places, 6),
                _ => formula.text.clone(),
            };
            rows.push((list(&case.words), value));
        }
        if rows.iter().all(|(_, value)| *value == rows[0].1) {
            return format!(" {}", rows[0].1);
        }
        let width = rows
            .iter()
            .map(|(case, _)| case.chars().count())
            .max()
            .unwrap_or(0);
        rows.iter()
            .map(|(case, value)| format!("\n      {case:width$}  {value:>10}"))
            .collect()
    }
}
