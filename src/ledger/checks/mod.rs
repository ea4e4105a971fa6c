//! Checks before the bills go out.
//!
//! [`Checks`] holds the thresholds, and the kinds of finding that hold a read back. The `checker`
//! takes each read with its meter's `timeline` through the `rules`, one function for each kind.
//! When all reads are through, it adds what only the whole post shows: postings that have gone
//! `stale`, and meters whose read is `missing`. All of it ends up in [`Findings`].

mod checker;
mod findings;
mod missing;
mod rules;
mod stale;
mod thresholds;
mod timeline;

pub(super) use checker::Checker;
pub use findings::{Finding, FindingKind, Findings};
pub use thresholds::Checks;
pub(super) use timeline::Timeline;
