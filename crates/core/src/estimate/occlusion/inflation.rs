//! The record of one inspiration, and of the hold that may end it.

use super::baseline::Baseline;
use super::closing::{Closing, Stop, WINDOW, Window};
use super::record::{Bin, Grid, HOLD_STEPS, Recording, Trace, mean};
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::{Flow, Phase, Pressure, Reason, Seconds, Volume};

/// Less stillness than this, in an adult, is the turn from one valve to the other.
const SHORTEST_PAUSE: Seconds = Seconds(0.12);
/// Pressure control may run its flow down too, and then wait a moment.
const SHORTEST_RAMPED: Seconds = Seconds(0.28);
/// After flow that died away, an unannounced hold must last this long, and prolong the inspiration
/// by as much. Breaths in pressure control differ by far less.
const SHORTEST_IDLE: Seconds = Seconds(0.4);
/// Where no earlier breath shows how long an inspiration lasts, few idle for longer than this.
const LONGEST_IDLE: Seconds = Seconds(1.5);
/// A ventilator that is still controlling the pressure does not let it fall by this much.
const CONTROLLED: Pressure = Pressure(0.7);
/// Closed valves hold at least this much recoil above PEEP: a breath of 300 mL does so even at
/// 150 mL/cmH2O. A patient who only pauses, with the valves open, leaves the pressure at PEEP.
pub(super) const LEAST_RECOIL: Pressure = Pressure(2.0);
/// In an adult, gas may go on entering for this long after the closing. It is the last of pressure
/// control, or comes from hoses that lie behind the sensor.
const TRICKLE: Seconds = Seconds(1.0);
/// How long into a hold the closing is sought, in an adult: flow has settled by then.
const SETTLING: Seconds = Seconds(0.25);
/// A neonate's valve and sensor are no quicker.
const SHORTEST_SETTLING: Seconds = Seconds(0.14);
/// The relaxation is fitted from here. Before it, the gas in the circuit and the sensors are still
/// settling, in a patient of any size.
const RELAXATION_START: Seconds = Seconds(0.05);
/// An adult's inspiration is first recorded in steps of this length, which double as it goes on.
const INSPIRATION_STEP: Seconds = Seconds(0.02);
/// Resolves the second harmonic of a neonate's heartbeat.
const HOLD_STEP: Seconds = Seconds(0.04);
/// Longer steps, under a tone, would fill the record long after the plateau.
const LONGEST_CURVE: Seconds = Seconds(5.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// There is no hold to report.
    Idle,
    Flowing,
    /// A hold is labelled, and the bins after the closing are coming in.
    Closing,
    Holding,
    /// A hold is over, and its breath is not.
    Released,
}

/// Flow readings, added up over some bins.
#[derive(Clone, Copy, Debug)]
struct Readings {
    sum: f32,
    bins: f32,
}

impl Readings {
    const NONE: Self = Self { sum: 0.0, bins: 0.0 };
}

/// Bins are numbered from the start of inspiration, and their flow is as the sensor read it.
#[derive(Clone, Debug)]
pub(super) struct Inflation {
    stage: Stage,
    announced: bool,
    /// The first fault in the points.
    spoiled: Reason,
    /// The host's counter at the start.
    start: u32,
    /// The bin in which the hold was first labelled.
    label: u32,
    /// How many bins there were when the window stopped.
    pub window_end: u32,
    /// The bin at which the hold's curve begins.
    pub first: u32,
    /// From the closing time to the release.
    pub duration: Seconds,
    /// The lengths of the last two inspirations, in bins.
    earlier_lengths: [u32; 2],
    peak_flow: Flow,
    /// Read up to the end of the closing.
    volume: Volume,
    /// In the hold, until [`TRICKLE`] is over, and from then on.
    trickle: Readings,
    still: Readings,
    pub closing: Closing,
    pub baseline: Baseline,
    pub hold: Trace<HOLD_STEPS>,
    pub inspiration: Recording,
    /// The last bins, until the closing is among them.
    window: Window,
}

impl Inflation {
    pub const EMPTY: Self = Self {
        stage: Stage::Idle,
        announced: false,
        spoiled: Reason::None,
        start: 0,
        label: 0,
        window_end: 0,
        first: 0,
        duration: Seconds::ZERO,
        earlier_lengths: [0; 2],
        peak_flow: Flow::ZERO,
        volume: Volume::ZERO,
        trickle: Readings::NONE,
        still: Readings::NONE,
        closing: Closing::EMPTY,
        baseline: Baseline::EMPTY,
        hold: Trace::EMPTY,
        inspiration: Recording::EMPTY,
        window: Window::EMPTY,
    };

    pub fn forget_patient(&mut self) {
        self.earlier_lengths = [0; 2];
    }

    /// `early` went in before the inspiration was labelled.
    pub fn begin(&mut self, counter: u32, early: Volume, grid: &Grid) {
        (self.stage, self.start, self.spoiled) = (Stage::Flowing, counter, Reason::None);
        (self.volume, self.peak_flow, self.announced) = (early, Flow::ZERO, false);
        self.inspiration.restart(grid.step(grid.scaled(INSPIRATION_STEP), false));
    }

    pub fn abandon(&mut self) {
        self.stage = Stage::Idle;
    }

    /// Between its beginning and its release.
    pub fn is_running(&self) -> bool {
        matches!(self.stage, Stage::Flowing | Stage::Closing | Stage::Holding)
    }

    /// Past the closing, and not yet released.
    pub fn is_holding(&self) -> bool {
        self.stage == Stage::Holding
    }

    pub fn spoil(&mut self, reason: Reason) {
        self.spoiled = self.spoiled.or(reason);
    }

    /// Follows the labels of a frame in bin `number`. A hold that gives way to more flow was none.
    pub fn label(&mut self, frame: &Frame, number: u32) {
        let is_held = frame.phase == Phase::InspiratoryHold;
        let is_announced = frame.point.announced == Phase::InspiratoryHold;
        self.announced = is_held && (self.announced || is_announced);
        if !is_held {
            if self.stage == Stage::Holding {
                // The bins since the closing are in neither the window nor the volume.
                self.spoil(Reason::HoldEffort);
            }
            self.stage = Stage::Flowing;
        } else if self.stage == Stage::Flowing {
            (self.stage, self.label) = (Stage::Closing, number);
        }
    }

    /// Takes the last of `count` bins. Only the first `sure` certainly come before any release,
    /// and `delayed` is the last of those.
    pub fn push(&mut self, bin: Bin, count: u32, delayed: Bin, sure: u32, grid: &Grid) {
        if self.stage == Stage::Holding {
            return self.record(sure.wrapping_sub(1), delayed, grid);
        }
        self.window.set(count.wrapping_sub(1), bin);
        self.inspiration.push(bin, u32::MAX);
        self.peak_flow = self.peak_flow.at_least(Flow(bin.flow));
        self.volume += Flow(bin.flow) * grid.width;
        if self.stage == Stage::Closing && sure.saturating_sub(self.label) >= wait(grid) {
            self.close(count, sure, grid);
        }
    }

    /// Takes a bin of the hold.
    #[inline(never)]
    fn record(&mut self, number: u32, bin: Bin, grid: &Grid) {
        let is_early = grid.width * self.trickle.bins < grid.scaled(TRICKLE);
        let readings = if is_early { &mut self.trickle } else { &mut self.still };
        (readings.sum, readings.bins) = (readings.sum + bin.flow, readings.bins + 1.0);
        if number >= self.first && self.hold.duration(grid.width) < LONGEST_CURVE {
            self.hold.push(bin.pressure);
        }
    }

    /// Finds the closing, and starts the hold's curve from it.
    #[inline(never)]
    fn close(&mut self, count: u32, sure: u32, grid: &Grid) {
        let bins = count.saturating_sub(WINDOW)..sure;
        let Some(closing) =
            Closing::find(&self.window, bins, self.label, self.announced, self.peak_flow, grid)
        else {
            // A host may announce a hold well before its valve moves: look again later.
            self.label = sure;
            return;
        };
        self.volume -= Flow(self.window.flow_sum(closing.shut..count)) * grid.width;
        self.first = grid.bins(closing.time(grid) + RELAXATION_START).max(closing.shut);
        self.hold.restart(grid.step(HOLD_STEP, closing.oscillating));
        (self.trickle, self.still) = (Readings::NONE, Readings::NONE);
        (closing.shut..sure).for_each(|bin| self.record(bin, self.window.get(bin), grid));
        (self.stage, self.closing, self.window_end) = (Stage::Holding, closing, count);
    }

    #[inline(never)]
    pub fn release(&mut self, count: u32, sure: u32, grid: &Grid) {
        if self.stage == Stage::Closing {
            self.close(count, sure, grid);
        }
        self.duration = grid.time(count) - self.closing.time(grid);
        let [last, before_last] = self.earlier_lengths;
        self.earlier_lengths = [count, last];
        let usual = if before_last > 0 { last.at_most(before_last) } else { last };
        let is_held = self.stage == Stage::Holding
            && match self.closing.stop {
                Stop::Faded if !self.announced => self.did_valve_close(count, usual, grid),
                Stop::Ramped if !self.announced => self.duration >= SHORTEST_RAMPED,
                _ => self.duration >= grid.scaled(SHORTEST_PAUSE),
            };
        self.stage = if is_held { Stage::Released } else { Stage::Idle };
    }

    /// Tells a hold from the idle end of a pressure-controlled breath. The inspiration had `count`
    /// bins, where earlier ones had `usual`, which is zero if there were none.
    fn did_valve_close(&self, count: u32, usual: u32, grid: &Grid) -> bool {
        let pressures = self.hold.means();
        let (steps, quarter) = (pressures.len(), pressures.len() / 4);
        let fall = mean(pressures, 0..quarter) - mean(pressures, steps - quarter..steps);
        let is_prolonged = match usual {
            0 => self.duration >= LONGEST_IDLE,
            _ => grid.time(count.saturating_sub(usual)) >= SHORTEST_IDLE,
        };
        self.duration >= SHORTEST_IDLE && (is_prolonged || Pressure(fall) > CONTROLLED)
    }

    /// Ends the breath, which exhaled to `peep`. Returns whether it had a hold.
    pub fn finish(&mut self, peep: Pressure) -> bool {
        let has_recoil = self.hold.means().iter().any(|&held| Pressure(held) > peep + LEAST_RECOIL);
        let stage = core::mem::replace(&mut self.stage, Stage::Idle);
        stage == Stage::Released && (self.announced || has_recoil)
    }

    /// What spoils the hold, given what spoiled its whole breath and the breath before.
    pub fn fault(&self, of_breath: Reason, of_last_breath: Reason) -> Reason {
        // The hold's own curve shows whether a cough reached it, and its own points whether a gap
        // did. But either may have hidden a lasting fault, which the breath before would show.
        let is_passing = of_breath == Reason::Cough || is_dropout(of_breath);
        let is_lasting = matches!(
            of_last_breath,
            Reason::SensorClipped | Reason::SensorReversed | Reason::FlowUnit
        );
        let is_excused = is_passing && !is_lasting;
        if is_excused { self.spoiled } else { of_breath.or(self.spoiled) }
    }

    /// The host's counter at the closing time.
    pub fn closing_counter(&self, grid: &Grid) -> u32 {
        let points = self.closing.time(grid) / grid.timebase.interval;
        self.start.wrapping_add(((points - 0.5) * grid.timebase.stride as f32 + 0.5) as u32)
    }

    /// A bin from before the hold's curve. An early one is the mean of its step.
    #[inline(never)]
    pub fn bin(&self, number: u32) -> Bin {
        let is_recent = number.saturating_add(WINDOW) >= self.window_end;
        let coarse = if is_recent { None } else { self.inspiration.around(number) };
        coarse.unwrap_or_else(|| self.window.get(number))
    }

    /// What the flow sensor read once all was still.
    pub fn rest(&self) -> Flow {
        let Readings { sum, bins } = self.still;
        if 4.0 * bins > self.trickle.bins { Flow(sum / bins) } else { self.closing.rest }
    }

    /// The volume that was read up to the end of the closing, and what trickled in after it.
    pub fn volumes(&self, grid: &Grid) -> (Volume, Volume) {
        let trickled = Flow(self.trickle.sum) - self.rest() * self.trickle.bins;
        (self.volume, trickled * grid.width)
    }
}

/// Whether samples were lost, with nothing else wrong.
pub(super) fn is_dropout(reason: Reason) -> bool {
    matches!(reason, Reason::MissingSamples | Reason::Overrun | Reason::NotFinite)
}

/// The bins from a hold's label to the search for its closing.
#[inline(never)]
fn wait(grid: &Grid) -> u32 {
    grid.bins(grid.scaled(SETTLING).at_least(SHORTEST_SETTLING))
}
