//! The C boundary of oscivent, and its only `unsafe`. Each function checks its pointers, converts,
//! and calls the core once. `make header` turns these files into the headers under `include/`.

#![cfg_attr(not(any(feature = "hosted", test)), no_std)]
#![expect(non_camel_case_types, reason = "these types have the names that C sees")]

mod boundary;
pub mod breath;
pub mod brief_holds;
pub mod circuit;
pub mod command;
pub mod config;
pub mod estimate;
pub mod event;
#[cfg(all(feature = "panic-handler", not(any(feature = "hosted", test))))]
mod freestanding;
#[cfg(feature = "hosted")]
pub mod hosted;
pub mod impedance;
pub mod manoeuvre;
pub mod mirror;
pub mod model;
pub mod monitor;
pub mod muscles;
pub mod occlusion;
pub mod peep;
mod phrases;
pub mod process;
pub mod stage;
pub mod state;
pub mod status;
pub mod tick;
pub mod tone;
pub mod version;
pub mod watch;
pub mod waveform;
#[cfg(feature = "hosted")]
pub mod worker;
