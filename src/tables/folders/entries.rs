//! What a folder holds, in one form whether it is on disk or in a zip.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::archive::{ArchiveFolder, ArchiveMember};
use super::identity::FileIdentity;
use crate::error::Result;
use crate::tables::raw_file::RawFile;

/// A file or folder in a folder.
pub(super) struct FolderEntry<'a> {
    pub name: OsString,
    pub contents: EntryContents<'a>,
}

pub(super) enum EntryContents<'a> {
    Folder(FolderSource<'a>),
    File(FileSource<'a>),
}

pub(super) enum FolderSource<'a> {
    Disk(PathBuf),
    Archive {
        folder: &'a ArchiveFolder,
        zip: &'a FileIdentity,
    },
}

pub(super) enum FileSource<'a> {
    Disk(PathBuf),
    Archive {
        member: &'a ArchiveMember,
        zip: &'a FileIdentity,
    },
}

impl FolderEntry<'_> {
    pub fn is_folder(&self) -> bool {
        matches!(self.contents, EntryContents::Folder(_))
    }
}

impl<'a> FolderSource<'a> {
    /// Its entries, in order of name.
    pub fn entries(&self) -> io::Result<Vec<FolderEntry<'a>>> {
        let mut entries = match self {
            Self::Disk(path) => entries_on_disk(path)?,
            Self::Archive { folder, zip } => entries_in_archive(folder, zip),
        };
        entries.sort_by(|first, second| first.name.cmp(&second.name));
        Ok(entries)
    }
}

fn entries_on_disk(folder: &Path) -> io::Result<Vec<FolderEntry<'static>>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        let contents = if path.is_dir() {
            EntryContents::Folder(FolderSource::Disk(path))
        } else {
            EntryContents::File(FileSource::Disk(path))
        };
        entries.push(FolderEntry {
            name: entry.file_name(),
            contents,
        });
    }
    Ok(entries)
}

fn entries_in_archive<'a>(
    folder: &'a ArchiveFolder,
    zip: &'a FileIdentity,
) -> Vec<FolderEntry<'a>> {
    let mut entries = Vec::new();
    for (name, folder) in &folder.folders {
        entries.push(FolderEntry {
            name: name.into(),
            contents: EntryContents::Folder(FolderSource::Archive { folder, zip }),
        });
    }
    for (name, member) in &folder.files {
        entries.push(FolderEntry {
            name: name.into(),
            contents: EntryContents::File(FileSource::Archive { member, zip }),
        });
    }
    entries
}

impl FileSource<'_> {
    pub fn identity(&self) -> FileIdentity {
        match self {
            Self::Disk(path) => FileIdentity::of(path),
            Self::Archive { member, zip } => zip.of_member(member.index),
        }
    }

    pub fn open(&self) -> Result<RawFile> {
        match self {
            Self::Disk(path) => RawFile::open(path),
            Self::Archive { member, .. } => member.unpack(),
        }
    }

    /// Its first bytes, for a guess at what it is. It is empty if they cannot be read.
    pub fn start(&self, bytes: usize) -> Vec<u8> {
        match self {
            Self::Disk(path) => start_on_disk(path, bytes).unwrap_or_default(),
            Self::Archive { member, .. } => member.start(bytes),
        }
    }
}

fn start_on_disk(path: &Path, bytes: usize) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    // To open a pipe would wait for its writer.
    if path.is_file() {
        let file = File::open(path)?;
        file.take(bytes as u64).read_to_end(&mut start)?;
    }
    Ok(start)
}
