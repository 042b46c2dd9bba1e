//! How a call ends, and why.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use sim::{Invalid, Preset, Simulation};

use crate::Patient;

/// Whether a call worked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Status {
    /// It did.
    Ok = 0,
    /// A pointer was null.
    NullPointer = 1,
    /// A value was out of range, or NaN.
    Invalid = 2,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0} is null")]
    Null(&'static str),
    #[error("there is no {0} numbered {1}")]
    Unknown(&'static str, u32),
    #[error("there is no two-limb machine: call osv_sim_set_machine first")]
    NoMachine,
    #[error(transparent)]
    Invalid(#[from] Invalid),
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Why this thread's last failed call failed, in words. Never null. It lasts until the next failure.
#[unsafe(no_mangle)]
pub extern "C" fn osv_sim_last_error() -> *const c_char {
    LAST_ERROR.with_borrow(|text| text.as_ptr())
}

pub(crate) fn attempt(call: impl FnOnce() -> Result<(), Failure>) -> Status {
    let Err(failure) = call() else { return Status::Ok };
    LAST_ERROR.set(CString::new(failure.to_string()).unwrap_or_default());
    match failure {
        Failure::Null(_) => Status::NullPointer,
        Failure::Unknown(..) | Failure::NoMachine | Failure::Invalid(_) => Status::Invalid,
    }
}

pub(crate) fn required<T>(pointer: Option<T>, name: &'static str) -> Result<T, Failure> {
    pointer.ok_or(Failure::Null(name))
}

/// A call that changes the patient.
pub(crate) fn change(
    patient: Option<&mut Patient>,
    call: impl FnOnce(&mut Simulation) -> Result<(), Failure>,
) -> Status {
    attempt(|| call(&mut required(patient, "patient")?.0))
}

/// A call that only fills in `out`.
pub(crate) fn answer<T>(
    out: Option<&mut MaybeUninit<T>>,
    call: impl FnOnce() -> Result<T, Failure>,
) -> Status {
    attempt(|| {
        required(out, "out")?.write(call()?);
        Ok(())
    })
}

/// A question about the patient.
pub(crate) fn ask<T>(
    patient: Option<&Patient>,
    out: Option<&mut MaybeUninit<T>>,
    question: impl FnOnce(&Simulation) -> Result<T, Failure>,
) -> Status {
    answer(out, || question(&required(patient, "patient")?.0))
}

pub(crate) fn preset_numbered(number: u32) -> Result<Preset, Failure> {
    Preset::ALL
        .into_iter()
        .chain(Preset::ARDS_VARIANTS)
        .find(|&preset| preset as u32 == number)
        .ok_or(Failure::Unknown("preset", number))
}
