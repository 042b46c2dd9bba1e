//! Occlusions: what the pressure does once flow stops.
//!
//! The work is spread over three calls, to bound each: the closing is fitted a moment into the
//! hold, the rates of the relaxation at the release, and the rest when the breath ends.

mod closing;
mod exhalation;
mod heartbeat;
mod landmarks;
mod leak;
mod record;
mod relaxation;
mod report;
mod series;

pub use report::{ExpiratoryHold, Occlusion};

use crate::breath::{Breath, Frame, Verdict};
use crate::numerics::statistics::combine;
use crate::signal::Timebase;
use crate::{Estimate, Flow, Hertz, Phase, Pressure, Reason, Seconds, Volume};
use closing::Closing;
use exhalation::{Baseline, Exhalation};
use landmarks::{Landmarks, brevity};
use record::{Bin, Curve, Recent, Trace};
use relaxation::{Rates, Relaxation};
use series::Series;

/// A phase's label may come this long after the valve moved, so its last moments are left out.
const LABEL_DELAY: Seconds = Seconds(0.035);
/// Less stillness than this, in an adult, is the turn from one valve to the other.
const SHORTEST_PAUSE: Seconds = Seconds(0.12);
/// Flow that died away by itself is taken for a hold only after this long. No pressure-controlled
/// inspiration idles for as long.
const SHORTEST_IDLE: Seconds = Seconds(1.5);
/// A hold's steps stop doubling here, which keeps its first 4 to 8 s.
const LONGEST_STEP: Seconds = Seconds(0.075);
/// The share of a volume that sampling leaves in doubt at its two ends.
const VOLUME_DOUBT: f32 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Exhaling,
    Inflating,
    /// A hold is labelled, and the bins after the closing are coming in.
    Closing,
    Holding,
}

/// Finds holds, announced or not, and measures them.
#[derive(Clone, Debug)]
pub(crate) struct OcclusionEstimator {
    timebase: Timebase,
    /// In bins.
    first_step: u32,
    label_delay: u32,
    stage: Stage,
    recent: Recent,
    exhalation: Exhalation,
    expiratory_hold: ExpiratoryHold,
    expiratory_hold_due: bool,
    /// Of the leak, in the last breath without a hold.
    conductance: Estimate,

    /// The host's counter at the start of inspiration.
    start: u32,
    baseline: Baseline,
    volume: Volume,
    peak_flow: Flow,
    /// The bin in which the hold was first labelled.
    label: u32,
    announced: bool,
    closing: Closing,
    hold: Trace,
    /// Zero unless this breath had a hold.
    duration: Seconds,
    rates: Rates,
    series: Series,
}

impl OcclusionEstimator {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        first_step: 0,
        label_delay: 0,
        stage: Stage::Exhaling,
        recent: Recent::EMPTY,
        exhalation: Exhalation::EMPTY,
        expiratory_hold: ExpiratoryHold::EMPTY,
        expiratory_hold_due: false,
        conductance: Estimate::EMPTY,
        start: 0,
        baseline: Baseline::EMPTY,
        volume: Volume::ZERO,
        peak_flow: Flow::ZERO,
        label: 0,
        announced: false,
        closing: Closing::EMPTY,
        hold: Trace::EMPTY,
        duration: Seconds::ZERO,
        rates: Rates::EMPTY,
        series: Series::EMPTY,
    };

    /// Forgets everything. `tone` is a tracking tone that may ride on the signals.
    pub fn reset(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        self.timebase = timebase;
        self.recent.reset(timebase);
        self.first_step = self.recent.first_step(tone);
        self.label_delay = self.recent.bins(LABEL_DELAY).clamp(1, Recent::CAPACITY / 4);
        (self.expiratory_hold_due, self.duration) = (false, Seconds::ZERO);
        self.conductance = Estimate::refused(Reason::TooFewBreaths);
        self.begin_exhalation();
        self.begin_series();
    }

    pub fn push(&mut self, frame: &Frame) {
        match (self.stage, frame.phase) {
            (Stage::Exhaling, Phase::Inspiration) => self.begin_inflation(frame.point.counter),
            (Stage::Exhaling, phase) => {
                let held = phase == Phase::ExpiratoryHold
                    || frame.point.announced == Phase::ExpiratoryHold;
                let announced = self.exhalation.announced + self.timebase.interval;
                self.exhalation.announced = if held { announced } else { Seconds::ZERO };
                self.exhalation.spoiled = self.exhalation.spoiled.or(frame.point.spoiled);
            }
            (_, Phase::Inspiration) => self.stage = Stage::Inflating,
            (Stage::Inflating, Phase::InspiratoryHold) => {
                (self.stage, self.label) = (Stage::Closing, self.recent.held().end);
            }
            (_, Phase::InspiratoryHold) => {
                self.announced |= frame.point.announced == Phase::InspiratoryHold;
            }
            _ => self.release(),
        }
        if self.recent.push(Bin { pressure: frame.point.pressure.0, flow: frame.flow.0 }) {
            self.take_bin();
        }
    }

    /// Returns whether the breath held an end-inspiratory hold, which is then in `out`.
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        verdict: &Verdict,
        out: &mut Occlusion,
    ) -> bool {
        if self.stage != Stage::Exhaling {
            self.release();
        }
        self.exhalation.flow_limited = verdict.flow_limited;
        let duration = core::mem::take(&mut self.duration);
        if duration == Seconds::ZERO {
            self.conductance = leak::conductance(breath);
            return false;
        }
        let points = self.closing.time / self.timebase.interval;
        out.closing = self.start.wrapping_add((points * self.timebase.stride as f32) as u32);
        (out.repeats, out.duration) = (1, duration);

        let curve = curve(&self.hold, &self.closing, self.recent.width);
        let relaxation = Relaxation::measure(curve, self.rates, duration);
        let landmarks = self.landmarks(relaxation.as_ref(), curve.last(), breath, verdict);
        let tau = relaxation.map_or(landmarks.plateau, |relaxation| relaxation.tau);
        landmarks.report(tau, brevity(duration, self.timebase.class.pace()), out);
        if let Some(relaxation) = relaxation.filter(|_| out.valid) {
            let pressure = |time| curve.at(time) - relaxation.heartbeat_at(self.rates, time);
            self.series.add(out, landmarks, relaxation.time, pressure);
        }
        true
    }

    /// Hands over an end-expiratory hold, once. One is ready from the first frame of the
    /// inspiration that ends it.
    pub fn take_expiratory_hold(&mut self, out: &mut ExpiratoryHold) -> bool {
        if self.expiratory_hold_due {
            *out = self.expiratory_hold;
        }
        core::mem::take(&mut self.expiratory_hold_due)
    }

    /// Starts a new average.
    pub fn begin_series(&mut self) {
        self.series = Series::EMPTY;
    }

    /// The average of the valid holds since the series began. False if there were none.
    pub fn series(&self, out: &mut Occlusion) -> bool {
        self.series.report(self.timebase.class.pace(), out)
    }

    /// The end of the bins that belong to the present phase for certain.
    fn sure(&self) -> u32 {
        self.recent.held().end.saturating_sub(self.label_delay)
    }

    fn take_bin(&mut self) {
        let (count, sure) = (self.recent.held().end, self.sure());
        let delayed = self.recent.get(sure.wrapping_sub(1));
        match self.stage {
            Stage::Exhaling if sure > 0 => self.exhalation.push(delayed, self.recent.width),
            Stage::Exhaling => {}
            stage => {
                let flow = Flow(self.recent.flow(count.wrapping_sub(1)));
                self.peak_flow = self.peak_flow.max(flow);
                if stage == Stage::Holding {
                    self.record_hold(delayed);
                    return;
                }
                self.volume += flow * self.recent.width;
                let reach = closing::reach(&self.recent, self.timebase);
                if stage == Stage::Closing && sure.saturating_sub(self.label) >= reach {
                    self.close();
                }
            }
        }
    }

    fn record_hold(&mut self, bin: Bin) {
        if self.hold.is_full() && self.hold.step(self.recent.width) < LONGEST_STEP {
            self.hold.coarsen();
        }
        self.hold.push(bin.pressure);
    }

    #[inline(never)]
    fn begin_inflation(&mut self, counter: u32) {
        let width = self.recent.width;
        let (baseline, held) =
            self.exhalation.finish(width, self.timebase, &mut self.expiratory_hold);
        if held {
            (self.expiratory_hold.end, self.expiratory_hold_due) = (counter, true);
        }
        // Gas that went in before the label came.
        let early = (self.sure()..self.recent.held().end).map(|bin| self.recent.flow(bin).max(0.0));
        self.volume = Flow(early.sum()) * width;
        (self.stage, self.start, self.baseline) = (Stage::Inflating, counter, baseline);
        (self.peak_flow, self.announced, self.duration) = (Flow::ZERO, false, Seconds::ZERO);
        self.recent.restart();
    }

    /// Measures the closing, and starts the hold's curve from it.
    #[inline(never)]
    fn close(&mut self) {
        let (sure, reach) = (self.sure(), closing::reach(&self.recent, self.timebase));
        let Some(closing) = Closing::find(&self.recent, self.label, sure, reach, self.peak_flow)
        else {
            // A host may announce a hold well before its valve moves: look again later.
            self.label = sure;
            return;
        };
        let since = self.recent.flow_sum(closing.shut..self.recent.held().end);
        self.volume -= Flow(since) * self.recent.width;
        self.hold.restart(self.first_step);
        (closing.shut..sure).for_each(|bin| self.record_hold(self.recent.get(bin)));
        (self.stage, self.closing) = (Stage::Holding, closing);
    }

    #[inline(never)]
    fn release(&mut self) {
        if self.stage == Stage::Closing {
            self.close();
        }
        let duration = self.recent.width * self.recent.held().end as f32 - self.closing.time;
        let interrupted = self.closing.is_abrupt() || self.announced;
        let shortest =
            if interrupted { self.timebase.scaled(SHORTEST_PAUSE) } else { SHORTEST_IDLE };
        if self.stage == Stage::Holding && duration >= shortest {
            self.duration = duration;
            self.rates = Rates::find(curve(&self.hold, &self.closing, self.recent.width));
        }
        self.begin_exhalation();
    }

    fn begin_exhalation(&mut self) {
        self.stage = Stage::Exhaling;
        self.recent.restart();
        self.exhalation.restart(self.first_step);
    }

    fn landmarks(
        &self,
        relaxation: Option<&Relaxation>,
        length: Seconds,
        breath: &Breath,
        verdict: &Verdict,
    ) -> Landmarks {
        let Baseline { pressure, trapped, set_peep } = self.baseline;
        let doubt =
            combine((verdict.flow_doubt * self.closing.time).0, VOLUME_DOUBT * self.volume.0);
        let too_short = Estimate::refused(Reason::HoldTooShort);
        let mut landmarks = Landmarks {
            flow: self.closing.flow,
            volume: Estimate::new(self.volume, doubt),
            r_min: self.closing.r_min.unless(verdict.spoiled),
            p2: too_short,
            plateau: too_short,
            total_peep: too_short,
            set_peep: if set_peep.valid { set_peep } else { Estimate::new(breath.peep, 0.3) },
        };
        let Some(relaxation) = relaxation else { return landmarks };

        let effort = if verdict.effort { Reason::Effort } else { Reason::None };
        let fault = verdict.spoiled.or(if relaxation.effort { Reason::HoldEffort } else { effort });
        let driving = Pressure(relaxation.plateau.value - breath.peep.0);
        let plateau = leak::allow_for(
            relaxation,
            length,
            self.conductance,
            driving,
            (driving / self.volume).0,
        );
        landmarks.plateau = plateau.unless(fault);
        landmarks.p2 = difference(self.closing.p2, relaxation.heartbeat).unless(fault);
        // The trapped gas presses with the same elastance as the breath on top of it.
        let elastance =
            (relaxation.plateau.value - pressure.value) / (self.volume.0 + trapped.value);
        let hidden = Estimate::new(elastance * trapped.value, elastance * trapped.margin);
        landmarks.total_peep = landmarks::sum(pressure, hidden).unless(fault);
        landmarks
    }
}

fn curve<'a>(hold: &'a Trace, closing: &Closing, bin: Seconds) -> Curve<'a> {
    let step = hold.step(bin);
    Curve {
        pressures: hold.means(),
        first: bin * closing.shut as f32 - closing.time + step / 2.0,
        step,
    }
}

/// With one more independent error in its margin.
#[inline(never)]
fn widen(estimate: Estimate, doubt: f32) -> Estimate {
    Estimate::new(estimate.value, combine(estimate.margin, doubt)).unless(estimate.reason)
}

fn difference(a: Estimate, b: Estimate) -> Estimate {
    landmarks::sum(a, Estimate { value: -b.value, ..b })
}
