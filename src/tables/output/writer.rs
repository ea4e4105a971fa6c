//! Encodes batches on any thread, and appends them to one table in order.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use arrow_array::RecordBatch;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;

use super::column::ColumnBatch;
use super::layout::Layout;
use super::parquet_column::encode_column;
use super::parquet_pages::ColumnChunk;
use crate::error::{Context, Result};

/// The version of the columns that we write, which is kept in a Parquet file's footer.
const FORMAT: u32 = 1;
/// The `parquet` crate would write 8 KiB at a time, which costs the system twice as much.
const WRITE_BYTES: usize = 1 << 19;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Parquet,
    Csv,
    Arrow,
}

/// A batch that is ready to be appended. The default adds nothing to any table.
#[derive(Default)]
pub(crate) struct EncodedBatch(Encoded);

#[derive(Default)]
enum Encoded {
    #[default]
    Nothing,
    /// One row group, or no columns at all for a batch with no rows.
    Parquet(Vec<ColumnChunk>),
    Csv(Vec<u8>),
    Arrow(RecordBatch),
}

impl Layout {
    pub fn encode(&self, batch: &ColumnBatch, encoding: Encoding) -> Result<EncodedBatch> {
        assert_eq!(
            batch.columns.len(),
            self.columns.len(),
            "a batch has its layout's columns"
        );
        Ok(EncodedBatch(match encoding {
            Encoding::Parquet => {
                Encoded::Parquet(self.to_row_group(batch).context("cannot encode Parquet")?)
            }
            Encoding::Csv => Encoded::Csv(self.to_csv(batch)),
            Encoding::Arrow => Encoded::Arrow(self.to_arrow(batch)?),
        }))
    }

    fn to_row_group(&self, batch: &ColumnBatch) -> Result<Vec<ColumnChunk>, ParquetError> {
        if batch.rows == 0 {
            return Ok(Vec::new());
        }
        let columns = self.parquet_schema.columns().iter().zip(&batch.columns);
        columns
            .map(|(descriptor, column)| encode_column(Arc::clone(descriptor), column, batch.rows))
            .collect()
    }
}

pub(crate) struct TableWriter {
    sink: Sink,
    /// The words that go in front of any failure to write.
    failure: String,
}

enum Sink {
    Parquet(Box<SerializedFileWriter<BufWriter<File>>>),
    Csv(File),
    Memory(Vec<RecordBatch>),
}

impl TableWriter {
    pub fn parquet(path: &Path, layout: &Layout) -> Result<Self> {
        let failure = format!("cannot write {}", path.display());
        let version = KeyValue::new("curbstop.format".to_owned(), FORMAT.to_string());
        let properties = WriterProperties::builder().set_key_value_metadata(Some(vec![version]));
        let file = File::create(path).context(&failure)?;
        let file = BufWriter::with_capacity(WRITE_BYTES, file);
        let schema = layout.parquet_schema.root_schema_ptr();
        let writer = SerializedFileWriter::new(file, schema, Arc::new(properties.build()));
        let sink = Sink::Parquet(Box::new(writer.context(&failure)?));
        Ok(Self { sink, failure })
    }

    pub fn csv(path: &Path, layout: &Layout) -> Result<Self> {
        let failure = format!("cannot write {}", path.display());
        let mut file = File::create(path).context(&failure)?;
        file.write_all(&layout.csv_header()).context(&failure)?;
        Ok(Self {
            sink: Sink::Csv(file),
            failure,
        })
    }

    /// Keeps Arrow batches for [`Self::finish`] to return.
    pub fn in_memory() -> Self {
        Self {
            sink: Sink::Memory(Vec::new()),
            failure: String::new(),
        }
    }

    /// How the batches to append must be encoded.
    pub fn encoding(&self) -> Encoding {
        match self.sink {
            Sink::Parquet(_) => Encoding::Parquet,
            Sink::Csv(_) => Encoding::Csv,
            Sink::Memory(_) => Encoding::Arrow,
        }
    }

    pub fn append(&mut self, batch: EncodedBatch) -> Result<()> {
        match (&mut self.sink, batch.0) {
            (_, Encoded::Nothing) => {}
            (Sink::Parquet(writer), Encoded::Parquet(chunks)) => {
                append_row_group(writer, chunks).context(&self.failure)?;
            }
            (Sink::Csv(file), Encoded::Csv(rows)) => {
                file.write_all(&rows).context(&self.failure)?
            }
            (Sink::Memory(batches), Encoded::Arrow(batch)) => batches.push(batch),
            _ => unreachable!("a batch is in its writer's encoding"),
        }
        Ok(())
    }

    /// Ends the file. Only a table in memory has batches to return.
    pub fn finish(self) -> Result<Vec<RecordBatch>> {
        match self.sink {
            Sink::Parquet(writer) => {
                let mut file = writer.into_inner().context(&self.failure)?;
                file.flush().context(&self.failure)?;
                Ok(Vec::new())
            }
            Sink::Csv(_) => Ok(Vec::new()),
            Sink::Memory(batches) => Ok(batches),
        }
    }
}

fn append_row_group(
    writer: &mut SerializedFileWriter<BufWriter<File>>,
    chunks: Vec<ColumnChunk>,
) -> Result<(), ParquetError> {
    if chunks.is_empty() {
        return Ok(());
    }
    let mut row_group = writer.next_row_group()?;
    for chunk in chunks {
        row_group.append_column(&chunk.bytes, chunk.summary)?;
    }
    row_group.close()?;
    Ok(())
}
