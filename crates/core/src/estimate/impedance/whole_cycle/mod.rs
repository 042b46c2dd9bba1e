//! Impedance under a periodic excitation: the ratio of pressure's and flow's Fourier coefficients
//! in windows one period long. No model of the lung is assumed.

mod leak;
mod tone;
mod window;

use super::settings::Settings;
use super::spectrum::ErrorBudget;
use super::{MAX_FREQUENCIES, Part, SpectrumPoint};
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::student_95;
use crate::{Hertz, Reason};
use leak::Levels;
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

/// The distance from that line is only an estimate of the error, so the margin is this much wider.
const ROUGHNESS_MARGIN: f32 = 1.5;

/// A heartbeat that falls on a tone repeats with it, and scatters this many times less than it
/// misleads.
const LOCKED_HEARTBEAT: f32 = 5.0;

#[repr(C)]
pub(super) struct WholeCycle {
    pooled: u32,
    /// The sum of the pooled windows' weights, and of their squares.
    weights: [f32; 2],
    odd_window: bool,
    /// Why the last window was left out.
    left_out: Reason,
    dissenting: u32,
    levels: Levels,
    tones: [Tone; MAX_FREQUENCIES],
    windows: Windows,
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
        levels: Levels::EMPTY,
    };

    pub fn start(&mut self, settings: &Settings) {
        self.windows.start(settings);
    }

    #[inline(never)]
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
        let mut excited = [Anchor::NONE; MAX_FREQUENCIES];
        let distortion = self.survey(part, settings.frequencies(), &mut excited);
        let [lowest, ..] = &self.tones;
        let elastance = settings.lowest().angular() * magnitude(lowest.impedance(Part::Total));
        let conductance = self.levels.leak_conductance(elastance, settings.row_interval());

        let tones = self.tones.iter().zip(settings.frequencies());
        for ((point, anchor), (tone, &frequency)) in points.iter_mut().zip(&excited).zip(tones) {
            let z = tone.impedance(part);
            let size = magnitude(z);
            let mut scatter = coverage * libm::sqrtf(tone.scatter(part, windows) / windows);
            let roughness = magnitude(z - interpolate(&excited, frequency));
            if roughness > (NATURAL_ROUGHNESS * size).at_least(scatter) {
                scatter = (ROUGHNESS_MARGIN * roughness).at_most(LOCKED_HEARTBEAT * scatter);
            }
            // Impedance changes no faster than in proportion to frequency.
            let off_tone = libm::sqrtf(tone.detuning) / (frequency.0 * self.windows.length.0);
            let off_tone = if anchor.period > 0.0 { off_tone } else { f32::INFINITY };
            let mut doubts = ErrorBudget::NONE;
            doubts.add(scatter, Reason::Imprecise);
            doubts.add(off_tone * size, Reason::TooLittleExcitation);
            doubts.add(distortion * size, Reason::NonLinear);
            doubts.add(conductance * magnitude(tone.impedance(Part::Total)) * size, Reason::Leak);
            doubts.add(LEAKAGE_ERROR * size, Reason::Imprecise);
            let (total, flow) = (tone.impedance(Part::Total), self.levels.mean_flow_size());
            doubts.add_equipment(&settings.equipment, part, frequency, [z, total], flow);
            *point = doubts.judge(frequency, z);
        }
        Ok(())
    }

    /// Writes an anchor for each frequency that the flow excites, and returns the distortion
    /// beside those as a share of their pressure.
    fn survey(&self, part: Part, frequencies: &[Hertz], excited: &mut [Anchor]) -> f32 {
        let tones = self.tones.iter().zip(frequencies);
        // Differencing raised each tone in proportion to its frequency.
        let power = |(tone, frequency): (&Tone, &Hertz)| tone.power / (frequency.0 * frequency.0);
        let least = LEAST_POWER_SHARE * tones.clone().map(power).sum::<f32>();
        let mut worst = [0.0; 3];
        for (anchor, (tone, frequency)) in excited.iter_mut().zip(tones) {
            let allowed = MOST_DETUNING + CLOCK_ERROR * frequency.0 * self.windows.length.0;
            if power((tone, frequency)) > least && tone.detuning < allowed * allowed {
                *anchor = Anchor { period: frequency.period().0, z: tone.impedance(part) };
                let mut distortion = tone.distortion(self.effective_windows());
                for kept in &mut worst {
                    if distortion > *kept {
                        core::mem::swap(kept, &mut distortion);
                    }
                }
            }
        }
        // A heartbeat can pass for distortion beside two tones, so the third worst decides.
        let [_, _, third] = worst;
        libm::sqrtf(third)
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
            (self.pooled, self.weights, self.levels) = (0, [0.0; 2], Levels::EMPTY);
        }
        let retention = libm::sqrtf(settings.retention);
        let sign = if self.odd_window { -1.0 } else { 1.0 };
        for (tone, window) in self.tones.iter_mut().zip(self.windows.closed()) {
            tone.add(window, sign, self.pooled == 1, retention);
        }
        let [mut levels, _] = self.windows.levels;
        levels.add(&self.levels, retention);
        self.levels = levels;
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
                let allowed = usual.at_least(MATERIAL_SHARE * MATERIAL_SHARE * z.norm_sqr());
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

/// Impedance at a frequency that the flow excites.
#[derive(Clone, Copy)]
struct Anchor {
    /// In seconds.
    period: f32,
    z: Complex32,
}

impl Anchor {
    const NONE: Self = Self { period: 0.0, z: Complex32::ZERO };
}

/// Impedance from the anchors on either side, or NaN. Tissue's is nearly a straight line in period.
fn interpolate(anchors: &[Anchor], frequency: Hertz) -> Complex32 {
    let (period, mut below) = (frequency.period().0, None);
    for anchor in anchors.iter().filter(|anchor| anchor.period > 0.0) {
        if anchor.period > period {
            below = Some(anchor);
        } else if let (Some(below), true) = (below, anchor.period < period) {
            let share = (period - below.period) / (anchor.period - below.period);
            return below.z + (anchor.z - below.z) * share;
        }
    }
    Complex32::new(f32::NAN, f32::NAN)
}
