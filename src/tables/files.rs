//! Opens all the tables that some paths stand for.

use std::path::PathBuf;
use std::sync::Arc;

use super::folders::expand_folders;
use super::omissions::PassedOver;
use super::options::ReadOptions;
use super::table::Table;
use crate::error::Result;

#[derive(Default)]
pub(crate) struct OpenedFiles {
    pub tables: Vec<Arc<Table>>,
    pub passed_over: Vec<PassedOver>,
}

/// Opens files, and the files in folders. `expected` is as for [`Table::open`].
pub(crate) fn open_files(
    paths: &[PathBuf],
    options: &ReadOptions,
    expected: &[String],
) -> Result<OpenedFiles> {
    let listing = expand_folders(paths)?;
    let mut opened = OpenedFiles::default();
    for path in &listing.passed_over {
        opened.passed_over.push(PassedOver {
            name: path.display().to_string(),
            why: "is not a table by its name".to_owned(),
        });
    }
    for path in &listing.tables {
        opened.tables.push(Table::open(path, options, expected)?);
    }
    for file in &opened.passed_over {
        options.log.add_unread_file(file);
    }
    Ok(opened)
}
