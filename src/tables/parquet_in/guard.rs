//! Turns a panic of the `parquet` crate, which some damaged files cause, into an error.

use std::error::Error as StdError;

use crate::error::{Context, Result, bail};
use crate::tables::panics::unless_it_panics;

/// What to say when a Parquet file cannot be read.
pub(super) const DAMAGED: &str =
    "it is cut short or damaged, or is Parquet of a kind that cannot be read";

/// Makes a call that decodes part of a file. Both its errors and its panics mean damage.
pub(super) fn guarded<T, E>(decode: impl FnOnce() -> Result<T, E>) -> Result<T>
where
    E: StdError + Send + Sync + 'static,
{
    match unless_it_panics(decode) {
        Some(decoded) => decoded.context(DAMAGED),
        None => bail!("{DAMAGED}"),
    }
}
