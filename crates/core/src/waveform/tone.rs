//! The tracking tone: one small pressure oscillation, for the host to add in any mode.

use super::WaveformError;
use super::generator::SAMPLE_RATES;
use super::multisine::is_playable;
use super::series::{FinePhase, SINE_PEAK, sine};
use crate::numerics::wire::wire;
use crate::{Hertz, Pressure};

/// An amplitude that no pressure sensor resolves, at which a dying tone is over.
const INAUDIBLE: Pressure = Pressure(0.005);

/// Ten times the usual amplitude. More is a mistake, and is taken as zero.
const LOUDEST: Pressure = Pressure(20.0);

/// A tracking frequency that has been checked and is ready to play.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TonePlan {
    step: FinePhase,
    /// The share of the way to the amplitude asked that one tick covers.
    slew: f32,
}
wire!(TonePlan { step: FinePhase, slew: f32 });

impl TonePlan {
    /// No frequency: a tone with this plan never starts.
    pub const EMPTY: Self = Self { step: FinePhase::ZERO, slew: 0.0 };

    /// From 1 to 40 Hz, with at least four samples to a cycle.
    #[inline(never)]
    pub fn new(frequency: Hertz, sample_rate: Hertz) -> Result<Self, WaveformError> {
        WaveformError::SampleRate.unless_in(SAMPLE_RATES, sample_rate)?;
        WaveformError::TrackingFrequency.unless_in(1.0..=40.0, frequency)?;
        WaveformError::ToneTooFast.unless(is_playable(frequency, sample_rate))?;
        Ok(Self {
            step: FinePhase::per_tick(frequency, sample_rate),
            slew: frequency / sample_rate,
        })
    }
}

/// Plays a tracking tone, one tick at a time.
#[derive(Clone, Debug)]
pub struct Tone {
    plan: TonePlan,
    clock: FinePhase,
    amplitude: Pressure,
}

impl Tone {
    /// Silent, and with no frequency.
    pub const EMPTY: Self =
        Self { plan: TonePlan::EMPTY, clock: FinePhase::ZERO, amplitude: Pressure::ZERO };

    /// The place for the next plan. It takes over at once, with no jump in phase.
    #[inline]
    pub fn next_plan(&mut self) -> &mut TonePlan {
        &mut self.plan
    }

    /// The pressure to add from this tick to the next, or `None` once the tone has died away.
    ///
    /// The amplitude (half of peak to peak) moves to the one asked with a time constant of one
    /// cycle. Zero turns the tone off, as does anything negative, above 20 cmH2O or NaN.
    #[inline]
    pub fn tick(&mut self, amplitude: Pressure) -> Option<Pressure> {
        self.clock.advance(self.plan.step);
        // As integers, negative numbers and NaN are above every positive number: one comparison.
        let wanted = (1..=LOUDEST.0.to_bits()).contains(&amplitude.0.to_bits());
        if self.plan.step.phase == 0 || (!wanted && self.amplitude < INAUDIBLE) {
            self.cut();
            return None;
        }
        let target = if wanted { amplitude } else { Pressure::ZERO };
        self.amplitude += (target - self.amplitude) * self.plan.slew;
        Some(self.amplitude * (sine(self.clock.phase) * (1.0 / SINE_PEAK)))
    }

    /// For a fault: silent at once. It swells again if later ticks ask for an amplitude.
    #[inline]
    pub fn cut(&mut self) {
        self.amplitude = Pressure::ZERO;
    }
}
