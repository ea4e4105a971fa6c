//! Raises each kind of failure as its class in `curbstop.errors`.

use curbstop::internals::keywords::Failure;
use curbstop::{ErrorKind, Place};
use pyo3::prelude::*;

pub(crate) fn to_exception(py: Python<'_>, failure: &Failure) -> PyErr {
    match instance_of(py, failure) {
        Ok(instance) => PyErr::from_value(instance),
        Err(error) => error,
    }
}

fn instance_of<'py>(py: Python<'py>, failure: &Failure) -> PyResult<Bound<'py, PyAny>> {
    let class = py
        .import("curbstop.errors")?
        .getattr(class_name(failure.kind))?;
    let instance = class.call1((&failure.message,))?;
    let place = failure.place.as_ref();
    instance.setattr("file", place.and_then(Place::file))?;
    instance.setattr("row", place.and_then(Place::row))?;
    instance.setattr("line", place.and_then(Place::line))?;
    Ok(instance)
}

fn class_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Io => "FileError",
        ErrorKind::BadTariff => "TariffError",
        ErrorKind::MissingColumn => "MissingColumnError",
        ErrorKind::BadInput | ErrorKind::Rejected => "InputError",
        ErrorKind::BadOption => "OptionError",
        ErrorKind::Usage => "UsageError",
        ErrorKind::NotFound => "NotFoundError",
        ErrorKind::NewerFormat => "NewerFormatError",
        ErrorKind::FolderInUse => "FolderInUseError",
        ErrorKind::Locked => "LockedError",
        ErrorKind::DamagedLedger => "DamagedLedgerError",
        ErrorKind::Unconfirmed => "UnconfirmedError",
        _ => "Error",
    }
}
