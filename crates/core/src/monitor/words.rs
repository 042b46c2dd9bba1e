//! Values as runs of atomic words, which two contexts can share without a lock or `unsafe`.

use crate::numerics::wire::Wire;
use core::sync::atomic::{self, AtomicU32, Ordering};

/// What is needed of an atomic word. A model checker puts its own in place of `AtomicU32`.
pub(super) trait Word {
    fn load(&self, order: Ordering) -> u32;
    fn store(&self, word: u32, order: Ordering);
    /// A sequentially consistent fence.
    fn fence();
}

impl Word for AtomicU32 {
    #[inline(always)]
    fn load(&self, order: Ordering) -> u32 {
        self.load(order)
    }

    #[inline(always)]
    fn store(&self, word: u32, order: Ordering) {
        self.store(word, order);
    }

    #[inline(always)]
    fn fence() {
        atomic::fence(Ordering::SeqCst);
    }
}

/// The words of one value, as they are written or read from the start.
pub(super) struct Slot<'a, W> {
    words: &'a [W],
    used: usize,
}

impl<'a, W: Word> Slot<'a, W> {
    #[inline]
    pub fn new(words: &'a [W]) -> Self {
        Self { words, used: 0 }
    }

    #[inline]
    pub fn put(&mut self, value: &impl Wire) {
        value.send(&mut |word| self.next().map_or((), |to| to.store(word, Ordering::Relaxed)));
    }

    #[inline(always)]
    pub fn take(&mut self, value: &mut impl Wire) {
        value.receive(&mut || self.next().map_or(0, |from| from.load(Ordering::Relaxed)));
    }

    #[inline(always)]
    pub fn word(&mut self) -> u32 {
        let mut word = 0;
        self.take(&mut word);
        word
    }

    #[inline(always)]
    fn next(&mut self) -> Option<&W> {
        let word = self.words.get(self.used);
        self.used = self.used.wrapping_add(1);
        word
    }
}
