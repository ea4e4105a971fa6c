//! Files as people save them into Arrow batches, and tables out again.

pub(crate) mod columns;
mod conventions;
mod dates;
mod delimited;
mod header;
mod input;
mod numbers;
mod parquet_in;
mod parquet_out;
mod parquet_pages;
mod records;
mod scanner;
mod sheet;
mod workbook;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, RecordBatch, StringArray};
pub(crate) use conventions::Conventions;
pub(crate) use dates::{DateOrder, looks_like_date, parse_day, parse_day_in};
pub(crate) use input::{decode_text, expand_folders};
pub(crate) use numbers::{DecimalMark, parse_flag};
pub(crate) use parquet_in::{RowGroup, is_decoding_parquet};
pub(crate) use parquet_out::{Column, ColumnType, EncodedRows, Layout, ParquetWriter};
pub(crate) use records::{Record, Records};
pub(crate) use sheet::{Cell, Sheet, end_csv_row, push_csv_text, row, write_workbook};

use crate::error::{Context, Result, bail};
use crate::words::fold;

/// The most rows that one worker holds at a time, and so the most in a row group that we write.
pub(crate) const CHUNK_ROWS: usize = 1 << 17;
const MAX_COLUMNS: usize = 2_000;

/// What settles the things that a file does not say about itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub sheet: Option<String>,
    /// Whether `sheet` only chooses among the sheets that have the expected headers.
    pub is_sheet_optional: bool,
    /// Whether a row of totals is a row like any other, as it is among expected figures.
    pub keeps_totals: bool,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
}

/// One file, opened as far as its header. Its rows can be read any number of times.
pub(crate) struct Table {
    pub name: String,
    pub headers: Vec<String>,
    /// The size on disk, which the chunks' `weight` adds up to.
    pub bytes: u64,
    source: Source,
    /// The values of the last columns, which stand in the names of its folders.
    partitions: Arc<[String]>,
    /// Which rows to give, by their numbers, where not all.
    filter: Option<Arc<dyn Fn(u64) -> bool + Send + Sync>>,
}

enum Source {
    Delimited(delimited::Source),
    Parquet(parquet_in::Source),
    Memory(Batch),
}

/// Some rows of a table, each column in the type that the file has.
#[derive(Clone, Default)]
pub(crate) struct Batch {
    pub columns: Vec<ArrayRef>,
    /// As a person counts them: a text file's line, a sheet's row, or a Parquet row from 1.
    pub rows: Vec<u64>,
    /// Positions of rows that run on past the last header, each with the fault in words.
    pub overruns: Vec<(usize, String)>,
    /// The row numbers of totals, which are left out of `columns`.
    pub totals_rows: Vec<u64>,
}

/// Rows that have been claimed from a file. The costly part, decoding them, can happen on any thread.
pub(crate) struct Chunk {
    pub weight: u64,
    decode: Box<dyn FnOnce() -> Result<Batch> + Send>,
}

pub(crate) type Chunks<'a> = Box<dyn Iterator<Item = Result<Chunk>> + Send + 'a>;

impl Chunk {
    fn new(weight: u64, decode: impl FnOnce() -> Result<Batch> + Send + 'static) -> Self {
        Self {
            weight,
            decode: Box::new(decode),
        }
    }

    pub fn decode(self) -> Result<Batch> {
        (self.decode)()
    }
}

impl Batch {
    fn numbered(batch: &RecordBatch, first_row: u64) -> Self {
        let rows = (first_row..first_row + batch.num_rows() as u64).collect();
        Self {
            columns: batch.columns().to_vec(),
            rows,
            ..Self::default()
        }
    }

    /// Only some rows of a columnar batch, by their numbers.
    pub fn only(mut self, is_wanted: impl Fn(u64) -> bool) -> Result<Self> {
        let mask = BooleanArray::from(
            self.rows
                .iter()
                .map(|&row| is_wanted(row))
                .collect::<Vec<_>>(),
        );
        if mask.false_count() > 0 {
            let filtered = self
                .columns
                .iter()
                .map(|column| arrow_select::filter::filter(column, &mask));
            self.columns = filtered
                .collect::<Result<_, _>>()
                .context("cannot select rows")?;
            self.rows = mask
                .values()
                .set_indices()
                .map(|index| self.rows[index])
                .collect();
        }
        Ok(self)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }
}

impl Table {
    /// Opens a file, or standard input for `-`, by what it holds and not by its name.
    ///
    /// `expected` are headers that it may have, which tell the header row from a title above it.
    pub fn open(path: &Path, options: &ReadOptions, expected: &[String]) -> Result<Arc<Self>> {
        if let Some((file, sheet)) = path
            .to_str()
            .and_then(|text| text.rsplit_once('#'))
            .filter(|(file, _)| !path.exists() && Path::new(file).is_file())
        {
            return Self::open(
                Path::new(file),
                &ReadOptions {
                    sheet: Some(sheet.to_owned()),
                    is_sheet_optional: false,
                    ..options.clone()
                },
                expected,
            );
        }
        let name = if path == Path::new("-") {
            "standard input".to_owned()
        } else {
            path.display().to_string()
        };
        let expected: Vec<String> = expected.iter().map(|header| fold(header)).collect();
        let open = || -> Result<_> {
            let input = input::Input::open(path)?;
            let input = match input.kind()? {
                input::Kind::Parquet => return parquet_in::open(input),
                input::Kind::Workbook => workbook::to_text(&input, options, &expected)?,
                input::Kind::Text => input,
            };
            delimited::open(input, &expected, options.keeps_totals)
        };
        let (mut headers, bytes, source) = open().context(&name)?;
        let partitions = input::partitions(path)
            .filter(|(key, _)| headers.iter().all(|header| fold(header) != fold(key)));
        let (keys, partitions): (Vec<String>, Vec<String>) = partitions.unzip();
        headers.extend(keys);
        if headers.len() > MAX_COLUMNS {
            bail!(
                "{name} has {} columns, more than the limit of {MAX_COLUMNS}; export only those needed",
                headers.len()
            );
        }
        Ok(Arc::new(Self {
            name,
            headers,
            bytes,
            source,
            filter: None,
            partitions: partitions.into(),
        }))
    }

    /// A file that must be Parquet, as those of a ledger are.
    pub fn open_parquet(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let (headers, bytes, source) = input::Input::open(path)
            .and_then(parquet_in::open)
            .context(&name)?;
        Ok(Self {
            name,
            headers,
            bytes,
            source,
            filter: None,
            partitions: Arc::default(),
        })
    }

    /// The same table with only some rows, which keep their numbers.
    pub fn only(self, is_wanted: impl Fn(u64) -> bool + Send + Sync + 'static) -> Self {
        Self {
            filter: Some(Arc::new(is_wanted)),
            ..self
        }
    }

    /// Opens files, and the files in folders.
    pub fn open_all(
        paths: &[PathBuf],
        options: &ReadOptions,
        expected: &[String],
    ) -> Result<Vec<Arc<Self>>> {
        expand_folders(paths)?
            .tables
            .iter()
            .map(|path| Self::open(path, options, expected))
            .collect()
    }

    pub fn in_memory(name: &str, batch: &RecordBatch) -> Arc<Self> {
        let headers = batch
            .schema()
            .fields()
            .iter()
            .map(|field| field.name().clone())
            .collect();
        Arc::new(Self {
            name: name.to_owned(),
            headers,
            bytes: 0,
            source: Source::Memory(Batch::numbered(batch, 1)),
            filter: None,
            partitions: Arc::default(),
        })
    }

    pub fn chunks(&self) -> Chunks<'_> {
        self.chunks_of(None)
    }

    /// As [`Self::chunks`], but a columnar file may leave columns that are not `wanted` empty.
    pub fn chunks_of(&self, wanted: Option<&[usize]>) -> Chunks<'_> {
        self.chunks_where(wanted, &|_| true)
    }

    /// As [`Self::chunks_of`], but a columnar file may also pass over row groups.
    pub fn chunks_where(
        &self,
        wanted: Option<&[usize]>,
        is_needed: &dyn Fn(&RowGroup) -> bool,
    ) -> Chunks<'_> {
        let chunks = match &self.source {
            Source::Delimited(source) => source.chunks(),
            Source::Parquet(source) => source.chunks(wanted, is_needed),
            Source::Memory(batch) => {
                let batch = batch.clone();
                Box::new(std::iter::once(Ok(Chunk::new(0, || Ok(batch)))))
            }
        };
        Box::new(chunks.map(|chunk| {
            let (chunk, name, filter) = (
                chunk.context(&self.name)?,
                self.name.clone(),
                self.filter.clone(),
            );
            let partitions = Arc::clone(&self.partitions);
            let filtered = move |mut batch: Batch| {
                let constant = |value| {
                    Arc::new(StringArray::from_iter_values(std::iter::repeat_n(
                        value,
                        batch.rows.len(),
                    ))) as ArrayRef
                };
                batch.columns.extend(partitions.iter().map(constant));
                if let Some(is_wanted) = filter {
                    batch.only(&*is_wanted)
                } else {
                    Ok(batch)
                }
            };
            Ok(Chunk::new(chunk.weight, move || {
                chunk.decode().and_then(filtered).context(name)
            }))
        }))
    }

    pub fn batches(&self) -> impl Iterator<Item = Result<Batch>> {
        self.chunks().map(|chunk| chunk?.decode())
    }

    /// The column with this header, whatever its letter case, spaces or dashes.
    pub fn find(&self, header: &str) -> Result<Option<usize>> {
        let wanted = fold(header);
        let mut found =
            (0..self.headers.len()).filter(|&column| fold(&self.headers[column]) == wanted);
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                bail!(
                    "{}: columns {} and {} are both headed {header}; rename one",
                    self.name,
                    first + 1,
                    second + 1
                )
            }
            (first, _) => Ok(first),
        }
    }

    /// For tables in which one such row is an error, and not a reject.
    pub fn refuse_overruns(&self, batch: &Batch) -> Result<()> {
        match batch.overruns.first() {
            Some((index, words)) => bail!("{}, row {}: {words}", self.name, batch.rows[*index]),
            None => Ok(()),
        }
    }

    fn delimiter(&self) -> Option<u8> {
        if let Source::Delimited(source) = &self.source {
            Some(source.shape.delimiter)
        } else {
            None
        }
    }
}

/// Whether a cell reads `Total`, `Grand total:`, `Subtotal for route 5` or the like.
pub(crate) fn is_totals_label(text: &str) -> bool {
    let lower = text.trim_start_matches(['*', ' ']).to_lowercase();
    let rest = ["grand ", "report ", "sub-", "sub ", "sub"]
        .iter()
        .find_map(|word| lower.strip_prefix(word))
        .unwrap_or(&lower);
    let Some(rest) = rest
        .strip_prefix("totals")
        .or(rest.strip_prefix("total"))
        .or(lower.strip_prefix("sum"))
    else {
        return false;
    };
    let rest = rest.trim_start();
    rest.is_empty() || rest.starts_with([':', '(', '*']) || rest.starts_with("for ")
}
