//! One breath, in a form that a host can keep.

use crate::breath::{BreathQuality, Trace};
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// The most bins in the trace of a breath.
pub const MAX_TRACE_BINS: usize = 80;

/// Means over a short stretch of a breath.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct TraceBin {
    /// Seconds.
    pub duration: Seconds,
    /// cmH2O, beyond any declared tube.
    pub pressure: Pressure,
    /// L/s.
    pub flow: Flow,
    /// L/s².
    pub acceleration: f32,
    /// Litres, since the start of inspiration.
    pub volume: Volume,
    /// cmH2O. Means nothing unless the trace has oesophageal pressure.
    pub oesophageal: Pressure,
    /// The patient is free to exhale: this is neither inspiration nor a hold.
    pub exhaling: bool,
}

impl TraceBin {
    pub(super) const EMPTY: Self = Self {
        duration: Seconds::ZERO,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        acceleration: 0.0,
        volume: Volume::ZERO,
        oesophageal: Pressure::ZERO,
        exhaling: false,
    };
}

/// One breath, from the start of its inspiration, as the models of a breath take it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct BreathTrace {
    /// How many of `bins` are in use.
    pub count: u32,
    /// L/s: how far the flow may be from the lung's, through leak or offset. It widens margins.
    pub flow_doubt: Flow,
    /// Zero, or the number of the reason why these signals cannot be used.
    pub spoiled: u16,
    /// Whether the bins have oesophageal pressure.
    pub has_oesophageal: bool,
    /// The muscles were at work, so that only the lung can be fitted.
    pub effort: bool,
    /// Exhaled flow did not follow pressure, so exhalation is left out of the equation of motion.
    pub flow_limited: bool,
    /// In order of time, with no gaps.
    pub bins: [TraceBin; MAX_TRACE_BINS],
}

impl BreathTrace {
    /// No breath. All its bits are zero.
    pub const EMPTY: Self = Self {
        count: 0,
        flow_doubt: Flow::ZERO,
        spoiled: 0,
        has_oesophageal: false,
        effort: false,
        flow_limited: false,
        bins: [TraceBin::EMPTY; MAX_TRACE_BINS],
    };

    /// The bins in use.
    pub fn bins(&self) -> &[TraceBin] {
        self.bins.get(..self.count as usize).unwrap_or_default()
    }

    /// Copies the breath that has just ended.
    pub(crate) fn copy_from(&mut self, trace: &Trace, quality: &BreathQuality) {
        let bins = trace.bins();
        (self.count, self.spoiled) = (bins.len() as u32, quality.spoiled as u16);
        (self.flow_doubt, self.has_oesophageal) = (quality.flow_doubt, trace.has_oesophageal());
        (self.effort, self.flow_limited) = (quality.effort, quality.flow_limited);
        for (to, from) in self.bins.iter_mut().zip(bins) {
            *to = TraceBin {
                duration: from.duration,
                pressure: from.pressure,
                flow: from.flow,
                acceleration: from.acceleration,
                volume: from.volume,
                oesophageal: from.oesophageal,
                exhaling: from.phase == Phase::Exhalation,
            };
        }
    }
}
