//! Summarising and rounding numbers for a reader.

/// The upper median of the values that are finite.
pub fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Three significant figures, or a dash for NaN.
pub fn figure(value: impl Into<f32>) -> String {
    let value = value.into();
    if value.is_finite() { format!("{value:.*}", decimals(value)) } else { "-".into() }
}

/// The decimal places that show three significant figures of a value. It is never more than four.
pub fn decimals(value: f32) -> usize {
    if value == 0.0 { 0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 4.0) as usize }
}
