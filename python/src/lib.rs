//! `curbstop._native`: hands a command from Python to the engine, and its answer back.
//!
//! It holds no rule. `tables` moves Arrow batches each way without copying them, `waiting` lets
//! Python run and see Ctrl-C while the engine works, and `errors` raises the right exception.

#![forbid(unsafe_code)]

mod errors;
mod tables;
mod waiting;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use std::collections::HashMap;
    use std::ffi::OsString;

    use curbstop::internals::{self, StopSignal, keywords};
    use pyo3::prelude::*;

    use crate::errors::to_exception;
    use crate::tables::Incoming;
    #[pymodule_export]
    use crate::tables::Table;
    use crate::waiting::until_done_or_interrupted;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_: &Bound<'_, PyModule>) -> PyResult<()> {
        internals::silence_decoding_panics();
        Ok(())
    }

    /// What a command gave.
    #[pyclass(frozen)]
    struct Answer(keywords::Answer);

    #[pymethods]
    impl Answer {
        /// A JSON object.
        fn facts(&self) -> String {
            self.0.facts()
        }

        /// Each table with its name.
        fn tables(&self) -> Vec<(String, Table)> {
            let tables = self.0.tables.iter().cloned();
            tables
                .map(|(name, batch)| (name, Table(vec![batch])))
                .collect()
        }

        /// The bills, if they were kept and not written.
        fn bills(&self, py: Python<'_>) -> PyResult<Option<Table>> {
            let bills = py.detach(|| self.0.bills());
            Ok(bills
                .map_err(|failure| to_exception(py, &failure))?
                .map(Table))
        }
    }

    /// Runs a command. `streams` stand in for the files of `reads`, `accounts` and `history`.
    #[pyfunction]
    #[pyo3(signature = (arguments, streams, *, keeps_bills, is_part))]
    fn call(
        py: Python<'_>,
        arguments: Vec<OsString>,
        mut streams: HashMap<String, Incoming>,
        keeps_bills: bool,
        is_part: bool,
    ) -> PyResult<Answer> {
        let stop = StopSignal::default();
        let engines_stop = stop.clone();
        let outcome = until_done_or_interrupted(py, &stop, move || {
            let stop = engines_stop;
            let mut table = |name| {
                streams
                    .remove(name)
                    .map(|it| it.read(name, &stop))
                    .transpose()
            };
            let call = keywords::Call {
                arguments,
                reads: table("reads")?,
                accounts: table("accounts")?,
                history: table("history")?,
                keeps_bills,
                is_part,
                stop,
            };
            call.run()
        })?;
        outcome
            .map(Answer)
            .map_err(|failure| to_exception(py, &failure))
    }

    /// Runs a command line as the binary does, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| internals::main_with(arguments))
    }

    /// The text that a cell of one of the engine's CSV files stands for.
    #[pyfunction]
    fn without_guard(cell: &str) -> &str {
        internals::without_guard(cell)
    }
}
