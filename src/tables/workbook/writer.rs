//! Saves tables of results as a workbook.

use std::path::Path;

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use crate::error::{Context, Place, Result};
use crate::tables::cell::Cell;
use crate::tables::sheet::Sheet;

/// A round number under Excel's limit of 1,048,576 rows.
const ROWS_PER_WORKSHEET: usize = 1_000_000;
/// A round number under Excel's limit of 32,767 characters.
const MAX_CELL_CHARS: usize = 32_000;
/// Excel's limit on the name of a worksheet.
const MAX_NAME_CHARS: usize = 31;
/// It leaves room for a number after the name.
const MAX_NUMBERED_NAME_CHARS: usize = 26;
/// The most decimals that a cell of any result is shown with.
const MAX_PLACES: usize = 12;

/// Writes a worksheet for each table. One with too many rows goes on in further worksheets.
pub(crate) fn write_workbook<'a>(
    path: &Path,
    sheets: impl IntoIterator<Item = &'a Sheet>,
) -> Result<()> {
    let place = Place::in_file(path.display());
    save(path, sheets)
        .context(format!("cannot write {place}"))
        .map_err(|error| error.about(place))
}

fn save<'a>(path: &Path, sheets: impl IntoIterator<Item = &'a Sheet>) -> Result<(), XlsxError> {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        let mut parts = sheet.rows.chunks(ROWS_PER_WORKSHEET);
        // A table without rows still has a worksheet, for its header.
        let first_part = parts.next().unwrap_or_default();
        let name = format!("{:.MAX_NAME_CHARS$}", sheet.name);
        let worksheet = workbook.add_worksheet().set_name(name)?;
        fill_worksheet(worksheet, &sheet.columns, first_part)?;
        for (number, part) in (2..).zip(parts) {
            let name = format!("{:.MAX_NUMBERED_NAME_CHARS$} {number}", sheet.name);
            let worksheet = workbook.add_worksheet().set_name(name)?;
            fill_worksheet(worksheet, &sheet.columns, part)?;
        }
    }
    workbook.save(path)
}

fn fill_worksheet(
    worksheet: &mut Worksheet,
    headers: &[String],
    rows: &[Vec<Cell>],
) -> Result<(), XlsxError> {
    worksheet.write_row_with_format(0, 0, headers, &Format::new().set_bold())?;
    worksheet.set_freeze_panes(1, 0)?;
    let format_by_places: Vec<Format> = (0..=MAX_PLACES).map(number_format).collect();
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Empty => {}
                Cell::Text(text) => {
                    worksheet.write_string(row, column, format!("{text:.MAX_CELL_CHARS$}"))?;
                }
                Cell::Number(number, places) => {
                    let shown = number.nearest(*places).to_f64();
                    let format = &format_by_places[*places as usize];
                    worksheet.write_number_with_format(row, column, shown, format)?;
                }
            }
        }
    }
    worksheet.autofit();
    Ok(())
}

/// A format with thousands separators and so many decimals.
fn number_format(places: usize) -> Format {
    let mut pattern = "#,##0".to_owned();
    if places > 0 {
        pattern.push('.');
        pattern.push_str(&"0".repeat(places));
    }
    Format::new().set_num_format(pattern)
}
