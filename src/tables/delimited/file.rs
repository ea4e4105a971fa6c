//! Opens a file of delimited text.

use std::io::Read;
use std::iter;
use std::sync::Arc;

use super::cutter::Cutter;
use super::dialect::{Dialect, MAX_ROW_BYTES, faulty_line, row_too_long};
use super::header::{BodyStart, HeaderRow};
use crate::error::{Context, Place, Result, bail};
use crate::tables::chunk::Chunks;
use crate::tables::options::ReadOptions;
use crate::tables::raw_file::CANNOT_READ;
use crate::tables::raw_file::RawFile;

/// A zero byte within this many of the start shows that a file is not text.
const BYTES_CHECKED_FOR_TEXT: usize = 1024;

/// A text file whose header has been found.
pub(crate) struct DelimitedFile {
    file: RawFile,
    dialect: Arc<Dialect>,
    body: BodyStart,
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
        if start
            .iter()
            .take(BYTES_CHECKED_FOR_TEXT)
            .any(|&byte| byte == 0)
        {
            bail!("it is not text, Parquet or an .xlsx workbook");
        }
        let Some(header) = HeaderRow::find(&start, expected) else {
            bail!("it has no header row; is it empty?");
        };
        if header.body.offset >= MAX_ROW_BYTES {
            return Err(row_too_long(place, 1));
        }
        if let Some(line) = header.line_of_data_above(&start) {
            let fault = "looks like a row of data, but is above the header; \
                         move the header to the top";
            return Err(faulty_line(place, line, fault));
        }
        let dialect = Dialect {
            place: place.clone(),
            delimiter: header.delimiter,
            headers: header.names,
            keeps_totals: options.keeps_totals,
        };
        Ok(Self {
            file,
            dialect: Arc::new(dialect),
            body: header.body,
        })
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
    file.text(Arc::default())?
        .take(MAX_ROW_BYTES as u64)
        .read_to_end(&mut start)
        .context(CANNOT_READ)?;
    Ok(start)
}
