//! What a recording was excited with, when nothing says.

mod enhanced;
mod fit;
mod forced;
mod periodic;
mod signal;
mod tracking;

use crate::HostedError;
use crate::error::{check_signals, check_tones};
use oscivent_core::waveform::{Multisine, OptimalForm};
use oscivent_core::{Hertz, PatientClass};
use signal::Signal;

/// Seconds. Ample to tell, and keeps the search within a second.
const LONGEST: f32 = 600.0;

/// As many as an impedance spectrum holds.
const MOST_TONES: usize = 16;

/// Fewer could be a breath or a heartbeat with its harmonic.
const FEWEST_TONES: usize = 3;

/// What shapes the flow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowPattern {
    /// No multisine: ordinary breaths, or none.
    #[default]
    Plain,
    /// Breaths with a multisine in inspiration, and passive exhalation.
    Enhanced,
    /// A multisine throughout, such as the optimal waveform or an oscillometer's. One steady tone
    /// counts too, if nothing breathes.
    Periodic,
}

/// The oscillations in a recording.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FoundExcitation {
    /// What shapes the flow.
    pub pattern: FlowPattern,
    /// The multisine's tones, in rising order: none if the flow is plain, and 16 at most.
    /// Those of a published waveform are exact.
    pub tones: Vec<Hertz>,
    /// A steady tone of 3.5 Hz or more that runs on through exhalation.
    pub tracking: Option<Hertz>,
    /// The pattern is periodic, and its tones ride on the patient's own breathing.
    pub rides_on_breaths: bool,
}

/// Looks for a multisine and for a tracking tone that last for most of this stretch.
///
/// It takes up to 10 minutes of signal, and needs four breaths or one and a half periods. Keep a
/// gap's place with NaN, so that the tones keep their phase.
pub fn find_excitation(
    pressure: &[f32],
    flow: &[f32],
    sample_rate: Hertz,
) -> Result<FoundExcitation, HostedError> {
    check_stretch(pressure, flow, sample_rate)?;
    let [pressure, flow] = [pressure, flow].map(|samples| Signal::new(samples, sample_rate));
    let forced = forced::find(&pressure, &flow);
    let is_breathing = forced.as_ref().is_some_and(|forced| forced.rides_on_breaths)
        && forced::patient_drives_slow_flow(&pressure, &flow);
    let periodic = if is_breathing { None } else { periodic::find(&flow) };
    let mut rides_on_breaths = false;
    let (pattern, tones, tracking) = if let Some((tones, tracking)) = periodic {
        (FlowPattern::Periodic, tones, tracking)
    } else if let Some(forced) = forced {
        rides_on_breaths = forced.rides_on_breaths;
        let tracking = forced.tones.first().copied().filter(|_| forced.tones.len() == 1);
        (FlowPattern::Periodic, forced.tones, tracking)
    } else {
        let tracking = tracking::find(&pressure, &flow);
        match enhanced::find(&flow, tracking) {
            Some(tones) => (FlowPattern::Enhanced, tones, tracking),
            None => (FlowPattern::Plain, Vec::new(), tracking),
        }
    };
    let hertz = |frequency: f64| Hertz(frequency as f32);
    let tones = tones.into_iter().map(hertz).collect();
    Ok(FoundExcitation { pattern, tones, tracking: tracking.map(hertz), rides_on_breaths })
}

/// Whether flow is a periodic excitation throughout, so that whole-cycle impedance suits it, and
/// not breaths with passive exhalation.
///
/// `frequencies` are the tones expected. They may be rounded, or only some of those played.
pub fn is_periodic(
    flow: &[f32],
    sample_rate: Hertz,
    frequencies: &[Hertz],
) -> Result<bool, HostedError> {
    check_stretch(flow, flow, sample_rate)?;
    check_tones(frequencies, MOST_TONES)?;
    let flow = Signal::new(flow, sample_rate);
    let tones: Vec<f64> = frequencies.iter().map(|tone| tone.0.into()).collect();
    Ok(periodic::is_made_of(&flow, &tones) || periodic::find(&flow).is_some())
}

fn check_stretch(pressure: &[f32], flow: &[f32], sample_rate: Hertz) -> Result<(), HostedError> {
    check_signals(pressure, flow, sample_rate)?;
    HostedError::TooLong.unless(flow.len() as f32 <= LONGEST * sample_rate.0)
}

/// A form's tones at each patient class's pace, as far as `signal` can hold them.
fn published_sets(form: OptimalForm, signal: &Signal) -> [Vec<f64>; 3] {
    [PatientClass::Adult, PatientClass::Child, PatientClass::Neonate].map(|class| {
        let multisine = Multisine::published(form, class, Hertz(f32::INFINITY));
        multisine
            .tones()
            .map(|tone| tone.0.into())
            .filter(|&tone| tone < signal.rate / 2.0)
            .collect()
    })
}
