//! A stretch of time in which each kind of call, stall and fault comes at a rate of its own.

use fastrand::Rng;

/// The calls of the background context that a host can interleave with its ticks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    SameTone,
    NewTone,
    ToneOff,
    AdaptTone,
    SameSettings,
    NewMemory,
    NewPressureLimits,
    NewFlowLimits,
    SameEnhanced,
    NewEnhanced,
    Optimal,
    WaveformOff,
    Start,
    Stop,
    Acknowledge,
    Pauses,
    PausesOff,
    Occlude,
    CircuitStep,
    RestartWatch,
    Trend,
    Trace,
    NewEquipment,
    NewRate,
    Reset,
    Finish,
}

/// Each call, and the share of episodes that make it. The last four start the analysis again.
const CALLS: [(Call, f32); 26] = [
    (Call::SameTone, 0.3),
    (Call::NewTone, 0.4),
    (Call::ToneOff, 0.15),
    (Call::AdaptTone, 0.1),
    (Call::SameSettings, 0.3),
    (Call::NewMemory, 0.3),
    (Call::NewPressureLimits, 0.2),
    (Call::NewFlowLimits, 0.15),
    (Call::SameEnhanced, 0.2),
    (Call::NewEnhanced, 0.3),
    (Call::Optimal, 0.25),
    (Call::WaveformOff, 0.2),
    (Call::Start, 0.25),
    (Call::Stop, 0.2),
    (Call::Acknowledge, 0.7),
    (Call::Pauses, 0.4),
    (Call::PausesOff, 0.1),
    (Call::Occlude, 0.2),
    (Call::CircuitStep, 0.2),
    (Call::RestartWatch, 0.2),
    (Call::Trend, 0.3),
    (Call::Trace, 0.2),
    (Call::NewEquipment, 0.05),
    (Call::NewRate, 0.05),
    (Call::Reset, 0.08),
    (Call::Finish, 0.04),
];

/// What can go wrong with a single tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Upset {
    Gap,
    NotFinite,
    Unusable,
    Malformed,
    Veto,
    PressureSpike,
}

const UPSETS: [(Upset, f32); 6] = [
    (Upset::Gap, 0.3),
    (Upset::NotFinite, 0.08),
    (Upset::Unusable, 0.08),
    (Upset::Malformed, 0.08),
    (Upset::Veto, 0.08),
    (Upset::PressureSpike, 0.08),
];

/// A fault that lasts, and that only the analysis can find.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    Disconnection,
    Obstruction,
    StuckPressure,
}

#[derive(Debug)]
pub struct Episode {
    pub seconds: f32,
    /// How often each comes, a second. One that is infinite comes in every tick.
    calls: Vec<(Call, f32)>,
    upsets: Vec<(Upset, f32)>,
    /// In seconds: the background task runs for one time, and then not at all for the other.
    stalls: Option<(f32, f32)>,
    pub failure: Option<Failure>,
    /// The tone at the patient, over the tone that was commanded.
    pub loop_gain: f32,
}

impl Episode {
    pub fn draw(dice: &mut Rng) -> Self {
        let stall = (pick(dice, &[0.0, 0.3, 4.0]), pick(dice, &[0.09, 1.0, 3.0]));
        let failures = [Failure::Disconnection, Failure::Obstruction, Failure::StuckPressure];
        Self {
            seconds: 5.0 + 35.0 * dice.f32(),
            calls: some_of(dice, &CALLS, &[0.1, 0.1, 0.3, 3.0, f32::INFINITY]),
            upsets: some_of(dice, &UPSETS, &[0.1, 0.1, 2.0, 10.0, f32::INFINITY]),
            stalls: (dice.f32() < 0.25).then_some(stall),
            failure: (dice.f32() < 0.25).then(|| pick(dice, &failures)),
            loop_gain: pick(dice, &[1.0, 1.0, 1.0, 0.5, 2.7]),
        }
    }

    /// The calls before one tick, in any order. One that is due in every tick may come three times.
    pub fn calls(&self, dice: &mut Rng, interval: f32) -> Vec<Call> {
        let mut calls: Vec<_> =
            (0..dice.u32(1..=3)).flat_map(|_| due(dice, &self.calls, interval / 2.0)).collect();
        dice.shuffle(&mut calls);
        calls
    }

    pub fn upsets(&self, dice: &mut Rng, interval: f32) -> Vec<Upset> {
        due(dice, &self.upsets, interval)
    }

    /// Whether the background task gets to run in the tick that begins at `time`.
    pub fn has_background(&self, time: f32, interval: f32) -> bool {
        self.stalls.is_none_or(|(running, stalled)| time % (running + stalled) < running + interval)
    }
}

fn pick<T: Copy>(dice: &mut Rng, choices: &[T]) -> T {
    choices[dice.usize(..choices.len())]
}

fn some_of<T: Copy>(dice: &mut Rng, kinds: &[(T, f32)], rates: &[f32]) -> Vec<(T, f32)> {
    let draw = |&(kind, share): &(T, f32)| (dice.f32() < share).then(|| (kind, pick(dice, rates)));
    kinds.iter().filter_map(draw).collect()
}

fn due<T: Copy>(dice: &mut Rng, rates: &[(T, f32)], interval: f32) -> Vec<T> {
    rates.iter().filter(|(_, rate)| dice.f32() < rate * interval).map(|(kind, _)| *kind).collect()
}
