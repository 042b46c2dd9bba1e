//! Holds the latest value that one context has posted for another.
//!
//! Orders travel this way rather than through a queue, so that no number of earlier orders can delay
//! the last one. The method is Simpson's four-slot mechanism. The writer always uses the pair of
//! slots that the reader has not claimed, and in it the slot that it did not use last. So neither
//! side ever waits or retries, and only atomic loads and stores are needed.
//!
//! The writer leaves a claimed value alone until the next claim, so the reader need not copy it.

use super::words::Word;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A value that is made of atomic words, with one writer and one reader. Either may interrupt the
/// other.
#[derive(Debug)]
pub(super) struct Mailbox<T, W = AtomicU32> {
    /// The writer's: the stamp of the last value. A stamp is four times the number of values posted,
    /// wrapping, plus the index of the value's slot.
    latest: W,
    /// The writer's: for each pair of slots, the stamp of the value last written to it.
    newest: [W; 2],
    /// The reader's: a stamp from the pair that it may be reading.
    claimed: W,
    slots: [T; 4],
}

/// The bits of a stamp that give the pair, the slot within the pair, and both.
const PAIR: u32 = 1;
const SLOT_IN_PAIR: u32 = 2;
const INDEX: u32 = PAIR | SLOT_IN_PAIR;

/// The reader's hold on one value: its stamp.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim(u32);

impl Claim {
    /// Before any value has been posted. It holds an empty slot.
    pub const NONE: Self = Self(0);
}

impl<T> Mailbox<T> {
    pub const fn new(slots: [T; 4]) -> Self {
        let newest = [const { AtomicU32::new(0) }; 2];
        Self { latest: AtomicU32::new(0), newest, claimed: AtomicU32::new(0), slots }
    }
}

impl<T, W: Word> Mailbox<T, W> {
    /// A mailbox of another kind of word.
    #[cfg(test)]
    #[allow(dead_code, reason = "the model checker's test includes this file, and uses it")]
    pub fn of(slots: [T; 4], word: impl Fn(u32) -> W) -> Self {
        Self { latest: word(0), newest: [0; 2].map(&word), claimed: word(0), slots }
    }

    /// Has `write` fill in a value, which replaces the last.
    #[inline]
    pub fn post(&self, write: impl FnOnce(&T)) {
        // With the reader's fence, this makes sure that either the writer sees a new claim, or the
        // reader sees the writer's last choice of slot.
        W::fence();
        let pair = !self.claimed.load(Acquire) & PAIR;
        let newest = self.newest(pair);
        let slot = !newest.load(Relaxed) & SLOT_IN_PAIR;
        let stamp = (self.latest.load(Relaxed) | INDEX).wrapping_add(1) | slot | pair;
        write(self.get(Claim(stamp)));
        newest.store(stamp, Release);
        self.latest.store(stamp, Release);
    }

    /// Whether a later value than the claimed one has been posted.
    #[inline]
    pub fn has_news(&self, claim: Claim) -> bool {
        // A claim that interrupted a post can be one value ahead of `latest`.
        claim.0.wrapping_sub(self.latest.load(Relaxed)) > 2 * INDEX + 1
    }

    /// Takes hold of the latest value, and lets go of the last. Call it only if there is news.
    #[inline]
    pub fn claim(&self) -> Claim {
        // The fence makes this load acquire.
        let latest = self.latest.load(Relaxed);
        self.claimed.store(latest, Release);
        W::fence();
        Claim(self.newest(latest).load(Acquire))
    }

    /// The value of the reader's last claim.
    #[inline(always)]
    pub fn get(&self, claim: Claim) -> &T {
        let [first, ..] = &self.slots;
        self.slots.get((claim.0 & INDEX) as usize).unwrap_or(first)
    }

    #[inline(always)]
    fn newest(&self, stamp: u32) -> &W {
        let [first, _] = &self.newest;
        self.newest.get((stamp & PAIR) as usize).unwrap_or(first)
    }
}
