//! A rate table as it is written: in each row the keys, and then a cell for each effective date.

use std::collections::HashMap;

use super::limits::TableBytes;
use super::vocabulary::Vocabulary;
use crate::document::Node;
use crate::error::{Context, Result};
use crate::units::Day;
use crate::words::list;

/// The rows of one table, after its lists of keys are multiplied out.
const MAX_ROWS: usize = 20_000;
/// Multiplying out a row takes time by the square of its keys.
const MAX_KEYS: usize = 100;
/// The key that matches anything that no other row lists.
const WILDCARD: &str = "*";

const TABLE_KEYS: &[&str] = &[
    "by",
    "rows",
    "effective",
    "title",
    "source",
    "note",
    "uncertain",
];

/// The keys of a row in their one spelling, with `None` for a wildcard.
type RowKeys = Vec<Option<String>>;
/// The values that a row lists for one of its keys.
type KeyChoices = Vec<Option<String>>;

/// A table whose cells are not compiled yet, as their meaning depends on who names the table.
pub(super) struct WrittenTable<'a> {
    pub name: &'a str,
    /// The names of the keys.
    pub by: Vec<String>,
    /// The first day of each column. It is empty where one column holds at every date.
    pub effective: Vec<Day>,
    /// The rows with the fewest wildcards come first.
    pub rows: Vec<WrittenRow<'a>>,
}

pub(super) struct WrittenRow<'a> {
    pub keys: RowKeys,
    pub cells: Vec<Node<'a>>,
}

impl<'a> WrittenTable<'a> {
    /// A table without dates of its own has a column for each of `tariff_dates`.
    pub fn load(
        name: &'a str,
        node: Node<'a>,
        tariff_dates: &[Day],
        vocabulary: Vocabulary,
        table_bytes: &mut TableBytes,
    ) -> Result<Self> {
        node.only(&[TABLE_KEYS])?;
        let by = node.each("by", Node::text)?;
        if by.len() > MAX_KEYS {
            return Err(node.fault(format!(
                "{name} is by more than the limit of {MAX_KEYS} keys"
            )));
        }
        let own_dates = node.maybe("effective", effective_dates)?;
        let mut table = Self {
            name,
            by,
            effective: own_dates.unwrap_or_else(|| tariff_dates.to_vec()),
            rows: Vec::new(),
        };
        table.add_rows(node.need("rows")?, vocabulary, table_bytes)?;
        if table.rows.is_empty() {
            return Err(node.fault(format!("{name} has no rows")));
        }
        table.rows.sort_by_key(WrittenRow::wildcards);
        Ok(table)
    }

    fn add_rows(
        &mut self,
        rows: Node<'a>,
        vocabulary: Vocabulary,
        table_bytes: &mut TableBytes,
    ) -> Result<()> {
        let mut row_with_keys: HashMap<RowKeys, Node> = HashMap::new();
        for row in rows.items() {
            self.check_width(row)?;
            let cells = row.items().split_off(self.by.len());
            let choices = self.key_choices(row, vocabulary)?;
            table_bytes.add(bytes_multiplied_out(&choices, &cells), row)?;
            for keys in multiply_out(&choices) {
                if let Some(earlier) = row_with_keys.insert(keys.clone(), row) {
                    let keys = list(keys.iter().map(|key| key.as_deref().unwrap_or(WILDCARD)));
                    return Err(row.fault(format!(
                        "{} already has a row for [{keys}], at {}; keep one",
                        self.name,
                        earlier.place()
                    )));
                }
                let cells = cells.clone();
                self.rows.push(WrittenRow { keys, cells });
            }
        }
        Ok(())
    }

    fn check_width(&self, row: Node) -> Result<()> {
        let found = row.items().len();
        let needed = self.by.len() + self.effective.len().max(1);
        if row.is_list() && found == needed {
            return Ok(());
        }
        let keys: String = self.by.iter().map(|key| format!("{key}, ")).collect();
        let values = if self.effective.is_empty() {
            "one value".to_owned()
        } else {
            format!("a value for each of {}", list(&self.effective))
        };
        let name = self.name;
        Err(row.fault(format!(
            "this row of {name} has {found} cells, but needs {needed}: [{keys}{values}]"
        )))
    }

    /// A key may be written as a list, and the row then stands for each combination of its keys.
    fn key_choices(&self, row: Node, vocabulary: Vocabulary) -> Result<Vec<KeyChoices>> {
        let mut all_choices = Vec::new();
        let mut combinations = 1;
        for (key_name, cell) in self.by.iter().zip(row.items()) {
            let mut choices = KeyChoices::new();
            for item in cell.items() {
                choices.push(spell_key(key_name, item, vocabulary)?);
            }
            combinations *= choices.len();
            if self.rows.len() + combinations > MAX_ROWS {
                let name = self.name;
                return Err(row.fault(format!("{name} has more than the limit of {MAX_ROWS} rows")));
            }
            all_choices.push(choices);
        }
        Ok(all_choices)
    }
}

impl WrittenRow<'_> {
    fn wildcards(&self) -> usize {
        self.keys.iter().filter(|key| key.is_none()).count()
    }
}

fn spell_key(name: &str, key: Node, vocabulary: Vocabulary) -> Result<Option<String>> {
    let text = key.text()?;
    if text == WILDCARD {
        return Ok(None);
    }
    vocabulary.spell(name, &text).map(Some).at(&key.place())
}

/// About the memory that a row takes once it is multiplied out.
fn bytes_multiplied_out(all_choices: &[KeyChoices], cells: &[Node]) -> usize {
    let mut rows = 1;
    let mut row_bytes = size_of::<WrittenRow>() + size_of_val(cells);
    for choices in all_choices {
        let longest = choices.iter().flatten().map(String::len).max();
        rows *= choices.len();
        row_bytes += size_of::<String>() + longest.unwrap_or(0);
    }
    rows.saturating_mul(row_bytes)
}

fn multiply_out(all_choices: &[KeyChoices]) -> Vec<RowKeys> {
    if all_choices.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let mut combinations = vec![RowKeys::new()];
    for choices in all_choices {
        combinations = extend_with_each(&combinations, choices);
    }
    combinations
}

fn extend_with_each(combinations: &[RowKeys], choices: &[Option<String>]) -> Vec<RowKeys> {
    let mut extended = Vec::new();
    for combination in combinations {
        for choice in choices {
            let mut keys = combination.clone();
            keys.push(choice.clone());
            extended.push(keys);
        }
    }
    extended
}

/// The `effective` dates of a tariff or a table. They must be in order, with no two alike.
pub(super) fn effective_dates(node: Node) -> Result<Vec<Day>> {
    let mut days: Vec<Day> = Vec::new();
    for item in node.items() {
        let day = item.day()?;
        if let Some(&last) = days.last() {
            if last == day {
                return Err(item.fault(format!("two sets of rates take effect on {day}; keep one")));
            }
            if last > day {
                return Err(item.fault(format!(
                    "{day} comes after {last}; list dates earliest first"
                )));
            }
        }
        days.push(day);
    }
    Ok(days)
}
