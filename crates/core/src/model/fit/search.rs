//! Finds the best fit of one curve, and profiles the misfit around it. Several descents are made,
//! because a misfit can have more than one minimum. Each unknown is then held to either side of its
//! best value while the rest are fitted again. These probes give the profile likelihood, which is
//! seldom the parabola that the slopes suggest.

use super::Observations;
use super::descent::{Descent, bit};
use super::pass::Pass;
use crate::model::definition::{Curve, MOST_UNKNOWNS, Unknowns};

/// The most starts that a curve may ask for.
pub(in crate::model) const MOST_STARTS: usize = 6;
/// A probe that stops this share of the expected rise short moves a margin by about 1 %.
const PROBE_TOLERANCE: f32 = 0.02;
/// The misfit rises as the square of the distance, and by 1 at the edge of a 95 % interval. A probe
/// that finds a larger rise than this is too far out to say where the edge is.
const FARTHEST_RISE: f32 = 4.0;
/// A probe that finds a smaller rise than this is repeated farther out.
pub(super) const NEAREST_RISE: f32 = 0.4;
/// Each repeat doubles the step, so a probe ends at most 15 times its first distance out.
const MOST_EXTENSIONS: u32 = 3;

/// Where a descent ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Minimum {
    pub unknowns: Unknowns,
    pub misfit: f32,
}

/// The state of one curve's search.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub best: Pass,
    /// Whether `best` is a minimum, and not where a descent ran out of steps.
    pub settled: bool,
    descent: Descent,
    minima: [Minimum; MOST_STARTS],
    started: usize,
    /// The best fits with each unknown held below, then above, its best value.
    probes: [Minimum; 2 * MOST_UNKNOWNS],
    probed: usize,
    /// How many times the present probe has been sent farther.
    extensions: u32,
    /// How far probes go, in standard errors at unit variance.
    margin_scale: f32,
}

impl Search {
    pub const EMPTY: Self = {
        let nowhere = Minimum { unknowns: [0.0; MOST_UNKNOWNS], misfit: 0.0 };
        Self {
            best: Pass::EMPTY,
            settled: false,
            descent: Descent::EMPTY,
            minima: [nowhere; MOST_STARTS],
            started: 0,
            probes: [nowhere; 2 * MOST_UNKNOWNS],
            probed: 0,
            extensions: 0,
            margin_scale: 0.0,
        }
    };

    pub fn begin(&mut self, curve: &Curve, data: &dyn Observations) {
        self.best.misfit = f32::INFINITY;
        (self.started, self.probed) = (0, 0);
        self.descent.begin(curve, data.start(curve, 0.0), 0, 0.0);
    }

    /// Does a slice of work. True once every start has been tried.
    pub fn advance(&mut self, curve: &Curve, data: &dyn Observations) -> bool {
        if !self.descent.advance(curve, data) {
            return false;
        }
        let lowest = &self.descent.lowest;
        if lowest.misfit < self.best.misfit {
            self.best.clone_from(lowest);
            self.settled = self.descent.settled();
        }
        let Some(minimum) = self.minima.get_mut(self.started) else { return true };
        *minimum = Minimum { unknowns: lowest.unknowns, misfit: lowest.misfit };
        self.started += 1;
        let all_tried = self.started >= curve.starts as usize;
        if !all_tried {
            let place = self.started as f32 / (curve.starts as f32 - 1.0);
            self.descent.begin(curve, data.start(curve, place), 0, 0.0);
        }
        all_tried
    }

    pub fn begin_probes(&mut self, curve: &Curve, margin_scale: f32) {
        (self.margin_scale, self.extensions) = (margin_scale, 0);
        self.probes.fill(Minimum { unknowns: self.best.unknowns, misfit: self.best.misfit });
        self.next_probe(curve);
    }

    /// Does a slice of work. True once every probe has been made.
    pub fn advance_probes(&mut self, curve: &Curve, data: &dyn Observations) -> bool {
        if !self.descent.advance(curve, data) {
            return false;
        }
        let end =
            Minimum { unknowns: self.descent.lowest.unknowns, misfit: self.descent.lowest.misfit };
        let rise = (end.misfit - self.best.misfit) / (self.margin_scale * self.margin_scale);
        let Some(probe) = self.probes.get_mut(self.probed) else { return true };
        let moved = end.unknowns.get(self.probed / 2) != probe.unknowns.get(self.probed / 2);
        if rise <= FARTHEST_RISE {
            *probe = end;
        }
        if moved && rise < NEAREST_RISE && self.extensions < MOST_EXTENSIONS {
            self.extensions += 1;
        } else {
            (self.probed, self.extensions) = (self.probed + 1, 0);
        }
        self.next_probe(curve).is_none()
    }

    pub fn minima(&self) -> impl Iterator<Item = &Minimum> {
        self.minima.iter().take(self.started)
    }

    pub fn probes(&self) -> impl Iterator<Item = &Minimum> {
        self.probes.iter().take(self.probed)
    }

    fn next_probe(&mut self, curve: &Curve) -> Option<()> {
        let (index, side) =
            (self.probed / 2, if self.probed.is_multiple_of(2) { -1.0 } else { 1.0 });
        let (mut start, mut gradient) =
            (self.probes.get(self.probed)?.unknowns, [0.0; MOST_UNKNOWNS]);
        *gradient.get_mut(index)? = 1.0;
        let leverage = self.best.factor.variance(gradient.get_mut(..curve.bounds.len())?);
        let unknown = start.get_mut(index)?;
        let step =
            side * self.margin_scale * libm::sqrtf(leverage) * bit(self.extensions as usize) as f32;
        *unknown = curve.bounds.get(index)?.moved(*unknown, step);
        self.descent.begin(
            curve,
            start,
            bit(index),
            PROBE_TOLERANCE * self.margin_scale * self.margin_scale,
        );
        Some(())
    }
}
