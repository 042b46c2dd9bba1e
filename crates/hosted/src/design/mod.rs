//! Multisines for frequencies other than the published ones.

mod collisions;
mod crest;
mod harmonics;

pub use collisions::{Collision, FrequencyCheck, check_frequencies};

use crate::HostedError;
use crate::error::check_tones;
use oscivent_core::waveform::{Harmonic, MAX_MULTISINE_TONES, Multisine, Plan, Waveform};
use oscivent_core::{Flow, Hertz, PatientClass, Seconds, Volume};

/// The most cycles of a tone in one period. It leaves room to move the tone up, under the highest
/// harmonic that the generator plays.
const MOST_CYCLES: f32 = 3000.0;

/// A multisine that the generator can play as `Waveform::Custom`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Its tones are near those asked for, and in the same order.
    pub multisine: Multisine,
    /// No sum or difference of this many tones or fewer lands on a tone: 3, or else 2.
    pub clear_to_order: u32,
    /// Peak flow over root-mean-square flow.
    pub crest_factor: f32,
}

/// Moves each frequency, by 30 % at most, to a harmonic of `period`, so that the tones avoid each
/// other's sums and differences. Then chooses phases for a low crest factor.
///
/// `amplitudes` are the tones' relative flows; none means equal ones. A longer period moves the
/// tones less.
pub fn design_multisine(
    frequencies: &[Hertz],
    amplitudes: &[f32],
    period: Seconds,
) -> Result<Design, HostedError> {
    check_tones(frequencies, MAX_MULTISINE_TONES)?;
    HostedError::NotRising.unless(frequencies.is_sorted_by(|a, b| a < b))?;
    HostedError::Amplitudes.unless(
        (amplitudes.is_empty() || amplitudes.len() == frequencies.len())
            && amplitudes.iter().all(|amplitude| (1e-9..=1e9).contains(amplitude)),
    )?;
    HostedError::Period.unless(
        (0.1..=100.0).contains(&period.0)
            && frequencies.iter().all(|frequency| frequency.0 * period.0 <= MOST_CYCLES),
    )?;

    let wanted: Vec<f64> = frequencies.iter().map(|tone| (tone.0 * period.0).into()).collect();
    let (numbers, clear_to_order) = [3, 2]
        .into_iter()
        .find_map(|order| Some((harmonics::nearest_clear(&wanted, order)?, order)))
        .ok_or(HostedError::NoClearHarmonics)?;

    let (fundamental, count) = (Hertz(period.0.recip()), numbers.len());
    let mut multisine = Multisine { fundamental, count: count as u32, ..Multisine::default() };
    for (index, (harmonic, number)) in multisine.harmonics.iter_mut().zip(numbers).enumerate() {
        let amplitude = amplitudes.get(index).copied().unwrap_or(1.0);
        *harmonic = Harmonic { number: number as u32, amplitude, phase: 0.0 };
    }
    let crest_factor = crest::lower(&mut multisine.harmonics[..count]) as f32;

    // The generator has limits of its own. A design that breaks one is refused here, and not later
    // at the bedside.
    let (volume, time_limit) = (Volume(0.1), Seconds(3600.0));
    let waveform = Waveform::Custom { multisine, volume, time_limit };
    Plan::new(&waveform, PatientClass::Adult, Hertz(2000.0), Flow(f32::INFINITY), volume)?;
    Ok(Design { multisine, clear_to_order, crest_factor })
}
