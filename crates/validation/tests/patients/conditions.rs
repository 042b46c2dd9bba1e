//! What cannot be corrected is named, and the results come back within three good breaths.

use crate::episode::Episode;
use oscivent_core::estimate::impedance::Part;
use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_core::{Hertz, Reason};
use oscivent_sim::{Effort, Mode, Overdistension, Reading, Simulation, Ventilator};
use oscivent_validation::bench::TestBench;
use oscivent_validation::patient::{Class, Disturbance, Family, Patient};
use oscivent_validation::study::{Findings, Quantity, Refusal, Study};

/// Where the earlier breaths are lost, the tones below this one need more than three new ones.
const FIRST_QUICK_TONE: usize = 4;

/// Efforts of this many cmH2O, a little faster than the ventilator.
fn breathe(patient: &mut Simulation, amplitude: f64) {
    let (rate, duration) = (1.2 * patient.ventilator.rate, patient.ventilator.inspiratory_time);
    patient.disturbances.effort = Effort { amplitude, rate, duration, variability: 0.2 };
}

fn names(expected: Reason, breaths: f64, change: fn(&mut Simulation)) {
    for mut episode in Episode::all() {
        episode.disturb(breaths, change).is_named_and_passes(expected);
    }
}

#[test]
fn effort() {
    names(Reason::Effort, 4.0, |patient| breathe(patient, 5.0));
}

#[test]
fn triggering() {
    for mut episode in Episode::all() {
        episode.disturb(4.0, |patient| {
            breathe(patient, 5.0);
            patient.ventilator.trigger_flow = patient.ventilator.mean_flow() / 15.0;
        });
        episode.first_tone_back = FIRST_QUICK_TONE;
        episode.is_named_and_passes(Reason::Effort);
    }
}

/// Not all: an effort that goes unseen in two breaths running withdraws the whole spectrum.
#[test]
fn the_highest_tones_stay_right_through_most_breaths_with_effort() {
    let mut right = 0;
    for mut episode in Episode::each(true) {
        episode.disturb(12.0, |patient| breathe(patient, 3.0));
        let spectra = episode.bench.log.spectra.iter().filter(|one| one.part == Part::Total);
        for spectrum in spectra {
            let wrong = episode.first_fault(spectrum, usize::MAX);
            assert!(wrong.is_none(), "{}: {wrong:.2?}", episode.name());
            right += usize::from(episode.first_fault(spectrum, 5).is_none());
        }
    }
    assert!(right >= 24, "right in {right} breaths of 36");
}

#[test]
fn the_tracking_tone_stays_right_through_effort() {
    for mut episode in Episode::each(false) {
        episode.bench.monitor.set_tone(1.0);
        episode.disturb(12.0, |patient| breathe(patient, 3.0));
        let TestBench { log, simulation, .. } = &episode.bench;
        let right = log.tracking.iter().filter(|breath| {
            let truth = simulation.impedance(breath.frequency.0.into()).total;
            (f64::from(breath.expiratory_resistance.value) - truth.re).abs() < 0.1 * truth.norm()
        });
        assert!(right.count() >= 8, "{}:\n{log}", episode.name());
    }
}

#[test]
fn a_cough() {
    for mut episode in Episode::all() {
        episode.bench.run_to_exhalation();
        episode.bench.run(0.15 * episode.patient.breath_time());
        episode.disturb(0.3, |patient| patient.cough(30.0).unwrap());
        episode.is_named_and_passes(Reason::Cough);
    }
}

/// Pressure control keeps the lung moving while seven eighths of the gas escapes.
#[test]
fn a_leak_too_large() {
    for class in Class::ALL {
        let mut patient = Patient::clean(class, Family::Viscoelastic, 9);
        patient.ventilator.mode = Mode::PressureControl;
        let Ventilator { tidal_volume, peep, inspiratory_pressure, .. } = patient.ventilator;
        let lost = 7.0 * tidal_volume / patient.breath_time();
        let orifice = lost / (peep + inspiratory_pressure / 3.0).sqrt();
        let mut episode = Episode::begin(patient, false);
        episode.disturb(6.0, |patient| patient.disturbances.leak = orifice);
        episode.is_named_and_passes(Reason::Leak);
    }
}

#[test]
fn disconnection() {
    names(Reason::Disconnection, 3.0, |patient| patient.disturbances.disconnected = true);
}

#[test]
fn obstruction() {
    names(Reason::Obstruction, 3.0, |patient| {
        patient.disturbances.obstruction = 1000.0 * patient.lung().resistance();
    });
}

/// A sensor's range ends just above the usual breath, and then the breaths grow by half.
fn clips(limit: fn(&mut Simulation, &[Reading])) {
    for mut episode in Episode::each(false) {
        let usual = episode.bench.simulation.ventilator;
        let breath = episode.bench.simulation.clone().record(episode.patient.breath_time());
        episode.bench.run_to_exhalation();
        episode.disturb(3.0, |patient| {
            limit(patient, &breath);
            patient.ventilator.tidal_volume *= 1.5;
            patient.ventilator.inspiratory_pressure *= 1.5;
        });
        episode.bench.simulation.ventilator = usual;
        episode.is_named_and_passes(Reason::SensorClipped);
    }
}

#[test]
fn a_clipped_pressure_sensor() {
    clips(|patient, breath| {
        let peak = breath.iter().map(|now| now.pressure).fold(0.0, f64::max);
        patient.disturbances.pressure.clip = 1.05 * peak;
    });
}

#[test]
fn a_clipped_flow_sensor() {
    clips(|patient, breath| {
        let peak = breath.iter().map(|now| now.flow.abs()).fold(0.0, f64::max);
        patient.disturbances.flow.clip = 1.05 * peak;
    });
}

#[test]
fn a_stuck_pressure_sensor() {
    names(Reason::SensorStuck, 2.0, |patient| patient.disturbances.pressure.stuck = true);
}

#[test]
fn a_stuck_flow_sensor() {
    names(Reason::SensorStuck, 2.0, |patient| patient.disturbances.flow.stuck = true);
}

#[test]
fn a_reversed_sensor() {
    names(Reason::SensorReversed, 5.0, |patient| patient.disturbances.flow.reversed = true);
}

#[test]
fn flow_in_litres_a_minute() {
    names(Reason::FlowUnit, 5.0, |patient| patient.disturbances.flow.gain_error = 59.0);
}

#[test]
fn missing_samples() {
    for mut episode in Episode::all() {
        episode.tamper(0.1, |_| false).is_named_and_passes(Reason::MissingSamples);
    }
}

#[test]
fn nan() {
    for mut episode in Episode::all() {
        episode.tamper(0.1, |sample| {
            sample.flow.0 = f32::NAN;
            true
        });
        episode.is_named_and_passes(Reason::NotFinite);
    }
}

#[test]
fn too_little_excitation_spoils_only_its_own_frequency() {
    let mut patient = Patient::clean(Class::Adult, Family::ConstantPhase, 7);
    (patient.sample_rate, patient.config.sample_rate) = (200.0, Hertz(200.0));
    patient.config.frequencies[..2].copy_from_slice(&[Hertz(0.04), Hertz(59.0 / 12.8)]);
    patient.config.frequency_count = 2;
    let mut episode = Episode::begin(patient, true);
    episode.bench.run_breaths(2);
    let points = episode.bench.log.spectra[0].points();
    let reasons: Vec<_> = points.iter().map(|point| point.reason).collect();
    assert_eq!(reasons, [Reason::TooLittleExcitation, Reason::None]);
}

#[test]
fn too_little_excitation_in_plain_breaths() {
    for class in Class::ALL {
        let mut patient = Patient::clean(class, Family::Viscoelastic, 7);
        patient.disturb(Disturbance::LittleExcitation, 1.0);
        let findings = Findings::of(patient, &[Study::Impedance], |_, _| {});
        let mut spectrum =
            findings.measurements.iter().filter(|one| one.quantity == Quantity::Impedance);
        let refusal = spectrum.next_back().unwrap().answer.err();
        assert_eq!(refusal, Some(Refusal::Named(Reason::TooLittleExcitation)), "{class:?}");
    }
}

/// A lung that is several times stiffer at the end of the breath than at its start.
#[test]
fn a_response_that_is_not_linear() {
    for class in Class::ALL {
        let mut patient = Patient::clean(class, Family::Viscoelastic, 8);
        let Ventilator { peep, inspiratory_pressure: swing, .. } = patient.ventilator;
        let onset = 0.5 * peep + 0.25 * swing;
        patient.lung.overdistension = Some(Overdistension { onset, doubling: 1.0 });
        patient.config.max_peak_pressure.0 = 100.0;
        let findings = Findings::of(patient, &[Study::Impedance], |_, _| {});
        let named = Some(Refusal::Named(Reason::NonLinear));
        let spectrum = &findings.measurements[..7];
        assert!(spectrum.iter().any(|one| one.answer.err() == named), "{class:?}: {spectrum:.2?}");
    }
}

/// The episode's one hold, whose static elastance must be within a tenth of the truth.
fn hold_is_right(episode: &mut Episode, change: fn(&mut Simulation)) -> Occlusion {
    let truth = episode.bench.simulation.true_occlusion(0.0).unwrap();
    episode.hold(change).bench.run_breaths(3);
    let hold = episode.bench.log.occlusions[0];
    let error = f64::from(hold.e_static.value) / truth.e_static - 1.0;
    assert!(error.abs() < 0.1, "{}: {hold:?}, not {truth:?}", episode.name());
    hold
}

#[test]
fn a_leak_during_a_hold_is_corrected() {
    for mut episode in Episode::each(false) {
        let set = episode.patient.ventilator;
        // A tenth of each breath.
        let lost = 0.1 * set.tidal_volume / episode.patient.breath_time();
        episode.bench.simulation.disturbances.leak = lost / (set.peep + 3.0).sqrt();
        episode.bench.run_breaths(15);
        hold_is_right(&mut episode, |_| {});
    }
}

#[test]
fn an_effort_during_a_hold_is_named_and_left_out() {
    for mut episode in Episode::each(false) {
        assert!(hold_is_right(&mut episode, |patient| patient.gasp(3.0, 0.8).unwrap()).effort);
    }
}

/// Half of the lung collapses with the new PEEP, so the old breaths no longer describe it.
#[test]
fn a_change_of_settings() {
    for mut episode in Episode::each(true) {
        episode.patient.disturb(Disturbance::NewSettings, 1.0);
        episode.bench.run_to_exhalation();
        episode.bench.simulation.ventilator = episode.patient.later_settings.unwrap();
        episode.bench.simulation.disturbances.derecruitment = 0.5;
        episode.bench.play_enhanced();
        episode.bench.run_breaths(1);
        episode.first_tone_back = FIRST_QUICK_TONE;
        episode.is_named_and_passes(Reason::SettingsChanged);
    }
}
