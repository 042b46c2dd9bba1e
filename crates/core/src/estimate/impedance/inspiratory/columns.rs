//! The columns of the regression, by name.
//!
//! The lung's terms come first and the pressures last. A pooled row has the probes between them.

/// Flow, its rate of change, and the volume since the inspiration began.
pub(super) const FLOW: usize = 0;
pub(super) const ACCELERATION: usize = 1;
pub(super) const VOLUME: usize = 2;
pub(super) const RIGID_TERMS: usize = 3;

/// The stretch of each Maxwell body, slowest first. Six keep their time constants within a factor
/// of three of each other over an adult's band.
pub(super) const FIRST_LAG: usize = RIGID_TERMS;
pub(super) const LAGS: usize = 6;
pub(super) const LINEAR_TERMS: usize = FIRST_LAG + LAGS;

/// Volume², for a lung that stiffens as it fills, and flow², for turbulence.
pub(super) const DISTENSION: usize = LINEAR_TERMS;
pub(super) const TURBULENCE: usize = LINEAR_TERMS + 1;
pub(super) const LUNG_TERMS: usize = LINEAR_TERMS + 2;

/// The probes stand for a pressure that repeats in every breath whatever the flow: its ramp, its
/// curvature and its cubic part.
pub(super) const FIRST_PROBE: usize = LUNG_TERMS;
pub(super) const PROBES: usize = 3;
pub(super) const TERMS: usize = FIRST_PROBE + PROBES;

/// Airway pressure, and then oesophageal pressure.
pub(super) const AIRWAY: usize = TERMS;
pub(super) const OESOPHAGEAL: usize = TERMS + 1;
pub(super) const COLUMNS: usize = TERMS + 2;

/// The columns that come from the samples, which are all but the probes.
pub(super) const MEASURED: usize = COLUMNS - PROBES;

pub(super) type Row = [f32; COLUMNS];
pub(super) type MeasuredRow = [f32; MEASURED];

/// The same row, with probes of zero.
#[inline(never)]
pub(super) fn with_probes(measured: &MeasuredRow) -> Row {
    let [terms @ .., airway, oesophageal] = measured;
    let mut row = [0.0; COLUMNS];
    row.iter_mut().zip(terms).for_each(|(slot, term)| *slot = *term);
    (row[AIRWAY], row[OESOPHAGEAL]) = (*airway, *oesophageal);
    row
}

#[inline(never)]
pub(super) fn without_probes(row: &Row) -> MeasuredRow {
    let mut measured = [0.0; MEASURED];
    let [terms @ .., airway, oesophageal] = &mut measured;
    terms.iter_mut().zip(row).for_each(|(slot, term)| *slot = *term);
    (*airway, *oesophageal) = (row[AIRWAY], row[OESOPHAGEAL]);
    measured
}

/// The measured columns of one row of a factor, given what lies right of its diagonal of one.
#[inline(never)]
pub(super) fn measured_row(upper: &[f32]) -> MeasuredRow {
    let mut row = [0.0; MEASURED];
    let entries = upper.iter().rev().chain(&[1.0]);
    row.iter_mut().rev().zip(entries).for_each(|(slot, entry)| *slot = *entry);
    row
}
