//! Which tones a non-linear lung would mix onto which (Suki and Lutchen, 1992).
//!
//! A term in the nth power of flow or volume puts pressure at every sum and difference of n tones.
//! Where that lands on a tone, it cannot be told from the tone's own impedance.

use crate::HostedError;
use crate::error::check_tones;
use oscivent_core::Hertz;
use std::fmt;

/// A check takes as many tones as an impedance spectrum holds.
const MOST_TONES: usize = 16;

/// Higher orders would be slow: sixteen tones have half a million combinations of this one.
const HIGHEST_ORDER: u32 = 5;

/// Sums of frequencies that were rounded to `f32` agree only to this share of the highest.
const ROUNDING: f64 = 1e-6;

/// A combination of tones that lands on a tone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collision {
    /// The tone that is distorted.
    pub tone: Hertz,
    /// How many tones are combined, counting repeats: 2 for a sum, a difference or a second harmonic.
    pub order: u32,
    /// Each tone in the combination, with how many times it is added, or subtracted if negative.
    pub terms: Vec<(i32, Hertz)>,
}

impl fmt::Display for Collision {
    /// As in `7 Hz = 2 × 5 − 3 Hz`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} Hz", self.tone.0)?;
        for (index, (times, tone)) in self.terms.iter().enumerate() {
            let sign = if *times < 0 {
                '−'
            } else if index == 0 {
                '='
            } else {
                '+'
            };
            match times.abs() {
                1 => write!(formatter, " {sign} {}", tone.0)?,
                times => write!(formatter, " {sign} {times} × {}", tone.0)?,
            }
        }
        formatter.write_str(" Hz")
    }
}

/// How well a set of tones keeps clear of its own distortion.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrequencyCheck {
    /// No combination of this many tones or fewer collides. At most the order that was asked for,
    /// and zero if two tones coincide.
    pub clear_to_order: u32,
    /// The collisions, with those of the lowest order first.
    pub collisions: Vec<Collision>,
}

/// Finds each combination of up to `order` tones that comes within `resolution` of a tone.
///
/// Half the reciprocal of the time analysed is a fair resolution. Combinations such as a + b − b
/// are left out, as no choice of tones avoids them.
pub fn check_frequencies(
    tones: &[Hertz],
    order: u32,
    resolution: Hertz,
) -> Result<FrequencyCheck, HostedError> {
    check_tones(tones, MOST_TONES)?;
    HostedError::Order.unless((2..=HIGHEST_ORDER).contains(&order))?;
    let resolvable = |&tone: &Hertz| resolution >= Hertz::ZERO && resolution <= tone / 4.0;
    HostedError::Resolution.unless(tones.iter().all(resolvable))?;

    let values: Vec<f64> = tones.iter().map(|tone| tone.0.into()).collect();
    let highest = values.iter().copied().fold(0.0, f64::max);
    let mut collisions = Vec::new();
    let tolerance = f64::from(resolution.0) + ROUNDING * highest;
    for_each_collision(&values, order, tolerance, &mut |target, times| {
        let mut terms: Vec<_> = times.iter().copied().zip(tones.iter().copied()).collect();
        terms.retain(|&(times, _)| times != 0);
        terms.sort_by_key(|&(times, _)| times < 0);
        let order = times.iter().map(|times| times.unsigned_abs()).sum();
        collisions.push(Collision { tone: tones[target], order, terms });
    });
    collisions.sort_by(|a, b| a.order.cmp(&b.order).then(a.tone.0.total_cmp(&b.tone.0)));
    let clear_to_order = collisions.first().map_or(order, |first| first.order - 1);
    Ok(FrequencyCheck { clear_to_order, collisions })
}

/// Reports the index of each tone that is hit, with the multiples of each tone that hit it.
pub(super) fn for_each_collision(
    tones: &[f64],
    order: u32,
    tolerance: f64,
    report: &mut impl FnMut(usize, &[i32]),
) {
    combine(tones, &mut Vec::new(), 0.0, order.cast_signed(), &mut |sum, times| {
        for (target, tone) in tones.iter().enumerate() {
            // A combination that adds the tone itself only restates a collision among the rest.
            if (sum - tone).abs() <= tolerance && times[target] <= 0 {
                report(target, times);
            }
        }
    });
}

/// Visits every way to go on from `times` with at most `spare` more tones.
fn combine(
    tones: &[f64],
    times: &mut Vec<i32>,
    sum: f64,
    spare: i32,
    visit: &mut impl FnMut(f64, &[i32]),
) {
    let Some(tone) = tones.get(times.len()) else { return visit(sum, times) };
    for multiple in -spare..=spare {
        times.push(multiple);
        combine(tones, times, sum + f64::from(multiple) * tone, spare - multiple.abs(), visit);
        times.pop();
    }
}
