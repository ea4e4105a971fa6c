//! Gathers the rejects of a run: workers encode those of their batches, and one writer takes them.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::job::Job;
use super::job_batch::{JobBatch, place_of};
use super::late_rejects::{LateRejects, PackedRejects};
use super::reject_csv::RejectLayout;
use super::rejects::{RejectedRead, RejectedRows, Rejects};
use super::waiting_csv::WaitingCsv;
use crate::assembly::FileRow;
use crate::error::{Context, Result, Wording};
use crate::reads::ReadSource;
use crate::rejection::{RejectedRow, Rejection};

/// The workers' half of a [`RejectWriter`].
#[derive(Clone)]
pub(crate) struct RejectEncoder {
    keeping: Keeping,
    wording: Wording,
}

/// What is kept of each rejected read, besides its count.
#[derive(Clone)]
enum Keeping {
    CsvRow(Arc<RejectLayout>),
    Record,
    Nothing,
}

/// The rejects of one batch.
#[derive(Default)]
pub(crate) struct EncodedRejects {
    rejects: Rejects,
    csv: Option<WaitingCsv>,
    /// In place of `csv`, where the batch no longer has its cells.
    late: PackedRejects,
}

impl RejectEncoder {
    pub fn encode(&self, batch: &JobBatch, rejected: &[RejectedRow]) -> Result<EncodedRejects> {
        let mut encoded = EncodedRejects::default();
        if rejected.is_empty() {
            return Ok(encoded);
        }
        if let (Keeping::CsvRow(layout), Some(given)) = (&self.keeping, batch.given()) {
            for RejectedRow { row, rejection } in rejected {
                let rows = [batch.trace.row(*row)];
                self.count(batch.source, &rows, rejection, &mut encoded.rejects);
            }
            encoded.csv = Some(layout.encode(given, rejected, self.wording)?);
            return Ok(encoded);
        }
        for RejectedRow { row, rejection } in rejected {
            let one = RejectedRows {
                rows: batch.trace.rows(*row).collect(),
                account: batch.billables.ids.account(*row),
                rejection,
            };
            self.add(batch.source, &one, &mut encoded);
        }
        Ok(encoded)
    }

    /// For rows whose cells are not at hand.
    pub fn add(&self, source: &ReadSource, rejected: &RejectedRows, to: &mut EncodedRejects) {
        self.count(source, &rejected.rows, rejected.rejection, &mut to.rejects);
        match &self.keeping {
            Keeping::CsvRow(_) => to.late.add(rejected),
            Keeping::Record => {
                let reads = rejected.rows.iter().map(|&row| RejectedRead {
                    place: place_of(source, row),
                    account_id: rejected.account.to_owned(),
                    rejection: rejected.rejection.clone(),
                });
                to.rejects.reads.extend(reads);
            }
            Keeping::Nothing => {}
        }
    }

    fn count(
        &self,
        source: &ReadSource,
        rows: &[FileRow],
        rejection: &Rejection,
        rejects: &mut Rejects,
    ) {
        rejects.count_rows(rejection.reason(), rows.len() as u64, || {
            let words = rejection.message().worded(self.wording);
            if rejection.reason().names_its_row() {
                return words;
            }
            format!("{}: {words}", place_of(source, rows[rows.len() - 1]))
        });
    }
}

pub(crate) struct RejectWriter {
    encoder: RejectEncoder,
    file: Option<RejectFile>,
    /// Those that are still to be written to `file`.
    late: Option<LateRejects>,
    /// Where rejects are kept in memory and come by account: the names of the files, in order.
    files: Vec<String>,
    rejects: Rejects,
}

struct RejectFile {
    file: File,
    /// The words that go in front of any failure to write.
    failure: String,
}

impl RejectFile {
    fn append(&mut self, csv: WaitingCsv) -> Result<()> {
        csv.write_to(&mut self.file).context(&self.failure)
    }
}

impl RejectWriter {
    /// Writes `rejects.csv` into `folder`. With no folder, it keeps the rejects in memory.
    pub fn new(job: &Job, folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else {
            let tables = job.source.tables().filter(|_| job.assembly.is_some());
            return Ok(Self {
                files: tables.map(|table| table.name.clone()).collect(),
                ..Self::without_file(Keeping::Record, job.wording)
            });
        };
        let path = folder.join("rejects.csv");
        let failure = format!("cannot write {}", path.display());
        let layout = RejectLayout::new(&job.source);
        let mut file = File::create(path).context(&failure)?;
        file.write_all(&layout.header()).context(&failure)?;
        Ok(Self {
            file: Some(RejectFile { file, failure }),
            late: Some(LateRejects::new(&job.source, &job.workers)),
            ..Self::without_file(Keeping::CsvRow(Arc::new(layout)), job.wording)
        })
    }

    /// For a pass whose rejects another pass reports.
    pub fn counting_only() -> Self {
        Self::without_file(Keeping::Nothing, Wording::default())
    }

    fn without_file(keeping: Keeping, wording: Wording) -> Self {
        Self {
            encoder: RejectEncoder { keeping, wording },
            file: None,
            late: None,
            files: Vec::new(),
            rejects: Rejects::default(),
        }
    }

    pub fn encoder(&self) -> RejectEncoder {
        self.encoder.clone()
    }

    pub fn append(&mut self, encoded: EncodedRejects) -> Result<()> {
        self.rejects.add(encoded.rejects);
        if let Some(late) = &mut self.late {
            late.add(encoded.late, self.encoder.wording)?;
        }
        match (encoded.csv, &mut self.file) {
            (Some(csv), Some(file)) => file.append(csv),
            _ => Ok(()),
        }
    }

    /// How many there have been so far.
    pub fn count(&self) -> u64 {
        self.rejects.count()
    }

    pub fn finish(mut self) -> Result<Rejects> {
        if let (Some(late), Some(file), Keeping::CsvRow(layout)) =
            (&self.late, &mut self.file, &self.encoder.keeping)
        {
            late.write(layout, |csv| file.append(csv))?;
        }
        if !self.files.is_empty() {
            self.rejects
                .reads
                .sort_by_cached_key(|RejectedRead { place, .. }| {
                    let mut files = self.files.iter();
                    (
                        files.position(|file| place.file() == Some(file)),
                        place.row(),
                    )
                });
        }
        Ok(self.rejects)
    }
}
