//! Impedance under a periodic excitation: the ratio of pressure's and flow's Fourier coefficients
//! in Hann windows one period long, which overlap by half. No model of the lung is assumed.

use super::rows::{Averager, pressures};
use super::settings::Settings;
use super::{MAX_FREQUENCIES, Part, SpectrumPoint};
use crate::breath::Frame;
use crate::numerics::phasor::{advance, magnitude, turn};
use crate::numerics::statistics::student_95;
use crate::{Hertz, Reason, Seconds};
use num_complex::Complex32;

const ZERO: Complex32 = Complex32::new(0.0, 0.0);

/// A window is no shorter than a neonate's period, to keep out breathing tones that were not
/// asked for. It grows no further once it is as long as the period of the slowest waveform.
const SHORTEST_WINDOW: Seconds = Seconds(4.2);
const LONG_WINDOW: Seconds = Seconds(25.5);

/// A Hann window passes nothing two or more whole cycles away, and under 1 % beyond this many.
const CYCLES_APART: f32 = 3.5;

/// How near a whole number of cycles counts as whole, for frequencies that were rounded.
const CYCLE_TOLERANCE: f32 = 0.05;

/// A window closes this far through its second half. What is left weighs next to nothing, and a
/// record of just one and a half periods then holds two windows.
const CLOSING_POINT: f32 = 0.96;

/// One window cannot show how windows scatter.
const FEWEST_WINDOWS: u32 = 2;

/// A jolt reaches two windows, so three in a row that disagree mean that the lung has changed.
const WINDOWS_OF_A_NEW_LUNG: u32 = 3;

/// A window disagrees at a tone if it is this many times the usual mean square away, and this
/// share of |Z|.
const SURPRISE: f32 = 12.0;
const MATERIAL_SHARE: f32 = 0.04;

/// A tone with less of the flow's power than this may be no more than leakage or distortion.
const LEAST_POWER_SHARE: f32 = 1e-4;

/// What the start's transient and other tones leave in every window alike, as a share of |Z|.
const LEAKAGE_ERROR: f32 = 0.004;

/// Flow, the two pressures, and flow under the window's slope, each at one frequency.
type Coefficients = [Complex32; 4];

#[derive(Clone, Copy)]
struct Tone {
    phasor: Complex32,
    step: Complex32,
    /// The older window, then the newer.
    windows: [Coefficients; 2],
    pooled: Pooled,
}

/// Means over windows, weighted by the power of their flow.
#[derive(Clone, Copy)]
struct Pooled {
    power: f32,
    /// For each part, the mean and the sum of squares about it.
    parts: [(Complex32, f32); 3],
    /// Mean square distance from this frequency to that of the flow, in cycles a window.
    detuning: f32,
}

impl Pooled {
    const EMPTY: Self = Self { power: 0.0, parts: [(ZERO, 0.0); 3], detuning: 0.0 };

    fn add(&mut self, [flow, airway, oesophageal, sloped]: Coefficients, retention: f32) {
        let power = flow.norm_sqr();
        self.power = retention * self.power + power;
        if power < f32::MIN_POSITIVE {
            return;
        }
        let (share, per_flow) = (power / self.power, flow.inv());
        let ratios = [airway, airway - oesophageal, oesophageal].map(|part| part * per_flow);
        for ((mean, squares), z) in self.parts.iter_mut().zip(ratios) {
            *squares = retention * *squares + power * (1.0 - share) * (z - *mean).norm_sqr();
            *mean += (z - *mean) * share;
        }
        // Auger and Flandrin's reassignment (1995).
        let detuning = (sloped * per_flow).im;
        self.detuning += share * (detuning * detuning - self.detuning);
    }

    /// The sum of squares about the mean, as a share of what it would be for one window.
    fn scatter(&self, part: Part, windows: f32) -> f32 {
        part.pick(self.parts).1 / self.power * windows / (windows - 1.0)
    }
}

pub(super) struct WholeCycle {
    averager: Averager<3>,
    last_row: Option<[f32; 3]>,
    tones: [Tone; MAX_FREQUENCIES],
    window: Seconds,
    /// How far the newer window is through its first half, from 0 to 1.
    position: f32,
    /// What is wrong with the older window, and with the newer.
    spoiled: [Reason; 2],
    closed: bool,
    windows: u32,
    /// The sum of the windows' weights, and of their squares.
    weights: [f32; 2],
    /// Windows in a row that were left out, and why the last was.
    left_out: u32,
    why_left_out: Reason,
    dissenting: u32,
}

impl WholeCycle {
    pub const EMPTY: Self = Self {
        averager: Averager::EMPTY,
        last_row: None,
        tones: [Tone { phasor: ZERO, step: ZERO, windows: [[ZERO; 4]; 2], pooled: Pooled::EMPTY };
            MAX_FREQUENCIES],
        window: Seconds::ZERO,
        position: 0.0,
        spoiled: [Reason::None; 2],
        closed: false,
        windows: 0,
        weights: [0.0; 2],
        left_out: 0,
        why_left_out: Reason::None,
        dissenting: 0,
    };

    pub fn start(&mut self, settings: &Settings) {
        for (tone, frequency) in self.tones.iter_mut().zip(settings.frequencies()) {
            (tone.phasor, tone.step) = (turn(0.0), turn(-frequency.0 * settings.row_interval().0));
        }
        self.window = window_for(settings);
        self.closed = true;
    }

    pub fn push(&mut self, frame: &Frame, settings: &Settings) -> bool {
        self.spoiled = self.spoiled.map(|reason| reason.or(frame.point.spoiled));
        let [airway, oesophageal] = pressures(frame);
        let point = [frame.flow.0, airway, oesophageal];
        let Some(row) = self.averager.push(&point, settings.points_per_row()) else { return false };
        self.demodulate(row, settings);
        self.position += 2.0 * (settings.row_interval() / self.window);
        let closing = self.position >= CLOSING_POINT && !self.closed;
        let due = closing && self.close_window(settings);
        self.closed |= closing;
        if self.position >= 1.0 {
            for Tone { windows: [older, newer], .. } in &mut self.tones {
                *older = core::mem::take(newer);
            }
            let [_, newer] = self.spoiled;
            (self.spoiled, self.closed) = ([newer, Reason::None], false);
            self.position -= 1.0;
        }
        due
    }

    pub fn flush(&mut self) {
        if self.windows >= FEWEST_WINDOWS {
            self.left_out = 0;
        }
    }

    pub fn windows(&self) -> u32 {
        self.windows
    }

    #[inline(never)]
    pub fn measure(
        &self,
        part: Part,
        settings: &Settings,
        points: &mut [SpectrumPoint],
    ) -> Result<(), Reason> {
        if self.left_out > 0 {
            return Err(self.why_left_out);
        } else if self.windows < FEWEST_WINDOWS {
            return Err(Reason::TooFewBreaths);
        }
        let windows = self.effective_windows();
        let coverage = student_95(2.0 * (windows - 1.0));
        let tones = self.tones.iter().zip(settings.frequencies());
        // Differencing raised each tone in proportion to its frequency.
        let power = |tone: &Tone, frequency: Hertz| tone.pooled.power / (frequency.0 * frequency.0);
        let whole: f32 = tones.clone().map(|(tone, &frequency)| power(tone, frequency)).sum();
        for (point, (tone, &frequency)) in points.iter_mut().zip(tones) {
            let z = part.pick(tone.pooled.parts).0;
            let size = magnitude(z);
            let scatter = coverage * libm::sqrtf(tone.pooled.scatter(part, windows) / windows);
            let detuning = libm::sqrtf(tone.pooled.detuning);
            let excited = power(tone, frequency) > LEAST_POWER_SHARE * whole && detuning < 1.0;
            // Impedance changes no faster than in proportion to frequency.
            let off_tone = size * detuning / (frequency.0 * self.window.0);
            let doubts = [
                (scatter, Reason::Imprecise),
                (if excited { off_tone } else { f32::INFINITY }, Reason::TooLittleExcitation),
                (LEAKAGE_ERROR * size, Reason::Imprecise),
            ];
            *point = SpectrumPoint::judged(frequency, z, &doubts);
        }
        Ok(())
    }

    /// Differences come first. They remove PEEP and drift, and level a pressure that falls with
    /// frequency, so that the lowest tones leak less into the others.
    fn demodulate(&mut self, row: [f32; 3], settings: &Settings) {
        let [flow, airway, oesophageal] = row;
        let [last_flow, last_airway, last_oesophageal] = self.last_row.replace(row).unwrap_or(row);
        let angle = turn(self.position / 2.0);
        let (rising, slope) = ((1.0 - angle.re) / 2.0, angle.im / 2.0);
        let tapered = [(1.0 - rising, -slope), (rising, slope)].map(|(height, slope)| {
            let (flow, airway) = (flow - last_flow, airway - last_airway);
            [
                height * flow,
                height * airway,
                height * (oesophageal - last_oesophageal),
                slope * flow,
            ]
        });
        for tone in self.tones.iter_mut().take(settings.frequencies().len()) {
            for (sum, value) in
                tone.windows.as_flattened_mut().iter_mut().zip(tapered.as_flattened())
            {
                *sum += tone.phasor * value;
            }
            tone.phasor = advance(tone.phasor, tone.step);
        }
    }

    /// Pools the older window, unless it is spoiled or an outlier. Whether a spectrum is due.
    #[inline(never)]
    fn close_window(&mut self, settings: &Settings) -> bool {
        let [mut fault, _] = self.spoiled;
        if !fault.is_fault() && self.disagrees() {
            self.dissenting = self.dissenting.saturating_add(1);
            if self.dissenting < WINDOWS_OF_A_NEW_LUNG {
                fault = Reason::PoorFit;
            } else {
                self.tones.iter_mut().for_each(|tone| tone.pooled = Pooled::EMPTY);
                (self.windows, self.weights) = (0, [0.0; 2]);
            }
        }
        self.why_left_out = fault;
        if fault.is_fault() {
            self.left_out = self.left_out.saturating_add(1);
            return true;
        }
        let retention = libm::sqrtf(settings.retention);
        for Tone { windows: [older, _], pooled, .. } in &mut self.tones {
            pooled.add(*older, retention);
        }
        let [sum, squares] = self.weights;
        self.weights = [retention * sum + 1.0, retention * retention * squares + 1.0];
        (self.windows, self.left_out, self.dissenting) = (self.windows.saturating_add(1), 0, 0);
        true
    }

    /// Whether the older window is far from the pool at two tones or more, or at the only one
    /// that is known well. A heartbeat can upset one.
    fn disagrees(&self) -> bool {
        let (mut known, mut strays) = (0u8, 0u8);
        for Tone { windows: [[flow, airway, ..], _], pooled, .. } in &self.tones {
            let z = Part::Total.pick(pooled.parts).0;
            let usual = SURPRISE * pooled.scatter(Part::Total, self.effective_windows());
            if usual < z.norm_sqr() {
                let allowed = usual.max(MATERIAL_SHARE * MATERIAL_SHARE * z.norm_sqr());
                let stray = (airway - z * flow).norm_sqr() > allowed * flow.norm_sqr();
                (known, strays) = (known.wrapping_add(1), strays.wrapping_add(stray.into()));
            }
        }
        self.windows > FEWEST_WINDOWS && strays >= known.clamp(1, 2)
    }

    fn effective_windows(&self) -> f32 {
        let [sum, squares] = self.weights;
        sum * sum / squares
    }
}

/// The fewest whole cycles of the lowest tone that keep every tone clear of its neighbour.
fn window_for(settings: &Settings) -> Seconds {
    let (cycle, frequencies) = (settings.lowest().period(), settings.frequencies());
    let mut window = cycle * 2.0;
    let separates = |window: Seconds| {
        frequencies.iter().zip(frequencies.iter().skip(1)).all(|(&low, &high)| {
            let cycles = (high - low).0 * window.0;
            let whole = (cycles + 0.5) as u32;
            cycles > CYCLES_APART || whole >= 2 && (cycles - whole as f32).abs() < CYCLE_TOLERANCE
        })
    };
    // Cycles too short to reach the shortest window are skipped together, which bounds the work.
    window = window.max(cycle * ((SHORTEST_WINDOW / cycle) as u32).saturating_add(1) as f32);
    let stride = cycle * ((Seconds(1.0) / cycle) as u32).max(1) as f32;
    while window < LONG_WINDOW && stride > Seconds::ZERO && !separates(window) {
        window += stride;
    }
    window
}
