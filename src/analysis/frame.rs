//! Summary tables in Polars: text keys and whole numbers, such as cents, so that grouping loses nothing.

use polars_core::prelude::{Column, DataFrame, PolarsResult};

use crate::error::{Context, Result, bail};

/// Adds up the rows that have the same keys, in order of first appearance.
pub(super) fn sum_by<const N: usize>(
    rows: impl IntoIterator<Item = (Vec<String>, [i128; N])>,
) -> Result<Vec<(Vec<String>, [i128; N])>> {
    let rows: Vec<_> = rows.into_iter().collect();
    let Some(width) = rows.first().map(|(keys, _)| keys.len()) else { return Ok(rows) };
    // Polars' sums wrap around.
    let magnitude =
        |at: usize| rows.iter().fold(0_u128, |sum, (_, values)| sum.saturating_add(values[at].unsigned_abs()));
    if (0..N).any(|at| magnitude(at) > i64::MAX as u128) {
        bail!("the amounts are too large to add up; check the use and the counts");
    }
    let keys = (0..width).map(|at| {
        Column::new(format!("key {at}").into(), rows.iter().map(|(keys, _)| keys[at].as_str()).collect::<Vec<_>>())
    });
    let values = (0..N).map(|at| {
        Column::new(format!("value {at}").into(), rows.iter().map(|(_, values)| values[at] as i64).collect::<Vec<_>>())
    });
    let group = || -> PolarsResult<_> {
        let frame = DataFrame::new(rows.len(), keys.chain(values).collect())?;
        #[expect(deprecated, reason = "its successor is the lazy API, which would double the time of a build")]
        let sums = frame.group_by_stable((0..width).map(|at| format!("key {at}")))?.sum()?;
        let (keys, values) = sums.columns().split_at(width);
        let keys = keys.iter().map(Column::str).collect::<PolarsResult<Vec<_>>>()?;
        let values = values.iter().map(Column::i64).collect::<PolarsResult<Vec<_>>>()?;
        let row = |row| {
            let keys = keys.iter().map(|column| column.get(row).unwrap_or_default().to_owned());
            (keys.collect(), std::array::from_fn(|at| values[at].get(row).unwrap_or(0).into()))
        };
        Ok((0..sums.height()).map(row).collect())
    };
    group().context("cannot add up a table")
}
