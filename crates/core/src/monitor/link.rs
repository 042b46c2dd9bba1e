//! All that the control loop and the background task share. Each field has one writer.
//!
//! Each kind of order has a place of its own, which holds only the latest. The control loop looks in
//! all of them in every tick, so no kind can hold up another.

use super::mailbox::Mailbox;
use super::queue::Queue;
use super::settings::Settings;
use crate::advise::manoeuvre::{Directive, Outcome};
use crate::numerics::wire::Wire;
use crate::signal::Reading;
use crate::waveform::Plan;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

/// Half a second at the fastest analysis rate, or a quarter in a neonate.
const READINGS: usize = 128;
/// A manoeuvre can be completed and then aborted, and the next waits for the background task.
const OUTCOMES: usize = 4;

/// The lock-free link between a [`Control`](super::Control) and its
/// [`Background`](super::Background).
#[derive(Debug)]
#[repr(C)] // The words that every tick reads come first, in reach of short instructions.
pub struct Link {
    /// From the background task: the number of a reason not to disturb the patient.
    pub(super) hazard: AtomicU32,
    /// From the background task: the bits of the amplitude at which to command the tone.
    pub(super) tone: AtomicU32,
    /// From the background task: the vetoes that `tone` allows for.
    pub(super) tone_vetoes: AtomicU32,
    /// From the control loop: ticks with a veto, wrapping. An order to play something counts only
    /// if it was given in the knowledge of all of them.
    pub(super) vetoes: AtomicU32,
    /// From the background task: the order for a brief hold. Like `tone`, it allows for `tone_vetoes`.
    pub(super) brief_hold: AtomicU32,
    /// From the control loop: how it finished with the last such order.
    pub(super) brief_hold_outcome: AtomicU32,
    /// From the control loop: samples that did not fit in `readings`, wrapping.
    pub(super) lost_samples: AtomicU32,
    /// From the background task: how many times the monitor has been reset, wrapping.
    pub(super) patients: AtomicU32,
    /// From the background task: the vetoes seen so far, and a manoeuvre's directive.
    pub(super) directive: Mailbox<[AtomicU32; 1 + Directive::WORDS]>,
    /// From the background task: the control loop's share of the configuration.
    pub(super) settings: Mailbox<Settings>,
    /// From the background task: the epoch, the vetoes seen, and a waveform's plan.
    pub(super) plan: Mailbox<[AtomicU32; 2 + Plan::WORDS]>,
    /// From the control loop: how manoeuvres ended.
    pub(super) outcomes: Queue<OUTCOMES, { Outcome::WORDS }>,
    /// From the control loop.
    pub(super) readings: Queue<READINGS, { Reading::WORDS }>,
}

const fn zeros<const WORDS: usize>() -> [AtomicU32; WORDS] {
    [const { AtomicU32::new(0) }; WORDS]
}

impl Link {
    pub(super) const fn new() -> Self {
        Self {
            hazard: AtomicU32::new(0),
            tone: AtomicU32::new(0),
            tone_vetoes: AtomicU32::new(0),
            vetoes: AtomicU32::new(0),
            brief_hold: AtomicU32::new(0),
            brief_hold_outcome: AtomicU32::new(0),
            lost_samples: AtomicU32::new(0),
            patients: AtomicU32::new(0),
            directive: Mailbox::new([const { zeros() }; 4]),
            settings: Mailbox::new([const { Settings::new() }; 4]),
            plan: Mailbox::new([const { zeros() }; 4]),
            outcomes: Queue::new(),
            readings: Queue::new(),
        }
    }

    /// A number that changes each time the monitor is reset for a new patient. Any thread may read
    /// it, to tell whether a result that it has kept is still this patient's.
    pub fn patient(&self) -> u32 {
        self.patients.load(Relaxed)
    }
}
