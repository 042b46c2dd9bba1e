//! A first look at a recording, for what a ventilator would have known and a file does not say.

use super::arguments::{Arguments, Method};
use super::words::median;
use crate::output::figure;
use crate::patient::Patient;
use anyhow::Result;
use oscivent_core::Hertz;
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::monitor::{Config, Frequencies};
use oscivent_formats::Row;
use oscivent_hosted::{FlowPattern, find_excitation, is_periodic};

/// Seconds: several periods of the slowest waveform.
pub const LENGTH: f64 = 120.0;

/// Seconds: more than the slowest breath, and less than a step of PEEP.
const SWING_WINDOW: f64 = 12.0;

/// More breaths than any file holds, so that the spectrum is that of the whole of it.
const WHOLE_FILE: f32 = 1e9;

pub struct Survey {
    pub config: Config,
    pub patient: Patient,
    pub sample_rate: f64,
    /// In the order asked, which need not be the monitor's.
    pub frequencies: Vec<Hertz>,
    /// What was found or assumed, as sentences.
    pub announcements: Vec<String>,
}

impl Survey {
    pub fn new(arguments: &Arguments, head: &[Row], sample_rate: f64) -> Result<Self> {
        let mut announcements = Vec::new();
        let rate = Hertz(sample_rate as f32);
        let [pressure, flow] = on_grid(head, sample_rate);
        let found = find_excitation(&pressure, &flow, rate)?;

        let mut frequencies: Vec<Hertz> =
            arguments.frequencies.iter().copied().map(Hertz).collect();
        if frequencies.is_empty() && !found.tones.is_empty() {
            frequencies = found.tones;
            let tones: Vec<String> = frequencies.iter().copied().map(figure).collect();
            announcements.push(format!("Tones found: {} Hz (--frequencies).", tones.join(", ")));
        }
        let mut rising = frequencies.clone();
        rising.sort_by(|a, b| a.0.total_cmp(&b.0));
        rising.dedup();
        let rising = Frequencies::new(rising)?;
        let is_periodic = found.pattern == FlowPattern::Periodic
            || (!rising.is_empty() && is_periodic(&flow, rate, rising.as_slice())?);

        let patient = match arguments.patient {
            Some(patient) => patient,
            // A periodic excitation may be far smaller than a breath, but its tones keep the pace.
            None if is_periodic => Patient::excited_up_to(rising.as_slice().last().copied()),
            None => typical_swing(&flow, sample_rate).map_or(Patient::Adult, Patient::breathing),
        };
        if arguments.patient.is_none() {
            announcements.push(format!("Patient class: {} (--patient).", patient.name()));
        }

        let mut config = Config::new(patient.class(), rate);
        (config.frequencies, config.impedance_memory) = (rising, WHOLE_FILE);
        config.equipment = arguments.equipment();
        config.impedance_method = match arguments.method {
            None if is_periodic => ImpedanceMethod::WholeCycle,
            Some(Method::Inspiratory) | None => ImpedanceMethod::Inspiratory,
            Some(Method::SinusoidSeries) => ImpedanceMethod::SinusoidSeries,
            Some(Method::WholeCycle) => ImpedanceMethod::WholeCycle,
        };
        let is_trackable = |tone: &Hertz| {
            let mut trial = config;
            trial.tracking_frequency = *tone;
            trial.check().is_ok()
        };
        if let Some(tone) = arguments.tracking.map(Hertz).or(found.tracking.filter(is_trackable)) {
            (config.tracking_frequency, config.host_plays_tone) = (tone, true);
            if arguments.tracking.is_none() {
                announcements
                    .push(format!("Tracking tone found: {} Hz (--tracking).", figure(tone)));
            }
        }
        Ok(Self { config, patient, sample_rate, frequencies, announcements })
    }
}

/// Pressure and flow, with NaN in the gaps so that tones keep their phase.
fn on_grid(head: &[Row], sample_rate: f64) -> [Vec<f32>; 2] {
    let longest = (2.0 * LENGTH * sample_rate) as u64;
    let (mut pressure, mut flow) = (Vec::new(), Vec::new());
    for row in head.iter().take_while(|row| row.index < longest) {
        for (signal, value) in [(&mut pressure, row.pressure), (&mut flow, row.flow)] {
            signal.resize(row.index as usize, f32::NAN);
            signal.push(value);
        }
    }
    [pressure, flow]
}

/// The usual swing of volume. Breaths cannot give it, since finding them takes the class.
fn typical_swing(flow: &[f32], sample_rate: f64) -> Option<f32> {
    let length = ((SWING_WINDOW * sample_rate) as usize).clamp(1, flow.len().max(1));
    let swing = |window: &[f32]| {
        let known = || window.iter().copied().filter(|flow| flow.is_finite());
        // An offset or a leak would otherwise run away with the volume.
        let drift = known().sum::<f32>() / known().count() as f32;
        let (mut volume, mut least, mut most) = (0.0f32, 0.0f32, 0.0f32);
        for flow in known() {
            volume += (flow - drift) / sample_rate as f32;
            (least, most) = (least.min(volume), most.max(volume));
        }
        most - least
    };
    median(flow.chunks_exact(length).map(swing).filter(|swing| *swing > 0.0))
}
