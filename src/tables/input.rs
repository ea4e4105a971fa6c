//! From a path to bytes: folders, standard input, gzip and text encodings.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::{NamedTempFile, TempPath};

use crate::error::{Context, Result, bail};

const MAX_FOLDER_DEPTH: usize = 8;
const MAX_GZIP_LAYERS: usize = 3;
const TABLE_EXTENSIONS: [&str; 12] = [
    "csv", "tsv", "tab", "psv", "txt", "dat", "gz", "parquet", "pq", "xlsx", "xlsm", "xls",
];

/// A file that can be opened again and again.
#[derive(Clone)]
pub(super) struct Input {
    path: PathBuf,
    pub bytes: u64,
    _spool: Option<Arc<TempPath>>,
}

pub(super) enum Kind {
    Text,
    Parquet,
    Workbook,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::spool(|spool| {
                io::copy(&mut io::stdin().lock(), spool)
                    .map(drop)
                    .context("cannot read it")
            });
        }
        let mut file = File::open(path).context("cannot open it")?;
        let metadata = file.metadata().context("cannot open it")?;
        if metadata.is_file() {
            return Ok(Self {
                path: path.to_owned(),
                bytes: metadata.len(),
                _spool: None,
            });
        }
        Self::spool(|spool| {
            io::copy(&mut file, spool)
                .map(drop)
                .context("cannot read it")
        })
    }

    /// A temporary file, which lasts as long as the input does.
    pub fn spool(fill: impl FnOnce(&mut File) -> Result<()>) -> Result<Self> {
        let mut spool =
            NamedTempFile::new().context("cannot make a temporary file; check TMPDIR")?;
        fill(spool.as_file_mut())?;
        let bytes = spool
            .as_file()
            .metadata()
            .context("cannot read a temporary file")?
            .len();
        Ok(Self {
            path: spool.path().to_owned(),
            bytes,
            _spool: Some(Arc::new(spool.into_temp_path())),
        })
    }

    pub fn file(&self) -> Result<File> {
        File::open(&self.path).context("cannot open it")
    }

    pub fn kind(&self) -> Result<Kind> {
        let mut start = Vec::new();
        self.file()?
            .take(4)
            .read_to_end(&mut start)
            .context("cannot read it")?;
        Ok(match &start[..] {
            b"PAR1" => Kind::Parquet,
            b"PK\x03\x04" => Kind::Workbook,
            b"\xd0\xcf\x11\xe0" => {
                bail!("it is an old .xls workbook or has a password; save it as .xlsx or CSV")
            }
            _ => Kind::Text,
        })
    }

    /// The file's text, unpacked and, if it is UTF-16, as UTF-8. `consumed` counts the bytes read from disk.
    pub fn text(&self, consumed: Arc<AtomicU64>) -> Result<Box<dyn Read + Send>> {
        let mut reader: Box<dyn BufRead + Send> =
            Box::new(BufReader::new(Counted(self.file()?, consumed)));
        for _ in 0..=MAX_GZIP_LAYERS {
            let start = reader.fill_buf().context(CANNOT_READ)?;
            if start.starts_with(b"\x1f\x8b") {
                reader = Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(reader)));
            } else if start.starts_with(b"PAR1") || start.starts_with(b"PK\x03\x04") {
                bail!("it is a gzipped Parquet file or workbook; unpack it first");
            } else if let Some(encoding) = utf16(start) {
                let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
                return Ok(Box::new(
                    builder
                        .encoding(Some(encoding))
                        .strip_bom(true)
                        .build(reader),
                ));
            } else {
                let mark = if start.starts_with(b"\xef\xbb\xbf") {
                    3
                } else {
                    0
                };
                reader.consume(mark);
                return Ok(reader);
            }
        }
        bail!("it is gzipped more than the limit of {MAX_GZIP_LAYERS} times over; unpack it first")
    }
}

pub(super) const CANNOT_READ: &str = "it is cut short, damaged or unreadable";

struct Counted(File, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-16 where it is marked or evident, UTF-8 where it is valid, and otherwise Windows-1252.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let fallback = if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    };
    utf16(bytes)
        .unwrap_or(fallback)
        .decode(bytes)
        .0
        .into_owned()
}

/// The columns that a partitioned export keeps in its folders' names, as in `zone=2/`.
pub(super) fn partitions(path: &Path) -> impl Iterator<Item = (String, String)> {
    let unescaped = |text: &str| {
        let mut pieces = text.split('%');
        let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
        for piece in pieces {
            match piece
                .split_at_checked(2)
                .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)))
            {
                Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
                None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
            }
        }
        String::from_utf8_lossy(&bytes).replace("__HIVE_DEFAULT_PARTITION__", "")
    };
    let folders = path
        .ancestors()
        .skip(1)
        .map_while(|folder| folder.file_name()?.to_str()?.split_once('='));
    folders.map(move |(key, value)| (unescaped(key), unescaped(value)))
}

#[derive(Default)]
pub(crate) struct Files {
    pub tables: Vec<PathBuf>,
    /// Files in folders that are no tables by their names.
    pub passed_over: Vec<PathBuf>,
}

/// Puts the files of each folder, in order of name, in its place.
pub(crate) fn expand_folders(paths: &[PathBuf]) -> Result<Files> {
    let mut files = Files::default();
    for path in paths {
        let before = files.tables.len();
        if path.is_dir() {
            walk(path, 1, &mut files)?
        } else {
            files.tables.push(path.clone())
        }
        if files.tables.len() == before {
            bail!(
                "the folder {} holds no CSV, Parquet or .xlsx file",
                path.display()
            );
        }
    }
    Ok(files)
}

fn walk(folder: &Path, depth: usize, files: &mut Files) -> Result<()> {
    if depth > MAX_FOLDER_DEPTH {
        bail!(
            "{} is nested deeper than the limit of {MAX_FOLDER_DEPTH} folders",
            folder.display()
        );
    }
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        entries.context(format_args!("cannot list {}", folder.display()))?;
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Hidden files, and the lock files of an open workbook.
        if name.starts_with('.') || name.starts_with("~$") {
            continue;
        }
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if path.is_dir() {
            walk(&path, depth + 1, files)?;
        } else if TABLE_EXTENSIONS.iter().any(|known| extension == *known) {
            files.tables.push(path);
        } else {
            files.passed_over.push(path);
        }
    }
    Ok(())
}
