//! The worker's lock and gate, under every interleaving that loom knows of. The source is the
//! library's own. Only the primitives are exchanged.

#[path = "../src/worker/lock.rs"]
mod lock;

mod sync {
    pub use loom::sync::atomic::AtomicUsize;
    pub use loom::sync::{Condvar, Mutex, MutexGuard};
    pub use loom::thread_local;
}

use lock::{Gate, TicketLock};
use loom::cell::UnsafeCell;
use std::rc::Rc;

/// A monitor with a worker, as the C boundary sees it.
struct Shared {
    lock: TicketLock<()>,
    gate: Gate,
    /// Stands for the background context. Loom panics if two uses of it are not ordered.
    calls: UnsafeCell<u32>,
}

impl Shared {
    fn with_a_worker() -> Rc<Self> {
        let shared = Self { lock: TicketLock::new(()), gate: Gate::new(), calls: 0.into() };
        assert!(shared.gate.is_open());
        shared.gate.close();
        Rc::new(shared)
    }

    fn use_context(&self) -> u32 {
        // SAFETY: loom panics if there is a race.
        self.calls.with_mut(|calls| unsafe {
            *calls += 1;
            *calls
        })
    }

    /// What osv_worker_lock, a call of the monitor and osv_worker_unlock do.
    fn call_under_lock(&self) {
        self.lock.take();
        self.gate.reserve();
        assert!(self.gate.admits_this_thread());
        self.use_context();
        self.gate.close();
        self.lock.give_back(());
    }
}

fn spawn(shared: &Rc<Shared>, work: fn(&Shared)) -> loom::thread::JoinHandle<()> {
    let shared = Rc::clone(shared);
    loom::thread::spawn(move || work(&shared))
}

/// Covers H-27.
#[test]
fn the_worker_and_two_callers_each_get_the_context_and_never_together() {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(|| {
        let shared = Shared::with_a_worker();
        let worker = spawn(&shared, |shared| {
            shared.lock.take();
            shared.use_context();
            shared.lock.give_back(());
        });
        let caller = spawn(&shared, Shared::call_under_lock);
        shared.call_under_lock();
        worker.join().unwrap();
        caller.join().unwrap();
        assert_eq!(shared.use_context(), 4);
    });
}

/// Covers H-27.
#[test]
fn a_thread_without_the_lock_is_refused_until_the_worker_has_ended() {
    loom::model(|| {
        let shared = Shared::with_a_worker();
        let holder = spawn(&shared, Shared::call_under_lock);
        assert!(!shared.gate.admits_this_thread());
        holder.join().unwrap();
        shared.gate.open();
        assert!(shared.gate.admits_this_thread());
    });
}

#[test]
#[should_panic = "Causality violation"]
fn the_model_notices_a_call_without_the_lock() {
    loom::model(|| {
        let shared = Shared::with_a_worker();
        let holder = spawn(&shared, Shared::call_under_lock);
        shared.use_context();
        holder.join().unwrap();
    });
}
