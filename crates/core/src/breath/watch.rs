//! Finds a circuit that is open or blocked, from the signals alone. Such a fault may stop breaths
//! from being seen at all, and other faults may spoil every breath that is seen.

use super::line::Smoothed;
use super::plausibility::{OPEN_CIRCUIT_DROP, ROOM_PRESSURE};
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Pressure, Reason, Seconds};

/// A PEEP that cannot be taken for the room's pressure.
const CLEAR_PEEP: Pressure = Pressure(2.5);
/// Of the last PEEP. A ventilator that keeps up more than this is feeding a leak.
const LOST_PEEP: f32 = 0.7;
/// In typical flows: more than any offset.
const STRONG_FLOW: f32 = 0.3;
/// In typical flows: less than the smallest breath that can be found.
const LEAST_FLOW: f32 = 0.1;
/// An adult does not inhale for longer than this with no help from pressure.
const LONGEST_INFLOW: Seconds = Seconds(2.0);
/// In typical breaths: more than a lung takes without its pressure rising.
const MOST_INFLOW: f32 = 5.0;
/// An adult's breath at 8 a minute is over by this time, and so is any usual hold.
const LONGEST_BREATH: Seconds = Seconds(8.0);
/// A patient may take this many breaths in a row without exhaling, as in a sigh, and no more.
const MOST_STACKED: u32 = 2;
/// In typical breaths: the smallest exhalation of any patient in a class, and far more than noise.
const LEAST_EXHALED: f32 = 0.1;
/// A rise or fall in pressure that only a ventilator's breath makes.
const STROKE: Pressure = Pressure(4.0);
/// Rises and falls with less than the least flow. An expiratory hold makes two.
const MOST_STROKES: u32 = 3;

pub(super) struct Watch {
    fault: Reason,
    /// Of the last sound breath. Zero if there has been none.
    peep: Pressure,
    period: Seconds,
    /// The ventilator keeps up a PEEP, as a sound breath or the pressure itself has shown.
    has_peep: bool,
    /// An optimal waveform has played since the last sound breath.
    was_closed: bool,
    /// For how long pressure has been clearly above the room's, for how long it has been the room's,
    /// and for how long gas has flowed in at that. Each is the time that it would be in an adult.
    pressurised: Seconds,
    vented: Seconds,
    inflow_time: Seconds,
    /// The part of `vented` since the patient last exhaled, as one who breathes through a T-piece does.
    breathless: Seconds,
    /// In typical breaths, since flow was last small or pressure last rose.
    inflow: f32,
    /// Inspirations that raised no pressure, and the typical breaths that have come back since the
    /// last of them.
    lost_breaths: u32,
    exhaled: f32,
    is_inspiring: bool,
    /// The highest or lowest pressure since it last turned.
    extreme: Pressure,
    is_rising: bool,
    strokes: u32,
    /// Sums over those strokes, of the flow in the direction of each and of its size.
    following: Flow,
    moving: Flow,
}

impl Watch {
    pub const EMPTY: Self = Self {
        fault: Reason::None,
        peep: Pressure::ZERO,
        period: Seconds::ZERO,
        has_peep: false,
        was_closed: false,
        pressurised: Seconds::ZERO,
        vented: Seconds::ZERO,
        inflow_time: Seconds::ZERO,
        breathless: Seconds::ZERO,
        inflow: 0.0,
        lost_breaths: 0,
        exhaled: 0.0,
        is_inspiring: false,
        extreme: Pressure::ZERO,
        is_rising: false,
        strokes: 0,
        following: Flow::ZERO,
        moving: Flow::ZERO,
    };

    pub fn fault(&self) -> Reason {
        self.fault
    }

    pub fn note_sound_breath(&mut self, peep: Pressure, period: Seconds) {
        // The swings of an optimal waveform are not checked for an open circuit, and one breath may
        // end with no PEEP only because the circuit has just opened.
        if core::mem::take(&mut self.was_closed) && peep <= CLEAR_PEEP {
            return;
        }
        let had_none = self.period > Seconds::ZERO && self.peep <= CLEAR_PEEP;
        self.has_peep = peep > CLEAR_PEEP || (self.has_peep && !had_none);
        (self.peep, self.period) = (peep, period);
    }

    /// `flow` is less offset and leak. In a closed circuit, pressure may swing on very little of it.
    pub fn push(&mut self, now: &Smoothed, flow: Flow, is_closed: bool, timebase: Timebase) {
        let typical = timebase.class.typical_flow();
        self.was_closed |= is_closed;
        self.count_strokes(now);
        if is_closed || flow.abs().at_most(now.flow.abs()) > typical * LEAST_FLOW {
            (self.strokes, self.following, self.moving) = (0, Flow::ZERO, Flow::ZERO);
        }
        self.fault = if self.is_open(now, flow / typical, is_closed, timebase) {
            Reason::Disconnection
        } else if self.strokes <= MOST_STROKES {
            Reason::None
        } else if self.period == Seconds::ZERO && self.following > self.moving * 0.5 {
            // Flow has the shape of breaths, and has never had their size.
            Reason::FlowUnit
        } else {
            Reason::Obstruction
        };
    }

    /// `flow` is in typical flows.
    fn is_open(&mut self, now: &Smoothed, flow: f32, is_closed: bool, timebase: Timebase) -> bool {
        // A typical flow moves a typical breath in an adult's second.
        let adult_span = now.span * timebase.class.pace();
        let (pressure, breaths) = (now.pressure.abs(), flow * adult_span.0);
        let (is_strong, is_vented) = (flow > STRONG_FLOW, pressure < ROOM_PRESSURE);
        let is_flat = pressure < (self.peep * LOST_PEEP).at_least(ROOM_PRESSURE);
        let lasting = |time: Seconds, holds| if holds { time + adult_span } else { Seconds::ZERO };
        self.pressurised = lasting(self.pressurised, pressure > CLEAR_PEEP);
        self.has_peep |= self.pressurised > LONGEST_BREATH;
        self.vented = lasting(self.vented, is_vented);
        self.inflow_time = lasting(self.inflow_time, is_vented && is_strong);
        self.inflow = if is_flat && is_strong { self.inflow + breaths } else { 0.0 };

        if flow < -LEAST_FLOW {
            self.exhaled -= breaths;
        }
        let has_pressure = pressure > ROOM_PRESSURE + OPEN_CIRCUIT_DROP * flow.abs();
        let has_exhaled = self.exhaled > LEAST_EXHALED;
        // An optimal waveform draws gas back whether or not there is a lung.
        self.breathless = lasting(self.breathless, is_vented && (is_closed || !has_exhaled));
        if has_pressure || has_exhaled {
            (self.lost_breaths, self.exhaled) = (0, 0.0);
        } else if is_strong && !self.is_inspiring {
            (self.lost_breaths, self.exhaled) = (self.lost_breaths.saturating_add(1), 0.0);
        }
        self.is_inspiring = is_strong || (self.is_inspiring && flow > LEAST_FLOW);

        self.inflow > MOST_INFLOW
            || self.lost_breaths > MOST_STACKED
            || self.inflow_time > LONGEST_INFLOW
            || (self.has_peep && self.breathless > LONGEST_BREATH)
            || (self.peep > CLEAR_PEEP && self.vented > self.period * (2.0 * timebase.class.pace()))
    }

    fn count_strokes(&mut self, now: &Smoothed) {
        let direction = if self.is_rising { 1.0 } else { -1.0 };
        let onward = (now.pressure - self.extreme) * direction;
        if onward > Pressure::ZERO {
            self.extreme = now.pressure;
        } else if onward < -STROKE {
            (self.extreme, self.is_rising) = (now.pressure, !self.is_rising);
            self.strokes = self.strokes.saturating_add(1);
        }
        self.following += now.flow * direction;
        self.moving += now.flow.abs();
    }
}
