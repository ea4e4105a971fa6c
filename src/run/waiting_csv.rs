//! The rows of CSV that one batch gives, while they wait their turn to be written.

use std::fs::File;
use std::io::{self, Seek, Write};

/// A batch of rejects is many times the size of its bills, so what is past this waits on disk.
const MOST_BYTES_HELD: usize = 24 << 20;

#[derive(Default)]
pub(super) struct WaitingCsv {
    /// They are kept as they came, as to join them would be to copy them.
    pieces: Vec<Vec<u8>>,
    bytes_held: usize,
    /// All that came after the pieces.
    overflow: Option<File>,
}

impl WaitingCsv {
    pub fn push(&mut self, piece: &[u8]) -> io::Result<()> {
        if self.bytes_held < MOST_BYTES_HELD {
            self.bytes_held += piece.len();
            self.pieces.push(piece.to_vec());
            return Ok(());
        }
        let overflow = match &mut self.overflow {
            Some(file) => file,
            None => self.overflow.insert(tempfile::tempfile()?),
        };
        overflow.write_all(piece)
    }

    pub fn write_to(self, file: &mut File) -> io::Result<()> {
        for piece in self.pieces {
            file.write_all(&piece)?;
        }
        if let Some(mut overflow) = self.overflow {
            overflow.rewind()?;
            io::copy(&mut overflow, file)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_in_memory_and_on_disk_are_written_in_order() {
        let pieces = [b'a', b'b', b'c', b'd'].map(|byte| vec![byte; MOST_BYTES_HELD / 2]);
        let mut csv = WaitingCsv::default();
        for piece in &pieces {
            csv.push(piece).unwrap();
        }
        assert_eq!(csv.pieces.len(), 2);

        let mut file = tempfile::NamedTempFile::new().unwrap();
        csv.write_to(file.as_file_mut()).unwrap();
        assert!(std::fs::read(file.path()).unwrap() == pieces.concat());
    }
}
