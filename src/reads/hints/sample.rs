//! The headers and first rows of a file.

use crate::reads::binding::Binding;
use crate::tables::columns::{self, is_absent};
use crate::tables::{DateOrder, is_date, is_number, parse_day_in};
use crate::units::Day;
use crate::words::{closest, fold};

const ROWS: usize = 1_000;

pub(in crate::reads) struct Sample<'a> {
    pub binding: &'a Binding,
    pub columns: Vec<SampledColumn>,
}

pub(in crate::reads) struct SampledColumn {
    pub header: String,
    /// The header in lower-case words: `PrevRead_Date` is `prev`, `read` and `date`.
    pub words: Vec<String>,
    pub cells: Vec<String>,
    /// Whether none of our names is taken from it.
    pub is_free: bool,
}

impl<'a> Sample<'a> {
    /// A file whose rows cannot be read is judged by its headers alone.
    pub fn of(binding: &'a Binding) -> Self {
        let table = &binding.table;
        let batch = table.batches().next().and_then(Result::ok);
        let unused = binding.unused_columns();
        let mut columns = Vec::new();
        for (position, header) in table.headers.iter().enumerate() {
            let mut cells = Vec::new();
            if let Some(batch) = &batch {
                let rows = 0..batch.len().min(ROWS);
                cells.extend(rows.map(|row| columns::cell(&batch.columns[position], row)));
            }
            columns.push(SampledColumn {
                header: header.clone(),
                words: words_of(header),
                cells,
                is_free: unused.contains(&position),
            });
        }
        Self { binding, columns }
    }

    /// The column that one of our names is taken from.
    pub fn bound(&self, name: &str) -> Option<&SampledColumn> {
        Some(&self.columns[self.binding.field(name).column?])
    }

    pub fn free(&self) -> impl Iterator<Item = &SampledColumn> + Clone {
        self.columns.iter().filter(|column| column.is_free)
    }

    /// The column of `name`, or else the free one that has the earliest of `parts` in its header.
    pub fn likely(&self, name: &str, parts: &[&str]) -> Option<&SampledColumn> {
        if let Some(column) = self.bound(name) {
            return Some(column);
        }
        for part in parts {
            if let Some(column) = self.free().find(|it| fold(&it.header).contains(part)) {
                return Some(column);
            }
        }
        let header = closest(name, self.free().map(|column| &column.header))?;
        self.free().find(|column| column.header == *header)
    }

    pub fn likely_accounts(&self) -> Option<&SampledColumn> {
        self.likely(
            "account_id",
            &["account", "acct", "customer", "cust", "premise"],
        )
    }
}

impl SampledColumn {
    /// Whether a word of the header begins with one of `starts`.
    pub fn says(&self, starts: &[&str]) -> bool {
        let mut words = self.words.iter();
        words.any(|word| starts.iter().any(|start| word.starts_with(start)))
    }

    /// Whether every word of the header is one of `words`.
    pub fn says_only(&self, words: &[&str]) -> bool {
        self.words.iter().all(|word| words.contains(&word.as_str()))
    }

    pub fn has_any_word(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.has_word(word))
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    /// Whether it holds days or months.
    pub fn holds_dates(&self) -> bool {
        // A reading of five or six digits may pass for a date, so a number needs its header's word.
        let is_headed_as_dates = self.says(&["date", "dt", "period", "month", "time", "service"]);
        self.mostly(is_date) && (is_headed_as_dates || !self.mostly(is_number))
    }

    pub fn holds_numbers(&self) -> bool {
        self.mostly(is_number) && !self.says(&["date"])
    }

    /// Each cell's day, if the file has its days and months in this order.
    pub fn days(&self, order: DateOrder) -> Vec<Option<Day>> {
        let cells = self.cells.iter();
        cells.map(|cell| parse_day_in(cell, order)).collect()
    }

    /// It is true of a column with no values, whose header must then speak for it.
    fn mostly(&self, is_of_kind: fn(&str) -> bool) -> bool {
        let filled = self.cells.iter().map(|cell| cell.trim());
        let filled = filled.filter(|cell| !is_absent(cell));
        let of_kind = filled.clone().filter(|cell| is_of_kind(cell));
        of_kind.count() * 2 >= filled.count()
    }
}

/// A header's words in lower case. One also ends where a capital follows a small letter.
pub(in crate::reads) fn words_of(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_small_letter = false;
    for character in header.chars() {
        if follows_small_letter && character.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(character);
        follows_small_letter = character.is_lowercase();
    }
    let words = spaced.split(|character: char| !character.is_alphanumeric());
    let words = words.filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}
