//! Leaves out a file that was named before, so that no read is billed twice.

use std::ffi::OsString;
use std::path::Path;

use foldhash::HashMap;

use super::identity::FileIdentity;
use super::listing::ListedFile;
use crate::error::{Context, Place, Result, error};
use crate::tables::omissions::PassedOver;
use crate::tables::table_file::TableFile;
use crate::words::fold;

/// The files to read, each once.
#[derive(Default)]
pub(in crate::tables) struct DistinctFiles {
    pub files: Vec<ListedFile>,
    pub repeats: Vec<PassedOver>,
    /// Positions in `files`.
    by_table: HashMap<TableIdentity, usize>,
    by_outward_look: HashMap<OutwardLook, Vec<usize>>,
}

/// Two sheets of one workbook are two tables.
#[derive(PartialEq, Eq, Hash)]
struct TableIdentity {
    file: FileIdentity,
    folded_sheet: Option<String>,
}

/// What a file in a zip shares with a copy that was unpacked from it.
#[derive(PartialEq, Eq, Hash)]
struct OutwardLook {
    file_name: Option<OsString>,
    bytes: u64,
}

impl DistinctFiles {
    pub fn of(listed: Vec<ListedFile>) -> Result<Self> {
        let mut distinct = Self::default();
        for file in listed {
            distinct.add(file)?;
        }
        Ok(distinct)
    }

    fn add(&mut self, file: ListedFile) -> Result<()> {
        let sheet = file.table.sheet.as_deref().filter(|_| file.is_workbook);
        let identity = TableIdentity {
            file: file.identity.clone(),
            folded_sheet: sheet.map(fold),
        };
        if let Some(&position) = self.by_table.get(&identity) {
            let first = &mut self.files[position].table;
            merge_partitions(first, &file.table)?;
            self.repeats.push(repeat_of(first, &file.table));
            return Ok(());
        }
        let look = OutwardLook {
            file_name: Path::new(&file.table.name).file_name().map(Into::into),
            bytes: file.table.file.bytes,
        };
        let alike = self.by_outward_look.entry(look).or_default();
        for &position in alike.iter() {
            let first = &self.files[position];
            if is_unpacked_copy(first, &file)? {
                self.repeats.push(PassedOver {
                    name: file.table.name,
                    why: format!("is a copy of {}", first.table.name),
                });
                return Ok(());
            }
        }
        alike.push(self.files.len());
        self.by_table.insert(identity, self.files.len());
        self.files.push(file);
        Ok(())
    }
}

pub(in crate::tables) fn repeat_of(first: &TableFile, repeat: &TableFile) -> PassedOver {
    let name = match &repeat.sheet {
        Some(sheet) => format!("{}#{sheet}", repeat.name),
        None => repeat.name.clone(),
    };
    PassedOver {
        name,
        why: format!("is a repeat of {}", first.name),
    }
}

/// A zip is often left beside what was unpacked from it.
fn is_unpacked_copy(first: &ListedFile, second: &ListedFile) -> Result<bool> {
    let may_be_copy = first.identity.is_packed_apart_from(&second.identity)
        && first.table.partitions == second.table.partitions
        && first.table.sheet == second.table.sheet;
    if !may_be_copy {
        return Ok(false);
    }
    let is_same = first.table.file.has_same_bytes(&second.table.file);
    is_same.at(&Place::in_file(&second.table.name))
}

/// One path to a file may pass through partitions that another does not. They must not disagree.
fn merge_partitions(first: &mut TableFile, repeat: &TableFile) -> Result<()> {
    for partition in &repeat.partitions {
        if first.partitions.contains(partition) {
            continue;
        }
        let column = fold(&partition.column);
        if first.partitions.iter().any(|it| fold(&it.column) == column) {
            let conflict = error!(
                "{} is the same file as {}, but with another {}; remove one of them",
                repeat.name, first.name, partition.column
            );
            return Err(conflict.about(Place::in_file(&repeat.name)));
        }
        first.partitions.push(partition.clone());
    }
    Ok(())
}
