//! The least-squares fit of a knee: a line down to it, and a curve that rises below it.
//!
//! The two sides share only the height at the knee, so the fit has a closed form. A trial fits
//! dozens of knees after each breath, and the general solver would not fit a slice of work.

use crate::numerics::bounds::Bounds;

/// Closing pressures are spread, so collapse reaches half its pace this many cmH2O below the knee.
/// The cohort set this value.
const ONSET_WIDTH: f32 = 2.0;

/// One step. Its weight is zero if it was not measured.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub peep: f32,
    pub height: f32,
    pub weight: f32,
}

/// Weighted sums over the steps on one side of the knee, of their distance from it and their height.
#[derive(Clone, Copy, Default)]
struct Side {
    distance: f32,
    distance_squared: f32,
    distance_by_height: f32,
}

/// χ² of the best fit that has its knee at the PEEP `knee`.
pub(super) fn misfit_with_knee(rows: &[Row], knee: f32, least_fall: f32, least_rise: f32) -> f32 {
    let (mut above, mut below) = (Side::default(), Side::default());
    let (mut weights, mut heights, mut squares) = (0.0, 0.0, 0.0);
    for row in rows {
        let apart = (row.peep - knee).abs();
        // The least slope is taken off first, so that what remains may not be negative.
        let (side, distance, slope) = if row.peep < knee {
            (&mut below, apart * apart / (apart + ONSET_WIDTH), least_rise)
        } else {
            (&mut above, apart, least_fall)
        };
        let height = row.height - slope * distance;
        let (by_distance, by_height) = (row.weight * distance, row.weight * height);
        side.distance += by_distance;
        side.distance_squared += by_distance * distance;
        side.distance_by_height += by_distance * height;
        (weights, heights) = (weights + row.weight, heights + by_height);
        squares += by_height * height;
    }
    // Each slope is either free or at its least. The best fit that obeys both limits is the answer.
    let mut least = f32::INFINITY;
    for free in [&[][..], &[above], &[below], &[above, below]] {
        let (mut weights, mut heights, mut squares) = (weights, heights, squares);
        for side in free {
            let lever = side.distance / side.distance_squared;
            weights -= lever * side.distance;
            heights -= lever * side.distance_by_height;
            squares -= side.distance_by_height * side.distance_by_height / side.distance_squared;
        }
        let at_knee = heights / weights;
        if free.iter().all(|side| side.distance_by_height >= at_knee * side.distance) {
            least = (squares - at_knee * heights).at_most(least);
        }
    }
    // Nothing was measured if no fit is finite, and every knee is then as likely.
    if least.is_finite() { least } else { 0.0 }
}
