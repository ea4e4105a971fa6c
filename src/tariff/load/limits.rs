//! Limits on a tariff, so that none can exhaust the stack, the memory or the time of a run.

use crate::document::Node;
use crate::error::{Error, Result};
use crate::tariff::formula::Expr;

/// Names that stand for other names, one inside another.
pub(super) const MAX_NAME_NESTING: usize = 32;
/// Operations one inside another, counting through names.
const MAX_DEPTH: usize = 250;
/// The nodes that are visited to work out one value.
const MAX_STEPS: usize = 20_000;
/// The terms and table rows of all the formulas of a tariff together.
const MAX_TERMS: usize = 1_000_000;
/// The amount of a tiered charge is a formula that is deeper for each tier.
const MAX_TIERS: usize = 1_000;
/// The rows of all the tables together, after their lists of keys are multiplied out.
const MAX_TABLE_MIB: usize = 128;

/// The memory that the rows of a tariff's tables take so far.
#[derive(Default)]
pub(super) struct TableBytes(usize);

impl TableBytes {
    pub fn add(&mut self, bytes: usize, row: Node) -> Result<()> {
        self.0 = self.0.saturating_add(bytes);
        if self.0 > MAX_TABLE_MIB << 20 {
            return Err(row.fault(format!(
                "with a row for each key that they list, the tables pass the limit of \
                 {MAX_TABLE_MIB} MiB; use \"*\" for the commonest keys"
            )));
        }
        Ok(())
    }
}

pub(super) fn check_tier_count(tiers: usize, charge: Node) -> Result<()> {
    if tiers > MAX_TIERS {
        return Err(charge.fault(format!(
            "this charge has more than the limit of {MAX_TIERS} tiers"
        )));
    }
    Ok(())
}

/// How much of a tariff has been compiled.
#[derive(Default)]
pub(super) struct TermCount(usize);

impl TermCount {
    pub fn add_term(&mut self, formula: Node) -> Result<()> {
        self.0 += 1;
        if self.0 > MAX_TERMS {
            return Err(formula.fault(format!(
                "the tariff's formulas come to more than the limit of {MAX_TERMS} terms"
            )));
        }
        Ok(())
    }

    /// A row counts as a term. If it passes the limit, the next term reports that.
    pub fn add_table_row(&mut self) {
        self.0 += 1;
    }
}

/// Stops the compiler on its way down, as a formula's true depth is known only on the way back.
///
/// `depth` is within the innermost formula. Those of the `open_names` around it are taken to be as
/// deep, which can overstate them, so this allows twice the limit.
pub(super) fn check_descent(depth: usize, open_names: usize, formula: Node) -> Result<()> {
    if depth * open_names.max(1) > 2 * MAX_DEPTH {
        return Err(too_deep(formula));
    }
    Ok(())
}

pub(super) fn check_size(expr: &Expr, formula: Node) -> Result<()> {
    if expr.steps() > MAX_STEPS {
        return Err(formula.fault(format!(
            "this formula takes more than the limit of {MAX_STEPS} steps to work out"
        )));
    }
    if expr.depth() > MAX_DEPTH {
        return Err(too_deep(formula));
    }
    Ok(())
}

fn too_deep(formula: Node) -> Error {
    formula.fault(format!(
        "this formula goes deeper than the limit of {MAX_DEPTH} operations"
    ))
}
