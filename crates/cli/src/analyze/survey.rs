//! A first look at a recording, for what a ventilator would have known and a file does not say.

use super::arguments::{Arguments, Method};
use super::replay::replay;
use crate::patient::Patient;
use anyhow::Result;
use oscivent_core::Hertz;
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::monitor::{Config, Event, Frequencies};
use oscivent_formats::Row;

/// Seconds: several periods of the slowest waveform.
pub const LENGTH: f64 = 120.0;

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
        let patient = match arguments.patient {
            Some(patient) => patient,
            None => {
                let patient = median_volume(head, rate)?.map_or(Patient::Adult, Patient::breathing);
                announcements
                    .push(format!("The patient is taken as: {} (--patient).", patient.name()));
                patient
            }
        };
        let frequencies: Vec<Hertz> = arguments.frequencies.iter().copied().map(Hertz).collect();
        let mut rising = frequencies.clone();
        rising.sort_by(|a, b| a.0.total_cmp(&b.0));
        rising.dedup();

        let mut config = Config::new(patient.class(), rate);
        config.frequencies = Frequencies::new(rising)?;
        config.impedance_memory = WHOLE_FILE;
        config.impedance_method = match arguments.method {
            Some(Method::Inspiratory) | None => ImpedanceMethod::Inspiratory,
            Some(Method::SinusoidSeries) => ImpedanceMethod::SinusoidSeries,
            Some(Method::WholeCycle) => ImpedanceMethod::WholeCycle,
        };
        if let Some(tone) = arguments.tracking {
            (config.tracking_frequency, config.host_plays_tone) = (Hertz(tone), true);
        }
        config.equipment = arguments.equipment();
        Ok(Self { config, patient, sample_rate, frequencies, announcements })
    }
}

/// A child's settings find the breaths of adults and neonates too.
fn median_volume(head: &[Row], rate: Hertz) -> Result<Option<f32>> {
    let mut volumes = Vec::new();
    replay(
        &Config::new(Patient::Child.class(), rate),
        head.iter().copied().map(Ok),
        |event, _| {
            if let Event::Breath(breath) = event {
                volumes.push(breath.volume_in.0);
            }
        },
    )?;
    volumes.sort_by(f32::total_cmp);
    Ok(volumes.get(volumes.len() / 2).copied())
}
