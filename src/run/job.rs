//! Reads, the rates to price them at, and a pass over them on all cores.

use std::fmt;
use std::sync::Arc;

use super::workers::Workers;
use crate::assembly::{Assembled, Billables, Trace, assemble};
use crate::error::{Place, Result, Wording};
use crate::rating::Rates;
use crate::reads::{Decoder, ReadSource};
use crate::tables::Chunk;

/// How far a pass over the reads has come. A command may make several passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The part of `total` that is done.
    pub done: u64,
    /// The size of the reads: the bytes of files, or the rows of Arrow batches.
    pub total: u64,
}

#[derive(Clone)]
pub(crate) struct ProgressCallback(pub Arc<dyn Fn(Progress) + Send + Sync>);

impl fmt::Debug for ProgressCallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ProgressCallback")
    }
}

pub(crate) struct Job {
    pub rates: Rates,
    pub source: ReadSource,
    pub workers: Workers,
    pub on_progress: Option<ProgressCallback>,
    /// How the reasons in `rejects.csv` spell the settings that they point to.
    pub wording: Wording,
}

/// One batch of a job, assembled.
pub(crate) struct JobBatch<'a> {
    /// Counts the batches of all files, and is the same in every pass.
    pub number: usize,
    /// Its file's position among the job's.
    pub file: usize,
    pub decoder: &'a Decoder,
    pub billables: Billables,
    pub trace: Trace,
}

impl JobBatch<'_> {
    /// The file and row that a billable came from.
    pub fn place(&self, billable: usize) -> Place {
        Place::in_file(&self.decoder.table().name).at_row(self.trace.row_number(billable))
    }

    /// Which billables are marked as estimated.
    pub fn estimated(&self) -> Result<Vec<bool>> {
        self.decoder.estimated(&self.trace.given)
    }
}

/// A chunk that a worker has claimed, and not yet decoded.
struct Task {
    number: usize,
    file: usize,
    chunk: Chunk,
}

struct Weighed<Done> {
    done: Done,
    weight: u64,
}

impl Job {
    pub fn new(rates: Rates, source: ReadSource, workers: Workers) -> Self {
        Self {
            rates,
            source,
            workers,
            on_progress: None,
            wording: Wording::default(),
        }
    }

    /// Does `work` on every batch, and hands the results to `take` in the order of the input.
    ///
    /// Each worker has a state of its own, which is usually a `Pricer`.
    pub fn each_batch<'a, State, Done: Send>(
        &'a self,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, JobBatch<'a>) -> Result<Done> + Sync,
        mut take: impl FnMut(Done) -> Result<()> + Send,
    ) -> Result<()> {
        let total = self.source.tables().map(|table| table.weight()).sum();
        let mut done = 0;
        self.report(Progress { done, total });
        self.workers.in_order_with(
            self.tasks(),
            new_state,
            |state, task| {
                let weight = task.chunk.weight;
                Ok(Weighed {
                    done: work(state, self.assemble(task)?)?,
                    weight,
                })
            },
            |weighed| {
                take(weighed.done)?;
                done = total.min(done + weighed.weight);
                self.report(Progress { done, total });
                Ok(())
            },
        )?;
        // The chunks' weights leave out such things as a file's header.
        if done < total {
            self.report(Progress { done: total, total });
        }
        Ok(())
    }

    fn tasks(&self) -> impl Iterator<Item = Result<Task>> + Send {
        let tables = self.source.tables().enumerate();
        let chunks =
            tables.flat_map(|(file, table)| table.chunks().map(move |chunk| (file, chunk)));
        chunks.enumerate().map(|(number, (file, chunk))| {
            Ok(Task {
                number,
                file,
                chunk: chunk?,
            })
        })
    }

    fn assemble(&self, task: Task) -> Result<JobBatch<'_>> {
        let decoder = &self.source.decoders[task.file];
        let rows = decoder.decode(task.chunk.decode()?)?;
        let Assembled { billables, trace } = assemble(rows);
        Ok(JobBatch {
            number: task.number,
            file: task.file,
            decoder,
            billables,
            trace,
        })
    }

    fn report(&self, progress: Progress) {
        if let Some(callback) = &self.on_progress {
            callback.0(progress);
        }
    }
}
