//! The attributes of a translated tariff. OWRS declares none, so their types are inferred.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::translation::{TIER_COLUMN, TranslatedClass, TranslatedFile, TranslatedTable};
use crate::tariff::model::AttributeKind;
use crate::units::meter_size;

const YES_NO_KEYS: [&str; 4] = ["yes", "no", "true", "false"];

/// Each column of the read that the classes use: first the keys of tables, and then the numbers.
pub(super) fn infer_attributes(files: &[TranslatedFile]) -> IndexMap<&str, AttributeKind> {
    let billable = files
        .iter()
        .flat_map(|file| file.classes.values().flatten());
    let classes: Vec<&TranslatedClass> = billable.collect();
    let tables: Vec<&TranslatedTable> = classes
        .iter()
        .flat_map(|class| class.tables.values())
        .collect();

    let mut attributes = IndexMap::new();
    for column in tables.iter().flat_map(|table| &table.by) {
        if column != TIER_COLUMN && !attributes.contains_key(column.as_str()) {
            attributes.insert(column.as_str(), kind_of_key(column, &tables));
        }
    }
    for column in classes.iter().flat_map(|class| &class.number_columns) {
        attributes.entry(column).or_insert(AttributeKind::Number);
    }
    attributes
}

fn kind_of_key(column: &str, tables: &[&TranslatedTable]) -> AttributeKind {
    let keys_by_table: Vec<HashSet<String>> = tables
        .iter()
        .map(|table| lower_case_keys(table, column))
        .collect();
    // A file that prices `5/8"` and `5/8 x 3/4"` apart is matched as it is written.
    if column == "meter_size" && keys_by_table.iter().all(are_distinct_sizes) {
        return AttributeKind::MeterSize;
    }
    let mut all_keys = keys_by_table.iter().flatten();
    if all_keys.all(|key| YES_NO_KEYS.contains(&key.as_str())) {
        return AttributeKind::YesNo;
    }
    AttributeKind::Text
}

/// The keys that a table lists for `column`. There are none if it is not by that column.
fn lower_case_keys(table: &TranslatedTable, column: &str) -> HashSet<String> {
    let Some(position) = table.by.iter().position(|by| by == column) else {
        return HashSet::new();
    };
    let keys = table.rows.iter().map(|row| &row.keys[position]);
    keys.map(|key| key.to_lowercase()).collect()
}

fn are_distinct_sizes(keys: &HashSet<String>) -> bool {
    let sizes: HashSet<String> = keys.iter().map(|key| meter_size::canonical(key)).collect();
    sizes.len() == keys.len()
}
