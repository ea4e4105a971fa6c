//! Prices a batch of billables into bills and rejections.

use std::sync::Arc;

use super::alike::Alike;
use super::batch::{Bills, Sharing};
use crate::assembly::Billables;
use crate::error::Result;
use crate::rating::Pricer;
use crate::rejection::{RejectedRow, Rejection, accepted_rows};

/// Each billable of a batch is in one field or the other, and both are in the batch's order.
pub(crate) struct Billed {
    pub bills: Bills,
    pub rejected: Vec<RejectedRow>,
}

impl Billed {
    pub fn of(pricer: &mut Pricer, billables: &Billables) -> Result<Self> {
        match Alike::find(billables) {
            Some(alike) => Ok(Self::one_by_one(pricer, &alike.distinct)?.shared(&alike, billables)),
            None => Self::one_by_one(pricer, billables),
        }
    }

    pub fn one_by_one(pricer: &mut Pricer, billables: &Billables) -> Result<Self> {
        let mut priced = pricer.price(billables)?;
        let rejected = std::mem::take(&mut priced.rejected);
        let bills = if rejected.is_empty() {
            Bills::of_all(pricer.tariff(), billables, priced)
        } else {
            let rows = accepted_rows(billables.len(), &rejected);
            Bills::of(pricer.tariff(), billables, priced, &rows)
        };
        Ok(Self { bills, rejected })
    }

    /// From what became of the distinct billables of a batch to what becomes of `all` of them.
    pub fn shared(self, alike: &Alike, all: &Billables) -> Self {
        let amounts = self.bills.amounts;
        if self.rejected.is_empty() {
            let sharing = Sharing {
                index: Arc::clone(&alike.index),
                counts: alike.counts.clone(),
            };
            let bills = Bills {
                ids: all.ids.clone(),
                amounts,
                sharing: Some(sharing),
                periods: None,
            };
            return Self {
                bills,
                rejected: Vec::new(),
            };
        }

        let outcomes = outcomes(alike.counts.len(), &self.rejected);
        let mut billed_rows = Vec::new();
        let mut index = Vec::new();
        let mut counts = vec![0; amounts.len()];
        let mut rejected = Vec::new();
        for (row, &distinct) in alike.index.iter().enumerate() {
            match outcomes[distinct as usize] {
                Ok(position) => {
                    billed_rows.push(row);
                    index.push(position);
                    counts[position as usize] += 1;
                }
                Err(shared) => {
                    // Rows that were rejected before pricing are alike, but each has its own words.
                    let rejection = all.rejections.get(row).unwrap_or(shared).clone();
                    rejected.push(RejectedRow { row, rejection });
                }
            }
        }
        let sharing = Some(Sharing {
            index: index.into(),
            counts,
        });
        Self {
            bills: Bills {
                ids: all.ids.take(&billed_rows),
                amounts,
                sharing,
                periods: None,
            },
            rejected,
        }
    }
}

/// For each of so many billables, the position of its bill among the bills, or its rejection.
fn outcomes(billables: usize, rejected: &[RejectedRow]) -> Vec<Result<u32, &Rejection>> {
    let mut rejected = rejected.iter().peekable();
    let mut outcomes = Vec::with_capacity(billables);
    let mut bills = 0;
    for row in 0..billables {
        match rejected.next_if(|rejected| rejected.row == row) {
            Some(rejected) => outcomes.push(Err(&rejected.rejection)),
            None => {
                outcomes.push(Ok(bills));
                bills += 1;
            }
        }
    }
    outcomes
}
