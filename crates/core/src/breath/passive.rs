//! The best that any passive lung can do to explain a breath.
//!
//! One compartment fits many sound lungs badly, so its misfit says little about effort. This lung
//! has tissue that relaxes, turbulence, inertia and a bent pressure-volume curve. What stops it from
//! imitating the muscles is that no resistance or stiffness in it may be negative.

use super::trace::{Bin, Trace};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::signal::Timebase;
use crate::{Elastance, Phase, Pressure, Seconds};
use core::ops::Range;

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
/// In an adult, the next inspiration takes about this long to make that loss good, because it has
/// first to refill the airways that were squeezed.
const REOPENING: Seconds = Seconds(0.06);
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
/// The weight that holds a coefficient at zero: 10⁸ times any column's own sum of squares.
const PIN: f32 = 1e14;
/// The same for a term that a breath does not use, and far too light to move any other.
const TETHER: f32 = 1e-22;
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
}

impl Misfit {
    pub const NONE: Self = Self {
        size: Pressure::ZERO,
        mean: Pressure::ZERO,
        above: Pressure::ZERO,
        below: Pressure::ZERO,
    };

    pub fn worst(&self) -> Pressure {
        self.above.at_least(self.below)
    }
}

/// The misfits, as more is allowed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Misfits {
    pub symmetric: Misfit,
    pub choking: Misfit,
    pub pulling: Misfit,
    /// The strongest pull that the last of them used.
    pub pull: Pressure,
    /// What the loss in exhalation, and the pulls, would add to the elastance of one compartment.
    pub choking_bias: Elastance,
    pub pulling_bias: Elastance,
}

impl Misfits {
    pub const NONE: Self = Self {
        symmetric: Misfit::NONE,
        choking: Misfit::NONE,
        pulling: Misfit::NONE,
        pull: Pressure::ZERO,
        choking_bias: Elastance::ZERO,
        pulling_bias: Elastance::ZERO,
    };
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
    /// In the order of [`Allowing`].
    solutions: [[f32; TERMS]; 3],
    is_solved: bool,
    /// At the start of the breath, where the tissue still remembers the one before.
    start: Cursor,
    reached: Cursor,
    effort_time: Seconds,
    pace: f32,
}

impl PassiveLung {
    pub const EMPTY: Self = Self {
        factor: Factor::EMPTY,
        solutions: [[0.0; TERMS]; 3],
        is_solved: false,
        start: Cursor::START,
        reached: Cursor::START,
        effort_time: Seconds::ZERO,
        pace: 0.0,
    };

    /// `follows` says that the last breath taken ended where this one starts.
    pub fn begin(&mut self, inspiratory_time: Seconds, follows: bool, timebase: Timebase) {
        let [shortest, longest] = EFFORT_TIMES.map(|time| timebase.scaled(time));
        self.factor.reset(TERMS + 1);
        (0..TERMS).for_each(|term| pin(&mut self.factor, term, TETHER));
        self.is_solved = true;
        self.start = if follows {
            Cursor { stretch: self.reached.stretch, ..Cursor::START }
        } else {
            Cursor::START
        };
        self.reached = self.start;
        self.effort_time = inspiratory_time.at_least(shortest).at_most(longest);
        self.pace = timebase.class.pace();
    }

    /// Takes one slice of the trace, and says whether that was the last.
    pub fn take(&mut self, trace: &Trace) -> bool {
        let (mut cursor, mut row) = (self.reached, [0.0; TERMS + 1]);
        for bin in trace.bins().iter().skip(cursor.bin).take(SLICE) {
            self.fill(&mut row, bin, trace, &mut cursor);
            self.factor.add(&mut row, bin.duration.0);
        }
        self.reached = cursor;
        cursor.bin >= trace.bins().len()
    }

    /// Solves with the most allowed first, since a term once barred stays so. Says what is next.
    #[inline(never)]
    pub fn solve(&mut self, allowing: Allowing) -> Option<Allowing> {
        let [symmetric, choking, pulling] = &mut self.solutions;
        let (terms, first, next) = match allowing {
            Allowing::ChokingAndPulling => (pulling, 0, Some(Allowing::Choking)),
            Allowing::Choking => (choking, PULLS, Some(Allowing::Nothing)),
            Allowing::Nothing => (symmetric, PULLS + CHOKES, None),
        };
        (0..first).for_each(|term| pin(&mut self.factor, term, PIN));
        self.is_solved &= solve_bounded(self.factor.clone(), (1 << first) - 1, terms).is_some();
        next
    }

    /// All zero if the breath could not be fitted.
    #[inline(never)]
    pub fn assess(&self, trace: &Trace, misfits: &mut Misfits) {
        *misfits = Misfits::NONE;
        if !self.is_solved {
            return;
        }
        let Misfits { symmetric, choking, pulling, pull, choking_bias, pulling_bias } = misfits;
        let [without, with_choke, with_pull] = &self.solutions;
        let mut fits = [
            (symmetric, without, PULLS + CHOKES, 0.0, Pressure::ZERO),
            (choking, with_choke, PULLS, 0.0, Pressure::ZERO),
            (pulling, with_pull, 0, 0.0, Pressure::ZERO),
        ];
        let (mut cursor, mut row) = (self.start, [0.0; TERMS + 1]);
        let mut compartment = LeastSquares::<{ cells(5) }>::new(5);
        for bin in trace.bins() {
            self.fill(&mut row, bin, trace, &mut cursor);
            let share = bin.duration / (bin.duration + SMOOTHING / self.pace);
            for (misfit, terms, first, squares, smoothed) in &mut fits {
                let error = bin.pressure - explained(&row, terms, *first..TERMS);
                *squares += error.0 * error.0 * bin.duration.0;
                *smoothed += (error - *smoothed) * share;
                misfit.above = misfit.above.at_least(*smoothed);
                misfit.below = misfit.below.at_least(-*smoothed);
            }
            let pulled = explained(&row, with_pull, 0..PULLS);
            let lost = explained(&row, with_choke, PULLS..PULLS + CHOKES);
            *pull = (*pull).at_least(-pulled);
            if !bin.is_hold() {
                compartment
                    .add(&mut [1.0, bin.flow.0, bin.volume.0, lost.0, pulled.0], bin.duration.0);
            }
        }
        // The last term of a regression can be read straight from its factor.
        if let Some((_, &[lost, pulled])) = compartment.rows().nth(2) {
            (*choking_bias, *pulling_bias) = (Elastance(lost), Elastance(pulled));
        }
        for (misfit, _, _, squares, _) in &mut fits {
            misfit.size = Pressure(libm::sqrtf(*squares / self.effort_time.0));
            misfit.mean = Pressure(libm::sqrtf(*squares / cursor.time.0));
        }
    }

    /// Writes the terms and then the pressure. Moves `cursor` past the bin.
    #[inline(never)]
    fn fill(&self, row: &mut [f32; TERMS + 1], bin: &Bin, trace: &Trace, cursor: &mut Cursor) {
        let (flow, volume) = (bin.flow.0, bin.volume.0);
        let [pulls @ .., steady, easing, fast, medium, slow, _, _, _, _, _, _, _] = row;

        let middle = (cursor.time + bin.duration * 0.5).0;
        cursor.time += bin.duration;
        let mut place = (middle / self.effort_time.0 - FIRST_PULL) / PULL_REACH;
        for pull in pulls {
            let height = (1.0 - place * place).at_least(0.0);
            *pull = -height * height;
            place -= PULL_STEP / PULL_REACH;
        }

        // A parabola with the area of the exponential, which is cheaper and soon exactly zero.
        let closed = (1.0 - middle * self.pace / (REOPENING.0 * 3.0)).at_least(0.0);
        (*steady, *easing) = (-closed * closed, 0.0);
        if bin.phase == Phase::Exhalation {
            let last = trace.bins().last().map_or(0.0, |last| last.volume.0);
            let choked = (cursor.exhaled + bin.duration * 0.5) / (CHOKING / self.pace);
            (*steady, *easing) = (-choked.at_most(1.0), last - volume);
            cursor.exhaled += bin.duration;
        }
        let elements = [fast, medium, slow].into_iter().zip(&mut cursor.stretch).zip(RELAXATION);
        for ((mean, stretch), time) in elements {
            *mean = relax(stretch, flow, bin.duration, time / self.pace);
        }
        let [.., resistive, turbulent, elastic, baseline, bend, inertial, pressure] = row;
        (*resistive, *turbulent, *elastic) = (flow, flow * flow.abs(), volume);
        (*baseline, *bend, *inertial) = (1.0, volume * volume, bin.acceleration);
        *pressure = bin.pressure.0;
        cursor.bin += 1;
    }
}

/// Least squares with no negative term, by taking out the most surely negative until there is none.
/// `barred` has a bit for each term that is already out.
fn solve_bounded(mut factor: Factor, mut barred: u32, terms: &mut [f32; TERMS]) -> Option<()> {
    for _ in 0..MOST_DROPPED {
        factor.solve(TERMS, terms)?;
        let (mut worst, mut most) = (None, 0.0);
        for (term, value) in terms.iter().enumerate().take(TERMS - SIGNED) {
            if *value >= 0.0 || barred >> term & 1 == 1 {
                continue;
            }
            let mut unit: [f32; TERMS] = core::array::from_fn(|index| f32::from(index == term));
            let evidence = value * value / factor.variance(&mut unit);
            if evidence > most {
                (most, worst) = (evidence, Some(term));
            }
        }
        let Some(term) = worst else { break };
        pin(&mut factor, term, PIN);
        barred |= 1 << term;
    }
    Some(())
}

/// Observes that a term is zero.
#[inline(never)]
fn pin(factor: &mut Factor, term: usize, weight: f32) {
    factor.add_from(term, &[], weight, &mut [0.0; TERMS + 1]);
}

/// The pressure that some of the terms account for.
#[inline(never)]
fn explained(row: &[f32; TERMS + 1], terms: &[f32; TERMS], some: Range<usize>) -> Pressure {
    let values = row.get(some.clone()).unwrap_or_default();
    Pressure(values.iter().zip(terms.get(some).unwrap_or_default()).map(|(x, c)| x * c).sum())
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
