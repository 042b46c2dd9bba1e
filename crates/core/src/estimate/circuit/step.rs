//! What the valves do during each step of the circuit test.

use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Flow, Hertz, PatientClass, Pressure, Seconds};

/// Each block holds whole cycles of both tones.
pub(super) const BLOCK: Seconds = Seconds(0.5);
/// A lung takes far more gas at this tone than at the fast one, and a hose takes the same.
pub(super) const SLOW_TONE: Hertz = Hertz(2.0);
/// Near the tones at which the settings matter most, and slow enough for ordinary valves.
pub(super) const FAST_TONE: Hertz = Hertz(6.0);
/// With slower ticks, the steps in the valves' orders ring the hoses, and sampling folds that onto
/// the tones. On the simulator, 50 ticks a second put compliance up to a quarter out.
pub(crate) const SLOWEST_TICKS: Hertz = Hertz(100.0);
/// An ordinary inspiratory pressure, since hoses stiffen as they stretch.
const TEST_PRESSURE: Pressure = Pressure(20.0);
/// The amplitude of each pressure tone, as a share of the test pressure.
pub(super) const PRESSURE_SWING: f32 = 0.175;
/// The amplitude of the flow tone, as a share of the test flow.
pub(super) const FLOW_SWING: f32 = 0.4;
/// The least share of the fast tone that the valves must pass. With less, they could play no tone
/// for a patient.
pub(super) const LEAST_TONE: f32 = 0.1;
/// To keep the expiratory valve shut, it is set to this many times the test pressure.
const SHUT: f32 = 1.5;

/// A step may be started this far ahead. Any earlier counter is from long after it, and has wrapped.
const LONGEST_WAIT: Seconds = Seconds(5.0);

/// What the operator has done with the Y-piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[non_exhaustive]
pub enum CircuitStepKind {
    /// The Y-piece is sealed. This step begins a test, and lasts 17 s.
    Sealed = 0,
    /// The Y-piece is open to the room. This step completes the test, and lasts 11 s.
    Open = 1,
}

/// One step of the circuit test. It is plain data, so the control loop may keep a copy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CircuitStep {
    /// Which step it is.
    pub kind: CircuitStepKind,
    /// The host's counter at its first tick.
    pub start: u32,
    /// Ticks a second.
    pub sample_rate: Hertz,
    /// The mean flow of the test. The step asks for up to 1.4 times as much.
    pub flow: Flow,
    /// The mean pressure of the test. The step asks for up to 1.5 times as much.
    pub pressure: Pressure,
}

/// What a stretch of a step measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// Nothing: the valves are reaching the state that the next part needs.
    Settling,
    Oscillating,
    Holding,
    Resting,
    Flowing,
}

/// What the valves do in a stretch of a step.
#[derive(Clone, Copy)]
enum Action {
    /// No flow, and no pressure.
    Vent,
    /// A steady flow, against a pressure that carries both tones.
    OscillatePressure,
    /// A steady flow, against a steady pressure.
    Fill,
    /// No flow. The expiratory valve lets pressure settle at its threshold.
    StopFlow,
    /// No flow, with the expiratory valve shut.
    Hold,
    /// A flow that carries the fast tone. The expiratory valve opens only if the Y-piece is sealed.
    OscillateFlow,
}

/// Each row lasts this many blocks.
type Schedule = &'static [(u32, Action, Part)];

fn schedule(kind: CircuitStepKind) -> Schedule {
    match kind {
        CircuitStepKind::Sealed => &[
            (2, Action::OscillatePressure, Part::Settling),
            (20, Action::OscillatePressure, Part::Oscillating),
            (1, Action::Fill, Part::Settling),
            (1, Action::StopFlow, Part::Settling),
            (1, Action::Hold, Part::Settling),
            (8, Action::Hold, Part::Holding),
            (1, Action::Vent, Part::Settling),
        ],
        CircuitStepKind::Open => &[
            (1, Action::Vent, Part::Settling),
            (8, Action::Vent, Part::Resting),
            (1, Action::OscillateFlow, Part::Settling),
            (11, Action::OscillateFlow, Part::Flowing),
            (1, Action::Vent, Part::Settling),
        ],
    }
}

/// The row that is under way, and the number of the block within it. `None` after the last row.
fn row_at(kind: CircuitStepKind, time: Seconds) -> Option<(Action, Part, u32)> {
    if time < Seconds::ZERO {
        return (-time <= LONGEST_WAIT).then_some((Action::Vent, Part::Settling, 0));
    }
    let mut block = (time / BLOCK) as u32;
    for &(blocks, action, part) in schedule(kind) {
        if block < blocks {
            return Some((action, part, block));
        }
        block -= blocks;
    }
    None
}

pub(super) fn block_at(kind: CircuitStepKind, time: Seconds) -> Option<(Part, u32)> {
    row_at(kind, time).map(|(_, part, block)| (part, block))
}

impl CircuitStep {
    pub(super) const EMPTY: Self = Self {
        kind: CircuitStepKind::Sealed,
        start: 0,
        sample_rate: Hertz::ZERO,
        flow: Flow::ZERO,
        pressure: Pressure::ZERO,
    };

    /// A step that stays inside the envelope's limits of flow and peak pressure.
    pub(crate) fn new(
        kind: CircuitStepKind,
        start: u32,
        (class, sample_rate): (PatientClass, Hertz),
        (flow_limit, pressure_limit): (Flow, Pressure),
    ) -> Self {
        // Each is enough to fill a usual circuit of its class at the pace of the tones.
        let flow = Flow(match class {
            PatientClass::Adult => 0.6,
            PatientClass::Child => 0.3,
            PatientClass::Neonate => 0.1,
        });
        let flow = flow.at_most(flow_limit / (1.0 + FLOW_SWING));
        let pressure = TEST_PRESSURE.at_most(pressure_limit / SHUT);
        Self { kind, start, sample_rate, flow, pressure }
    }

    /// The flow for the inspiratory valve in this tick, with no bias flow added, and the pressure
    /// above which the expiratory valve is to open. `None` once the step is over, or more than 5 s
    /// before it starts.
    pub fn valves(&self, counter: u32) -> Option<(Flow, Pressure)> {
        let (time, Self { flow, pressure, .. }) = (self.time_at(counter), *self);
        let sine = |tone: Hertz| turn(tone.0 * time.0).im;
        Some(match row_at(self.kind, time)?.0 {
            Action::Vent => (Flow::ZERO, Pressure::ZERO),
            Action::OscillatePressure => {
                (flow, pressure * (1.0 + PRESSURE_SWING * (sine(SLOW_TONE) + sine(FAST_TONE))))
            }
            Action::Fill => (flow, pressure),
            Action::StopFlow => (Flow::ZERO, pressure),
            Action::Hold => (Flow::ZERO, pressure * SHUT),
            Action::OscillateFlow => (flow * (1.0 + FLOW_SWING * sine(FAST_TONE)), pressure),
        })
    }

    /// Negative before the start.
    pub(super) fn time_at(&self, counter: u32) -> Seconds {
        Seconds(counter.wrapping_sub(self.start).cast_signed() as f32 / self.sample_rate.0)
    }
}
