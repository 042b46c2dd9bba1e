//! The checks that stand between a C pointer and a Rust reference.

use crate::status::osv_status;

/// What every exported function computes before it answers in C.
pub(crate) type Outcome<T = ()> = Result<T, osv_status>;

/// Runs the body of an exported function.
pub(crate) fn answer(body: impl FnOnce() -> Outcome) -> osv_status {
    body().err().unwrap_or(osv_status::Ok)
}

/// A struct whose first field is its size, as the caller's compiler saw it.
///
/// Only today's size is accepted. A release that adds a field must accept the shorter size too.
///
/// # Safety
/// The type is `repr(C)`, and begins with a `u32`.
pub(crate) unsafe trait SizedStruct: Copy {}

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

/// Refuses a struct of another size, having read nothing but its size.
///
/// # Safety
/// `pointer` is null, or points to as many bytes as its first field says.
pub(crate) unsafe fn check_size<T: SizedStruct>(pointer: *const T) -> Outcome {
    check(pointer)?;
    // SAFETY: not null, aligned, and by `SizedStruct` there is a u32 there.
    let size = unsafe { pointer.cast::<u32>().read() };
    if size as usize == size_of::<T>() { Ok(()) } else { Err(osv_status::ErrorSize) }
}

/// Borrows a struct that the caller filled in.
///
/// # Safety
/// As `check_size`, for as long as `'a`. The struct is initialised, and any `bool` in it is 0 or 1.
pub(crate) unsafe fn input<'a, T: SizedStruct>(pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: the caller's promise, and the size says that all of a `T` is there.
    unsafe { check_size(pointer).map(|()| &*pointer) }
}

/// Fills in the struct of a `_defaults` function, which has no size in it yet.
///
/// # Safety
/// `pointer` is null, or may be written for `size` bytes.
pub(crate) unsafe fn fill<T: SizedStruct>(pointer: *mut T, size: usize, value: T) -> Outcome {
    check(pointer)?;
    if size != size_of::<T>() {
        return Err(osv_status::ErrorSize);
    }
    // SAFETY: not null, aligned, and large enough.
    unsafe { pointer.write(value) };
    Ok(())
}

/// Writes a result, having checked where it goes.
///
/// # Safety
/// `to` is null or may be written.
pub(crate) unsafe fn output<T>(to: *mut T, result: impl FnOnce() -> Outcome<T>) -> Outcome {
    check(to)?;
    // SAFETY: not null, aligned, and the caller's promise.
    result().map(|result| unsafe { to.write(result) })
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
pub(crate) fn finite(values: &[f32]) -> Outcome {
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(osv_status::ErrorNotFinite)
    }
}
