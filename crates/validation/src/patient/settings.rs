//! The ventilator, set for a lung as a clinician would set it.

use super::lungs::Size;
use crate::draw::Draw;
use oscivent_abi::config::osv_config;
use oscivent_sim::{Lung, Mode, Ventilator};

/// Half in volume control, and half in pressure control.
const MODES: [Mode; 6] = [
    Mode::VolumeSquare,
    Mode::VolumeSquare,
    Mode::VolumeDecelerating,
    Mode::PressureControl,
    Mode::PressureControl,
    Mode::PressureControl,
];
/// In cmH2O. A stiffer lung gets a smaller breath.
const MOST_DRIVING_PRESSURE: f64 = 18.0;
/// The rate is lowered, though not below the class's range, until exhalation lasts this many time
/// constants. That still traps gas in the slowest lungs.
const EXHALED_TIME_CONSTANTS: f64 = 2.5;
/// Inspiration takes at most this share of the breath.
const MOST_DUTY: f64 = 0.42;
/// The alarm stands this far above the highest PEEP of a trial, in units of the breath's own swing.
const ALARM_SWINGS: f64 = 2.5;
const HIGHEST_PEEP: f64 = 20.0;

pub(super) fn choose(
    size: &Size,
    lung: &Lung,
    weight: f64,
    sample_rate: f64,
    draw: &mut Draw,
) -> Ventilator {
    let (ranges, machine) = (size.class.ranges(), size.class.preset().ventilator());
    let mut within = |(least, most)| draw.between(least, most);
    let tidal_volume =
        (weight * within(ranges.tidal_volume) / 1e3).min(MOST_DRIVING_PRESSURE / size.elastance);
    let (rate, inspiratory_time) = (within(ranges.rate), within(ranges.inspiratory_time));
    let emptying = (size.resistance + machine.expiratory_resistance) / size.elastance;
    let slow_enough = 60.0 / (inspiratory_time + EXHALED_TIME_CONSTANTS * emptying);
    let rate = rate.min(slow_enough).max(ranges.rate.0).round();
    let samples = (inspiratory_time.min(MOST_DUTY * 60.0 / rate) * sample_rate).round();
    let inspiratory_time = samples / sample_rate;

    let filling = lung.resistance() / size.elastance;
    let filled = 1.0 - (-inspiratory_time / filling).exp();
    // Pressure has first to overcome what choked airways have trapped.
    let trapped = lung.choke_pressure.map_or(0.0, |choke| (choke - size.peep).max(0.0));
    Ventilator {
        mode: draw.one_of(&MODES),
        rate,
        inspiratory_time,
        tidal_volume,
        inspiratory_pressure: trapped + tidal_volume * size.elastance / filled,
        peep: size.peep,
        rise_time: inspiratory_time * draw.between(0.05, 0.2),
        closing_time: draw.between(0.02, 0.05) / size.class.pace(),
        ..machine
    }
}

/// Raises the pressure limit to where this patient's breaths, and a PEEP trial, fit under it.
pub(super) fn open_envelope(config: &mut osv_config, ventilator: &Ventilator) {
    let alarm = HIGHEST_PEEP + ALARM_SWINGS * ventilator.inspiratory_pressure;
    config.max_peak_pressure.0 = config.max_peak_pressure.0.max(alarm as f32);
}
