//! A rate schedule: all that the accounts of one class are billed by.

use super::charge::{Adjustment, Charge, Formula, Scope};
use super::cycle::Cycle;

#[derive(Debug)]
pub(crate) struct Schedule {
    pub name: String,
    pub title: Option<String>,
    pub cycle: Cycle,
    pub refusals: Vec<Refusal>,
    pub charges: Vec<Charge>,
    pub adjustments: Vec<Adjustment>,
    /// The attributes that any of its formulas can reach, in order.
    pub attributes: Vec<usize>,
    /// The postings that any of its formulas can reach, in order.
    pub postings: Vec<usize>,
}

/// Reads that the tariff has no price for, and so turns away.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub scope: Scope,
    /// The tariff's own words for why.
    pub because: String,
}

impl Schedule {
    /// The scope of each refusal, charge and adjustment.
    pub fn scopes(&self) -> impl Iterator<Item = &Scope> {
        let refusals = self.refusals.iter().map(|refusal| &refusal.scope);
        let charges = self.charges.iter().map(|charge| &charge.scope);
        let adjustments = self.adjustments.iter().map(|adjustment| &adjustment.scope);
        refusals.chain(charges).chain(adjustments)
    }

    /// Every condition, price, quantity, limit and value of an adjustment.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let conditions = self.scopes().flat_map(|scope| &scope.when);
        let charges = self
            .charges
            .iter()
            .flat_map(|charge| charge.kind.formulas());
        let adjustments = self.adjustments.iter().map(|adjustment| &adjustment.value);
        conditions.chain(charges).chain(adjustments)
    }
}
