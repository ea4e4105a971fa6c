//! Tells a row of totals from a read whose customer or schedule has a name such as `Sum`.

use super::dialect::{Dialect, faulty_line};
use super::looks::is_day;
use crate::error::Result;
use crate::tables::totals::is_totals_label;

/// How the folded header of an account's id begins.
const ACCOUNT_HEADERS: [&str; 3] = ["acc", "custid", "customer"];
/// A shorter figure could be a total as well as a date's serial number.
const MIN_LENGTH_OF_DATE: usize = 6;

/// Whether the cells are a label such as `Total` and then only figures.
#[inline]
pub(super) fn has_form_of_totals<'a>(cells: impl Iterator<Item = &'a [u8]>) -> bool {
    let mut filled_cells = cells.filter(|cell| !cell.is_empty());
    let Some(label) = filled_cells.next() else {
        return false;
    };
    filled_cells.all(is_figure) && str::from_utf8(label).is_ok_and(is_totals_label)
}

/// Whether a cell looks like a number, which may begin with any sign.
fn is_figure(cell: &[u8]) -> bool {
    let Some((first, rest)) = cell.split_first() else {
        return false;
    };
    !first.is_ascii_alphabetic() && rest.iter().all(|byte| b"0123456789.,() ".contains(byte))
}

/// Whether a row in the form of totals is a read all the same. It fails where it could be either.
pub(super) fn is_read(cells: &[&str], line: u64, dialect: &Dialect) -> Result<bool> {
    let Some(key) = key_column(dialect) else {
        return Ok(false);
    };
    let columns = dialect.expected_columns.iter().copied();
    let mut needed = columns
        .clone()
        .filter(|&it| dialect.sample.is_always_filled(it));
    let has_key = !cells[key].is_empty() && !is_totals_label(cells[key]);
    if !has_key || needed.any(|column| cells[column].is_empty()) {
        return Ok(false);
    }
    let mut other_cells = columns.filter(|&it| it != key).map(|it| cells[it]);
    if other_cells.any(|cell| cell.len() >= MIN_LENGTH_OF_DATE && is_day(cell)) {
        return Ok(true);
    }
    let fault = "has the label of a row of totals, but all the cells of a row of data; \
                 remove the row or change the label";
    Err(faulty_line(&dialect.place, line, fault))
}

/// The column that says whose row it is: the account's, or else the first that was expected.
fn key_column(dialect: &Dialect) -> Option<usize> {
    let mut columns = dialect.expected_columns.iter().copied();
    let first = columns.clone().next();
    let account = columns.find(|&column| {
        let header = &dialect.folded_headers[column];
        ACCOUNT_HEADERS
            .iter()
            .any(|start| header.starts_with(start))
    });
    account.or(first)
}
