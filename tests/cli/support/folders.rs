//! The files of the repository, and whole folders.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub fn repository_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub fn repository_bytes(name: &str) -> Vec<u8> {
    fs::read(repository_path(name)).unwrap()
}

pub fn repository_text(name: &str) -> String {
    fs::read_to_string(repository_path(name)).unwrap()
}

/// The bytes of every file under a folder, by its path from that folder.
pub fn files_under(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = PathBuf::from(path.file_name().unwrap());
        if path.is_dir() {
            for (inner_path, bytes) in files_under(&path) {
                files.insert(name.join(inner_path), bytes);
            }
        } else {
            files.insert(name, fs::read(path).unwrap());
        }
    }
    files
}
