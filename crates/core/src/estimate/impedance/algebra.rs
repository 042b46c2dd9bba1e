//! The few operations on rows that every method is built from. None is inlined, so that firmware
//! holds one copy of each.

use crate::numerics::least_squares::Triangle;

#[inline(never)]
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline(never)]
pub(super) fn add_scaled(sums: &mut [f32], scale: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += scale * value);
}

/// A combination of the last columns in one row of a factor, given what lies right of its diagonal.
#[inline(never)]
pub(super) fn combine_row(mut upper: &[f32], combination: &[f32]) -> f32 {
    let mut sum = 0.0;
    for share in combination.iter().rev() {
        let Some((entry, earlier)) = upper.split_last() else { return sum + share };
        (sum, upper) = (sum + share * entry, earlier);
    }
    sum
}

/// The sum of squares of a combination of the last columns, over these rows of a factor.
#[inline(never)]
pub(super) fn squares(rows: Triangle<'_>, combination: &[f32]) -> f32 {
    let mut sum = 0.0;
    for (weight, upper) in rows {
        let value = combine_row(upper, combination);
        sum += weight * value * value;
    }
    sum
}
