//! Sums of harmonics, and the published ones.

use super::WaveformError;
use crate::{Hertz, PatientClass};
use core::f32::consts::TAU;

/// The most tones that a multisine holds.
pub const MAX_MULTISINE_TONES: usize = 9;

/// None of these is a sum or a difference of two others, or twice another, so that a mildly
/// non-linear lung distorts no tone (Suki and Lutchen, 1992; Kaczka and Smallwood, 2012).
const HARMONICS: [u32; MAX_MULTISINE_TONES] = [2, 5, 11, 19, 31, 59, 103, 163, 229];

/// An adult's period of 12.8 s, which puts the first seven harmonics at 0.156 to 8.05 Hz.
const FUNDAMENTAL: Hertz = Hertz(5.0 / 64.0);

/// A command that is held from tick to tick keeps 90 % of a tone with four ticks to its cycle,
/// and the tone's nearest image is three times as fast, where a valve no longer follows.
const TICKS_PER_CYCLE: f32 = 4.0;

/// Keeps the rounding of a harmonic's phase under a millionth of a turn.
const HIGHEST_HARMONIC: u32 = 4096;

/// Amplitudes and phases. The breathing tone carries the tidal volume. A fifth of its flow puts
/// each other tone well above the heartbeat. The phases are the best of a search for the lowest
/// peak flow.
const TWO_BREATHS: [(f32, f32); 7] = [
    (1.0, -1.09),
    (0.2, -0.45),
    (0.2, -2.51),
    (0.2, 2.82),
    (0.2, 0.05),
    (0.2, -2.68),
    (0.2, -0.55),
];
const FIVE_BREATHS: [(f32, f32); 7] =
    [(0.25, -1.72), (1.0, 0.0), (0.2, 0.28), (0.2, 0.37), (0.2, -1.83), (0.2, -2.38), (0.2, -2.86)];
const NINE_TONES: [(f32, f32); 9] = [
    (1.0, 1.11),
    (1.0, 0.14),
    (1.0, -1.24),
    (1.0, 0.04),
    (1.0, -3.01),
    (1.0, -1.0),
    (1.0, -1.43),
    (1.0, -1.69),
    (1.0, -2.39),
];

/// The published optimal ventilator waveforms. The times and frequencies are an adult's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptimalForm {
    /// Two breaths in 12.8 s, with tones from 0.156 to 8.05 Hz (Lutchen et al., 1993).
    #[default]
    TwoBreaths,
    /// Five breaths in 12.8 s, with the same tones (Kaczka et al., 1997).
    FiveBreaths,
    /// Nine tones of equal flow in 25.6 s, from 0.078 to 8.9 Hz, for a small excitation during
    /// apnoea (Kaczka and Smallwood, 2012).
    NineTones,
}

/// One tone of a multisine: flow is amplitude · sin(2π · number · fundamental · t + phase).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Harmonic {
    /// Cycles in one period of the multisine.
    pub number: u32,
    /// Flow, relative to the other harmonics'.
    pub amplitude: f32,
    /// Radians.
    pub phase: f32,
}

/// The shape of a periodic flow with zero mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Multisine {
    /// Periods a second.
    pub fundamental: Hertz,
    /// How many of `harmonics` are in use.
    pub count: u32,
    /// In rising order.
    pub harmonics: [Harmonic; MAX_MULTISINE_TONES],
}

impl Multisine {
    /// A published form at this patient's pace, less the tones that have under four samples to
    /// a cycle. That costs an adult none, a child none from 54 samples a second, and a neonate
    /// none from 108.
    pub fn published(form: OptimalForm, class: PatientClass, sample_rate: Hertz) -> Self {
        let (fundamental, shape): (_, &[_]) = match form {
            OptimalForm::TwoBreaths => (FUNDAMENTAL, &TWO_BREATHS),
            OptimalForm::FiveBreaths => (FUNDAMENTAL, &FIVE_BREATHS),
            OptimalForm::NineTones => (FUNDAMENTAL / 2.0, &NINE_TONES),
        };
        let fundamental = fundamental * class.pace();
        let mut multisine = Self { fundamental, ..Self::default() };
        for ((harmonic, number), &(amplitude, phase)) in
            multisine.harmonics.iter_mut().zip(HARMONICS).zip(shape)
        {
            if is_playable(fundamental * number as f32, sample_rate) {
                *harmonic = Harmonic { number, amplitude, phase };
                multisine.count += 1;
            }
        }
        multisine
    }

    /// The harmonics in use.
    pub fn used(&self) -> &[Harmonic] {
        self.harmonics.get(..self.count as usize).unwrap_or_default()
    }

    /// The frequency of each harmonic in use.
    pub fn tones(&self) -> impl Iterator<Item = Hertz> {
        self.used().iter().map(|harmonic| self.fundamental * harmonic.number as f32)
    }

    pub(super) fn check(&self, sample_rate: Hertz) -> Result<(), WaveformError> {
        WaveformError::Fundamental.unless_in(0.01..=40.0, self.fundamental)?;
        let mut highest = 0;
        for &Harmonic { number, amplitude, phase } in self.used() {
            WaveformError::Harmonics.unless(highest < number && number <= HIGHEST_HARMONIC)?;
            WaveformError::AmplitudeOrPhase.unless_in(1e-30..=1e30, amplitude)?;
            WaveformError::AmplitudeOrPhase.unless_in(-2.0 * TAU..=2.0 * TAU, phase)?;
            highest = number;
        }
        WaveformError::Harmonics.unless(highest > 0)?;
        WaveformError::ToneTooFast
            .unless(is_playable(self.fundamental * highest as f32, sample_rate))
    }
}

pub(super) fn is_playable(tone: Hertz, sample_rate: Hertz) -> bool {
    // The 1 % keeps a clock that runs slightly slow from losing a tone at the very limit.
    tone * (0.99 * TICKS_PER_CYCLE) <= sample_rate
}
