//! Recognizes a header among the rows. One that differs from the first begins another export,
//! whose rows would be misread.

use super::dialect::{Dialect, faulty_line};
use super::looks::CellLook;
use super::punctuation::DELIMITERS;
use crate::error::Error;
use crate::tables::error_values::is_error_value;
use crate::words::fold;

/// A row with fewer words may be a note, such as `Month, July`.
const MIN_CELLS_OF_RENAMED_HEADER: usize = 3;
/// One word where a figure belongs is a slip in a read. So many, and no figure, are names.
const MIN_WORDS_IN_PLACE_OF_FIGURES: usize = 2;
const ADVICE: &str = "give each export as a file of its own";

pub(super) enum LaterHeader {
    /// The first header again, as at the top of each page.
    Repeated,
    Reordered,
    /// Wider, narrower or with other names.
    Different,
}

impl LaterHeader {
    /// What sort of header the cells of a row are, if they are one.
    pub fn of(cells: &[&str], dialect: &Dialect) -> Option<Self> {
        let width = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
        let cells = &cells[..width];
        if let [line] = cells
            && has_other_delimiter(line, dialect)
        {
            return Some(Self::Different);
        }
        let mut names: Vec<String> = cells.iter().map(|cell| fold(cell)).collect();
        let first_names = &dialect.folded_headers[..dialect.named_width];
        if names == first_names {
            return Some(Self::Repeated);
        }
        if !is_header(cells, &names, dialect) {
            return None;
        }
        let mut first_names = first_names.to_vec();
        first_names.sort();
        names.sort();
        if names == first_names {
            return Some(Self::Reordered);
        }
        Some(Self::Different)
    }
}

/// Whether one cell is a whole header with another delimiter.
fn has_other_delimiter(line: &str, dialect: &Dialect) -> bool {
    DELIMITERS.into_iter().any(|delimiter| {
        let cells: Vec<&str> = line.split(char::from(delimiter)).collect();
        let names = cells.iter().filter(|cell| dialect.is_known_name(cell));
        cells.len() >= 2 && names.count() * 2 > cells.len()
    })
}

fn is_header(cells: &[&str], names: &[String], dialect: &Dialect) -> bool {
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let known_names = names.iter().filter(|it| dialect.known_names.contains(*it));
    let known = known_names.count();
    if filled < 2 {
        return false;
    }
    if known * 2 > filled {
        return true;
    }
    let figures = count_figures(cells);
    if figures > 0 {
        // A header may have a year for a name, or a line number in front.
        return known > figures && count_words_in_place_of_figures(cells, dialect) > 0;
    }
    if has_first_name(names, dialect) {
        return true;
    }
    let misplaced_words = count_words_in_place_of_figures(cells, dialect);
    let is_wordy = (misplaced_words > 0 && known > 0)
        || (misplaced_words >= MIN_WORDS_IN_PLACE_OF_FIGURES && !has_repeats(names));
    is_wordy
        && filled >= MIN_CELLS_OF_RENAMED_HEADER.min(dialect.named_width)
        && !has_word_of_data(cells, dialect)
}

fn count_figures(cells: &[&str]) -> usize {
    let looks = cells.iter().map(|cell| CellLook::of(cell));
    looks.filter(|look| look.is_figure()).count()
}

/// Whether it has the name of the first expected column, which as a rule is the account's.
fn has_first_name(names: &[String], dialect: &Dialect) -> bool {
    let Some(&column) = dialect.expected_columns.first() else {
        return false;
    };
    let name = &dialect.folded_headers[column];
    // A column such as `active` may have its own name for a value.
    let first_word = dialect.sample.columns[column].words.first();
    names.contains(name) && first_word.is_none_or(|word| fold(word) != *name)
}

fn count_words_in_place_of_figures(cells: &[&str], dialect: &Dialect) -> usize {
    let mut count = 0;
    for (column, cell) in cells.iter().enumerate() {
        let is_name = CellLook::of(cell) == CellLook::Word
            && cell.contains(char::is_alphabetic)
            && !cell.starts_with(|first: char| first.is_ascii_digit())
            && !is_error_value(cell);
        if is_name && dialect.sample.holds_figures(column) {
            count += 1;
        }
    }
    count
}

/// Whether a word comes twice, as `unknown` may in a read and no name does in a header.
fn has_repeats(names: &[String]) -> bool {
    let mut filled: Vec<&String> = names.iter().filter(|name| !name.is_empty()).collect();
    filled.sort();
    filled.windows(2).any(|pair| pair[0] == pair[1])
}

fn has_word_of_data(cells: &[&str], dialect: &Dialect) -> bool {
    let mut cells = cells.iter().enumerate();
    cells
        .any(|(column, cell)| dialect.sample.has_word(column, cell) && !dialect.is_known_name(cell))
}

pub(super) fn reordered_header(dialect: &Dialect, line: u64) -> Error {
    let fault = format!("is a header with the columns in another order; {ADVICE}");
    faulty_line(&dialect.place, line, &fault)
}

pub(super) fn differing_header(dialect: &Dialect, line: u64, first_line: u64) -> Error {
    let fault = format!("is a header that differs from the one on line {first_line}; {ADVICE}");
    faulty_line(&dialect.place, line, &fault)
}
