//! Makes one billable of each row.

use super::billables::Billables;
use crate::reads::Rows;
use crate::tables::Batch;

pub(crate) struct Assembled {
    pub billables: Billables,
    pub trace: Trace,
}

/// Where a batch of billables came from. It is addressed by their positions.
pub(crate) struct Trace {
    /// The cells as they were given.
    pub given: Batch,
    /// In order.
    rollovers: Vec<usize>,
}

impl Trace {
    /// The number of a billable's row, as a person counts them in its file.
    pub fn row_number(&self, billable: usize) -> u64 {
        self.given.rows[billable]
    }

    /// Whether a billable's register passed its last dial.
    pub fn rolled_over(&self, billable: usize) -> bool {
        self.rollovers.binary_search(&billable).is_ok()
    }
}

pub(crate) fn assemble(rows: Rows) -> Assembled {
    Assembled {
        billables: Billables {
            ids: rows.ids,
            attributes: rows.attributes,
            periods: rows.periods,
            usage: rows.usage,
            rejections: rows.rejections,
            no_use_column: rows.no_use_column,
        },
        trace: Trace {
            given: rows.given,
            rollovers: rows.rollovers,
        },
    }
}
