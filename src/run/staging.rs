//! The hidden folder in which a run's files are written, and how it is told from a killed run's.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::files::file_names;

const LOCK_SUFFIX: &str = "lock";

/// What a run holds a lock on, to tell other runs that its folder is in use.
#[derive(Clone, Copy)]
pub(super) enum Locking {
    Folder,
    /// For Windows, which cannot lock a folder, nor rename one that has an open file in it.
    FileBeside,
}

impl Locking {
    pub const OF_THIS_SYSTEM: Self = if cfg!(windows) {
        Self::FileBeside
    } else {
        Self::Folder
    };
}

/// It is removed, with whatever it then holds, when it is dropped.
pub(super) struct Staging {
    folder: TempDir,
    _lock: Option<Lock>,
}

/// The system lets go of it when the process ends, however it ends.
struct Lock {
    _held: File,
    own_file: Option<PathBuf>,
}

impl Staging {
    /// Makes one in `parent`, and removes those of the same `prefix` that killed runs have left.
    pub fn new(parent: &Path, prefix: &str, locking: Locking) -> io::Result<Self> {
        remove_abandoned(parent, prefix, locking);
        let folder = tempfile::Builder::new().prefix(prefix).tempdir_in(parent)?;
        let lock = Lock::try_on(folder.path(), locking);
        Ok(Self {
            folder,
            _lock: lock,
        })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

impl Lock {
    fn try_on(folder: &Path, locking: Locking) -> Option<Self> {
        let own_file = match locking {
            Locking::Folder => None,
            Locking::FileBeside => Some(folder.with_added_extension(LOCK_SUFFIX)),
        };
        let held = match &own_file {
            Some(path) => File::options()
                .create(true)
                .write(true)
                .truncate(false)
                .open(path),
            None => File::open(folder),
        };
        let held = held.ok().filter(|file| file.try_lock().is_ok())?;
        Some(Self {
            _held: held,
            own_file,
        })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some(path) = &self.own_file {
            // An empty file that is left does no harm.
            let _ = fs::remove_file(path);
        }
    }
}

/// Failing to is no reason to stop this run.
fn remove_abandoned(parent: &Path, prefix: &str, locking: Locking) {
    for name in file_names(parent).unwrap_or_default() {
        let folder = parent.join(&name);
        if name.starts_with(prefix)
            && folder.is_dir()
            && let Some(_lock) = Lock::try_on(&folder, locking)
        {
            let _ = fs::remove_dir_all(folder);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_killed_runs_folder_is_removed_and_a_live_ones_is_kept() {
        for locking in [Locking::OF_THIS_SYSTEM, Locking::FileBeside] {
            let parent = tempfile::tempdir().unwrap();
            let parent = parent.path();
            let live = Staging::new(parent, ".out.partial-", locking).unwrap();
            let killed = parent.join(".out.partial-killed");
            fs::create_dir(&killed).unwrap();
            fs::write(killed.join("bills.parquet"), "half").unwrap();
            if matches!(locking, Locking::FileBeside) {
                fs::write(parent.join(".out.partial-killed.lock"), "").unwrap();
            }

            let next = Staging::new(parent, ".out.partial-", locking).unwrap();
            assert!(live.path().is_dir());
            assert!(!killed.exists());
            drop([live, next]);
            assert_eq!(file_names(parent).unwrap(), [""; 0]);
        }
    }
}
