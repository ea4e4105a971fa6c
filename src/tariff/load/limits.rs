//! Limits on formulas, so that no tariff can exhaust the stack, the memory or the time of a run.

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
