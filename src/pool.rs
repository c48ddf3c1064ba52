//! Runs the pieces of one frame on several threads. The calling thread works too.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::error::Error;

/// Waking a sleeping thread takes about as long as a stage of a frame, so a thread polls this
/// long for the next stage before it sleeps.
const POLLING: Duration = Duration::from_micros(150);

type Task<'a> = &'a (dyn Fn() + Sync);

pub struct Pool {
    /// `None` only while dropping: closing the channel is what stops the workers.
    tasks: Option<Sender<Task<'static>>>,
    unclaimed: Receiver<Task<'static>>,
    outcomes: Receiver<Result<(), Error>>,
    workers: Vec<JoinHandle<()>>,
}

impl Pool {
    /// A pool of `threads` threads, the caller's included.
    pub fn new(threads: usize) -> Result<Self, Error> {
        let (tasks, unclaimed) = bounded::<Task>(threads);
        let (report, outcomes) = bounded(threads);
        let mut pool = Self { tasks: Some(tasks), unclaimed, outcomes, workers: Vec::new() };
        for index in 1..threads {
            let (tasks, report) = (pool.unclaimed.clone(), report.clone());
            let work = move || {
                while receive(&tasks).is_some_and(|task| report.send(run_caught(task)).is_ok()) {}
            };
            let worker = thread::Builder::new().name(format!("robusthull-{index}")).spawn(work);
            pool.workers.push(worker.map_err(|cause| {
                Error::Worker(format!("cannot start thread {index}: {cause}; lower `threads`"))
            })?);
        }
        Ok(pool)
    }

    pub fn threads(&self) -> usize {
        self.workers.len() + 1
    }

    /// Calls `work` on every item, in any order, and returns when all are done.
    pub fn for_each<T>(
        &mut self,
        items: impl ExactSizeIterator<Item = T> + DoubleEndedIterator + Send,
        work: impl Fn(T) + Sync,
    ) -> Result<(), Error> {
        self.for_each_with(&mut vec![(); self.threads()], items, |(), item| work(item))
    }

    /// As [`for_each`](Self::for_each), lending each thread one element of `scratch`.
    pub fn for_each_with<S: Send, T>(
        &mut self,
        scratch: &mut [S],
        items: impl ExactSizeIterator<Item = T> + DoubleEndedIterator + Send,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Result<(), Error> {
        let helpers = items.len().min(scratch.len()).min(self.threads()).saturating_sub(1);
        let (scratch, items) = (Mutex::new(scratch.iter_mut()), Mutex::new(items));
        let caller = thread::current().id();
        self.share(helpers, &|| {
            // Working from opposite ends, a thread gets much the same items in every stage and
            // frame, and finds their data in its own cache.
            let is_caller = thread::current().id() == caller;
            let Some(scratch) = take(&scratch, is_caller) else { return };
            while let Some(item) = take(&items, is_caller) {
                work(scratch, item);
            }
        })
    }

    /// Runs `task` here, and on up to `helpers` workers that are free before it ends.
    fn share(&mut self, helpers: usize, task: Task) -> Result<(), Error> {
        // SAFETY: only the lifetime changes. Each copy that is sent is either taken back or
        // reported as finished before this function returns, and nothing in between unwinds.
        // `&mut self` keeps another call's copies and reports out of the channels.
        let lent = unsafe { std::mem::transmute::<Task, Task<'static>>(task) };
        let send = |_: &usize| self.tasks.as_ref().is_some_and(|tasks| tasks.send(lent).is_ok());
        let sent = (0..helpers).filter(send).count();
        let mut outcome = run_caught(task);
        let claimed = sent - self.unclaimed.try_iter().count();
        for _ in 0..claimed {
            outcome = outcome.and(receive(&self.outcomes).unwrap_or(Ok(())));
        }
        outcome
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.tasks = None;
        for worker in self.workers.drain(..) {
            // Workers catch their panics, so there is nothing to pass on.
            let _ = worker.join();
        }
    }
}

fn take<I: DoubleEndedIterator>(shared: &Mutex<I>, from_front: bool) -> Option<I::Item> {
    let mut items = shared.lock().unwrap_or_else(PoisonError::into_inner);
    if from_front { items.next() } else { items.next_back() }
}

fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while channel.is_empty() && start.elapsed() < POLLING {
        thread::yield_now();
    }
    channel.recv().ok()
}

fn run_caught(task: Task) -> Result<(), Error> {
    catch_unwind(AssertUnwindSafe(task)).map_err(|panic| Error::Worker(describe(&*panic)))
}

fn describe(panic: &(dyn Any + Send)) -> String {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let message = owned.or(panic.downcast_ref::<&str>().copied());
    format!("it panicked: {}", message.unwrap_or("no message"))
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn every_item_is_done_once_for_any_pool_size() {
        for threads in [1, 2, 5] {
            let mut pool = Pool::new(threads).unwrap();
            for count in 0..50 {
                let mut items = vec![0; count];
                pool.for_each(items.iter_mut(), |item| *item += 1).unwrap();
                assert_eq!(items, vec![1; count]);
            }
        }
    }

    #[test]
    fn a_panic_on_a_worker_is_an_error_and_the_pool_lives_on() {
        let mut pool = Pool::new(2).unwrap();
        let (caller, both) = (thread::current().id(), Barrier::new(2));
        let outcome = pool.for_each(0..2, |_| {
            both.wait();
            assert!(thread::current().id() == caller, "broken on purpose");
        });
        assert_eq!(outcome, Err(Error::Worker("it panicked: broken on purpose".into())));
        assert_eq!(pool.for_each(0..2, |_| _ = both.wait()), Ok(()));
    }
}
