//! A rate table as written: keys, then a column for each effective date.

use std::collections::HashMap;

use crate::document::Node;
use crate::error::Result;
use crate::units::Day;
use crate::words::list;

/// After lists of keys are multiplied out.
const MAX_ROWS: usize = 20_000;

pub(super) struct Table<'a> {
    pub by: Vec<String>,
    pub effective: Vec<Day>,
    pub rows: Vec<Row<'a>>,
}

pub(super) struct Row<'a> {
    /// In their one spelling; `None` for `"*"`.
    pub keys: Vec<Option<String>>,
    pub cells: Vec<Node<'a>>,
}

/// Dates in order, no two alike.
pub(super) fn effective_dates(node: Node) -> Result<Vec<Day>> {
    let mut days: Vec<Day> = Vec::new();
    for item in node.items() {
        let day = item.day()?;
        match days.last() {
            Some(&last) if last == day => {
                return Err(item.fault(format!("two sets of rates take effect on {day}; keep one")));
            }
            Some(&last) if last > day => {
                return Err(item.fault(format!(
                    "{day} comes after {last}; list dates earliest first"
                )));
            }
            _ => days.push(day),
        }
    }
    Ok(days)
}

impl<'a> Table<'a> {
    /// `spell` gives the one spelling of a key, from the name it is a key of and its text.
    pub fn load(
        name: &str,
        node: Node<'a>,
        tariff_dates: &[Day],
        spell: impl Fn(&str, &str) -> Result<String, String>,
    ) -> Result<Self> {
        node.only(&[&[
            "by",
            "rows",
            "effective",
            "title",
            "source",
            "note",
            "uncertain",
        ]])?;
        let by = node.each("by", Node::text)?;
        let effective = node
            .maybe("effective", effective_dates)?
            .unwrap_or_else(|| tariff_dates.to_vec());
        let (mut rows, mut places) = (Vec::new(), HashMap::new());
        for row in node.need("rows")?.items() {
            let (cells, columns) = (row.items(), effective.len().max(1));
            if !row.is_list() || cells.len() != by.len() + columns {
                let values = if effective.is_empty() {
                    "one value".into()
                } else {
                    format!("a value for each of {}", list(&effective))
                };
                let keys: String = by.iter().map(|key| format!("{key}, ")).collect();
                let (found, needed) = (cells.len(), by.len() + columns);
                return Err(row.fault(format!(
                    "this row of {name} has {found} cells, but needs {needed}: [{keys}{values}]"
                )));
            }
            let mut combinations = vec![Vec::new()];
            for (by, cell) in by.iter().zip(&cells) {
                let spelt = |key: Node| match key.text()?.as_str() {
                    "*" => Ok(None),
                    text => spell(by, text).map(Some).map_err(|cause| key.fault(cause)),
                };
                let keys = cell
                    .items()
                    .into_iter()
                    .map(spelt)
                    .collect::<Result<Vec<_>>>()?;
                if rows.len() + combinations.len() * keys.len() > MAX_ROWS {
                    return Err(
                        row.fault(format!("{name} has more than the limit of {MAX_ROWS} rows"))
                    );
                }
                let extended = |start: &Vec<_>| {
                    keys.iter()
                        .map(|key| [start, std::slice::from_ref(key)].concat())
                        .collect::<Vec<_>>()
                };
                combinations = combinations.iter().flat_map(extended).collect();
            }
            for keys in combinations {
                if let Some(earlier) = places.insert(keys.clone(), row) {
                    let keys = list(keys.iter().map(|key| key.as_deref().unwrap_or("*")));
                    return Err(row.fault(format!(
                        "{name} already has a row for [{keys}], at {}; keep one",
                        earlier.place()
                    )));
                }
                rows.push(Row {
                    keys,
                    cells: cells[by.len()..].to_vec(),
                });
            }
        }
        if rows.is_empty() {
            return Err(node.fault(format!("{name} has no rows")));
        }
        rows.sort_by_key(|row| row.keys.iter().filter(|key| key.is_none()).count());
        Ok(Self {
            by,
            effective,
            rows,
        })
    }
}
