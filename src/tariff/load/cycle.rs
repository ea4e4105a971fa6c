//! The keys `frequency`, `split` and `prorate`, at the top of a file or in a schedule.

use crate::document::Node;
use crate::error::Result;
use crate::tariff::model::{Cycle, Frequency};

/// A little over a year, for accounts that are billed annually.
const MAX_PERIOD_DAYS: i32 = 400;
const MAX_REGULAR_DAYS: i32 = 2 * MAX_PERIOD_DAYS;

/// The cycle that `owner` sets. Whatever it leaves out is inherited.
pub(super) fn load_cycle(owner: Node, inherited: Cycle) -> Result<Cycle> {
    let frequency = owner.maybe("frequency", load_frequency)?;
    let splits_by_days = owner.maybe("split", splits_by_days)?;
    let prorates = owner.maybe("prorate", Node::flag)?;
    Ok(Cycle {
        frequency: frequency.unwrap_or(inherited.frequency),
        splits_by_days: splits_by_days.unwrap_or(inherited.splits_by_days),
        prorates: prorates.unwrap_or(inherited.prorates),
    })
}

fn splits_by_days(split: Node) -> Result<bool> {
    split.one_of(&[("days", true), ("last-day", false)])
}

/// A name such as `monthly`, or a table such as `{ days = 28, regular = [25, 31] }`.
fn load_frequency(node: Node) -> Result<Frequency> {
    if !node.is_table() {
        return node.one_of(&Frequency::NAMED);
    }
    node.only(&[&["days", "regular"]])?;
    let days = node.need("days")?.integer(1..=MAX_PERIOD_DAYS)?;
    let regular = node.each("regular", |bound| bound.integer(1..=MAX_REGULAR_DAYS))?;
    if let [shortest, longest] = regular[..]
        && (shortest..=longest).contains(&days)
    {
        return Ok(Frequency {
            days,
            shortest,
            longest,
        });
    }
    Err(node.fault(format!(
        "regular must be the fewest and most days of a regular period, around {days}"
    )))
}
