//! The breaths of one lung, the noise that they show, and whether another breath belongs with them.

use super::band::{Band, Conditions};
use super::columns::{COLUMNS, FIRST_PROBE, LINEAR_TERMS, MEASURED, PROBES, Row};
use super::columns::{measured_row, without_probes};
use super::comparison::{Comparison, SURPRISE};
use super::exhalation::{LateExhalation, Relaxation};
use super::inspiration::{Inspiration, MODES};
use super::slow_noise::{Covariance, Heartbeat, smooth_share};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::algebra::{combine_row, squares};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::cells;

/// The heartbeat is not known well enough to judge a breath by until two have shown it.
const BREATHS_TO_JUDGE: f32 = 1.5;

/// Noise that is correlated in the fast band lies at its slow end, and so in a few of the terms.
/// Those have this many times the excess that the mean of all terms shows.
const CONCENTRATION: f32 = 1.5;

/// No sensor resolves less than about 0.001 cmH2O. It keeps the weights of exact signals finite.
const LEAST_VARIANCE: f32 = 1e-7;

/// The variance of a row that ordinary sensors give, in cmH2O², for the first fit.
const USUAL_FAST_NOISE: f32 = 0.001;

/// The first breath has nothing to be compared with. It is taken to hold a smooth pressure of this
/// many cmH2O in each low mode: an ordinary heartbeat, or an effort if it is not passive.
const USUAL_HEARTBEAT: f32 = 0.1;
const USUAL_EFFORT: f32 = 1.0;

/// A finished inspiration, with what else is known of its breath.
pub(super) struct Candidate<'a> {
    pub inspiration: &'a Inspiration,
    pub exhalation: &'a LateExhalation,
    pub conditions: &'a Conditions,
    /// False if the muscles were at work, or the lung's state at its start is not known.
    pub is_passive: bool,
}

impl Candidate<'_> {
    /// The modes that the mean flow fills cannot tell an effort from the lung, so they count for
    /// nothing in a breath that is not passive.
    fn unknown_modes(&self) -> usize {
        if self.is_passive { 0 } else { PROBES }
    }
}

/// What the last fit showed of one part's pressure.
#[derive(Clone, Copy)]
pub(super) struct LastFit {
    /// The variance of a whitened row of the slow band. It is near one for airway pressure.
    pub slow_noise: f32,
    /// The variance of a row of the fast band, in cmH2O².
    pub fast_noise: f32,
    /// The fast band's sum of squares that no lung could fit even breath by breath.
    within_breaths: f32,
    /// The combination of the columns that the fit left: its coefficients, less the pressure.
    pub residual: Row,
}

#[repr(C)]
pub(super) struct Pool {
    pub breaths: u32,
    /// The breaths, and the passive ones among them, faded by age.
    recent: f32,
    recent_passive: f32,
    within_freedom: f32,
    /// The variance of the smooth pressure that the first breath was taken to hold.
    first_smooth: f32,
    last_fits: [LastFit; 3],
    pub relaxation: Relaxation,
    pub heartbeat: Heartbeat,
    pub fast: Band<{ cells(MEASURED) }>,
    pub slow: Band<{ cells(COLUMNS) }>,
}

impl LastFit {
    const EMPTY: Self =
        Self { slow_noise: 0.0, fast_noise: 0.0, within_breaths: 0.0, residual: [0.0; COLUMNS] };
}

impl Pool {
    pub const EMPTY: Self = Self {
        breaths: 0,
        recent: 0.0,
        recent_passive: 0.0,
        within_freedom: 0.0,
        first_smooth: 0.0,
        last_fits: [LastFit::EMPTY; 3],
        relaxation: Relaxation::EMPTY,
        heartbeat: Heartbeat::EMPTY,
        fast: Band::EMPTY,
        slow: Band::EMPTY,
    };

    #[inline(never)]
    pub fn clear(&mut self) {
        *self = Self::EMPTY;
        self.slow.factor.reset(COLUMNS);
        self.fast.factor.reset(MEASURED);
        self.heartbeat.start();
        for last in &mut self.last_fits {
            (last.slow_noise, last.fast_noise) = (1.0, USUAL_FAST_NOISE);
        }
    }

    pub fn last_fit(&self, part: Part) -> &LastFit {
        part.pick(&self.last_fits)
    }

    pub fn trapped_share(&self) -> Option<f32> {
        self.relaxation.trapped_share(&self.last_fit(Part::Total).residual, &self.fast.tally.mean)
    }

    /// Whether it holds more than one passive breath, without which the lowest tones are unknown.
    pub fn has_passive_breaths(&self) -> bool {
        self.recent_passive > 1.0
    }

    /// If this lung explains the breath, gives the weight of its fast band and writes the `noise` of
    /// its slow band. Both bands must then be added.
    #[inline(never)]
    pub fn offer(
        &mut self,
        breath: &Candidate<'_>,
        retention: f32,
        noise: &mut Covariance,
    ) -> Option<f32> {
        let Candidate { inspiration, conditions, is_passive, .. } = *breath;
        let (modes, white) = (inspiration.modes(), self.last_fit(Part::Total).fast_noise);
        let (misses, airway) = inspiration.slow_misses(&self.last_fit(Part::Total).residual);
        let (mut whitened_misses, mut whitened_airway) = (misses, airway);
        self.heartbeat.expect(white, breath.unknown_modes(), noise);
        noise.whiten(&mut whitened_misses, 1);
        noise.whiten(&mut whitened_airway, 1);
        let whitened_misses = whitened_misses.get(..modes).unwrap_or_default();

        let mut smooth = noise.smooth_excess(whitened_misses, breath.unknown_modes());
        if self.breaths == 0 {
            let size = if is_passive { USUAL_HEARTBEAT } else { USUAL_EFFORT };
            smooth = size * size * inspiration.rows();
            self.first_smooth = smooth;
        }
        // What lies beyond the last mode of a smooth pressure is in the fast band.
        let weight = white / (white + smooth * smooth_share(modes));
        if self.breaths > 0 && !self.explains(breath, weight, whitened_misses, &whitened_airway) {
            return None;
        }
        if self.breaths == 1 {
            self.slow.factor.fade((self.first_smooth / smooth).at_most(1.0));
        }
        if is_passive && self.has_passive_breaths() {
            self.heartbeat.learn(&misses);
            let residual = self.last_fit(Part::Total).residual;
            self.relaxation.add(breath.exhalation, &inspiration.mean(), &residual, retention);
        }
        if !is_passive {
            // An effort may keep time with the tones, and then does not average away.
            smooth *= 1.0 + self.recent - self.recent_passive;
        }
        // A wrong flow, or an unseen effort, mostly tilts the pressure.
        let tilt = (conditions.flow_doubt + conditions.effort_doubt) * airway[0];
        noise.add(&|mode| smooth * smooth_share(mode) + if mode == 0 { tilt * tilt } else { 0.0 });
        Some(weight)
    }

    /// Compares a breath with the last fit, and follows the drift if the two agree.
    #[inline(never)]
    fn explains(
        &mut self,
        breath: &Candidate<'_>,
        fast_weight: f32,
        misses: &[f32],
        airway: &[f32],
    ) -> bool {
        let Candidate { inspiration, is_passive, .. } = *breath;
        // A young pool's own error adds to a breath's.
        let youth = 1.0 + self.fast.tally.averaging() / self.recent;
        let mut fast = Comparison::new(youth * self.last_fit(Part::Total).fast_noise);
        let residual = without_probes(&self.last_fit(Part::Total).residual);
        for (weight, upper) in inspiration.fast_band() {
            fast.add(
                combine_row(upper, Part::Total.shares()),
                combine_row(upper, &residual),
                weight,
            );
        }
        // An active breath may miss by as much more as it weighs less.
        let rows = inspiration.fast_rows() + SURPRISE * LINEAR_TERMS as f32;
        if !fast.is_usual(if is_passive { rows } else { rows / fast_weight }) {
            return false;
        }
        if is_passive && self.heartbeat.breaths() > BREATHS_TO_JUDGE {
            let mut slow = Comparison::new(youth * self.last_fit(Part::Total).slow_noise);
            airway.iter().zip(misses).for_each(|(airway, miss)| slow.add(*airway, *miss, 1.0));
            if !slow.is_usual(SURPRISE * misses.len() as f32) {
                return false;
            }
            self.slow.tally.drift.follow(&slow);
        }
        self.fast.tally.drift.follow(&fast);
        true
    }

    #[inline(never)]
    pub fn add_fast_band(&mut self, breath: &Candidate<'_>, weight: f32, retention: f32) {
        let inspiration = breath.inspiration;
        self.fast.fade(retention);
        for (diagonal, upper) in inspiration.fast_band() {
            self.fast.factor.add(&mut measured_row(upper), weight * diagonal);
        }
        self.fast.tally.count(weight * inspiration.fast_rows(), weight, breath.conditions);
        for (last, part) in self.last_fits.iter_mut().zip(Part::ALL) {
            let unfitted = squares(inspiration.unfitted(), part.shares());
            last.within_breaths = retention * last.within_breaths + weight * unfitted;
        }
        self.within_freedom =
            retention * self.within_freedom + weight * inspiration.unfitted_rows();
        self.breaths = self.breaths.saturating_add(1);
        self.recent = retention * self.recent + 1.0;
        self.recent_passive = retention * self.recent_passive + f32::from(breath.is_passive);
    }

    /// Adds the lower half of the modes, or then the upper. Together they are too much for one slice.
    #[inline(never)]
    pub fn add_slow_band(
        &mut self,
        breath: &Candidate<'_>,
        is_upper: bool,
        retention: f32,
        noise: &Covariance,
    ) {
        let (mut band, modes) = ([[0.0; COLUMNS]; MODES], breath.inspiration.modes());
        breath.inspiration.slow_band(&mut band);
        let (first, end) = if is_upper { (MODES / 2, modes) } else { (0, modes.min(MODES / 2)) };
        noise.whiten(band.get_mut(..end).unwrap_or_default().as_flattened_mut(), COLUMNS);
        if !is_upper {
            // The breath's conditions count by how much it says of a ramp, which they bear on most.
            let ramp = band[0][FIRST_PROBE];
            let rows = modes.saturating_sub(breath.unknown_modes()) as f32;
            self.slow.fade(retention);
            self.slow.tally.count(rows, ramp * ramp, breath.conditions);
        }
        band.iter_mut().take(end).skip(first).for_each(|row| self.slow.factor.add(row, 1.0));
    }

    /// Keeps a new fit of one part, and learns the noise from what it leaves.
    #[inline(never)]
    pub fn learn(&mut self, part: Part, residual: &Row) {
        let fast_freedom = self.fast.tally.freedom();
        let between_freedom =
            (fast_freedom - self.within_freedom).at_least(self.fast.tally.averaging());
        let missed = self.fast.squares(&without_probes(residual));
        let slow_noise = self.slow.squares(residual) / self.slow.tally.freedom();
        // Whitening expected a variance of one. Less than that is the fit following the noise.
        let floor = if part == Part::Total { 1.0 } else { LEAST_VARIANCE };
        let Some(last) = self.last_fits.get_mut(part as usize) else { return };
        let overall = missed / fast_freedom;
        // Correlated noise looks like a lung that differs from breath to breath.
        let between = (missed - last.within_breaths) / between_freedom;
        let excess = CONCENTRATION * (between - overall).at_least(0.0);
        last.fast_noise = (overall + excess).at_least(LEAST_VARIANCE);
        (last.slow_noise, last.residual) = (slow_noise.at_least(floor), *residual);
    }
}
