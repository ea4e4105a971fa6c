//! What a tariff may say, but rarely means.

use indexmap::IndexSet;

use super::conditions::Condition;
use super::handle::Tariff;
use super::model::{Charge, ChargeKind, Cycle, Per, Schedule};
use crate::words::list;

/// Each tiered charge is held against so many before it, which bounds the time that this takes.
const MAX_CHARGES_COMPARED: usize = 200;

/// A tiered charge, with what decides whether it meets another.
struct TieredCharge<'a> {
    charge: &'a Charge,
    lines: IndexSet<usize>,
    condition: Condition<'a>,
}

impl Tariff {
    /// Each warning begins with its file and line.
    pub(crate) fn warnings(&self) -> Vec<String> {
        // A charge that several schedules list is reported once.
        let mut warnings = IndexSet::new();
        for schedule in &self.schedules {
            warnings.extend(self.tiers_sharing_lines(schedule));
            for charge in &schedule.charges {
                warnings.extend(self.use_scaled_by_days(charge, schedule.cycle));
            }
        }
        warnings.into_iter().collect()
    }

    fn tiers_sharing_lines(&self, schedule: &Schedule) -> Vec<String> {
        let charges = schedule.charges.iter();
        let tiered: Vec<TieredCharge> = charges.filter_map(TieredCharge::of).collect();
        let mut warnings = Vec::new();
        for (position, later) in tiered.iter().enumerate() {
            let mut before = tiered[..position].iter().rev().take(MAX_CHARGES_COMPARED);
            let Some(earlier) = before.find(|earlier| earlier.can_meet(later, self)) else {
                continue;
            };
            let shared = later.lines.intersection(&earlier.lines);
            let names = list(shared.map(|&line| &self.lines[line].name));
            warnings.push(format!(
                "{}: these tiers share {names} with the tiers at {}, and both can apply to one \
                 read, which then pays both on the same line; give each tier its own line, or \
                 keep the charges apart with when, from or until",
                later.charge.place, earlier.charge.place
            ));
        }
        warnings
    }

    /// A longer period has more use already, so scaling that by its days counts them twice.
    fn use_scaled_by_days(&self, charge: &Charge, cycle: Cycle) -> Option<String> {
        let ChargeKind::Flat { line, per, .. } = charge.kind else {
            return None;
        };
        let formulas = charge.kind.formulas();
        let counts_use = formulas.iter().any(|formula| formula.expr.counts_use());
        let allows_for_days = formulas.iter().any(|formula| formula.reads_days);
        if !counts_use || allows_for_days {
            return None;
        }
        let effect = match per {
            Per::Period if cycle.prorates => "is prorated as well in an irregular period",
            Per::Day => "is multiplied by the days as well",
            Per::Period | Per::Bill => return None,
        };
        Some(format!(
            "{}: {} is worked out from the use, and with per = \"{}\" it {effect}; write \
             per = \"usage\" with the price of one unit, or per = \"bill\" to keep the formula",
            charge.place,
            self.lines[line].name,
            per.name()
        ))
    }
}

impl<'a> TieredCharge<'a> {
    fn of(charge: &'a Charge) -> Option<Self> {
        let ChargeKind::Blocks {
            blocks,
            are_tiers: true,
        } = &charge.kind
        else {
            return None;
        };
        Some(Self {
            charge,
            lines: blocks.iter().map(|block| block.line).collect(),
            condition: Condition::of(&charge.scope),
        })
    }

    /// Whether the two can go on one line for one day of one read.
    fn can_meet(&self, other: &Self, tariff: &Tariff) -> bool {
        let own_scope = &self.charge.scope;
        let other_scope = &other.charge.scope;
        own_scope.from <= other_scope.until
            && other_scope.from <= own_scope.until
            && !self.lines.is_disjoint(&other.lines)
            && !self.condition.excludes(&other.condition, tariff)
    }
}
