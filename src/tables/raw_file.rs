//! From a path to bytes: pipes, standard input, gzip and byte order marks.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;
use tempfile::{NamedTempFile, TempPath};

use super::encoding::detect_utf16;
use super::foreign_formats::{ForeignFormat, TELLING_BYTES};
use super::zip_contents::ZipContents;
use crate::error::{Context, Result, bail};

/// What to say when a file's text cannot be read to its end.
pub(super) const CANNOT_READ: &str = "it is cut short, damaged or unreadable";

pub(crate) const CANNOT_WRITE_TEMPORARY: &str =
    "cannot write a temporary file; check TMPDIR, or TMP on Windows";

/// A download may gzip a file that is gzipped already, but an archive can also hold itself.
const MAX_GZIP_LAYERS: usize = 3;

const STANDARD_INPUT: &str = "-";

// The bytes with which each kind of file begins.
const PARQUET_SIGNATURE: &[u8] = b"PAR1";
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const EMPTY_ZIP_SIGNATURE: &[u8] = b"PK\x05\x06";
const OLD_OFFICE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";
const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A file that can be read again and again. What came from a pipe is kept in a temporary file.
#[derive(Clone)]
pub(crate) struct RawFile {
    path: PathBuf,
    /// Its size on disk.
    pub bytes: u64,
    /// Deletes a temporary file when the last clone is dropped.
    _temporary: Option<Arc<TempPath>>,
}

/// What a file holds, by its first bytes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileFormat {
    Text,
    Parquet,
    Workbook,
    /// A zip of files, which is read as a folder.
    Archive,
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new(STANDARD_INPUT)
}

/// What messages call the file at `path`.
pub(super) fn display_name(path: &Path) -> String {
    if is_standard_input(path) {
        return "standard input".to_owned();
    }
    path.display().to_string()
}

impl RawFile {
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard_input(path) {
            return Self::copy_of(io::stdin().lock());
        }
        let file = File::open(path).context("cannot open it")?;
        let metadata = file.metadata().context("cannot open it")?;
        if !metadata.is_file() {
            return Self::copy_of(file);
        }
        Ok(Self {
            path: path.to_owned(),
            bytes: metadata.len(),
            _temporary: None,
        })
    }

    fn copy_of(mut pipe: impl Read) -> Result<Self> {
        Self::temporary(|copy| {
            io::copy(&mut pipe, copy).context("cannot read it")?;
            Ok(())
        })
    }

    /// A temporary file that holds what `fill` writes.
    pub fn temporary(fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Self> {
        let mut file = NamedTempFile::new().context(CANNOT_WRITE_TEMPORARY)?;
        fill(file.as_file_mut())?;
        let metadata = file.as_file().metadata();
        Ok(Self {
            path: file.path().to_owned(),
            bytes: metadata.context("cannot read a temporary file")?.len(),
            _temporary: Some(Arc::new(file.into_temp_path())),
        })
    }

    /// A handle of its own, at the start of the file.
    pub fn reopen(&self) -> Result<File> {
        File::open(&self.path).context("cannot open it")
    }

    /// It fails on a format that is not read, and says which that is.
    pub fn format(&self) -> Result<FileFormat> {
        let start = telling_start(self.reopen()?).context("cannot read it")?;
        if start.starts_with(PARQUET_SIGNATURE) {
            return Ok(FileFormat::Parquet);
        }
        if start.starts_with(OLD_OFFICE_SIGNATURE) {
            return Ok(FileFormat::Workbook);
        }
        if start.starts_with(ZIP_SIGNATURE) || start.starts_with(EMPTY_ZIP_SIGNATURE) {
            return match ZipContents::of(self.reopen()?)? {
                ZipContents::Workbook => Ok(FileFormat::Workbook),
                ZipContents::Files => Ok(FileFormat::Archive),
                ZipContents::Foreign(format) => Err(format.refusal()),
            };
        }
        // Any other format may be gzipped, and markup may be in UTF-16.
        let text = telling_start(text_of(self.reopen()?)?).context(CANNOT_READ)?;
        if let Some(format) = ForeignFormat::of(&text) {
            return Err(format.refusal());
        }
        if text.contains(&0) {
            bail!("it is not text, Parquet or a workbook");
        }
        Ok(FileFormat::Text)
    }

    pub fn has_same_bytes(&self, other: &Self) -> Result<bool> {
        if self.bytes != other.bytes {
            return Ok(false);
        }
        let mut own = BufReader::new(self.reopen()?);
        let mut other = other.reopen()?;
        let mut other_block = Vec::new();
        loop {
            let block = own.fill_buf().context(CANNOT_READ)?;
            if block.is_empty() {
                return Ok(true);
            }
            other_block.resize(block.len(), 0);
            other.read_exact(&mut other_block).context(CANNOT_READ)?;
            if block != other_block {
                return Ok(false);
            }
            own.consume(other_block.len());
        }
    }
}

/// A file's text, unpacked and without a byte order mark. UTF-16 is turned into UTF-8.
pub(super) fn text_of(file: File) -> Result<Box<dyn Read + Send>> {
    let mut reader = without_gzip(Box::new(BufReader::new(file)))?;
    let start = reader.fill_buf().context(CANNOT_READ)?;
    let signatures = [PARQUET_SIGNATURE, ZIP_SIGNATURE, OLD_OFFICE_SIGNATURE];
    if signatures.iter().any(|it| start.starts_with(it)) {
        bail!("it is a gzipped Parquet file or workbook; unpack it first");
    }
    if let Some(utf16) = detect_utf16(start) {
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(Some(utf16))
            .strip_bom(true)
            .build(reader);
        return Ok(Box::new(decoder));
    }
    if start.starts_with(UTF8_BYTE_ORDER_MARK) {
        reader.consume(UTF8_BYTE_ORDER_MARK.len());
    }
    Ok(reader)
}

fn telling_start(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    reader.take(TELLING_BYTES as u64).read_to_end(&mut start)?;
    Ok(start)
}

fn without_gzip(mut reader: Box<dyn BufRead + Send>) -> Result<Box<dyn BufRead + Send>> {
    for _ in 0..=MAX_GZIP_LAYERS {
        let start = reader.fill_buf().context(CANNOT_READ)?;
        if !start.starts_with(GZIP_SIGNATURE) {
            return Ok(reader);
        }
        reader = Box::new(BufReader::new(MultiGzDecoder::new(reader)));
    }
    bail!("it is gzipped more than the limit of {MAX_GZIP_LAYERS} times over; unpack it first")
}
