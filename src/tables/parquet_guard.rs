//! Turns a panic of the `parquet` crate, which some damaged files cause, into an error.

use std::cell::Cell;
use std::error::Error as StdError;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Context, Result, bail};

/// What to say when a Parquet file cannot be read.
pub(super) const DAMAGED: &str =
    "it is cut short or damaged, or is Parquet of a kind that cannot be read";

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would come from a damaged file. It will be reported as an error,
/// so a panic hook need not print it.
pub(crate) fn is_decoding_parquet() -> bool {
    IS_DECODING.get()
}

/// Makes a call that decodes part of a file. Both its errors and its panics mean damage.
pub(super) fn guarded<T, E>(decode: impl FnOnce() -> Result<T, E>) -> Result<T>
where
    E: StdError + Send + Sync + 'static,
{
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    match outcome {
        Ok(decoded) => decoded.context(DAMAGED),
        Err(_panic) => bail!("{DAMAGED}"),
    }
}
