//! The steps that lead to each line of a bill, in the words a clerk would use.

use super::bill::{AppliedAdjustment, Bill, BillLine, BillPart, Item, Measure};
use crate::tariff::model::AdjustmentKind;
use crate::units::{Money, Period, Ratio};
use crate::words::grouped;

/// Prices and quantities that do not end sooner are shown to this many places.
const MOST_PLACES: u32 = 6;

pub(super) struct Step {
    pub words: String,
    /// What it comes to, before rounding.
    pub dollars: Ratio,
}

pub(super) fn dollars(amount: &Ratio) -> String {
    let sign = if amount.is_negative() { "-" } else { "" };
    format!(
        "{sign}${}",
        grouped(amount.abs().decimals(Money::PLACES, MOST_PLACES))
    )
}

pub(super) fn quantity(quantity: &Ratio) -> String {
    grouped(quantity.decimals(0, MOST_PLACES))
}

fn percent(share: &Ratio) -> String {
    format!("{}%", quantity(&(share * Ratio::from(100))))
}

impl Bill {
    /// The parts, with neighbours that are priced alike joined.
    pub(super) fn distinct_parts(&self) -> Vec<BillPart> {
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

    /// What an item's quantity counts, which may be nothing in particular.
    pub(super) fn unit_of(&self, item: &Item) -> String {
        match &item.measure {
            Measure::TierUse | Measure::Use => self.unit.to_string(),
            Measure::Other(words) => words.clone(),
        }
    }

    /// The steps to a line, given the [distinct parts](Self::distinct_parts).
    pub(super) fn working(&self, line: &BillLine, parts: &[BillPart]) -> Vec<Step> {
        if let Some(adjustment) = &line.adjustment {
            let dollars = Money::dollars(line.amount.cents());
            return vec![Step {
                words: adjustment.in_words(),
                dollars,
            }];
        }
        let is_same_throughout = parts
            .iter()
            .all(|part| part.items_of(line).eq(parts[0].items_of(line)));
        if is_same_throughout {
            return parts[0]
                .items_of(line)
                .map(|item| self.step(item))
                .collect();
        }
        let all_days = self.period.days();
        let mut steps = Vec::new();
        for part in parts {
            let days = part.days.days();
            for whole in part.items_of(line).map(|item| self.step(item)) {
                steps.push(Step {
                    words: format!("{} x {days}/{all_days} days", whole.words),
                    dollars: whole.dollars * Ratio::new(days, all_days),
                });
            }
        }
        steps
    }

    fn step(&self, item: &Item) -> Step {
        let counted = format!("{} {}", quantity(&item.quantity), self.unit_of(item));
        Step {
            words: format!("{} x {}", counted.trim_end(), dollars(&item.price)),
            dollars: item.dollars(),
        }
    }
}

impl BillPart {
    fn items_of(&self, line: &BillLine) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| item.line == line.index)
    }
}

impl AppliedAdjustment {
    fn in_words(&self) -> String {
        let base = dollars(&self.base);
        let verb = match self.kind {
            AdjustmentKind::Percent => return format!("{} of {base}", percent(&self.terms.rate)),
            AdjustmentKind::Minimum => "raised to",
            AdjustmentKind::Cap => "capped at",
        };
        // A limit's rate is -1 on each day that it applies.
        let share_of_days = -&self.terms.rate;
        let limit = dollars(&self.terms.dollars.over(&share_of_days).unwrap_or_default());
        if share_of_days == Ratio::ONE {
            return format!("{base} {verb} {limit}");
        }
        format!(
            "{base} {verb} {limit}, for {} of the days",
            percent(&share_of_days)
        )
    }
}
