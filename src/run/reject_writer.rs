//! Gathers the rejects of a run: workers encode those of their batches, and one writer takes them.

use std::fs::File;
use std::io::{self, BufReader, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use tempfile::SpooledTempFile;

use super::job::{Job, JobBatch};
use super::reject_csv::RejectLayout;
use super::rejects::{RejectedRead, Rejects};
use crate::error::{Context, Result, Wording};
use crate::rejection::RejectedRow;

const COPY_BUFFER_BYTES: usize = 1 << 16;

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
    csv: Option<SpooledTempFile>,
}

impl RejectEncoder {
    pub fn encode(&self, batch: &JobBatch, rejected: &[RejectedRow]) -> Result<EncodedRejects> {
        let mut encoded = EncodedRejects::default();
        if rejected.is_empty() {
            return Ok(encoded);
        }
        for one in rejected {
            encoded
                .rejects
                .count_one(one.rejection.reason(), || self.in_words(batch, one));
        }
        match &self.keeping {
            Keeping::CsvRow(layout) => {
                encoded.csv = Some(layout.encode(batch, rejected, self.wording)?);
            }
            Keeping::Record => {
                encoded.rejects.reads = rejected.iter().map(|one| record(batch, one)).collect();
            }
            Keeping::Nothing => {}
        }
        Ok(encoded)
    }

    fn in_words(&self, batch: &JobBatch, rejected: &RejectedRow) -> String {
        let words = rejected.rejection.message().worded(self.wording);
        if rejected.rejection.reason().names_its_row() {
            return words;
        }
        format!("{}: {words}", batch.place(rejected.row))
    }
}

fn record(batch: &JobBatch, rejected: &RejectedRow) -> RejectedRead {
    RejectedRead {
        place: batch.place(rejected.row),
        account_id: batch.billables.ids.account(rejected.row).to_owned(),
        rejection: rejected.rejection.clone(),
    }
}

pub(crate) struct RejectWriter {
    encoder: RejectEncoder,
    file: Option<RejectFile>,
    rejects: Rejects,
}

struct RejectFile {
    file: File,
    /// The words that go in front of any failure to write.
    failure: String,
}

impl RejectWriter {
    /// Writes `rejects.csv` into `folder`. With no folder, it keeps the rejects in memory.
    pub fn new(job: &Job, folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else {
            return Ok(Self::without_file(Keeping::Record, job.wording));
        };
        let path = folder.join("rejects.csv");
        let failure = format!("cannot write {}", path.display());
        let layout = RejectLayout::new(&job.source);
        let mut file = File::create(path).context(&failure)?;
        file.write_all(&layout.header()).context(&failure)?;
        Ok(Self {
            file: Some(RejectFile { file, failure }),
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
            rejects: Rejects::default(),
        }
    }

    pub fn encoder(&self) -> RejectEncoder {
        self.encoder.clone()
    }

    pub fn append(&mut self, encoded: EncodedRejects) -> Result<()> {
        self.rejects.add(encoded.rejects);
        if let (Some(mut csv), Some(RejectFile { file, failure })) = (encoded.csv, &mut self.file) {
            csv.rewind().context(&*failure)?;
            let mut rows = BufReader::with_capacity(COPY_BUFFER_BYTES, csv);
            io::copy(&mut rows, file).context(&*failure)?;
        }
        Ok(())
    }

    /// How many there have been so far.
    pub fn count(&self) -> u64 {
        self.rejects.count()
    }

    pub fn finish(self) -> Rejects {
        self.rejects
    }
}
