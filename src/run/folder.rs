//! An output folder that is written to one side and put in place whole.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use super::files::{file_names, rename, write_file};
use super::staging::{Locking, Staging};
use crate::error::{Context, Error, ErrorKind, Place, Result, Setting, error, message};
use crate::tables::{is_litter, is_standard_input};

const FORMAT: u32 = 1;
const RUN_FILE: &str = "run.json";

/// Dropped without [`Self::commit`], it leaves nothing behind.
pub(crate) struct OutputFolder {
    /// As `run.json` records it.
    command: &'static str,
    target: PathBuf,
    /// The target as the user named it.
    shown: PathBuf,
    staging: Staging,
}

/// What an earlier run's `run.json` says of its folder.
#[derive(Deserialize)]
struct EarlierRun {
    /// Its version, which shows that the file is ours.
    #[serde(rename = "curbstop")]
    _version: String,
    command: String,
    files: Vec<String>,
}

impl OutputFolder {
    pub fn create(target: &Path, command: &'static str) -> Result<Self> {
        let failure = format!("cannot write {}", target.display());
        check_replaceable(target, command)?;
        let shown = target.to_owned();
        let target = fs::canonicalize(target).or_else(|_| std::path::absolute(target));
        let target = target.context(&failure)?;
        let (Some(parent), Some(name)) = (target.parent(), target.file_name()) else {
            return Err(error!(BadOption, "{failure}: name a folder inside it"));
        };
        fs::create_dir_all(parent).context(&failure)?;

        let prefix = format!(".{}.partial-", name.to_string_lossy());
        let staging = Staging::new(parent, &prefix, Locking::OF_THIS_SYSTEM);
        let staging = staging.context(&failure)?;
        #[cfg(unix)]
        take_group(staging.path(), &target).context(&failure)?;
        Ok(Self {
            command,
            target,
            shown,
            staging,
        })
    }

    /// Where the run's files go for now.
    pub fn path(&self) -> &Path {
        self.staging.path()
    }

    /// Fails if one of the run's `inputs` would be replaced with the earlier run.
    pub fn check_spares(&self, inputs: &[PathBuf]) -> Result<()> {
        for input in inputs {
            // Standard input may be a file too.
            let path = if is_standard_input(input) {
                Path::new("/dev/stdin")
            } else {
                input
            };
            if fs::canonicalize(path).is_ok_and(|path| path.starts_with(&self.target)) {
                let fault = format!(
                    "this run's own input, {}; copy that elsewhere or",
                    input.display()
                );
                return Err(in_use(&self.shown, &fault));
            }
        }
        Ok(())
    }

    /// Writes `run.json`, with `details` after the versions, and replaces the earlier run.
    pub fn commit(self, details: Value) -> Result<()> {
        let failure = format!("cannot replace {}", self.shown.display());
        let mut record = json!({
            "format": FORMAT,
            "curbstop": env!("CARGO_PKG_VERSION"),
            "command": self.command,
        });
        for (key, value) in details.as_object().into_iter().flatten() {
            record[key] = value.clone();
        }
        record["files"] = file_names(self.path()).context(&failure)?.into();
        write_file(&self.path().join(RUN_FILE), format!("{record:#}\n"))?;

        // Someone may have saved a file there while the run went on.
        check_replaceable(&self.target, self.command)?;
        let Ok(earlier) = fs::metadata(&self.target) else {
            return rename(self.path(), &self.target).context(failure);
        };
        fs::set_permissions(self.path(), earlier.permissions()).context(&failure)?;
        // The earlier run ends up in the staging folder, and is removed with it.
        exchange(self.path(), &self.target).context(failure)
    }
}

impl EarlierRun {
    fn in_folder(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(RUN_FILE)).ok()?).ok()
    }

    fn wrote(&self, name: &str) -> bool {
        name == RUN_FILE || self.files.iter().any(|file| file == name)
    }
}

/// Only an earlier run of the same command may be replaced.
fn check_replaceable(target: &Path, command: &str) -> Result<()> {
    let names = match file_names(target) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        names => names.context(format_args!("cannot use {} as a folder", target.display()))?,
    };
    let earlier = EarlierRun::in_folder(target);
    for name in &names {
        let is_ours = earlier.as_ref().is_some_and(|earlier| earlier.wrote(name));
        if !is_ours && !is_litter(name) {
            let fault = format!("{name}, which is not from an earlier run; move it or");
            return Err(in_use(target, &fault));
        }
    }
    match earlier {
        Some(earlier) if earlier.command != command => Err(in_use(
            target,
            &format!("the output of {};", earlier.command),
        )),
        _ => Ok(()),
    }
}

fn in_use(target: &Path, holding: &str) -> Error {
    let fault = format!("{} holds {holding} choose another ", target.display());
    Error::new(ErrorKind::FolderInUse, message![fault, Setting::Out])
        .about(Place::in_file(target.display()))
}

/// Gives the staging folder the owner and group of the folder that it will replace, if there is
/// one. This comes before any file is written, as files may inherit the group.
#[cfg(unix)]
fn take_group(staging: &Path, target: &Path) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    const OWNER_MAY_DO_ALL: u32 = 0o700;

    let Ok(earlier) = fs::metadata(target) else {
        return Ok(());
    };
    // Only a member may give a folder to a group, and only root may give it to another owner.
    let _ = chown(staging, None, Some(earlier.gid()));
    let _ = chown(staging, Some(earlier.uid()), None);
    let mode = earlier.mode() | OWNER_MAY_DO_ALL;
    fs::set_permissions(staging, fs::Permissions::from_mode(mode))
}

/// Swaps two folders: in one step where the system can, and otherwise by way of a third name.
fn exchange(new: &Path, old: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, new, CWD, old, RenameFlags::EXCHANGE).is_ok() {
            return Ok(());
        }
    }
    let aside = old.with_added_extension(format!("replaced-{}", std::process::id()));
    rename(old, &aside)?;
    if let Err(cause) = rename(new, old) {
        // The first failure is the one to report, whether or not the earlier run can be put back.
        let _ = rename(&aside, old);
        return Err(cause);
    }
    // The new run is in place, whether or not the earlier one can be cleared away.
    let _ = rename(&aside, new);
    Ok(())
}
