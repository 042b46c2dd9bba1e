//! A thread that does a monitor's background work, and keeps its events for a reader.
//!
//! The control loop never wakes the worker, since that would be a system call. The worker looks
//! for samples at a fixed interval instead.

mod halves;
mod lock;
mod outbox;

/// The primitives that the lock is built from.
mod sync {
    pub use std::sync::atomic::AtomicUsize;
    pub use std::sync::{Condvar, Mutex, MutexGuard};
    pub use std::thread_local;
}

pub use halves::{BackgroundTask, ControlLoop, split};
pub use lock::Gate;
pub use outbox::{Label, PatientReader};

use lock::TicketLock;
use oscivent_core::Seconds;
use outbox::Outbox;
use std::ops::{Deref, DerefMut, RangeInclusive};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::Poll;
use std::thread::{self, Builder, JoinHandle};
use std::time::Duration;

/// Several times what a full queue of samples takes. The limit matters only when samples come
/// faster than they can be analysed: other threads then still get their turn.
const MOST_SLICES: usize = 1024;
/// The background task must run ten times a second.
const INTERVALS: RangeInclusive<f32> = 0.0001..=0.1;

/// A monitor's background context, and the form in which its events are to be delivered.
pub trait Work: Send + 'static {
    /// An event that borrows nothing from the monitor.
    type Event: Send + 'static;

    /// Does one slice of analysis, which may give an event. Pending until more samples come.
    fn slice(&mut self) -> Poll<Option<Self::Event>>;

    /// The label of the event that `slice` has just given. By default all events are alike.
    fn label(&mut self) -> Label<Self::Event> {
        Label::default()
    }

    /// A way to tell when events have been overtaken by a reset. By default they never are.
    fn patient_reader(&self) -> PatientReader {
        Box::new(|| 0)
    }
}

/// Why there is no worker.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it all")]
pub enum WorkerError {
    #[error("a worker's interval must be from 0.0001 to 0.1 s")]
    Interval,
    #[error("no thread could be started: {0}")]
    Thread(#[from] std::io::Error),
    #[error("the worker's thread has ended")]
    Ended,
}

/// A running worker. Dropping it ends the thread, once any [`Loan`] has come back.
pub struct Worker<W: Work> {
    lock: Arc<TicketLock<W>>,
    outbox: Arc<Outbox<W::Event>>,
    is_stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl<W: Work> Worker<W> {
    /// Starts a thread that looks for new samples once in each `interval`.
    pub fn start(work: W, interval: Seconds) -> Result<Self, WorkerError> {
        if !INTERVALS.contains(&interval.0) {
            return Err(WorkerError::Interval);
        }
        let outbox = Arc::new(Outbox::new(work.patient_reader()));
        let (lock, is_stopping) = (Arc::new(TicketLock::new(work)), Arc::<AtomicBool>::default());
        let shared = (Arc::clone(&lock), Arc::clone(&outbox), Arc::clone(&is_stopping));
        let thread = Builder::new().name("oscivent".into()).spawn(move || {
            let (lock, outbox, is_stopping) = shared;
            loop {
                let is_last = is_stopping.load(Relaxed);
                let is_idle = catch_up(&mut *Loan::take(&lock), &outbox);
                if is_last {
                    return;
                } else if is_idle {
                    thread::park_timeout(Duration::from_secs_f32(interval.0));
                }
            }
        })?;
        Ok(Self { lock, outbox, is_stopping, thread: Some(thread) })
    }

    /// Takes the oldest event, waiting up to `timeout` for one. After a reset, the only earlier
    /// events that are still given are faults, and the bare news that a manoeuvre was aborted.
    pub fn next_event(&self, timeout: Duration) -> Option<W::Event> {
        self.outbox.take(timeout)
    }

    /// Takes the events that are waiting, oldest first.
    pub fn waiting_events(&self) -> impl Iterator<Item = W::Event> {
        std::iter::from_fn(|| self.next_event(Duration::ZERO))
    }

    /// How many events have been dropped because 256 were waiting. It wraps. The oldest
    /// measurements go first, then faults, and the endings of manoeuvres last.
    pub fn lost_events(&self) -> u32 {
        self.outbox.lost()
    }

    /// Borrows the worker's context, as to change settings, and first analyses the samples so far.
    /// Nothing more is analysed until the loan is dropped, so keep it briefly.
    pub fn borrow(&self) -> Result<Loan<W>, WorkerError> {
        if self.thread.as_ref().is_none_or(JoinHandle::is_finished) {
            return Err(WorkerError::Ended);
        }
        let mut loan = Loan::take(&self.lock);
        catch_up(&mut *loan, &self.outbox);
        Ok(loan)
    }
}

/// True if nothing is left to do.
fn catch_up<W: Work>(work: &mut W, outbox: &Outbox<W::Event>) -> bool {
    for _ in 0..MOST_SLICES {
        match work.slice() {
            Poll::Pending => return true,
            Poll::Ready(Some(event)) => outbox.post(event, work.label()),
            Poll::Ready(None) => {}
        }
    }
    false
}

impl<W: Work> Drop for Worker<W> {
    fn drop(&mut self) {
        self.is_stopping.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            // This fails only if the thread has panicked, which it has reported for itself.
            let _ = thread.join();
        }
    }
}

/// A worker's context, until this is dropped.
pub struct Loan<W> {
    work: Option<W>,
    lock: Arc<TicketLock<W>>,
}

impl<W> Loan<W> {
    fn take(lock: &Arc<TicketLock<W>>) -> Self {
        Self { work: Some(lock.take()), lock: Arc::clone(lock) }
    }
}

impl<W> Deref for Loan<W> {
    type Target = W;

    fn deref(&self) -> &W {
        self.work.as_ref().expect("only dropping a loan empties it")
    }
}

impl<W> DerefMut for Loan<W> {
    fn deref_mut(&mut self) -> &mut W {
        self.work.as_mut().expect("only dropping a loan empties it")
    }
}

impl<W> Drop for Loan<W> {
    fn drop(&mut self) {
        if let Some(work) = self.work.take() {
            self.lock.give_back(work);
        }
    }
}
