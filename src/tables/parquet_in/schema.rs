//! Chooses the Arrow types into which the columns of a Parquet file are decoded.

use std::collections::HashSet;

use arrow_schema::{DataType, Field, Schema, TimeUnit};
use parquet::arrow::arrow_reader::ArrowReaderMetadata;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};

use super::zones::{is_int96, value_type};

/// A column whose dictionary page is smaller than this repeats a few values.
const SMALL_DICTIONARY_BYTES: i64 = 16 << 10;

/// The file's schema, with text of any layout as a dictionary if it repeats and plain if not.
pub(super) fn preferred_schema(metadata: &ArrowReaderMetadata) -> Schema {
    let repeating = columns_of_few_values(metadata.metadata());
    let columns = metadata.parquet_schema().root_schema().get_fields();
    let mut fields = Vec::new();
    for (field, column) in metadata.schema().fields().iter().zip(columns) {
        let is_single_int96 = is_int96(column) && !field.data_type().is_nested();
        let data_type = if is_single_int96 {
            // In nanoseconds, a year after 2262 would wrap round to an earlier one.
            DataType::Timestamp(TimeUnit::Microsecond, None)
        } else {
            preferred_type(field, &repeating)
        };
        fields.push(Field::clone(field).with_data_type(data_type));
    }
    Schema::new(fields)
}

fn preferred_type(field: &Field, repeating: &HashSet<&str>) -> DataType {
    let values = value_type(field.data_type());
    if !values.is_string() {
        return values.clone();
    }
    if repeating.contains(field.name().as_str()) {
        return DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into());
    }
    DataType::Utf8
}

/// The names of the columns that repeat a few values, judged by the first row group.
fn columns_of_few_values(footer: &ParquetMetaData) -> HashSet<&str> {
    let Some(first_group) = footer.row_groups().first() else {
        return HashSet::new();
    };
    let columns = first_group.columns().iter();
    columns
        .filter(|column| has_small_dictionary(column))
        .map(|column| column.column_descr().name())
        .collect()
}

fn has_small_dictionary(column: &ColumnChunkMetaData) -> bool {
    let Some(dictionary_start) = column.dictionary_page_offset() else {
        return false;
    };
    // The dictionary page comes just before the first data page.
    column.data_page_offset().saturating_sub(dictionary_start) < SMALL_DICTIONARY_BYTES
}
