//! What can stand wherever a study takes a number, and its tables of them.

use crate::document::Node;
use crate::error::Result;
use crate::tables::{Cell, Sheet};
use crate::tariff::formula::Syntax;
use crate::tariff::plain_key;
use crate::units::{Ratio, meter_size};
use crate::words::list;

#[derive(Clone)]
pub(super) struct Input {
    pub place: String,
    pub kind: InputKind,
}

#[derive(Clone)]
pub(super) enum InputKind {
    Formula(Syntax),
    ByYear(Vec<Input>),
    /// No drought first.
    ByStage(Vec<Input>),
    /// The first year's amount, and the percent by which it grows in each later year.
    Escalated(Box<[Input; 2]>),
}

/// How many values a list by year or by stage has.
#[derive(Clone, Copy)]
pub(super) struct Extent<'a> {
    pub years: &'a [i32],
    pub stages: usize,
}

impl Input {
    pub fn load(node: Node, extent: Extent) -> Result<Self> {
        let all = |node: Node, count: usize, what: String| match node.items() {
            items if items.len() == count => items
                .into_iter()
                .map(|item| Self::load(item, extent))
                .collect(),
            items => Err(node.fault(format!(
                "this list has {} values, but needs {count}: one for {what}",
                items.len()
            ))),
        };
        let kind = if node.is_list() {
            InputKind::ByYear(all(
                node,
                extent.years.len(),
                format!("each of {}", list(extent.years)),
            )?)
        } else if node.is_text() {
            InputKind::Formula(Syntax::parse(&node.text()?).map_err(|cause| node.fault(cause))?)
        } else if !node.is_table() {
            InputKind::Formula(Syntax::Number(node.number()?))
        } else if node.get("stages").is_some() {
            InputKind::ByStage(all(
                node.only(&[&["stages"]])?.need("stages")?,
                extent.stages + 1,
                "no drought, then each stage".to_owned(),
            )?)
        } else if node.get("start").is_some() {
            node.only(&[&["start", "growth_percent"]])?;
            InputKind::Escalated(
                [
                    Self::load(node.need("start")?, extent)?,
                    Self::load(node.need("growth_percent")?, extent)?,
                ]
                .into(),
            )
        } else {
            let years: Vec<String> = extent.years.iter().map(i32::to_string).collect();
            node.only(&[
                &years.iter().map(String::as_str).collect::<Vec<_>>(),
                &["otherwise", "start", "stages"],
            ])?;
            let of_year = |year: &String| {
                Self::load(
                    node.get(year).map_or_else(|| node.need("otherwise"), Ok)?,
                    extent,
                )
            };
            InputKind::ByYear(years.iter().map(of_year).collect::<Result<_>>()?)
        };
        Ok(Self {
            place: node.place().to_string(),
            kind,
        })
    }

    pub fn number(place: &str, number: Ratio) -> Self {
        Self {
            place: place.to_owned(),
            kind: InputKind::Formula(Syntax::Number(number)),
        }
    }

    /// The formula, if it is one and more than a number.
    pub fn working(&self) -> Option<String> {
        match &self.kind {
            InputKind::Formula(Syntax::Number(_))
            | InputKind::ByYear(_)
            | InputKind::ByStage(_)
            | InputKind::Escalated(_) => None,
            InputKind::Formula(formula) => Some(formula.to_string()),
        }
    }
}

pub(super) struct DataTable {
    pub keys: Vec<String>,
    pub columns: Vec<String>,
    pub rows: Vec<DataRow>,
}

pub(super) struct DataRow {
    /// As written.
    pub keys: Vec<String>,
    pub cells: Vec<Input>,
}

/// A key in its one spelling.
pub(super) fn spell(name: &str, text: &str) -> String {
    if name == "meter_size" {
        meter_size::canonical(text)
    } else {
        plain_key(text)
    }
}

impl DataTable {
    const MAX_ROWS: usize = 2_000;

    pub fn load(node: Node, extent: Extent) -> Result<Self> {
        node.only(&[&["keys", "columns", "rows", "source", "note"]])?;
        let (keys, columns) = (
            node.each("keys", Node::text)?,
            node.each("columns", Node::text)?,
        );
        let rows = node.each("rows", |row| {
            let cells = row.items();
            if cells.len() != keys.len() + columns.len() {
                return Err(row.fault(format!(
                    "this row has {} cells, but needs {}",
                    cells.len(),
                    list(keys.iter().chain(&columns))
                )));
            }
            let (own_keys, values) = cells.split_at(keys.len());
            let cells = values
                .iter()
                .map(|value| Input::load(*value, extent))
                .collect::<Result<_>>()?;
            Ok(DataRow {
                keys: own_keys
                    .iter()
                    .map(|key| key.text())
                    .collect::<Result<_>>()?,
                cells,
            })
        })?;
        if !(1..=Self::MAX_ROWS).contains(&rows.len()) {
            return Err(node.fault(format!("a table has from 1 to {} rows", Self::MAX_ROWS)));
        }
        Ok(Self {
            keys,
            columns,
            rows,
        })
    }

    /// A table of `tabulate`, with `schedule` as `class` and a tier's line as its number.
    pub fn from_sheet(sheet: &Sheet, columns: &[&str]) -> Self {
        let (values, keys): (Vec<usize>, Vec<usize>) = (0..sheet.columns.len())
            .partition(|&column| columns.contains(&sheet.columns[column].as_str()));
        let name = |column: &usize| match sheet.columns[*column].as_str() {
            "schedule" => "class".to_owned(),
            "line" => "tier".to_owned(),
            other => other.to_owned(),
        };
        let key = |cell: &Cell| {
            cell.number().map_or_else(
                || cell.to_string().trim_start_matches("tier_").to_owned(),
                Ratio::to_string,
            )
        };
        let row = |cells: &Vec<Cell>| DataRow {
            keys: keys.iter().map(|&column| key(&cells[column])).collect(),
            cells: values
                .iter()
                .map(|&column| {
                    Input::number(
                        "the reads",
                        cells[column].number().cloned().unwrap_or_default(),
                    )
                })
                .collect(),
        };
        Self {
            keys: keys.iter().map(name).collect(),
            columns: values.iter().map(name).collect(),
            rows: sheet.rows.iter().map(row).collect(),
        }
    }

    /// A row's key as it is written.
    pub fn key(&self, row: usize, name: &str) -> Option<&str> {
        self.keys
            .iter()
            .position(|key| key == name)
            .map(|position| self.rows[row].keys[position].as_str())
    }

    pub fn label(&self, row: usize) -> String {
        self.rows[row]
            .keys
            .iter()
            .filter(|key| !key.is_empty())
            .cloned()
            .collect::<Vec<_>>()
            .join(" / ")
    }
}
