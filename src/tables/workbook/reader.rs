//! Chooses the sheet of a workbook to read.

use super::sheet_text::{OpenWorkbook, SheetPortion};
use crate::error::{Place, Result, Setting, bail, error, message};
use crate::tables::delimited::count_expected_headers;
use crate::tables::omissions::Omissions;
use crate::tables::options::ReadOptions;
use crate::tables::raw_file::RawFile;
use crate::words::{fold, list, quote};

/// A sheet with this many of the expected headers could be meant, even if another has more.
const HEADERS_OF_LIKELY_SHEET: usize = 3;
/// The same for a table beside the reads, such as the accounts, which may have only two columns.
const HEADERS_OF_LIKELY_SIDE_SHEET: usize = 2;

/// One sheet of a workbook, as a temporary file of delimited text.
///
/// Unless a sheet is named, the one that has the `expected` headers, which are folded, is taken.
pub(crate) fn sheet_as_text(
    file: &RawFile,
    place: &Place,
    options: &ReadOptions,
    expected: &[String],
    _omissions: &mut Omissions,
) -> Result<RawFile> {
    let mut workbook = OpenWorkbook::open(file, place, options)?;
    let name = match &options.sheet {
        Some(wanted) if !options.is_sheet_optional => sheet_named(&workbook, wanted)?,
        _ => sheet_with_headers(&mut workbook, options, expected)?,
    };
    workbook.sheet_text(&name, SheetPortion::Whole)
}

fn sheet_named(workbook: &OpenWorkbook, wanted: &str) -> Result<String> {
    let names = workbook.sheet_names();
    let Some(name) = find_name(&names, wanted) else {
        bail!(
            "it has no sheet {}; its sheets are {}",
            quote(wanted),
            list(&names)
        );
    };
    Ok(name.clone())
}

fn find_name<'a>(names: &'a [String], wanted: &str) -> Option<&'a String> {
    names.iter().find(|name| fold(name) == fold(wanted))
}

fn sheet_with_headers(
    workbook: &mut OpenWorkbook,
    options: &ReadOptions,
    expected: &[String],
) -> Result<String> {
    let names = likely_sheets(workbook, options, expected)?;
    if let Some(wanted) = &options.sheet
        && let Some(name) = find_name(&names, wanted)
    {
        return Ok(name.clone());
    }
    match names.as_slice() {
        [] => bail!("its sheets are empty"),
        [name] => Ok(name.clone()),
        several => {
            let advice = message![
                "choose one with ",
                Setting::Sheet,
                ", or as in FILE.xlsx#SHEET"
            ];
            Err(error!("any of the sheets {} could be meant", list(several)).advising(advice))
        }
    }
}

/// A sheet that is not empty.
struct SheetFit {
    name: String,
    /// How many of the expected headers it has.
    headers: usize,
}

/// The sheets that have enough of the expected headers, or else those that have the most.
fn likely_sheets(
    workbook: &mut OpenWorkbook,
    options: &ReadOptions,
    expected: &[String],
) -> Result<Vec<String>> {
    let mut fits = Vec::new();
    for name in workbook.sheet_names() {
        let top = workbook.sheet_text(&name, SheetPortion::Top)?;
        if let Some(headers) = count_expected_headers(&top, expected)? {
            fits.push(SheetFit { name, headers });
        }
    }
    let most = fits.iter().map(|fit| fit.headers).max().unwrap_or(0);
    let enough = if options.is_sheet_optional {
        HEADERS_OF_LIKELY_SIDE_SHEET
    } else {
        HEADERS_OF_LIKELY_SHEET
    };
    fits.retain(|fit| fit.headers >= enough.min(most));
    Ok(fits.into_iter().map(|fit| fit.name).collect())
}
