//! The `parquet` and `calamine` crates panic on some damaged files. This catches that.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would come from a damaged file. It will be reported as an error,
/// so a panic hook need not print it.
pub(crate) fn is_decoding_file() -> bool {
    IS_DECODING.get()
}

/// Makes a call that decodes part of a file. It is `None` if that panics.
pub(super) fn unless_it_panics<T>(decode: impl FnOnce() -> T) -> Option<T> {
    let was_decoding = IS_DECODING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    outcome.ok()
}
