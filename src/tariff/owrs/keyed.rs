//! The values of an OWRS field that may depend on columns of the read.

use super::fields::ClassField;
use super::yaml::Yaml;
use crate::error::Result;
use crate::tariff::formula::is_name;
use crate::words::{list, quote};

/// A field as a table. A plain value has no columns and one row.
pub(super) struct KeyedField<'a> {
    /// The columns of the read that it `depends_on`.
    pub by: Vec<String>,
    pub rows: Vec<KeyedValue<'a>>,
}

pub(super) struct KeyedValue<'a> {
    /// One for each column.
    pub keys: Vec<String>,
    pub value: &'a Yaml,
}

impl<'a> KeyedField<'a> {
    pub fn read(field: ClassField<'a>) -> Result<Self> {
        let ClassField { name, value } = field;
        let Some(map) = value.map() else {
            let keys = Vec::new();
            return Ok(Self {
                by: Vec::new(),
                rows: vec![KeyedValue { keys, value }],
            });
        };
        for key in map.keys() {
            if key != "depends_on" && key != "values" {
                return Err(value.fault(format!(
                    "{name} has the key {key}, whose meaning OWRS does not settle; \
                     a map has depends_on and values"
                )));
            }
        }
        let by = read_columns(field)?;
        let rows = read_rows(field, &by)?;
        Ok(Self { by, rows })
    }
}

fn need<'a>(field: ClassField<'a>, key: &str) -> Result<&'a Yaml> {
    let ClassField { name, value } = field;
    let entry = value.get(key);
    entry.ok_or_else(|| value.fault(format!("{name} is a map with no {key}")))
}

fn read_columns(field: ClassField) -> Result<Vec<String>> {
    let mut columns = Vec::new();
    for item in need(field, "depends_on")?.items() {
        let Some(column) = item.text().filter(|text| is_name(text)) else {
            let words = format!("depends_on of {} must list names of columns", field.name);
            return Err(field.value.fault(words));
        };
        columns.push(column.to_owned());
    }
    Ok(columns)
}

/// `values` is one map, or a list of maps.
fn read_rows<'a>(field: ClassField<'a>, by: &[String]) -> Result<Vec<KeyedValue<'a>>> {
    let mut rows = Vec::new();
    for part in need(field, "values")?.items() {
        let Some(entries) = part.map() else {
            let name = field.name;
            return Err(part.fault(format!("the values of {name} must each have a key")));
        };
        for (key, value) in entries {
            let Some(keys) = split_key(key, by) else {
                let words = format!("the key {} does not match {}", quote(key), list(by));
                return Err(value.fault(words));
            };
            rows.push(KeyedValue { keys, value });
        }
    }
    Ok(rows)
}

/// A key of several columns has `|` between them. It is `None` if the parts do not fit `by`.
fn split_key(key: &str, by: &[String]) -> Option<Vec<String>> {
    if by.len() == 1 {
        return Some(vec![key.to_owned()]);
    }
    let mut parts: Vec<String> = key.split('|').map(|part| part.trim().to_owned()).collect();
    // OWRS writes an inch and a half as `1|1/2"`, which makes one part too many.
    if parts.len() == by.len() + 1
        && let Some(size) = by.iter().position(|column| is_meter_size(column))
    {
        let fraction = parts.remove(size + 1);
        parts[size] = format!("{}|{fraction}", parts[size]);
    }
    (parts.len() == by.len()).then_some(parts)
}

fn is_meter_size(column: &str) -> bool {
    column.contains("meter") && column.contains("size")
}
