//! A zip as a tree of folders and files, which are unpacked to temporary files as they are needed.
//!
//! The names in a zip are never used as paths on disk.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};
use std::rc::Rc;

use zip::{CompressionMethod, ZipArchive};

use crate::error::{Context, Error, Result, bail, error};
use crate::tables::raw_file::RawFile;
use crate::tables::zip_contents::{DAMAGED_ZIP, ZipReader};

/// A zip may unpack to this many times its size. Real tables shrink to about a tenth.
const MAX_EXPANSION: u64 = 200;
/// However small a zip is, it may unpack to this much.
const MIN_ALLOWED_BYTES: u64 = 256 << 20;
const MAX_ALLOWED_BYTES: u64 = 16 << 30;
const MAX_MEMBERS: usize = 20_000;
/// It only bounds the tree in memory. The walk of the folders has a lower limit.
const MAX_NAME_PARTS: usize = 64;

/// What a zip, together with all the zips inside it, may still unpack.
pub(super) struct UnpackAllowance {
    allowed_bytes: u64,
    bytes_left: Cell<u64>,
    members_left: Cell<usize>,
}

/// A folder in a zip, or the whole zip.
#[derive(Default)]
pub(super) struct ArchiveFolder {
    pub folders: BTreeMap<String, ArchiveFolder>,
    pub files: BTreeMap<String, ArchiveMember>,
}

/// A file in a zip.
pub(super) struct ArchiveMember {
    zip: Rc<RefCell<ZipReader>>,
    pub index: usize,
    pub is_link: bool,
    pub allowance: Rc<UnpackAllowance>,
}

impl UnpackAllowance {
    pub fn of(zip: &RawFile) -> Rc<Self> {
        let expanded = zip.bytes.saturating_mul(MAX_EXPANSION);
        let allowed_bytes = expanded.clamp(MIN_ALLOWED_BYTES, MAX_ALLOWED_BYTES);
        Rc::new(Self {
            allowed_bytes,
            bytes_left: Cell::new(allowed_bytes),
            members_left: Cell::new(MAX_MEMBERS),
        })
    }

    fn spend_members(&self, count: usize) -> Result<()> {
        let Some(left) = self.members_left.get().checked_sub(count) else {
            bail!("it holds more than the limit of {MAX_MEMBERS} files; unpack it first");
        };
        self.members_left.set(left);
        Ok(())
    }

    fn spend_bytes(&self, count: u64) -> Result<()> {
        let left = self.bytes_left.get().checked_sub(count);
        self.bytes_left.set(left.ok_or_else(|| self.too_large())?);
        Ok(())
    }

    fn too_large(&self) -> Error {
        let limit = self.allowed_bytes >> 20;
        error!("its zip unpacks to more than the limit of {limit} MiB; unpack it first")
    }
}

impl ArchiveFolder {
    /// Lists a zip without unpacking anything.
    pub fn of(file: &RawFile, allowance: &Rc<UnpackAllowance>) -> Result<Self> {
        let zip = ZipArchive::new(BufReader::new(file.reopen()?)).context(DAMAGED_ZIP)?;
        let directory = zip.metadata();
        if directory.has_duplicate_names() {
            return Err(same_name_twice());
        }
        allowance.spend_members(directory.len())?;
        let zip = Rc::new(RefCell::new(zip));
        let mut root = Self::default();
        for index in 0..directory.len() {
            let entry = directory.entry(index).context(DAMAGED_ZIP)?;
            let name = entry.name().context(DAMAGED_ZIP)?;
            // Some tools on Windows write backslashes.
            let parts = name.split(['/', '\\']);
            let parts: Vec<&str> = parts.filter(|part| !matches!(*part, "" | ".")).collect();
            if parts.len() > MAX_NAME_PARTS {
                bail!("it has a name with more than {MAX_NAME_PARTS} folders; unpack it first");
            }
            if entry.is_dir() {
                root.folder_at(&parts);
                continue;
            }
            let member = ArchiveMember {
                zip: Rc::clone(&zip),
                index,
                is_link: entry.is_symlink(),
                allowance: Rc::clone(allowance),
            };
            root.insert(&parts, member)?;
        }
        Ok(root)
    }

    fn insert(&mut self, path: &[&str], member: ArchiveMember) -> Result<()> {
        let Some((&name, folders)) = path.split_last() else {
            bail!("it holds a file with no name; unpack it first");
        };
        match self
            .folder_at(folders)
            .files
            .insert(name.to_owned(), member)
        {
            Some(_) => Err(same_name_twice()),
            None => Ok(()),
        }
    }

    /// Makes the folder if it is not there yet.
    fn folder_at(&mut self, path: &[&str]) -> &mut Self {
        let mut folder = self;
        for &name in path {
            folder = folder.folders.entry(name.to_owned()).or_default();
        }
        folder
    }
}

fn same_name_twice() -> Error {
    error!("it holds two files of one name; zip it again with only the right one")
}

impl ArchiveMember {
    pub fn unpack(&self) -> Result<RawFile> {
        let mut zip = self.zip.borrow_mut();
        self.check_readable(&zip)?;
        let member = zip.by_index(self.index).context(DAMAGED_ZIP)?;
        // The size that a zip declares can be false.
        let mut unpacked = member.take(self.allowance.bytes_left.get() + 1);
        RawFile::temporary(|file| {
            let bytes = io::copy(&mut unpacked, file).context("cannot unpack it")?;
            self.allowance.spend_bytes(bytes)
        })
    }

    /// Its first bytes. It is empty if they cannot be unpacked.
    pub fn start(&self, bytes: usize) -> Vec<u8> {
        let mut start = Vec::new();
        if let Ok(member) = self.zip.borrow_mut().by_index(self.index) {
            // What was read before a fault tells as much as can be told.
            let _ = member.take(bytes as u64).read_to_end(&mut start);
        }
        start
    }

    fn check_readable(&self, zip: &ZipReader) -> Result<()> {
        let entry = zip.by_index_data(self.index).context(DAMAGED_ZIP)?;
        if entry.encrypted() {
            bail!("it has a password; unpack it first");
        }
        let methods = [CompressionMethod::STORE, CompressionMethod::DEFLATE];
        if !methods.contains(&entry.compression()) {
            bail!("it is packed by another method than Deflate; unpack it first");
        }
        if entry.size() > self.allowance.bytes_left.get() {
            return Err(self.allowance.too_large());
        }
        Ok(())
    }
}
