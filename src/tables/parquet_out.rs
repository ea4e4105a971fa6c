//! Large tables out: rows are encoded on any thread, as Parquet or CSV, and appended to the file in order.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, Date32Array, Decimal128Array, Int64Array, RecordBatch, StringArray};
use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{SchemaDescriptor, Type};

use super::columns::{self, ABSENT, Coded};
use super::parquet_pages::{self, EncodedColumn};
use super::{end_csv_row, push_csv_text};
use crate::error::{Context, Result};
use crate::units::{Day, scaled_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Text,
    Date,
    Integer,
    /// `decimal(18, places)`.
    Decimal(u32),
}

/// A column's cells. Dates and decimals are integers, with [`ABSENT`] for null; empty text is null.
#[derive(Clone)]
pub(crate) enum Column {
    /// The same in every row, which costs nothing a row.
    Constant(i64),
    Integers(Vec<i64>),
    /// Some integers, and for each row the index of its own.
    Indexed(Vec<i64>, Arc<[u32]>),
    Text(StringArray),
    Coded(Coded),
}

impl Column {
    pub const NULL: Self = Self::Constant(ABSENT);

    pub fn same_text(text: &str, rows: usize) -> Self {
        Self::Coded(Coded {
            codes: vec![0; rows],
            values: vec![text.to_owned()],
        })
    }

    pub fn integer(&self, row: usize) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Integers(values) => Some(values[row]),
            Self::Indexed(values, index) => Some(values[index[row] as usize]),
            Self::Text(_) | Self::Coded(_) => None,
        }
        .filter(|&value| value != ABSENT)
    }

    pub fn text(&self, row: usize) -> &str {
        match self {
            Self::Text(strings) => columns::at(strings, row),
            Self::Coded(coded) => &coded.values[coded.codes[row] as usize],
            Self::Constant(_) | Self::Integers(_) | Self::Indexed(..) => "",
        }
    }

    /// As [`Self::take`], but integers are not copied for each row.
    pub fn spread(self, index: &Arc<[u32]>) -> Self {
        match self {
            Self::Constant(_) => self,
            Self::Integers(values) => Self::Indexed(values, Arc::clone(index)),
            Self::Coded(Coded { codes, values }) => Self::Coded(Coded {
                codes: index.iter().map(|&row| codes[row as usize]).collect(),
                values,
            }),
            other => other.take(&index.iter().map(|&row| row as usize).collect::<Vec<_>>()),
        }
    }

    /// Only the rows at these positions.
    pub fn take(&self, rows: &[usize]) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(*value),
            Self::Integers(values) => Self::Integers(rows.iter().map(|&row| values[row]).collect()),
            Self::Indexed(values, index) => {
                Self::Indexed(values.clone(), rows.iter().map(|&row| index[row]).collect())
            }
            Self::Text(strings) => Self::Text(StringArray::from_iter_values(
                rows.iter().map(|&row| columns::at(strings, row)),
            )),
            Self::Coded(coded) => Self::Coded(Coded {
                codes: rows.iter().map(|&row| coded.codes[row]).collect(),
                values: coded.values.clone(),
            }),
        }
    }
}

/// The names and types of a table's columns.
pub(crate) struct Layout {
    columns: Vec<(String, ColumnType)>,
    schema: SchemaDescriptor,
}

/// One row group, ready to be appended.
pub(crate) struct EncodedRows(Vec<EncodedColumn>);

impl Layout {
    pub fn new(columns: Vec<(String, ColumnType)>) -> Self {
        let field = |(name, column_type): &(String, ColumnType)| {
            let typed = |physical, logical| {
                Type::primitive_type_builder(name, physical).with_logical_type(logical)
            };
            let builder = match *column_type {
                ColumnType::Text => typed(Physical::BYTE_ARRAY, Some(LogicalType::String)),
                ColumnType::Date => typed(Physical::INT32, Some(LogicalType::Date)),
                ColumnType::Integer => typed(Physical::INT64, None),
                ColumnType::Decimal(places) => typed(
                    Physical::INT64,
                    Some(LogicalType::decimal(places as i32, 18)),
                )
                .with_precision(18)
                .with_scale(places as i32),
            };
            Arc::new(
                builder
                    .with_repetition(Repetition::OPTIONAL)
                    .build()
                    .expect("these four types are valid Parquet"),
            )
        };
        let root = Type::group_type_builder("schema")
            .with_fields(columns.iter().map(field).collect())
            .build();
        Self {
            columns,
            schema: SchemaDescriptor::new(Arc::new(
                root.expect("a group of valid fields is valid"),
            )),
        }
    }

    pub fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    /// The one of `columns`, which are in this layout, that has a name.
    pub fn column<'a>(&self, columns: &'a [Column], name: &str) -> Option<&'a Column> {
        self.columns
            .iter()
            .position(|(other, _)| other == name)
            .map(|position| &columns[position])
    }

    pub fn encode(&self, columns: &[Column], rows: usize) -> Result<EncodedRows> {
        assert_eq!(
            columns.len(),
            self.columns.len(),
            "a batch has its layout's columns"
        );
        let encode = |(index, column)| {
            parquet_pages::encode(self.schema.column(index), column, rows)
                .context("cannot encode Parquet")
        };
        columns
            .iter()
            .enumerate()
            .filter(|_| rows > 0)
            .map(encode)
            .collect::<Result<_>>()
            .map(EncodedRows)
    }

    pub fn csv_header(&self) -> Vec<u8> {
        (self
            .columns
            .iter()
            .map(|(name, _)| name.as_str())
            .collect::<Vec<_>>()
            .join(",")
            + "\n")
            .into_bytes()
    }

    pub fn to_csv(&self, columns: &[Column], rows: usize) -> Vec<u8> {
        let mut csv = Vec::new();
        // A column often repeats its last cell, and copying that is quicker than spelling it out again.
        let mut last = vec![(ABSENT, String::new()); columns.len()];
        for row in 0..rows {
            for ((column, (_, column_type)), last) in
                columns.iter().zip(&self.columns).zip(&mut last)
            {
                if let Some(value) = column.integer(row) {
                    if value != last.0 {
                        *last = match *column_type {
                            ColumnType::Date => (value, Day(value as i32).to_string()),
                            ColumnType::Decimal(places) => (value, scaled_text(value, places)),
                            ColumnType::Integer | ColumnType::Text => (value, value.to_string()),
                        };
                    }
                    csv.extend_from_slice(last.1.as_bytes());
                } else {
                    push_csv_text(&mut csv, column.text(row));
                }
                csv.push(b',');
            }
            end_csv_row(&mut csv);
        }
        csv
    }

    pub fn to_arrow(&self, columns: &[Column], rows: usize) -> Result<RecordBatch> {
        let array = |(column, (name, column_type)): (&Column, &(String, ColumnType))| {
            let integers = (0..rows).map(|row| column.integer(row));
            let array: ArrayRef = match *column_type {
                ColumnType::Text => Arc::new(
                    (0..rows)
                        .map(|row| Some(column.text(row)).filter(|text| !text.is_empty()))
                        .collect::<StringArray>(),
                ),
                ColumnType::Date => Arc::new(
                    integers
                        .map(|day| day.map(|day| day as i32))
                        .collect::<Date32Array>(),
                ),
                ColumnType::Integer => Arc::new(integers.collect::<Int64Array>()),
                ColumnType::Decimal(places) => {
                    let digits: Decimal128Array =
                        integers.map(|digits| digits.map(i128::from)).collect();
                    Arc::new(
                        digits.with_data_type(arrow_schema::DataType::Decimal128(18, places as i8)),
                    )
                }
            };
            (name.clone(), array, true)
        };
        RecordBatch::try_from_iter_with_nullable(columns.iter().zip(&self.columns).map(array))
            .context("cannot build a batch")
    }
}

pub(crate) struct ParquetWriter {
    writer: SerializedFileWriter<File>,
    failure: String,
}

impl ParquetWriter {
    pub fn create(path: &Path, layout: &Layout) -> Result<Self> {
        let failure = format!("cannot write {}", path.display());
        let version = KeyValue::new("curbstop.format".to_owned(), "1".to_owned());
        let properties = WriterProperties::builder()
            .set_key_value_metadata(Some(vec![version]))
            .build();
        let file = File::create(path).context(&failure)?;
        let writer =
            SerializedFileWriter::new(file, layout.schema.root_schema_ptr(), Arc::new(properties))
                .context(&failure)?;
        Ok(Self { writer, failure })
    }

    pub fn append(&mut self, rows: EncodedRows) -> Result<()> {
        if rows.0.is_empty() {
            return Ok(());
        }
        let mut group = self.writer.next_row_group().context(&self.failure)?;
        for column in rows.0 {
            group
                .append_column(&column.bytes, column.summary)
                .context(&self.failure)?;
        }
        group.close().map(drop).context(&self.failure)
    }

    pub fn finish(self) -> Result<()> {
        self.writer
            .into_inner()
            .context(&self.failure)?
            .flush()
            .context(&self.failure)
    }
}
