//! What the models and their quantities are called.

use crate::boundary::{Outcome, check};
use core::ffi::{CStr, c_char};
use core::ptr::null;
use oscivent_core::model::{Model, Quantity};

/// The number of the next model after this one, or of the first after 0. After the last it is 0.
#[unsafe(no_mangle)]
pub extern "C" fn osv_model_next(model: u32) -> u32 {
    Model::all().map(Model::number).filter(|number| *number > model).min().unwrap_or(0)
}

/// A model's name, such as "constant-phase". It is never freed. Null if there is no such model.
#[unsafe(no_mangle)]
pub extern "C" fn osv_model_name(model: u32) -> *const c_char {
    Model::numbered(model).map_or(null(), |model| model.name().as_ptr())
}

/// The name of one of a model's values, such as "raw". It is never freed. Null after the last.
#[unsafe(no_mangle)]
pub extern "C" fn osv_model_value_name(model: u32, index: u32) -> *const c_char {
    quantity(model, index).map_or(null(), |quantity| quantity.name().as_ptr())
}

/// Its unit in ASCII, such as "cmH2O.s/L", or "" for a pure number. Null after the last.
#[unsafe(no_mangle)]
pub extern "C" fn osv_model_value_unit(model: u32, index: u32) -> *const c_char {
    quantity(model, index).map_or(null(), |quantity| quantity.unit().as_ptr())
}

fn quantity(model: u32, index: u32) -> Option<&'static Quantity> {
    Model::numbered(model)?.quantities().nth(index as usize)
}

/// # Safety
/// `name` is null, or a C string for as long as `'a`.
pub(super) unsafe fn text<'a>(name: *const c_char) -> Outcome<&'a [u8]> {
    // SAFETY: not null, and the caller's promise.
    check(name).map(|()| unsafe { CStr::from_ptr(name) }.to_bytes())
}
