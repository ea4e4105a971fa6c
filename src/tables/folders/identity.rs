//! Tells when two paths lead to one file.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::tables::raw_file::is_standard_input;

/// It is the same for every spelling of a file's path, and for every link to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::tables) struct FileIdentity {
    on_disk: DiskIdentity,
    /// Its index in each of the zips that it is in, from the outermost.
    members: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum DiskIdentity {
    #[cfg(unix)]
    Inode {
        device: u64,
        number: u64,
    },
    Path(PathBuf),
}

impl FileIdentity {
    pub fn of(path: &Path) -> Self {
        Self {
            on_disk: DiskIdentity::of(path),
            members: Vec::new(),
        }
    }

    /// The identity of a file in this one, which is a zip.
    pub fn of_member(&self, index: usize) -> Self {
        let mut member = self.clone();
        member.members.push(index);
        member
    }

    /// Whether one of the two is in a zip that the other is not in.
    pub fn is_packed_apart_from(&self, other: &Self) -> bool {
        let is_either_packed = !self.members.is_empty() || !other.members.is_empty();
        is_either_packed && self.on_disk != other.on_disk
    }
}

impl DiskIdentity {
    fn of(path: &Path) -> Self {
        // Standard input may be a file that is also named.
        let path = if is_standard_input(path) {
            Path::new("/dev/stdin")
        } else {
            path
        };
        // Some network drives give every file the number 0.
        #[cfg(unix)]
        if let Ok(metadata) = fs::metadata(path)
            && metadata.ino() != 0
        {
            return Self::Inode {
                device: metadata.dev(),
                number: metadata.ino(),
            };
        }
        Self::Path(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
    }
}
