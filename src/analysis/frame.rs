//! Sums of whole numbers, such as cents, under text keys.

use indexmap::IndexMap;

use crate::error::{Result, error};

/// Adds up the rows that have the same keys, in order of first appearance.
pub(super) fn sum_by<const N: usize>(
    rows: impl IntoIterator<Item = (Vec<String>, [i128; N])>,
) -> Result<Vec<(Vec<String>, [i128; N])>> {
    let mut sums = IndexMap::new();
    for (keys, values) in rows {
        for (sum, value) in sums
            .entry(keys)
            .or_insert([0_i128; N])
            .iter_mut()
            .zip(values)
        {
            *sum = sum.checked_add(value).ok_or_else(|| {
                error!("the amounts are too large to add up; check the use and the counts")
            })?;
        }
    }
    Ok(sums.into_iter().collect())
}
