//! A lock-free queue with one producer and one consumer, either of which may interrupt the other.

use super::words::{Slot, Word};
use core::sync::atomic::{AtomicU32, Ordering};

/// `SLOTS` values of `WORDS` words each. It needs only atomic loads and stores, never a
/// compare-and-swap, so neither side can be made to wait.
#[derive(Debug)]
pub(super) struct Queue<const SLOTS: usize, const WORDS: usize, W = AtomicU32> {
    slots: [[W; WORDS]; SLOTS],
    /// Values ever pushed, wrapping. Only the producer stores it.
    pushed: W,
    /// Values ever popped, wrapping. Only the consumer stores it.
    popped: W,
}

impl<const SLOTS: usize, const WORDS: usize> Queue<SLOTS, WORDS> {
    pub const fn new() -> Self {
        // Otherwise the slot would jump when the counts wrap.
        const { assert!(SLOTS.is_power_of_two()) };
        Self {
            slots: [const { [const { AtomicU32::new(0) }; WORDS] }; SLOTS],
            pushed: AtomicU32::new(0),
            popped: AtomicU32::new(0),
        }
    }
}

impl<const SLOTS: usize, const WORDS: usize, W: Word> Queue<SLOTS, WORDS, W> {
    /// An empty queue through which `count` values have passed.
    #[cfg(test)]
    pub fn starting_at(count: u32, word: impl Fn(u32) -> W) -> Self {
        let slots = [[0; WORDS]; SLOTS].map(|slot| slot.map(&word));
        Self { slots, pushed: word(count), popped: word(count) }
    }

    /// Has `write` fill the next slot. False if the queue is full.
    #[inline]
    pub fn push(&self, write: impl FnOnce(&mut Slot<'_, W>)) -> bool {
        let pushed = self.pushed.load(Ordering::Relaxed);
        if pushed.wrapping_sub(self.popped.load(Ordering::Acquire)) as usize >= SLOTS {
            return false;
        }
        write(&mut self.slot(pushed));
        self.pushed.store(pushed.wrapping_add(1), Ordering::Release);
        true
    }

    /// Has `read` empty the oldest slot. False if the queue is empty.
    #[inline]
    pub fn pop(&self, read: impl FnOnce(&mut Slot<'_, W>)) -> bool {
        let popped = self.popped.load(Ordering::Relaxed);
        if popped == self.pushed.load(Ordering::Acquire) {
            return false;
        }
        read(&mut self.slot(popped));
        self.popped.store(popped.wrapping_add(1), Ordering::Release);
        true
    }

    /// Drops every value that is waiting. Only the consumer may.
    #[allow(
        dead_code,
        reason = "the model checker's test includes this file, and has no use for it"
    )]
    pub fn clear(&self) {
        self.popped.store(self.pushed.load(Ordering::Acquire), Ordering::Release);
    }

    /// Whether `pop` would find a value. Only the consumer may ask.
    #[inline]
    pub fn has_value(&self) -> bool {
        self.popped.load(Ordering::Relaxed) != self.pushed.load(Ordering::Acquire)
    }

    #[inline]
    fn slot(&self, count: u32) -> Slot<'_, W> {
        Slot::new(self.slots.get(count as usize % SLOTS).map_or(&[], |slot| slot))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_and_capacity_hold_while_the_counts_wrap() {
        let queue = Queue::<4, 1>::starting_at(u32::MAX - 1, AtomicU32::new);
        let accepted: Vec<u32> =
            (10..16).filter(|value| queue.push(|slot| slot.put(value))).collect();
        let mut value = 0u32;
        let popped: Vec<u32> =
            std::iter::from_fn(|| queue.pop(|slot| slot.take(&mut value)).then_some(value))
                .collect();
        assert_eq!(accepted, [10, 11, 12, 13]);
        assert_eq!(popped, accepted);
    }

    #[test]
    fn a_new_queue_is_empty() {
        let queue = Queue::<4, 1>::new();
        assert!(!queue.has_value() && !queue.pop(|_| {}));
    }
}
