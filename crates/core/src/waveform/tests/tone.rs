use super::*;
use crate::Pressure;

fn tone(frequency: f32, rate: f32) -> Tone {
    let mut tone = Tone::EMPTY;
    *tone.next_plan() = TonePlan::new(Hertz(frequency), Hertz(rate)).unwrap();
    tone
}

fn pressures(tone: &mut Tone, amplitude: f32, ticks: usize) -> Vec<f64> {
    (0..ticks).map_while(|_| tone.tick(Pressure(amplitude))).map(|p| p.0.into()).collect()
}

#[test]
fn the_tone_settles_to_a_sine_of_the_amplitude_asked() {
    for (frequency, rate) in [(5.0, 40.0), (10.0, 40.0), (5.0, 333.0), (10.0, 2000.0)] {
        let played = pressures(&mut tone(frequency, rate), 1.5, 1_000_000);
        let step = std::f64::consts::TAU * f64::from(frequency) / f64::from(rate);
        for (tick, pressure) in played.iter().enumerate().skip(3 * rate as usize).step_by(101) {
            assert!((pressure - 1.5 * (step * (tick + 1) as f64).sin()).abs() < 7e-4);
        }
    }
}

#[test]
fn the_tone_swells_and_dies_away_without_a_step() {
    for off in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        let mut tone = tone(5.0, 1000.0);
        let mut played = pressures(&mut tone, 2.0, 1050);
        assert!(peak(&played[..100]) < 0.6);
        played.extend(pressures(&mut tone, off, 5000));
        assert!(played.len() < 1050 + 1300);
        played.push(0.0);
        assert!(largest_step(&played) < 2.0 * 0.032);
    }
}

#[test]
fn a_cut_is_immediate_and_no_plan_is_silent() {
    let mut tone = tone(5.0, 200.0);
    pressures(&mut tone, 2.0, 210);
    tone.cut();
    assert_eq!(tone.tick(Pressure::ZERO), None);
    *tone.next_plan() = TonePlan::EMPTY;
    assert_eq!(tone.tick(Pressure(1.0)), None);
}

#[test]
fn an_impossible_frequency_is_named() {
    let error = |frequency, rate| TonePlan::new(Hertz(frequency), Hertz(rate)).unwrap_err();
    assert_eq!(error(f32::NAN, 200.0), WaveformError::TrackingFrequency);
    assert_eq!(error(11.0, 40.0), WaveformError::ToneTooFast);
    assert_eq!(error(5.0, 2001.0), WaveformError::SampleRate);
}
