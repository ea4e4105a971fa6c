//! From rows, which are what a file says, to billables, which are the things to bill.
//!
//! Every command that takes reads gets its [`Billables`] from [`assemble`], so no two can disagree
//! on what a bill is for. Each row is one billable, and batches pass through in the order of the
//! input. The [`Trace`] that comes with them leads from each billable back to its row, for
//! `rejects.csv` and for `explain`. Nothing after this stage looks at a file's cells for a price.

mod billables;
mod stage;

pub(crate) use billables::{Billable, Billables};
pub(crate) use stage::{Assembled, Trace, assemble};
