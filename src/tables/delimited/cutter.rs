//! Cuts a file's text into chunks of whole rows.
//!
//! Only one thread can do this, so it looks at no more than quotes and line ends.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::Arc;

use memchr::memchr2_iter;

use super::dialect::{Dialect, row_too_long};
use super::escapes::{EscapeSurvey, TextWindow};
use super::punctuation::{Punctuation, count_lines};
use super::splitter::{TextChunk, split};
use super::top_rows::RowStart;
use crate::error::{Context, Result};
use crate::tables::chunk::{CHUNK_ROWS, Chunk};
use crate::tables::raw_file::{CANNOT_READ, RawFile, text_of};

const CHUNK_BYTES: usize = 4 << 20;
/// Even a cell that a short row leaves out takes memory, so a wide file has fewer rows in a chunk.
const MAX_CELLS_IN_CHUNK: usize = 4 << 20;

/// One pass through the rows of a file.
pub(super) struct Cutter {
    dialect: Arc<Dialect>,
    reader: Box<dyn Read + Send>,
    /// A clone of the file under `reader`, which shares its position.
    on_disk: File,
    /// That position at the last chunk.
    bytes_weighed: u64,
    /// Text that was read but fell after the last cut.
    leftover: Vec<u8>,
    next_line: u64,
    escapes: EscapeSurvey,
}

/// Where a chunk ends.
struct Cut {
    bytes: usize,
    line_ends: usize,
}

impl Cut {
    fn at(text: &[u8], bytes: usize) -> Self {
        Self {
            bytes,
            line_ends: count_lines(&text[..bytes]),
        }
    }
}

impl Cutter {
    pub fn open(file: &RawFile, dialect: Arc<Dialect>, body: RowStart) -> Result<Self> {
        let on_disk = file.reopen()?;
        let mut reader = text_of(on_disk.try_clone().context(CANNOT_READ)?)?;
        let mut before_body = vec![0; body.offset];
        reader.read_exact(&mut before_body).context(CANNOT_READ)?;
        Ok(Self {
            dialect,
            reader,
            on_disk,
            bytes_weighed: 0,
            leftover: Vec::new(),
            next_line: body.line,
            escapes: EscapeSurvey::default(),
        })
    }

    /// The next chunk, or `None` at the end of the file.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let mut text = self.read_on()?;
        if text.is_empty() {
            return Ok(None);
        }
        let cut = self.choose_cut(&text)?;
        self.leftover = text.split_off(cut.bytes);
        let chunk = TextChunk {
            text,
            punctuation: self.punctuation(),
            first_line: self.next_line,
            // The last row of a file may have no line end.
            most_rows: cut.line_ends + 1,
        };
        self.next_line += cut.line_ends as u64;

        let bytes_read = self.on_disk.stream_position().context(CANNOT_READ)?;
        let weight = bytes_read - self.bytes_weighed;
        self.bytes_weighed = bytes_read;
        let dialect = Arc::clone(&self.dialect);
        Ok(Some(Chunk::new(weight, move || split(&chunk, &dialect))))
    }

    fn punctuation(&self) -> Punctuation {
        self.escapes.punctuation(self.dialect.delimiter)
    }

    /// The leftover text and what follows it, up to [`CHUNK_BYTES`] in all.
    fn read_on(&mut self) -> Result<Vec<u8>> {
        let mut text = Vec::with_capacity(CHUNK_BYTES);
        text.append(&mut self.leftover);
        let room = CHUNK_BYTES - text.len();
        self.reader
            .by_ref()
            .take(room as u64)
            .read_to_end(&mut text)
            .context(CANNOT_READ)?;
        Ok(text)
    }

    fn choose_cut(&mut self, text: &[u8]) -> Result<Cut> {
        let longest = Cut::at(text, self.end_of_whole_rows(text)?);
        let most_rows = CHUNK_ROWS.min(MAX_CELLS_IN_CHUNK / self.dialect.headers.len());
        if longest.line_ends <= most_rows {
            return Ok(longest);
        }
        let limit = memchr2_iter(b'\n', b'\r', text).nth(most_rows);
        match limit.and_then(|limit| self.punctuation().last_row_end(text, limit)) {
            Some(end) => Ok(Cut::at(text, end)),
            None => Ok(longest),
        }
    }

    fn end_of_whole_rows(&mut self, text: &[u8]) -> Result<usize> {
        let window = TextWindow {
            text,
            first_line: self.next_line,
            is_end_of_file: text.len() < CHUNK_BYTES,
        };
        let judged = self.escapes.examine(window, &self.dialect)?;
        if window.is_end_of_file {
            return Ok(text.len());
        }
        // The last byte is held back, as it may be the first half of a CRLF.
        self.punctuation()
            .last_row_end(text, judged.min(text.len() - 1))
            .ok_or_else(|| row_too_long(&self.dialect.place, self.next_line))
    }
}
