//! An OWRS value that may depend on columns of the read.

use super::yaml::{Value, Yaml};
use crate::error::{Result, bail, error};
use crate::tariff::formula::is_name;
use crate::words::{list, quote};

const MAX_JOINED_ROWS: usize = 5_000;

/// A plain value has no columns and one row.
#[derive(Clone)]
pub(super) struct Keyed<'a> {
    pub by: Vec<String>,
    pub rows: Vec<(Vec<String>, &'a Yaml)>,
}

impl<'a> Keyed<'a> {
    pub fn of(name: &str, field: &'a Yaml) -> Result<Self> {
        let Some(map) = field.map() else {
            return Ok(Self {
                by: Vec::new(),
                rows: vec![(Vec::new(), field)],
            });
        };
        let line = field.line;
        if let Some(other) = map
            .keys()
            .find(|key| !["depends_on", "values"].contains(&key.as_str()))
        {
            bail!(
                "line {line}: {name} has the key {other}, whose meaning OWRS does not settle; a map has depends_on and values"
            );
        }
        let need = |key: &str| {
            field
                .get(key)
                .ok_or_else(|| error!("line {line}: {name} is a map with no {key}"))
        };
        let column = |column: &Yaml| {
            column
                .text()
                .filter(|text| is_name(text))
                .map(str::to_owned)
        };
        let by: Option<Vec<String>> = need("depends_on")?.items().iter().map(column).collect();
        let by = by.ok_or_else(|| {
            error!("line {line}: depends_on of {name} must list names of columns")
        })?;
        let mut rows = Vec::new();
        for part in need("values")?.items() {
            let Value::Map(entries) = &part.value else {
                bail!(
                    "line {}: the values of {name} must each have a key",
                    part.line
                )
            };
            for (key, value) in entries {
                let keys = split_key(key, &by);
                let keys = keys.ok_or_else(|| {
                    error!(
                        "line {}: the key {} does not match {}",
                        value.line,
                        quote(key),
                        list(&by)
                    )
                })?;
                rows.push((keys, value));
            }
        }
        Ok(Self { by, rows })
    }

    /// Both values over the same rows: each pair of their rows that agrees on the columns they share.
    pub fn join(&self, other: &Self) -> Result<(Self, Self)> {
        if self.rows.len() * other.rows.len() > MAX_JOINED_ROWS && self.by != other.by {
            bail!(
                "tier starts and prices of differing lengths have more than the limit of {MAX_JOINED_ROWS} combinations"
            );
        }
        let shared = |column: usize| self.by.iter().position(|own| *own == other.by[column]);
        let extra: Vec<usize> = (0..other.by.len())
            .filter(|&column| shared(column).is_none())
            .collect();
        let widen = |own: &[String], theirs: &[String]| {
            own.iter()
                .chain(extra.iter().map(|&column| &theirs[column]))
                .cloned()
                .collect::<Vec<_>>()
        };
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (own_keys, own) in &self.rows {
            let agrees = |keys: &[String]| {
                (0..keys.len())
                    .all(|column| shared(column).is_none_or(|own| own_keys[own] == keys[column]))
            };
            for (keys, theirs) in other.rows.iter().filter(|(keys, _)| agrees(keys)) {
                left.push((widen(own_keys, keys), *own));
                right.push((widen(own_keys, keys), *theirs));
            }
        }
        let by = widen(&self.by, &other.by);
        Ok((
            Self {
                by: by.clone(),
                rows: left,
            },
            Self { by, rows: right },
        ))
    }
}

/// A key of several columns is joined with `|`, which the meter size `1|1/2"` also holds.
fn split_key(key: &str, by: &[String]) -> Option<Vec<String>> {
    if by.len() == 1 {
        return Some(vec![key.to_owned()]);
    }
    let mut parts: Vec<String> = key.split('|').map(|part| part.trim().to_owned()).collect();
    if let Some(size) = by
        .iter()
        .position(|column| column.contains("size") && column.contains("meter"))
        .filter(|_| parts.len() == by.len() + 1)
    {
        let fraction = parts.remove(size + 1);
        parts[size] = format!("{}|{fraction}", parts[size]);
    }
    (parts.len() == by.len()).then_some(parts)
}
