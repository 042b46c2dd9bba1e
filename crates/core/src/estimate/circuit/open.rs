//! What an open circuit shows: its resistance and its inertance.

use super::block::{Block, BlockMean, ComplexMean};
use super::step::{FAST_TONE, FLOW_SWING, LEAST_TONE};
use super::{CircuitStep, CircuitTest, require};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::{magnitude, turn};
use crate::numerics::statistics::combine;
use crate::{Estimate, Reason, Resistance};
use num_complex::Complex32;

/// The share by which the delivered flow may differ from what was asked. A valve that is calibrated
/// at all does better, and the mismatch is corrected for the rest.
const MOST_FLOW_ERROR: f32 = 0.2;
/// Above this share of the test pressure, something is joined to the Y-piece. It is 5 cmH2O, well
/// above what hoses and a filter lose at the test's flow.
const MOST_OPEN_PRESSURE: f32 = 0.25;

/// What the blocks of an open step have shown.
pub(super) struct OpenCircuit {
    pressure_zero: BlockMean,
    flow_zero: BlockMean,
    pressure: BlockMean,
    flow: BlockMean,
    flow_amplitude: BlockMean,
    /// Pressure over flow at the fast tone, as the sensors read them.
    impedance: ComplexMean,
}

impl OpenCircuit {
    pub const EMPTY: Self = Self {
        pressure_zero: BlockMean::EMPTY,
        flow_zero: BlockMean::EMPTY,
        pressure: BlockMean::EMPTY,
        flow: BlockMean::EMPTY,
        flow_amplitude: BlockMean::EMPTY,
        impedance: ComplexMean::EMPTY,
    };

    pub fn add_resting(&mut self, Block { pressure, flow }: &Block) {
        self.pressure_zero.add(pressure.mean);
        self.flow_zero.add(flow.mean);
    }

    pub fn add_flowing(&mut self, Block { pressure, flow }: &Block) {
        self.pressure.add(pressure.mean);
        self.flow.add(flow.mean);
        self.flow_amplitude.add(magnitude(flow.fast));
        self.impedance.add(pressure.fast / flow.fast);
    }

    /// The share of the flow asked for that came, if the Y-piece was open and the step was followed.
    pub fn delivered_share(&self, step: &CircuitStep) -> Result<f32, Reason> {
        let highest = self.pressure.mean.at_least(self.pressure_zero.mean);
        require(highest < MOST_OPEN_PRESSURE * step.pressure.0, Reason::CircuitNotOpen)?;
        let share = (self.flow.mean - self.flow_zero.mean) / step.flow.0;
        let was_followed = (share - 1.0).abs() < MOST_FLOW_ERROR
            && self.flow_amplitude.mean > LEAST_TONE * FLOW_SWING * step.flow.0
            && self.flow_zero.margin().is_finite();
        require(was_followed, Reason::TestNotFollowed).map(|()| share)
    }

    /// The report must already hold what the sealed step measured.
    #[inline(never)]
    pub fn measure(&self, report: &mut CircuitTest) -> Result<(), Reason> {
        let CircuitTest { compliance, flow_delay, .. } = *report;
        let omega = FAST_TONE.angular();
        let in_step = self.impedance.mean() * turn(-FAST_TONE.0 * flow_delay.value);
        let hose = in_step / (1.0 - Complex32::new(0.0, omega * compliance.value) * in_step);
        let size = magnitude(hose);
        let inherited = omega * size * combine(flow_delay.margin, size * compliance.margin);
        let hose_margin = combine(self.impedance.margin(), inherited);

        // A turbulent hose resists a tone more than it does a steady flow. Holds meet one resistance
        // and spectra the other, so the setting lies halfway and its margin reaches both.
        let flow = self.flow.mean - self.flow_zero.mean;
        let steady = (self.pressure.mean - self.pressure_zero.mean) / flow;
        let steady_margin = combine(self.pressure.margin(), self.pressure_zero.margin()) / flow;
        let margin = 0.5 * (combine(hose_margin, steady_margin) + (hose.re - steady).abs());

        report.resistance = Estimate::new((0.5 * (hose.re + steady)).at_least(0.0), margin);
        report.inertance = Estimate::new(hose.im.at_least(0.0) / omega, hose_margin / omega);
        report.circuit_tolerance = compliance.margin / compliance.value;
        report.resistance_tolerance = Resistance(combine(margin, hose_margin));
        require(report.resistance.valid && report.inertance.valid, Reason::Imprecise)
    }
}
