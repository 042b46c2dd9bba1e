//! From scatter to 95 % intervals.

/// Standard errors in a 95 % half-width, when the standard error itself is known well.
pub(crate) const NORMAL_95: f32 = 1.96;

/// Student's t for a 95 % half-width, within 2 %. Infinite below one degree of freedom.
#[inline(never)]
pub(crate) fn student_95(freedom: f32) -> f32 {
    if freedom >= 1.0 {
        let x = 1.0 / freedom;
        NORMAL_95 + x * (2.372 + x * (2.823 + x * (2.556 + x * x * 2.995)))
    } else {
        f32::INFINITY
    }
}

/// The half-width that two independent errors make together.
#[inline(never)]
pub(crate) fn combine(a: f32, b: f32) -> f32 {
    libm::sqrtf(a * a + b * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_matches_the_tables() {
        for (freedom, t) in [(1.0, 12.706), (2.0, 4.303), (3.0, 3.182), (5.0, 2.571), (30.0, 2.042)]
        {
            approx::assert_relative_eq!(student_95(freedom), t, max_relative = 0.02);
        }
    }
}
