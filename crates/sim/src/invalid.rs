//! Refusing a setting that no patient or machine could have.

/// A setting that was refused.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value}, and must be from {least} to {most}")]
pub struct Invalid {
    /// The setting.
    pub name: &'static str,
    /// What it was.
    pub value: f64,
    /// The least that it may be.
    pub least: f64,
    /// The most that it may be.
    pub most: f64,
}

/// The largest pressure accepted, in cmH2O. No lung survives it.
pub(crate) const MOST_PRESSURE: f64 = 200.0;
/// The largest resistance or elastance accepted. It exceeds that of a blocked tube or a mouse.
pub(crate) const MOST_LOAD: f64 = 1e7;

/// Refuses a value outside a range. NaN is outside every range.
pub fn within(name: &'static str, value: f64, least: f64, most: f64) -> Result<(), Invalid> {
    if (least..=most).contains(&value) { Ok(()) } else { Err(Invalid { name, value, least, most }) }
}
