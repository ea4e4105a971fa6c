//! Opens a workbook of any format.

use std::collections::HashSet;
use std::io::Read;

use super::facts::SerialEpoch;
use super::grid::SheetTab;
use super::limits::DAMAGED;
use super::ods::{MANIFEST_PART, OdsWorkbook};
use super::package::Package;
use super::sheet_text::{SheetContents, SheetRequest, SheetTextWriter};
use super::xls::XlsWorkbook;
use super::xlsx::XlsxWorkbook;
use crate::error::{Context, Result, bail};
use crate::tables::raw_file::RawFile;

/// A zip archive begins with these bytes, and an .xls workbook does not.
const ZIP_INITIALS: [u8; 2] = *b"PK";

/// A workbook whose size has been checked.
pub(super) enum OpenWorkbook {
    Xlsx(Box<XlsxWorkbook>),
    Xls(Box<XlsWorkbook>),
    Ods(Box<OdsWorkbook>),
}

/// A sheet as a temporary CSV file.
pub(super) struct WrittenSheet {
    pub text: RawFile,
    pub contents: SheetContents,
}

impl OpenWorkbook {
    pub fn open(file: &RawFile) -> Result<Self> {
        let mut initials = [0; ZIP_INITIALS.len()];
        file.reopen()?.read_exact(&mut initials).context(DAMAGED)?;
        if initials != ZIP_INITIALS {
            return Ok(Self::Xls(Box::new(XlsWorkbook::open(file)?)));
        }
        let mut package = Package::open(file)?;
        if package.has_part(MANIFEST_PART) {
            return Ok(Self::Ods(Box::new(OdsWorkbook::open(package)?)));
        }
        Ok(Self::Xlsx(Box::new(XlsxWorkbook::open(file, package)?)))
    }

    /// Its sheets of cells, which are read by name and so must each have their own.
    pub fn tabs(&self) -> Result<Vec<SheetTab>> {
        let tabs = match self {
            Self::Xlsx(workbook) => workbook.tabs(),
            Self::Xls(workbook) => workbook.tabs(),
            Self::Ods(workbook) => workbook.tabs(),
        };
        let mut names = HashSet::new();
        for tab in &tabs {
            if !names.insert(&tab.name) {
                bail!("two of its sheets are named {}; rename one", tab.name);
            }
        }
        Ok(tabs)
    }

    pub fn epoch(&self) -> SerialEpoch {
        match self {
            Self::Xlsx(workbook) => workbook.epoch(),
            Self::Xls(workbook) => workbook.epoch(),
            Self::Ods(workbook) => workbook.epoch(),
        }
    }

    pub fn write_out(&mut self, request: SheetRequest) -> Result<WrittenSheet> {
        let mut contents = SheetContents::default();
        let text = RawFile::temporary(|file| {
            let mut writer = SheetTextWriter::new(file, request);
            match self {
                Self::Xlsx(workbook) => workbook.read_sheet(request.name, &mut writer)?,
                Self::Xls(workbook) => workbook.read_sheet(request.name, &mut writer)?,
                Self::Ods(workbook) => workbook.read_sheet(request.name, &mut writer)?,
            }
            contents = writer.finish()?;
            Ok(())
        })?;
        Ok(WrittenSheet { text, contents })
    }
}
