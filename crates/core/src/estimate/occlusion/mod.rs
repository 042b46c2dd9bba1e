//! Occlusions: what the pressure does once flow stops.
//!
//! `inflation` and `exhalation` record the signals as they come. When a breath with an
//! end-inspiratory hold is over, `fit` takes the record through one regression, a slice at a time.
//! `relaxation`, `airways` and `baseline` read pressures from it, and `reading` puts them together.

mod airways;
mod baseline;
mod closing;
mod exhalation;
mod exponential;
mod fit;
mod heartbeat;
mod inflation;
mod landmarks;
mod measured;
mod muscles;
mod reading;
mod record;
mod regression;
mod relaxation;
mod report;
mod row;
mod scale;
mod series;
mod sweep;
#[cfg(test)]
mod tests;
mod tissue;

pub use report::{ExpiratoryHold, Occlusion};

use crate::breath::{BreathQuality, Frame};
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Equipment, Flow, Hertz, Phase, Pressure, Reason, Seconds, Volume};
use exhalation::Exhalation;
use fit::Fit;
use inflation::{Inflation, is_dropout};
use record::{Bin, Binner, Grid, Ring};
use series::Series;

/// A phase's label may come this long after the valve moved, so its last moments are left out.
const LABEL_DELAY: Seconds = Seconds(0.035);
/// Bins that hold that delay at the narrowest width.
const DELAY_LINE: u32 = 8;
/// The most points that are made up for one gap in a hold, which bounds the work of a frame.
const LONGEST_DROPOUT: u32 = 128;

/// Finds holds, announced or not, and measures them.
#[derive(Clone, Debug)]
pub(crate) struct OcclusionEstimator {
    grid: Grid,
    binner: Binner,
    /// Bins since this inspiration or this exhalation began.
    count: u32,
    delay: u32,
    /// The host's, at the last frame.
    counter: u32,
    /// By the frames' corrected flow, since the inspiration began.
    delivered: Volume,
    /// What spoiled the breath before this one.
    last_fault: Reason,
    expiratory_hold_due: bool,
    expiratory_hold: ExpiratoryHold,
    latest: Ring<{ DELAY_LINE as usize }>,
    series: Series,
    exhalation: Exhalation,
    inflation: Inflation,
    fit: Fit,
}

impl OcclusionEstimator {
    pub const EMPTY: Self = Self {
        grid: Grid::EMPTY,
        binner: Binner::EMPTY,
        count: 0,
        delay: 0,
        counter: 0,
        delivered: Volume::ZERO,
        last_fault: Reason::None,
        expiratory_hold_due: false,
        expiratory_hold: ExpiratoryHold::EMPTY,
        latest: Ring::EMPTY,
        series: Series::EMPTY,
        exhalation: Exhalation::EMPTY,
        inflation: Inflation::EMPTY,
        fit: Fit::EMPTY,
    };

    /// Forgets what earlier breaths and expiratory holds showed.
    pub fn forget_patient(&mut self) {
        self.exhalation.forget_patient();
        self.inflation.forget_patient();
    }

    /// Gives up the breath in progress. `tone` is a tracking tone that may ride on the signals.
    pub fn reset(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        self.grid = Grid::new(timebase, tone);
        self.delay = self.grid.bins(LABEL_DELAY).clamp(1, DELAY_LINE - 1);
        self.expiratory_hold_due = false;
        self.inflation.abandon();
        self.exhalation.restart(&self.grid);
        self.begin_phase();
        self.begin_series();
    }

    #[inline(never)]
    pub fn push(&mut self, frame: &Frame) {
        let (point, interval) = (&frame.point, self.grid.timebase.interval);
        match (self.inflation.is_running(), frame.phase) {
            (false, Phase::Inspiration) => self.begin_inflation(point.counter),
            (false, _) => self.exhalation.label(frame, interval),
            (true, Phase::Inspiration | Phase::InspiratoryHold) => {
                self.inflation.label(frame, self.count);
            }
            (true, _) => self.begin_exhalation(),
        }
        self.delivered += frame.flow * interval;
        // An inflation's flow is corrected afterwards, when its own hold has shown the bias.
        let flow = if self.inflation.is_running() { point.flow } else { frame.flow };
        let (mut pressure, mut points) = (point.pressure.0, 1);
        if self.inflation.is_holding() && is_dropout(point.spoiled) {
            // The hold goes on through lost samples, whose steps are left blank.
            let ticks = point.counter.wrapping_sub(self.counter);
            let elapsed = ticks.checked_div(self.grid.timebase.stride).unwrap_or(1);
            (pressure, points) = (f32::NAN, elapsed.min(LONGEST_DROPOUT));
            if elapsed > LONGEST_DROPOUT {
                self.inflation.spoil(point.spoiled);
            }
        } else if self.inflation.is_running() {
            self.inflation.spoil(point.spoiled);
        }
        self.counter = point.counter;
        for _ in 0..points {
            if let Some(bin) = self.binner.push(Bin { pressure, flow: flow.0 }) {
                self.take(bin);
            }
        }
    }

    /// Returns whether the breath had an end-inspiratory hold, which [`Self::fit`] must then read.
    #[inline(never)]
    pub fn finish_breath(&mut self, peep: Pressure, quality: &BreathQuality) -> bool {
        if self.inflation.is_running() {
            self.begin_exhalation();
        }
        self.exhalation.note_limitation(quality.flow_limited);
        let last_fault = core::mem::replace(&mut self.last_fault, quality.spoiled);
        let is_held = self.inflation.finish(peep);
        if is_held {
            let fault = self.inflation.fault(quality.spoiled, last_fault);
            self.fit.begin(&self.inflation, peep, quality, fault, &self.grid);
        }
        is_held
    }

    /// Does one slice of the work on a hold. Returns whether it is done, and the hold in `out`.
    #[inline(never)]
    pub fn fit(&mut self, equipment: &Equipment, out: &mut Occlusion) -> bool {
        if !self.fit.advance(&mut self.inflation, &self.grid) {
            return false;
        }
        let is_limited = self.exhalation.is_limited();
        let (landmarks, faults) = reading::landmarks(&self.fit, &self.inflation, is_limited);
        let relaxation = &self.fit.relaxation;
        (out.closing, out.repeats) = (self.inflation.closing_counter(&self.grid), 1);
        (out.duration, out.plateau_time) = (self.inflation.duration, relaxation.time);
        out.effort = self.fit.is_blanked;
        landmarks.report(faults, self.grid.timebase.class, equipment, out);
        if out.valid {
            self.series.add(out, &landmarks, &relaxation.stress);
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
    #[inline(never)]
    pub fn series(&self, equipment: &Equipment, out: &mut Occlusion) -> bool {
        self.series.report(self.grid.timebase.class, equipment, out)
    }

    /// How many bins belong to the present phase for certain.
    fn sure(&self) -> u32 {
        self.count.saturating_sub(self.delay)
    }

    fn take(&mut self, bin: Bin) {
        self.latest.set(self.count, bin);
        let delayed = self.latest.get(self.sure());
        self.count = self.count.wrapping_add(1);
        if self.inflation.is_running() {
            self.inflation.push(bin, self.count, delayed, self.sure(), &self.grid);
        } else if self.sure() > 0 {
            self.exhalation.push(delayed, &self.grid);
        }
    }

    #[inline(never)]
    fn begin_inflation(&mut self, counter: u32) {
        let baseline = &mut self.inflation.baseline;
        if self.exhalation.finish(counter, &self.grid, baseline, &mut self.expiratory_hold) {
            (self.expiratory_hold.end, self.expiratory_hold_due) = (counter, true);
        }
        let unsure = (self.sure()..self.count).map(|bin| self.latest.flow(bin).at_least(0.0));
        self.delivered = Flow(unsure.sum::<f32>() + self.binner.pending_flow()) * self.grid.width;
        self.inflation.begin(counter, self.delivered, &self.grid);
        self.begin_phase();
    }

    #[inline(never)]
    fn begin_exhalation(&mut self) {
        self.inflation.release(self.count, self.sure(), &self.grid);
        self.exhalation.follow_inflation(self.delivered, self.grid.time(self.count));
        self.exhalation.restart(&self.grid);
        self.begin_phase();
    }

    fn begin_phase(&mut self) {
        self.count = 0;
        self.binner.restart(&self.grid);
    }
}
