//! A thread that runs a monitor's background context, where there is an operating system.

use crate::boundary::{Outcome, answer, check, check_size, finite, size};
use crate::event::{osv_event, osv_event_kind, write};
use crate::model::trace::{emptied, osv_trace};
use crate::monitor::{WorkerState, background_of_worker, osv_monitor, worker_state};
use crate::status::osv_status;
use core::mem::MaybeUninit;
use oscivent_core::Seconds;
use oscivent_core::model::BreathTrace;
use oscivent_core::monitor::Progress;
use oscivent_hosted::{Loan, Work, Worker, WorkerError};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::thread::{self, ThreadId};
use std::time::Duration;

/// Longer waits are cut to this, which no clock overflows on.
const LONGEST_WAIT: Seconds = Seconds(86_400.0);

/// A thread that calls osv_process, and the events that it has found. Any thread but the control
/// loop's may use it, and several may at once.
pub struct osv_worker {
    /// Declared first, so that a lock still held is released before the thread is waited for.
    lock: Mutex<Option<(ThreadId, Loan<Context>)>>,
    thread: Worker<Context>,
    context: Context,
    /// Of the last breath that was handed to the caller.
    trace: Mutex<Option<Box<BreathTrace>>>,
}

/// A monitor whose background context belongs to whoever holds the worker's copy of this.
#[derive(Clone, Copy)]
struct Context(*mut osv_monitor);

// SAFETY: the background context is tied to no thread, and is borrowed only within `slice`.
unsafe impl Send for Context {}

struct Delivery {
    event: MaybeUninit<osv_event>,
    trace: Option<Box<BreathTrace>>,
}

impl Work for Context {
    type Event = Delivery;

    fn slice(&mut self) -> Poll<Option<Delivery>> {
        // SAFETY: osv_worker_start checked the monitor, which outlives the worker. Other callers
        // are refused the background context unless they hold the lock, and then this is not run.
        let Ok((background, link)) = (unsafe { background_of_worker(self.0) }) else {
            return Poll::Pending;
        };
        let progress = background.process(link);
        match progress {
            Progress::Idle => return Poll::Pending,
            Progress::Busy => return Poll::Ready(None),
            Progress::Event(_) => {}
        }
        let mut event = MaybeUninit::<osv_event>::zeroed();
        // SAFETY: the event may be written, and that sets its kind.
        let kind = unsafe {
            write(event.as_mut_ptr(), progress);
            (*event.as_ptr()).kind
        };
        let trace = (kind == osv_event_kind::Breath).then(|| {
            let mut trace = Box::new(BreathTrace::EMPTY);
            background.trace(&mut trace);
            trace
        });
        Poll::Ready(Some(Delivery { event, trace }))
    }
}

/// Hosted. Starts a thread that takes over the monitor's background context. It looks for new
/// samples once in each `interval`, from 0.0001 to 0.1 s; 0.01 suits most hosts. It inherits the
/// caller's priority and signal mask. osv_tick goes on as before, and never waits for it.
///
/// Until osv_worker_stop, only the thread that holds osv_worker_lock may call the monitor's other
/// functions. While no thread holds it, they give OSV_ERROR_WORKER_RUNNING.
///
/// # Safety
/// Background context. The monitor outlives the worker, and meets no osv_init meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_start(
    monitor: *mut osv_monitor,
    interval: Seconds,
    worker: *mut *mut osv_worker,
) -> osv_status {
    answer(|| {
        check(worker)?;
        // SAFETY: the caller's promise.
        if unsafe { worker_state(monitor) }?.load(Relaxed) != WorkerState::None as u8 {
            return Err(osv_status::ErrorWorkerRunning);
        }
        finite(&[interval.0])?;
        let context = Context(monitor);
        let thread = Worker::start(context, interval)?;
        context.set(WorkerState::Running);
        let started = osv_worker { lock: None.into(), thread, context, trace: None.into() };
        // SAFETY: checked above.
        unsafe { worker.write(Box::into_raw(Box::new(started))) };
        Ok(())
    })
}

/// Hosted. Takes the oldest event, waiting up to `timeout` for one: OSV_IDLE if none came.
/// 256 events can wait. After that the oldest are dropped, and osv_worker_lost_events counts them.
///
/// # Safety
/// `worker` is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_next_event(
    worker: *const osv_worker,
    timeout: Seconds,
    event: *mut osv_event,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let worker = unsafe { check_size(event).and_then(|()| running(worker)) }?;
        finite(&[timeout.0])?;
        let timeout = Duration::from_secs_f32(timeout.0.clamp(0.0, LONGEST_WAIT.0));
        let Some(delivery) = worker.thread.next_event(timeout) else {
            // SAFETY: checked above.
            unsafe { write(event, Progress::Idle) };
            return Err(osv_status::Idle);
        };
        if delivery.trace.is_some() {
            *locked(&worker.trace) = delivery.trace;
        }
        // SAFETY: checked above. The size that it had is put back.
        unsafe {
            event.copy_from_nonoverlapping(delivery.event.as_ptr(), 1);
            (*event).size = size::<osv_event>();
        }
        Ok(())
    })
}

/// Hosted. As osv_get_trace, for the last OSV_EVENT_BREATH that osv_worker_next_event gave.
///
/// # Safety
/// `worker` is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_get_trace(
    worker: *const osv_worker,
    trace: *mut osv_trace,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (worker, trace) = unsafe { (running(worker)?, emptied(trace)?) };
        *trace = **locked(&worker.trace).as_ref().ok_or(osv_status::Idle)?;
        Ok(())
    })
}

/// Hosted. How many events have been dropped because they were not taken in time. It wraps.
///
/// # Safety
/// `worker` is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_lost_events(
    worker: *const osv_worker,
    count: *mut u32,
) -> osv_status {
    answer(|| {
        check(count)?;
        // SAFETY: the caller's promise, and checked above.
        unsafe { running(worker).map(|worker| count.write(worker.thread.lost_events())) }
    })
}

/// Hosted. Makes the calling thread the background context, so that it may change settings. It
/// waits until the samples so far are analysed, and for any other thread that has the lock.
/// Nothing is analysed meanwhile, so call osv_worker_unlock within a tenth of a second.
///
/// # Safety
/// `worker` is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_lock(worker: *const osv_worker) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let worker = unsafe { running(worker) }?;
        let me = thread::current().id();
        if locked(&worker.lock).as_ref().is_some_and(|(holder, _)| *holder == me) {
            return Err(osv_status::ErrorWorkerLock);
        }
        let loan = worker.thread.borrow()?;
        worker.context.set(WorkerState::Locked);
        *locked(&worker.lock) = Some((me, loan));
        Ok(())
    })
}

/// Hosted. Gives the background context back to the worker, from the thread that locked it.
///
/// # Safety
/// `worker` is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_unlock(worker: *const osv_worker) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let worker = unsafe { running(worker) }?;
        let me = thread::current().id();
        let held = locked(&worker.lock).take_if(|(holder, _)| *holder == me);
        let loan = held.ok_or(osv_status::ErrorWorkerLock)?;
        worker.context.set(WorkerState::Running);
        drop(loan);
        Ok(())
    })
}

/// Hosted. Ends the thread and frees the worker, with any events still waiting. The caller is the
/// background context again, and the monitor goes on. A null worker is ignored.
///
/// # Safety
/// No other thread is using the worker, or has its lock.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_stop(worker: *mut osv_worker) {
    if check(worker).is_ok() {
        // SAFETY: it came from the box in osv_worker_start, and nothing else uses it.
        let worker = unsafe { Box::from_raw(worker) };
        let context = worker.context;
        drop(worker);
        context.set(WorkerState::None);
    }
}

impl Context {
    fn set(self, state: WorkerState) {
        // SAFETY: osv_worker_start checked the monitor, which outlives the worker.
        if let Ok(shared) = unsafe { worker_state(self.0) } {
            shared.store(state as u8, Relaxed);
        }
    }
}

impl From<WorkerError> for osv_status {
    fn from(error: WorkerError) -> Self {
        match error {
            WorkerError::Interval => Self::ErrorWorkerInterval,
            _ => Self::ErrorThread,
        }
    }
}

/// # Safety
/// `worker` is null, or is not stopped for as long as `'a`.
unsafe fn running<'a>(worker: *const osv_worker) -> Outcome<&'a osv_worker> {
    // SAFETY: not null, aligned, and the caller's promise.
    check(worker).map(|()| unsafe { &*worker })
}

/// Each of these mutexes guards one assignment, which cannot be left half done.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
