//! One inspiration, and the hold that may end it.
//!
//! The work is spread over many calls, which bounds it in any one: a first regression during the
//! hold, the heart's rate and a second early in the exhalation, and P1 when the breath ends.

use super::Occlusion;
use super::approach::{Approach, Inflated};
use super::baseline::{Baseline, Onset};
use super::closing::{Closing, Stop, WINDOW, Window};
use super::decay::Decay;
use super::landmarks::{Faults, Landmarks};
use super::leak::{self, Missing};
use super::measured::Measured;
use super::record::{Bin, Curve, Grid, HOLD_STEPS, Trace};
use super::relaxation::Relaxation;
use super::series::Series;
use crate::breath::BreathQuality;
use crate::numerics::bounds::Bounds;
use crate::{Flow, Hertz, Pressure, Reason, Seconds, Volume};

/// Less stillness than this, in an adult, is the turn from one valve to the other.
const SHORTEST_PAUSE: Seconds = Seconds(0.12);
/// Pressure control may run its flow down too, and then wait a moment.
const SHORTEST_RAMPED: Seconds = Seconds(0.28);
/// Flow that died away by itself is taken for a hold only after this long. An ordinary
/// pressure-controlled inspiration does not idle for as long.
const SHORTEST_IDLE: Seconds = Seconds(1.5);
/// By then, in an adult, flow is established and little gas has gone in.
const ONSET: Seconds = Seconds(0.2);
/// Flow that has faded may trickle on for this long, in an adult, before the valves close.
const TRICKLE: Seconds = Seconds(1.0);
/// How long into a hold the closing is sought, in an adult: flow has settled by then.
const SETTLING: Seconds = Seconds(0.25);
/// A neonate's valve and sensor are no quicker.
const SHORTEST_SETTLING: Seconds = Seconds(0.14);
/// Flow that is read just after the closing may be the circuit's gas, and go on for this long.
const TRAILING: Seconds = Seconds(0.2);
/// The relaxation is fitted from here. Before it, the gas in the circuit and the sensors are still
/// settling, in a patient of any size.
const RELAXATION_START: Seconds = Seconds(0.05);
/// Resolves the second harmonic of a neonate's heartbeat.
const STEP: Seconds = Seconds(0.04);
/// Longer steps, under a tone, would fill the record long after the plateau.
const LONGEST_CURVE: Seconds = Seconds(5.0);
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
    /// The curve is all in the regression.
    Taken,
    /// The relaxation is known without the heartbeat, and is being fitted again with it.
    Refitting,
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
    /// What the flow read in the hold adds up to.
    drained: Volume,
    /// The bin in which the hold was first labelled.
    label: u32,
    announced: bool,
    /// Stands still once the closing is in it.
    window: Window,
    closing: Closing,
    /// The bin at which the hold's curve begins.
    first: u32,
    /// From the closing to then.
    lead: Seconds,
    hold: Trace<HOLD_STEPS>,
    duration: Seconds,
    decay: Decay,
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
        drained: Volume::ZERO,
        label: 0,
        announced: false,
        window: Window::EMPTY,
        closing: Closing::EMPTY,
        first: 0,
        lead: Seconds::ZERO,
        hold: Trace::EMPTY,
        duration: Seconds::ZERO,
        decay: Decay::EMPTY,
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
            if self.closing.stop == Stop::Faded && since < grid.scaled(TRICKLE) {
                self.volume += Flow(delayed.flow) * grid.width;
            }
            self.drained += Flow(delayed.flow) * grid.width;
            return self.record(sure.wrapping_sub(1), delayed, grid);
        }
        self.window.set(count.wrapping_sub(1), bin);
        self.peak_flow = self.peak_flow.at_least(Flow(bin.flow));
        self.volume += Flow(bin.flow) * grid.width;
        if count == grid.bins(grid.scaled(ONSET)) {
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

    #[inline(never)]
    fn record(&mut self, number: u32, bin: Bin, grid: &Grid) {
        if number >= self.first && self.hold.duration(grid.width) < LONGEST_CURVE {
            self.hold.push(bin.pressure);
            self.decay.take(&curve(&self.hold, self.lead, grid));
        }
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
        self.first = grid.bins(closing.time(grid) + RELAXATION_START).max(closing.shut.start);
        self.lead = grid.time(self.first) - closing.time(grid);
        self.hold.restart(grid.step(STEP, closing.oscillating));
        self.decay.begin(Hertz::ZERO);
        self.drained = Volume::ZERO;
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
            _ => grid.scaled(SHORTEST_PAUSE),
        };
        let held = self.stage == Stage::Holding && self.duration >= shortest;
        self.stage = if held { Stage::Taken } else { Stage::Idle };
    }

    /// Does the next part of the fit, if there is any.
    #[inline(never)]
    pub fn fit(&mut self, grid: &Grid) {
        let curve = curve(&self.hold, self.lead, grid);
        if self.stage == Stage::Taken {
            let heart = self.relaxation.measure(&mut self.decay, &curve, self.duration);
            self.stage = Stage::Fitted;
            if heart.0 > 0.0 {
                self.decay.begin(heart);
                self.stage = Stage::Refitting;
            }
        } else if self.stage == Stage::Refitting && self.decay.take(&curve) {
            self.stage = Stage::Taken;
        }
    }

    /// Reports the hold, if there was one, and adds a valid one to `series`.
    pub fn finish(
        &mut self,
        peep: Pressure,
        quality: &BreathQuality,
        grid: &Grid,
        series: &mut Series,
        out: &mut Occlusion,
    ) -> bool {
        // A breath that had next to no exhalation goes without the heartbeat, to bound the work.
        self.fit(grid);
        let stage = core::mem::replace(&mut self.stage, Stage::Idle);
        if !matches!(stage, Stage::Taken | Stage::Refitting | Stage::Fitted) {
            return false;
        }
        let points = self.closing.time(grid) / grid.timebase.interval;
        out.closing =
            self.start.wrapping_add(((points - 0.5) * grid.timebase.stride as f32 + 0.5) as u32);
        (out.repeats, out.duration) = (1, self.duration);
        let (landmarks, faults) = self.assess(peep, quality, grid);
        landmarks.report(faults, grid.timebase.class, out);
        if out.valid {
            series.add(out, &landmarks, &self.decay.coefficients, self.relaxation.time);
        }
        true
    }

    fn assess(&self, peep: Pressure, quality: &BreathQuality, grid: &Grid) -> (Landmarks, Faults) {
        let Self { window, closing, relaxation, baseline, volume, .. } = self;
        let missing = Missing { flow: -(self.drained / self.duration), doubt: quality.flow_doubt };
        let elastance = (Pressure(relaxation.plateau.value) - peep) / *volume;
        let leaked = leak::doubt(relaxation, missing, elastance, peep);
        let fault = quality.spoiled.or(match leaked {
            _ if relaxation.effort => Reason::HoldEffort,
            None => Reason::HoldLeak,
            _ if quality.effort => Reason::Effort,
            Some(_) if !relaxation.plateau.is_known() => Reason::HoldTooShort,
            Some(_) => Reason::None,
        });

        // Flow that faded has no closing time to extrapolate to.
        let faded = closing.stop == Stop::Faded;
        let (p2, tau) = if faded {
            (Measured::UNKNOWN, Measured::UNKNOWN)
        } else {
            (relaxation.p2, relaxation.tau)
        };
        let lung = Inflated {
            p2: Pressure(p2.value),
            elastance: (Pressure(p2.value) - peep) / *volume,
            beat: relaxation.beat,
            mean_flow: *volume / closing.time(grid),
        };
        let Approach { flow, p1 } = Approach::measure(window, closing, &lung, &self.decay, grid);
        let biased = quality.flow_doubt * closing.time(grid);
        let unsampled = flow.value * closing.doubt.0;
        let trailing = TRAILING.0 * closing.rest.0.at_least(0.0);
        let later_peep = Measured::new(peep.0, LATER_PEEP_DOUBT);
        let mut landmarks = Landmarks {
            flow,
            volume: Measured::new(volume.0, VOLUME_DOUBT * volume.0)
                .widen(biased.0)
                .widen(unsampled + trailing),
            p1: p1.widen(lung.elastance.0 * unsampled),
            p2,
            tau,
            plateau: relaxation.plateau.widen(leaked.unwrap_or_default().0),
            total_peep: Measured::UNKNOWN,
            set_peep: if baseline.set_peep.is_known() { baseline.set_peep } else { later_peep },
        };
        let unrelaxed =
            self.decay.coefficients.pressure(baseline.duration.at_most(relaxation.time))
                - relaxation.plateau.value;
        landmarks.total_peep = baseline.total_peep(&self.onset, &landmarks, Pressure(unrelaxed));
        (landmarks, Faults { hold: fault, peep: baseline.fault })
    }
}

/// The pressures of a `hold` whose record began `lead` after the closing.
#[inline(never)]
fn curve<'a>(hold: &'a Trace<HOLD_STEPS>, lead: Seconds, grid: &Grid) -> Curve<'a> {
    let step = hold.step(grid.width);
    Curve { pressures: hold.means(), first: lead + step / 2.0, step }
}

/// The bins from a hold's label to the search for its closing.
#[inline(never)]
fn wait(grid: &Grid) -> u32 {
    grid.bins(grid.scaled(SETTLING).at_least(SHORTEST_SETTLING))
}
