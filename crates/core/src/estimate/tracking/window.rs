//! The impedance at the tone, from a few of its cycles.
//!
//! The breath's own flow can be ten times the tone's, and decay within a cycle or two. No
//! polynomial removes that, and what it leaves would pass for tone. So pressure is fitted to flow,
//! volume and acceleration, which explains the decay instead of filtering it. The fit is held to
//! be exact at the tone, which keeps noise in the flow from biasing it, and its one remaining
//! freedom goes to the decay.

use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::{magnitude, turn};
use crate::numerics::statistics::student_95;
use crate::{Flow, Pressure, Reason};
use num_complex::Complex32;

/// A parabola takes up PEEP, and what is much slower than the tone: heartbeat, effort, tissue.
const BASELINE: usize = 3;
/// The baseline, then the tone's cosine and sine.
const KNOWN: usize = BASELINE + 2;
/// Flow, volume and acceleration.
const MOTION: usize = 3;
const PRESSURE: usize = KNOWN + MOTION;
const COLUMNS: usize = PRESSURE + 1;

/// Leaves four degrees of freedom to judge the fit by.
pub(super) const FEWEST_SAMPLES: u32 = (BASELINE + MOTION) as u32 + 4;
/// Weight enough to make the fit exact at the tone.
const EXACT: f32 = 1e3;
/// Valve ripple and the heartbeat's harmonics stay below this; tones in use are ten times more.
const FAINTEST_TONE: Pressure = Pressure(0.05);
/// Residuals are not white: the heartbeat's harmonics and the model's own error lie near the tone.
const COLOUR: f32 = 1.2;

/// The signals at one instant, with the flow on either side.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub pressure: Pressure,
    pub flow_before: Flow,
    pub flow: Flow,
    pub flow_after: Flow,
}

/// What one window shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    /// cmH2O·s/L.
    pub impedance: Complex32,
    /// Of resistance or of reactance, whichever is less certain.
    pub margin: f32,
    /// Of the tone, from its mean to its peak.
    pub amplitude: Pressure,
    pub amplitude_margin: Pressure,
    /// The tone's power over that of all else that the baseline left in the pressure.
    pub purity: f32,
}

/// The samples of one window, as a least-squares factor.
#[derive(Clone, Debug)]
pub(super) struct Window {
    fit: LeastSquares<{ cells(COLUMNS) }>,
    samples: u32,
    /// In units of flow times samples.
    volume: f32,
    /// Of the first sample. Taking it off keeps the digits for the tone.
    origin: (Pressure, Flow),
}

impl Window {
    pub const EMPTY: Self = Self {
        fit: LeastSquares::EMPTY,
        samples: 0,
        volume: 0.0,
        origin: (Pressure::ZERO, Flow::ZERO),
    };

    pub fn clear(&mut self) {
        self.samples = 0;
    }

    pub fn samples(&self) -> u32 {
        self.samples
    }

    /// `pitch` is the tone's cycles per sample.
    pub fn add(&mut self, sample: Sample, pitch: f32) {
        if self.samples == 0 {
            self.fit.reset(COLUMNS);
            self.volume = 0.0;
            self.origin = (sample.pressure, sample.flow);
        }
        let cycles = self.samples as f32 * pitch;
        let (tone, time) = (turn(cycles), cycles - 1.0);
        let flow = (sample.flow - self.origin.1).0;
        let volume = self.volume + 0.5 * flow;
        let acceleration = (sample.flow_after - sample.flow_before).0;
        let pressure = (sample.pressure - self.origin.0).0;
        let mut row =
            [1.0, time, time * time, tone.re, tone.im, flow, volume, acceleration, pressure];
        self.fit.add(&mut row, 1.0);
        self.volume += flow;
        self.samples = self.samples.saturating_add(1);
    }

    pub fn read(&self, pitch: f32) -> Result<Reading, Reason> {
        // How much of the cosine and of the sine each signal holds.
        let (mut cosine, mut sine) = ([0.0; MOTION + 1], [0.0; MOTION + 1]);
        for (column, (cosine, sine)) in (KNOWN..).zip(cosine.iter_mut().zip(&mut sine)) {
            let mut terms = [0.0; KNOWN];
            self.fit.solve(column, &mut terms).ok_or(Reason::Imprecise)?;
            [.., *cosine, *sine] = terms;
        }
        let weights = [[0.0, 0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 0.0, 1.0]]
            .map(|mut term: [f32; KNOWN]| 1.0 / self.fit.variance(&mut term));
        let amplitude = Pressure(magnitude(Complex32::new(cosine[MOTION], sine[MOTION])));
        if amplitude < FAINTEST_TONE {
            return Err(Reason::TooLittleExcitation);
        }

        let mut motion = LeastSquares::<{ cells(MOTION + 1) }>::new(MOTION + 1);
        motion.absorb(&self.fit, 1.0, &mut [0.0; MOTION + 1]);
        let add_tone = |motion: &mut LeastSquares<{ cells(MOTION + 1) }>, emphasis: f32| {
            motion.add(&mut { cosine }, emphasis * weights[0]);
            motion.add(&mut { sine }, emphasis * weights[1]);
        };
        // The reactance that the running sum and the central difference each have at the tone.
        let half = turn(0.5 * pitch);
        let (of_volume, of_acceleration) = (-0.5 * half.re / half.im, 4.0 * half.re * half.im);
        add_tone(&mut motion, 1.0);
        let spread = motion.variance(&mut [1.0, 0.0, 0.0]).max(motion.variance(&mut [
            0.0,
            of_volume,
            of_acceleration,
        ]));
        add_tone(&mut motion, EXACT);
        let mut terms = [0.0; MOTION];
        motion.solve(MOTION, &mut terms).ok_or(Reason::TooLittleExcitation)?;
        let [resistance, elastance, inertance] = terms;

        let freedom = self.samples as f32 - (BASELINE + MOTION) as f32;
        let margin = |residual: f32, spread: f32| {
            COLOUR * student_95(freedom) * libm::sqrtf(residual * spread / freedom)
        };
        let off_tone = self.fit.residual(KNOWN, PRESSURE);
        Ok(Reading {
            impedance: Complex32::new(
                resistance,
                elastance * of_volume + inertance * of_acceleration,
            ),
            margin: margin(motion.residual(MOTION, MOTION), spread),
            amplitude,
            amplitude_margin: Pressure(margin(off_tone, 1.0 / weights[0].min(weights[1]))),
            purity: self.fit.residual(BASELINE, PRESSURE) / off_tone - 1.0,
        })
    }
}
