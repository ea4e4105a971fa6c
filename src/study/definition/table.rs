//! A study's own tables, such as its units of service or its meters.

use std::collections::HashMap;

use super::repeats::{Mentions, refuse_repeats};
use super::value::{Extent, StudyValue};
use crate::document::Node;
use crate::error::Result;
use crate::tariff::plain_key;
use crate::units::meter_size;
use crate::words::{list, quote};

/// A sum over a table is often taken for each of its rows, so the work grows with the square.
const MAX_ROWS: usize = 2_000;

/// Rows that are told apart by their keys, which are text, and hold a value in each column.
pub(crate) struct DataTable {
    pub keys: Vec<String>,
    pub columns: Vec<String>,
    pub rows: Vec<DataRow>,
}

/// One row of a [`DataTable`], in the order of its keys and columns.
#[derive(Default)]
pub(crate) struct DataRow {
    /// As they were written. Compare them by [`canonical_key`].
    pub keys: Vec<String>,
    pub cells: Vec<StudyValue>,
}

/// The one spelling of a value of the key `name`, so that `1.0` and `1` are the same tier.
pub(crate) fn canonical_key(name: &str, text: &str) -> String {
    if name == "meter_size" {
        meter_size::canonical(text)
    } else {
        plain_key(text)
    }
}

impl DataTable {
    pub(super) fn load(node: Node, extent: Extent) -> Result<Self> {
        node.only(&[&["keys", "columns", "rows", "source", "note"]])?;
        let keys = node.each("keys", Node::text)?;
        let columns = node.each("columns", Node::text)?;
        let headings = [node.each("keys", Ok)?, node.each("columns", Ok)?].concat();
        refuse_repeats(headings, "key or column")?;
        let rows = node.each("rows", |row| DataRow::load(row, &keys, &columns, extent))?;
        if rows.is_empty() || rows.len() > MAX_ROWS {
            return Err(node.fault(format!("a table has from 1 to {MAX_ROWS} rows")));
        }
        let table = Self {
            keys,
            columns,
            rows,
        };
        let row_nodes = node.each("rows", Ok)?;
        table.refuse_repeated_rows(&row_nodes)?;
        table.refuse_respelt_classes(&row_nodes)?;
        Ok(table)
    }

    /// A filter on the keys would find both rows, and what is counted for one would count twice.
    fn refuse_repeated_rows(&self, row_nodes: &[Node]) -> Result<()> {
        if self.keys.is_empty() {
            return Ok(());
        }
        let mut mentions = Mentions::new();
        for (row, &node) in self.rows.iter().zip(row_nodes) {
            let written = self.keys.iter().zip(&row.keys);
            let keys: Vec<String> = written
                .map(|(name, key)| canonical_key(name, key))
                .collect();
            mentions.add(keys, node, &format!("the row [{}]", list(&row.keys)))?;
        }
        Ok(())
    }

    /// Formulas would take two spellings for one class, and the costs by class for two.
    fn refuse_respelt_classes(&self, row_nodes: &[Node]) -> Result<()> {
        let mut spellings = HashMap::new();
        for (row, node) in row_nodes.iter().enumerate() {
            let Some(class) = self.key(row, "class") else {
                return Ok(());
            };
            let first = *spellings.entry(plain_key(class)).or_insert(class);
            if first != class {
                return Err(node.fault(format!(
                    "the class {} is also written {}; spell it one way",
                    quote(class),
                    quote(first)
                )));
            }
        }
        Ok(())
    }

    /// A row's key as it was written, if the table has a key of that name.
    pub fn key(&self, row: usize, name: &str) -> Option<&str> {
        let position = self.keys.iter().position(|key| key == name)?;
        Some(&self.rows[row].keys[position])
    }

    /// A row's value, if the table has a column of that name.
    pub fn cell(&self, row: usize, name: &str) -> Option<&StudyValue> {
        let position = self.columns.iter().position(|column| column == name)?;
        Some(&self.rows[row].cells[position])
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column == name)
    }

    /// A row's keys for a reader, as in `residential / 2`.
    pub fn label(&self, row: usize) -> String {
        let keys = self.rows[row].keys.iter().map(String::as_str);
        let given: Vec<&str> = keys.filter(|key| !key.is_empty()).collect();
        given.join(" / ")
    }
}

impl DataRow {
    fn load(node: Node, keys: &[String], columns: &[String], extent: Extent) -> Result<Self> {
        let items = node.items();
        if items.len() != keys.len() + columns.len() {
            return Err(node.fault(format!(
                "this row has {} cells, but needs {}",
                items.len(),
                list(keys.iter().chain(columns))
            )));
        }
        let (key_items, cell_items) = items.split_at(keys.len());
        let cells = cell_items
            .iter()
            .map(|&cell| StudyValue::load(cell, extent));
        let keys = key_items.iter().map(|key| key.text());
        Ok(Self {
            cells: cells.collect::<Result<_>>()?,
            keys: keys.collect::<Result<_>>()?,
        })
    }
}
