//! Impedance under a periodic excitation: the ratio of pressure's and flow's Fourier coefficients
//! in windows one period long. No model of the lung is assumed.

mod first_period;
mod leak;
mod tone;
mod window;

use super::settings::Settings;
use super::spectrum::ErrorBudget;
use super::tones::{SIGNALS, ToneClock};
use super::{MAX_FREQUENCIES, Part, SpectrumPoint};
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::student_95;
use crate::{Hertz, Reason, Seconds};
use first_period::FirstPeriod;
use leak::Levels;
use num_complex::Complex32;
use tone::{Summary, Tone};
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
    last_row: Option<[f32; SIGNALS]>,
    clock: ToneClock,
    /// Of the part that is being read: its distortion as a share of the pressure, and its impedance
    /// at each frequency that the flow excites.
    distortion: f32,
    anchors: [Anchor; MAX_FREQUENCIES],
    first_period: FirstPeriod,
    tones: [Tone; MAX_FREQUENCIES],
    windows: Windows,
}

impl WholeCycle {
    pub const EMPTY: Self = Self {
        windows: Windows::EMPTY,
        tones: [Tone::EMPTY; MAX_FREQUENCIES],
        last_row: None,
        clock: ToneClock::EMPTY,
        distortion: 0.0,
        anchors: [Anchor::NONE; MAX_FREQUENCIES],
        first_period: FirstPeriod::EMPTY,
        pooled: 0,
        weights: [0.0; 2],
        odd_window: false,
        left_out: Reason::None,
        dissenting: 0,
        levels: Levels::EMPTY,
    };

    pub fn start(&mut self, settings: &Settings) {
        self.windows.start(settings);
        self.first_period.start(settings, self.windows.length);
    }

    #[inline(never)]
    pub fn push(&mut self, frame: &Frame, settings: &Settings) -> bool {
        self.windows.note(frame.point.spoiled);
        self.first_period.note(frame.point.spoiled);
        let mut phasors = [Complex32::ZERO; MAX_FREQUENCIES];
        let Some(row) = self.clock.push(frame, true, settings, &mut phasors) else { return false };
        // Differences remove PEEP and drift. They also level a pressure that falls with frequency, so
        // that the lowest tones leak less into the others.
        let mut change = self.last_row.replace(row).unwrap_or(row);
        change.iter_mut().zip(row).for_each(|(last, now)| *last = now - *last);
        let ([flow, airway, _], [_, rise, _]) = (row, change);
        let levels = Levels::new(flow, airway, rise);
        let is_first_complete = self.first_period.push(&change, &levels, &phasors, settings);
        let Some(fault) = self.windows.push(&change, &levels, &phasors, settings) else {
            return is_first_complete;
        };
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

    /// Finds the frequencies that the flow excites, and the distortion beside them.
    #[inline(never)]
    pub fn prepare(&mut self, part: Part, settings: &Settings) -> Result<(), Reason> {
        let (length, frequencies) = (self.window_length()?, settings.frequencies());
        // Differencing raised each tone in proportion to its frequency.
        let power = |tone: &Summary, frequency: &Hertz| tone.power / (frequency.0 * frequency.0);
        let (mut anchors, mut powers) =
            ([Anchor::NONE; MAX_FREQUENCIES], [(0.0, 0.0); MAX_FREQUENCIES]);
        let mut least = 0.0;
        for (index, ((anchor, powers), frequency)) in
            anchors.iter_mut().zip(&mut powers).zip(frequencies).enumerate()
        {
            let tone = self.summary(part, index, settings).ok_or(Reason::NotMeasured)?;
            let allowed = MOST_DETUNING + CLOCK_ERROR * frequency.0 * length.0;
            least += LEAST_POWER_SHARE * power(&tone, frequency);
            if tone.detuning < allowed * allowed {
                *anchor = Anchor { period: frequency.period().0, z: tone.z };
                *powers = (power(&tone, frequency), tone.distortion);
            }
        }
        let mut worst = [0.0; 3];
        for (anchor, (power, mut distortion)) in anchors.iter_mut().zip(powers) {
            if power <= least {
                (*anchor, distortion) = (Anchor::NONE, 0.0);
            }
            for kept in &mut worst {
                if distortion > *kept {
                    core::mem::swap(kept, &mut distortion);
                }
            }
        }
        // A heartbeat can pass for distortion beside two tones, so the third worst decides.
        let [_, _, third] = worst;
        (self.anchors, self.distortion) = (anchors, libm::sqrtf(third));
        Ok(())
    }

    /// The impedance at the tone of this index, of the part that was last prepared.
    #[inline(never)]
    pub fn at(
        &self,
        part: Part,
        index: usize,
        frequency: Hertz,
        settings: &Settings,
    ) -> SpectrumPoint {
        let is_excited = self.anchors.get(index).is_some_and(|anchor| anchor.period > 0.0);
        let (true, Ok(length), Some(tone), Some(lowest)) = (
            is_excited,
            self.window_length(),
            self.summary(part, index, settings),
            self.summary(part, 0, settings),
        ) else {
            return SpectrumPoint::refused(frequency, Reason::TooLittleExcitation);
        };
        let (z, size) = (tone.z, magnitude(tone.z));
        let mut scatter = IN_THE_PLANE * student_95(tone.freedom) * libm::sqrtf(tone.variance);
        let roughness = magnitude(z - interpolate(&self.anchors, frequency));
        if roughness > (NATURAL_ROUGHNESS * size).at_least(scatter) {
            scatter = (ROUGHNESS_MARGIN * roughness).at_most(LOCKED_HEARTBEAT * scatter);
        }
        let mut doubts = ErrorBudget::NONE;
        doubts.add(scatter, Reason::Imprecise);
        // Impedance changes no faster than in proportion to frequency.
        let off_tone = libm::sqrtf(tone.detuning) / (frequency.0 * length.0);
        doubts.add(off_tone * size, Reason::TooLittleExcitation);
        doubts.add(self.distortion * size, Reason::NonLinear);
        doubts.add(LEAKAGE_ERROR * size, Reason::Imprecise);

        let levels = if self.has_windows() { &self.levels } else { &self.first_period.levels };
        let elastance = settings.lowest().angular() * magnitude(lowest.total);
        let conductance = levels.leak_conductance(elastance, settings.row_interval());
        doubts.add(conductance * magnitude(tone.total) * size, Reason::Leak);
        doubts.add_equipment(settings, part, frequency, [z, tone.total], levels.mean_flow_size());
        doubts.judge(frequency, z)
    }

    /// Whether the Hann windows have taken over from the first period.
    fn has_windows(&self) -> bool {
        self.pooled >= FEWEST_WINDOWS
    }

    /// The length of the windows that impedance is read from, or why there are none.
    fn window_length(&self) -> Result<Seconds, Reason> {
        if self.left_out.is_fault() {
            Err(self.left_out)
        } else if self.has_windows() {
            Ok(self.windows.length)
        } else {
            self.first_period.outcome()
        }
    }

    fn summary(&self, part: Part, index: usize, settings: &Settings) -> Option<Summary> {
        if self.has_windows() {
            Some(self.tones.get(index)?.summary(part, self.effective_windows()))
        } else {
            self.first_period.summary(part, index, settings.frequencies())
        }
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
            self.first_period.forget();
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
