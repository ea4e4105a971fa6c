//! Work on all cores, with results taken in the order of the input and only a few held at once.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::{Context, Error, Result};
use crate::reads::{Decoder, ReadSource, Reads};
use crate::tables::Batch;

pub(crate) struct Workers {
    pool: rayon::ThreadPool,
}

/// One batch of one file of reads, as given and as typed.
pub(crate) struct Slice<'a> {
    /// Counts the batches of all files; the same in every pass over them.
    pub number: usize,
    pub file: usize,
    pub decoder: &'a Decoder,
    pub batch: Batch,
    pub reads: Reads,
}

/// Results that wait for earlier ones.
struct Queue<T, F> {
    next: usize,
    ready: BTreeMap<usize, Result<T>>,
    take: F,
    failure: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Wakes the other workers if its own panics, so that the panic is reported and not waited on for ever.
struct StopOnPanic<'a, T, F>(&'a Mutex<Queue<T, F>>, &'a Condvar);

impl<T, F> Drop for StopOnPanic<'_, T, F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).failure = Some(crate::error::error!(Internal, "a worker panicked"));
            self.1.notify_all();
        }
    }
}

impl Workers {
    /// One for each core, unless `threads` says otherwise.
    pub fn new(threads: Option<usize>) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(0))
            .stack_size(8 << 20)
            .build();
        Ok(Self {
            pool: pool.context("cannot start threads")?,
        })
    }

    /// Does `work` on each job, each worker with a `state` of its own, and hands the results to `take` in order.
    ///
    /// The error returned is that of the earliest job that fails, whatever the number of threads.
    pub fn in_order<J, S, T: Send>(
        &self,
        jobs: impl Iterator<Item = Result<J>> + Send,
        state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, J) -> Result<T> + Sync,
        take: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let jobs = Mutex::new((jobs.fuse().enumerate(), false));
        let next_job = || {
            let (jobs, has_failed) = &mut *lock(&jobs);
            if *has_failed {
                None
            } else {
                jobs.next().inspect(|(_, job)| *has_failed = job.is_err())
            }
        };
        let (queue, turn) = (
            Mutex::new(Queue {
                next: 0,
                ready: BTreeMap::new(),
                take,
                failure: None,
            }),
            Condvar::new(),
        );
        let most_ahead = self.pool.current_num_threads() + 1;
        self.pool.broadcast(|_| {
            let (mut state, _stop) = (state(), StopOnPanic(&queue, &turn));
            while let Some((number, job)) = next_job() {
                let result = job.and_then(|job| work(&mut state, job));
                let is_too_far_ahead = |queue: &mut Queue<_, _>| {
                    queue.failure.is_none() && number >= queue.next + most_ahead
                };
                let queue = &mut *turn
                    .wait_while(lock(&queue), is_too_far_ahead)
                    .unwrap_or_else(PoisonError::into_inner);
                queue.ready.insert(number, result);
                while let Some(result) = queue
                    .ready
                    .remove(&queue.next)
                    .filter(|_| queue.failure.is_none())
                {
                    queue.failure = result.and_then(&mut queue.take).err();
                    queue.next += 1;
                }
                turn.notify_all();
                if queue.failure.is_some() {
                    return;
                }
            }
        });
        lock(&queue).failure.take().map_or(Ok(()), Err)
    }

    /// [`Self::in_order`] over the batches of reads, with a progress bar where standard error is a terminal.
    pub fn each_slice<'a, S, T: Send>(
        &self,
        source: &'a ReadSource,
        state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, Slice<'a>) -> Result<T> + Sync,
        take: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left")
            .expect("the template is valid");
        let bytes = source
            .decoders
            .iter()
            .map(|decoder| decoder.table().bytes)
            .sum();
        let progress = ProgressBar::new(bytes)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        let chunks = source
            .decoders
            .iter()
            .enumerate()
            .flat_map(|(file, decoder)| decoder.table().chunks().map(move |chunk| (file, chunk)));
        let jobs = chunks
            .enumerate()
            .map(|(number, (file, chunk))| Ok((number, file, chunk?)));
        let decode_and_work =
            |state: &mut S, (number, file, chunk): (usize, usize, crate::tables::Chunk)| {
                progress.inc(chunk.weight);
                let (decoder, batch) = (&source.decoders[file], chunk.decode()?);
                work(
                    state,
                    Slice {
                        number,
                        file,
                        decoder,
                        reads: decoder.decode(&batch)?,
                        batch,
                    },
                )
            };
        self.in_order(jobs, state, decode_and_work, take)
    }
}
