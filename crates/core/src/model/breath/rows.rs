//! A breath as the fitter holds it: checked and weighted, with its rough size.

use super::{BreathTrace, MAX_TRACE_BINS, TraceBin};
use crate::Reason;
use crate::model::Family;
use crate::model::definition::{Curve, Equation, Parameters, Unit, Unknowns};
use crate::model::dual::Dual;
use crate::model::fit::{Noise, Observations, PredictedRow};
use crate::numerics::statistics::combine;

/// The fewest bins that are fitted. A neonate's exhalation behind a slow valve leaves about ten.
const FEWEST_ROWS: usize = 8;
/// A whole breath gives back at least this share of its volume, even through a large leak.
const LEAST_EXHALED: f32 = 0.1;
/// The valve is taken as open at this many times the time of peak flow, when a thousandth or so of
/// its own exponential is left.
const VALVE_OPEN: f32 = 2.0;
/// Means over bins obey the non-linear terms and the lags to about this share.
const BINNING: f32 = 0.005;

/// The structure across which pressure is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Across {
    /// Airway pressure.
    #[default]
    RespiratorySystem,
    /// Transpulmonary pressure, airway less oesophageal. It holds in a patient who makes efforts.
    Lung,
    /// Oesophageal pressure.
    ChestWall,
}

/// Means over one bin of the breath, in cmH2O, litres and seconds.
#[derive(Clone, Copy, Debug)]
pub(in crate::model) struct BinMeans {
    /// Since the start of the breath, or of the exhalation if that alone is fitted.
    pub start: f32,
    pub duration: f32,
    pub flow: f32,
    pub acceleration: f32,
    pub volume: f32,
    pressure: f32,
    weight: f32,
}

/// A breath's rough size, from which every search starts.
#[derive(Clone, Copy, Debug)]
pub(in crate::model) struct BreathShape {
    pub tidal_volume: f32,
    pub peak_flow: f32,
    /// The pressure at the end of the breath.
    pub base_pressure: f32,
    pub resistance: f32,
    pub elastance: f32,
    /// The length of the whole breath, or of the exhalation if that alone is fitted.
    pub duration: f32,
}

/// The fitter's copy of a breath.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    rows: [BinMeans; MAX_TRACE_BINS],
    count: usize,
    weighted: usize,
    shape: BreathShape,
    given: f32,
    scale_margin: f32,
}

impl Rows {
    pub const EMPTY: Self = Self {
        rows: [BinMeans {
            start: 0.0,
            duration: 0.0,
            flow: 0.0,
            acceleration: 0.0,
            volume: 0.0,
            pressure: 0.0,
            weight: 0.0,
        }; MAX_TRACE_BINS],
        count: 0,
        weighted: 0,
        shape: BreathShape {
            tidal_volume: 0.0,
            peak_flow: 0.0,
            base_pressure: 0.0,
            resistance: 0.0,
            elastance: 0.0,
            duration: 0.0,
        },
        given: 0.0,
        scale_margin: 0.0,
    };

    /// Takes the breath, or says why it cannot be fitted.
    pub fn load(&mut self, trace: &BreathTrace, family: Family, across: Across) -> Reason {
        let exhalation_only = family == Family::Exhalation;
        let across = if exhalation_only { Across::RespiratorySystem } else { across };
        let fault = fault(trace, across);
        if fault.is_fault() {
            return fault;
        }
        let bins = trace.bins().iter().filter(|bin| bin.exhaling || !exhalation_only);
        let outflow = bins.clone().fold(0.0, |peak, bin| bin.flow.0.min(peak));
        let (mut start, mut open) = (0.0, f32::INFINITY);
        (self.count, self.weighted) = (0, 0);
        for (row, bin) in self.rows.iter_mut().zip(bins) {
            let (duration, flow) = (bin.duration.0, bin.flow.0);
            if flow == outflow {
                open = open.min(VALVE_OPEN * (start + 0.5 * duration));
            }
            let counts =
                if exhalation_only { start >= open } else { !(trace.flow_limited && bin.exhaling) };
            let (acceleration, volume) = (bin.acceleration, bin.volume.0);
            let (pressure, weight) = (across.pressure(bin), if counts { duration } else { 0.0 });
            *row = BinMeans { start, duration, flow, acceleration, volume, pressure, weight };
            start += duration;
            self.count += 1;
            self.weighted += usize::from(counts);
        }
        let fault = self.shape(trace, start);
        self.given = if exhalation_only { open } else { self.shape.tidal_volume };
        fault
    }

    fn shape(&mut self, trace: &BreathTrace, duration: f32) -> Reason {
        let (mut volume, mut tidal_volume, mut inspiratory_time) = (0f32, 0.0, 0.0);
        for bin in trace.bins() {
            volume += bin.flow.0 * bin.duration.0;
            tidal_volume = volume.max(tidal_volume);
            inspiratory_time += if bin.exhaling { 0.0 } else { bin.duration.0 };
        }
        let whole = tidal_volume > 0.0 && tidal_volume - volume > LEAST_EXHALED * tidal_volume;
        if !whole || self.weighted < FEWEST_ROWS {
            return Reason::Incomplete;
        }
        let rows = self.rows.iter().take(self.count);
        let base_pressure = rows.clone().next_back().map_or(0.0, |row| row.pressure);
        let peak_flow = rows.clone().fold(0.0, |peak, row| row.flow.abs().max(peak));
        let swing = rows.fold(0.0, |swing, row| (row.pressure - base_pressure).abs().max(swing));
        let (resistance, elastance) = (0.4 * swing / peak_flow, 0.6 * swing / tidal_volume);
        self.shape =
            BreathShape { tidal_volume, peak_flow, base_pressure, resistance, elastance, duration };
        self.scale_margin = combine(BINNING, trace.flow_doubt.0 * inspiratory_time / tidal_volume);
        Reason::None
    }
}

impl Across {
    fn pressure(self, bin: &TraceBin) -> f32 {
        match self {
            Self::RespiratorySystem => bin.pressure.0,
            Self::Lung => bin.pressure.0 - bin.oesophageal.0,
            Self::ChestWall => bin.oesophageal.0,
        }
    }
}

fn fault(trace: &BreathTrace, across: Across) -> Reason {
    let finite = |bin: &TraceBin| {
        (across.pressure(bin) + bin.duration.0 + bin.flow.0 + bin.acceleration + bin.volume.0)
            .is_finite()
    };
    if trace.spoiled != 0 {
        Reason::from_code(trace.spoiled).unwrap_or(Reason::MarkedUnusable)
    } else if trace.bins().is_empty() {
        Reason::Incomplete
    } else if across != Across::RespiratorySystem && !trace.has_oesophageal {
        Reason::NoOesophagealPressure
    } else if !trace.bins().iter().all(finite) {
        Reason::NotFinite
    } else if trace.bins().iter().any(|bin| bin.duration.0 <= 0.0) {
        Reason::OutOfRange
    } else if trace.effort && across != Across::Lung {
        Reason::Effort
    } else {
        Reason::None
    }
}

impl Observations for Rows {
    fn compare(
        &self,
        curve: &Curve,
        row: usize,
        at: &Parameters,
        memory: &mut Dual,
    ) -> Option<PredictedRow> {
        let row = self.rows.get(..self.count)?.get(row)?;
        let (measured, predicted) = match curve.equation {
            // Pressure is taken above its base, so that the residual is compared with the swing and
            // not with PEEP.
            Equation::Motion { pressure, .. } => {
                let base = self.shape.base_pressure;
                (row.pressure - base, pressure(at, row, memory) - base)
            }
            // Flow is fitted, because errors in volume add up from one row to the next.
            Equation::Exhalation { volume, .. } => {
                let change = volume(at, row.start + row.duration) - volume(at, row.start);
                (row.flow, change * (1.0 / row.duration))
            }
            Equation::Input { .. } | Equation::Transfer { .. } => return None,
        };
        Some(PredictedRow { measured: measured.into(), predicted, weight: row.weight })
    }

    fn start(&self, curve: &Curve, place: f32) -> Unknowns {
        match curve.equation {
            Equation::Motion { start, .. } | Equation::Exhalation { start, .. } => {
                start(&self.shape, place)
            }
            Equation::Input { .. } | Equation::Transfer { .. } => Unknowns::default(),
        }
    }

    fn numbers(&self) -> usize {
        self.weighted
    }

    fn noise(&self) -> Noise {
        Noise::Serial
    }

    fn given(&self) -> f32 {
        self.given
    }

    fn scale_margin(&self) -> f32 {
        self.scale_margin
    }

    /// A tenth of each value here is the widest margin allowed for a quantity near zero.
    fn negligible(&self, unit: Unit) -> f32 {
        let BreathShape { tidal_volume, peak_flow, resistance, elastance, .. } = self.shape;
        match unit {
            // This allows five points of %E2, and the same share of Rohrer's second term at peak
            // flow.
            Unit::Percent => 50.0,
            Unit::ElastancePerVolume => 0.5 * elastance / tidal_volume,
            Unit::ResistancePerFlow => 0.5 * resistance / peak_flow,
            // This allows half a cmH2O.
            Unit::Pressure => 5.0,
            Unit::Resistance => 0.1 * resistance,
            // A fifth of a millisecond between pressure and flow looks like as much inertance.
            Unit::Inertance => 0.002 * resistance,
            _ => 0.0,
        }
    }
}
