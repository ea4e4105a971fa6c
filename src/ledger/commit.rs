//! Adds a run to the ledger: whole or not at all, and on disk before we say so.
//!
//! The run is written under `staging/`, synced, and renamed into `runs/`. That rename is the
//! commit.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use tempfile::TempDir;

use super::format::{
    FORMAT, HEAD_FILE, Head, MANIFEST_FILE, Manifest, RUNS_FOLDER, file_digest, run_folder,
};
use super::snapshot::Snapshot;
use crate::error::{Context, ErrorKind, Place, Result, error};
use crate::run::{file_names, rename, scratch_folder};
use crate::tables::is_litter;

const LOCK_FILE: &str = "lock";
const NEXT_HEAD_FILE: &str = "ledger.json.next";
const STAGING_FOLDER: &str = "staging";
/// What a folder may hold and still become a ledger: the traces of a first post that was cut
/// short, and what the root of a file system has.
const HARMLESS: [&str; 4] = [LOCK_FILE, RUNS_FOLDER, NEXT_HEAD_FILE, "lost+found"];

/// How a ledger is opened for a run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Access {
    /// Whether a folder that is absent or empty becomes a ledger.
    pub may_create: bool,
    /// Whether the run is written to a temporary folder and thrown away.
    pub is_dry_run: bool,
}

/// The one writer of a ledger. Dropped without [`Self::commit`], it leaves the ledger as it was.
pub(crate) struct Writer {
    pub ledger: Snapshot,
    staging: PathBuf,
    destination: Destination,
}

enum Destination {
    Ledger {
        folder: PathBuf,
        /// The system lets go of it when the process ends, however it ends.
        _lock: File,
    },
    DryRun(Arc<TempDir>),
}

impl Writer {
    pub fn open(folder: &Path, access: Access) -> Result<Self> {
        let is_new = access.may_create && !Snapshot::is_ledger(folder);
        if is_new {
            check_unused(folder)?;
        } else {
            Snapshot::need_ledger(folder)?;
        }
        if !access.is_dry_run {
            return Self::lock(folder, access);
        }
        let scratch = scratch_folder()?;
        Ok(Self {
            ledger: if is_new {
                Snapshot::default()
            } else {
                Snapshot::open(folder)?
            },
            staging: scratch.path().to_owned(),
            destination: Destination::DryRun(Arc::new(scratch)),
        })
    }

    fn lock(folder: &Path, access: Access) -> Result<Self> {
        let failure = format!("cannot write the ledger {}", folder.display());
        if !Snapshot::is_ledger(folder) {
            step(|| fs::create_dir_all(folder.join(RUNS_FOLDER))).context(&failure)?;
        }
        let lock = open_lock_file(folder).context(&failure)?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                let place = Place::in_file(folder.display());
                let locked = error!(
                    Locked,
                    "the ledger {place} is locked by another run that is writing to it; \
                     try again when it ends"
                );
                return Err(locked.about(place));
            }
            locked => locked.map_err(io::Error::from).context(&failure)?,
        }
        // This is asked again under the lock, as another first post may have got there before.
        if access.may_create && !Snapshot::is_ledger(folder) {
            write_first_head(folder).context(&failure)?;
        }
        let ledger = Snapshot::open(folder)?;
        let staging = folder.join(STAGING_FOLDER);
        make_empty(&staging).context(&failure)?;
        let destination = Destination::Ledger {
            folder: folder.to_owned(),
            _lock: lock,
        };
        Ok(Self {
            ledger,
            staging,
            destination,
        })
    }

    /// Where the run's files go.
    pub fn staging(&self) -> &Path {
        &self.staging
    }

    /// For a dry run, its folder, which lasts as long as this is held.
    pub fn preview(&self) -> Option<Arc<TempDir>> {
        match &self.destination {
            Destination::DryRun(scratch) => Some(Arc::clone(scratch)),
            Destination::Ledger { .. } => None,
        }
    }

    pub fn next_run(&self) -> u32 {
        self.ledger.run_count() + 1
    }

    /// Returns the run's folder, or nothing for a dry run.
    pub fn commit(self) -> Result<Option<PathBuf>> {
        let Destination::Ledger { folder, .. } = &self.destination else {
            return Ok(None);
        };
        let number = self.next_run();
        let target = run_folder(folder, number);
        let unchanged = format!(
            "cannot write to the ledger {}, which is as it was",
            folder.display()
        );
        self.seal(folder).context(&unchanged)?;
        step(|| rename(&self.staging, &target)).context(&unchanged)?;

        let confirmed = sync(&folder.join(RUNS_FOLDER)).and_then(|()| advance_head(folder));
        confirmed
            .context(format!(
                "run {number} is in the ledger but may not be on disk; it is safe to run this again"
            ))
            .map_err(|error| error.with_kind(ErrorKind::Unconfirmed))?;
        Ok(Some(target))
    }

    /// Does all that needs room on the disk, so that a full one stops the run before its commit.
    fn seal(&self, folder: &Path) -> io::Result<()> {
        let previous_sha256 = match self.ledger.runs.last() {
            Some(run) => file_digest(&run.folder.join(MANIFEST_FILE))?,
            None => String::new(),
        };
        let mut sha256 = BTreeMap::new();
        for name in file_names(&self.staging)? {
            let path = self.staging.join(&name);
            sync(&path)?;
            sha256.insert(name, file_digest(&path)?);
        }
        let manifest_file = self.staging.join(MANIFEST_FILE);
        write_synced(
            &manifest_file,
            &Manifest {
                format: FORMAT,
                previous_sha256,
                sha256,
            },
        )?;
        sync(&self.staging)?;

        let manifest_sha256 = file_digest(&manifest_file)?;
        let head = Head {
            format: FORMAT,
            runs: self.next_run(),
            manifest_sha256,
        };
        write_synced(&folder.join(NEXT_HEAD_FILE), &head)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // The next writer removes whatever this cannot.
        if matches!(self.destination, Destination::Ledger { .. }) {
            let _ = fs::remove_dir_all(&self.staging);
        }
    }
}

fn check_unused(folder: &Path) -> Result<()> {
    let names = file_names(folder).unwrap_or_default();
    let mut others = names
        .iter()
        .filter(|name| !name.starts_with('.') && !is_litter(name));
    let Some(other) = others.find(|name| !HARMLESS.contains(&name.as_str())) else {
        return Ok(());
    };
    // Another first post may have made it a ledger a moment ago.
    if Snapshot::is_ledger(folder) {
        return Ok(());
    }
    let place = Place::in_file(folder.display());
    let advice = "choose an empty folder for a new one";
    Err(error!(
        FolderInUse,
        "{place} holds {other} and is no ledger; {advice}"
    )
    .about(place))
}

fn open_lock_file(folder: &Path) -> io::Result<File> {
    File::options()
        .create(true)
        .write(true)
        .truncate(false)
        .open(folder.join(LOCK_FILE))
}

fn write_first_head(folder: &Path) -> io::Result<()> {
    write_synced(
        &folder.join(NEXT_HEAD_FILE),
        &Head {
            format: FORMAT,
            ..Head::default()
        },
    )?;
    advance_head(folder)?;
    // The folder itself may be new, and its name is in its parent.
    sync(&folder.join(".."))
}

fn advance_head(folder: &Path) -> io::Result<()> {
    step(|| rename(&folder.join(NEXT_HEAD_FILE), &folder.join(HEAD_FILE)))?;
    sync(folder)
}

fn make_empty(folder: &Path) -> io::Result<()> {
    if folder.exists() {
        step(|| fs::remove_dir_all(folder))?;
    }
    step(|| fs::create_dir(folder))
}

fn write_synced(path: &Path, value: &impl Serialize) -> io::Result<()> {
    step(|| fs::write(path, serde_json::to_string_pretty(value)? + "\n"))?;
    sync(path)
}

fn sync(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder, and its renames need no such help.
    if cfg!(windows) && path.is_dir() {
        return Ok(());
    }
    step(|| {
        File::options()
            .read(true)
            .write(cfg!(windows))
            .open(path)?
            .sync_all()
    })
}

#[cfg(test)]
thread_local! {
    /// How many more steps succeed before one fails.
    pub(super) static STEPS_BEFORE_FAULT: std::cell::Cell<Option<u32>> =
        const { std::cell::Cell::new(None) };
}

/// One change to the disk. A test makes each fail in turn.
fn step<T>(change: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    #[cfg(test)]
    if let Some(steps) = STEPS_BEFORE_FAULT.get() {
        STEPS_BEFORE_FAULT.set(steps.checked_sub(1));
        if steps == 0 {
            return Err(io::ErrorKind::StorageFull.into());
        }
    }
    change()
}
