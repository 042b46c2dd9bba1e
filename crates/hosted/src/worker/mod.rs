//! A thread that does a monitor's background work, and delivers its events over a channel.
//!
//! The control loop never wakes the worker, since that would be a system call. The worker looks
//! for samples at a fixed interval instead.

mod halves;
mod thread;

pub use halves::{BackgroundTask, ControlLoop, split};

use crossbeam_channel::{Receiver, Sender, bounded};
use oscivent_core::Seconds;
use std::ops::{Deref, DerefMut, RangeInclusive};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::Poll;
use std::thread::{Builder, JoinHandle};
use std::time::Duration;
use thread::{Outbox, Request};

/// About 50 breaths' worth.
const WAITING_EVENTS: usize = 256;
/// The background task must run ten times a second.
const INTERVALS: RangeInclusive<f32> = 0.0001..=0.1;

/// A monitor's background context, and the form in which its events are to be delivered.
pub trait Work: Send + 'static {
    /// An event that borrows nothing from the monitor.
    type Event: Send + 'static;

    /// Does one slice of analysis, which may give an event. Pending until more samples come.
    fn slice(&mut self) -> Poll<Option<Self::Event>>;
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
    requests: Sender<Request<W>>,
    events: Receiver<W::Event>,
    lost: Arc<AtomicU32>,
    thread: Option<JoinHandle<()>>,
}

impl<W: Work> Worker<W> {
    /// Starts a thread that looks for new samples once in each `interval`.
    pub fn start(work: W, interval: Seconds) -> Result<Self, WorkerError> {
        if !INTERVALS.contains(&interval.0) {
            return Err(WorkerError::Interval);
        }
        let interval = Duration::from_secs_f32(interval.0);
        let (requests, requested) = bounded(0);
        let (sender, events) = bounded(WAITING_EVENTS);
        let lost = Arc::new(AtomicU32::new(0));
        let outbox = Outbox { sender, oldest: events.clone(), lost: Arc::clone(&lost) };
        let thread = Builder::new()
            .name("oscivent".into())
            .spawn(move || thread::run(work, interval, &requested, &outbox))?;
        Ok(Self { requests, events, lost, thread: Some(thread) })
    }

    /// Takes the oldest event, waiting up to `timeout` for one.
    pub fn next_event(&self, timeout: Duration) -> Option<W::Event> {
        self.events.recv_timeout(timeout).ok()
    }

    /// Takes the events that are waiting, oldest first.
    pub fn waiting_events(&self) -> impl Iterator<Item = W::Event> {
        self.events.try_iter()
    }

    /// How many events have been dropped because 256 newer ones were waiting. It wraps.
    pub fn lost_events(&self) -> u32 {
        self.lost.load(Relaxed)
    }

    /// Waits until the worker has analysed the samples so far, and borrows its context, as to
    /// change settings. Nothing is analysed until the loan is dropped, so keep it briefly.
    pub fn borrow(&self) -> Result<Loan<W>, WorkerError> {
        let ((lend, lent), (back, returned)) = (bounded(1), bounded(1));
        self.requests.send(Request::Lend { lend, returned }).map_err(|_| WorkerError::Ended)?;
        let work = lent.recv().map_err(|_| WorkerError::Ended)?;
        Ok(Loan { work: Some(work), back })
    }
}

impl<W: Work> Drop for Worker<W> {
    fn drop(&mut self) {
        // Either fails only if the thread has panicked, which it has reported for itself.
        let _ = self.requests.send(Request::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// A worker's context, until this is dropped.
pub struct Loan<W> {
    work: Option<W>,
    back: Sender<W>,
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
        // The worker does nothing but wait for this.
        let _ = self.work.take().map(|work| self.back.send(work));
    }
}
