//! The checks that stand between a C pointer and a Rust reference.

use crate::mirror::Mirror;
use crate::status::osv_status;
use core::mem::MaybeUninit;

/// What every exported function computes before it answers in C.
pub(crate) type Outcome<T = ()> = Result<T, osv_status>;

/// Runs the body of an exported function.
pub(crate) fn answer(body: impl FnOnce() -> Outcome) -> osv_status {
    body().err().unwrap_or(osv_status::Ok)
}

/// A struct whose first field is its size, as the caller's compiler saw it.
///
/// It is accepted at every size that a release has given it. In a struct that the caller fills in,
/// zero in a later field must mean what the library did before it had that field. An old binary then
/// behaves as it did, and so does an old program that is recompiled and leaves the field zero.
///
/// # Safety
/// The type is `repr(C)`, and begins with a `u32`. All zero bits are a value of it.
pub(crate) unsafe trait SizedStruct: Copy {
    /// For each release that added fields, the offset of the first of them.
    const EARLIER_SIZES: &'static [usize] = &[];
}

/// Refuses a pointer that cannot be followed.
pub(crate) fn check<T>(pointer: *const T) -> Outcome {
    if pointer.is_null() {
        Err(osv_status::ErrorNull)
    } else if !pointer.is_aligned() {
        Err(osv_status::ErrorAlignment)
    } else {
        Ok(())
    }
}

/// Refuses a size that no release has given a `T`.
#[inline]
fn known_size<T: SizedStruct>(size: usize) -> Outcome<usize> {
    // A search of the list is a call in firmware, which a tick has no time for.
    let is_known = size == size_of::<T>()
        || match T::EARLIER_SIZES {
            [only] => size == *only,
            sizes => sizes.contains(&size),
        };
    if is_known { Ok(size) } else { Err(osv_status::ErrorSize) }
}

/// Gives the size of the caller's struct, having read nothing else. The struct may be shorter than
/// a `T`, so no reference to the whole may be made.
///
/// # Safety
/// `pointer` is null, or points to as many bytes as its first field says.
#[inline]
pub(crate) unsafe fn check_size<T: SizedStruct>(pointer: *const T) -> Outcome<usize> {
    check(pointer)?;
    // SAFETY: not null, aligned, and by `SizedStruct` there is a u32 there.
    known_size::<T>(unsafe { pointer.cast::<u32>().read() } as usize)
}

/// Copies a struct that the caller filled in. Fields that are newer than the caller are zero.
///
/// # Safety
/// As `check_size`, and any bits are a value of `T`.
pub(crate) unsafe fn input<T: SizedStruct>(pointer: *const T) -> Outcome<T> {
    let mut whole = MaybeUninit::<T>::zeroed();
    // SAFETY: the caller's promise, and a known size is no more than that of a `T`.
    unsafe {
        let size = check_size(pointer)?;
        whole.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(pointer.cast(), size);
        Ok(whole.assume_init())
    }
}

/// Writes as much of `value` as fits in `size` bytes, and makes that the struct's size.
///
/// # Safety
/// `pointer` is null, or may be written for `size` bytes.
pub(crate) unsafe fn fill<T: SizedStruct>(pointer: *mut T, size: usize, value: T) -> Outcome {
    check(pointer)?;
    let size = known_size::<T>(size)?;
    // SAFETY: not null, aligned, large enough, and it begins with a u32.
    unsafe {
        pointer.cast::<u8>().copy_from_nonoverlapping((&raw const value).cast(), size);
        pointer.cast::<u32>().write(size as u32);
    }
    Ok(())
}

/// Writes a result in its C form, with zeros in any padding.
///
/// # Safety
/// `to` is aligned, and may be written.
pub(crate) unsafe fn write_mirror<Core, T: Mirror<Core>>(to: *mut T, result: &Core) {
    // SAFETY: the caller's promise, and zeros are a value of any mirror.
    unsafe {
        to.write_bytes(0, 1);
        (*to).fill(result);
    }
}

/// Writes a result that has no size in it, having first checked where it goes.
///
/// # Safety
/// `to` is null or may be written.
pub(crate) unsafe fn output<Core, T: Mirror<Core>>(
    to: *mut T,
    result: impl FnOnce() -> Outcome<Core>,
) -> Outcome {
    check(to)?;
    // SAFETY: not null, aligned, and the caller's promise.
    result().map(|result| unsafe { write_mirror(to, &result) })
}

/// Borrows an array. An empty one may be null.
///
/// # Safety
/// `pointer` is null, or points to `count` valid values for as long as `'a`.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(pointer)?;
    if count.checked_mul(size_of::<T>()).is_none_or(|bytes| bytes > isize::MAX as usize) {
        return Err(osv_status::ErrorSize);
    }
    // SAFETY: not null, aligned, of a possible length, and the caller's promise.
    Ok(unsafe { core::slice::from_raw_parts(pointer, count) })
}

/// The `size` field of a `T`.
pub(crate) const fn size<T: SizedStruct>() -> u32 {
    size_of::<T>() as u32
}

/// Refuses NaN and infinities under their own name, before any range is looked at.
#[inline(never)]
pub(crate) fn finite(values: &[f32]) -> Outcome {
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(osv_status::ErrorNotFinite)
    }
}
