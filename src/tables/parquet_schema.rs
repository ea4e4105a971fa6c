//! Chooses the Arrow types into which the columns of a Parquet file are decoded.

use arrow_schema::{DataType, Field, Schema};
use parquet::arrow::arrow_reader::ArrowReaderMetadata;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

/// A column whose dictionary page is smaller than this repeats a few values.
const SMALL_DICTIONARY_BYTES: i64 = 16 << 10;

/// The file's schema, with text of any layout as a dictionary if it repeats and plain if not.
pub(super) fn preferred_schema(metadata: &ArrowReaderMetadata) -> Schema {
    let mut fields = Vec::new();
    for field in metadata.schema().fields() {
        let data_type = preferred_type(field, metadata.metadata());
        fields.push(Field::clone(field).with_data_type(data_type));
    }
    Schema::new(fields)
}

fn preferred_type(field: &Field, footer: &ParquetMetaData) -> DataType {
    if !is_text(field.data_type()) {
        return field.data_type().clone();
    }
    if repeats_few_values(field.name(), footer) {
        return DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into());
    }
    DataType::Utf8
}

fn is_text(data_type: &DataType) -> bool {
    match data_type {
        DataType::Dictionary(_, values) => values.is_string(),
        other => other.is_string(),
    }
}

/// Judges a column by the first row group.
fn repeats_few_values(name: &str, footer: &ParquetMetaData) -> bool {
    let Some(first_group) = footer.row_groups().first() else {
        return false;
    };
    let mut columns = first_group.columns().iter();
    columns.any(|column| column.column_descr().name() == name && has_small_dictionary(column))
}

fn has_small_dictionary(column: &ColumnChunkMetaData) -> bool {
    let Some(dictionary_start) = column.dictionary_page_offset() else {
        return false;
    };
    // The dictionary page comes just before the first data page.
    column.data_page_offset().saturating_sub(dictionary_start) < SMALL_DICTIONARY_BYTES
}
