//! All that the control loop and the background task share. Each field has one writer.

use super::queue::Queue;
use crate::advise::Envelope;
use crate::advise::manoeuvre::{Directive, Outcome};
use crate::numerics::wire::{Wire, wire};
use crate::signal::Reading;
use crate::waveform::{Plan, TonePlan};
use crate::{Pressure, Seconds};
use core::sync::atomic::AtomicU32;

/// Half a second at the fastest analysis rate, or a quarter in a neonate.
const READINGS: usize = 128;
/// More orders than this, with no tick between, wait for the next slice of background work.
const ORDERS: usize = 4;
/// The kind of order, the vetoes seen when it was given, and its body.
const ORDER_WORDS: usize =
    2 + if Directive::WORDS > Settings::WORDS { Directive::WORDS } else { Settings::WORDS };
/// The epoch and the vetoes seen when it was made, and the plan.
const PLAN_WORDS: usize = 2 + Plan::WORDS;
/// A manoeuvre can be completed and then aborted, and the next waits for the background task.
const OUTCOMES: usize = 4;

/// The lock-free link between a [`Control`](super::Control) and its
/// [`Background`](super::Background).
#[derive(Debug)]
pub struct Link {
    /// From the control loop.
    pub(super) readings: Queue<READINGS, { Reading::WORDS }>,
    /// From the control loop: samples that did not fit in `readings`, wrapping.
    pub(super) lost_samples: AtomicU32,
    /// From the control loop: ticks with a veto, wrapping. An order to play something counts only
    /// if it was given in the knowledge of all of them.
    pub(super) vetoes: AtomicU32,
    /// From the control loop: how manoeuvres ended.
    pub(super) outcomes: Queue<OUTCOMES, { Outcome::WORDS }>,
    /// From the background task: settings and directives.
    pub(super) orders: Queue<ORDERS, ORDER_WORDS>,
    /// From the background task: waveforms. They may have to wait, and must not hold up an order.
    pub(super) plans: Queue<2, PLAN_WORDS>,
    /// From the background task: how many, wrapping.
    pub(super) plans_sent: AtomicU32,
    /// From the background task: the number of a reason not to disturb the patient.
    pub(super) hazard: AtomicU32,
}

impl Link {
    pub(super) const fn new() -> Self {
        Self {
            readings: Queue::new(),
            lost_samples: AtomicU32::new(0),
            vetoes: AtomicU32::new(0),
            outcomes: Queue::new(),
            orders: Queue::new(),
            plans: Queue::new(),
            plans_sent: AtomicU32::new(0),
            hazard: AtomicU32::new(0),
        }
    }
}

/// The first word of an order.
pub(super) mod order {
    pub(crate) const SETTINGS: u32 = 0;
    pub(crate) const DIRECTIVE: u32 = 1;
    /// The tone's amplitude alone.
    pub(crate) const TONE: u32 = 2;
}

/// The control loop's share of the configuration.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    /// Counts new patients and sample rates, wrapping. Nothing carries over from one to the next.
    pub epoch: u32,
    /// Counts the changes that no manoeuvre outlasts, wrapping.
    pub revision: u32,
    pub stride: u32,
    pub interval: Seconds,
    pub envelope: Envelope,
    pub tone: TonePlan,
    pub tone_amplitude: Pressure,
}

wire!(Settings {
    epoch: u32,
    revision: u32,
    stride: u32,
    interval: Seconds,
    envelope: Envelope,
    tone: TonePlan,
    tone_amplitude: Pressure,
});

impl Settings {
    pub const EMPTY: Self = Self {
        epoch: 0,
        revision: 0,
        stride: 0,
        interval: Seconds::ZERO,
        envelope: Envelope::EMPTY,
        tone: TonePlan::EMPTY,
        tone_amplitude: Pressure::ZERO,
    };
}
