//! Opens a file of delimited text.

use std::io::{BufRead, BufReader, Read};
use std::iter;
use std::sync::Arc;

use super::cutter::Cutter;
use super::dialect::{Dialect, MAX_ROW_BYTES, row_too_long};
use super::header::HeaderRow;
use super::outline::RowOutline;
use super::punctuation::Punctuation;
use super::titles::{TitleLine, title_lines};
use super::top_rows::RowStart;
use crate::error::{Context, Place, Result, bail};
use crate::tables::batch::MAX_COLUMNS;
use crate::tables::chunk::Chunks;
use crate::tables::foreign_formats::ForeignFormat;
use crate::tables::options::ReadOptions;
use crate::tables::raw_file::{CANNOT_READ, RawFile, text_of};

/// A text file whose header has been found.
pub(crate) struct DelimitedFile {
    file: RawFile,
    dialect: Arc<Dialect>,
    body: RowStart,
    title_lines: Vec<TitleLine>,
}

impl DelimitedFile {
    /// Finds the header by the `expected` names, which are folded.
    pub fn open(
        file: RawFile,
        place: &Place,
        options: &ReadOptions,
        expected: &[String],
    ) -> Result<Self> {
        let start = read_start(&file)?;
        let Some(header) = HeaderRow::find(&start, expected) else {
            bail!("it has no header row; is it empty?");
        };
        let body = header.row.next;
        if body.offset >= MAX_ROW_BYTES {
            return Err(row_too_long(place, 1));
        }
        if header.fit.expected == 0
            && let Some(format) = ForeignFormat::of_undelimited_text(&start)
        {
            return Err(format.refusal());
        }
        let dialect = Dialect::new(place, &header, &start, expected, options);
        Ok(Self {
            file,
            title_lines: title_lines(&start[..header.row.start.offset], &dialect)?,
            dialect: Arc::new(dialect),
            body,
        })
    }

    /// For the text of a sheet, whose cells cannot slip into other columns, and whose header line
    /// stops at its last name. Each column that any row fills gets a header, though a blank one.
    pub fn widened_to_all_cells(mut self) -> Result<Self> {
        let punctuation = Punctuation::standard(self.delimiter());
        let mut width = 0;
        for line in BufReader::new(self.file.reopen()?).split(b'\n') {
            let row = RowOutline::of(&line.context(CANNOT_READ)?, punctuation);
            width = width.max(row.map_or(0, |row| row.cells.len()));
        }
        Arc::make_mut(&mut self.dialect).widen(width.min(MAX_COLUMNS));
        Ok(self)
    }

    /// The lines above the header that are not blank.
    pub fn title_lines(&self) -> &[TitleLine] {
        &self.title_lines
    }

    /// The file that holds the text. For a workbook, it is that of the sheet.
    pub fn file(&self) -> &RawFile {
        &self.file
    }

    pub fn headers(&self) -> &[String] {
        &self.dialect.headers
    }

    pub fn delimiter(&self) -> u8 {
        self.dialect.delimiter
    }

    pub fn bytes_on_disk(&self) -> u64 {
        self.file.bytes
    }

    /// Reads the file anew. A chunk weighs the bytes that were read from disk to cut it.
    pub fn chunks(&self) -> Chunks<'static> {
        match Cutter::open(&self.file, Arc::clone(&self.dialect), self.body) {
            Ok(mut cutter) => Box::new(iter::from_fn(move || cutter.next_chunk().transpose())),
            Err(error) => Box::new(iter::once(Err(error))),
        }
    }
}

/// How many of the `expected` names, which are folded, are in a file's header. It is `None` for a
/// file that has no header.
pub(crate) fn count_expected_headers(file: &RawFile, expected: &[String]) -> Result<Option<usize>> {
    let header = HeaderRow::find(&read_start(file)?, expected);
    Ok(header.map(|header| header.fit.expected))
}

/// Enough of a file's text to hold its header.
fn read_start(file: &RawFile) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    text_of(file.reopen()?)?
        .take(MAX_ROW_BYTES as u64)
        .read_to_end(&mut start)
        .context(CANNOT_READ)?;
    Ok(start)
}
