//! Impedance through the monitor, against the virtual patient's closed forms.

mod bedside;
mod cohort;
mod inspiratory;
mod periodic;
#[path = "../rig/mod.rs"]
mod rig;

use oscivent_core::estimate::impedance::{Part, Spectrum, SpectrumPoint};
use oscivent_core::monitor::{Config, Frequencies};
use oscivent_core::{Hertz, Reason};
use oscivent_sim::{Complex64, Preset};
use rig::Rig;

/// The published waveforms' tones for an adult.
const TONES: [f32; 7] = [0.15625, 0.390625, 0.859375, 1.484375, 2.421875, 4.609375, 8.046875];

/// A preset with bedside noise and a heartbeat, at 200 samples a second.
fn bedside(preset: Preset) -> Rig {
    let mut rig = Rig::preset(preset, 200.0);
    rig.patient.set_solver_step(0.001).unwrap();
    rig
}

fn enhanced(preset: Preset) -> Rig {
    let mut rig = bedside(preset);
    rig.play_enhanced();
    rig
}

fn configure(rig: &mut Rig, change: impl FnOnce(&mut Config)) {
    change(&mut rig.config);
    rig.monitor.configure(&rig.config).unwrap();
}

fn ask(rig: &mut Rig, frequencies: &[f32]) {
    let frequencies = Frequencies::new(frequencies.iter().copied().map(Hertz)).unwrap();
    configure(rig, |config| config.frequencies = frequencies);
}

/// Until this many more breaths have been reported.
fn breathe(rig: &mut Rig, breaths: usize) {
    let (target, deadline) = (rig.log.breaths.len() + breaths, rig.patient.time() + 600.0);
    while rig.log.breaths.len() < target {
        assert!(rig.patient.time() < deadline, "breaths are not being found");
        rig.run(0.1);
    }
}

fn latest(rig: &Rig, part: Part) -> &Spectrum {
    rig.log.spectra.iter().rfind(|spectrum| spectrum.part == part).unwrap()
}

/// A valid value's error and margin, as shares of the true |Z|.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Score {
    error: f64,
    margin: f64,
}

fn score(point: &SpectrumPoint, truth: Complex64) -> Result<Score, Reason> {
    let z = Complex64::new(point.resistance.0.into(), point.reactance.0.into());
    if point.valid {
        let margin = f64::from(point.margin.0) / truth.norm();
        Ok(Score { error: (z - truth).norm() / truth.norm(), margin })
    } else {
        assert!(point.reason.is_fault() && z.re.is_nan() && z.im.is_nan(), "{point:?}");
        Err(point.reason)
    }
}

fn scores(rig: &Rig, spectrum: &Spectrum) -> Vec<Result<Score, Reason>> {
    let judge = |point: &SpectrumPoint| {
        let truth = rig.patient.inspiratory_impedance(point.frequency.0.into());
        let truth = match spectrum.part {
            Part::Lung => truth.lung,
            Part::ChestWall => truth.chest_wall,
            _ => truth.total,
        };
        score(point, truth)
    };
    spectrum.points().iter().map(judge).collect()
}

/// The latest total spectrum's.
fn total(rig: &Rig) -> Vec<Result<Score, Reason>> {
    scores(rig, latest(rig, Part::Total))
}

#[track_caller]
fn assert_within(scores: &[Result<Score, Reason>], tolerance: f64) {
    let is_right = |score: &Result<Score, Reason>| score.is_ok_and(|s| s.error <= tolerance);
    assert!(!scores.is_empty() && scores.iter().all(is_right), "{scores:.3?}");
}

#[track_caller]
fn assert_right_or_refused(scores: &[Result<Score, Reason>]) {
    assert!(!scores.is_empty(), "there is no spectrum");
    assert!(scores.iter().flatten().all(|score| score.error <= 0.1), "{scores:.3?}");
}

#[track_caller]
fn assert_refused(scores: &[Result<Score, Reason>], reason: Reason) {
    let is_refused = |score: &Result<Score, Reason>| score.err() == Some(reason);
    assert!(!scores.is_empty() && scores.iter().all(is_refused), "{scores:.3?}");
}
