//! One inspiration, and the hold that may end it.
//!
//! Each fit has a call of its own, which bounds the work in any one: a first τ at the release, the
//! heart's rate and then the relaxation early in the exhalation, and P1 when the breath ends.

use super::Occlusion;
use super::approach::{Approach, Inflated};
use super::baseline::{Baseline, Onset};
use super::closing::{Closing, Stop, WINDOW, Window};
use super::decay::Rates;
use super::landmarks::{Faults, Landmarks};
use super::measured::Measured;
use super::record::{Bin, Curve, Grid, Trace};
use super::relaxation::Relaxation;
use super::series::Series;
use super::{fast, leak};
use crate::breath::{Breath, Verdict};
use crate::{Flow, Pressure, Reason, Seconds, Volume};

/// Less stillness than this, in an adult, is the turn from one valve to the other.
const SHORTEST_PAUSE: Seconds = Seconds(0.12);
/// Pressure control may run its flow down too, and then wait a moment.
const SHORTEST_RAMPED: Seconds = Seconds(0.28);
/// Flow that died away by itself is taken for a hold only after this long. An ordinary
/// pressure-controlled inspiration does not idle for as long.
const SHORTEST_IDLE: Seconds = Seconds(1.5);
/// By then, in an adult, flow is established and little gas has gone in.
const ONSET: Seconds = Seconds(0.13);
/// Flow that has faded may trickle on for this long, in an adult, before the valves close.
const TRICKLE: Seconds = Seconds(1.0);
/// How long into a hold the closing is sought, in an adult: flow has settled by then.
const SETTLING: Seconds = Seconds(0.25);
/// The relaxation is fitted from here. Before it, the valve, the gas in the circuit and the walls
/// of the airways are still settling, in a patient of any size.
const RELAXATION_START: Seconds = Seconds(0.1);
/// A hold's steps stop doubling here, which keeps its first 3.6 to 7 s.
const LONGEST_STEP: Seconds = Seconds(0.075);
/// The share of a volume that sampling leaves in doubt at its two ends.
const VOLUME_DOUBT: f32 = 0.005;
/// cmH2O: how far the PEEP after a hold may be from that before it.
const LATER_PEEP_DOUBT: f32 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// There is no hold to report.
    Idle,
    Flowing,
    /// A hold is labelled, and the bins after the closing are coming in.
    Closing,
    Holding,
    /// There is a first τ.
    Released,
    /// The rates are known.
    Timed,
    /// The relaxation is known.
    Fitted,
}

#[derive(Clone, Debug)]
pub(super) struct Inflation {
    stage: Stage,
    /// The host's counter at the start.
    start: u32,
    baseline: Baseline,
    onset: Onset,
    volume: Volume,
    peak_flow: Flow,
    /// The bin in which the hold was first labelled.
    label: u32,
    announced: bool,
    /// Stands still once the closing is in it.
    window: Window,
    closing: Closing,
    /// The bin at which the hold's curve begins.
    first: u32,
    hold: Trace,
    duration: Seconds,
    rates: Rates,
    relaxation: Relaxation,
}

impl Inflation {
    pub const EMPTY: Self = Self {
        stage: Stage::Idle,
        start: 0,
        baseline: Baseline::EMPTY,
        onset: Onset::EMPTY,
        volume: Volume::ZERO,
        peak_flow: Flow::ZERO,
        label: 0,
        announced: false,
        window: Window::EMPTY,
        closing: Closing::EMPTY,
        first: 0,
        hold: Trace::EMPTY,
        duration: Seconds::ZERO,
        rates: Rates::EMPTY,
        relaxation: Relaxation::EMPTY,
    };

    /// `early` went in before the inspiration was labelled.
    pub fn begin(&mut self, counter: u32, baseline: Baseline, early: Volume) {
        (self.stage, self.start, self.baseline) = (Stage::Flowing, counter, baseline);
        (self.volume, self.peak_flow, self.announced) = (early, Flow::ZERO, false);
        self.onset = Onset::EMPTY;
    }

    pub fn abandon(&mut self) {
        self.stage = Stage::Idle;
    }

    /// Between its beginning and its release.
    pub fn is_running(&self) -> bool {
        matches!(self.stage, Stage::Flowing | Stage::Closing | Stage::Holding)
    }

    /// Follows the label, at bin `number`. A hold that gives way to more flow was none.
    pub fn label(&mut self, held: bool, announced: bool, number: u32) {
        self.announced = held && (self.announced || announced);
        if !held {
            self.stage = Stage::Flowing;
        } else if self.stage == Stage::Flowing {
            (self.stage, self.label) = (Stage::Closing, number);
        }
    }

    /// Takes the last of `count` bins. Only the first `sure` certainly come before any release,
    /// and `delayed` is the last of those.
    pub fn push(&mut self, bin: Bin, count: u32, delayed: Bin, sure: u32, grid: &Grid) {
        if self.stage == Stage::Holding {
            let since = grid.time(count.saturating_sub(self.closing.shut.start));
            if self.closing.stop == Stop::Faded && since < grid.timebase.scaled(TRICKLE) {
                self.volume += Flow(delayed.flow) * grid.width;
            }
            return self.record(sure.wrapping_sub(1), delayed, grid);
        }
        self.window.set(count.wrapping_sub(1), bin);
        self.peak_flow = self.peak_flow.max(Flow(bin.flow));
        self.volume += Flow(bin.flow) * grid.width;
        if count == grid.bins(grid.timebase.scaled(ONSET)) {
            let earlier = self.window.get(count.wrapping_sub(2));
            self.onset = Onset {
                pressure: Pressure(bin.pressure + earlier.pressure) / 2.0,
                flow: Flow(bin.flow + earlier.flow) / 2.0,
                volume: self.volume - Flow(bin.flow) * grid.width,
            };
        }
        if self.stage == Stage::Closing && sure.saturating_sub(self.label) >= wait(grid) {
            self.close(count, sure, grid);
        }
    }

    fn record(&mut self, number: u32, bin: Bin, grid: &Grid) {
        if number < self.first {
            return;
        }
        if self.hold.is_full() && self.hold.step(grid.width) < LONGEST_STEP {
            self.hold.coarsen();
        }
        self.hold.push(bin.pressure);
    }

    /// Finds the closing, and starts the hold's curve from it.
    #[inline(never)]
    fn close(&mut self, count: u32, sure: u32, grid: &Grid) {
        let bins = count.saturating_sub(WINDOW)..sure;
        let Some(closing) = Closing::find(&self.window, bins, self.label, self.peak_flow, grid)
        else {
            // A host may announce a hold well before its valve moves: look again later.
            self.label = sure;
            return;
        };
        let counted = if closing.stop == Stop::Faded { sure } else { closing.shut.start };
        self.volume -= Flow(self.window.flow_sum(counted..count)) * grid.width;
        // A pause that is over already has no bin to spare.
        let skipped = if sure - self.label < wait(grid) { Seconds::ZERO } else { RELAXATION_START };
        self.first = grid.bins(closing.time(grid) + skipped).max(closing.shut.start);
        self.hold.restart(grid.first_step(closing.oscillating));
        closing.shut.clone().for_each(|bin| self.record(bin, self.window.get(bin), grid));
        (self.stage, self.closing) = (Stage::Holding, closing);
    }

    #[inline(never)]
    pub fn release(&mut self, count: u32, sure: u32, grid: &Grid) {
        if self.stage == Stage::Closing {
            self.close(count, sure, grid);
        }
        self.duration = grid.time(count) - self.closing.time(grid);
        let shortest = match self.closing.stop {
            Stop::Faded if !self.announced => SHORTEST_IDLE,
            Stop::Ramped if !self.announced => SHORTEST_RAMPED,
            _ => grid.timebase.scaled(SHORTEST_PAUSE),
        };
        if self.stage == Stage::Holding && self.duration >= shortest {
            (self.stage, self.rates) = (Stage::Released, Rates::first(self.curve(grid)));
        } else {
            self.abandon();
        }
    }

    /// Makes the next fit, if one is still to do.
    #[inline(never)]
    pub fn fit(&mut self, grid: &Grid) {
        if self.stage == Stage::Released {
            (self.stage, self.rates) = (Stage::Timed, self.rates.refined(self.curve(grid)));
        } else if self.stage == Stage::Timed {
            self.relaxation = Relaxation::measure(self.curve(grid), self.rates, self.duration);
            self.stage = Stage::Fitted;
        }
    }

    /// Reports the hold, if there was one, and adds a valid one to `series`.
    pub fn finish(
        &mut self,
        evidence: Evidence<'_>,
        grid: &Grid,
        series: &mut Series,
        out: &mut Occlusion,
    ) -> bool {
        // Only a breath that had next to no exhalation leaves any.
        self.fit(grid);
        self.fit(grid);
        if core::mem::replace(&mut self.stage, Stage::Idle) != Stage::Fitted {
            return false;
        }
        let points = self.closing.time(grid) / grid.timebase.interval;
        out.closing =
            self.start.wrapping_add(((points - 0.5) * grid.timebase.stride as f32 + 0.5) as u32);
        (out.repeats, out.duration) = (1, self.duration);
        let (landmarks, faults) = self.assess(evidence, grid);
        let tau = if landmarks.p2.is_known() { self.relaxation.tau } else { Measured::UNKNOWN };
        landmarks.report(tau, faults, grid.timebase.class, out);
        if out.valid {
            series.add(out, landmarks, self.curve(grid), &self.relaxation);
        }
        true
    }

    fn assess(&self, evidence: Evidence<'_>, grid: &Grid) -> (Landmarks, Faults) {
        let Self { window, closing, relaxation, baseline, volume, .. } = self;
        let Evidence { breath, verdict, conductance } = evidence;
        let length = self.curve(grid).last();
        let leaked = leak::doubt(relaxation, length, conductance, *volume, breath.peep);
        let fault = verdict.spoiled.or(match leaked {
            _ if relaxation.effort => Reason::HoldEffort,
            _ if verdict.effort => Reason::Effort,
            None => Reason::HoldLeak,
            Some(_) if !relaxation.plateau.is_known() => Reason::HoldTooShort,
            Some(_) => Reason::None,
        });

        let p2 = fast::p2(window, closing, relaxation, grid);
        let lung = Inflated {
            p2: Pressure(p2.value),
            elastance: (Pressure(p2.value) - breath.peep) / *volume,
            mean_flow: *volume / closing.time(grid),
        };
        let Approach { flow, p1 } =
            Approach::measure(window, closing, &lung, &relaxation.heartbeat, grid);
        let biased = verdict.flow_doubt * closing.time(grid);
        let later_peep = Measured::new(breath.peep.0, LATER_PEEP_DOUBT);
        let mut landmarks = Landmarks {
            flow,
            volume: Measured::new(volume.0, VOLUME_DOUBT * volume.0).widen(biased.0),
            p1,
            p2,
            plateau: relaxation.plateau.widen(leaked.unwrap_or_default().0),
            total_peep: Measured::UNKNOWN,
            set_peep: if baseline.set_peep.is_known() { baseline.set_peep } else { later_peep },
        };
        landmarks.total_peep = baseline.total_peep(&self.onset, &landmarks);
        (landmarks, Faults { hold: fault, peep: baseline.fault })
    }

    fn curve(&self, grid: &Grid) -> Curve<'_> {
        let step = self.hold.step(grid.width);
        let first = grid.time(self.first) - self.closing.time(grid) + step / 2.0;
        Curve { pressures: self.hold.means(), first, step }
    }
}

/// The bins from a hold's label to the search for its closing.
fn wait(grid: &Grid) -> u32 {
    grid.bins(grid.timebase.scaled(SETTLING).max(RELAXATION_START * 1.4))
}

/// What the breaths say about a hold.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub breath: &'a Breath,
    pub verdict: &'a Verdict,
    /// Of the leak, in the last breath without a hold.
    pub conductance: Measured,
}
