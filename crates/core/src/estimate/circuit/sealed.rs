//! What a sealed circuit shows: compliance, delay, leak and the flow sensors' mismatch.

use super::block::{Block, BlockMean, ComplexMean};
use super::step::{FAST_TONE, LEAST_TONE, PRESSURE_SWING, SLOW_TONE};
use super::{CircuitStep, CircuitTest, require};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::{magnitude, turn};
use crate::numerics::statistics::{combine, student_95};
use crate::signal::{MOST_CIRCUIT_COMPLIANCE, MOST_FLOW_MISMATCH};
use crate::{Estimate, Hertz, PatientClass, Reason, Seconds};
use num_complex::Complex32;

/// The largest leak that passes, as a share of the test's flow. It is about 2 % of an adult's minute
/// ventilation, and 7 % of a neonate's.
const MOST_LEAK: f32 = 0.005;
/// A held pressure above this many test pressures is being fed by a flow that should have stopped.
const MOST_HELD: f32 = 1.25;
/// The share by which compliance may differ between the tones. An undeclared sensor response of
/// 15 ms makes 11 %, and each of the simulator's lungs makes more than this.
const MOST_DISAGREEMENT: f32 = 0.2;
/// The widest margin, as a share of the compliance, that is still of use as a setting.
const MOST_MARGIN: f32 = 0.1;
/// The least margins. Rounding repeats in every block, and so does the 0.05 ms by which the
/// largest leak that passes shifts the delay. Scatter shows neither.
const LEAST_SHARE_MARGIN: f32 = 0.003;
const LEAST_DELAY_MARGIN: Seconds = Seconds(0.0001);
/// A usual bandwidth for an adult's valves. Above it, their response falls as the frequency squared.
const VALVE_BANDWIDTH: Hertz = Hertz(10.0);

/// What the blocks of a sealed step have shown.
pub(super) struct SealedCircuit {
    /// The share of the flow tone that may be an alias. Orders change once a tick, which puts an
    /// image of each tone near the sample rate. What the valves pass of it folds back in every block.
    aliasing: f32,
    pressure: BlockMean,
    flow: BlockMean,
    fast_amplitude: BlockMean,
    /// Flow over the rate of change of pressure. For a pure compliance, it is that compliance.
    slow_compliance: ComplexMean,
    fast_compliance: ComplexMean,
    held_pressure: BlockMean,
    /// What the flow sensors read with no flow.
    offset: BlockMean,
    /// The root of the held pressure against time, which an orifice makes a straight line.
    decay: LeastSquares<{ cells(3) }>,
    held_blocks: f32,
}

impl SealedCircuit {
    pub const EMPTY: Self = Self {
        aliasing: 0.0,
        pressure: BlockMean::EMPTY,
        flow: BlockMean::EMPTY,
        fast_amplitude: BlockMean::EMPTY,
        slow_compliance: ComplexMean::EMPTY,
        fast_compliance: ComplexMean::EMPTY,
        held_pressure: BlockMean::EMPTY,
        offset: BlockMean::EMPTY,
        decay: LeastSquares::EMPTY,
        held_blocks: 0.0,
    };

    pub fn reset(&mut self, class: PatientClass, sample_rate: Hertz) {
        let ratio = VALVE_BANDWIDTH / sample_rate * class.pace();
        *self = Self::EMPTY;
        self.aliasing = ratio * ratio;
        self.decay.reset(3);
    }

    pub fn add_oscillating(&mut self, Block { pressure, flow }: &Block) {
        let rate = |amplitude, tone: Hertz| amplitude * Complex32::new(0.0, tone.angular());
        self.pressure.add(pressure.mean);
        self.flow.add(flow.mean);
        self.fast_amplitude.add(magnitude(pressure.fast));
        self.slow_compliance.add(flow.slow / rate(pressure.slow, SLOW_TONE));
        self.fast_compliance.add(flow.fast / rate(pressure.fast, FAST_TONE));
    }

    pub fn add_holding(&mut self, Block { pressure, flow }: &Block, time: Seconds) {
        self.held_blocks += 1.0;
        self.held_pressure.add(pressure.mean);
        self.offset.add(flow.mean);
        self.decay.add(&mut [1.0, time.0, libm::sqrtf(pressure.mean.at_least(0.0))], 1.0);
    }

    /// `delivered` is the share of the flow asked for that the inspiratory valve really gives.
    #[inline(never)]
    pub fn measure(
        &self,
        step: &CircuitStep,
        delivered: f32,
        report: &mut CircuitTest,
    ) -> Result<(), Reason> {
        self.check_valves(step)?;
        let (compliance, delay) = self.compliance_and_delay()?;
        let leak = self.leak(compliance);
        report.leak = leak;
        let has_held = self.held_pressure.mean > 0.5 * step.pressure.0;
        require(has_held && leak.value <= MOST_LEAK * step.flow.0, Reason::CircuitLeak)?;

        // With a flow Q, a leak L and a mismatch m, the sensors' difference reads L − m·(Q − L).
        let through = delivered * step.flow.0 - leak.value;
        let mismatch = (leak.value + self.offset.mean - self.flow.mean) / through;
        let scatter = combine(leak.margin, combine(self.offset.margin(), self.flow.margin()));
        let mismatch_margin = combine(scatter / through, LEAST_SHARE_MARGIN);
        require(mismatch.abs() <= MOST_FLOW_MISMATCH, Reason::FlowSensorsDisagree)?;

        // The oscillating flow passed the expiratory sensor, and the inspiratory one is the reference.
        let margin = combine(compliance.margin, compliance.value * mismatch_margin);
        report.compliance = Estimate::new(compliance.value / (1.0 + mismatch), margin);
        report.flow_mismatch = Estimate::new(mismatch, mismatch_margin);
        report.flow_delay = delay;
        Ok(())
    }

    /// Whether the circuit was pressurised, oscillated and held as the step asked.
    fn check_valves(&self, step: &CircuitStep) -> Result<(), Reason> {
        let asked = step.pressure.0;
        require(self.flow.mean < 0.5 * step.flow.0, Reason::CircuitNotSealed)?;
        let was_followed = self.pressure.mean > 0.5 * asked
            && self.fast_amplitude.mean > LEAST_TONE * PRESSURE_SWING * asked
            && self.held_pressure.mean < MOST_HELD * asked
            && self.offset.margin().is_finite();
        require(was_followed, Reason::TestNotFollowed)
    }

    /// The compliance as the expiratory sensor reads it, and how late flow is.
    fn compliance_and_delay(&self) -> Result<(Estimate, Estimate), Reason> {
        let (slow, fast) = (&self.slow_compliance, &self.fast_compliance);
        let size = magnitude(fast.mean());
        // Sensors at the Y-piece see no flow in this test, and are refused here.
        require(fast.margin() < MOST_MARGIN * size, Reason::Imprecise)?;
        require(slow.mean().re > -0.5 * size, Reason::SensorReversed)?;
        let delay = -libm::atan2f(fast.mean().im, fast.mean().re) / FAST_TONE.angular();

        // If the slow tone disagrees, then more than hoses is joined or a sensor is slow.
        let disagreement = magnitude(slow.mean() * turn(SLOW_TONE.0 * delay) - size);
        let unexplained = (disagreement - combine(slow.margin(), fast.margin())).at_least(0.0);
        let is_hose = unexplained < MOST_DISAGREEMENT * size && size < MOST_CIRCUIT_COMPLIANCE;
        require(is_hose, Reason::CircuitNotSealed)?;

        let margin = combine(combine(fast.margin(), unexplained), self.aliasing * size);
        let delay_margin = combine(margin / (size * FAST_TONE.angular()), LEAST_DELAY_MARGIN.0);
        Ok((Estimate::new(size, margin), Estimate::new(delay, delay_margin)))
    }

    /// At the pressure of the oscillating part. C·dP/dt = −k·√P, so k = −2C·d√P/dt.
    fn leak(&self, compliance: Estimate) -> Estimate {
        let mut line = [f32::NAN; 2];
        self.decay.solve(2, &mut line);
        let ([_, slope], freedom) = (line, self.held_blocks - 2.0);
        let variance = self.decay.variance(&mut [0.0, 1.0]) * self.decay.residual(2, 2) / freedom;
        let slope_margin = student_95(freedom) * libm::sqrtf(variance);
        let scale = 2.0 * libm::sqrtf(self.pressure.mean);
        let margin = combine(compliance.value * slope_margin, compliance.margin * slope);
        Estimate::new((-scale * compliance.value * slope).at_least(0.0), scale * margin)
    }
}
