//! The lines of the bill that one schedule's charges go on, and those that an adjustment is `of`.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use crate::document::Node;
use crate::error::Result;
use crate::tariff::formula::is_name;
use crate::tariff::model::{Adjustment, Block, Line};
use crate::words::{quote, suggest};

/// The lines of a whole tariff. Each is a column of the bills.
const MAX_LINES: usize = 200;

/// The other columns of the bills and of a ledger's entries, which a line must not take.
const RESERVED_COLUMNS: [&str; 13] = [
    "account_id",
    "meter_id",
    "schedule",
    "period_start",
    "period_end",
    "total",
    "rounding",
    "entry",
    "cause",
    "original_run",
    "original_row",
    "fingerprint",
    "estimated",
];

/// The use in a tier of either name is reported as `usage_tier_ccf`.
const TIERS_OF_ONE_COLUMN: [&str; 2] = ["usage", "usage_tier"];

/// The lines that a schedule has used so far, each by its index among the tariff's.
pub(super) struct ScheduleLines<'a> {
    tariff_lines: &'a mut Vec<Line>,
    /// The lines that each name in an `of` stands for. A name is a line's or a tiered charge's.
    earlier: IndexMap<String, IndexSet<usize>>,
    tiered_charges: HashSet<String>,
    /// The lines that an adjustment is on or is of. A later charge on one would be missed by it.
    adjusted: HashSet<usize>,
}

impl<'a> ScheduleLines<'a> {
    pub fn new(tariff_lines: &'a mut Vec<Line>) -> Self {
        Self {
            tariff_lines,
            earlier: IndexMap::new(),
            tiered_charges: HashSet::new(),
            adjusted: HashSet::new(),
        }
    }

    /// Whether an earlier line or tiered charge of the schedule has this name.
    pub fn has(&self, name: &str) -> bool {
        self.earlier.contains_key(name)
    }

    /// The line `name` for a charge to go on. It is added to the tariff's lines if it is new.
    pub fn claim(&mut self, name: &str, charge: Node) -> Result<usize> {
        check_line_name(name, charge)?;
        let line = self.find_or_add(name);
        if line >= MAX_LINES {
            return Err(charge.fault(format!(
                "the tariff has more than the limit of {MAX_LINES} lines"
            )));
        }
        if self.adjusted.contains(&line) {
            return Err(charge.fault(format!(
                "an earlier percentage, minimum or cap involves {name}; list this charge before it"
            )));
        }
        let named = self.earlier.entry(name.to_owned()).or_default();
        named.insert(line);
        Ok(line)
    }

    pub fn claim_for_tier(&mut self, name: &str, tier: Node) -> Result<usize> {
        let line = self.claim(name, tier)?;
        self.tariff_lines[line].is_tier = true;
        let tiers = self.tariff_lines.iter().filter(|line| line.is_tier);
        if tiers
            .filter(|line| TIERS_OF_ONE_COLUMN.contains(&line.name.as_str()))
            .count()
            > 1
        {
            return Err(
                tier.fault("tiers named usage and usage_tier would share a column; rename one")
            );
        }
        Ok(line)
    }

    /// Lets `of` name the lines of all the tiers together.
    pub fn add_tiered_charge(&mut self, name: &str, tiers: &[Block]) {
        let named = self.earlier.entry(name.to_owned()).or_default();
        named.extend(tiers.iter().map(|tier| tier.line));
        self.tiered_charges.insert(name.to_owned());
    }

    /// Keeps later charges off the lines that `adjustment` involves.
    pub fn add_adjustment(&mut self, adjustment: &Adjustment) {
        self.adjusted.insert(adjustment.line);
        self.adjusted.extend(adjustment.of.iter());
    }

    /// The lines that an adjustment's `of` names. Without one, all the earlier lines count.
    pub fn base_of(&self, adjustment: Node) -> Result<IndexSet<usize>> {
        let Some(of) = adjustment.get("of") else {
            return Ok(self.earlier.values().flatten().copied().collect());
        };
        let mut base = IndexSet::new();
        let mut names = Vec::new();
        for item in of.items() {
            let name = item.text()?;
            let Some(lines) = self.earlier.get(&name) else {
                let suggestion = suggest(&name, self.earlier.keys());
                return Err(item.fault(format!("no earlier line is named {name}; {suggestion}")));
            };
            base.extend(lines);
            names.push(name);
        }
        if let Some(other) = self.unnamed_tiers_sharing_lines(&names) {
            return Err(adjustment.fault(format!(
                "the tiers named here share lines with {other}; give each tier its own line"
            )));
        }
        Ok(base)
    }

    /// A tiered charge that is not among `names` but shares a line with one that is. A base is made
    /// of whole lines, so it would take in both.
    fn unnamed_tiers_sharing_lines(&self, names: &[String]) -> Option<&str> {
        let mut named_tier_lines = IndexSet::<usize>::new();
        for name in names {
            if self.tiered_charges.contains(name) {
                named_tier_lines.extend(&self.earlier[name]);
            }
        }
        for (other, lines) in &self.earlier {
            let is_left_out = self.tiered_charges.contains(other) && !names.contains(other);
            if is_left_out && !lines.is_disjoint(&named_tier_lines) {
                return Some(other);
            }
        }
        None
    }

    fn find_or_add(&mut self, name: &str) -> usize {
        if let Some(index) = self.tariff_lines.iter().position(|line| line.name == name) {
            return index;
        }
        self.tariff_lines.push(Line {
            name: name.to_owned(),
            is_tier: false,
        });
        self.tariff_lines.len() - 1
    }
}

fn check_line_name(name: &str, charge: Node) -> Result<()> {
    let is_well_formed = is_name(name) && name == name.to_lowercase();
    // The use of a tier is reported in a column named after its line, with `_ccf` at the end.
    let is_taken = name.ends_with("_ccf") || RESERVED_COLUMNS.contains(&name);
    if !is_well_formed || is_taken {
        return Err(charge.fault(format!(
            "{} cannot name a line; use lower-case letters, digits and _, \
             not ending in _ccf, and not another column of the bills",
            quote(name)
        )));
    }
    Ok(())
}
