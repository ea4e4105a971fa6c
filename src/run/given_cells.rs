//! The cells of a batch as text that gives the same reads when it is read again from another file.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::{
    Array, ArrayRef, BooleanArray, Date32Array, Decimal128Array, Int64Array, StringArray,
};
use arrow_buffer::NullBuffer;
use arrow_cast::display::{ArrayFormatter, FormatOptions};

use crate::reads::{Decoder, Ids};
use crate::tables::columns::{Numbering, TextDictionary};
use crate::tables::{Batch, columns, push_csv_text, push_decimal, unmistakable_stored_number};
use crate::units::Day;

/// A batch of one file, as it was given.
#[derive(Clone, Copy)]
pub(crate) struct GivenRows<'a> {
    /// The file's position among the job's.
    pub file: usize,
    pub decoder: &'a Decoder,
    pub cells: &'a Batch,
    pub ids: &'a Ids,
}

pub(super) struct GivenCells<'a> {
    batch: GivenRows<'a>,
    columns: Vec<ColumnText<'a>>,
    /// For each column, whether it is read as neither a date nor a number.
    is_verbatim: Vec<bool>,
}

enum ColumnText<'a> {
    /// Text, or what is read as text though the file stores it as a number or as bytes.
    AsRead(StringArray),
    Repeating(TextDictionary<'a>),
    Integers(Int64Array),
    Flags(&'a BooleanArray),
    Dates(&'a Date32Array),
    /// Only those whose places cannot be taken for thousands.
    Decimals(&'a Decimal128Array),
    /// Arrow's formatter takes any type, but is built without optimisation.
    Formatted(ArrayFormatter<'a>),
    Unshowable,
}

impl<'a> ColumnText<'a> {
    fn of(array: &'a ArrayRef, position: usize, decoder: &Decoder) -> Self {
        const OPTIONS: &FormatOptions = &FormatOptions::new();
        if let Some(strings) = array.as_string_opt() {
            return Self::AsRead(strings.clone());
        }
        if let Some(dictionary) = TextDictionary::of(array) {
            return Self::Repeating(dictionary);
        }
        if let Some(integers) = columns::to_integers(array) {
            return Self::Integers(integers);
        }
        if let Some(flags) = array.as_boolean_opt() {
            return Self::Flags(flags);
        }
        if let Some(dates) = array.as_primitive_opt() {
            return Self::Dates(dates);
        }
        if decoder.reads_as_text(position) {
            return columns::text(array).map_or(Self::Unshowable, Self::AsRead);
        }
        if let Some(decimals) = array.as_primitive_opt()
            && matches!(Decimal128Array::scale(decimals), 0..=2 | 4..=18)
        {
            return Self::Decimals(decimals);
        }
        ArrayFormatter::try_new(array, OPTIONS).map_or(Self::Unshowable, Self::Formatted)
    }
}

impl<'a> GivenCells<'a> {
    pub fn of(batch: GivenRows<'a>) -> Self {
        let arrays = batch.cells.columns.iter().enumerate();
        let columns =
            arrays.map(|(position, array)| ColumnText::of(array, position, batch.decoder));
        let is_verbatim = (0..columns.len())
            .map(|it| !batch.decoder.reads_as_date(it) && !batch.decoder.reads_as_number(it));
        Self {
            batch,
            columns: columns.collect(),
            is_verbatim: is_verbatim.collect(),
        }
    }

    /// Tells which of `rows` have the same cell in a column, if that is quick to see.
    pub fn alike(&self, rows: &[usize], column: usize) -> Option<Numbering> {
        if !self.batch.cells.overruns.is_empty() {
            return None;
        }
        let nulls = self.batch.cells.columns[column].nulls();
        match &self.columns[column] {
            ColumnText::Repeating(cells) => {
                let limit = cells.texts.len() as u64 + 1;
                let codes = rows
                    .iter()
                    .map(|&row| cells.code(row).map_or(0, |it| it as u64 + 1));
                Some(Numbering::of_small(codes, limit))
            }
            ColumnText::Integers(cells) => by_value(rows, nulls, |row| cells.value(row).into()),
            ColumnText::Flags(cells) => by_value(rows, nulls, |row| cells.value(row).into()),
            ColumnText::Dates(cells) => by_value(rows, nulls, |row| cells.value(row).into()),
            ColumnText::Decimals(cells) => by_value(rows, nulls, |row| cells.value(row)),
            ColumnText::AsRead(_) | ColumnText::Formatted(_) | ColumnText::Unshowable => None,
        }
    }

    /// Appends a cell to a row of CSV.
    #[inline]
    pub fn push_cell(&self, csv: &mut Vec<u8>, row: usize, column: usize) {
        if !self.batch.cells.overruns.is_empty() || !self.push_if_plain(csv, row, column) {
            push_csv_text(csv, &self.cell(row, column));
        }
    }

    /// Whether the cell can mean nothing else wherever it is read, and so has been appended.
    #[inline]
    fn push_if_plain(&self, csv: &mut Vec<u8>, row: usize, column: usize) -> bool {
        match &self.columns[column] {
            ColumnText::Integers(cells)
                if cells.is_valid(row) && !self.batch.decoder.reads_as_date(column) =>
            {
                push_decimal(csv, cells.value(row), 0);
            }
            ColumnText::Decimals(cells)
                if cells.is_valid(row)
                    && let Ok(digits) = cells.value(row).try_into() =>
            {
                push_decimal(csv, digits, cells.scale() as u32);
            }
            ColumnText::AsRead(cells) if self.is_verbatim[column] => {
                push_csv_text(csv, columns::at(cells, row));
            }
            _ => return false,
        }
        true
    }

    pub fn cell(&self, row: usize, column: usize) -> Cow<'_, str> {
        let cell = self.as_stored(row, column);
        if self.excess(row).is_some() {
            return self.with_excess(cell.into_owned(), row, column).into();
        }
        self.respelt(&cell, column).map_or(cell, Cow::Owned)
    }

    fn as_stored(&self, row: usize, column: usize) -> Cow<'_, str> {
        let array = &self.batch.cells.columns[column];
        match &self.columns[column] {
            ColumnText::AsRead(cells) => columns::at(cells, row).into(),
            ColumnText::Repeating(dictionary) => dictionary.at(row).into(),
            ColumnText::Unshowable => "".into(),
            _ if array.is_null(row) => "".into(),
            ColumnText::Flags(cells) if cells.value(row) => "true".into(),
            ColumnText::Flags(_) => "false".into(),
            ColumnText::Dates(cells) => match Day(cells.value(row)).checked() {
                Some(day) => day.to_string().into(),
                None => columns::cell(array, row).into(),
            },
            ColumnText::Integers(cells) => cells.value(row).to_string().into(),
            ColumnText::Decimals(_) => columns::cell(array, row).into(),
            // A cell that cannot be shown, such as an infinite date, is left empty.
            ColumnText::Formatted(formatter) => formatter
                .value(row)
                .try_to_string()
                .unwrap_or_default()
                .into(),
        }
    }

    pub fn account(&self, row: usize) -> Cow<'_, str> {
        let account = self.batch.ids.account(row);
        match self
            .excess(row)
            .and_then(|_| self.batch.decoder.account_column())
        {
            Some(column) => self.with_excess(account.to_owned(), row, column).into(),
            None => account.into(),
        }
    }

    fn respelt(&self, cell: &str, column: usize) -> Option<String> {
        let is_integer = matches!(self.columns[column], ColumnText::Integers(_));
        if is_integer || columns::is_text(&self.batch.cells.columns[column]) {
            return self.batch.decoder.unmistakable(column, cell);
        }
        if !self.batch.decoder.reads_as_number(column) {
            return None;
        }
        unmistakable_stored_number(cell)
    }

    /// The last cell of a row that has too many takes the rest, so that the file stays a table.
    fn with_excess(&self, mut cell: String, row: usize, column: usize) -> String {
        if column + 1 == self.batch.decoder.table().own_width() {
            for excess in self.excess(row).unwrap_or_default() {
                cell.push(',');
                cell.push_str(excess);
            }
        }
        cell
    }

    fn excess(&self, row: usize) -> Option<&[String]> {
        let overruns = &self.batch.cells.overruns;
        let found = overruns
            .binary_search_by_key(&row, |overrun| overrun.index)
            .ok()?;
        Some(&overruns[found].excess)
    }
}

/// `None` if too many of the values differ for it to pay.
fn by_value(
    rows: &[usize],
    nulls: Option<&NullBuffer>,
    value_of: impl Fn(usize) -> i128,
) -> Option<Numbering> {
    const MOST_VALUES: u16 = 1 << 14;
    /// It has more digits than a decimal may.
    const NULL: i128 = i128::MIN;
    let values = rows.iter().map(|&row| match nulls {
        Some(nulls) if nulls.is_null(row) => NULL,
        _ => value_of(row),
    });
    Numbering::of_few(values.map(i128::cast_unsigned), MOST_VALUES)
}
