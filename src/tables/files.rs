//! Opens all the tables that some paths stand for.

use std::path::PathBuf;
use std::sync::Arc;

use super::folders::listing::{ListedFile, expand_folders};
use super::folders::repeats::{DistinctFiles, repeat_of};
use super::options::ReadOptions;
use super::table::Table;
use crate::error::Result;

/// Opens files, and the files in folders and zips, each once.
///
/// `expected` is as for [`Table::open`].
pub(crate) fn open_files(
    paths: &[PathBuf],
    options: &ReadOptions,
    expected: &[String],
) -> Result<Vec<Arc<Table>>> {
    let listing = expand_folders(paths)?;
    let mut passed_over = listing.passed_over();
    let distinct = DistinctFiles::of(listing.tables)?;
    passed_over.extend(distinct.repeats);

    let mut tables = Vec::new();
    let mut sheets: Vec<OpenedSheet> = Vec::new();
    for listed in &distinct.files {
        let table = Table::of_file(&listed.table, options, expected)?;
        if listed.is_workbook {
            let sheet = OpenedSheet {
                listed,
                table: Arc::clone(&table),
            };
            if let Some(first) = sheet.find_among(&sheets)? {
                passed_over.push(repeat_of(&first.table, &listed.table));
                continue;
            }
            sheets.push(sheet);
        }
        tables.push(table);
    }
    for path in paths {
        options.log.add_path(path);
    }
    for file in &passed_over {
        options.log.add_unread_file(file);
    }
    Ok(tables)
}

/// Which sheet a workbook stands for, where its path names none, is known only once it is open.
struct OpenedSheet<'a> {
    listed: &'a ListedFile,
    table: Arc<Table>,
}

impl<'a> OpenedSheet<'a> {
    /// The earlier path that led to this same sheet, with its name or without.
    fn find_among(&self, earlier: &[Self]) -> Result<Option<&'a ListedFile>> {
        for other in earlier {
            let are_both_named =
                self.listed.table.sheet.is_some() && other.listed.table.sheet.is_some();
            if self.listed.identity == other.listed.identity
                && !are_both_named
                && self.table.has_same_text(&other.table)?
            {
                return Ok(Some(other.listed));
            }
        }
        Ok(None)
    }
}
