//! The best that any passive lung can do to explain a breath.
//!
//! One compartment fits many sound lungs badly, so its misfit says little about effort. This lung
//! has tissue that relaxes, turbulence, inertia and a bent pressure-volume curve. What stops it from
//! imitating the muscles is that no resistance or stiffness in it may be negative.

use super::trace::{Bin, Trace};
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::signal::Timebase;
use crate::{Phase, Pressure, Seconds};

/// Smooth pulls, which together make any inspiratory effort. They come first, where the zeros that
/// they hold through exhalation cost nothing.
const PULLS: usize = 5;
/// In inspiratory times: the middle of the first pull, the step to the next, and their half-width.
const FIRST_PULL: f32 = 0.1;
const PULL_STEP: f32 = 0.25;
const PULL_REACH: f32 = 0.4;
/// An adult's effort lasts about as long as this, whatever the ventilator does.
const EFFORT_TIMES: [Seconds; 2] = [Seconds(0.6), Seconds(1.6)];
/// Pressure lost across choked airways in exhalation: a steady part, and one that follows volume.
const CHOKES: usize = 2;
/// In an adult, the airways choke over this much of exhalation, as the pressure in them falls.
const CHOKING: Seconds = Seconds(0.15);
/// An adult's relaxation times, a factor of four apart.
const RELAXATION: [Seconds; 3] = [Seconds(0.06), Seconds(0.25), Seconds(1.0)];
/// Resistance, turbulence and elastance.
const BOUNDED: usize = 3;
/// The last terms may take either sign: the baseline, the bend, and inertance, which an airway
/// shunt makes negative.
const SIGNED: usize = 3;
const TERMS: usize = PULLS + CHOKES + RELAXATION.len() + BOUNDED + SIGNED;
/// Bins taken in one slice of work.
const SLICE: usize = 16;
/// Terms found negative and taken out, in one fit. It bounds the work; few breaths need half.
const MOST_DROPPED: usize = 8;
/// Against a column's own sum of squares: the weight that holds its coefficient at zero.
const PIN: f32 = 1e8;
/// Of an adult: misfit is smoothed over this, which is short for a muscle and long for a valve.
const SMOOTHING: Seconds = Seconds(0.1);

type Factor = LeastSquares<{ cells(TERMS + 1) }>;

/// What is allowed besides a lung that treats both directions of flow alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Allowing {
    Nothing,
    Choking,
    ChokingAndPulling,
}

/// What a fit leaves unexplained.
#[derive(Clone, Copy, Debug)]
pub(super) struct Misfit {
    /// The root of its integrated square over the time of an effort, so that a long exhalation does
    /// not dilute it.
    pub size: Pressure,
    /// Root mean square.
    pub mean: Pressure,
    /// The furthest that pressure stayed above the fit, and below it.
    pub above: Pressure,
    pub below: Pressure,
    /// The strongest pull that the fit used.
    pub pull: Pressure,
}

impl Misfit {
    pub const NONE: Self = Self {
        size: Pressure::ZERO,
        mean: Pressure::ZERO,
        above: Pressure::ZERO,
        below: Pressure::ZERO,
        pull: Pressure::ZERO,
    };

    pub fn worst(&self) -> Pressure {
        self.above.max(self.below)
    }
}

/// A place in the trace.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    bin: usize,
    time: Seconds,
    exhaled: Seconds,
    /// The stretch of each relaxing element, in litres.
    stretch: [f32; RELAXATION.len()],
}

impl Cursor {
    const START: Self = Self {
        bin: 0,
        time: Seconds::ZERO,
        exhaled: Seconds::ZERO,
        stretch: [0.0; RELAXATION.len()],
    };
}

pub(super) struct PassiveLung {
    factor: Factor,
    terms: Option<[f32; TERMS]>,
    /// At the start of the breath, where the tissue still remembers the one before.
    start: Cursor,
    reached: Cursor,
    effort_time: Seconds,
    pace: f32,
}

impl PassiveLung {
    pub const EMPTY: Self = Self {
        factor: Factor::EMPTY,
        terms: None,
        start: Cursor::START,
        reached: Cursor::START,
        effort_time: Seconds::ZERO,
        pace: 0.0,
    };

    /// `follows` says that the last breath taken ended where this one starts.
    pub fn begin(&mut self, inspiratory_time: Seconds, follows: bool, timebase: Timebase) {
        let [shortest, longest] = EFFORT_TIMES.map(|time| timebase.scaled(time));
        self.factor.reset(TERMS + 1);
        self.start = if follows {
            Cursor { stretch: self.reached.stretch, ..Cursor::START }
        } else {
            Cursor::START
        };
        self.reached = self.start;
        self.effort_time = inspiratory_time.max(shortest).min(longest);
        self.pace = timebase.class.pace();
    }

    /// Takes one slice of the trace, and says whether that was the last.
    pub fn take(&mut self, trace: &Trace) -> bool {
        let mut cursor = self.reached;
        for bin in trace.bins().iter().skip(cursor.bin).take(SLICE) {
            let mut row = self.row(bin, trace, &mut cursor);
            self.factor.add(&mut row, bin.duration.0);
        }
        self.reached = cursor;
        cursor.bin >= trace.bins().len()
    }

    pub fn solve(&mut self, allowing: Allowing) {
        self.terms = self.solution(allowing);
    }

    /// Of the last solution. All zero if the breath has too few bins to fit.
    pub fn misfit(&self, trace: &Trace) -> Misfit {
        let Some(terms) = &self.terms else { return Misfit::NONE };
        let mut misfit = Misfit::NONE;
        let (mut cursor, mut squares, mut smoothed) = (self.start, 0.0, Pressure::ZERO);
        for bin in trace.bins() {
            let row = self.row(bin, trace, &mut cursor);
            let part = |count| row.iter().zip(terms).take(count).map(|(x, c)| x * c).sum::<f32>();
            let error = bin.pressure - Pressure(part(TERMS));
            squares += error.0 * error.0 * bin.duration.0;
            smoothed +=
                (error - smoothed) * (bin.duration / (bin.duration + SMOOTHING / self.pace));
            misfit.above = misfit.above.max(smoothed);
            misfit.below = misfit.below.max(-smoothed);
            misfit.pull = misfit.pull.max(Pressure(-part(PULLS)));
        }
        misfit.size = Pressure(libm::sqrtf(squares / self.effort_time.0));
        misfit.mean = Pressure(libm::sqrtf(squares / cursor.time.0));
        misfit
    }

    /// Least squares with no negative term, by taking out the most surely negative until there is none.
    fn solution(&self, allowing: Allowing) -> Option<[f32; TERMS]> {
        let barred = match allowing {
            Allowing::Nothing => PULLS + CHOKES,
            Allowing::Choking => PULLS,
            Allowing::ChokingAndPulling => 0,
        };
        let mut factor = self.factor.clone();
        // Zero for a term that is out.
        let mut sizes: [f32; TERMS] = core::array::from_fn(|term| factor.residual(0, term));
        for (term, size) in sizes.iter_mut().enumerate() {
            if term < barred || *size == 0.0 {
                pin(&mut factor, term, size);
            }
        }
        let mut terms = [0.0; TERMS];
        for _ in 0..MOST_DROPPED {
            factor.solve(TERMS, &mut terms)?;
            let (mut worst, mut most) = (None, 0.0);
            let bounded = terms.iter().zip(&mut sizes).enumerate().take(TERMS - SIGNED);
            for (term, (value, size)) in bounded {
                if *value >= 0.0 || *size == 0.0 {
                    continue;
                }
                let evidence = value * value / factor.variance(&mut unit::<TERMS>(term));
                if evidence > most {
                    (most, worst) = (evidence, Some((term, size)));
                }
            }
            let Some((term, size)) = worst else { break };
            pin(&mut factor, term, size);
        }
        Some(terms)
    }

    /// The terms and then the pressure. Moves `cursor` past the bin.
    #[inline(never)]
    fn row(&self, bin: &Bin, trace: &Trace, cursor: &mut Cursor) -> [f32; TERMS + 1] {
        let (flow, volume) = (bin.flow.0, bin.volume.0);
        let mut row = [0.0; TERMS + 1];
        let [pulls @ .., steady, easing, fast, middle, slow, _, _, _, _, _, _, _] = &mut row;

        let mut place =
            ((cursor.time + bin.duration * 0.5) / self.effort_time - FIRST_PULL) / PULL_REACH;
        for pull in pulls {
            let height = (1.0 - place * place).max(0.0);
            *pull = -height * height;
            place -= PULL_STEP / PULL_REACH;
        }
        cursor.time += bin.duration;

        if bin.phase == Phase::Exhalation {
            let last = trace.bins().last().map_or(0.0, |last| last.volume.0);
            let choked = (cursor.exhaled + bin.duration * 0.5) / (CHOKING / self.pace);
            (*steady, *easing) = (-choked.min(1.0), last - volume);
            cursor.exhaled += bin.duration;
        }
        let elements = [fast, middle, slow].into_iter().zip(&mut cursor.stretch).zip(RELAXATION);
        for ((mean, stretch), time) in elements {
            *mean = relax(stretch, flow, bin.duration, time / self.pace);
        }
        let [.., resistive, turbulent, elastic, baseline, bend, inertial, pressure] = &mut row;
        (*resistive, *turbulent, *elastic) = (flow, flow * flow.abs(), volume);
        (*baseline, *bend, *inertial) = (1.0, volume * volume, bin.acceleration);
        *pressure = bin.pressure.0;
        cursor.bin += 1;
        row
    }
}

/// Takes a term out, by an overwhelming observation that it is zero.
#[inline(never)]
fn pin(factor: &mut Factor, term: usize, size: &mut f32) {
    factor.add(&mut unit::<{ TERMS + 1 }>(term), (core::mem::take(size) * PIN).max(1.0));
}

fn unit<const N: usize>(term: usize) -> [f32; N] {
    core::array::from_fn(|index| f32::from(index == term))
}

/// Carries a Maxwell element through a bin of steady flow, and gives its mean stretch there.
fn relax(stretch: &mut f32, flow: f32, duration: Seconds, time: Seconds) -> f32 {
    // exp(x) − 1 = x·series, to the third power: good to 2 % of the step, and cheaper than expf.
    let x = duration / time;
    let series = 1.0 + x * (0.5 + x * (1.0 / 6.0));
    let (kept, settled) = (1.0 / (1.0 + x * series), flow * time.0);
    let excess = *stretch - settled;
    *stretch = settled + excess * kept;
    settled + excess * series * kept
}
