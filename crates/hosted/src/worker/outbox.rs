//! The events that a worker has found and its reader has not yet taken.
//!
//! The worker never waits for its reader, because it is the analysis that notices a disconnection
//! and has waveforms suspended. So when the outbox is full, an event has to go.

use oscivent_core::advise::manoeuvre::Decision;
use oscivent_core::monitor::{Event, Link};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// About 50 breaths' worth.
const CAPACITY: usize = 256;

/// Which events make way first, in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    /// A later breath brings another.
    Measurement,
    /// It says what is wrong until the next one comes.
    Fault,
    /// The host must act on it before it has PEEP back, or is waiting for it.
    Ending,
}

/// What the outbox needs to know about an event of type `T`.
#[derive(Debug)]
pub struct Label<T> {
    patient: u32,
    priority: Priority,
    /// What is delivered in its place, if the monitor is reset before it has been taken.
    after_reset: Option<T>,
}

impl<T> Label<T> {
    /// The label of an event that has just come through `link`. `keep` copies an event.
    pub fn of(event: Event<'_>, link: &Link, keep: impl FnOnce(Event<'_>) -> Option<T>) -> Self {
        let (priority, after_reset) = match event {
            // Faults belong to the equipment, and the host must hear when one clears.
            Event::Fault(_) => (Priority::Fault, keep(event)),
            Event::Manoeuvre(&(mut report)) if report.decision == Decision::Aborted => {
                report.forget_measurements();
                (Priority::Ending, keep(Event::Manoeuvre(&report)))
            }
            // A reset aborts a completed manoeuvre, and that has an event of its own.
            Event::Manoeuvre(report) if report.decision == Decision::Completed => {
                (Priority::Ending, None)
            }
            Event::PausesEnded(_) | Event::CircuitTest(_) => (Priority::Ending, keep(event)),
            Event::OccludedEffort(&(mut effort)) if effort.requested => {
                effort.forget_measurements();
                (Priority::Ending, keep(Event::OccludedEffort(&effort)))
            }
            _ => (Priority::Measurement, None),
        };
        Self { patient: link.patient(), priority, after_reset }
    }
}

impl<T> Default for Label<T> {
    fn default() -> Self {
        Self { patient: 0, priority: Priority::Measurement, after_reset: None }
    }
}

/// Reads [`Link::patient`] from any thread.
pub type PatientReader = Box<dyn Fn() -> u32 + Send + Sync>;

pub(super) struct Outbox<T> {
    events: Mutex<VecDeque<(T, Label<T>)>>,
    posted: Condvar,
    lost: AtomicU32,
    patient: PatientReader,
}

impl<T> Outbox<T> {
    pub fn new(patient: PatientReader) -> Self {
        Self { events: Mutex::default(), posted: Condvar::new(), lost: 0.into(), patient }
    }

    /// If there is no room, the oldest of the events of lowest priority is dropped.
    pub fn post(&self, event: T, label: Label<T>) {
        let mut events = self.events();
        events.push_back((event, label));
        if events.len() > CAPACITY {
            let labels = events.iter().map(|(_, label)| label.priority).enumerate();
            let least = labels.min_by_key(|(_, priority)| *priority);
            least.and_then(|(index, _)| events.remove(index));
            self.lost.fetch_add(1, Relaxed);
        }
        self.posted.notify_one();
    }

    /// Takes the oldest event that still applies, waiting up to `timeout` for one.
    pub fn take(&self, timeout: Duration) -> Option<T> {
        let mut taken = None;
        let is_wanting = |events: &mut VecDeque<(T, Label<T>)>| {
            let patient = (self.patient)();
            taken = std::iter::from_fn(|| events.pop_front()).find_map(|(event, label)| {
                if label.patient == patient { Some(event) } else { label.after_reset }
            });
            taken.is_none()
        };
        drop(self.posted.wait_timeout_while(self.events(), timeout, is_wanting));
        taken
    }

    pub fn lost(&self) -> u32 {
        self.lost.load(Relaxed)
    }

    /// A panic cannot leave the queue half changed, so poison means nothing here.
    fn events(&self) -> MutexGuard<'_, VecDeque<(T, Label<T>)>> {
        self.events.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
