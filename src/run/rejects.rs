//! `rejects.csv`: each read that was not billed, why, and the read as it was given.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use arrow_array::cast::AsArray;
use indexmap::IndexSet;

use super::Slice;
use crate::error::{Context, Result};
use crate::reads::ReadSource;
use crate::rejection::{Reason, Rejection};
use crate::tables::{Sheet, columns, push_csv_text, row};

const OWN_COLUMNS: [&str; 5] = ["file", "row", "account_id", "reason", "code"];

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
    csv: Vec<u8>,
    tally: RejectTally,
}

impl RejectLayout {
    pub fn new(source: &ReadSource) -> Self {
        let (mut headers, mut columns) = (IndexSet::new(), Vec::new());
        for decoder in &source.decoders {
            let mut own: Vec<Option<usize>> = Vec::new();
            for (column, header) in decoder.table().headers.iter().enumerate() {
                let is_taken =
                    |name: &str| OWN_COLUMNS.iter().any(|own| crate::words::fold(own) == crate::words::fold(name));
                if is_taken(header) && decoder.account_column() == Some(column) {
                    continue;
                }
                let mut name = header.clone();
                while is_taken(&name)
                    || headers.get_index_of(&name).is_some_and(|index| own.get(index).is_some_and(Option::is_some))
                {
                    name = format!("given_{name}");
                }
                let index = headers.insert_full(name).0;
                own.resize(own.len().max(index + 1), None);
                own[index] = Some(column);
            }
            columns.push(own);
        }
        columns.iter_mut().for_each(|own| own.resize(headers.len(), None));
        Self { headers, columns }
    }

    pub fn encode(&self, slice: &Slice, rejected: &[(usize, Rejection)]) -> Rejected {
        let (mut csv, mut tally, file) = (Vec::new(), RejectTally::default(), &slice.decoder.table().name);
        for (row, rejection) in rejected {
            let (number, words) = (slice.batch.rows[*row], rejection.to_string());
            tally.0.entry(rejection.reason()).or_insert_with(|| (0, format!("{file}, row {number}: {words}"))).0 += 1;
            for cell in [file, &number.to_string(), slice.reads.account(*row), &words, rejection.code()] {
                push_csv_text(&mut csv, cell);
                csv.push(b',');
            }
            for array in self.columns[slice.file].iter().map(|column| column.map(|column| &slice.batch.columns[column]))
            {
                match array.map(|array| (array, array.as_string_opt::<i32>())) {
                    Some((_, Some(strings))) => push_csv_text(&mut csv, columns::at(strings, *row)),
                    Some((array, None)) => push_csv_text(&mut csv, &columns::cell(array, *row)),
                    None => {}
                }
                csv.push(b',');
            }
            csv.pop();
            csv.push(b'\n');
        }
        Rejected { csv, tally }
    }
}

impl RejectTally {
    pub fn count(&self) -> u64 {
        self.0.values().map(|(count, _)| count).sum()
    }

    pub fn to_sheet(&self) -> Sheet {
        let rows = self.0.iter().map(|(reason, (count, first))| row![reason.code(), *count, first]);
        Sheet::new("rejects_by_reason", ["rejected_for", "reads", "the_first"], rows)
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.0.iter().map(|(reason, (count, _))| (reason.code(), *count)).collect()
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
        let header =
            Sheet::new("rejects", OWN_COLUMNS.into_iter().chain(layout.headers.iter().map(String::as_str)), []);
        file.write_all(&header.to_csv()).context(&failure)?;
        Ok(Self { file, failure, tally: RejectTally::default() })
    }

    pub fn append(&mut self, rejected: Rejected) -> Result<()> {
        for (reason, (count, first)) in rejected.tally.0 {
            self.tally.0.entry(reason).or_insert((0, first)).0 += count;
        }
        self.file.write_all(&rejected.csv).context(&self.failure)
    }
}
