//! A first look at a recording, for what a ventilator would have known and a file does not say.

use crate::error::Result;
use crate::patient::{class_breathing, class_excited_up_to};
use crate::{Settings, class_name, figure, median};
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::monitor::{Config, Frequencies};
use oscivent_core::{Hertz, PatientClass};
use oscivent_formats::Row;
use oscivent_hosted::{FlowPattern, find_excitation, is_periodic};

/// Seconds: several periods of the slowest waveform.
pub const LENGTH: f64 = 120.0;

/// Seconds: more than the slowest breath, and less than a step of PEEP.
const SWING_WINDOW: f64 = 12.0;

/// More breaths than any file holds, so that the spectrum is that of the whole of it.
const WHOLE_FILE: f32 = 1e9;

/// What a first look at a recording has found.
pub struct Survey {
    /// The settings for the monitor.
    pub config: Config,
    /// The rate at which the monitor is fed. Faster recordings are averaged down to it.
    pub sample_rate: f64,
    /// Where impedance is reported, in the order asked, which need not be the monitor's.
    pub frequencies: Vec<Hertz>,
    /// What was found or assumed, as sentences.
    pub announcements: Vec<String>,
}

impl Survey {
    pub(crate) fn new(settings: &Settings, head: &[Row], sample_rate: f64) -> Result<Self> {
        let mut announcements = Vec::new();
        let rate = Hertz(sample_rate as f32);
        let [pressure, flow] = on_grid(head, sample_rate);
        let found = find_excitation(&pressure, &flow, rate)?;

        let mut frequencies = settings.frequencies.clone();
        if frequencies.is_empty() && !found.tones.is_empty() {
            frequencies.clone_from(&found.tones);
            let tones: Vec<String> = frequencies.iter().copied().map(figure).collect();
            announcements.push(format!("Tones found: {} Hz (--frequencies).", tones.join(", ")));
        }
        let mut rising = frequencies.clone();
        rising.sort_by(|a, b| a.0.total_cmp(&b.0));
        rising.dedup();
        let rising = Frequencies::new(rising)?;
        let is_periodic = found.pattern == FlowPattern::Periodic
            || (!rising.is_empty() && is_periodic(&flow, rate, rising.as_slice())?);

        let is_one_tone = found.tones.len() == 1;
        let patient = match settings.patient {
            Some(patient) => patient,
            // A periodic excitation may be far smaller than a breath, but its tones keep the pace.
            None if is_periodic && !found.rides_on_breaths && !is_one_tone => {
                class_excited_up_to(rising.as_slice().last().copied())
            }
            None => typical_swing(&flow, sample_rate).map_or(PatientClass::Adult, class_breathing),
        };
        if settings.patient.is_none() {
            announcements.push(format!("Patient class: {} (--patient).", class_name(patient)));
        }

        let mut config = Config::new(patient, rate);
        (config.frequencies, config.impedance_memory) = (rising, WHOLE_FILE);
        config.equipment = settings.equipment;
        config.impedance_method = match settings.method {
            None if is_periodic => ImpedanceMethod::WholeCycle,
            None => ImpedanceMethod::Inspiratory,
            Some(method) => method,
        };
        let is_trackable = |tone: &Hertz| {
            let mut trial = config;
            trial.tracking_frequency = *tone;
            trial.check().is_ok()
        };
        if let Some(tone) = settings.tracking.or(found.tracking.filter(is_trackable)) {
            (config.tracking_frequency, config.host_plays_tone) = (tone, true);
            if settings.tracking.is_none() {
                announcements
                    .push(format!("Tracking tone found: {} Hz (--tracking).", figure(tone)));
            }
        }
        Ok(Self { config, sample_rate, frequencies, announcements })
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
