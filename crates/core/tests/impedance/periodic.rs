//! Whole-cycle impedance, under the library's optimal waveforms.

use crate::*;
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::waveform::{OptimalForm, Waveform};
use oscivent_core::{Flow, Pressure, Sample, Seconds, Volume};
use oscivent_sim::{Disturbances, Proposal};
use std::f64::consts::TAU;

const PERIOD: f64 = 12.8;

/// Returns when the waveform has just begun.
fn play(rig: &mut Rig, form: OptimalForm, volume: f32, seconds: f32) {
    let waveform = Waveform::Optimal { form, volume: Volume(volume), time_limit: Seconds(seconds) };
    rig.monitor.set_waveform(&waveform).unwrap();
    let began = (0..2000).any(|_| {
        rig.process();
        rig.tick(|_| {}).periodic_flow.is_some()
    });
    assert!(began);
}

fn optimal(preset: Preset, periods: f64) -> Rig {
    let mut rig = bedside(preset);
    rig.patient.disturbances = Disturbances::noise(0.05, 0.003);
    play(&mut rig, OptimalForm::TwoBreaths, 0.4, 200.0);
    // The analysis runs half a second behind.
    rig.run(periods * PERIOD + 0.5);
    rig
}

#[test]
fn one_and_a_half_periods_are_enough() {
    for preset in [Preset::Healthy, Preset::Asthma] {
        let rig = optimal(preset, 1.5);
        assert_eq!(latest(&rig, Part::Total).method, ImpedanceMethod::WholeCycle);
        assert_within(&total(&rig), 0.025);
    }
}

#[test]
fn a_period_and_a_quarter_is_enough() {
    for preset in [Preset::Healthy, Preset::Asthma] {
        let rig = optimal(preset, 1.27);
        assert_eq!(latest(&rig, Part::Total).breaths, 1);
        assert_within(&total(&rig), 0.04);
    }
}

/// Three seconds of a small-animal oscillometer on a mouse's lung, which starts from rest.
fn short_run(asked: &[f32], distortion: f64) -> Vec<Result<Score, Reason>> {
    const RATE: f64 = 256.0;
    const HARMONICS: [f64; 13] = [2., 3., 5., 7., 11., 13., 17., 19., 23., 29., 31., 37., 41.];
    let (resistance, elastance, body, time_constant) = (300.0, 20e3, 6e3, 0.15);
    let mut rig = Rig::preset(Preset::Neonate, RATE as f32);
    configure(&mut rig, |config| config.impedance_method = ImpedanceMethod::WholeCycle);
    ask(&mut rig, asked);
    let mut noise = fastrand::Rng::with_seed(1);
    for counter in 0..3 * RATE as u32 {
        let (time, mut flow, mut volume, mut stretch) = (f64::from(counter) / RATE, 0.0, 0.0, 0.0);
        for (index, harmonic) in HARMONICS.into_iter().enumerate() {
            let s = Complex64::new(0.0, TAU * harmonic / 2.0);
            let tone = Complex64::from_polar(1e-4, (index * index) as f64);
            let now = (s * time).exp();
            flow += (tone * now).re;
            volume += (tone * (now - 1.0) / s).re;
            stretch +=
                (tone * (now - (-time / time_constant).exp()) / (s + 1.0 / time_constant)).re;
        }
        let recoil = elastance * volume + body * stretch;
        let pressure = 3.0 + resistance * flow + recoil + distortion * recoil * recoil;
        let pressure = Pressure((pressure + 0.005 * (noise.f64() - 0.5)) as f32);
        rig.monitor.tick(&Sample::new(counter, pressure, Flow(flow as f32)));
        rig.process();
    }
    rig.monitor.finish();
    rig.process();
    let judge = |point: &SpectrumPoint| {
        let s = Complex64::new(0.0, TAU * f64::from(point.frequency.0));
        score(point, resistance + elastance / s + body / (s + 1.0 / time_constant))
    };
    latest(&rig, Part::Total).points().iter().map(judge).collect()
}

const SHORT_RUN_TONES: [f32; 13] =
    [1.0, 1.5, 2.5, 3.5, 5.5, 6.5, 8.5, 9.5, 11.5, 14.5, 15.5, 18.5, 20.5];

#[test]
fn a_run_of_three_seconds_parts_tones_one_cycle_apart() {
    assert_within(&short_run(&SHORT_RUN_TONES, 0.0), 0.02);
}

#[test]
fn a_short_run_gives_nothing_wrong_of_a_distorting_lung_or_a_tone_that_was_not_played() {
    assert_right_or_refused(&short_run(&SHORT_RUN_TONES, 0.5));
    let scores = short_run(&[1.0, 2.5, 4.5, 8.5], 0.0);
    assert_right_or_refused(&scores);
    assert_refused(&scores[2..3], Reason::TooLittleExcitation);
}

#[test]
fn nine_small_tones_part_lung_from_chest_wall() {
    let mut rig = bedside(Preset::Healthy);
    rig.has_oesophageal = true;
    rig.patient.disturbances = Disturbances::noise(0.01, 0.001);
    play(&mut rig, OptimalForm::NineTones, 0.2, 200.0);
    rig.run(78.0);
    assert_eq!(latest(&rig, Part::Lung).count, 9);
    assert_within(&scores(&rig, latest(&rig, Part::Lung)), 0.015);
    assert_within(&scores(&rig, latest(&rig, Part::ChestWall))[..6], 0.03);
}

#[test]
fn the_chosen_method_returns_when_the_waveform_ends() {
    let mut rig = bedside(Preset::Asthma);
    play(&mut rig, OptimalForm::TwoBreaths, 0.4, 26.0);
    rig.run(27.0);
    assert_eq!(latest(&rig, Part::Total).method, ImpedanceMethod::WholeCycle);
    rig.play_enhanced();
    breathe(&mut rig, 10);
    assert_eq!(latest(&rig, Part::Total).method, ImpedanceMethod::Inspiratory);
    assert_within(&total(&rig)[1..], 0.05);
}

#[test]
fn a_frequency_beside_a_tone_does_not_take_its_impedance() {
    let mut rig = optimal(Preset::Asthma, 0.0);
    ask(&mut rig, &[TONES[0], 0.45, 0.625, TONES[3], 3.3, TONES[6]]);
    rig.run(5.0 * PERIOD);
    let scores = total(&rig);
    assert_within(&[scores[0], scores[3], scores[5]], 0.02);
    assert_refused(&[scores[1], scores[2], scores[4]], Reason::TooLittleExcitation);
}

#[test]
fn a_cough_costs_only_its_own_windows() {
    let mut rig = optimal(Preset::Asthma, 2.2);
    rig.patient.cough(20.0).unwrap();
    rig.run(1.8 * PERIOD);
    assert_within(&total(&rig), 0.02);
    assert!(latest(&rig, Part::Total).breaths >= 5);
}

#[test]
fn a_changed_lung_replaces_the_old() {
    let mut rig = optimal(Preset::Asthma, 2.5);
    rig.patient.set_lung(Preset::Copd1.lung()).unwrap();
    let before = rig.log.spectra.len();
    rig.run(3.0 * PERIOD);
    rig.log.spectra[before + 1..].iter().for_each(|s| assert_right_or_refused(&scores(&rig, s)));
    assert_within(&total(&rig), 0.03);
}

/// The host plays the tones itself, whatever pressure they take, and makes up any leak.
fn played_by_the_host(preset: Preset, leak: f64) -> Rig {
    let mut rig = bedside(preset);
    rig.patient.ventilator.peep = 7.0;
    rig.patient.disturbances = Disturbances::noise(0.02, 0.001);
    rig.patient.run(60.0 / rig.patient.ventilator.rate - 0.1);
    rig.patient.disturbances.leak = leak;
    configure(&mut rig, |config| config.impedance_method = ImpedanceMethod::WholeCycle);
    ask(&mut rig, &TONES);
    let amplitudes = [0.05, 0.02, 0.02, 0.02, 0.02, 0.02, 0.02];
    for counter in 0..(3.0 * PERIOD * 200.0) as u32 {
        let now = rig.patient.reading();
        let (pressure, flow) = (Pressure(now.pressure as f32), Flow(now.flow as f32));
        rig.monitor.tick(&Sample::new(counter, pressure, flow));
        rig.process();
        let tone = |(hertz, size): (f32, f64)| size * (TAU * f64::from(hertz) * now.time).sin();
        let flow = TONES.into_iter().zip(amplitudes).map(tone).sum::<f64>() + leak * 7f64.sqrt();
        rig.patient.step(&Proposal { closed_circuit_flow: Some(flow), ..Proposal::NONE });
    }
    rig
}

#[test]
fn the_hosts_own_multisine_is_measured() {
    let scores = total(&played_by_the_host(Preset::Copd1, 0.0));
    assert_within(&scores, 0.02);
}

#[test]
fn a_leak_costs_the_tones_that_it_draws_off() {
    let scores = total(&played_by_the_host(Preset::Asthma, 0.02));
    assert_refused(&scores[..1], Reason::Leak);
    assert_right_or_refused(&scores);
}

#[test]
fn the_enhanced_waveform_is_never_measured_through_its_exhalations() {
    let mut rig = enhanced(Preset::FlowLimited);
    configure(&mut rig, |config| config.impedance_method = ImpedanceMethod::WholeCycle);
    breathe(&mut rig, 12);
    assert_eq!(latest(&rig, Part::Total).method, ImpedanceMethod::Inspiratory);
    assert_within(&total(&rig)[1..], 0.06);
}

#[test]
fn a_lung_that_chokes_in_every_cycle_is_refused() {
    let scores = total(&played_by_the_host(Preset::FlowLimited, 0.0));
    assert!(scores.iter().all(Result::is_err), "{scores:.3?}");
    assert!(scores.contains(&Err(Reason::NonLinear)), "{scores:.3?}");
}
