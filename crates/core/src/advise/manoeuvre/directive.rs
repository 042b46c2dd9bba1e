//! What passes between the sequencer and the guard.

use super::ManoeuvreState;
use crate::numerics::wire::{wire, wire_word};
use crate::{Pressure, Reason, Seconds};

/// The least time between two changes of PEEP, without which a limit on each would mean nothing.
pub(crate) const PEEP_STEP_INTERVAL: Seconds = Seconds(1.0);

/// All that the sequencer wants. Each one replaces the last, so one that is never sent loses nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Directive {
    /// Counts manoeuvres, wrapping.
    pub run: u32,
    /// Of the settings that the manoeuvre was checked against.
    pub revision: u32,
    pub state: ManoeuvreState,
    /// Why it is to be aborted.
    pub reason: Reason,
    /// The host's own PEEP, from which the first step is taken.
    pub first_peep: Pressure,
    pub fallback_peep: Pressure,
    pub peep: Pressure,
    /// How many occlusions have been asked for: each is these two holds, one breath apart.
    pub occlusions: u32,
    pub expiratory_hold: Seconds,
    pub inspiratory_hold: Seconds,
}

wire!(Directive {
    run: u32,
    revision: u32,
    state: ManoeuvreState,
    reason: Reason,
    first_peep: Pressure,
    fallback_peep: Pressure,
    peep: Pressure,
    occlusions: u32,
    expiratory_hold: Seconds,
    inspiratory_hold: Seconds,
});

impl Directive {
    pub const EMPTY: Self = Self {
        run: 0,
        revision: 0,
        state: ManoeuvreState::Idle,
        reason: Reason::None,
        first_peep: Pressure::ZERO,
        fallback_peep: Pressure::ZERO,
        peep: Pressure::ZERO,
        occlusions: 0,
        expiratory_hold: Seconds::ZERO,
        inspiratory_hold: Seconds::ZERO,
    };
}

/// How a manoeuvre ended, in the guard's words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub run: u32,
    /// None if it was completed.
    pub reason: Reason,
    /// The host's counter and airway pressure in that tick.
    pub counter: u32,
    pub pressure: Pressure,
    pub elapsed: Seconds,
    /// Requested from then on.
    pub peep: Pressure,
}

wire!(Outcome {
    run: u32,
    reason: Reason,
    counter: u32,
    pressure: Pressure,
    elapsed: Seconds,
    peep: Pressure,
});

impl Outcome {
    pub const EMPTY: Self = Self {
        run: 0,
        reason: Reason::None,
        counter: 0,
        pressure: Pressure::ZERO,
        elapsed: Seconds::ZERO,
        peep: Pressure::ZERO,
    };
}

wire_word!(Reason, |reason| reason as u32, |word| match word {
    0 => Reason::None,
    code => Reason::from_code(code as u16).unwrap_or_default(),
});
wire_word!(ManoeuvreState, |state| state as u32, |word| match word {
    0 => ManoeuvreState::Idle,
    1 => ManoeuvreState::Running,
    2 => ManoeuvreState::Completed,
    _ => ManoeuvreState::Aborted,
});
