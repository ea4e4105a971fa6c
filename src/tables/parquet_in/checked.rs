//! Hands pages to the `parquet` crate's decoders, once the counts inside them have been checked.

use std::fs::File;
use std::sync::Arc;

use parquet::arrow::arrow_reader::RowGroups;
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescPtr;

use super::delta::check_length_counts;

/// Some row groups of a file.
#[derive(Clone)]
pub(super) struct CheckedGroups {
    pub file: Arc<File>,
    pub footer: Arc<ParquetMetaData>,
    /// Their indices in the file.
    pub groups: Vec<usize>,
}

impl RowGroups for CheckedGroups {
    fn num_rows(&self) -> usize {
        let groups = self.row_groups();
        groups.map(|group| group.num_rows() as usize).sum()
    }

    fn column_chunks(&self, leaf: usize) -> Result<Box<dyn PageIterator>> {
        Ok(Box::new(CheckedColumn {
            source: self.clone(),
            leaf,
            groups_read: 0,
        }))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(self.groups.iter().map(|&at| self.footer.row_group(at)))
    }

    fn metadata(&self) -> &ParquetMetaData {
        &self.footer
    }
}

/// One column, row group by row group.
struct CheckedColumn {
    source: CheckedGroups,
    leaf: usize,
    groups_read: usize,
}

impl Iterator for CheckedColumn {
    type Item = Result<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        let index = *self.source.groups.get(self.groups_read)?;
        self.groups_read += 1;
        let group = self.source.footer.row_group(index);
        let rows = group.num_rows() as usize;
        let pages = CheckedPages::new(&self.source.file, group.column(self.leaf), rows);
        Some(pages.map(|pages| Box::new(pages) as Box<dyn PageReader>))
    }
}

impl PageIterator for CheckedColumn {}

/// The pages of one column of one row group.
pub(super) struct CheckedPages {
    pages: SerializedPageReader<File>,
    column: ColumnDescPtr,
}

impl CheckedPages {
    pub fn new(file: &Arc<File>, column: &ColumnChunkMetaData, rows: usize) -> Result<Self> {
        Ok(Self {
            pages: SerializedPageReader::new(Arc::clone(file), column, rows, None)?,
            column: column.column_descr_ptr(),
        })
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.pages.get_next_page()?;
        if let Some(page) = &page {
            let checked = check_length_counts(page, &self.column);
            checked.map_err(|cause| ParquetError::External(cause.into()))?;
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.pages.at_record_boundary()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
