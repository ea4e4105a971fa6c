//! Tables by the month, whose keys a file may write as numbers or as names.
//!
//! A row that is keyed by a month's name is given that month's number as a second key. The number
//! then finds a row in every table, however each spells its months.

use std::collections::{HashMap, HashSet};

use super::translation::TranslatedTable;
use crate::tables::parse_day;
use crate::tariff::model::plain_key;
use crate::words::fold;

/// The columns that hold the month of a read, folded.
const MONTH_COLUMNS: [&str; 2] = ["month", "usagemonth"];

/// The number for each name of a month among the keys at `position`. A month that the table spells
/// in two ways is left out, as its number could stand for either row.
pub(super) fn month_numbers(table: &TranslatedTable, position: usize) -> HashMap<&str, u32> {
    if !MONTH_COLUMNS.contains(&fold(&table.by[position]).as_str()) {
        return HashMap::new();
    }
    let mut numbers = HashMap::new();
    let mut spellings: HashMap<u32, HashSet<String>> = HashMap::new();
    for row in &table.rows {
        let key = row.keys[position].as_str();
        let named = month_named(key);
        if let Some(number) = named {
            numbers.insert(key, number);
        }
        if let Some(number) = named.or_else(|| plain_key(key).parse().ok()) {
            spellings.entry(number).or_default().insert(plain_key(key));
        }
    }
    numbers.retain(|_, number| spellings[number].len() == 1);
    numbers
}

/// January is 1. A name is known as it is in a date, so `Sept.` is one too.
fn month_named(key: &str) -> Option<u32> {
    if key.contains(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    let day = parse_day(&format!("15 {key} 2001"))?;
    Some(day.month().number())
}
