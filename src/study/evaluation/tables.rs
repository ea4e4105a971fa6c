//! The tables that a formula can reach.

use indexmap::IndexMap;

use super::coordinates::{Coordinates, TableRow};
use crate::study::definition::{DataTable, Study};
use crate::study::from_reads::ReadsBasis;

/// A study's own tables, and then those that were counted from its reads.
pub(crate) struct TablesInReach<'a>(IndexMap<&'a str, &'a DataTable>);

impl<'a> TablesInReach<'a> {
    pub fn new(study: &'a Study, reads: Option<&'a ReadsBasis>) -> Self {
        let mut tables = IndexMap::new();
        let counted = reads.into_iter().flat_map(|reads| &reads.tables);
        for (name, table) in study.tables.iter().chain(counted) {
            // A study's own table hides a counted one of the same name.
            tables.entry(name.as_str()).or_insert(table);
        }
        Self(tables)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0.keys().copied()
    }

    /// Every row of a table, if there is one of that name.
    pub fn rows(&self, name: &str) -> Option<impl Iterator<Item = TableRow>> {
        let table = self.0.get_index_of(name)?;
        let count = self.0[table].rows.len();
        Some((0..count).map(move |index| TableRow { table, index }))
    }

    pub fn table_of(&self, row: TableRow) -> &'a DataTable {
        self.0[row.table]
    }

    /// Whether `at` is for a row of the table of this name.
    pub fn is_in(&self, name: &str, at: Coordinates) -> bool {
        let table = self.0.get_index_of(name);
        at.row.is_some_and(|row| Some(row.table) == table)
    }

    /// A key as it was written, if `at` is for a row that has it.
    pub fn key(&self, name: &str, at: Coordinates) -> Option<&'a str> {
        let row = at.row?;
        self.table_of(row).key(row.index, name)
    }
}
