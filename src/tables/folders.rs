//! Finds the tables in a folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{Context, Place, Result, error};

/// It also ends the walk of a folder that links to itself.
const MAX_FOLDER_DEPTH: usize = 8;
/// `xls` cannot be read. It is listed so that such a file is refused, and not passed over.
const TABLE_EXTENSIONS: [&str; 12] = [
    "csv", "tsv", "tab", "psv", "txt", "dat", "gz", "parquet", "pq", "xlsx", "xlsm", "xls",
];

/// The files that some paths stand for.
#[derive(Default)]
pub(crate) struct FileListing {
    pub tables: Vec<PathBuf>,
    /// The files in folders whose extensions are not those of tables.
    pub passed_over: Vec<PathBuf>,
}

/// Replaces each folder among `paths` by its files, in order of name.
pub(crate) fn expand_folders(paths: &[PathBuf]) -> Result<FileListing> {
    let mut listing = FileListing::default();
    for path in paths {
        if !path.is_dir() {
            listing.tables.push(path.clone());
            continue;
        }
        let tables_before = listing.tables.len();
        listing.add_folder(path, 1)?;
        if listing.tables.len() == tables_before {
            let folder = Place::in_file(path.display());
            let empty = error!("the folder {folder} holds no CSV, Parquet or .xlsx file");
            return Err(empty.about(folder));
        }
    }
    Ok(listing)
}

impl FileListing {
    fn add_folder(&mut self, folder: &Path, depth: usize) -> Result<()> {
        let place = Place::in_file(folder.display());
        if depth > MAX_FOLDER_DEPTH {
            let too_deep =
                error!("{place} is nested deeper than the limit of {MAX_FOLDER_DEPTH} folders");
            return Err(too_deep.about(place));
        }
        let paths = sorted_entries(folder)
            .context(format!("cannot list {place}"))
            .map_err(|error| error.about(place))?;
        for path in paths {
            if is_hidden(&path) {
                continue;
            }
            if path.is_dir() {
                self.add_folder(&path, depth + 1)?;
            } else if has_table_extension(&path) {
                self.tables.push(path);
            } else {
                self.passed_over.push(path);
            }
        }
        Ok(())
    }
}

fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        paths.push(entry?.path());
    }
    paths.sort();
    Ok(paths)
}

/// Whether it is a dot file, or the lock file that Excel keeps beside an open workbook.
fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.') || name.starts_with("~$")
}

fn has_table_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    TABLE_EXTENSIONS.iter().any(|known| extension == *known)
}
