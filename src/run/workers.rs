//! Work on all cores, with results taken in the order of the input and only a few held at once.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::allocator::keep_freed_memory;
use super::stop::StopSignal;
use crate::error::{Context, Error, ErrorKind, Result, error};

/// As much as a main thread has on Linux, and eight times what it has on Windows. A formula is
/// worked out by recursion, on whichever thread meets it.
pub const STACK_BYTES: usize = 8 << 20;

/// Does `work` on a thread of its own, and waits for it.
pub(crate) fn on_stack_of<T: Send>(
    bytes: usize,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(bytes);
        let thread = thread
            .spawn_scoped(scope, work)
            .context("cannot start a thread")?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[derive(Clone)]
pub(crate) struct Workers {
    pool: Arc<rayon::ThreadPool>,
    stop: StopSignal,
}

impl Workers {
    /// One for each core, unless `threads` says otherwise.
    pub fn new(threads: Option<usize>) -> Result<Self> {
        const ONE_FOR_EACH_CORE: usize = 0;
        keep_freed_memory();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.unwrap_or(ONE_FOR_EACH_CORE))
            .stack_size(STACK_BYTES)
            .build()
            .context("cannot start threads");
        Ok(Self {
            pool: Arc::new(pool.map_err(|error| error.with_kind(ErrorKind::Io))?),
            stop: StopSignal::default(),
        })
    }

    pub fn stopped_by(self, stop: StopSignal) -> Self {
        Self { stop, ..self }
    }

    /// Does `work` on each task, and hands the results to `take` in the order of the tasks.
    ///
    /// The error returned is that of the earliest task that fails, whatever the number of threads.
    pub fn in_order<Task, Done: Send>(
        &self,
        tasks: impl Iterator<Item = Result<Task>> + Send,
        work: impl Fn(Task) -> Result<Done> + Sync,
        take: impl FnMut(Done) -> Result<()> + Send,
    ) -> Result<()> {
        self.in_order_with(tasks, || (), |(), task| work(task), take)
    }

    /// As [`Self::in_order`], where each worker keeps a state of its own, such as a cache.
    pub fn in_order_with<Task, State, Done: Send>(
        &self,
        tasks: impl Iterator<Item = Result<Task>> + Send,
        new_state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Task) -> Result<Done> + Sync,
        take: impl FnMut(Done) -> Result<()> + Send,
    ) -> Result<()> {
        let tasks = Mutex::new(Tasks {
            rest: Some(tasks),
            claimed: 0,
        });
        // With one to spare, a worker seldom waits for a slower one.
        let results = Results::new(self.pool.current_num_threads() + 1, take);
        self.pool.broadcast(|_| {
            let _guard = StopOnPanic(&results);
            let mut state = new_state();
            loop {
                let Some(claimed) = lock(&tasks).claim() else {
                    return;
                };
                let task = self.stop.check().and(claimed.task);
                let result = task.and_then(|task| work(&mut state, task));
                if results.hand_in(claimed.number, result) == Flow::Stop {
                    return;
                }
            }
        });
        lock(&results.queue).failure.take().map_or(Ok(()), Err)
    }
}

/// A panic is reported once all the workers have ended, so a poisoned lock need not be.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Tasks<I> {
    /// `None` once the tasks have ended, or failed: a file cannot be read past a fault.
    rest: Option<I>,
    claimed: usize,
}

struct Claimed<Task> {
    number: usize,
    task: Result<Task>,
}

impl<Task, I: Iterator<Item = Result<Task>>> Tasks<I> {
    fn claim(&mut self) -> Option<Claimed<Task>> {
        let task = self.rest.as_mut()?.next();
        if !matches!(task, Some(Ok(_))) {
            self.rest = None;
        }
        let number = self.claimed;
        self.claimed += 1;
        Some(Claimed {
            number,
            task: task?,
        })
    }
}

#[derive(PartialEq)]
enum Flow {
    Continue,
    Stop,
}

/// Results that wait for earlier ones.
struct Results<Done, Take> {
    queue: Mutex<Queue<Done, Take>>,
    has_moved: Condvar,
    /// How far past the next result a worker may get, which is what keeps memory flat.
    most_ahead: usize,
}

struct Queue<Done, Take> {
    /// The number of the result that is to be taken next.
    next: usize,
    waiting: BTreeMap<usize, Result<Done>>,
    /// `None` while a worker is taking results, which it does without the lock.
    take: Option<Take>,
    failure: Option<Error>,
}

impl<Done, Take: FnMut(Done) -> Result<()>> Results<Done, Take> {
    fn new(most_ahead: usize, take: Take) -> Self {
        let queue = Queue {
            next: 0,
            waiting: BTreeMap::new(),
            take: Some(take),
            failure: None,
        };
        Self {
            queue: Mutex::new(queue),
            has_moved: Condvar::new(),
            most_ahead,
        }
    }

    /// Whichever worker fills the gap also takes all the results that were waiting for it. The
    /// others leave theirs meanwhile, and go on.
    fn hand_in(&self, number: usize, result: Result<Done>) -> Flow {
        let waited = self.has_moved.wait_while(lock(&self.queue), |queue| {
            // Where the taking is what holds the others up, more results would only take memory.
            let most_ahead = self.most_ahead - usize::from(queue.take.is_none());
            queue.failure.is_none() && number >= queue.next + most_ahead
        });
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.waiting.insert(number, result);
        if let Some(mut take) = queue.take.take() {
            while let Some(result) = queue.next_result() {
                drop(queue);
                let failure = result.and_then(&mut take).err();
                queue = lock(&self.queue);
                queue.failure = queue.failure.take().or(failure);
                queue.next += 1;
                self.has_moved.notify_all();
            }
            queue.take = Some(take);
        }
        if queue.failure.is_some() {
            Flow::Stop
        } else {
            Flow::Continue
        }
    }
}

impl<Done, Take> Queue<Done, Take> {
    fn next_result(&mut self) -> Option<Result<Done>> {
        if self.failure.is_some() {
            return None;
        }
        self.waiting.remove(&self.next)
    }
}

/// Wakes the other workers if its own panics, so that they do not wait for its result for ever.
struct StopOnPanic<'a, Done, Take>(&'a Results<Done, Take>);

impl<Done, Take> Drop for StopOnPanic<'_, Done, Take> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.queue).failure = Some(error!(Internal, "a worker panicked"));
            self.0.has_moved.notify_all();
        }
    }
}
