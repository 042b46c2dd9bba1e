//! What a caller can say about a file that the file does not say itself.

use crate::units::{FlowUnit, PressureUnit, TimeUnit, VolumeUnit};

/// Settles what a file leaves open, and overrides what it says. The default asks nothing.
///
/// A column is chosen by its heading, in any case and with or without its unit, or by its number counted from 1.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `--flow-unit`.
    pub flow_unit: Option<FlowUnit>,
    /// `--pressure-unit`, for airway and oesophageal pressure.
    pub pressure_unit: Option<PressureUnit>,
    /// `--time-unit`, for times that are plain numbers.
    pub time_unit: Option<TimeUnit>,
    /// `--volume-unit`, for a file with volume and no flow.
    pub volume_unit: Option<VolumeUnit>,
    /// `--sample-rate`, in samples a second. Rows are then taken as evenly spaced, and time stamps are not read.
    pub sample_rate: Option<f64>,
    /// `--time-column`.
    pub time_column: Option<String>,
    /// `--pressure-column`.
    pub pressure_column: Option<String>,
    /// `--flow-column`.
    pub flow_column: Option<String>,
    /// `--volume-column`. Flow is then derived from this column even if the file has flow too.
    pub volume_column: Option<String>,
    /// `--oesophageal-column`.
    pub oesophageal_column: Option<String>,
}
