//! Small files and folders, with errors that name them.

use std::path::Path;
use std::thread::sleep;
use std::time::Duration;
use std::{fs, io};

use tempfile::TempDir;

use crate::error::{Context, Result};
use crate::tables::{CANNOT_WRITE_TEMPORARY, Sheet};

pub(crate) fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).context(format_args!("cannot write {}", path.display()))
}

/// Writes each sheet into `folder` as a CSV file of its name.
pub(crate) fn write_sheets<'a>(
    folder: &Path,
    sheets: impl IntoIterator<Item = &'a Sheet>,
) -> Result<()> {
    for sheet in sheets {
        write_file(&folder.join(format!("{}.csv", sheet.name)), sheet.to_csv())?;
    }
    Ok(())
}

/// Has `write` fill a file beside `path`, which takes its place once it is whole.
pub(crate) fn replace_file(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let failure = format!("cannot write {}", path.display());
    let parent = std::path::absolute(path)
        .context(&failure)?
        .with_file_name("");
    fs::create_dir_all(&parent).context(&failure)?;
    let staging = tempfile::Builder::new()
        .prefix(".partial-")
        .tempdir_in(parent);
    let staging = staging.context(&failure)?;
    let temporary = staging.path().join("file");
    write(&temporary)?;
    rename(&temporary, path).context(failure)
}

/// On Windows nothing can be renamed while a program has it open, as a virus scanner has each new
/// file for a moment. So it is tried there for some seconds.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const PAUSE: Duration = Duration::from_millis(100);
    const TRIES_ON_WINDOWS: u32 = 30;
    if !cfg!(windows) {
        return fs::rename(from, to);
    }
    while_in_use(TRIES_ON_WINDOWS, PAUSE, || fs::rename(from, to))
}

fn while_in_use(
    tries: u32,
    pause: Duration,
    mut change: impl FnMut() -> io::Result<()>,
) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    for _ in 0..tries {
        match change() {
            Err(cause)
                if cause.kind() == io::ErrorKind::PermissionDenied
                    || cause.raw_os_error() == Some(SHARING_VIOLATION) =>
            {
                sleep(pause)
            }
            outcome => return outcome,
        }
    }
    let fault =
        "it is open in another program, or you may not change it; close it and run this again";
    Err(io::Error::new(io::ErrorKind::PermissionDenied, fault))
}

/// A folder that is removed when it is dropped.
pub(crate) fn scratch_folder() -> Result<TempDir> {
    tempfile::tempdir().context(CANNOT_WRITE_TEMPORARY)
}

/// The names in a folder, in order.
pub(crate) fn file_names(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    Ok(names)
}

#[cfg(test)]
mod tests {
    use io::ErrorKind::{NotFound, PermissionDenied};

    use super::*;

    fn outcome_after(faults: &[io::ErrorKind]) -> io::Result<()> {
        let mut faults = faults.iter();
        while_in_use(3, Duration::ZERO, || {
            faults.next().map_or(Ok(()), |&it| Err(it.into()))
        })
    }

    #[test]
    fn only_a_file_in_use_is_waited_for_and_not_for_ever() {
        outcome_after(&[PermissionDenied; 2]).unwrap();
        assert_eq!(outcome_after(&[NotFound]).unwrap_err().kind(), NotFound);
        let error = outcome_after(&[PermissionDenied; 3]).unwrap_err();
        assert!(error.to_string().contains("open in another program"));
    }
}
