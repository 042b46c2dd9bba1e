//! Gives a monitor's background context to one thread at a time.
//!
//! A model checker compiles this file against its own primitives, so it takes them from `sync`.

use super::sync::{AtomicUsize, Condvar, Mutex, MutexGuard, thread_local};
use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Acquire, Release};

/// A value that threads take in the order in which they ask, so that none can be starved. Unlike a
/// mutex's guard, the value can be kept from one call of the C interface to the next.
pub(super) struct TicketLock<T> {
    state: Mutex<Tickets<T>>,
    turn_changed: Condvar,
}

struct Tickets<T> {
    issued: u64,
    serving: u64,
    value: Option<T>,
}

impl<T> TicketLock<T> {
    pub fn new(value: T) -> Self {
        let state = Mutex::new(Tickets { issued: 0, serving: 0, value: Some(value) });
        Self { state, turn_changed: Condvar::new() }
    }

    /// Waits for this thread's turn. The value must be given back.
    pub fn take(&self) -> T {
        let mut state = self.tickets();
        let ticket = state.issued;
        state.issued += 1;
        loop {
            let is_turn = state.serving == ticket;
            if let Some(value) = state.value.take_if(|_| is_turn) {
                return value;
            }
            state = self.turn_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
    }

    pub fn give_back(&self, value: T) {
        let mut state = self.tickets();
        (state.value, state.serving) = (Some(value), state.serving + 1);
        self.turn_changed.notify_all();
    }

    /// Nothing that holds the mutex can panic halfway, so poison means nothing here.
    fn tickets(&self) -> MutexGuard<'_, Tickets<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// No worker is running, and it is for the host to keep to one background task.
const OPEN: usize = 0;
/// A worker is running, and no thread holds its lock. Any other value names the thread that does.
const CLOSED: usize = 1;

/// Says which thread may call a monitor that is reached through a pointer, as it is from C.
#[derive(Debug, Default)]
pub struct Gate(AtomicUsize);

impl Gate {
    /// An open gate.
    pub fn new() -> Self {
        Self(AtomicUsize::new(OPEN))
    }

    /// Whether no worker is running.
    pub fn is_open(&self) -> bool {
        self.0.load(Acquire) == OPEN
    }

    /// Whether the gate is open, or this is the thread that it is reserved for.
    #[inline]
    pub fn admits_this_thread(&self) -> bool {
        match self.0.load(Acquire) {
            OPEN => true,
            holder => holder == this_thread(),
        }
    }

    /// Admits any thread, once the worker has ended.
    pub fn open(&self) {
        self.0.store(OPEN, Release);
    }

    /// Admits no thread. The holder of the lock does this before it gives the lock back.
    pub fn close(&self) {
        self.0.store(CLOSED, Release);
    }

    /// Admits this thread alone, which must hold the worker's lock.
    pub fn reserve(&self) {
        self.0.store(this_thread(), Release);
    }
}

/// An address that no other living thread has. It is aligned, so it is neither state of the gate.
fn this_thread() -> usize {
    thread_local! {
        #[allow(clippy::missing_const_for_thread_local, reason = "loom's macro takes no const")]
        static PLACE: u32 = 0;
    }
    PLACE.with(|place| std::ptr::from_ref(place).addr())
}
