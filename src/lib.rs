//! The C boundary of oscivent, and its only `unsafe`. Each function checks its pointers, converts,
//! and calls the core once. The comments here become `include/oscivent.h`.

#![cfg_attr(not(any(feature = "hosted", test)), no_std)]
#![expect(non_camel_case_types, reason = "these types have the names that C sees")]

mod boundary;
pub mod config;
pub mod event;
/// cbindgen:ignore
#[cfg(all(feature = "panic-handler", not(any(feature = "hosted", test))))]
mod freestanding;
#[cfg(feature = "hosted")]
pub mod hosted;
pub mod manoeuvre;
pub mod monitor;
/// cbindgen:ignore
mod phrases;
pub mod status;
pub mod tick;
pub mod version;
pub mod watch;
pub mod waveform;
#[cfg(feature = "hosted")]
pub mod worker;

// Last, so that the header begins with what every ventilator needs.
pub mod model;
