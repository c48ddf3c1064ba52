//! Threads that help whichever pool makes them an offer.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::error::Error;

/// Waking a sleeping thread takes about as long as a stage of a frame, so a thread polls this
/// long for the next stage before it sleeps.
const POLLING: Duration = Duration::from_micros(150);
/// A stream counts as running for this long after a frame.
const RUNNING: Duration = Duration::from_secs(1);

pub type Task<'a> = &'a (dyn Fn() + Sync);

/// One pool's work for the workers.
pub struct Offer {
    /// The task while it is open, and how many more workers may join in.
    pub open: Mutex<Option<(Task<'static>, usize)>>,
    /// Each worker that joined in reports once.
    pub report: Sender<Result<(), Error>>,
    pub last_frame: Mutex<Option<Instant>>,
}

pub struct Workers {
    /// `None` only while dropping: closing the channel is what stops the threads.
    offers: Option<Sender<Arc<Offer>>>,
    threads: Vec<JoinHandle<()>>,
    /// The offers of all pools that use them.
    customers: Mutex<Vec<Weak<Offer>>>,
    /// A forked process inherits this struct, but not its threads.
    process: u32,
}

impl Workers {
    pub fn new(count: usize) -> Result<Arc<Self>, Error> {
        let (offers, queue) = bounded::<Arc<Offer>>(count);
        let (customers, process) = (Mutex::default(), std::process::id());
        let mut workers = Self { offers: Some(offers), threads: Vec::new(), customers, process };
        for index in 1..=count {
            let queue = queue.clone();
            let work =
                move || std::iter::from_fn(|| receive(&queue)).for_each(|offer| offer.take_up());
            let thread = thread::Builder::new().name(format!("robusthull-{index}")).spawn(work);
            workers.threads.push(thread.map_err(|cause| {
                Error::Worker(format!("cannot start thread {index}: {cause}; lower `threads`"))
            })?);
        }
        Ok(Arc::new(workers))
    }

    /// The process's own, one for each core but the caller's. They end with their last user.
    pub fn shared() -> Result<Arc<Self>, Error> {
        static SHARED: Mutex<Weak<Workers>> = Mutex::new(Weak::new());
        let mut shared = lock(&SHARED);
        match shared.upgrade().filter(|workers| workers.process == std::process::id()) {
            Some(workers) => Ok(workers),
            None => Self::new(thread::available_parallelism().map_or(1, usize::from) - 1)
                .inspect(|workers| *shared = Arc::downgrade(workers)),
        }
    }

    pub fn count(&self) -> usize {
        self.threads.len()
    }

    pub fn register(&self, offer: &Arc<Offer>) {
        let mut customers = lock(&self.customers);
        customers.retain(|customer| customer.strong_count() > 0);
        customers.push(Arc::downgrade(offer));
    }

    /// How many of them one stream may keep busy. Each running stream has a thread of its own,
    /// and helping it costs more in all, so only the cores that are left over help.
    pub fn fair_share(&self, now: Instant) -> usize {
        let customers = lock(&self.customers);
        let last_frames =
            customers.iter().filter_map(|customer| *lock(&customer.upgrade()?.last_frame));
        let running = last_frames.filter(|&last| now - last < RUNNING).count();
        ((self.count() + 1) / running.max(1)).saturating_sub(1)
    }

    /// Asks for a worker. If the queue is full, all of them are about to be busy anyway.
    pub fn call(&self, offer: &Arc<Offer>) {
        if let Some(offers) = &self.offers {
            let _ = offers.try_send(offer.clone());
        }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            return std::mem::forget((self.offers.take(), std::mem::take(&mut self.threads)));
        }
        self.offers = None;
        for thread in self.threads.drain(..) {
            // Workers catch their panics, so there is nothing to pass on.
            let _ = thread.join();
        }
    }
}

impl Offer {
    fn take_up(&self) {
        let task = match &mut *lock(&self.open) {
            Some((task, seats @ 1..)) => {
                *seats -= 1;
                *task
            }
            _ => return,
        };
        // The pool is waiting for this, so the channel is open.
        let _ = self.report.send(run_caught(task));
    }
}

pub fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while channel.is_empty() && start.elapsed() < POLLING {
        thread::yield_now();
    }
    channel.recv().ok()
}

pub fn run_caught(task: Task) -> Result<(), Error> {
    catch_unwind(AssertUnwindSafe(task)).map_err(|panic| Error::Worker(describe(&*panic)))
}

fn describe(panic: &(dyn Any + Send)) -> String {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let message = owned.or(panic.downcast_ref::<&str>().copied());
    format!("it panicked: {}", message.unwrap_or("no message"))
}

/// A panic has already become an error, and must not keep anything from shutting down.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
