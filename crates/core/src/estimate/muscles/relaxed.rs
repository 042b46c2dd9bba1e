//! Finds the part of an exhalation in which the muscles were at rest.
//!
//! At rest, the lung's recoil lies on a straight line against its volume. A pull only ever puts it
//! below that line, so the line is fitted again and again, each time with less weight on whatever
//! lies below it. That leaves out the end of the last effort, the start of the next, and any between.

use super::lung::{Instant, Instants, Lung, Signals};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::signal::Timebase;
use crate::{Phase, Seconds};

// Times are an adult's.
/// The expiratory valve has opened and stopped ringing by this time.
const OPENED: Seconds = Seconds(0.2);
/// A pull that has fallen to twice the heartbeat is gone in this much longer: about one time constant
/// of the diaphragm's relaxation.
const RELAXING: Seconds = Seconds(0.12);
/// The end of exhalation may hold a trigger that is too brief to show in its last bin.
const TRIGGERING: Seconds = Seconds(0.1);
/// The least relaxed time that is of use. It is half a heartbeat.
const SHORTEST: Seconds = Seconds(0.3);
/// A line that rests on less of the exhalation than this may be touching a push, and not the rest.
const LEAST_SHARE: f32 = 0.3;
/// cmH2O: an ordinary heartbeat's share of the pleural pressure.
pub(super) const HEARTBEAT: f32 = 0.25;
/// The line has stopped moving by this many fits in nearly every breath.
const FITS: usize = 5;

/// What the relaxed part of one exhalation showed.
#[derive(Clone, Copy)]
pub(super) struct Relaxation {
    /// The mean over it.
    pub mean: Signals,
    /// The mean of its earlier part less that of its later part, in which the baseline cancels.
    pub emptying: Signals,
    /// cmH2O: how far its ends lie above its middle. A lung at rest has next to none.
    pub curvature: f32,
    /// cmH2O: the root mean square about the line.
    pub scatter: f32,
    /// The share of the exhalation that it covers.
    share: f32,
    line: Line,
}

#[derive(Clone, Copy)]
struct Line {
    /// The lung whose resistance and tissue were taken from the pressure, with the line's slope as
    /// its elastance.
    lung: Lung,
    /// Infinite before the first fit, so that nothing lies below the line.
    baseline: f32,
    /// The times in exhalation between which the muscles may be at rest.
    from: Seconds,
    to: Seconds,
}

impl Line {
    fn pull(&self, signals: &Signals) -> f32 {
        self.lung.shortfall(signals) - self.baseline
    }

    #[inline(never)]
    fn weight(&self, at: &Instant<'_>) -> f32 {
        let is_within =
            at.bin.phase == Phase::Exhalation && at.elapsed > self.from && at.elapsed < self.to;
        let pull = self.pull(&at.signals).at_least(0.0) / HEARTBEAT;
        let doubt = 1.0 + pull * pull;
        f32::from(is_within) * at.bin.duration.0 / (doubt * doubt)
    }

    fn refit(&mut self, breath: Instants<'_>) -> Option<()> {
        let mut fit = LeastSquares::<{ cells(3) }>::new(3);
        breath.each(&mut |at| {
            fit.add(
                &mut [1.0, at.signals.volume, self.lung.shortfall(&at.signals)],
                self.weight(at),
            );
        });
        let mut terms = [0.0; 2];
        fit.solve(2, &mut terms)?;
        let [baseline, excess] = terms;
        (self.baseline, self.lung.elastance) = (baseline, self.lung.elastance - excess);
        Some(())
    }

    fn start_after_effort(&mut self, breath: Instants<'_>, timebase: Timebase) {
        let mut ended = self.to;
        breath.each(&mut |at| {
            let is_open = at.elapsed > timebase.scaled(OPENED - RELAXING);
            if at.bin.phase == Phase::Exhalation
                && is_open
                && self.pull(&at.signals) < 2.0 * HEARTBEAT
            {
                ended = ended.at_most(at.elapsed);
            }
        });
        self.from = self.from.at_least(ended + timebase.scaled(RELAXING));
    }
}

impl Relaxation {
    /// `lung` need only be rough: an error in its resistance tilts the line, and hardly bends it.
    #[inline(never)]
    pub fn find(breath: Instants<'_>, lung: &Lung, timebase: Timebase) -> Option<Self> {
        let to = breath.duration_of(Phase::Exhalation) - timebase.scaled(TRIGGERING);
        let mut line =
            Line { lung: *lung, baseline: f32::INFINITY, from: timebase.scaled(OPENED), to };
        // The first fits are tilted by the next effort, so they cannot say where the last one ended.
        for fit in 0..FITS {
            line.refit(breath)?;
            if fit >= 2 {
                line.start_after_effort(breath, timebase);
            }
        }

        let (mut sum, mut time) = (Signals::ZERO, 0.0);
        breath.each(&mut |at| {
            let weight = line.weight(at);
            sum.add(&at.signals, weight);
            time += weight;
        });
        let mut mean = Signals::ZERO;
        mean.add(&sum, 1.0 / time);

        let (mut contrast, mut half, mut spread) = (Signals::ZERO, 0.0, 0.0);
        let mut bend = LeastSquares::<{ cells(4) }>::new(4);
        breath.each(&mut |at| {
            let (weight, above) = (line.weight(at), at.signals.volume - mean.volume);
            contrast.add(&at.signals.less(&mean), weight * above);
            half += weight * above.at_least(0.0);
            spread += weight * above * above / time;
            bend.add(&mut [1.0, above, above * above, -line.pull(&at.signals)], weight);
        });
        let (mut emptying, mut terms) = (Signals::ZERO, [0.0; 3]);
        emptying.add(&contrast, 1.0 / half);
        bend.solve(3, &mut terms)?;
        let [.., bent] = terms;
        let scatter = libm::sqrtf(bend.residual(2, 3) / time);
        (time > timebase.scaled(SHORTEST).0 && half > 0.0).then_some(Self {
            mean,
            emptying,
            curvature: 2.0 * bent * spread,
            scatter,
            share: time / to.0,
            line,
        })
    }

    /// The pull in a bin of this exhalation, against its own line. That needs no elastance. It is
    /// `None` until the breath's own effort has ended.
    pub fn pull(&self, at: &Instant<'_>) -> Option<f32> {
        let is_after = at.bin.phase == Phase::Exhalation && at.elapsed > self.line.from;
        (is_after && self.share > LEAST_SHARE).then(|| self.line.pull(&at.signals))
    }
}
