//! The numbers that an oscillometry report gives, from the tones joined by straight lines.

use super::FitPoint;
use crate::numerics::statistics::combine;
use crate::{Estimate, Reason, Resistance};

/// In hertz: the frequencies at which resistance is conventionally read. Reactance is read, and its
/// area begun, at the lower.
const LOW: f32 = 5.0;
const HIGH: f32 = 19.0;

/// A tone this near a frequency, as a share of it, stands for it. Frequencies that were found in a
/// recording are not exact.
const SAME_FREQUENCY: f32 = 0.01;

/// The widest margin of the resonant frequency that is valid, as a share of it.
const WIDEST_RESONANCE: f32 = 0.25;

/// The standard indices of a spectrum. Nothing is extrapolated: an index that the tones do not
/// bracket is refused as `TooFewFrequencies`, and one that needs a refused tone as `Imprecise`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Indices {
    /// cmH2O·s/L: resistance at 5 Hz.
    pub r5: Estimate,
    /// cmH2O·s/L: reactance at 5 Hz.
    pub x5: Estimate,
    /// cmH2O·s/L: resistance at 5 Hz less that at 19 Hz.
    pub r5_r19: Estimate,
    /// Hz: where reactance, negative at 5 Hz, first rises through zero.
    pub resonance: Estimate,
    /// cmH2O/L: the area between the reactance and zero, from 5 Hz to the resonance.
    pub ax: Estimate,
}

impl Indices {
    /// `points` rise in frequency. A refused one holds NaN, as in a spectrum.
    pub fn of(points: &[FitPoint]) -> Self {
        let absent = Estimate::refused(Reason::TooFewFrequencies);
        let Some(low) = interpolate(points, LOW) else {
            return Self { r5: absent, x5: absent, r5_r19: absent, resonance: absent, ax: absent };
        };
        let fall = |high: FitPoint| {
            Estimate::new(low.resistance - high.resistance, combine(low.margin.0, high.margin.0))
        };
        let (resonance, ax) = resonance_and_area(low, points);
        Self {
            r5: Estimate::new(low.resistance, low.margin),
            x5: Estimate::new(low.reactance, low.margin),
            r5_r19: interpolate(points, HIGH).map_or(absent, fall),
            resonance,
            ax,
        }
    }
}

/// The point at this frequency, if there is a tone there or one on each side.
fn interpolate(points: &[FitPoint], frequency: f32) -> Option<FitPoint> {
    let is_at = |point: &&FitPoint| (point.frequency.0 / frequency - 1.0).abs() < SAME_FREQUENCY;
    if let Some(point) = points.iter().find(is_at) {
        return Some(*point);
    }
    let below = points.iter().rfind(|point| point.frequency.0 < frequency)?;
    let above = points.iter().find(|point| point.frequency.0 > frequency)?;
    Some(between(
        below,
        above,
        (frequency - below.frequency.0) / (above.frequency - below.frequency).0,
    ))
}

/// The point this share of the way from `a` to `b`, whose errors are independent.
fn between(a: &FitPoint, b: &FitPoint, share: f32) -> FitPoint {
    FitPoint {
        frequency: a.frequency + (b.frequency - a.frequency) * share,
        resistance: a.resistance + (b.resistance - a.resistance) * share,
        reactance: a.reactance + (b.reactance - a.reactance) * share,
        margin: Resistance(combine((1.0 - share) * a.margin.0, share * b.margin.0)),
    }
}

/// Follows the reactance up from the `low` point, adding up trapezoids until it reaches zero.
fn resonance_and_area(low: FitPoint, points: &[FitPoint]) -> (Estimate, Estimate) {
    let refused = |reason| (Estimate::refused(reason), Estimate::refused(reason));
    if low.reactance.0 + low.margin.0 >= 0.0 {
        return refused(Reason::ReactanceNotNegative);
    }
    // `share` is the part of the area's width that the last point already accounts for.
    let (mut last, mut area, mut area_margin, mut share) = (low, 0.0, 0.0, 0.0);
    for next in points.iter().filter(|point| point.frequency > low.frequency) {
        let (width, rise) =
            ((next.frequency - last.frequency).0, (next.reactance - last.reactance).0);
        if !rise.is_finite() {
            return refused(Reason::Imprecise);
        } else if next.reactance.0 < 0.0 {
            area -= width * (last.reactance + next.reactance).0 / 2.0;
            area_margin = combine(area_margin, (share + width / 2.0) * last.margin.0);
            (last, share) = (*next, width / 2.0);
            continue;
        }
        let along = -last.reactance.0 / rise;
        let (zero, base) = (between(&last, next, along), along * width);
        let resonance =
            Estimate::new(zero.frequency, zero.margin.0 * width / rise).within(WIDEST_RESONANCE);
        // The last triangle moves with the points at both ends of its side.
        let of_last = (share + base * (1.0 - along / 2.0)) * last.margin.0;
        let of_next = base * along / 2.0 * next.margin.0;
        let margin = combine(area_margin, combine(of_last, of_next));
        return (resonance, Estimate::new(area - base * last.reactance.0 / 2.0, margin));
    }
    refused(Reason::TooFewFrequencies)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Hertz;
    use approx::assert_relative_eq;

    /// Resistance falls by 0.1 a hertz, and reactance rises through zero at 15 Hz by 0.2 a hertz.
    fn straight(frequencies: &[f32]) -> Vec<FitPoint> {
        let point = |&f: &f32| FitPoint {
            frequency: Hertz(f),
            resistance: Resistance(6.0 - 0.1 * f),
            reactance: Resistance(0.2 * (f - 15.0)),
            margin: Resistance(0.1),
        };
        frequencies.iter().map(point).collect()
    }

    #[test]
    fn straight_lines_give_their_own_indices_at_any_tones() {
        for tones in [&[5.0, 11.0, 13.0, 17.0, 19.0][..], &[4.0, 6.0, 18.0, 20.0], &[3.0, 30.0]] {
            let Indices { r5, x5, r5_r19, resonance, ax } = Indices::of(&straight(tones));
            let values = [r5, x5, r5_r19, resonance, ax].map(|index| index.value);
            assert_relative_eq!(values[..], [5.5, -2.0, 1.4, 15.0, 10.0][..], max_relative = 1e-4);
        }
    }

    #[test]
    fn margins_are_what_moving_each_tone_by_its_own_does() {
        let points = straight(&[5.0, 11.0, 13.0, 18.0, 19.0]);
        let (indices, mut squares) = (Indices::of(&points), [0.0; 2]);
        for tone in 0..points.len() {
            let mut moved = points.clone();
            moved[tone].reactance.0 += 0.001;
            let moved = Indices::of(&moved);
            squares[0] += (100.0 * (moved.resonance.value - indices.resonance.value)).powi(2);
            squares[1] += (100.0 * (moved.ax.value - indices.ax.value)).powi(2);
        }
        let margins = [indices.resonance.margin, indices.ax.margin];
        assert_relative_eq!(margins[..], squares.map(f32::sqrt)[..], max_relative = 0.01);
    }

    #[test]
    fn nothing_is_extrapolated_or_drawn_across_a_refused_tone() {
        let low = Indices::of(&straight(&[5.0, 11.0]));
        assert!(low.r5.valid);
        assert_eq!([low.r5_r19.reason, low.ax.reason], [Reason::TooFewFrequencies; 2]);
        assert_eq!(Indices::of(&straight(&[6.0, 19.0])).r5.reason, Reason::TooFewFrequencies);

        let mut points = straight(&[5.0, 11.0, 19.0]);
        points[1].reactance.0 = f32::NAN;
        let gap = Indices::of(&points);
        assert!(gap.r5_r19.valid);
        assert_eq!([gap.resonance.reason, gap.ax.reason], [Reason::Imprecise; 2]);
    }
}
