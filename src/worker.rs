//! A thread that runs a monitor's background context, where there is an operating system.

use crate::boundary::{Outcome, answer, check, check_size, finite, size};
use crate::event::{osv_event, write};
use crate::model::trace::{osv_trace, write_trace};
use crate::state::{background_of_worker, gate, link, osv_monitor};
use crate::status::osv_status;
use oscivent_core::Seconds;
use oscivent_core::model::BreathTrace;
use oscivent_core::monitor::{Event, Link, Progress};
use oscivent_hosted::{Gate, Label, Loan, PatientReader, Work, Worker, WorkerError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::Duration;

/// Longer waits are cut to this, which no clock overflows on.
const LONGEST_WAIT: Seconds = Seconds(86_400.0);

/// A thread that calls osv_process, and the events that it has found. Any thread but the control
/// loop's may use it, and several may at once.
pub struct osv_worker {
    /// Declared first, so that a lock still held is released before the thread is waited for.
    loan: Mutex<Option<Loan<Task>>>,
    thread: Worker<Task>,
    monitor: Handle,
    /// The trace of the last breath that was handed to the caller.
    trace: Mutex<Option<PatientTrace>>,
}

/// A monitor that osv_worker_start has checked, and that outlives the worker.
#[derive(Clone, Copy)]
struct Handle(*mut osv_monitor);

// SAFETY: a handle gives only the gate and the link, which are made to be shared. The background
// context is tied to no thread, and is borrowed only within `Task::slice`.
unsafe impl Send for Handle {}
// SAFETY: likewise.
unsafe impl Sync for Handle {}

/// The monitor's background context belongs to whoever holds this.
struct Task {
    monitor: Handle,
    label: Label<Delivery>,
}

struct Delivery {
    event: osv_event,
    trace: Option<PatientTrace>,
}

struct PatientTrace {
    patient: u32,
    breath: Box<BreathTrace>,
}

impl Delivery {
    fn of(event: Event<'_>) -> Self {
        // SAFETY: zeros are a value of an event, and the local may be written.
        unsafe {
            let mut copy = osv_event { size: size::<osv_event>(), ..core::mem::zeroed() };
            write(&raw mut copy, Progress::Event(event));
            Self { event: copy, trace: None }
        }
    }
}

impl Work for Task {
    type Event = Delivery;

    fn slice(&mut self) -> Poll<Option<Delivery>> {
        // SAFETY: the monitor outlives the worker. The gate refuses the background context to any
        // thread but the one that holds this task.
        let Ok((background, link)) = (unsafe { background_of_worker(self.monitor.0) }) else {
            return Poll::Pending;
        };
        let event = match background.process(link) {
            Progress::Idle => return Poll::Pending,
            Progress::Busy => return Poll::Ready(None),
            Progress::Event(event) => event,
        };
        self.label = Label::of(event, link, |event| Some(Delivery::of(event)));
        let mut delivery = Delivery::of(event);
        if matches!(event, Event::Breath(_)) {
            let mut breath = Box::new(BreathTrace::EMPTY);
            background.trace(&mut breath);
            delivery.trace = Some(PatientTrace { patient: link.patient(), breath });
        }
        Poll::Ready(Some(delivery))
    }

    fn label(&mut self) -> Label<Delivery> {
        core::mem::take(&mut self.label)
    }

    fn patient_reader(&self) -> PatientReader {
        let monitor = self.monitor;
        Box::new(move || monitor.patient())
    }
}

/// Hosted. Starts a thread that takes over the monitor's background context. It looks for new
/// samples once in each `interval`, from 0.0001 to 0.1 s; 0.01 suits most hosts. It inherits the
/// caller's priority and signal mask. osv_tick goes on as before, and never waits for it.
///
/// Until osv_worker_stop, only the thread that holds osv_worker_lock may call the monitor's other
/// functions. In any other thread they give OSV_ERROR_WORKER_RUNNING.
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
        let gate = unsafe { gate(monitor) }?;
        if !gate.is_open() {
            return Err(osv_status::ErrorWorkerRunning);
        }
        finite(&[interval.0])?;
        let monitor = Handle(monitor);
        gate.close();
        let task = Task { monitor, label: Label::default() };
        let thread = Worker::start(task, interval).inspect_err(|_| gate.open())?;
        let started = osv_worker { loan: None.into(), thread, monitor, trace: None.into() };
        // SAFETY: checked above.
        unsafe { worker.write(Box::into_raw(Box::new(started))) };
        Ok(())
    })
}

/// Hosted. Takes the oldest event, waiting up to `timeout` for one: OSV_IDLE if none came.
///
/// 256 events can wait. After that the oldest measurement makes way, and osv_worker_lost_events counts
/// it. A fault goes only if no measurement is left, and a manoeuvre's ending only if nothing else is.
///
/// After osv_reset, no result of the last patient is given. Faults still are, and so is the abort of
/// a manoeuvre, without its measurements. The end of pauses, and the answer to a call for an occlusion,
/// count as such endings.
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
        let worker = unsafe { check_size(event).and_then(|_| running(worker)) }?;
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
        // SAFETY: checked above, and an event has only ever had one size.
        unsafe { event.write(delivery.event) };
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
        let worker = unsafe { running(worker) }?;
        let copy = |to: &mut BreathTrace| {
            let kept = locked(&worker.trace);
            let current = kept.as_ref().filter(|kept| kept.patient == worker.monitor.patient());
            *to = *current.ok_or(osv_status::Idle)?.breath;
            Ok(())
        };
        // SAFETY: the caller's promise.
        unsafe { write_trace(trace, copy) }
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

/// Hosted. Makes the calling thread the background context, so that it may change settings.
/// Threads get the lock in the order in which they ask. The call then analyses the samples so far.
/// Nothing more is analysed meanwhile, so call osv_worker_unlock within a tenth of a second.
///
/// # Safety
/// `worker` is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_worker_lock(worker: *const osv_worker) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let worker = unsafe { running(worker) }?;
        let gate = worker.monitor.gate()?;
        if gate.admits_this_thread() {
            return Err(osv_status::ErrorWorkerLock);
        }
        let loan = worker.thread.borrow()?;
        *locked(&worker.loan) = Some(loan);
        gate.reserve();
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
        let gate = worker.monitor.gate()?;
        if !gate.admits_this_thread() {
            return Err(osv_status::ErrorWorkerLock);
        }
        gate.close();
        let loan = locked(&worker.loan).take();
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
        let monitor = worker.monitor;
        drop(worker);
        monitor.gate().into_iter().for_each(Gate::open);
    }
}

impl Handle {
    fn gate(&self) -> Outcome<&Gate> {
        // SAFETY: the monitor is readable for as long as there is a handle.
        unsafe { gate(self.0) }
    }

    fn patient(&self) -> u32 {
        // SAFETY: as in `gate`.
        unsafe { link(self.0) }.map_or(0, Link::patient)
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
