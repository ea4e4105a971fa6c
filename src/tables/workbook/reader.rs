//! Chooses the sheet of a workbook to read, and says which others are passed over.

use super::facts::SheetFacts;
use super::grid::SheetTab;
use super::limits::DAMAGED;
use super::open::{OpenWorkbook, WrittenSheet};
use super::sheet_text::{SheetPortion, SheetRequest};
use crate::error::{Error, Place, Result, Setting, bail, error, message};
use crate::tables::delimited::count_expected_headers;
use crate::tables::numbers::DecimalMark;
use crate::tables::omissions::{Omissions, PassedOver};
use crate::tables::options::ReadOptions;
use crate::tables::panics::unless_it_panics;
use crate::tables::raw_file::RawFile;
use crate::words::{fold, list, quote};

/// A sheet with this many of the expected headers could be meant, even if another has more.
const HEADERS_OF_LIKELY_SHEET: usize = 3;
/// The same for a table beside the reads, such as the accounts, which may have only two columns.
const HEADERS_OF_LIKELY_SIDE_SHEET: usize = 2;

/// One sheet of a workbook.
pub(crate) struct SheetText {
    /// A temporary file of delimited text.
    pub text: RawFile,
    pub facts: SheetFacts,
}

/// Reads the sheet that is named, or else the one that has the `expected` headers, which are
/// folded. The others that are not empty are added to `omissions`.
pub(crate) fn sheet_as_text(
    file: &RawFile,
    place: &Place,
    options: &ReadOptions,
    expected: &[String],
    omissions: &mut Omissions,
) -> Result<SheetText> {
    let outcome =
        unless_it_panics(|| SheetChooser::open(file, place, options, expected)?.read(omissions));
    outcome.unwrap_or_else(|| bail!("{DAMAGED}"))
}

struct SheetChooser<'a> {
    workbook: OpenWorkbook,
    file_bytes: u64,
    place: &'a Place,
    options: &'a ReadOptions,
    expected: &'a [String],
}

/// A sheet that is not empty.
struct SheetFit {
    tab: SheetTab,
    /// How many of the expected headers it has. It is `None` if the sheet cannot be read.
    headers: Option<usize>,
}

impl<'a> SheetChooser<'a> {
    fn open(
        file: &RawFile,
        place: &'a Place,
        options: &'a ReadOptions,
        expected: &'a [String],
    ) -> Result<Self> {
        Ok(Self {
            workbook: OpenWorkbook::open(file)?,
            file_bytes: file.bytes,
            place,
            options,
            expected,
        })
    }

    fn read(mut self, omissions: &mut Omissions) -> Result<SheetText> {
        let tabs = self.workbook.tabs()?;
        let named = match &self.options.sheet {
            Some(wanted) if !self.options.is_sheet_optional => Some(sheet_named(&tabs, wanted)?),
            _ => None,
        };
        let fits = self.fits_of(tabs, named.as_deref())?;
        let chosen = match named {
            Some(name) => name,
            None => self.choose(&fits)?,
        };
        for fit in fits.iter().filter(|fit| fit.tab.name != chosen) {
            omissions.sheets.push(PassedOver {
                name: fit.tab.name.clone(),
                why: self.why_passed_over(fit).to_owned(),
            });
        }
        let WrittenSheet { text, contents } = self.write_whole(&chosen)?;
        let facts = SheetFacts {
            file_bytes: self.file_bytes,
            epoch: self.workbook.epoch(),
            text_numbers: contents.text_numbers,
        };
        Ok(SheetText { text, facts })
    }

    /// Looks at the top of each sheet but the one that is `named`.
    fn fits_of(&mut self, tabs: Vec<SheetTab>, named: Option<&str>) -> Result<Vec<SheetFit>> {
        let mut fits = Vec::new();
        for tab in tabs {
            if named == Some(&tab.name) {
                continue;
            }
            let headers = match self.workbook.write_out(self.request_for_top(&tab.name)) {
                Ok(top) if !top.contents.has_cells => continue,
                Ok(top) => Some(count_expected_headers(&top.text, self.expected)?.unwrap_or(0)),
                // A fault in a sheet that could not be chosen need not stop the run.
                Err(_) if named.is_some() || tab.is_hidden => None,
                Err(fault) => return Err(fault),
            };
            fits.push(SheetFit { tab, headers });
        }
        Ok(fits)
    }

    /// The one sheet that has enough of the expected headers, or else has the most.
    fn choose(&self, fits: &[SheetFit]) -> Result<String> {
        let wanted = self.options.sheet.as_deref();
        let (candidates, hidden): (Vec<_>, Vec<_>) = fits.iter().partition(|fit| {
            !fit.tab.is_hidden || wanted.is_some_and(|name| fold(name) == fold(&fit.tab.name))
        });
        let most = candidates.iter().filter_map(|fit| fit.headers).max();
        if most.unwrap_or(0) == 0
            && let Some(better) = hidden.iter().find(|fit| fit.headers > most)
        {
            let name = &better.tab.name;
            return Err(ask_for_sheet(error!(
                "the only sheet that could be meant, {name}, is hidden"
            )));
        }
        let least = self.enough_headers().min(most.unwrap_or(0));
        let likely = candidates.iter().filter(|fit| fit.headers >= Some(least));
        let names: Vec<String> = likely.map(|fit| fit.tab.name.clone()).collect();
        if let Some(name) = wanted.and_then(|wanted| find_name(&names, wanted)) {
            return Ok(name.clone());
        }
        match names.as_slice() {
            [] => bail!("its sheets are empty"),
            [name] => Ok(name.clone()),
            several => Err(ask_for_sheet(error!(
                "any of the sheets {} could be meant",
                list(several)
            ))),
        }
    }

    fn enough_headers(&self) -> usize {
        if self.options.is_sheet_optional {
            return HEADERS_OF_LIKELY_SIDE_SHEET;
        }
        HEADERS_OF_LIKELY_SHEET
    }

    fn why_passed_over(&self, fit: &SheetFit) -> &'static str {
        if fit.tab.is_hidden {
            return "is hidden";
        }
        match fit.headers {
            None => "cannot be read",
            Some(0) => "has none of the expected headers",
            Some(headers) if headers < self.enough_headers() => {
                "has too few of the expected headers"
            }
            Some(_) => "is not the sheet that was named",
        }
    }

    fn write_whole(&mut self, name: &str) -> Result<WrittenSheet> {
        let headers = &self.options.quantity_headers;
        let quantities: Vec<String> = headers.iter().map(|header| fold(header)).collect();
        let mut request = SheetRequest {
            portion: SheetPortion::Whole,
            quantities: &quantities,
            may_have_decimal_commas: self.options.decimal == Some(DecimalMark::Comma),
            ..self.request_for_top(name)
        };
        let sheet = self.workbook.write_out(request)?;
        if self.options.decimal.is_some() || !sheet.contents.text_numbers.has_decimal_comma() {
            return Ok(sheet);
        }
        // Only now is it known that the numeric cells must be written to suit decimal commas.
        request.may_have_decimal_commas = true;
        self.workbook.write_out(request)
    }

    fn request_for_top<'name>(&self, name: &'name str) -> SheetRequest<'name>
    where
        'a: 'name,
    {
        SheetRequest {
            workbook: self.place,
            name,
            portion: SheetPortion::Top,
            expected: self.expected,
            quantities: &[],
            may_have_decimal_commas: false,
        }
    }
}

fn sheet_named(tabs: &[SheetTab], wanted: &str) -> Result<String> {
    let names: Vec<String> = tabs.iter().map(|tab| tab.name.clone()).collect();
    let Some(name) = find_name(&names, wanted) else {
        bail!(
            "it has no sheet {}; its sheets are {}",
            quote(wanted),
            list(&names)
        );
    };
    Ok(name.clone())
}

/// The very name comes first, as `1-12` and `11-2` are alike when folded.
fn find_name<'a>(names: &'a [String], wanted: &str) -> Option<&'a String> {
    let exact = names.iter().find(|name| *name == wanted);
    exact.or_else(|| names.iter().find(|name| fold(name) == fold(wanted)))
}

fn ask_for_sheet(doubt: Error) -> Error {
    doubt.advising(message![
        "choose one with ",
        Setting::Sheet,
        ", or as in FILE.xlsx#SHEET"
    ])
}
