//! Optional stages: naming them, and carving their states out of the caller's storage.

use crate::boundary::{Outcome, array, check};
use crate::status::osv_status;
use core::ptr::NonNull;
use oscivent_core::monitor::stages::{Stage, StageKind, Stages};

/// The longest list of stages.
pub const OSV_MAX_STAGES: usize = 16;

/// Each state begins at a multiple of this, as the storage does.
pub(crate) const ALIGNMENT: usize = 8;

/// One optional part of the analysis, as an osv_stage_ function gives it. Only that function refers
/// to the stage's code, so the linker drops every stage that a program does not name.
pub struct osv_stage {
    rank: u8,
    bytes: usize,
    place: unsafe fn(NonNull<u8>) -> NonNull<dyn Stage>,
}

impl osv_stage {
    /// The table of the stage `T`. `promised` is the storage that the header says is enough for it.
    pub(crate) const fn of<T: StageKind>(promised: usize) -> Self {
        let bytes = size_of::<T>().next_multiple_of(ALIGNMENT);
        assert!(bytes <= promised && align_of::<T>() <= ALIGNMENT);
        Self { rank: T::RANK, bytes, place: place::<T> }
    }
}

/// # Safety
/// `at` is aligned for a `T`, and that many bytes may be written there.
unsafe fn place<T: StageKind>(at: NonNull<u8>) -> NonNull<dyn Stage> {
    let state = at.cast::<T>();
    // SAFETY: the caller's promise. A constant is written in place, and never crosses the stack.
    unsafe { state.as_ptr().write(T::EMPTY) };
    state
}

/// A caller's list of stages, none of which is null.
#[derive(Clone, Copy)]
pub(crate) struct StageList<'a>(&'a [&'a osv_stage]);

impl<'a> StageList<'a> {
    /// # Safety
    /// `stages` is null or holds `count` pointers, each null or from an osv_stage_ function.
    pub unsafe fn new(stages: *const *const osv_stage, count: usize) -> Outcome<Self> {
        if count > OSV_MAX_STAGES {
            return Err(osv_status::ErrorSize);
        }
        // SAFETY: the caller's promise. Once the pointers are checked they are references.
        unsafe {
            array(stages, count)?.iter().try_for_each(|stage| check(*stage))?;
            array(stages.cast::<&osv_stage>(), count).map(Self)
        }
    }

    /// The storage that their states take.
    pub fn bytes(self) -> usize {
        self.in_order().map(|stage| stage.bytes).sum()
    }

    pub fn has<T: StageKind>(self) -> bool {
        self.0.iter().any(|stage| stage.rank == T::RANK)
    }

    /// Each stage once, in rising order of rank.
    fn in_order(self) -> impl Iterator<Item = &'a osv_stage> {
        let mut last_rank = 0;
        core::iter::from_fn(move || {
            let later = self.0.iter().filter(|stage| stage.rank > last_rank);
            let next = *later.min_by_key(|stage| stage.rank)?;
            last_rank = next.rank;
            Some(next)
        })
    }
}

/// The stages of one monitor, whose states lie behind it in the caller's storage.
pub(crate) struct PlacedStages([Option<NonNull<dyn Stage>>; OSV_MAX_STAGES]);

impl PlacedStages {
    pub const NONE: Self = Self([None; OSV_MAX_STAGES]);

    /// Writes each stage's empty state, one after another from `at`.
    ///
    /// # Safety
    /// `at` is a multiple of `ALIGNMENT`. The `list.bytes()` bytes from there may be written, and
    /// nothing else uses them for as long as `self` lives.
    pub unsafe fn place(&mut self, list: StageList<'_>, mut at: NonNull<u8>) {
        for (slot, stage) in self.0.iter_mut().zip(list.in_order()) {
            // SAFETY: the caller's promise, and each state's size is a multiple of the alignment.
            unsafe {
                *slot = Some((stage.place)(at));
                at = at.add(stage.bytes);
            }
        }
    }
}

impl Stages for PlacedStages {
    #[inline]
    fn get(&self, index: usize) -> Option<&dyn Stage> {
        // SAFETY: `place` wrote the state, and it is borrowed only through `self`.
        self.0.get(index)?.map(|stage| unsafe { stage.as_ref() })
    }

    #[inline]
    fn get_mut(&mut self, index: usize) -> Option<&mut dyn Stage> {
        // SAFETY: as in `get`.
        self.0.get(index)?.map(|mut stage| unsafe { stage.as_mut() })
    }
}
