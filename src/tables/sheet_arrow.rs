//! Turns the cells of a table of results into Arrow arrays.

use std::sync::Arc;

use arrow_array::{ArrayRef, Decimal128Array, RecordBatch, RecordBatchOptions, StringArray};
use arrow_schema::{DECIMAL128_MAX_PRECISION, Field, Schema};

use super::cell::Cell;
use crate::error::{Context, Result, bail};

/// The least number that has too many digits for a `Decimal128`.
const DECIMAL_LIMIT: u128 = 10_u128.pow(DECIMAL128_MAX_PRECISION as u32);

/// A batch with a nullable column for each name.
pub(super) fn record_batch(names: &[String], rows: &[Vec<Cell>]) -> Result<RecordBatch> {
    let mut fields = Vec::new();
    let mut arrays = Vec::new();
    for (column, name) in names.iter().enumerate() {
        let cells: Vec<&Cell> = rows.iter().map(|row| cell_at(row, column)).collect();
        let array = match decimal_scale(&cells) {
            Some(scale) => decimal_array(&cells, scale).context(format_args!("column {name}"))?,
            None => text_array(&cells),
        };
        fields.push(Field::new(name, array.data_type().clone(), true));
        arrays.push(array);
    }
    let options = RecordBatchOptions::new().with_row_count(Some(rows.len()));
    RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)
        .context("the columns do not make a batch")
}

/// Text of no length is an empty cell, and so is a cell past the end of its row.
fn cell_at(row: &[Cell], column: usize) -> &Cell {
    match row.get(column) {
        Some(Cell::Text(text)) if text.is_empty() => &Cell::Empty,
        Some(cell) => cell,
        None => &Cell::Empty,
    }
}

/// The most decimals that a cell is shown with. It is `None` if there is text, or no number.
fn decimal_scale(cells: &[&Cell]) -> Option<u32> {
    let mut scale = None;
    for cell in cells {
        match cell {
            Cell::Empty => {}
            Cell::Text(_) => return None,
            Cell::Number(_, places) => scale = scale.max(Some(*places)),
        }
    }
    scale
}

fn decimal_array(cells: &[&Cell], scale: u32) -> Result<ArrayRef> {
    let mut values = Vec::with_capacity(cells.len());
    for cell in cells {
        values.push(decimal_digits(cell, scale)?);
    }
    let array = Decimal128Array::from(values)
        .with_precision_and_scale(DECIMAL128_MAX_PRECISION, scale as i8)
        .context("it has too many decimals")?;
    Ok(Arc::new(array))
}

/// A cell's number, rounded as it is shown and then padded with zeros to `scale` decimals.
fn decimal_digits(cell: &Cell, scale: u32) -> Result<Option<i128>> {
    let Cell::Number(number, places) = cell else {
        return Ok(None);
    };
    let digits = number.nearest(*places).to_scaled(scale);
    let Some(digits) = digits.filter(|digits| digits.unsigned_abs() < DECIMAL_LIMIT) else {
        bail!("{cell} does not fit {DECIMAL128_MAX_PRECISION} digits with {scale} decimals");
    };
    Ok(Some(digits))
}

fn text_array(cells: &[&Cell]) -> ArrayRef {
    let texts = cells.iter().map(|cell| match cell {
        Cell::Empty => None,
        Cell::Text(text) => Some(text.clone()),
        Cell::Number(number, places) => Some(number.fixed(*places)),
    });
    Arc::new(StringArray::from_iter(texts))
}
