//! A number with its uncertainty, or the reason why there is none.

use super::Reason;

/// A measured number. When it is not valid, `value` and `margin` are NaN, so that a caller who
/// forgets to look cannot show a plausible wrong number.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct Estimate {
    /// In the unit that the field holding this estimate names.
    pub value: f32,
    /// The 95 % interval is `value` ± `margin`.
    pub margin: f32,
    /// Why it is not valid.
    pub reason: Reason,
    /// Whether `value` may be used.
    pub valid: bool,
}

impl Estimate {
    /// All zero bits, for state that is never read before it is written.
    pub(crate) const EMPTY: Self =
        Self { value: 0.0, margin: 0.0, reason: Reason::None, valid: false };

    pub(crate) const fn refused(reason: Reason) -> Self {
        Self { value: f32::NAN, margin: f32::NAN, reason, valid: false }
    }

    /// Valid if both numbers are finite.
    pub(crate) fn new(value: impl Into<f32>, margin: impl Into<f32>) -> Self {
        Self::if_finite(value.into(), margin.into())
    }

    #[inline(never)]
    fn if_finite(value: f32, margin: f32) -> Self {
        if value.is_finite() && margin.is_finite() {
            Self { value, margin: margin.abs(), reason: Reason::None, valid: true }
        } else {
            Self::refused(Reason::Imprecise)
        }
    }

    /// Refused if the margin is more than `fraction` of the value.
    pub(crate) fn within(self, fraction: f32) -> Self {
        let too_wide = self.margin > fraction * self.value.abs();
        if too_wide { Self::refused(Reason::Imprecise) } else { self }
    }

    /// Refused for `reason`, if that is a fault.
    pub(crate) fn unless(self, reason: Reason) -> Self {
        if reason.is_fault() { Self::refused(reason) } else { self }
    }

    /// The value, if it is valid.
    pub fn get(self) -> Option<f32> {
        self.valid.then_some(self.value)
    }
}
