//! Fitting models, and converting between them. None of this is linked unless it is called.

pub mod convert;
pub mod fitter;
pub mod indices;
pub mod names;
pub mod result;
pub mod trace;
pub mod types;

use crate::boundary::{Outcome, check};

/// Borrows a struct that has no size in it.
///
/// # Safety
/// `from` is null, or points to a valid `T` for as long as `'a`.
unsafe fn borrow<'a, T>(from: *const T) -> Outcome<&'a T> {
    // SAFETY: not null, aligned, and the caller's promise.
    check(from).map(|()| unsafe { &*from })
}
