//! Finds the part of an exhalation in which the muscles were at rest.
//!
//! At rest, the lung's recoil lies on a straight line against its volume. A pull only ever puts it
//! below that line, so the line is fitted again and again, each time with less weight on whatever
//! lies below it. That leaves out the end of the last effort, the start of the next, and any between.

use super::lung::{Instant, Instants, Lung, Signals};
use crate::breath::LEAST_EFFORT;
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
/// A line that rests on less of the exhalation than the first share may be touching a push. Under the
/// second, what lies below it is not taken for an effort.
const CLEAR_SHARE: f32 = 0.4;
const LEAST_SHARE: f32 = 0.25;
/// cmH2O: an ordinary heartbeat's share of the pleural pressure.
pub(super) const HEARTBEAT: f32 = 0.25;
/// The line has stopped moving by this many fits in nearly every breath.
const FITS: u8 = 5;

/// What the relaxed part of one exhalation showed.
#[derive(Clone, Copy)]
pub(super) struct Relaxation {
    /// The mean over it.
    pub mean: Signals,
    /// The mean of its earlier part less that of its later part, in which the baseline cancels.
    pub emptying: Signals,
    /// Its ends less its middle, in which the baseline and the elastance cancel.
    pub bend: Signals,
    /// cmH2O: the root mean square about the line.
    pub scatter: f32,
    /// The share of the exhalation that it covers.
    share: f32,
    line: Line,
}

/// The search through one exhalation, a slice at a time.
pub(super) struct RestSearch {
    span: Span,
    fits: u8,
    line: Line,
}

/// The part of the exhalation to which the line is being fitted.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)] // So that the first is all zero bits.
enum Span {
    Whole,
    /// If the patient pushes late in exhalation, its first half shows where the line runs.
    FirstHalf,
    BeforePush,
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

    /// When a push began, if recoil later rises well above this line.
    fn find_push(&self, breath: Instants<'_>) -> Option<Seconds> {
        let (mut rested, mut began) = (self.to, None);
        breath.each(&mut |at| {
            let push = -self.pull(&at.signals);
            if at.bin.phase != Phase::Exhalation || at.elapsed < self.to {
            } else if push > LEAST_EFFORT.0 {
                began = began.or(Some(rested));
            } else if push < HEARTBEAT {
                rested = at.elapsed;
            }
        });
        began.filter(|_| self.lung.elastance > 0.0)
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

impl RestSearch {
    pub const EMPTY: Self = Self {
        span: Span::Whole,
        fits: 0,
        line: Line { lung: Lung::ZERO, baseline: 0.0, from: Seconds::ZERO, to: Seconds::ZERO },
    };

    /// Fits the line once, or takes stock of it in `found`. True when the search is over, and ready
    /// for the next breath. `lung` need only be rough: an error in its resistance tilts the line,
    /// and hardly bends it.
    #[inline(never)]
    pub fn advance(
        &mut self,
        breath: Instants<'_>,
        lung: &Lung,
        timebase: Timebase,
        found: &mut Option<Relaxation>,
    ) -> bool {
        if self.fits == 0 {
            let end = breath.duration_of(Phase::Exhalation) - timebase.scaled(TRIGGERING);
            let to = match self.span {
                Span::Whole => end,
                Span::FirstHalf => end * 0.5,
                Span::BeforePush => self.line.to,
            };
            let from = timebase.scaled(OPENED);
            self.line = Line { lung: *lung, baseline: f32::INFINITY, from, to };
        }
        let is_fitted = self.fits == FITS;
        if !is_fitted && self.line.refit(breath).is_some() {
            // The first fits are tilted by the next effort, so they cannot say where the last ended.
            if self.fits >= 2 {
                self.line.start_after_effort(breath, timebase);
            }
            self.fits += 1;
            return false;
        }
        let line = Some(self.line).filter(|_| is_fitted);
        let next = if self.span == Span::FirstHalf {
            let push = line.and_then(|line| line.find_push(breath));
            self.line.to = push.unwrap_or_default();
            push.map(|_| Span::BeforePush)
        } else {
            *found = line.and_then(|line| Relaxation::along(line, breath, timebase));
            let is_clear = found.is_some_and(|it| it.is_clear());
            (self.span == Span::Whole && !is_clear).then_some(Span::FirstHalf)
        };
        (self.span, self.fits) = (next.unwrap_or(Span::Whole), 0);
        next.is_none()
    }
}

impl Relaxation {
    #[inline(never)]
    fn along(line: Line, breath: Instants<'_>, timebase: Timebase) -> Option<Self> {
        let (mut sum, mut time) = (Signals::ZERO, 0.0);
        breath.each(&mut |at| {
            let weight = line.weight(at);
            sum.add(&at.signals, weight);
            time += weight;
        });
        let mean = sum.times(1.0 / time);

        // Sums of the signals, weighted by the first and second powers of volume about its mean.
        let (mut first, mut second) = (Signals::ZERO, Signals::ZERO);
        let (mut upper, mut fourth, mut squares) = (0.0, 0.0, 0.0);
        breath.each(&mut |at| {
            let (weight, signals) = (line.weight(at), at.signals.less(&mean));
            let (above, pull) = (signals.volume, line.pull(&at.signals));
            first.add(&signals, weight * above);
            second.add(&signals, weight * above * above);
            upper += weight * above.at_least(0.0);
            fourth += weight * above * above * above * above;
            squares += weight * pull * pull;
        });
        // Taking out the straight line leaves the coefficient of the square.
        let (spread, skew) = (first.volume / time, second.volume / first.volume);
        let norm = fourth - spread * first.volume - skew * second.volume;
        second.add(&first, -skew);
        (time > timebase.scaled(SHORTEST).0 && upper > 0.0 && norm > 0.0).then(|| Self {
            mean,
            emptying: first.times(1.0 / upper),
            bend: second.times(2.0 * spread / norm),
            scatter: libm::sqrtf(squares / time),
            share: time / line.to.0,
            line,
        })
    }

    /// Whether it covers much of the time in which it was sought.
    pub fn is_clear(&self) -> bool {
        self.share > CLEAR_SHARE
    }

    /// One standard deviation of the pull that may be left in it, in cmH2O. The less of an exhalation
    /// seems relaxed, the likelier it is that even that part is the trough between two efforts.
    pub fn lingering_pull(&self) -> f32 {
        let busy = (1.0 - self.share).at_least(0.0);
        LEAST_EFFORT.0 * busy * busy * busy
    }

    /// Whether the breath's own effort was over as exhalation began.
    pub fn began_at_rest(&self, timebase: Timebase) -> bool {
        self.line.from < timebase.scaled(OPENED + RELAXING * 2.0)
    }

    /// The pull in a bin of this exhalation, against its own line. That needs no elastance. It is
    /// `None` until the breath's own effort has ended.
    pub fn pull(&self, at: &Instant<'_>) -> Option<f32> {
        let is_after = at.bin.phase == Phase::Exhalation && at.elapsed > self.line.from;
        (is_after && self.share > LEAST_SHARE).then(|| self.line.pull(&at.signals))
    }
}
