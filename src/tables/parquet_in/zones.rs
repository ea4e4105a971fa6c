//! Which time zone each column of timestamps is in.
//!
//! Parquet itself says only whether a timestamp is an instant. The zone is in the Arrow schema that
//! some writers store beside it, which the `parquet` crate ignores if the units differ.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, make_array};
use arrow_cast::base64::{BASE64_STANDARD, Engine};
use arrow_ipc::convert::try_schema_from_flatbuffer_bytes;
use arrow_schema::{DataType, Schema};
use parquet::arrow::ARROW_SCHEMA_META_KEY;
use parquet::arrow::arrow_reader::ArrowReaderMetadata;
use parquet::basic::Type as PhysicalType;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::Type;

use super::guard::{DAMAGED, guarded};
use crate::error::{Context, Result};

/// The zone of an instant for which the file names none.
const UTC: &str = "UTC";

/// The stored schema may begin with these bytes, and then its length in four more.
const CONTINUATION_MARKER: [u8; 4] = [0xff; 4];
const PREFIX_BYTES: usize = 8;

/// The zone of each column. It is `None` for a time on the wall clock, and for any other type.
pub(super) fn column_zones(metadata: &ArrowReaderMetadata) -> Result<Vec<Option<Arc<str>>>> {
    let stored = stored_schema(metadata.metadata().file_metadata())?;
    let columns = metadata.parquet_schema().root_schema().get_fields();
    let mut zones = Vec::new();
    for (position, field) in metadata.schema().fields().iter().enumerate() {
        let stored_field = stored.fields().get(position);
        let stored_type = stored_field.map(|field| value_type(field.data_type()));
        let zone = match (stored_type, value_type(field.data_type())) {
            (Some(DataType::Timestamp(_, zone)), _) => zone.clone(),
            (_, DataType::Timestamp(_, Some(_))) => Some(UTC.into()),
            _ => is_int96(&columns[position]).then(|| UTC.into()),
        };
        zones.push(zone.filter(|zone| !zone.is_empty()));
    }
    Ok(zones)
}

/// The same counts from 1970 in another zone, or in none. Any other type is left as it is.
pub(super) fn in_zone(column: &ArrayRef, zone: Option<Arc<str>>) -> Result<ArrayRef> {
    if let Some(dictionary) = column.as_any_dictionary_opt()
        && dictionary.values().data_type().is_temporal()
    {
        return Ok(dictionary.with_values(in_zone(dictionary.values(), zone)?));
    }
    let DataType::Timestamp(unit, _) = column.data_type() else {
        return Ok(Arc::clone(column));
    };
    // A cast would take a time without a zone for local time, and shift it.
    let builder = column.to_data().into_builder();
    let relabelled = builder.data_type(DataType::Timestamp(*unit, zone)).build();
    Ok(make_array(relabelled.context(DAMAGED)?))
}

/// Whether a column has the old form of timestamp that Spark, Hive and Impala write.
pub(super) fn is_int96(column: &Type) -> bool {
    column.is_primitive() && column.get_physical_type() == PhysicalType::INT96
}

/// The type of a column's values, whether or not they are in a dictionary.
pub(super) fn value_type(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, values) => values,
        other => other,
    }
}

/// The Arrow schema that the writer stored, which is empty if there is none.
fn stored_schema(file: &FileMetaData) -> Result<Schema> {
    let entries = file.key_value_metadata().into_iter().flatten();
    let mut schemas = entries.filter(|entry| entry.key == ARROW_SCHEMA_META_KEY);
    let Some(encoded) = schemas.next_back().and_then(|entry| entry.value.as_ref()) else {
        return Ok(Schema::empty());
    };
    let bytes = BASE64_STANDARD.decode(encoded).context(DAMAGED)?;
    let mut message = &bytes[..];
    if message.starts_with(&CONTINUATION_MARKER) {
        message = message.get(PREFIX_BYTES..).unwrap_or_default();
    }
    guarded(|| try_schema_from_flatbuffer_bytes(message))
}

#[cfg(test)]
mod tests {
    use arrow_array::cast::AsArray;
    use arrow_array::types::TimestampSecondType;
    use arrow_array::{Array, TimestampSecondArray};
    use arrow_schema::{Field, TimeUnit};
    use parquet::arrow::arrow_reader::ArrowReaderOptions;
    use parquet::arrow::encode_arrow_schema;
    use parquet::file::metadata::{KeyValue, ParquetMetaData};
    use parquet::schema::parser::parse_message_type;
    use parquet::schema::types::SchemaDescriptor;

    use super::*;

    const INT96: &str = "int96 at";
    const INSTANT: &str = "int64 at (TIMESTAMP(MILLIS,true))";
    const WALL_CLOCK: &str = "int64 at (TIMESTAMP(MILLIS,false))";

    /// The zone of a file's only column.
    fn zone_of(column: &str, stored_type: Option<DataType>) -> Option<Arc<str>> {
        let schema = parse_message_type(&format!("message m {{ required {column}; }}")).unwrap();
        let schema = Arc::new(SchemaDescriptor::new(Arc::new(schema)));
        let entries = stored_type.map(|stored_type| {
            let stored = Schema::new(vec![Field::new("at", stored_type, false)]);
            let key = ARROW_SCHEMA_META_KEY.to_owned();
            vec![KeyValue::new(key, encode_arrow_schema(&stored))]
        });
        let file = FileMetaData::new(1, 0, None, entries, schema, None);
        let footer = Arc::new(ParquetMetaData::new(file, Vec::new()));
        let metadata = ArrowReaderMetadata::try_new(footer, ArrowReaderOptions::new()).unwrap();
        column_zones(&metadata).unwrap().remove(0)
    }

    #[test]
    fn without_a_stored_schema_only_instants_are_in_utc() {
        assert_eq!(zone_of(INT96, None).as_deref(), Some("UTC"));
        assert_eq!(zone_of(INSTANT, None).as_deref(), Some("UTC"));
        assert_eq!(zone_of(WALL_CLOCK, None), None);
    }

    #[test]
    fn a_stored_schema_gives_the_zone_or_says_that_there_is_none() {
        for column in [INT96, INSTANT, WALL_CLOCK] {
            for zone in [None, Some("Asia/Tokyo".into())] {
                let stored_type = DataType::Timestamp(TimeUnit::Second, zone.clone());
                assert_eq!(zone_of(column, Some(stored_type)), zone, "{column}");
            }
        }
    }

    #[test]
    fn a_zone_does_not_shift_the_times() {
        let naive: ArrayRef = Arc::new(TimestampSecondArray::from(vec![7]));
        let zoned = in_zone(&naive, Some("Asia/Tokyo".into())).unwrap();
        let expected = DataType::Timestamp(TimeUnit::Second, Some("Asia/Tokyo".into()));
        assert_eq!(zoned.data_type(), &expected);
        assert_eq!(zoned.as_primitive::<TimestampSecondType>().value(0), 7);
    }
}
