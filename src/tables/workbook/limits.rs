//! Refuses a small workbook that would unpack to fill the memory or the disk.

use std::io::{self, Read, Seek, Write};

use memchr::{memmem, memrchr};
use zip::ZipArchive;

use crate::error::{Context, Error, Result, error};

/// What to say when a workbook cannot be read.
pub(super) const DAMAGED: &str = "it is not a whole workbook";
pub(super) const HAS_PASSWORD: &str =
    "it is a workbook that is protected by a password; save a copy without one";

/// The most rows that any of the formats allows a sheet.
pub(super) const MAX_SHEET_ROWS: u32 = 1 << 20;
/// The limit on the merged ranges of a sheet, which are held in memory.
pub(super) const MAX_MERGES: usize = 4_000_000;

/// The limit on the parts that are streamed. A full sheet of a million reads is about 400 MiB.
pub(super) const MAX_STREAMED_BYTES: u64 = 1 << 30;
/// The limit on the other parts, such as the shared strings, which are held in memory.
pub(super) const MAX_HELD_BYTES: u64 = 64 << 20;
pub(super) const MAX_CELL_BYTES: usize = 1 << 20;

/// Pieces of the names of the parts that are streamed, or never read.
const STREAMED_PARTS: [&[u8]; 6] = [
    b"worksheets/",
    b"media/",
    b"pivotCache/",
    b"calcChain",
    b"content.xml",
    b"Pictures/",
];

/// Unpacks each part and discards it, as the sizes that an archive declares can be false.
pub(super) fn check_unpacked_size(archive: &mut ZipArchive<impl Read + Seek>) -> Result<()> {
    let mut streamed_room = MAX_STREAMED_BYTES;
    let mut held_room = MAX_HELD_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).context(DAMAGED)?;
        let room = if is_streamed(part.name_raw()) {
            &mut streamed_room
        } else {
            &mut held_room
        };
        if part.size() > *room {
            return Err(too_large());
        }
        let mut unpacked = part.take(*room + 1);
        let size = io::copy(&mut unpacked, &mut CellGauge::default()).context(DAMAGED)?;
        *room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn is_streamed(part_name: &[u8]) -> bool {
    STREAMED_PARTS
        .iter()
        .any(|piece| memmem::find(part_name, piece).is_some())
}

pub(super) fn too_many_merges() -> Error {
    error!("a sheet has more than the limit of {MAX_MERGES} merged cells; unmerge them")
}

pub(super) fn too_large() -> Error {
    error!(
        "it unpacks to more than the limit of {} MiB of sheets or {} MiB of text; save it as CSV",
        MAX_STREAMED_BYTES >> 20,
        MAX_HELD_BYTES >> 20
    )
}

/// Discards XML, but fails on a stretch between tags that is longer than any real cell. Even in a
/// part that is streamed, the reader would hold such a stretch in memory whole.
#[derive(Default)]
struct CellGauge {
    bytes_since_tag: usize,
}

impl Write for CellGauge {
    fn write(&mut self, xml: &[u8]) -> io::Result<usize> {
        match memrchr(b'<', xml) {
            Some(last_tag) => self.bytes_since_tag = xml.len() - last_tag,
            None => self.bytes_since_tag += xml.len(),
        }
        if self.bytes_since_tag > MAX_CELL_BYTES {
            let limit = MAX_CELL_BYTES >> 20;
            let fault = format!("a cell is longer than the limit of {limit} MiB");
            return Err(io::Error::new(io::ErrorKind::InvalidData, fault));
        }
        Ok(xml.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
