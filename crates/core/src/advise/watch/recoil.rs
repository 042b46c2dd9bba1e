//! The volume-dependent equation of motion of Kano and colleagues (J Appl Physiol 1994):
//! P = P0 + R·flow + (E1 + E2·volume)·volume.

use crate::Phase;
use crate::breath::Trace;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};

const TERMS: usize = 4;

/// Always from the whole breath. Flow limitation biases that, but a breath's reported elastance
/// jumps when limitation is recognised, and this is only ever compared with itself.
pub(super) struct Recoil {
    /// cmH2O/L: E1 + E2·VT.
    pub elastance: f32,
    /// E2·VT as a share of that: their %E2.
    pub bend: f32,
}

impl Recoil {
    pub fn of(trace: &Trace) -> Option<Self> {
        let mut fit = LeastSquares::<{ cells(TERMS + 1) }>::new(TERMS + 1);
        let mut tidal_volume = 0.0;
        for bin in trace.bins() {
            if matches!(bin.phase, Phase::Inspiration | Phase::Exhalation) {
                let volume = bin.volume.0;
                let row = &mut [1.0, bin.flow.0, volume, volume * volume, bin.pressure.0];
                fit.add(row, bin.duration.0);
                tidal_volume = volume.at_least(tidal_volume);
            }
        }
        let mut terms = [0.0; TERMS];
        fit.solve(TERMS, &mut terms)?;
        let [.., linear, square] = terms;
        let elastance = linear + square * tidal_volume;
        let bend = square * tidal_volume / elastance;
        (elastance > 0.0 && bend.is_finite()).then_some(Self { elastance, bend })
    }
}
