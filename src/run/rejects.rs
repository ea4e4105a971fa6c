//! `rejects.csv`: each read that was not billed, why, and the read as it was given.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Seek, Write};
use std::path::Path;

use arrow_cast::display::{ArrayFormatter, FormatOptions};
use indexmap::IndexSet;
use tempfile::SpooledTempFile;

use super::Slice;
use crate::error::{Context, Result};
use crate::reads::ReadSource;
use crate::rejection::{Reason, Rejection};
use crate::tables::{Sheet, end_csv_row, push_csv_text, row};

const OWN_COLUMNS: [&str; 5] = ["file", "row", "account_id", "reason", "reason_code"];

/// The columns of every file of reads, under their own headers, so that mended rejects can be billed as they are.
pub(crate) struct RejectLayout {
    headers: IndexSet<String>,
    /// For each file and each of `headers`, the file's column.
    columns: Vec<Vec<Option<usize>>>,
}

/// How many reads were rejected for each reason, and the first of them in words.
#[derive(Clone, Default)]
pub(crate) struct RejectTally(BTreeMap<Reason, (u64, String)>);

/// The rejects of one batch.
#[derive(Default)]
pub(crate) struct Rejected {
    /// A batch of rejects is many times the size of its bills, so a large one waits on disk.
    csv: Option<SpooledTempFile>,
    tally: RejectTally,
}

impl RejectLayout {
    pub fn new(source: &ReadSource) -> Self {
        let (mut headers, mut columns) = (IndexSet::new(), Vec::new());
        for decoder in &source.decoders {
            let mut own: Vec<Option<usize>> = Vec::new();
            for (column, header) in decoder.table().headers.iter().enumerate() {
                let is_taken = |name: &str| {
                    OWN_COLUMNS
                        .iter()
                        .any(|own| crate::words::fold(own) == crate::words::fold(name))
                };
                if is_taken(header) && decoder.account_column() == Some(column) {
                    continue;
                }
                let mut name = header.clone();
                while is_taken(&name)
                    || headers
                        .get_index_of(&name)
                        .is_some_and(|index| own.get(index).is_some_and(Option::is_some))
                {
                    name = format!("given_{name}");
                }
                let index = headers.insert_full(name).0;
                own.resize(own.len().max(index + 1), None);
                own[index] = Some(column);
            }
            columns.push(own);
        }
        columns
            .iter_mut()
            .for_each(|own| own.resize(headers.len(), None));
        Self { headers, columns }
    }

    pub fn encode(&self, slice: &Slice, rejected: &[(usize, Rejection)]) -> Result<Rejected> {
        const HELD_BYTES: usize = 1 << 20;
        let (mut spool, mut tally, file) = (
            SpooledTempFile::new(HELD_BYTES),
            RejectTally::default(),
            &slice.decoder.table().name,
        );
        let options = FormatOptions::default();
        let formatter = |column: &Option<usize>| {
            ArrayFormatter::try_new(&slice.batch.columns[(*column)?], &options).ok()
        };
        let (formatters, mut given): (Vec<_>, _) = (
            self.columns[slice.file].iter().map(formatter).collect(),
            String::new(),
        );
        for rejected in rejected.chunks(1024) {
            let mut csv = Vec::new();
            for (row, rejection) in rejected {
                let (number, words) = (
                    slice.batch.rows[*row],
                    &*rejection.message().worded(crate::cli::wording::FLAGS),
                );
                tally
                    .0
                    .entry(rejection.reason())
                    .or_insert_with(|| {
                        (
                            0,
                            if words.starts_with(file) {
                                words.to_owned()
                            } else {
                                format!("{file}, row {number}: {words}")
                            },
                        )
                    })
                    .0 += 1;
                for cell in [
                    file,
                    &number.to_string(),
                    slice.reads.account(*row),
                    words,
                    rejection.code(),
                ] {
                    push_csv_text(&mut csv, cell);
                    csv.push(b',');
                }
                for formatter in &formatters {
                    given.clear();
                    // A cell that cannot be shown, such as an infinite date, is left empty.
                    let _ = formatter
                        .as_ref()
                        .map(|formatter| formatter.value(*row).write(&mut given));
                    push_csv_text(&mut csv, &given);
                    csv.push(b',');
                }
                end_csv_row(&mut csv);
            }
            spool
                .write_all(&csv)
                .context("cannot write a temporary file; check TMPDIR")?;
        }
        Ok(Rejected {
            csv: Some(spool),
            tally,
        })
    }
}

impl RejectTally {
    pub fn count(&self) -> u64 {
        self.0.values().map(|(count, _)| count).sum()
    }

    pub fn to_sheet(&self) -> Sheet {
        let rows = self
            .0
            .iter()
            .map(|(reason, (count, first))| row![reason.code(), *count, first]);
        Sheet::new(
            "rejects_by_reason",
            ["rejected_for", "reads", "the_first"],
            rows,
        )
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.0
            .iter()
            .map(|(reason, (count, _))| (reason.code(), *count))
            .collect()
    }
}

pub(crate) struct RejectWriter {
    file: File,
    failure: String,
    pub tally: RejectTally,
}

impl RejectWriter {
    pub fn create(folder: &Path, layout: &RejectLayout) -> Result<Self> {
        let path = folder.join("rejects.csv");
        let failure = format!("cannot write {}", path.display());
        let mut file = File::create(path).context(&failure)?;
        let header = Sheet::new(
            "rejects",
            OWN_COLUMNS
                .into_iter()
                .chain(layout.headers.iter().map(String::as_str)),
            [],
        );
        file.write_all(&header.to_csv()).context(&failure)?;
        Ok(Self {
            file,
            failure,
            tally: RejectTally::default(),
        })
    }

    pub fn append(&mut self, rejected: Rejected) -> Result<()> {
        for (reason, (count, first)) in rejected.tally.0 {
            self.tally.0.entry(reason).or_insert((0, first)).0 += count;
        }
        let Some(mut csv) = rejected.csv else {
            return Ok(());
        };
        csv.rewind()
            .and_then(|()| {
                io::copy(&mut BufReader::with_capacity(1 << 16, csv), &mut self.file).map(drop)
            })
            .context(&self.failure)
    }
}
