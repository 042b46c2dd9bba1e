//! The search for an excitation, on virtual patients whose ventilation is known.

use oscivent_core::waveform::{Generator, OptimalForm, Plan, Waveform};
use oscivent_core::{Flow, Hertz, PatientClass, Phase, Seconds, Volume};
use oscivent_hosted::{
    FlowPattern, FoundExcitation, HostedError, design_multisine, find_excitation, is_periodic,
};
use oscivent_sim::{Mode, Preset, Proposal, Reading, Simulation};
use std::f64::consts::TAU;

const RATE: Hertz = Hertz(200.0);
const PATIENTS: [(Preset, PatientClass); 5] = [
    (Preset::Healthy, PatientClass::Adult),
    (Preset::Ards, PatientClass::Adult),
    (Preset::FlowLimited, PatientClass::Adult),
    (Preset::Child, PatientClass::Child),
    (Preset::Neonate, PatientClass::Neonate),
];

struct Recording {
    pressure: Vec<f32>,
    flow: Vec<f32>,
}

impl Recording {
    /// A minute, in which `propose` may take over from the ventilator.
    fn new(mut patient: Simulation, mut propose: impl FnMut(Reading) -> Proposal) -> Self {
        let sample = |_| {
            let reading = patient.step(&propose(patient.reading()));
            (reading.pressure as f32, reading.flow as f32)
        };
        let (pressure, flow) = (0..60 * RATE.0 as usize).map(sample).unzip();
        Self { pressure, flow }
    }

    /// With the library's own generator, and a tone of 1 cmH2O at `tracking`.
    fn played(patient: Simulation, class: PatientClass, waveform: Waveform, tracking: f32) -> Self {
        let mut generator = Generator::EMPTY;
        *generator.next_plan() = Plan::new(&waveform, class, RATE, Flow(3.0), Volume(1.0)).unwrap();
        generator.tick(Phase::Exhalation);
        Self::new(patient, |reading| {
            let inspiring = reading.phase == oscivent_sim::Phase::Inspiration;
            let flow =
                generator.tick(if inspiring { Phase::Inspiration } else { Phase::Exhalation });
            let (flow, enhanced) =
                (flow.map(|flow| flow.0.into()), matches!(waveform, Waveform::Enhanced { .. }));
            Proposal {
                inspiratory_flow: flow.filter(|_| enhanced),
                closed_circuit_flow: flow.filter(|_| !enhanced),
                oscillation: (TAU * f64::from(tracking) * reading.time).sin(),
                ..Proposal::NONE
            }
        })
    }

    fn found(&self) -> FoundExcitation {
        find_excitation(&self.pressure, &self.flow, RATE).unwrap()
    }

    fn is_periodic(&self, tones: &[Hertz]) -> bool {
        is_periodic(&self.flow, RATE, tones).unwrap()
    }
}

fn bedside(preset: Preset) -> Simulation {
    let mut patient = preset.simulation(RATE.0.into()).unwrap();
    patient.disturbances = preset.bedside();
    patient
}

fn enhanced(preset: Preset) -> Waveform {
    let set = preset.ventilator();
    let (volume, time) = (set.tidal_volume as f32, set.inspiratory_time as f32);
    Waveform::Enhanced { volume: Volume(volume), inspiratory_time: Seconds(time) }
}

fn tones(waveform: Waveform, class: PatientClass) -> Vec<Hertz> {
    waveform.multisine(class, RATE).tones().collect()
}

fn assert_near(found: &[Hertz], truth: &[Hertz], within: f32) {
    let near = found.iter().zip(truth).all(|(found, truth)| (found.0 - truth.0).abs() < within);
    assert!(near && found.len() == truth.len(), "{found:?} against {truth:?}");
}

#[test]
fn ordinary_breaths_and_a_strong_heartbeat_hold_no_tones() {
    for (preset, _) in PATIENTS {
        for (index, mode) in Mode::ALL.into_iter().enumerate() {
            let mut patient = bedside(preset);
            patient.ventilator.mode = mode;
            patient.ventilator.inspiratory_pressure = 12.0;
            patient.disturbances.heartbeat.amplitude = [0.1, 1.0][index % 2];
            let harmonics =
                (1..10).map(|k| Hertz(k as f32 * patient.ventilator.rate as f32 / 60.0));
            let harmonics: Vec<_> = harmonics.collect();
            let recording = Recording::new(patient, |_| Proposal::NONE);
            assert_eq!(recording.found(), FoundExcitation::default(), "{preset:?} {mode:?}");
            assert!(!recording.is_periodic(&harmonics), "{preset:?} {mode:?}");
        }
    }
}

#[test]
fn a_heartbeat_alone_is_no_excitation_even_with_a_harmonic_at_the_tracking_frequency() {
    for (preset, rate) in [(Preset::Healthy, 100.0), (Preset::Neonate, 150.0)] {
        let mut patient = bedside(preset);
        patient.ventilator.mode = Mode::ContinuousPressure;
        patient.disturbances.heartbeat = oscivent_sim::Heartbeat { amplitude: 3.0, rate };
        assert_eq!(Recording::new(patient, |_| Proposal::NONE).found(), FoundExcitation::default());
    }
}

#[test]
fn the_enhanced_waveform_is_known_at_every_pace_with_or_without_a_tracking_tone() {
    for (preset, class) in PATIENTS {
        for tracking in [None, Some(class.tracking_frequency())] {
            let tone = tracking.map_or(0.0, f32::from);
            let recording = Recording::played(bedside(preset), class, enhanced(preset), tone);
            let (found, tones) = (recording.found(), tones(enhanced(preset), class));
            assert_eq!(
                (found.pattern, &found.tones),
                (FlowPattern::Enhanced, &tones),
                "{preset:?}"
            );
            assert_eq!(found.tracking, tracking, "{preset:?}");
            assert!(!recording.is_periodic(&tones));
        }
    }
}

#[test]
fn lost_samples_do_not_hide_the_tones_whether_marked_or_not() {
    let waveform = enhanced(Preset::Ards);
    let mut recording =
        Recording::played(bedside(Preset::Ards), PatientClass::Adult, waveform, 0.0);
    recording.flow[5000..5777].fill(f32::NAN);
    assert_eq!(recording.found().tones, tones(waveform, PatientClass::Adult));
    recording.flow.drain(5000..5777);
    recording.pressure.drain(5000..5777);
    assert_eq!(recording.found().tones, tones(waveform, PatientClass::Adult));
}

#[test]
fn other_inspiratory_tones_are_found_to_a_few_thousandths_of_a_hertz() {
    for truth in [&[0.93, 1.71, 2.87, 4.43, 7.19][..], &[1.13, 3.3, 6.07, 11.9]] {
        let recording = Recording::new(bedside(Preset::Healthy), |reading| {
            let ripple: f64 = truth.iter().map(|tone| (TAU * tone * reading.time).sin()).sum();
            Proposal { inspiratory_flow: Some(0.36 + 0.06 * ripple), ..Proposal::NONE }
        });
        let truth: Vec<_> = truth.iter().map(|&tone| Hertz(tone as f32)).collect();
        assert_near(&recording.found().tones, &truth, 0.003);
    }
}

#[test]
fn each_optimal_form_is_known_at_every_pace() {
    for (preset, class) in [PATIENTS[1], PATIENTS[3], PATIENTS[4]] {
        for form in [OptimalForm::TwoBreaths, OptimalForm::FiveBreaths, OptimalForm::NineTones] {
            let volume = class.typical_volume() / 2.0;
            let waveform = Waveform::Optimal { form, volume, time_limit: Seconds(58.0) };
            let recording = Recording::played(bedside(preset), class, waveform, 0.0);
            let (found, tones) = (recording.found(), tones(waveform, class));
            assert_eq!((found.pattern, &found.tones), (FlowPattern::Periodic, &tones), "{form:?}");
            assert_eq!(found.tracking, None);
            assert!(recording.is_periodic(&tones) && recording.is_periodic(&[Hertz(0.16)]));
        }
    }
}

#[test]
fn a_tracking_tone_is_told_from_the_optimal_waveform_that_it_joins() {
    let (form, class) = (OptimalForm::TwoBreaths, PatientClass::Adult);
    let waveform = Waveform::Optimal { form, volume: Volume(0.4), time_limit: Seconds(64.0) };
    let found = Recording::played(bedside(Preset::Ards), class, waveform, 5.0).found();
    assert_eq!((found.tones, found.tracking), (tones(waveform, class), Some(Hertz(5.0))));
}

#[test]
fn a_designed_multisine_is_found_to_a_thousandth_of_a_hertz() {
    let design = design_multisine(&[0.3, 0.7, 2.0, 5.5, 13.0].map(Hertz), &[], Seconds(17.3));
    let (multisine, class) = (design.unwrap().multisine, PatientClass::Adult);
    let waveform = Waveform::Custom { multisine, volume: Volume(0.2), time_limit: Seconds(99.0) };
    let found = Recording::played(bedside(Preset::Healthy), class, waveform, 0.0).found();
    assert_eq!(found.pattern, FlowPattern::Periodic);
    assert_near(&found.tones, &tones(waveform, class), 0.001);
}

#[test]
fn a_tracking_tone_is_found_in_every_mode() {
    for (preset, class) in [PATIENTS[0], PATIENTS[2], PATIENTS[4]] {
        for (mode, tone) in Mode::ALL.into_iter().zip([5.0, 7.77, 10.0, 19.0, 5.0]) {
            let mut patient = bedside(preset);
            patient.ventilator.mode = mode;
            patient.ventilator.inspiratory_pressure = 12.0;
            let found = Recording::played(patient, class, Waveform::Off, tone).found();
            // With no breaths, the tone is all that the flow holds.
            let is_apnoeic = mode == Mode::ContinuousPressure;
            let pattern = if is_apnoeic { FlowPattern::Periodic } else { FlowPattern::Plain };
            assert_eq!(found.pattern, pattern, "{preset:?} {mode:?}");
            assert_near(found.tracking.as_slice(), &[Hertz(tone)], 0.001);
        }
    }
}

#[test]
fn signals_that_hold_nothing_have_no_excitation() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..4000).map(|_| random.f32() - 0.5).collect();
    let huge: Vec<f32> = noise.iter().map(|value| value * f32::MAX).collect();
    let flat = [0.0, f32::NAN, f32::INFINITY].map(|value| vec![value; 4000]);
    for signal in flat.iter().chain([&noise, &huge]) {
        for length in [0, 1, 2, 7, 100, 4000] {
            let signal = &signal[..length];
            assert_eq!(find_excitation(signal, signal, RATE), Ok(FoundExcitation::default()));
            assert_eq!(is_periodic(signal, RATE, &[Hertz(1.0), Hertz(1.0)]), Ok(false));
        }
    }
}

#[test]
fn a_bad_request_is_named() {
    let long = vec![0.0; 30_001];
    assert_eq!(find_excitation(&long, &long, Hertz(50.0)), Err(HostedError::TooLong));
    assert_eq!(find_excitation(&long, &[], RATE), Err(HostedError::LengthsDiffer));
    assert_eq!(find_excitation(&[], &[], Hertz(f32::NAN)), Err(HostedError::SampleRate));
    assert_eq!(is_periodic(&long, RATE, &[Hertz(f32::NAN)]), Err(HostedError::Frequency));
}

/// Half a minute of these tones on a load of 3 cmH2O·s/L, with breaths of this peak flow. Turbulence
/// in the load lets the breaths modulate the tones.
fn oscillometer(tones: &[f32], breathing: f64) -> FoundExcitation {
    let sample = |index: usize| {
        let time = index as f64 / f64::from(RATE.0);
        let tone =
            |(k, &hertz): (usize, &f32)| (TAU * f64::from(hertz) * time + (k * k) as f64).sin();
        let forced = 0.04 * tones.iter().enumerate().map(tone).sum::<f64>();
        let breath = breathing * (TAU * 0.27 * time + (0.3 * time).sin()).sin();
        let pressure = (3.0 + 2.0 * breath.abs()) * forced - 0.5 * breath;
        (pressure as f32, (forced + breath) as f32)
    };
    let (pressure, flow) = (0..30 * RATE.0 as usize).map(sample).unzip();
    Recording { pressure, flow }.found()
}

#[test]
fn an_oscillometers_tones_are_found_over_breathing_with_none_invented() {
    let evenly_spaced: Vec<f32> = (2..=16).map(|harmonic| 2.0 * harmonic as f32).collect();
    for tones in [&[5.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0][..], &evenly_spaced] {
        let found = oscillometer(tones, 0.5);
        assert_eq!(found.tones, tones.iter().copied().map(Hertz).collect::<Vec<_>>());
        assert_eq!((found.pattern, found.rides_on_breaths), (FlowPattern::Periodic, true));
    }
}

#[test]
fn one_tone_is_a_spectrum_on_a_rigid_load_and_is_tracked_over_breathing() {
    let rigid = oscillometer(&[5.0], 0.0);
    assert_eq!((rigid.pattern, rigid.tones), (FlowPattern::Periodic, vec![Hertz(5.0)]));
    let breathing = oscillometer(&[5.0], 0.5);
    assert_eq!((breathing.pattern, breathing.tracking), (FlowPattern::Plain, Some(Hertz(5.0))));
}
