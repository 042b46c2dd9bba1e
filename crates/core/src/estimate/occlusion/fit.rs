//! Takes a hold through the regression, a bounded slice at a time.
//!
//! The hold's own curve is fitted first, and again once the heart's rate is known. If it shows an
//! effort, the steps under a pull are blanked and both fits are repeated. That gives the plateau.
//! Then the last moments of inspiration are added, which gives the step at the closing. The rest of
//! the inspiration comes last, and stands in where that step was too small to measure.

use super::airways::{Airways, Approach};
use super::heartbeat::{self, REVEALING};
use super::inflation::Inflation;
use super::measured::Measured;
use super::muscles::{FOOT, blank_pulls, relaxed_count, relaxed_end};
use super::record::Grid;
use super::regression::Regression;
use super::relaxation::{self, Relaxation, Residuals};
use super::row::{self, ACCELERATION_TIME, Row};
use super::scale::Scale;
use super::sweep::{Part, Sweep};
use crate::breath::BreathQuality;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::{Hertz, Pressure, Reason, Seconds};

/// The work of one slice, in rows that are only made. On a Cortex-M4F each takes up to 1,650
/// instructions, so a slice stays under 40,000.
const SLICE: u32 = 20;
/// The further work of adding a row of the hold, and one of the inspiration, to the regression.
const HOLD_ROW: u32 = 2;
const INSPIRATION_ROW: u32 = 4;
/// The last moments of an adult's inspiration: long enough to average noise, and short enough for a
/// lung's curvature to be simple.
const NEAR: Seconds = Seconds(0.4);
/// A neonate's sensors are no quieter.
const SHORTEST_NEAR: Seconds = Seconds(0.17);
/// In an adult, airways that had closed have opened by then.
const ONSET: Seconds = Seconds(0.16);
/// The share of the recoil by which a real lung departs from the equation in one step of inspiration.
const MISFIT: f32 = 0.003;
/// Pressure and flow may be this far out of step, through the circuit and the sensors' filters.
const SKEW: Seconds = Seconds(0.004);
/// Real tubes and circuits distort an inflation this many times more than expected, and more. Its
/// start then says nothing of total PEEP.
const MOST_MISFIT: f32 = 2.0;
/// Simulated lungs with no tube, or a declared one, stay under this.
const LINEAR_MISFIT: f32 = 1.3;
/// Flow is steady if it ends at this share of its mean, or more.
const STEADY: f32 = 0.8;
/// The share by which resistance at the end of an inspiration may differ from that earlier in it.
const VOLUME_DEPENDENCE: f32 = 0.03;
/// The least pull that is blanked, in cmH2O and as a share of the recoil. Most heartbeats are less.
const LEAST_PULL: (f32, f32) = (0.6, 0.05);
/// The most that tissue relaxes while time grows by a factor of e, as a share of the recoil.
const MOST_CREEP: f32 = 0.15;
/// Muscles relax with a time constant of up to 0.2 s, which leaves this share of their last climb.
const TAIL_SHARE: f32 = 0.4;
/// In an adult, less of a relaxed curve than this cannot be told from the top of a push.
const SHORTEST_RELAXED: Seconds = Seconds(0.15);

/// The work on one hold, in its usual order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Priors,
    HoldRows,
    Residuals,
    FindHeart,
    Judge,
    Blank,
    Reweigh,
    ReadRelaxation,
    NearRows,
    ReadNear,
    MiddleRows,
    ReadMiddle,
    OnsetRows,
    ReadFar,
    Done,
}

#[derive(Clone, Debug)]
pub(super) struct Fit {
    step: Step,
    pub fault: Reason,
    /// The hold showed an effort, and the steps under it are left out.
    pub is_blanked: bool,
    /// cmH2O: how much the last pull may still have had to let go.
    tail: f32,
    /// Zero until it is known, and if the hold is too short to show it.
    pub heart: Hertz,
    /// cmH2O: the standard deviation of a step of the hold.
    pub deviation: f32,
    /// The regression's χ² before any of the inspiration, and how many of its rows were added since.
    chi_squared: f32,
    rows: f32,
    /// cmH2O: total PEEP, as the exhalation shows it and as the inspiration does.
    pub exhaled_to: Measured,
    pub inflated_from: Measured,
    /// The inspiration's flow was steady, or the equation followed it closely. Otherwise a tube may
    /// account for what looks like a hidden PEEP.
    pub is_linear: bool,
    pub relaxation: Relaxation,
    pub approach: Approach,
    pub airways: Airways,
    pub scale: Scale,
    sweep: Sweep,
    residuals: Residuals,
    pub regression: Regression,
}

impl Fit {
    pub const EMPTY: Self = Self {
        step: Step::Priors,
        fault: Reason::None,
        is_blanked: false,
        tail: 0.0,
        heart: Hertz::ZERO,
        deviation: 0.0,
        chi_squared: 0.0,
        rows: 0.0,
        exhaled_to: Measured::ZERO,
        inflated_from: Measured::ZERO,
        is_linear: false,
        relaxation: Relaxation::EMPTY,
        approach: Approach::EMPTY,
        airways: Airways::EMPTY,
        scale: Scale::EMPTY,
        sweep: Sweep::EMPTY,
        residuals: Residuals::EMPTY,
        regression: Regression::EMPTY,
    };

    pub fn begin(
        &mut self,
        inflation: &Inflation,
        peep: Pressure,
        quality: &BreathQuality,
        fault: Reason,
        grid: &Grid,
    ) {
        self.scale = Scale::of(inflation, peep, quality, grid);
        (self.step, self.fault, self.is_blanked) = (Step::Priors, fault, false);
        (self.heart, self.rows, self.tail) = (Hertz::ZERO, 0.0, 0.0);
        self.is_linear = false;
        (self.airways, self.inflated_from) = (Airways::UNKNOWN, Measured::UNKNOWN);
    }

    /// Does one slice, and says whether all is done.
    pub fn advance(&mut self, inflation: &mut Inflation, grid: &Grid) -> bool {
        let has_rows = matches!(
            self.step,
            Step::HoldRows | Step::Residuals | Step::NearRows | Step::MiddleRows | Step::OnsetRows
        );
        if has_rows && !self.take_rows(inflation, grid) {
            return false;
        }
        let (pressures, step) = (inflation.hold.means(), inflation.hold.step(grid.width));
        let relaxed = step * relaxed_count(pressures) as f32;
        let next = match self.step {
            Step::Priors => {
                self.deviation = relaxation::noise(pressures);
                self.regression.reset();
                self.scale.add_priors(&mut self.regression, 1.0);
                Step::HoldRows
            }
            Step::HoldRows => {
                self.regression.solve();
                self.residuals.clear();
                Step::Residuals
            }
            Step::Residuals if self.heart.0 == 0.0 && relaxed >= REVEALING => Step::FindHeart,
            Step::Residuals => Step::Judge,
            Step::FindHeart => {
                let residuals = self.residuals.steps.get(..pressures.len()).unwrap_or_default();
                self.heart = heartbeat::rate(residuals, step);
                self.scale.refine(&self.regression.coefficients);
                if self.heart.0 > 0.0 { Step::Priors } else { Step::Judge }
            }
            Step::Judge => {
                self.approach = Approach::of(inflation, &self.scale, self.sweep.at_brink, grid);
                self.judge(pressures, relaxed < grid.scaled(SHORTEST_RELAXED))
            }
            Step::Blank => self.blank(inflation, grid),
            Step::Reweigh => self.reweigh(pressures),
            Step::ReadRelaxation => self.read_relaxation(inflation, grid),
            Step::NearRows => Step::ReadNear,
            Step::ReadNear => {
                self.airways = self.read_airways();
                self.exhaled_to = inflation.baseline.exhaled_to(&self.regression, &self.scale);
                if self.scale.is_active { Step::Done } else { Step::MiddleRows }
            }
            Step::MiddleRows => Step::ReadMiddle,
            Step::ReadMiddle => self.read_middle(inflation),
            Step::OnsetRows => Step::ReadFar,
            Step::ReadFar => self.read_far(inflation),
            Step::Done => return true,
        };
        self.step = next;
        self.sweep.rewind(inflation);
        false
    }

    /// Takes some more of the present step's rows. Returns whether none is left.
    #[inline(never)]
    fn take_rows(&mut self, inflation: &Inflation, grid: &Grid) -> bool {
        let near = grid.scaled(NEAR).at_least(SHORTEST_NEAR);
        // The start of inspiration has transients of its own.
        let near = near.at_most(inflation.closing.time(grid) * (2.0 / 3.0));
        let onset = inflation.closing.time(grid) - grid.scaled(ONSET);
        let step_of = |before| match before {
            _ if before <= near => Step::NearRows,
            _ if before <= onset => Step::MiddleRows,
            _ => Step::OnsetRows,
        };
        let (mut work, mut row) = (0, Row::ZERO);
        while work < SLICE {
            let Some(part) = self.sweep.next(inflation, &self.scale, self.heart, grid, &mut row)
            else {
                return true;
            };
            work += 1;
            match (self.step, part) {
                (Step::NearRows | Step::MiddleRows | Step::OnsetRows, Part::Closing) => {
                    return true;
                }
                _ if row.0[row::PRESSURE].is_nan() => {}
                (Step::HoldRows, Part::Hold(_)) => {
                    self.regression.add(&mut row, self.deviation);
                    work += HOLD_ROW;
                }
                (Step::Residuals, Part::Hold(step)) => {
                    self.residuals.take(step, &row, &self.regression.coefficients);
                }
                (step, Part::Inspiration(before)) if step == step_of(before) => {
                    let deviation = self.inspiratory_deviation(&row, inflation, grid);
                    self.regression.add(&mut row, deviation);
                    self.rows += 1.0;
                    work += INSPIRATION_ROW;
                }
                _ => {}
            }
        }
        false
    }

    /// cmH2O: the error expected in a row of the inspiration.
    fn inspiratory_deviation(&self, row: &Row, inflation: &Inflation, grid: &Grid) -> f32 {
        let Scale { recoil, resistive, flow, .. } = self.scale;
        let bins = inflation.inspiration.bins_per_step() as f32;
        let step = inflation.hold.step(grid.width) / grid.width;
        let closing = &inflation.closing;
        // The largest of a dozen or two readings is about two standard deviations.
        let flow_noise = if closing.oscillating { 0.0 } else { closing.noise.0 / 2.0 };
        let of_flow = resistive * flow_noise / flow;
        let noise =
            libm::sqrtf((self.deviation * self.deviation * step + of_flow * of_flow) / bins);
        let skew = resistive * row.0[row::ACCELERATION] * (SKEW / ACCELERATION_TIME);
        combine(combine(noise, skew), MISFIT * recoil)
    }

    fn judge(&mut self, pressures: &[f32], is_brief: bool) -> Step {
        let heartbeat = heartbeat::amplitude(&self.regression.coefficients);
        let has_effort =
            self.residuals.show_effort(pressures, self.deviation, heartbeat, self.tail);
        if has_effort && !self.is_blanked {
            return Step::Blank;
        }
        if has_effort || (self.is_blanked && is_brief) {
            self.fault = self.fault.or(Reason::HoldEffort);
        }
        Step::Reweigh
    }

    fn blank(&mut self, inflation: &mut Inflation, grid: &Grid) -> Step {
        let (scale, step) = (&mut self.scale, inflation.hold.step(grid.width));
        let pressures = inflation.hold.means_mut();
        let highest = pressures.iter().fold(f32::MIN, |highest, &step| step.at_least(highest));
        let recoil = highest - scale.peep;
        let leaked = scale.leak_rate() * step.0;
        // Step n ends about n + 2 steps after the closing.
        let fall = |step: usize| leaked + MOST_CREEP * recoil / (step + 2) as f32;
        let tolerance = (LEAST_PULL.1 * recoil).at_least(LEAST_PULL.0);
        let foot = (grid.scaled(FOOT) / step + 0.5) as usize;
        self.tail = TAIL_SHARE * blank_pulls(pressures, tolerance, foot, &fall);
        scale.measure_hold(pressures, step);
        scale.is_active = true;
        (self.is_blanked, self.heart) = (true, Hertz::ZERO);
        Step::Priors
    }

    /// Gives the hold's rows the weight that their residuals deserve, and leaves the priors theirs.
    fn reweigh(&mut self, pressures: &[f32]) -> Step {
        let deviation = self.residuals.deviation(pressures).at_least(1.01 * self.deviation);
        let ratio = self.deviation / deviation;
        self.regression.fade(ratio * ratio);
        self.scale.add_priors(&mut self.regression, 1.0 - ratio * ratio);
        self.deviation = deviation;
        Step::ReadRelaxation
    }

    fn read_relaxation(&mut self, inflation: &Inflation, grid: &Grid) -> Step {
        let (pressures, step) = (inflation.hold.means(), inflation.hold.step(grid.width));
        let blank = pressures.len() - relaxed_end(pressures);
        let recorded = grid.time(inflation.first) + step * relaxed_end(pressures) as f32;
        let end =
            if blank > 0 { recorded - inflation.closing.time(grid) } else { inflation.duration };
        self.regression.solve();
        self.chi_squared = self.regression.chi_squared();
        let (regression, lagged) = (&self.regression, &self.approach.lagged);
        self.relaxation =
            Relaxation::read(regression, &self.scale, lagged, (end, step), self.deviation);
        let unfinished = self.residuals.rise.at_most(self.tail);
        self.relaxation.plateau =
            self.relaxation.plateau + Measured::new(unfinished / 2.0, unfinished);
        self.exhaled_to = inflation.baseline.exhaled_to(regression, &self.scale);
        // A pull that goes on through the closing hides the step.
        let is_step_seen = pressures.first().is_some_and(|first| !first.is_nan());
        if is_step_seen { Step::NearRows } else { Step::Done }
    }

    /// How many times larger the inspiration's errors are than was expected.
    fn misfit(&self) -> f32 {
        let each = (self.regression.chi_squared() - self.chi_squared) / self.rows;
        // What exceeds the expected is alike in neighbouring steps, so it counts twice.
        libm::sqrtf(2.0 * each - 1.0).at_least(1.0)
    }

    fn read_airways(&mut self) -> Airways {
        self.regression.solve();
        Airways::read(&self.regression, &self.scale, &self.approach, self.misfit())
    }

    /// Airways that had closed make the onset look like any other, so it is left out of this.
    fn read_middle(&mut self, inflation: &Inflation) -> Step {
        self.regression.solve();
        if self.misfit() < MOST_MISFIT {
            let relaxed = inflation.baseline.relaxed_row(&self.scale);
            self.inflated_from = self.regression.read(&relaxed, self.misfit());
        }
        Step::OnsetRows
    }

    fn read_far(&mut self, inflation: &Inflation) -> Step {
        let (near, mut far) = (self.airways.resistance, self.read_airways());
        let is_steady = self.approach.flow.value > STEADY * self.scale.flow;
        self.is_linear = is_steady || self.misfit() < LINEAR_MISFIT;
        let disagreement = (far.resistance.value - near.value).abs() - near.margin;
        far.resistance = far
            .resistance
            .widen(VOLUME_DEPENDENCE * far.resistance.value)
            .widen(disagreement.at_least(0.0));
        let (regression, baseline) = (&self.regression, &inflation.baseline);
        if far.resistance.margin < near.margin || !near.is_known() {
            self.airways = far;
            self.exhaled_to = baseline.exhaled_to(regression, &self.scale);
        }
        Step::Done
    }
}
