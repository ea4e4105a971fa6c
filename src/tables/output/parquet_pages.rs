//! Compresses a column's encoded values into a dictionary page and a data page.

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, Type as PhysicalType};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use super::parquet_header::{PageHeading, PageKind};
use super::parquet_snappy::{WORTHWHILE_PERCENT, to_snappy};
use crate::tables::columns::bounds::Bounds;

/// Enough for the pages' headers, and for what Snappy adds to data that does not shrink.
const SPARE_BYTES: usize = 1024;

/// One column of one row group, encoded but not yet compressed.
pub(super) struct Pages {
    dictionary: Option<DictionaryPage>,
    /// The definition levels, and then the values or their codes.
    pub data: Vec<u8>,
    /// That of the values in `data`.
    pub encoding: Encoding,
    /// How many rows are not null.
    pub present: usize,
    /// By these a reader can pass over a row group.
    pub bounds: Option<Bounds>,
    /// A page that would shrink to no less than this is stored as it is.
    pub worthwhile_percent: usize,
}

struct DictionaryPage {
    /// The entries in the plain encoding.
    plain: Vec<u8>,
    entries: usize,
}

/// One column of one row group, as it goes into the file.
pub(super) struct ColumnChunk {
    pub bytes: Bytes,
    pub summary: ColumnCloseResult,
}

impl Pages {
    pub fn starting_with(levels: Vec<u8>, present: usize) -> Self {
        Self {
            dictionary: None,
            data: levels,
            encoding: Encoding::PLAIN,
            present,
            bounds: None,
            worthwhile_percent: WORTHWHILE_PERCENT,
        }
    }

    /// For data that are codes.
    pub fn set_dictionary(&mut self, plain: Vec<u8>, entries: usize) {
        self.dictionary = Some(DictionaryPage { plain, entries });
        self.encoding = Encoding::RLE_DICTIONARY;
    }

    pub fn compress(self, descriptor: ColumnDescPtr, rows: usize) -> Result<ColumnChunk> {
        let dictionary_bytes = self.dictionary.as_ref().map_or(0, |it| it.plain.len());
        let mut chunk = Vec::with_capacity(dictionary_bytes + self.data.len() + SPARE_BYTES);
        let mut encodings = vec![Encoding::RLE, self.encoding];
        let mut uncompressed_size = 0;
        if let Some(dictionary) = &self.dictionary {
            let entries = dictionary.entries.try_into()?;
            let kind = PageKind::Dictionary { entries };
            uncompressed_size +=
                push_page(&mut chunk, kind, &dictionary.plain, self.worthwhile_percent)?;
            encodings.push(Encoding::PLAIN);
        }
        let data_page_offset = chunk.len();
        let kind = PageKind::Data {
            rows: rows.try_into()?,
            encoding: self.encoding,
        };
        uncompressed_size += push_page(&mut chunk, kind, &self.data, self.worthwhile_percent)?;
        let bytes = Bytes::from(chunk);

        let statistics = self.statistics(descriptor.physical_type(), rows);
        let metadata = ColumnChunkMetaData::builder(descriptor)
            .set_compression(Compression::SNAPPY)
            .set_encodings(encodings)
            .set_num_values(rows as i64)
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(uncompressed_size as i64)
            .set_dictionary_page_offset(self.dictionary.is_some().then_some(0))
            .set_data_page_offset(data_page_offset as i64)
            .set_statistics(statistics)
            .build()?;
        let summary = ColumnCloseResult {
            bytes_written: bytes.len() as u64,
            rows_written: rows as u64,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok(ColumnChunk { bytes, summary })
    }

    fn statistics(&self, physical_type: PhysicalType, rows: usize) -> Statistics {
        const IS_OLD_STYLE: bool = false;
        let nulls = Some((rows - self.present) as u64);
        let min = self.bounds.map(|bounds| bounds.min);
        let max = self.bounds.map(|bounds| bounds.max);
        match physical_type {
            PhysicalType::INT32 => {
                let min = min.map(|min| min as i32);
                let max = max.map(|max| max as i32);
                Statistics::int32(min, max, None, nulls, IS_OLD_STYLE)
            }
            PhysicalType::INT64 => Statistics::int64(min, max, None, nulls, IS_OLD_STYLE),
            _ => Statistics::byte_array(None, None, None, nulls, IS_OLD_STYLE),
        }
    }
}

/// Pushes a page after its header, and returns the size of the two without compression.
fn push_page(
    chunk: &mut Vec<u8>,
    kind: PageKind,
    plain: &[u8],
    worthwhile_percent: usize,
) -> Result<usize> {
    let snappy = to_snappy(plain, worthwhile_percent)?;
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&snappy.start);
    checksum.update(snappy.rest);
    let heading = PageHeading {
        kind,
        plain_bytes: plain.len().try_into()?,
        compressed_bytes: (snappy.start.len() + snappy.rest.len()).try_into()?,
        checksum: checksum.finalize(),
    };
    let start = chunk.len();
    heading.push_to(chunk);
    let header_bytes = chunk.len() - start;
    chunk.extend_from_slice(&snappy.start);
    chunk.extend_from_slice(snappy.rest);
    Ok(header_bytes + plain.len())
}
