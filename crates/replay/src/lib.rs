//! Replays a recording through the monitor that firmware runs, with every stage.
//!
//! A ventilator tells the monitor the patient's size and the tones that it plays. A file does not,
//! so a [`Survey`] first finds them in its opening minutes. This crate has no estimator of its own.
//!
//! ```
//! use oscivent_formats::{Options, Recording};
//! use oscivent_replay::{Replay, Settings};
//!
//! // Every 4 s, 0.5 L goes into a lung of 10 cmH2O·s/L and 25 cmH2O/L, and comes out passively.
//! let (mut file, mut volume) = (String::from("time_s,pressure_cmH2O,flow_L_s\n"), 0.0);
//! for row in 100..4000 {
//!     let flow = if row % 400 < 100 { 0.5 } else { -volume * 25.0 / 12.0 };
//!     let pressure = 5.0 + 10.0 * flow + 25.0 * (volume + flow / 200.0);
//!     file += &format!("{},{pressure},{flow}\n", f64::from(row) / 100.0);
//!     volume += flow / 100.0;
//! }
//!
//! let recording = Recording::open(file.as_bytes(), &Options::default())?;
//! let findings = Replay::new(recording, &Settings::default())?.run("a test lung", &mut ())?;
//! assert_eq!(findings.breaths.len(), 9);
//! assert!((findings.breaths[4].time - 19.0).abs() < 0.02);
//! assert!((findings.breaths[4].result.elastance.value - 25.0).abs() < 0.5);
//! # Ok::<(), oscivent_replay::Error>(())
//! ```

#![forbid(unsafe_code)]

mod error;
mod feed;
mod findings;
mod numbers;
mod patient;
mod replay;
mod settings;
mod source;
mod step_spectra;
mod survey;

pub use error::Error;
pub use findings::{Findings, Stretch, Timed, refusal};
pub use numbers::{decimals, figure, median};
pub use patient::class_name;
pub use replay::{Observer, Replay};
pub use settings::Settings;
pub use step_spectra::StepSpectrum;
pub use survey::Survey;
