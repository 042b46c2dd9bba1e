//! The tone that adapts, judged by the errors that it leaves.

mod rig;

use oscivent_core::Pressure;
use oscivent_core::monitor::Error;
use oscivent_sim::Preset;
use rig::Rig;

const MOST: Pressure = Pressure(2.5);

fn adapting(precision: f32, most: Pressure) -> Rig {
    let mut rig = Rig::preset(Preset::Child, 100.0);
    rig.patient.set_solver_step(0.002).unwrap();
    rig.monitor.adapt_tone(precision, most).unwrap();
    rig
}

/// The largest oscillation that is proposed in this many seconds.
fn loudest(rig: &mut Rig, seconds: u32) -> f32 {
    let played = (0..100 * seconds).filter_map(|_| {
        rig.process();
        rig.tick(|_| {}).oscillation
    });
    played.fold(0.0, |most, pressure| pressure.0.abs().max(most))
}

/// The share of the next 60 breaths whose reactance is within `precision` of the truth, and their
/// mean margin.
fn accuracy(rig: &mut Rig, precision: f32) -> (f32, f32) {
    rig.log.tracking.clear();
    rig.run(165.0);
    let truth = rig.patient.impedance(5.0).total;
    let (size, count) = (truth.norm() as f32, rig.log.tracking.len() as f32);
    let found = || rig.log.tracking.iter().map(|tone| tone.end_expiratory_reactance);
    let near = found().filter(|x| (x.value - truth.im as f32).abs() <= precision * size).count();
    let margins = found().map(|x| if x.valid { x.margin / size } else { 0.15 });
    (near as f32 / count, margins.sum::<f32>() / count)
}

#[test]
fn the_tone_settles_where_it_gives_the_precision_and_half_of_it_would_not() {
    let settled = [0.02, 0.06].map(|precision| {
        let mut rig = adapting(precision, MOST);
        rig.run(400.0);
        let (near, margin) = accuracy(&mut rig, precision);
        assert!(near >= 0.9 && margin <= 1.1 * precision, "{precision}: {near}, {margin}");
        let amplitude = loudest(&mut rig, 1);
        rig.monitor.set_tone(Pressure(0.5 * amplitude)).unwrap();
        rig.run(60.0);
        assert!(accuracy(&mut rig, precision).1 > precision, "{precision} at {amplitude}");
        amplitude
    });
    assert!(settled[0] > 2.0 * settled[1], "{settled:?}");
}

#[test]
fn more_noise_makes_it_louder_and_each_change_is_told_with_its_numbers() {
    let mut rig = adapting(0.06, MOST);
    rig.run(300.0);
    let quiet = loudest(&mut rig, 1);
    rig.patient.disturbances.pressure.noise *= 5.0;
    rig.patient.disturbances.flow.noise *= 5.0;
    rig.run(400.0);
    let (loud, mut amplitude) = (loudest(&mut rig, 1), Pressure(1.0));
    for change in &rig.log.tone_changes {
        assert_eq!((change.before, change.asked), (amplitude, 0.06));
        assert_eq!(change.amplitude > change.before, change.precision > change.asked);
        amplitude = change.amplitude;
    }
    approx::assert_relative_eq!(loud, amplitude.0, max_relative = 0.03);
    assert!(loud > 2.0 * quiet, "{quiet} to {loud}");
}

#[test]
fn a_limit_that_is_too_low_is_kept_and_told_once() {
    let mut rig = adapting(0.01, Pressure(0.3));
    // The tone's sine is a polynomial, true to a part in a thousand.
    assert!(loudest(&mut rig, 300) <= 0.3 * 1.001);
    let [change] = rig.log.tone_changes[..] else { panic!("{:?}", rig.log.tone_changes) };
    assert!(change.falls_short && change.precision > 0.01);
}

#[test]
fn a_veto_ends_it_for_good() {
    let mut rig = adapting(0.02, MOST);
    rig.run(40.0);
    rig.tick(|sample| sample.veto = true);
    assert_eq!(loudest(&mut rig, 120), 0.0);
}

#[test]
fn an_impossible_precision_or_a_limit_outside_the_envelope_is_refused() {
    let mut rig = adapting(0.05, MOST);
    for precision in [0.0, 0.005, 5.0, f32::NAN] {
        assert_eq!(rig.monitor.adapt_tone(precision, MOST), Err(Error::Precision));
    }
    for most in [0.0, 2.6, f32::NAN] {
        assert_eq!(rig.monitor.adapt_tone(0.05, Pressure(most)), Err(Error::ToneAmplitude));
    }
    rig.config.envelope.oscillation = Pressure(2.0);
    assert_eq!(rig.monitor.configure(&rig.config), Err(Error::ToneAmplitude));
}
