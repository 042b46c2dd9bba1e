//! Faults that stop breaths from being seen at all.

use super::line::Smoothed;
use super::plausibility::ROOM_PRESSURE;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Pressure, Reason, Seconds};

/// A PEEP that cannot be taken for the room's pressure.
const CLEAR_PEEP: Pressure = Pressure(2.5);
/// Of the last PEEP. A ventilator that keeps up more than this is feeding a leak.
const LOST_PEEP: f32 = 0.7;
/// In typical flows: more than any offset.
const POURING_FLOW: f32 = 0.3;
/// In typical flows: less than the smallest breath that can be found.
const LEAST_FLOW: f32 = 0.1;
/// An adult does not inhale for longer than this with no help from pressure.
const LONGEST_POUR: Seconds = Seconds(2.0);
/// In typical breaths: more than a lung takes without its pressure rising.
const MOST_POURED: f32 = 5.0;
/// A rise or fall in pressure that only a ventilator's breath makes.
const STROKE: Pressure = Pressure(4.0);
/// Rises and falls with less flow than that. An expiratory hold makes two.
const MOST_STROKES: u32 = 3;

pub(super) struct Watch {
    fault: Reason,
    /// Of the last sound breath. Zero if there has been none.
    peep: Pressure,
    period: Seconds,
    /// For how long pressure has been the room's, and gas has poured out at it.
    vented: Seconds,
    pouring: Seconds,
    /// In typical breaths, since flow was last small or pressure last rose.
    poured: f32,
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
        vented: Seconds::ZERO,
        pouring: Seconds::ZERO,
        poured: 0.0,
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
        (self.peep, self.period) = (peep, period);
    }

    /// `flow` is less offset and leak. In a closed circuit, pressure may swing on very little of it.
    pub fn push(&mut self, now: &Smoothed, flow: Flow, is_closed: bool, timebase: Timebase) {
        let interval = now.span;
        let breaths = flow * interval / timebase.class.typical_volume();
        let typical = timebase.class.typical_flow();
        let is_strong = flow > typical * POURING_FLOW;
        let is_vented = now.pressure.abs() < ROOM_PRESSURE;
        let is_flat = now.pressure.abs() < (self.peep * LOST_PEEP).at_least(ROOM_PRESSURE);
        self.vented = if is_vented { self.vented + interval } else { Seconds::ZERO };
        self.pouring = if is_vented && is_strong { self.pouring + interval } else { Seconds::ZERO };
        self.poured = if is_flat && is_strong { self.poured + breaths } else { 0.0 };
        self.count_strokes(now);
        if is_closed || flow.abs().at_most(now.flow.abs()) > typical * LEAST_FLOW {
            (self.strokes, self.following, self.moving) = (0, Flow::ZERO, Flow::ZERO);
        }

        let is_open = self.pouring > timebase.scaled(LONGEST_POUR)
            || self.poured > MOST_POURED
            || (self.peep > CLEAR_PEEP && self.vented > self.period * 2.0);
        self.fault = if is_open {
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
