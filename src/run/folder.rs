//! An output folder that is written to one side and put in place whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::error::{Context, Result, bail, error};

/// What file browsers leave in any folder that they show.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

pub(crate) fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).context(format_args!("cannot write {}", path.display()))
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
        .tempdir_in(parent)
        .context(&failure)?;
    let temporary = staging.path().join("file");
    write(&temporary)?;
    fs::rename(temporary, path).context(failure)
}

/// Dropped without [`Self::commit`], it leaves nothing behind.
pub(crate) struct OutputFolder {
    command: &'static str,
    target: PathBuf,
    staging: TempDir,
    /// Tells other runs that the staging folder is in use.
    _lock: Option<File>,
}

impl OutputFolder {
    pub fn create(target: &Path, command: &'static str) -> Result<Self> {
        let failure = format!("cannot write {}", target.display());
        check_replaceable(target, command)?;
        let target = fs::canonicalize(target)
            .or_else(|_| std::path::absolute(target))
            .context(&failure)?;
        let (parent, name) = target
            .parent()
            .zip(target.file_name())
            .ok_or_else(|| error!("{failure}: name a folder inside it"))?;
        fs::create_dir_all(parent).context(&failure)?;
        let prefix = format!(".{}.partial-", name.to_string_lossy());
        remove_abandoned(parent, &prefix);
        let staging = tempfile::Builder::new()
            .prefix(&prefix)
            .tempdir_in(parent)
            .context(&failure)?;
        let lock = File::open(staging.path())
            .ok()
            .filter(|folder| folder.try_lock().is_ok());
        Ok(Self {
            command,
            target,
            staging,
            _lock: lock,
        })
    }

    pub fn path(&self) -> &Path {
        self.staging.path()
    }

    /// Writes `run.json`, with `details` after the versions, and replaces the earlier run.
    pub fn commit(self, details: Value) -> Result<()> {
        let failure = format!("cannot replace {}", self.target.display());
        let mut manifest =
            json!({ "format": 1, "curbstop": env!("CARGO_PKG_VERSION"), "command": self.command });
        for (key, value) in details.as_object().into_iter().flatten() {
            manifest[key] = value.clone();
        }
        manifest["files"] = file_names(self.path()).context(&failure)?.into();
        write_file(&self.path().join("run.json"), format!("{manifest:#}\n"))?;
        check_replaceable(&self.target, self.command)?;
        let Ok(earlier) = fs::metadata(&self.target) else {
            return fs::rename(self.path(), &self.target).context(failure);
        };
        fs::set_permissions(self.path(), earlier.permissions()).context(&failure)?;
        // The earlier run ends up in the staging folder, and is removed with it.
        exchange(self.path(), &self.target).context(failure)
    }
}

pub(crate) fn file_names(folder: &Path) -> io::Result<Vec<String>> {
    let names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

fn check_replaceable(target: &Path, command: &str) -> Result<()> {
    let names = match file_names(target) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        names => names.context(format_args!("cannot use {} as a folder", target.display()))?,
    };
    let manifest: Value = fs::read(target.join("run.json"))
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default();
    let is_ours = |name: &str| {
        manifest["curbstop"].is_string()
            && manifest["files"]
                .as_array()
                .is_some_and(|files| name == "run.json" || files.contains(&name.into()))
    };
    if let Some(other) = names
        .iter()
        .find(|name| !is_ours(name) && !LITTER.contains(&name.as_str()))
    {
        bail!(
            "{} holds {other}, which is not from an earlier run; move it or choose another --out",
            target.display()
        );
    }
    match manifest["command"].as_str() {
        Some(earlier) if earlier != command => {
            bail!(
                "{} holds the output of {earlier}; choose another --out",
                target.display()
            )
        }
        _ => Ok(()),
    }
}

/// Removes the staging folders of runs that were killed. Failing to is no reason to stop this one.
fn remove_abandoned(parent: &Path, prefix: &str) {
    for name in file_names(parent)
        .unwrap_or_default()
        .iter()
        .filter(|name| name.starts_with(prefix))
    {
        if File::open(parent.join(name)).is_ok_and(|folder| folder.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(parent.join(name));
        }
    }
}

/// Swaps two folders: in one step where the system can, and otherwise by way of a third name.
fn exchange(new: &Path, old: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    if rustix::fs::renameat_with(
        rustix::fs::CWD,
        new,
        rustix::fs::CWD,
        old,
        rustix::fs::RenameFlags::EXCHANGE,
    )
    .is_ok()
    {
        return Ok(());
    }
    let aside = old.with_added_extension(format!("replaced-{}", std::process::id()));
    fs::rename(old, &aside)?;
    fs::rename(new, old).inspect_err(|_| _ = fs::rename(&aside, old))?;
    fs::rename(aside, new)
}
