//! Holds the latest value that one context has posted for another.
//!
//! Orders travel this way rather than through a queue, so that no number of earlier orders can delay
//! the last one. The method is Simpson's four-slot mechanism. The writer always uses the pair of
//! slots that the reader has not claimed, and in it the slot that it did not use last. So neither
//! side ever waits or retries, and only atomic loads and stores are needed.

use super::words::{Slot, Word};
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A value of `WORDS` words, with one writer and one reader. Either may interrupt the other.
#[derive(Debug)]
pub(super) struct Mailbox<const WORDS: usize, W = AtomicU32> {
    /// The writer's: twice the number of values ever posted, wrapping, plus the pair last written.
    stamp: W,
    /// The writer's: for each pair, the slot last written.
    newest: [W; 2],
    /// The reader's: the pair that it may be reading.
    claimed: W,
    slots: [[[W; WORDS]; 2]; 2],
}

impl<const WORDS: usize> Mailbox<WORDS> {
    pub const fn new() -> Self {
        Self {
            stamp: AtomicU32::new(0),
            newest: [const { AtomicU32::new(0) }; 2],
            claimed: AtomicU32::new(0),
            slots: [const { [const { [const { AtomicU32::new(0) }; WORDS] }; 2] }; 2],
        }
    }
}

impl<const WORDS: usize, W: Word> Mailbox<WORDS, W> {
    /// An empty mailbox of another kind of word.
    #[cfg(test)]
    #[allow(dead_code, reason = "the model checker's test includes this file, and uses it")]
    pub fn of(word: impl Fn(u32) -> W) -> Self {
        let slots = [[[0; WORDS]; 2]; 2].map(|pair| pair.map(|slot| slot.map(&word)));
        Self { stamp: word(0), newest: [0; 2].map(&word), claimed: word(0), slots }
    }

    /// Has `write` fill in a value, which replaces the last.
    #[inline]
    pub fn post(&self, write: impl FnOnce(&mut Slot<'_, W>)) {
        // With the reader's fence, this makes sure that either the writer sees a new claim, or the
        // reader sees the writer's last choice of slot.
        W::fence();
        let pair = self.claimed.load(Acquire) ^ 1;
        let newest = pick(&self.newest, pair);
        let slot = newest.load(Relaxed) ^ 1;
        write(&mut Slot::new(pick(pick(&self.slots, pair), slot).as_slice()));
        newest.store(slot, Release);
        self.stamp.store((self.stamp.load(Relaxed) | 1).wrapping_add(1) | pair, Release);
    }

    /// Whether a value has been posted since the reader last had this stamp. Its first is zero.
    #[inline]
    pub fn has_news(&self, seen: u32) -> bool {
        self.stamp.load(Relaxed) != seen
    }

    /// Has `read` take the latest value, and updates the reader's stamp. A value that is posted
    /// during the call may be read now and again in the next call, but never after a later one.
    #[inline]
    pub fn read(&self, seen: &mut u32, read: impl FnOnce(&mut Slot<'_, W>)) {
        *seen = self.stamp.load(Acquire);
        let pair = *seen & 1;
        self.claimed.store(pair, Release);
        W::fence();
        let slot = pick(&self.newest, pair).load(Acquire);
        read(&mut Slot::new(pick(pick(&self.slots, pair), slot).as_slice()));
    }
}

#[inline(always)]
fn pick<T>([first, second]: &[T; 2], which: u32) -> &T {
    if which & 1 == 0 { first } else { second }
}
