//! Occlusions: what the pressure does once flow stops.

mod approach;
mod baseline;
mod closing;
mod decay;
mod exhalation;
mod exponential;
mod heartbeat;
mod inflation;
mod landmarks;
mod leak;
mod measured;
mod record;
mod relaxation;
mod report;
mod series;
#[cfg(test)]
mod tests;

pub use report::{ExpiratoryHold, Occlusion};

use crate::breath::{Breath, BreathQuality, Frame};
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Hertz, Phase, Seconds};
use exhalation::Exhalation;
use inflation::Inflation;
use record::{Bin, Binner, Grid, Ring};
use series::Series;

/// A phase's label may come this long after the valve moved, so its last moments are left out.
const LABEL_DELAY: Seconds = Seconds(0.035);
/// An exhalation is first recorded in steps of this length, which double as it goes on.
const EXHALATION_STEP: Seconds = Seconds(0.025);
/// Holds that delay at the narrowest bins.
const DELAY_LINE: u32 = 8;
/// Bins of the exhalation from one of a hold's fits to the next, so that a slice of the
/// analysis makes no more than two.
const BETWEEN_FITS: u32 = 6;

/// Finds holds, announced or not, and measures them.
#[derive(Clone, Debug)]
pub(crate) struct OcclusionEstimator {
    grid: Grid,
    binner: Binner,
    /// Bins since this inspiration or this exhalation began.
    count: u32,
    delay: u32,
    latest: Ring<{ DELAY_LINE as usize }>,
    inflation: Inflation,
    exhalation: Exhalation,
    expiratory_hold: ExpiratoryHold,
    expiratory_hold_due: bool,
    series: Series,
}

impl OcclusionEstimator {
    pub const EMPTY: Self = Self {
        grid: Grid::EMPTY,
        binner: Binner::EMPTY,
        count: 0,
        delay: 0,
        latest: Ring::EMPTY,
        inflation: Inflation::EMPTY,
        exhalation: Exhalation::EMPTY,
        expiratory_hold: ExpiratoryHold::EMPTY,
        expiratory_hold_due: false,
        series: Series::EMPTY,
    };

    /// Forgets everything. `tone` is a tracking tone that may ride on the signals.
    pub fn reset(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        self.grid = Grid::new(timebase, tone);
        self.delay = self.grid.bins(LABEL_DELAY).clamp(1, DELAY_LINE - 1);
        self.expiratory_hold_due = false;
        self.inflation.abandon();
        self.exhalation.forget_limitation();
        self.exhalation.restart(self.grid.step(EXHALATION_STEP, true));
        self.begin_phase();
        self.begin_series();
    }

    #[inline(never)]
    pub fn push(&mut self, frame: &Frame) {
        let point = &frame.point;
        match (self.inflation.is_running(), frame.phase) {
            (false, Phase::Inspiration) => self.begin_inflation(point.counter),
            (false, _) => self.exhalation.label(frame, self.grid.timebase.interval),
            (true, phase @ (Phase::Inspiration | Phase::InspiratoryHold)) => {
                let announced = point.announced == Phase::InspiratoryHold;
                self.inflation.label(phase == Phase::InspiratoryHold, announced, self.count);
            }
            (true, _) => self.begin_exhalation(),
        }
        if let Some(bin) = self.binner.push(Bin { pressure: point.pressure.0, flow: frame.flow.0 })
        {
            self.take(bin);
        }
    }

    /// Returns whether the breath held an end-inspiratory hold, which is then in `out`.
    #[inline(never)]
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        out: &mut Occlusion,
    ) -> bool {
        if self.inflation.is_running() {
            self.begin_exhalation();
        }
        self.exhalation.note_limitation(quality.flow_limited);
        self.inflation.finish(breath.peep, quality, &self.grid, &mut self.series, out)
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
    pub fn series(&self, out: &mut Occlusion) -> bool {
        self.series.report(self.grid.timebase.class, out)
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
            self.exhalation.push(delayed, self.grid.width);
            if self.count.is_multiple_of(BETWEEN_FITS) {
                self.inflation.fit(&self.grid);
            }
        }
    }

    #[inline(never)]
    fn begin_inflation(&mut self, counter: u32) {
        let baseline = self.exhalation.finish(&self.grid, &mut self.expiratory_hold);
        if baseline.held {
            (self.expiratory_hold.end, self.expiratory_hold_due) = (counter, true);
        }
        let unsure = (self.sure()..self.count).map(|bin| self.latest.flow(bin).at_least(0.0));
        let early = Flow(unsure.sum::<f32>() + self.binner.pending_flow()) * self.grid.width;
        self.inflation.begin(counter, baseline, early);
        self.begin_phase();
    }

    #[inline(never)]
    fn begin_exhalation(&mut self) {
        self.inflation.release(self.count, self.sure(), &self.grid);
        self.exhalation.restart(self.grid.step(EXHALATION_STEP, true));
        self.begin_phase();
    }

    fn begin_phase(&mut self) {
        self.count = 0;
        self.binner.restart(&self.grid);
    }
}
