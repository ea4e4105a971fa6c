//! A file that is to be opened as a table, with what its path says about it.

use std::path::Path;

use super::options::ReadOptions;
use super::partitions::{PartitionColumn, partitions_above};
use super::raw_file::{RawFile, display_name};
use crate::error::{Context, Place, Result};

pub(super) struct TableFile {
    /// What messages call it.
    pub name: String,
    pub file: RawFile,
    /// The sheet that its path names, as in `FILE.xlsx#SHEET`.
    pub sheet: Option<String>,
    /// The partitions that it is in, from the innermost.
    pub partitions: Vec<PartitionColumn>,
}

impl TableFile {
    /// A file that is named by itself, and is in no folder or zip that was named.
    pub fn open(given: &Path) -> Result<Self> {
        let SheetPath { path, sheet } = SheetPath::parse(given);
        let name = display_name(path);
        Ok(Self {
            file: RawFile::open(path).at(&Place::in_file(&name))?,
            name,
            sheet: sheet.map(str::to_owned),
            partitions: partitions_above(path),
        })
    }

    /// The options with this file's own sheet, if it has one.
    pub fn options(&self, general: &ReadOptions) -> ReadOptions {
        let mut options = general.clone();
        if self.sheet.is_some() {
            options.sheet.clone_from(&self.sheet);
            options.is_sheet_optional = false;
        }
        options
    }
}

/// A path, which may have the form `FILE.xlsx#SHEET`.
pub(super) struct SheetPath<'a> {
    pub path: &'a Path,
    pub sheet: Option<&'a str>,
}

impl<'a> SheetPath<'a> {
    /// A file's own name may hold a `#`, so a path that exists is never split.
    pub fn parse(given: &'a Path) -> Self {
        if let Some((workbook, sheet)) = given.to_str().and_then(|text| text.rsplit_once('#'))
            && !given.exists()
            && Path::new(workbook).is_file()
        {
            return Self {
                path: Path::new(workbook),
                sheet: Some(sheet),
            };
        }
        Self {
            path: given,
            sheet: None,
        }
    }
}
