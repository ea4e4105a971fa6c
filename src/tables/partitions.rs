//! The columns that a partitioned export keeps in the names of its folders, as in `zone=2/`.

use std::path::Path;

/// What Hive, Spark and their like write in a folder's name for an empty value.
const EMPTY_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

/// A column that has one value in all the files of a folder.
pub(super) struct PartitionColumn {
    pub column: String,
    pub value: String,
}

/// The partitions that a file is in, from its own folder up to the first that has a plain name.
pub(super) fn partitions_of(file: &Path) -> impl Iterator<Item = PartitionColumn> {
    let folders = file.ancestors().skip(1);
    folders.map_while(partition_of_folder)
}

fn partition_of_folder(folder: &Path) -> Option<PartitionColumn> {
    let (column, value) = folder.file_name()?.to_str()?.split_once('=')?;
    Some(PartitionColumn {
        column: unescape(column),
        value: unescape(value),
    })
}

/// Turns `5%2F8` into `5/8`. A percent sign that begins no escape is kept.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        if let Some((hex, rest)) = piece.split_at_checked(2)
            && let Ok(byte) = u8::from_str_radix(hex, 16)
        {
            bytes.push(byte);
            bytes.extend(rest.bytes());
        } else {
            bytes.push(b'%');
            bytes.extend(piece.bytes());
        }
    }
    String::from_utf8_lossy(&bytes).replace(EMPTY_VALUE, "")
}
