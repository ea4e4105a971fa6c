//! A bill in the words a clerk would use, and as JSON.

use std::fmt::{self, Display};

use serde_json::{Value, json};

use super::bill::{Bill, BillLine, BillPart, Item, Measure};
use crate::tariff::model::AdjustmentKind;
use crate::units::{Period, Ratio, Volume};
use crate::words::{grouped, list};

fn dollars(amount: &Ratio) -> String {
    format!(
        "{}${}",
        if amount.is_negative() { "-" } else { "" },
        grouped(amount.abs().decimals(2, 6))
    )
}

fn quantity(quantity: &Ratio) -> String {
    grouped(quantity.decimals(0, 6))
}

impl Bill {
    /// The parts, with neighbours that are priced alike joined.
    fn distinct_parts(&self) -> Vec<BillPart> {
        let mut parts: Vec<BillPart> = Vec::new();
        for part in &self.parts {
            match parts.last_mut() {
                Some(last) if last.items == part.items => {
                    last.days = Period::between(last.days.start, part.days.end);
                    last.conditions
                        .retain(|condition| part.conditions.contains(condition));
                }
                _ => parts.push(part.clone()),
            }
        }
        parts
    }

    fn measure(&self, item: &Item) -> String {
        match &item.measure {
            Measure::TierUse | Measure::Use => self.unit.to_string(),
            Measure::Other(words) => words.clone(),
        }
    }

    /// Each step that leads to a line, with what it comes to.
    fn working(&self, line: &BillLine, parts: &[BillPart]) -> Vec<(String, Ratio)> {
        if let Some(adjusts) = &line.adjusts {
            let (base, share) = (dollars(&adjusts.base), -&adjusts.rate);
            let limit = dollars(&adjusts.dollars.over(&share).unwrap_or_default());
            let days = if share == Ratio::ONE {
                String::new()
            } else {
                format!(
                    ", for {}% of the days",
                    quantity(&(share * Ratio::from(100)))
                )
            };
            let words = match adjusts.kind {
                AdjustmentKind::Percent => format!(
                    "{}% of {base}",
                    quantity(&(&adjusts.rate * Ratio::from(100)))
                ),
                AdjustmentKind::Minimum => format!("{base} raised to {limit}{days}"),
                AdjustmentKind::Cap => format!("{base} capped at {limit}{days}"),
            };
            return vec![(words, Ratio::ZERO)];
        }
        let items_of = |part: &BillPart| {
            part.items
                .iter()
                .filter(|item| item.line == line.index)
                .cloned()
                .collect::<Vec<_>>()
        };
        let is_split = parts
            .iter()
            .any(|part| items_of(part) != items_of(&parts[0]));
        let mut steps = Vec::new();
        for part in if is_split { parts } else { &parts[..1] } {
            for item in items_of(part) {
                let product = format!(
                    "{} {} x {}",
                    quantity(&item.quantity),
                    self.measure(&item),
                    dollars(&item.price)
                )
                .replace("  ", " ");
                let (days, all) = (part.days.days(), self.period.days());
                steps.push(match is_split {
                    true => (
                        format!("{product} x {days}/{all} days"),
                        item.quantity * item.price * Ratio::new(days, all),
                    ),
                    false => (product, item.quantity * item.price),
                });
            }
        }
        steps
    }

    pub(crate) fn to_json(&self) -> Value {
        let name = |index| {
            self.lines
                .iter()
                .find(|line| line.index == index)
                .map(BillLine::name)
        };
        let item = |item: &Item| {
            json!({
                "line": name(item.line),
                "quantity": item.quantity.to_string(),
                "unit": self.measure(item),
                "price": item.price.decimals(2, 12),
                "amount": (&item.quantity * &item.price).decimals(2, 12),
            })
        };
        let parts = self.distinct_parts();
        let part = |part: &BillPart| {
            json!({
                "from": part.days.dated().map(|days| days.start.to_string()),
                "to": part.days.dated().map(|days| days.end.to_string()),
                "days": part.days.days(),
                "rates_from": part.rates_from.map(|day| day.to_string()),
                "conditions": part.conditions,
                "items": part.items.iter().map(item).collect::<Vec<_>>(),
            })
        };
        let line = |line: &BillLine| {
            json!({
                "line": line.name,
                "label": line.label,
                "ccf": line.ccf.map(|ccf| ccf.to_string()),
                "working": self.working(line, &parts).into_iter().map(|(words, _)| words).collect::<Vec<_>>(),
                "amount": line.amount.to_string(),
            })
        };
        json!({
            "format": 1,
            "tariff": self.tariff,
            "schedule": self.schedule,
            "attributes": self.attributes.iter().cloned().collect::<Value>(),
            "period_start": self.period().map(|period| period.start.to_string()),
            "period_end": self.period().map(|period| period.end.to_string()),
            "usage_ccf": self.usage().map(|usage| usage.to_string()),
            "parts": parts.iter().map(part).collect::<Vec<_>>(),
            "lines": self.lines.iter().map(line).collect::<Vec<_>>(),
            "total": self.total.to_string(),
        })
    }

    fn write_heading(&self, f: &mut fmt::Formatter<'_>, parts: &[BillPart]) -> fmt::Result {
        let attributes: String = self
            .attributes
            .iter()
            .map(|(name, value)| format!(", {name} {value}"))
            .collect();
        writeln!(
            f,
            "Schedule  {} of {}{attributes}",
            self.schedule, self.tariff
        )?;
        let length = if self.period.has_own_days() {
            format!(", {} days", self.period.days())
        } else {
            String::new()
        };
        writeln!(f, "Period    {}{length}", self.period)?;
        if let Some((days, regular)) = self.irregular {
            writeln!(
                f,
                "          not a regular period: fixed charges and tier limits are scaled by {days}/{regular}"
            )?;
        }
        if let Some((usage, _)) = self.usage {
            writeln!(
                f,
                "Use       {} {}",
                quantity(&Volume::units(usage)),
                self.unit
            )?;
        }
        for (index, part) in parts.iter().enumerate() {
            let rates = list(
                part.rates_from
                    .map(|day| format!("rates of {day}"))
                    .iter()
                    .chain(&part.conditions),
            );
            let days = if parts.len() > 1 {
                format!("{} ({} days): ", part.days, part.days.days())
            } else {
                String::new()
            };
            if !(days.is_empty() && rates.is_empty()) {
                writeln!(
                    f,
                    "{:10}{days}{rates}",
                    if index == 0 { "Priced at" } else { "" }
                )?;
            }
        }
        Ok(())
    }
}

impl Display for Bill {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.distinct_parts();
        self.write_heading(f, &parts)?;
        let mut rows: Vec<[String; 3]> = Vec::new();
        for line in self
            .lines
            .iter()
            .filter(|line| line.amount.cents() != 0 || line.ccf.is_some_and(|ccf| ccf.0 != 0))
        {
            let (label, amount) = (
                line.label.clone(),
                dollars(&line.amount.to_decimal().into()),
            );
            match &self.working(line, &parts)[..] {
                [(words, _)] => rows.push([label, format!("{words} ="), amount]),
                steps => {
                    rows.push([label, String::new(), amount]);
                    rows.extend(steps.iter().map(|(words, exact)| {
                        [
                            String::new(),
                            format!("{words} = {}", dollars(exact)),
                            String::new(),
                        ]
                    }));
                }
            }
        }
        rows.push([
            "Total".to_owned(),
            String::new(),
            dollars(&self.total.to_decimal().into()),
        ]);
        let [labels, workings, amounts] = [0, 1, 2].map(|column| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
        });
        writeln!(f)?;
        for [label, working, amount] in rows {
            writeln!(
                f,
                "{}",
                format!("{label:labels$}  {working:>workings$} {amount:>amounts$}").trim_end()
            )?;
        }
        Ok(())
    }
}
