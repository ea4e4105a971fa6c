//! Tables cross as streams of Arrow's C interface, which share their memory.

use std::mem::take;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_pyarrow::FromPyArrow;
use arrow_schema::{ArrowError, SchemaRef};
use arrow_select::concat::concat_batches;
use curbstop::ErrorKind;
use curbstop::internals::StopSignal;
use curbstop::internals::keywords::Failure;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// Smaller batches than this are joined. Each batch has costs of its own, and is a row group of
/// `bills.parquet`.
const FEWEST_ROWS: usize = 1 << 15;

/// A table that Python gave as a list of streams, one after another, and that has not been read yet.
pub(crate) struct Incoming {
    schema: SchemaRef,
    streams: Vec<RecordBatchStreamReader>,
}

impl FromPyObject<'_, '_> for Incoming {
    type Error = PyErr;

    fn extract(list: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut streams = Vec::new();
        for stream in list.try_iter()? {
            streams.push(RecordBatchStreamReader::from_pyarrow_bound(&stream?)?);
        }
        let Some(first) = streams.first() else {
            return Err(PyValueError::new_err("a table needs at least one stream"));
        };
        Ok(Self {
            schema: first.schema(),
            streams,
        })
    }
}

impl Incoming {
    /// All its rows, in at least one batch. `name` is the keyword that it was given as.
    pub fn read(self, name: &str, stop: &StopSignal) -> Result<Vec<RecordBatch>, Failure> {
        let unreadable = |cause: ArrowError| Failure {
            kind: ErrorKind::BadInput,
            message: format!("the stream of `{name}` failed: {cause}"),
            place: None,
        };
        let Self { schema, streams } = self;
        let mut batches = Vec::new();
        let mut waiting = Vec::new();
        let mut waiting_rows = 0;
        for batch in streams.into_iter().flatten() {
            stop.check()?;
            let batch = batch.map_err(unreadable)?;
            let is_large = batch.num_rows() >= FEWEST_ROWS;
            if !waiting.is_empty() && (is_large || waiting_rows >= FEWEST_ROWS) {
                batches.extend(joined(&schema, take(&mut waiting)));
                waiting_rows = 0;
            }
            if is_large {
                batches.push(batch);
            } else {
                waiting_rows += batch.num_rows();
                waiting.push(batch);
            }
        }
        if !waiting.is_empty() || batches.is_empty() {
            batches.extend(joined(&schema, waiting));
        }
        Ok(batches)
    }
}

/// They stay apart where they cannot be one, as when their dictionaries would outgrow their keys.
fn joined(schema: &SchemaRef, batches: Vec<RecordBatch>) -> Vec<RecordBatch> {
    concat_batches(schema, &batches).map_or(batches, |batch| vec![batch])
}

/// A table of results, which any library that speaks Arrow can take. It has at least one batch.
#[pyclass(frozen)]
pub(crate) struct Table(pub Vec<RecordBatch>);

#[pymethods]
impl Table {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer keep to its own schema.
        drop(requested_schema);
        let batches = self.0.clone().into_iter().map(Ok);
        let reader = RecordBatchIterator::new(batches, self.0[0].schema());
        let stream = FFI_ArrowArrayStream::new(Box::new(reader));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}
