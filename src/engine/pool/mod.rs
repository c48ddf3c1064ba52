//! Runs the pieces of one frame on several threads. The calling thread works too.

mod workers;

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use crossbeam_channel::{Receiver, bounded};

pub use self::workers::lock;
use self::workers::{Offer, Task, Workers, receive, run_caught};
use crate::error::Error;

pub struct Pool {
    workers: Arc<Workers>,
    offer: Arc<Offer>,
    outcomes: Receiver<Result<(), Error>>,
    /// How many workers it may call on in this frame.
    share: usize,
}

impl Pool {
    /// A pool of its own `threads` threads, the caller's included.
    pub fn new(threads: usize) -> Result<Self, Error> {
        Workers::new(threads - 1).map(Self::of)
    }

    /// A pool of the workers that all such pools in this process share.
    pub fn shared() -> Result<Self, Error> {
        Workers::shared().map(Self::of)
    }

    fn of(workers: Arc<Workers>) -> Self {
        let (report, outcomes) = bounded(workers.count());
        let offer =
            Arc::new(Offer { open: Mutex::new(None), report, last_frame: Mutex::new(None) });
        workers.register(&offer);
        Self { share: workers.count(), workers, offer, outcomes }
    }

    pub fn threads(&self) -> usize {
        self.workers.count() + 1
    }

    /// Divides the workers afresh among the streams that are running.
    pub fn begin_frame(&mut self) {
        let now = Instant::now();
        *lock(&self.offer.last_frame) = Some(now);
        self.share = self.workers.fair_share(now);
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
        let helpers = items.len().min(scratch.len()).min(self.share + 1).saturating_sub(1);
        let (scratch, items) = (Mutex::new(scratch.iter_mut()), Mutex::new(items));
        let caller = thread::current().id();
        self.run_with(helpers, &|| {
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
    fn run_with(&mut self, helpers: usize, task: Task) -> Result<(), Error> {
        if helpers == 0 {
            return run_caught(task);
        }
        // SAFETY: only the lifetime changes. A worker copies the task only while the offer is open,
        // each one that did has reported before this function returns, and nothing in between
        // unwinds. `&mut self` keeps another call's reports out of the channel.
        let lent = unsafe { std::mem::transmute::<Task, Task<'static>>(task) };
        *lock(&self.offer.open) = Some((lent, helpers));
        (0..helpers).for_each(|_| self.workers.call(&self.offer));
        let mut outcome = run_caught(task);
        let unclaimed = lock(&self.offer.open).take().map_or(0, |(_, seats)| seats);
        for _ in unclaimed..helpers {
            outcome = outcome.and(receive(&self.outcomes).unwrap_or(Ok(())));
        }
        outcome
    }
}

fn take<I: DoubleEndedIterator>(shared: &Mutex<I>, from_front: bool) -> Option<I::Item> {
    let mut items = lock(shared);
    if from_front { items.next() } else { items.next_back() }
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

    #[test]
    fn running_streams_divide_the_cores_among_them() {
        let workers = Workers::new(7).unwrap();
        let mut pools: Vec<_> = (0..9).map(|_| Pool::of(workers.clone())).collect();
        // A time in the future keeps a stream running however slow this test is.
        let later = Instant::now() + std::time::Duration::from_secs(3600);
        let start = |pool: &mut Pool| {
            pool.begin_frame();
            *lock(&pool.offer.last_frame) = Some(later);
            pool.share
        };
        assert_eq!(pools.iter_mut().map(start).collect::<Vec<_>>(), [7, 3, 1, 1, 0, 0, 0, 0, 0]);
        pools.truncate(2);
        assert_eq!(start(&mut pools[0]), 3);
        assert!(Arc::ptr_eq(&Pool::shared().unwrap().workers, &Pool::shared().unwrap().workers));
    }

    #[test]
    fn pools_that_share_workers_each_get_all_their_items_done() {
        let workers = Workers::new(3).unwrap();
        let work = || {
            let (mut pool, mut items) = (Pool::of(workers.clone()), [0; 20]);
            (0..300).for_each(|_| pool.for_each(items.iter_mut(), |item| *item += 1).unwrap());
            assert_eq!(items, [300; 20]);
        };
        thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(work)));
    }
}
