//! Sines and cosines at a price that a microcontroller can pay in every sample.

use core::f32::consts::TAU;
use num_complex::Complex32;

/// exp(2πi·turns), to 3 parts in 10⁷. libm's `sinf` works in f64, at some thousand instructions
/// on a Cortex-M4F.
pub(crate) fn turn(turns: f32) -> Complex32 {
    let quarters = (4.0 * turns + 0.5f32.copysign(turns)) as i32;
    let x = TAU * (turns - quarters as f32 / 4.0);
    let xx = x * x;
    let series = |terms: [f32; 4]| terms.iter().fold(1.0, |sum, term| 1.0 - xx * term * sum);
    let sin = x * series([1.0 / 72.0, 1.0 / 42.0, 1.0 / 20.0, 1.0 / 6.0]);
    let cos = series([1.0 / 56.0, 1.0 / 30.0, 1.0 / 12.0, 1.0 / 2.0]);
    match quarters & 3 {
        0 => Complex32::new(cos, sin),
        1 => Complex32::new(-sin, cos),
        2 => Complex32::new(-cos, -sin),
        _ => Complex32::new(sin, -cos),
    }
}

/// |z|.
pub(crate) fn magnitude(z: Complex32) -> f32 {
    libm::sqrtf(z.norm_sqr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turn_matches_the_standard_library() {
        for step in -3000..3000 {
            let turns = step as f32 / 997.0;
            let (sin, cos) = (std::f64::consts::TAU * f64::from(turns)).sin_cos();
            assert!(magnitude(turn(turns) - Complex32::new(cos as f32, sin as f32)) < 3e-7);
        }
    }
}
