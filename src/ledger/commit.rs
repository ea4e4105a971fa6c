//! Adds a run to the ledger: whole or not at all, and on disk before we say so.
//!
//! The run is written under `staging/`, synced, and renamed into `runs/`. That rename is the commit.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{FORMAT, HEAD_FILE, Head, Ledger};
use crate::error::{Context, Result, bail};
use crate::run::{digest, file_names};

pub(super) const MANIFEST_FILE: &str = "manifest.json";
const NEXT_HEAD_FILE: &str = "ledger.json.next";

/// `manifest.json`: the digest of each other file of a run, and of the manifest before it.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub format: u32,
    pub previous_sha256: String,
    pub sha256: BTreeMap<String, String>,
}

pub(super) fn file_digest(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(digest(hasher)),
            count => hasher.update(&buffer[..count]),
        }
    }
}

#[cfg(test)]
thread_local! {
    /// How many more steps succeed before one fails.
    pub(super) static STEPS_BEFORE_FAULT: std::cell::Cell<Option<u32>> = const { std::cell::Cell::new(None) };
}

/// One change to the disk. Tests make each fail in turn.
fn step<T>(change: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    #[cfg(test)]
    if STEPS_BEFORE_FAULT.replace(
        STEPS_BEFORE_FAULT
            .get()
            .and_then(|steps| steps.checked_sub(1)),
    ) == Some(0)
    {
        return Err(io::ErrorKind::StorageFull.into());
    }
    change()
}

fn sync(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder, and its renames need no such help.
    step(|| {
        if cfg!(windows) && path.is_dir() {
            Ok(())
        } else {
            File::options()
                .read(true)
                .write(cfg!(windows))
                .open(path)?
                .sync_all()
        }
    })
}

fn write_synced(path: &Path, value: &impl Serialize) -> io::Result<()> {
    step(|| fs::write(path, serde_json::to_string_pretty(value)? + "\n")).and_then(|()| sync(path))
}

/// The one writer of a ledger. Dropped without [`Self::commit`], it leaves the ledger as it was.
pub(crate) struct Writer {
    pub ledger: Ledger,
    staging: PathBuf,
    destination: Destination,
}

enum Destination {
    /// The system lets go of the lock when the process ends, however it ends.
    Ledger {
        folder: PathBuf,
        _lock: File,
    },
    DryRun {
        _scratch: tempfile::TempDir,
    },
}

impl Writer {
    /// With `creates`, a folder that is absent or empty becomes a ledger.
    pub fn open(folder: &Path, creates: bool, is_dry_run: bool) -> Result<Self> {
        let failure = format!("cannot write the ledger {}", folder.display());
        let is_new = || creates && !Ledger::is_at(folder);
        let is_ours = |name: &String| {
            ["lock", "runs", NEXT_HEAD_FILE, "lost+found"].contains(&name.as_str())
                || name.starts_with('.')
        };
        if let Some(other) = file_names(folder)
            .unwrap_or_default()
            .iter()
            .find(|name| !is_ours(name))
            .filter(|_| is_new())
        {
            bail!(
                "{} holds {other} and is no ledger; choose an empty folder for a new one",
                folder.display()
            );
        }
        if is_dry_run {
            let scratch =
                tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")?;
            let ledger = if is_new() {
                Ledger { runs: Vec::new() }
            } else {
                Ledger::open(folder)?
            };
            return Ok(Self {
                ledger,
                staging: scratch.path().to_owned(),
                destination: Destination::DryRun { _scratch: scratch },
            });
        }
        if is_new() {
            step(|| fs::create_dir_all(folder.join("runs"))).context(&failure)?;
        } else if !Ledger::is_at(folder) {
            Ledger::open(folder)?;
        }
        let lock = File::options()
            .create(true)
            .write(true)
            .truncate(false)
            .open(folder.join("lock"))
            .context(&failure)?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => bail!(
                "the ledger {} is locked by another run that is writing to it; try again when it ends",
                folder.display()
            ),
            locked => locked.context(&failure)?,
        }
        if is_new() {
            write_synced(
                &folder.join(NEXT_HEAD_FILE),
                &Head {
                    format: FORMAT,
                    ..Head::default()
                },
            )
            .context(&failure)?;
            advance_head(folder)
                .and_then(|()| sync(&folder.join("..")))
                .context(&failure)?;
        }
        let (ledger, staging) = (Ledger::open(folder)?, folder.join("staging"));
        if staging.exists() {
            step(|| fs::remove_dir_all(&staging)).context(&failure)?;
        }
        step(|| fs::create_dir(&staging)).context(&failure)?;
        Ok(Self {
            ledger,
            staging,
            destination: Destination::Ledger {
                folder: folder.to_owned(),
                _lock: lock,
            },
        })
    }

    /// Where the run's files go.
    pub fn staging(&self) -> &Path {
        &self.staging
    }

    pub fn next_run(&self) -> u32 {
        self.ledger.runs.len() as u32 + 1
    }

    /// Returns the run's folder, or nothing for a dry run.
    pub fn commit(self) -> Result<Option<PathBuf>> {
        let Destination::Ledger { folder, .. } = &self.destination else {
            return Ok(None);
        };
        let (number, runs) = (self.next_run(), folder.join("runs"));
        let target = runs.join(number.to_string());
        let committed = self
            .seal(folder)
            .and_then(|()| step(|| fs::rename(&self.staging, &target)));
        committed.context(format_args!(
            "cannot write to the ledger {}, which is as it was",
            folder.display()
        ))?;
        let confirmed = sync(&runs).and_then(|()| advance_head(folder));
        confirmed.context(format_args!(
            "run {number} is in the ledger but may not be on disk; it is safe to run this again"
        ))?;
        Ok(Some(target))
    }

    /// Does all that needs room on the disk, so that a full one stops the run before its commit.
    fn seal(&self, folder: &Path) -> io::Result<()> {
        let previous = self
            .ledger
            .runs
            .last()
            .map(|run| file_digest(&run.folder.join(MANIFEST_FILE)))
            .transpose()?;
        let mut manifest = Manifest {
            format: FORMAT,
            previous_sha256: previous.unwrap_or_default(),
            sha256: BTreeMap::new(),
        };
        for name in file_names(&self.staging)? {
            let path = self.staging.join(&name);
            sync(&path)?;
            manifest.sha256.insert(name, file_digest(&path)?);
        }
        write_synced(&self.staging.join(MANIFEST_FILE), &manifest)?;
        sync(&self.staging)?;
        let manifest_sha256 = file_digest(&self.staging.join(MANIFEST_FILE))?;
        write_synced(
            &folder.join(NEXT_HEAD_FILE),
            &Head {
                format: FORMAT,
                runs: self.next_run(),
                manifest_sha256,
            },
        )
    }
}

fn advance_head(folder: &Path) -> io::Result<()> {
    step(|| fs::rename(folder.join(NEXT_HEAD_FILE), folder.join(HEAD_FILE)))
        .and_then(|()| sync(folder))
}

impl Drop for Writer {
    fn drop(&mut self) {
        // The next writer removes whatever this cannot.
        let _ = fs::remove_dir_all(&self.staging);
    }
}
