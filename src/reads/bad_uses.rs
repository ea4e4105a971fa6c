//! Rejects the cells that cannot be uses.

use super::cells::Cells;
use super::metered::MAX_UNITS;
use crate::rejection::{Reason, Rejection, SharedRejections};
use crate::tables::columns::Parsed;
use crate::words::{grouped, quote};

/// Words the rejections of one column, each distinct one once.
pub(super) struct BadUses<'a> {
    cells: &'a Cells<'a>,
    name: &'a str,
    shared: SharedRejections<BadUse>,
}

#[derive(PartialEq, Eq, Hash)]
struct BadUse {
    as_given: String,
    is_negative: bool,
}

impl<'a> BadUses<'a> {
    pub fn new(cells: &'a Cells, name: &'a str) -> Self {
        Self {
            cells,
            name,
            shared: SharedRejections::new(),
        }
    }

    pub fn rejection(&mut self, row: usize, cell: Parsed) -> Rejection {
        let bad_use = BadUse {
            as_given: self.cells.as_given(self.name, row),
            is_negative: matches!(cell, Parsed::Value(..0)),
        };
        self.shared.of(bad_use, |it| it.rejection(self.name))
    }
}

impl BadUse {
    fn rejection(&self, name: &str) -> Rejection {
        let fault = if self.is_negative {
            "negative"
        } else {
            "not a use that can be read"
        };
        Reason::BadUse.because(format!(
            "{name} is {}, which is {fault}; write a number from 0 to {}",
            quote(&self.as_given),
            grouped(MAX_UNITS)
        ))
    }
}
