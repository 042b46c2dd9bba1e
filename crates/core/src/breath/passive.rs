//! The best that any passive lung can do to explain a breath, and how much better a pull does.
//!
//! One compartment fits many sound lungs badly, so its misfit says little about effort. This lung
//! also has tissue that relaxes, turbulence, inertia, a bent pressure-volume curve, and a compliance
//! in parallel, such as airway walls or a ventilator's hoses. No resistance or stiffness in it may
//! be negative, and that is what stops it from imitating the muscles.

use super::trace::{Bin, Trace};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::maxwell::relax;
use crate::signal::Timebase;
use crate::{Elastance, Phase, Pressure, Resistance, Seconds, Volume};
use core::ops::Range;

// The terms, in their order in a row. The pulls come first, where their zeros cost nothing.
/// Overlapping humps, which together make any smooth inspiratory pull.
const PULLS: usize = 5;
/// Pressure lost across choked airways in exhalation: a steady part, and one that follows volume.
const CHOKES: usize = 2;
/// Three relaxing elements, the parallel compliance, resistance, turbulence and elastance.
const BOUNDED: usize = 7;
/// The baseline, the bend and inertance may take either sign.
const SIGNED: usize = 3;
const TERMS: usize = PULLS + CHOKES + BOUNDED + SIGNED;

// Times are an adult's.
/// An effort lasts between these times, whatever the ventilator does.
const EFFORT_TIMES: [Seconds; 2] = [Seconds(0.6), Seconds(1.6)];
/// In the simulator's lungs, airways choke over this much of exhalation, and the next inspiration
/// takes about as long to refill them.
const CHOKING: Seconds = Seconds(0.16);
/// Relaxation times a factor of four apart, which span those of a breath.
const RELAXATION: [Seconds; 3] = [Seconds(0.06), Seconds(0.25), Seconds(1.0)];
/// A recording's two channels can be half a sample apart, at 50 samples a second. A bin in which
/// pressure moves by 1 cmH2O in this time counts half.
const SKEW: Seconds = Seconds(0.01);
/// The first part of a pause belongs to the breath. The occlusion stage judges the rest.
const LONGEST_PAUSE: Seconds = Seconds(0.5);
/// Misfit is smoothed over this time, which is short for a muscle and long for a valve.
const SMOOTHING: Seconds = Seconds(0.1);

/// Bins taken in one slice of work.
const SLICE: usize = 16;
/// The most terms that one fit takes out for being negative. Few breaths need half as many.
const MOST_DROPPED: usize = 8;
/// The weight that holds a coefficient at zero: 10⁸ times any column's own sum of squares.
const PIN: f32 = 1e14;
/// The weight that holds an unused term at zero. It is far too light to move any other.
const TETHER: f32 = 1e-22;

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
    /// The furthest that pressure stayed above the fit, and below it.
    pub above: Pressure,
    pub below: Pressure,
}

impl Misfit {
    const NONE: Self = Self { size: Pressure::ZERO, above: Pressure::ZERO, below: Pressure::ZERO };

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
    /// The root mean square of the misfit that allows for choking. It is noise and heartbeat.
    pub noise: Pressure,
    /// The strongest pull that was fitted.
    pub pull: Pressure,
    /// What the loss in exhalation would add to the elastance of one compartment.
    pub choking_bias: Elastance,
    /// What the pulls would add to its resistance and elastance.
    pub pulling_bias: (Resistance, Elastance),
}

impl Misfits {
    pub const NONE: Self = Self {
        symmetric: Misfit::NONE,
        choking: Misfit::NONE,
        pulling: Misfit::NONE,
        noise: Pressure::ZERO,
        pull: Pressure::ZERO,
        choking_bias: Elastance::ZERO,
        pulling_bias: (Resistance::ZERO, Elastance::ZERO),
    };
}

/// A place in the trace.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    bin: usize,
    time: Seconds,
    paused: Seconds,
    exhaled: Seconds,
    /// Of each relaxing element.
    stretch: [Volume; RELAXATION.len()],
}

impl Cursor {
    const START: Self = Self {
        bin: 0,
        time: Seconds::ZERO,
        paused: Seconds::ZERO,
        exhaled: Seconds::ZERO,
        stretch: [Volume::ZERO; RELAXATION.len()],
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

    /// `inflation` is the inspiratory time without any hold. `follows` says that the last breath
    /// taken ended where this one starts.
    pub fn begin(&mut self, inflation: Seconds, follows: bool, timebase: Timebase) {
        let [shortest, longest] = EFFORT_TIMES.map(|time| timebase.scaled(time));
        self.factor.reset(TERMS + 1);
        (0..TERMS).for_each(|term| pin(&mut self.factor, term, TETHER));
        self.is_solved = true;
        self.start = Cursor::START;
        if follows {
            self.start.stretch = self.reached.stretch;
        }
        self.reached = self.start;
        self.effort_time = inflation.at_least(shortest).at_most(longest);
        self.pace = timebase.class.pace();
    }

    /// Takes one slice of the trace, and says whether that was the last.
    pub fn take(&mut self, trace: &Trace) -> bool {
        let (mut cursor, mut row) = (self.reached, [0.0; TERMS + 1]);
        for bin in trace.bins().iter().skip(cursor.bin).take(SLICE) {
            let weight = self.fill(&mut row, bin, trace, &mut cursor);
            self.factor.add(&mut row, weight.0);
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

    /// Leaves every misfit zero if the breath could not be fitted.
    #[inline(never)]
    pub fn assess(&self, trace: &Trace, misfits: &mut Misfits) {
        *misfits = Misfits::NONE;
        if !self.is_solved {
            return;
        }
        let Misfits { symmetric, choking, pulling, noise, pull, .. } = misfits;
        let [without, with_choke, with_pull] = &self.solutions;
        let mut fits = [
            (symmetric, without, PULLS + CHOKES, Pressure::ZERO),
            (choking, with_choke, PULLS, Pressure::ZERO),
            (pulling, with_pull, 0, Pressure::ZERO),
        ];
        let (mut cursor, mut row, mut time) = (self.start, [0.0; TERMS + 1], Seconds::ZERO);
        let mut compartment = LeastSquares::<{ cells(5) }>::new(5);
        for bin in trace.bins() {
            let weight = self.fill(&mut row, bin, trace, &mut cursor);
            let share = weight / (weight + SMOOTHING / self.pace);
            time += weight;
            for (misfit, terms, first, smoothed) in &mut fits {
                let error = bin.pressure - explained(&row, terms, *first..TERMS);
                misfit.size += error * (error.0 * (weight / self.effort_time));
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
        for (misfit, ..) in &mut fits {
            misfit.size = Pressure(libm::sqrtf(misfit.size.0));
        }
        *noise = misfits.choking.size * libm::sqrtf(self.effort_time / time);
        let bias = |response| {
            let mut terms = [0.0; 3];
            let [_, resistance, elastance] =
                compartment.solve(response, &mut terms).map_or([0.0; 3], |()| terms);
            (Resistance(resistance), Elastance(elastance))
        };
        (misfits.choking_bias, misfits.pulling_bias) = (bias(3).1, bias(4));
    }

    /// Writes the terms and then the pressure, and moves `cursor` past the bin. Gives its weight.
    #[inline(never)]
    fn fill(
        &self,
        row: &mut [f32; TERMS + 1],
        bin: &Bin,
        trace: &Trace,
        cursor: &mut Cursor,
    ) -> Seconds {
        let middle = cursor.time + bin.duration * 0.5;
        cursor.time += bin.duration;
        cursor.bin += 1;
        // The humps are a quarter of an effort apart, and each reaches its neighbour but one.
        let mut place = (middle / self.effort_time - 0.1) / 0.4;
        let [first, second, third, fourth, fifth] = [(); PULLS].map(|()| {
            let height = (1.0 - place * place).at_least(0.0);
            place -= 0.25 / 0.4;
            -height * height
        });

        let choking = CHOKING / self.pace;
        let (steady, easing) = if bin.phase == Phase::Exhalation {
            let last = trace.bins().last().map_or(Volume::ZERO, |last| last.volume);
            cursor.exhaled += bin.duration;
            (((cursor.exhaled - bin.duration * 0.5) / choking).at_most(1.0), bin.volume - last)
        } else {
            let closed = (1.0 - middle / choking).at_least(0.0);
            (closed * closed, Volume::ZERO)
        };
        let mut stretch = [0.0; RELAXATION.len()];
        for ((mean, own), time) in stretch.iter_mut().zip(&mut cursor.stretch).zip(RELAXATION) {
            *mean = relax(own, bin.flow, bin.duration, time / self.pace).0;
        }
        let ([fast, medium, slow], flow, volume) = (stretch, bin.flow.0, bin.volume.0);
        #[rustfmt::skip]
        let terms = [
            first, second, third, fourth, fifth,
            -steady, -easing.0,
            fast, medium, slow, -bin.pressure_slope, flow, flow * flow.abs(), volume,
            1.0, volume * volume, bin.acceleration,
            bin.pressure.0,
        ];
        *row = terms;

        let is_used = match bin.phase {
            Phase::InspiratoryHold => {
                cursor.paused < LONGEST_PAUSE / self.pace && !bin.has_release()
            }
            phase => phase != Phase::ExpiratoryHold,
        };
        cursor.paused += bin.duration * f32::from(bin.is_hold());
        let skewed = bin.pressure_slope * SKEW.0 / self.pace;
        bin.duration * (f32::from(is_used) / (1.0 + skewed * skewed))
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
