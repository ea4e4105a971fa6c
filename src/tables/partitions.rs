//! The columns that a partitioned export keeps in the names of its folders, as in `zone=2/`.

use std::ffi::OsStr;
use std::path::Path;

/// What Hive, Spark and their like write in a folder's name for an empty value.
const EMPTY_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

/// A column that has one value in all the files of a folder.
#[derive(Clone, PartialEq)]
pub(super) struct PartitionColumn {
    pub column: String,
    pub value: String,
}

impl PartitionColumn {
    /// The partition that a folder of this name is, if it is one.
    pub fn of(folder_name: &OsStr) -> Option<Self> {
        let name = folder_name.to_string_lossy();
        let (column, value) = name.split_once('=')?;
        if column.is_empty() {
            return None;
        }
        let value = match value {
            EMPTY_VALUE => String::new(),
            value => unescape(value),
        };
        Some(Self {
            column: unescape(column),
            value,
        })
    }
}

/// The partitions that a file is in, from its own folder up to the first that has a plain name.
pub(super) fn partitions_above(file: &Path) -> Vec<PartitionColumn> {
    file.parent().map(partitions_from).unwrap_or_default()
}

/// The partitions from a folder itself up to the first that has a plain name.
pub(super) fn partitions_from(folder: &Path) -> Vec<PartitionColumn> {
    let names = folder.ancestors().map_while(Path::file_name);
    names.map_while(PartitionColumn::of).collect()
}

/// Turns `5%2F8` into `5/8`. A percent sign that begins no escape is kept.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        if let Some((hex, rest)) = piece.split_at_checked(2)
            && hex.bytes().all(|digit| digit.is_ascii_hexdigit())
            && let Ok(byte) = u8::from_str_radix(hex, 16)
        {
            bytes.push(byte);
            bytes.extend(rest.bytes());
        } else {
            bytes.push(b'%');
            bytes.extend(piece.bytes());
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::PartitionColumn;

    fn value_of(folder: &str) -> String {
        PartitionColumn::of(folder.as_ref()).unwrap().value
    }

    #[test]
    fn a_value_is_unescaped_once() {
        assert_eq!(value_of("size=5%2F8%22"), "5/8\"");
        assert_eq!(value_of("code=a%253D+b"), "a%3D+b");
        assert_eq!(value_of("share=5%+1%"), "5%+1%");
        assert_eq!(value_of("town=Pe%C3%B1a"), "Peña");
        assert_eq!(value_of("zone=__HIVE_DEFAULT_PARTITION__"), "");
    }
}
