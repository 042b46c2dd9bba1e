//! Impedance under a periodic excitation: the ratio of pressure's and flow's Fourier coefficients
//! in windows one period long. No model of the lung is assumed.

mod tone;
mod window;

use super::settings::Settings;
use super::{MAX_FREQUENCIES, Part, SpectrumPoint};
use crate::breath::Frame;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::student_95;
use crate::{Hertz, Reason};
use num_complex::Complex32;
use tone::{SIDE_WINDOWS, Tone};
use window::Windows;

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

/// Flow that lies further than this from a frequency, in cycles a window, is no tone of that
/// frequency: it is a neighbour's, or an ordinary breath's. Rounding and clocks may add a share.
const MOST_DETUNING: f32 = 0.2;
const CLOCK_ERROR: f32 = 0.002;

/// What the start's transient and other tones leave in every window alike, as a share of |Z|.
const LEAKAGE_ERROR: f32 = 0.004;

/// An error that is alike in every direction of the plane has a 95 % radius this much smaller than
/// Student's interval for the same variance.
const IN_THE_PLANE: f32 = 0.92;

/// A lung's own impedance stays within this share of the line between the neighbouring tones'.
const NATURAL_ROUGHNESS: f32 = 0.08;

/// A heartbeat that falls on a tone repeats with it, and scatters this many times less than it
/// misleads.
const LOCKED_HEARTBEAT: f32 = 4.0;

pub(super) struct WholeCycle {
    windows: Windows,
    tones: [Tone; MAX_FREQUENCIES],
    pooled: u32,
    /// The sum of the pooled windows' weights, and of their squares.
    weights: [f32; 2],
    odd_window: bool,
    /// Why the last window was left out.
    left_out: Reason,
    dissenting: u32,
}

impl WholeCycle {
    pub const EMPTY: Self = Self {
        windows: Windows::EMPTY,
        tones: [Tone::EMPTY; MAX_FREQUENCIES],
        pooled: 0,
        weights: [0.0; 2],
        odd_window: false,
        left_out: Reason::None,
        dissenting: 0,
    };

    pub fn start(&mut self, settings: &Settings) {
        self.windows.start(settings);
    }

    pub fn push(&mut self, frame: &Frame, settings: &Settings) -> bool {
        let Some(fault) = self.windows.push(frame, settings) else { return false };
        self.odd_window = !self.odd_window;
        self.left_out = if fault.is_fault() { fault } else { self.take_window(settings) };
        true
    }

    pub fn flush(&mut self) {
        if self.pooled >= FEWEST_WINDOWS {
            self.left_out = Reason::None;
        }
    }

    pub fn windows(&self) -> u32 {
        self.pooled
    }

    #[inline(never)]
    pub fn measure(
        &self,
        part: Part,
        settings: &Settings,
        points: &mut [SpectrumPoint],
    ) -> Result<(), Reason> {
        if self.left_out.is_fault() {
            return Err(self.left_out);
        } else if self.pooled < FEWEST_WINDOWS {
            return Err(Reason::TooFewBreaths);
        }
        let windows = self.effective_windows();
        let coverage = IN_THE_PLANE * student_95(2.0 * (windows - 1.0 + SIDE_WINDOWS));
        let tones = self.tones.iter().zip(settings.frequencies().iter().copied());
        // Differencing raised each tone in proportion to its frequency.
        let power = |(tone, frequency): (&Tone, Hertz)| tone.power / (frequency.0 * frequency.0);
        let least = LEAST_POWER_SHARE * tones.clone().map(power).sum::<f32>();
        let is_excited = |&(tone, frequency): &(&Tone, Hertz)| {
            let allowed = MOST_DETUNING + CLOCK_ERROR * frequency.0 * self.windows.length.0;
            power((tone, frequency)) > least && tone.detuning < allowed * allowed
        };
        let excited = tones.clone().filter(is_excited);
        // A heartbeat can pass for distortion beside two tones, so the third worst decides.
        let distortion = third_largest(excited.clone().map(|(tone, _)| tone.distortion(windows)));

        for (point, (tone, frequency)) in points.iter_mut().zip(tones) {
            let z = tone.impedance(part);
            let size = magnitude(z);
            let scatter = coverage * libm::sqrtf(tone.scatter(part, windows) / windows);
            let others = excited.clone().map(|(tone, at)| (at, tone.impedance(part)));
            let roughness = magnitude(z - interpolate(others, frequency).unwrap_or(z));
            let roughness = if roughness > NATURAL_ROUGHNESS * size { roughness } else { 0.0 };
            // Impedance changes no faster than in proportion to frequency.
            let off_tone = libm::sqrtf(tone.detuning) / (frequency.0 * self.windows.length.0);
            let off_tone = if is_excited(&(tone, frequency)) { off_tone } else { f32::INFINITY };
            let doubts = [
                (scatter.max(roughness.min(LOCKED_HEARTBEAT * scatter)), Reason::Imprecise),
                (off_tone * size, Reason::TooLittleExcitation),
                (libm::sqrtf(distortion) * size, Reason::NonLinear),
                (LEAKAGE_ERROR * size, Reason::Imprecise),
            ];
            *point = SpectrumPoint::judged(frequency, z, &doubts);
        }
        Ok(())
    }

    /// Pools the window that has closed. A fault if it is an outlier.
    #[inline(never)]
    fn take_window(&mut self, settings: &Settings) -> Reason {
        if self.disagrees() {
            self.dissenting = self.dissenting.saturating_add(1);
            if self.dissenting < WINDOWS_OF_A_NEW_LUNG {
                return Reason::PoorFit;
            }
            self.tones.fill(Tone::EMPTY);
            (self.pooled, self.weights) = (0, [0.0; 2]);
        }
        let retention = libm::sqrtf(settings.retention);
        let sign = if self.odd_window { -1.0 } else { 1.0 };
        for (tone, window) in self.tones.iter_mut().zip(self.windows.closed()) {
            tone.add(window, sign, self.pooled == 1, retention);
        }
        let [sum, squares] = self.weights;
        self.weights = [retention * sum + 1.0, retention * retention * squares + 1.0];
        (self.pooled, self.dissenting) = (self.pooled.saturating_add(1), 0);
        Reason::None
    }

    /// Whether the window is far from the pool at two tones or more, or at the only one that is
    /// known well. A heartbeat can upset one.
    fn disagrees(&self) -> bool {
        let (mut known, mut strays) = (0u8, 0u8);
        for (tone, [[flow, airway, _], _]) in self.tones.iter().zip(self.windows.closed()) {
            let z = tone.impedance(Part::Total);
            let usual = SURPRISE * tone.scatter(Part::Total, self.effective_windows());
            if usual < z.norm_sqr() {
                let allowed = usual.max(MATERIAL_SHARE * MATERIAL_SHARE * z.norm_sqr());
                let stray = (airway - z * flow).norm_sqr() > allowed * flow.norm_sqr();
                (known, strays) = (known.wrapping_add(1), strays.wrapping_add(stray.into()));
            }
        }
        self.pooled >= FEWEST_WINDOWS && strays >= known.clamp(1, 2)
    }

    fn effective_windows(&self) -> f32 {
        let [sum, squares] = self.weights;
        sum * sum / squares
    }
}

/// Impedance from the tones on either side. Tissue's is nearly a straight line in 1 / frequency.
fn interpolate(
    mut tones: impl Iterator<Item = (Hertz, Complex32)> + Clone,
    frequency: Hertz,
) -> Option<Complex32> {
    let (low, below) = tones.clone().take_while(|(at, _)| *at < frequency).last()?;
    let (high, above) = tones.find(|(at, _)| *at > frequency)?;
    let share = (frequency.period() - low.period()) / (high.period() - low.period());
    Some(below + (above - below) * share)
}

fn third_largest(values: impl Iterator<Item = f32>) -> f32 {
    let mut largest = [0.0f32; 3];
    for mut value in values {
        for kept in &mut largest {
            (*kept, value) = (kept.max(value), kept.min(value));
        }
    }
    let [_, _, third] = largest;
    third
}
