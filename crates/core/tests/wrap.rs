//! The same samples give the same results, to the bit: wherever the counters stand, however the
//! background task is batched, and beside another monitor.

mod rig;

use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreKind};
use oscivent_core::monitor::Command;
use oscivent_core::{PatientClass, Pressure, Sample};
use oscivent_sim::Preset;
use rig::{Log, Rig};

/// Above the analysis rate, so that samples are averaged in pairs across the wrap too.
const RATE: f32 = 400.0;

fn playing(preset: Preset) -> Rig {
    let mut rig = Rig::preset(preset, RATE);
    rig.patient.set_solver_step(0.0025).unwrap();
    rig.config.envelope.allows_manoeuvres = true;
    rig.monitor.configure(&rig.config).unwrap();
    rig
}

fn play(rig: &mut Rig) {
    rig.play_enhanced();
    rig.monitor.set_tone(Pressure(1.0)).unwrap();
}

/// Every event and the trend, with counters taken from `first`. Floats print exactly.
fn results(rig: &mut Rig, first: u32) -> String {
    let mut log: Log = std::mem::take(&mut rig.log);
    let counters = (log.faults.iter_mut().map(|fault| &mut fault.counter))
        .chain(log.breaths.iter_mut().map(|breath| &mut breath.start))
        .chain(log.spectra.iter_mut().map(|spectrum| &mut spectrum.counter))
        .chain(log.tracking.iter_mut().map(|tracking| &mut tracking.start))
        .chain(log.occlusions.iter_mut().map(|occlusion| &mut occlusion.closing))
        .chain(log.expiratory_holds.iter_mut().map(|hold| &mut hold.end))
        .chain(log.decisions.iter_mut().map(|decision| &mut decision.counter));
    counters.for_each(|counter| *counter = counter.wrapping_sub(first));
    assert!(log.spectra.last().unwrap().points().iter().any(|point| point.valid));
    format!("{log:#?} {:#?}", rig.monitor.background.trend(0))
}

#[track_caller]
fn assert_same(got: &str, expected: &str) {
    let difference = got.lines().zip(expected.lines()).enumerate().find(|(_, (a, b))| a != b);
    assert_eq!((difference, got.len()), (None, expected.len()));
}

fn commands(rig: &mut Rig, seconds: f32) -> Vec<Command> {
    let tick = |_| {
        let command = rig.tick(|_| {});
        rig.process();
        command
    };
    (0..(seconds * RATE) as u32).map(tick).collect()
}

/// The waveforms' phases are integers that wrap in every cycle, so each run wraps those too.
/// Covers H-31.
#[test]
fn a_counter_that_wraps_in_a_breath_or_in_a_manoeuvre_changes_nothing() {
    let run = |first: u32| {
        let mut rig = playing(Preset::Ards);
        rig.counter = first;
        play(&mut rig);
        let mut given = commands(&mut rig, 30.0);
        let peep = Pressure(12.0);
        let mut holds = Manoeuvre::new(ManoeuvreKind::Occlusion, PatientClass::Adult, peep, peep);
        holds.repeats = 1;
        rig.monitor.start_manoeuvre(&holds).unwrap();
        given.extend(commands(&mut rig, 40.0));
        assert_eq!(rig.log.decisions.last().unwrap().decision, Decision::Completed);
        let hold = rig.log.occlusions[0].closing.wrapping_sub(first);
        (given, results(&mut rig, first), hold)
    };
    let (given, expected, hold) = run(0);
    // At once, in an inspiration, in an exhalation, and in the occlusion.
    for ticks in [1, 6201, 8000, hold + 20] {
        for wrap in [0, 1_u32 << 31] {
            let (commands, results, _) = run(wrap.wrapping_sub(ticks));
            assert!(commands == given, "{ticks} ticks before {wrap}");
            assert_same(&results, &expected);
        }
    }
}

#[test]
fn the_count_of_patients_wraps_unseen() {
    let run = |resets: u32| {
        let mut rig = playing(Preset::Ards);
        for left in (0..300).rev() {
            if left < resets {
                rig.monitor.reset(&rig.config).unwrap();
            }
            commands(&mut rig, 0.005);
        }
        play(&mut rig);
        (commands(&mut rig, 30.0), results(&mut rig, 0))
    };
    let (given, expected) = run(1);
    for resets in [255, 256] {
        let (commands, results) = run(resets);
        assert!(commands == given);
        assert_same(&results, &expected);
    }
}

/// A minute's samples with a hold in them, and their results.
fn recording(preset: Preset) -> (Vec<Sample>, String) {
    let (mut rig, mut samples) = (playing(preset), Vec::new());
    play(&mut rig);
    rig.run_tampering(30.0, |sample| samples.push(*sample));
    rig.patient.hold_inspiration(3.0);
    rig.run_tampering(30.0, |sample| samples.push(*sample));
    (samples, results(&mut rig, 0))
}

#[test]
fn two_interleaved_monitors_in_any_batching_give_what_each_gave_alone() {
    let presets = [Preset::Ards, Preset::Child];
    let recordings = presets.map(recording);
    for seed in 0..3 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let mut rigs = presets.map(playing);
        rigs.iter_mut().for_each(play);
        let mut samples = recordings.each_ref().map(|(samples, _)| samples.iter());
        while samples.iter().any(|left| left.len() > 0) {
            let (which, batch) = (dice.usize(..2), dice.usize(1..=200));
            for sample in samples[which].by_ref().take(batch) {
                rigs[which].monitor.tick(sample);
            }
            rigs[which].process();
        }
        for (rig, (_, expected)) in rigs.iter_mut().zip(&recordings) {
            assert_same(&results(rig, 0), expected);
        }
    }
}
