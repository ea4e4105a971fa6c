//! A draft, with the mapping that its settled entries make so far.

use std::sync::Arc;

use super::entry::{Draft, Section};
use crate::error::Result;
use crate::reads::binding::Binding;
use crate::reads::hints::Sample;
use crate::reads::mapping::Mapping;
use crate::tables::Table;
use crate::tariff::Tariff;
use crate::words::{list, quote};

/// So many of a column's first values are shown beside it.
const EXAMPLES: usize = 3;

pub(super) struct Drafter<'a> {
    pub table: &'a Arc<Table>,
    pub tariff: &'a Tariff,
    /// Otherwise the tariff only stands in for one, and its schedules mean nothing.
    pub has_tariff: bool,
    pub mapping: Mapping,
    pub draft: &'a mut Draft,
}

impl Drafter<'_> {
    pub fn binding(&self) -> Result<Binding> {
        Binding::new(Arc::clone(self.table), self.tariff, &self.mapping)
    }

    /// Takes one of our names from a header.
    pub fn take(&mut self, name: &str, header: &str, sample: &Sample) {
        let columns = sample
            .columns
            .iter()
            .filter(|column| column.header == header);
        let cells = columns
            .flat_map(|column| &column.cells)
            .filter(|cell| !cell.is_empty());
        let distinct: indexmap::IndexSet<&String> = cells.collect();
        let examples = distinct.into_iter().take(EXAMPLES).map(|cell| quote(cell));
        self.draft.settle(
            Section::Columns,
            name,
            header,
            format!("It holds {}.", list(examples)),
        );
        self.mapping = self.mapping.clone().column(name, header);
    }
}
