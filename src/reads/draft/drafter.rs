//! A draft, with the mapping that its settled entries make so far.

use std::sync::Arc;

use super::entry::{Draft, DraftLine, Section};
use crate::error::{Message, Result, Setting};
use crate::reads::binding::Binding;
use crate::reads::hints::{Sample, SampledColumn};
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

    /// Takes one of our names from the only candidate, or else leaves it open.
    pub fn take_only(&mut self, name: &str, candidates: &[&SampledColumn], sample: &Sample) {
        match candidates {
            [only] => self.take(name, &only.header, sample),
            [] => {
                let comment = "No column seems to hold it. Name its header, or give all reads one value under [defaults].";
                let line = DraftLine::offered(name, "HEADER");
                self.draft
                    .leave_open(Section::Columns, name, comment, vec![line]);
            }
            _ => self.offer_columns(name, candidates, "Take the one that holds it."),
        }
    }

    pub fn offer_columns(&mut self, name: &str, candidates: &[&SampledColumn], comment: &str) {
        let lines = candidates
            .iter()
            .map(|it| DraftLine::offered(name, &it.header));
        self.draft
            .leave_open(Section::Columns, name, comment, lines.collect());
    }

    /// The columns that are neither taken nor offered so far.
    pub fn untouched<'s>(&self, sample: &'s Sample) -> Vec<&'s SampledColumn> {
        let lines = self.draft.entries.iter().flat_map(|entry| &entry.lines);
        let is_offered = |header: &str| lines.clone().any(|line| line.value == header);
        sample.free().filter(|it| !is_offered(&it.header)).collect()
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

/// Each of our names that some advice takes from a header, with that header.
pub(super) fn columns_in(advice: &Message) -> impl Iterator<Item = (&str, &str)> {
    advice.settings().filter_map(|setting| match setting {
        (Setting::Column, [name, header]) => Some((name.as_str(), header.as_str())),
        _ => None,
    })
}
