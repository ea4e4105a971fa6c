//! The rejects of rows that were gathered, which no longer have their cells.
//!
//! Only the place and the reason of each is kept. At the end of the run the files are read once
//! more for the cells, which also puts `rejects.csv` in the order of the input.

use std::collections::BTreeMap;

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::given_cells::GivenRows;
use super::reject_csv::RejectLayout;
use super::rejects::RejectedRows;
use super::tasks::each_chunk;
use super::waiting_csv::WaitingCsv;
use super::workers::Workers;
use crate::assembly::{FileRow, Spill, Stored};
use crate::error::{Context, Result, Wording, bail};
use crate::reads::ReadSource;
use crate::rejection::{Reason, RejectedRow, Rejection};
use crate::tables::{Batch, CHUNK_ROWS};

/// Rejects are few, unless something is wrong with all the rows.
const MEMORY_BUDGET: usize = 16 << 20;

/// Rows of one file that are near one another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Neighbourhood {
    file: u32,
    number: u64,
}

impl Neighbourhood {
    fn of(row: FileRow) -> Self {
        Self {
            file: row.file,
            number: row.row / CHUNK_ROWS as u64,
        }
    }
}

/// The rows of one neighbourhood that are rejected in the same words.
#[derive(Serialize, Deserialize)]
struct RejectedAlike {
    rows: Vec<u64>,
    reason: Reason,
    words: String,
}

/// The rejects of one batch.
#[derive(Default)]
pub(super) struct PackedRejects {
    count: u64,
    rows: BTreeMap<Neighbourhood, RowsByRejection>,
}

type RowsByRejection = IndexMap<Rejection, Vec<u64>, RandomState>;

impl PackedRejects {
    pub fn add(&mut self, rejected: &RejectedRows) {
        self.count += rejected.rows.len() as u64;
        for &row in &rejected.rows {
            let near = self.rows.entry(Neighbourhood::of(row)).or_default();
            let alike = near.entry(rejected.rejection.clone()).or_default();
            alike.push(row.row);
        }
    }
}

fn to_bytes(rows: RowsByRejection, wording: Wording) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (rejection, rows) in rows {
        let alike = RejectedAlike {
            rows,
            reason: rejection.reason(),
            words: rejection.message().worded(wording),
        };
        postcard::to_io(&alike, &mut bytes).expect("a vector takes any row");
    }
    bytes
}

pub(super) struct LateRejects {
    source: ReadSource,
    workers: Workers,
    count: u64,
    spill: Spill,
    stored: BTreeMap<Neighbourhood, Vec<Stored>>,
}

/// The rows of `rejects.csv` for one chunk of a file.
struct FoundRejects {
    count: u64,
    csv: WaitingCsv,
}

impl LateRejects {
    pub fn new(source: &ReadSource, workers: &Workers) -> Self {
        Self {
            source: source.clone(),
            workers: workers.clone(),
            count: 0,
            spill: Spill::new(MEMORY_BUDGET),
            stored: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, packed: PackedRejects, wording: Wording) -> Result<()> {
        self.count += packed.count;
        for (neighbourhood, rows) in packed.rows {
            let stored = self.spill.put(to_bytes(rows, wording))?;
            self.stored.entry(neighbourhood).or_default().push(stored);
        }
        Ok(())
    }

    /// Hands their rows of `rejects.csv` to `write`, in order.
    pub fn write(
        &self,
        layout: &RejectLayout,
        mut write: impl FnMut(WaitingCsv) -> Result<()> + Send,
    ) -> Result<()> {
        let has_rejects = |file: usize| self.stored.keys().any(|it| it.file as usize == file);
        let mut count = 0;
        self.workers.in_order(
            each_chunk(&self.source, has_rejects),
            |task| self.find(layout, task.file, task.chunk.decode()?),
            |found| {
                count += found.count;
                write(found.csv)
            },
        )?;
        if count != self.count {
            bail!("the reads changed while they were being billed; run this again");
        }
        Ok(())
    }

    fn find(&self, layout: &RejectLayout, file: usize, mut batch: Batch) -> Result<FoundRejects> {
        let rejected = self.rejected_in(file, &batch)?;
        let decoder = &self.source.decoders[file];
        let ids = decoder.ids(&mut batch)?;
        let given = GivenRows {
            file,
            decoder,
            cells: &batch,
            ids: &ids,
        };
        Ok(FoundRejects {
            count: rejected.len() as u64,
            csv: layout.encode(given, &rejected, Wording::default())?,
        })
    }

    fn rejected_in(&self, file: usize, batch: &Batch) -> Result<Vec<RejectedRow>> {
        let mut rejected = Vec::new();
        let (Some(&first), Some(&last)) = (batch.rows.first(), batch.rows.last()) else {
            return Ok(rejected);
        };
        let [first, last] = [first, last].map(|row| {
            Neighbourhood::of(FileRow {
                file: file as u32,
                row,
            })
        });
        for stored in self
            .stored
            .range(first..=last)
            .flat_map(|(_, stored)| stored)
        {
            let bytes = self.spill.get(stored, 0..stored.len())?;
            let mut rest = &bytes[..];
            while !rest.is_empty() {
                let (alike, after) =
                    postcard::take_from_bytes(rest).context("a temporary file is damaged")?;
                rest = after;
                let RejectedAlike {
                    rows,
                    reason,
                    words,
                } = alike;
                let rejection = reason.because(words);
                for row in rows
                    .iter()
                    .filter_map(|row| batch.rows.binary_search(row).ok())
                {
                    rejected.push(RejectedRow {
                        row,
                        rejection: rejection.clone(),
                    });
                }
            }
        }
        rejected.sort_by_key(|it| it.row);
        Ok(rejected)
    }
}
