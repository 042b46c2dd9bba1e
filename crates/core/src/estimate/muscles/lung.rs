//! The lung that lies behind the muscles, and the signals that drive each of its parts.
//!
//! Pressure = baseline + R·flow + K·flow·|flow| + E·volume + T·stretch − muscle pressure.
//!
//! The equation is linear, so any weighted sum of instants obeys it too. A sum in which the baseline
//! and the muscles cancel is evidence on the lung alone.

use crate::breath::{Bin, Trace};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::maxwell::relax;
use crate::signal::Timebase;
use crate::{Phase, Seconds, Volume};

/// Tissue is two relaxing elements in a fixed ratio: an adult's time constant, and its weight. They
/// span the times of a breath, and one breath cannot tell them apart.
const TISSUE: [(Seconds, f32); 2] = [(Seconds(0.25), 0.35), (Seconds(1.2), 1.0)];

/// A weighted sum of instants.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signals {
    pub flow: f32,
    /// flow·|flow|.
    pub turbulent: f32,
    pub volume: f32,
    /// The stretch of the tissue's relaxing elements.
    pub stretch: f32,
    pub pressure: f32,
    pub oesophageal: f32,
}

impl Signals {
    pub const ZERO: Self = Self {
        flow: 0.0,
        turbulent: 0.0,
        volume: 0.0,
        stretch: 0.0,
        pressure: 0.0,
        oesophageal: 0.0,
    };

    /// Adds `other`, times `weight`.
    #[inline(never)]
    pub fn add(&mut self, other: &Self, weight: f32) {
        self.flow += other.flow * weight;
        self.turbulent += other.turbulent * weight;
        self.volume += other.volume * weight;
        self.stretch += other.stretch * weight;
        self.pressure += other.pressure * weight;
        self.oesophageal += other.oesophageal * weight;
    }

    pub fn times(&self, factor: f32) -> Self {
        let mut product = Self::ZERO;
        product.add(self, factor);
        product
    }

    pub fn less(mut self, other: &Self) -> Self {
        self.add(other, -1.0);
        self
    }

    /// What multiplies each of the lung's parameters.
    pub fn terms(&self) -> [f32; 4] {
        [self.flow, self.turbulent, self.volume, self.stretch]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lung {
    /// cmH2O·s/L, of the airways at a small flow.
    pub resistance: f32,
    /// cmH2O·s²/L².
    pub turbulence: f32,
    /// cmH2O/L, once the tissue has relaxed.
    pub elastance: f32,
    /// cmH2O/L, of the relaxing elements.
    pub tissue: f32,
}

impl Lung {
    pub const ZERO: Self = Self { resistance: 0.0, turbulence: 0.0, elastance: 0.0, tissue: 0.0 };

    /// The pressure that these signals would take with the muscles at rest, less the baseline.
    #[inline(never)]
    pub fn load(&self, signals: &Signals) -> f32 {
        self.resistance * signals.flow
            + self.turbulence * signals.turbulent
            + self.elastance * signals.volume
            + self.tissue * signals.stretch
    }

    /// What the airway pressure falls short of that by: the muscles' pull, less the baseline.
    pub fn shortfall(&self, signals: &Signals) -> f32 {
        self.load(signals) - signals.pressure
    }
}

/// The stretch of the tissue in each bin of a breath.
pub(super) struct Tissue {
    elements: [Volume; TISSUE.len()],
    stretch: [f32; Trace::CAPACITY],
}

impl Tissue {
    pub const EMPTY: Self =
        Self { elements: [Volume::ZERO; TISSUE.len()], stretch: [0.0; Trace::CAPACITY] };

    /// Follows the tissue through the next breath.
    pub fn follow(&mut self, trace: &Trace, timebase: Timebase) {
        for (stretch, bin) in self.stretch.iter_mut().zip(trace.bins()) {
            *stretch = 0.0;
            for (element, (time, weight)) in self.elements.iter_mut().zip(TISSUE) {
                *stretch +=
                    weight * relax(element, bin.flow, bin.duration, timebase.scaled(time)).0;
            }
        }
    }

    /// Lets the tissue come to rest, after a breath whose flow cannot be believed.
    pub fn settle(&mut self) {
        self.elements = [Volume::ZERO; TISSUE.len()];
    }
}

/// One bin, with its place in the breath.
pub(super) struct Instant<'a> {
    pub bin: &'a Bin,
    pub signals: Signals,
    /// From the start of the breath to the middle of the bin.
    pub time: Seconds,
    /// The same from the start of the bin's phase.
    pub elapsed: Seconds,
}

/// A finished breath.
#[derive(Clone, Copy)]
pub(super) struct Instants<'a> {
    pub trace: &'a Trace,
    pub tissue: &'a Tissue,
}

impl Instants<'_> {
    /// Shows `visit` each bin in turn.
    #[inline(never)]
    pub fn each(&self, visit: &mut dyn FnMut(&Instant<'_>)) {
        let (mut end, mut began, mut phase) = (Seconds::ZERO, Seconds::ZERO, Phase::Unknown);
        for (bin, &stretch) in self.trace.bins().iter().zip(&self.tissue.stretch) {
            if bin.phase != phase {
                (began, phase) = (end, bin.phase);
            }
            let (time, flow) = (end + bin.duration * 0.5, bin.flow.0);
            end += bin.duration;
            let signals = Signals {
                flow,
                turbulent: flow * flow.abs(),
                volume: bin.volume.0,
                stretch,
                pressure: bin.pressure.0,
                oesophageal: bin.oesophageal.0,
            };
            visit(&Instant { bin, signals, time, elapsed: time - began });
        }
    }

    /// The time spent in `phase`.
    pub fn duration_of(&self, phase: Phase) -> Seconds {
        let bins = self.trace.bins().iter().filter(|bin| bin.phase == phase);
        Seconds(bins.map(|bin| bin.duration.0).sum())
    }

    /// The mean over part of `phase`, between two times from its start.
    pub fn mean(&self, phase: Phase, from: Seconds, to: Seconds) -> Signals {
        let mut mean = Signals::ZERO;
        self.each(&mut |Instant { bin, signals, elapsed, .. }| {
            let half = bin.duration * 0.5;
            let shared = (*elapsed + half).at_most(to) - (*elapsed - half).at_least(from);
            if bin.phase == phase && shared > Seconds::ZERO {
                mean.add(signals, shared / (to - from));
            }
        });
        mean
    }

    /// The two sums that are one compartment's resistance and elastance, fitted to the whole breath
    /// without its holds. Their `pressure` is the fit to the measured pressure, and a lung's `load`
    /// of them is the fit to that lung at rest.
    #[inline(never)]
    pub fn whole_breath(&self) -> Option<[Signals; 2]> {
        let mut fit = LeastSquares::<{ cells(7) }>::new(7);
        self.each(&mut |Instant { bin, signals, .. }| {
            let Signals { flow, turbulent, volume, stretch, pressure, oesophageal } = *signals;
            let mut row = [1.0, flow, volume, turbulent, stretch, pressure, oesophageal];
            fit.add(&mut row, bin.duration.0 * f32::from(!bin.is_hold()));
        });
        let mut slopes = [[0.0; 3]; 4];
        for (response, slopes) in slopes.iter_mut().enumerate() {
            fit.solve(3 + response, slopes)?;
        }
        let sum = |flow, volume, [turbulent, stretch, pressure, oesophageal]: [f32; 4]| Signals {
            flow,
            turbulent,
            volume,
            stretch,
            pressure,
            oesophageal,
        };
        Some([
            sum(1.0, 0.0, slopes.map(|[_, on_flow, _]| on_flow)),
            sum(0.0, 1.0, slopes.map(|[_, _, on_volume]| on_volume)),
        ])
    }
}
