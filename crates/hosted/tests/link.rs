//! The queue and the mailbox between the two contexts, under every interleaving and reordering that
//! loom knows of. The source is the core's own. Only the atomic word is exchanged.

#[expect(dead_code, reason = "its constant form is made of real atomics, which loom cannot see")]
#[path = "../../core/src/monitor/mailbox.rs"]
mod mailbox;
#[path = "../../core/src/monitor/queue.rs"]
mod queue;
#[path = "../../core/src/monitor/words.rs"]
mod words;

/// As much of the core as those files import.
mod numerics {
    pub mod wire {
        pub trait Wire {
            fn send(&self, put: &mut impl FnMut(u32));
            fn receive(&mut self, take: &mut impl FnMut() -> u32);
        }

        impl Wire for u32 {
            fn send(&self, put: &mut impl FnMut(u32)) {
                put(*self);
            }

            fn receive(&mut self, take: &mut impl FnMut() -> u32) {
                *self = take();
            }
        }
    }
}

use loom::sync::atomic::AtomicU32;
use mailbox::{Claim, Mailbox};
use queue::Queue;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use words::Word;

const SLOTS: usize = 2;

/// Loom's word. Either half of the queue's ordering can be taken away, to see that it is needed.
struct Modelled<const ACQUIRES: bool, const RELEASES: bool>(AtomicU32);

impl<const ACQUIRES: bool, const RELEASES: bool> Word for Modelled<ACQUIRES, RELEASES> {
    fn load(&self, order: Ordering) -> u32 {
        if order == Ordering::Relaxed {
            // The queue loads so only what no other thread can be storing, and this has loom prove
            // it. It also keeps a side's look at its own count from hiding a race on that count.
            // SAFETY: loom panics if there is a race.
            return unsafe { self.0.unsync_load() };
        }
        self.0.load(if ACQUIRES { order } else { Ordering::Relaxed })
    }

    fn store(&self, word: u32, order: Ordering) {
        self.0.store(word, if RELEASES { order } else { Ordering::Relaxed });
    }

    fn fence() {
        unreachable!("the queue needs no fence");
    }
}

/// Four pushes race with three pops, so the queue fills, empties and reuses its slots, while its
/// counts wrap. Neither side retries: in firmware, neither can.
fn race<const ACQUIRES: bool, const RELEASES: bool>() {
    loom::model(|| {
        let word = |value| Modelled::<ACQUIRES, RELEASES>(AtomicU32::new(value));
        let queue = Rc::new(Queue::<SLOTS, 2, _>::starting_at(u32::MAX - 1, word));

        let producer = loom::thread::spawn({
            let queue = Rc::clone(&queue);
            move || {
                let mut accepted = Vec::new();
                for value in 1..=4u32 {
                    queue.push(|slot| {
                        slot.put(&value);
                        slot.put(&!value);
                        accepted.push(value);
                    });
                }
                accepted
            }
        });
        let mut received = Vec::new();
        let mut pop = || {
            queue.pop(|slot| {
                let value = slot.word();
                assert_eq!(slot.word(), !value, "a torn value");
                received.push(value);
            })
        };
        for _ in 0..3 {
            pop();
        }
        let accepted = producer.join().unwrap();
        while pop() {}
        assert!(accepted.len() >= SLOTS);
        assert_eq!(received, accepted);
    });
}

/// Covers H-28.
#[test]
fn every_accepted_value_arrives_once_whole_and_in_order() {
    race::<true, true>();
}

#[test]
#[should_panic = "Causality violation"]
fn the_model_notices_a_missing_acquire() {
    race::<false, true>();
}

#[test]
#[should_panic = "Causality violation"]
fn the_model_notices_a_missing_release() {
    race::<true, false>();
}

/// Loom's word for the mailbox, whose fences can be taken away to see that they are needed.
struct Fenced<const FENCES: bool>(AtomicU32);

impl<const FENCES: bool> Word for Fenced<FENCES> {
    fn load(&self, order: Ordering) -> u32 {
        self.0.load(order)
    }

    fn store(&self, word: u32, order: Ordering) {
        self.0.store(word, order);
    }

    fn fence() {
        if FENCES {
            loom::sync::atomic::fence(Ordering::SeqCst);
        }
    }
}

/// Four posts race with two looks by the reader, which is enough for every slot to be used again.
/// The reader keeps each value where it lies, as the control loop does, and reads it again later.
fn post_and_read<const FENCES: bool>() {
    const LAST: u32 = 4;
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(|| {
        let word = |value| Fenced::<FENCES>(AtomicU32::new(value));
        let mailbox = Rc::new(Mailbox::of([0; 4].map(word), word));
        let look = |mailbox: &Mailbox<Fenced<FENCES>, _>, (claim, latest): (Claim, u32)| {
            let read = |claim| mailbox.get(claim).load(Ordering::Relaxed);
            assert_eq!(read(claim), latest, "a claimed value was overwritten");
            if !mailbox.has_news(claim) {
                return (claim, latest);
            }
            let claim = mailbox.claim();
            let value = read(claim);
            assert!(value > latest, "a value came twice, or after a newer one");
            (claim, value)
        };
        // The writer must go first. Otherwise its look at its own stamp hides the race from loom.
        let reader = loom::thread::spawn({
            let mailbox = Rc::clone(&mailbox);
            move || look(&mailbox, look(&mailbox, (Claim::NONE, 0)))
        });
        for value in 1..=LAST {
            mailbox.post(|slot| slot.store(value, Ordering::Relaxed));
        }
        assert_eq!(look(&mailbox, reader.join().unwrap()).1, LAST, "the last order was lost");
    });
}

/// Covers H-01, H-28.
#[test]
fn the_latest_order_arrives_whole_and_no_older_one_follows_it() {
    post_and_read::<true>();
}

#[test]
#[should_panic = "a value came twice, or after a newer one"]
fn the_model_notices_a_missing_fence() {
    post_and_read::<false>();
}
