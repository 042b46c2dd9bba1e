//! The PEEP trial, against the simulator's own rehearsal of it.

use crate::rig::Rig;
use crate::ward::*;
use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreKind, ManoeuvreState};
use oscivent_core::{Pressure, Reason, Seconds};
use oscivent_sim::{Lung, PeepTrial, Preset};

pub fn recruiting(rig: &Rig) -> Manoeuvre {
    let mut trial = request(rig, ManoeuvreKind::PeepTrial);
    trial.recruitment_time = Seconds(10.0);
    trial
}

fn true_best(rig: &Rig, trial: &Manoeuvre) -> f32 {
    let staircase = PeepTrial {
        highest: trial.highest_peep.0.into(),
        lowest: trial.lowest_peep.0.into(),
        step: trial.peep_step.0.into(),
        dwell: 60.0,
        frequency: rig.config.tracking_frequency.0.into(),
    };
    rig.patient.true_peep_trial(&staircase).unwrap().best.unwrap() as f32
}

/// Covers H-23.
#[test]
fn a_trial_ends_a_margin_above_the_best_peep_and_stops_soon_after_the_fall() {
    for preset in [Preset::Ards, Preset::Neonate] {
        let mut rig = admit(preset);
        let trial = recruiting(&rig);
        let truth = true_best(&rig, &trial);
        let end = conduct(&mut rig, &trial);
        assert_eq!(end.decision, Decision::Completed, "{preset:?}: {end:?}");
        assert!((end.best_peep.0 - truth).abs() <= trial.peep_step.0, "{end:?} against {truth}");
        assert_eq!(end.peep, end.best_peep + trial.peep_margin);
        assert_eq!(decided(&rig, Decision::Recruit).len(), 2);
        assert!(rig.log.advice.is_empty(), "the host is given one answer");
        let lowest = decided(&rig, Decision::StepDown).last().unwrap().peep;
        assert!(lowest.0 >= truth - 3.0 * trial.peep_step.0, "{preset:?} went down to {lowest:?}");
        let fall = decided(&rig, Decision::FallConfirmed)[0];
        assert!(fall.reactance.value < fall.best_reactance.value, "{fall:?}");
    }
}

#[test]
fn a_lung_that_does_not_recruit_gets_no_advice_and_the_fallback() {
    let mut rig = admit(Preset::Healthy);
    let trial = request(&rig, ManoeuvreKind::PeepTrial);
    let end = conduct(&mut rig, &trial);
    assert_eq!((end.decision, end.reason), (Decision::Aborted, Reason::NotBracketed));
    assert!(end.best_peep.0.is_nan());
    assert_fallback(&step(&mut rig));
}

#[test]
fn a_lung_that_stiffens_slowly_at_any_peep_is_not_taken_for_one_that_collapses() {
    let mut rig = admit(Preset::Healthy);
    rig.monitor.start_manoeuvre(&request(&rig, ManoeuvreKind::PeepTrial)).unwrap();
    while ending(&rig).is_none() {
        // By 1 % a minute, from the third step on.
        rig.patient.disturbances.derecruitment = (rig.patient.time() - 120.0).max(0.0) / 6000.0;
        step(&mut rig);
    }
    assert!(ending(&rig).unwrap().best_peep.0.is_nan(), "{:?}", ending(&rig));
}

#[test]
fn a_lung_that_collapses_with_no_overdistension_above_it_still_gets_its_peep() {
    let mut rig = admit(Preset::Ards);
    let lung = Lung { overdistension: None, ..rig.patient.lung().clone() };
    rig.patient.set_lung(lung).unwrap();
    rig.run(10.0);
    let trial = recruiting(&rig);
    let end = conduct(&mut rig, &trial);
    // Its first units close at 12.5 cmH2O.
    assert_eq!(end.decision, Decision::Completed, "{end:?}");
    assert!((10.0..=14.0).contains(&end.best_peep.0), "{end:?}");
}

/// Covers H-23.
#[test]
fn airways_that_choke_are_not_taken_for_a_lung_that_collapses() {
    let mut rig = crate::titration::choking(10.0);
    let trial = request(&rig, ManoeuvreKind::PeepTrial);
    let end = conduct(&mut rig, &trial);
    assert!(end.reason == Reason::FlowLimited && end.best_peep.0.is_nan(), "{end:?}");
}

#[test]
fn a_best_peep_above_the_first_step_is_not_guessed_at() {
    let mut rig = admit(Preset::Ards);
    let mut trial = recruiting(&rig);
    trial.highest_peep = Pressure(8.0);
    let end = conduct(&mut rig, &trial);
    assert!(end.reason == Reason::NotBracketed && end.best_peep.0.is_nan(), "{end:?}");
}

/// Covers H-22.
#[test]
fn the_climb_stops_short_of_the_pressure_limits_and_the_descent_keeps_to_the_steps() {
    let mut rig = admit(Preset::Ards);
    limit(&mut rig, |envelope| envelope.plateau_pressure = Pressure(36.0));
    let (trial, mut plateau) = (recruiting(&rig), 0.0f64);
    conduct_watching(&mut rig, &trial, |rig, _| {
        // Less the drop across the airways, at 7 cmH2O·s/L.
        let truth = rig.patient.true_reading();
        plateau = plateau.max(truth.pressure - 7.7 * truth.flow.max(0.0));
    });
    assert_eq!(decided(&rig, Decision::Recruit)[0].reason, Reason::PlateauLimit);
    assert!((32.0..38.0).contains(&plateau), "{plateau}");
    let first = decided(&rig, Decision::StepDown)[0].peep.0;
    assert!(first < 20.0 && first % 2.0 == 0.0, "{first}");
}

#[test]
fn recruitment_is_cut_short_to_fit_the_envelope_twice() {
    let mut rig = admit(Preset::Ards);
    limit(&mut rig, |envelope| envelope.recruitment_time = Seconds(40.0));
    let (mut trial, mut ticks) = (recruiting(&rig), 0);
    trial.recruitment_time = Seconds(20.0);
    let end = conduct_watching(&mut rig, &trial, |_, command| {
        ticks += u32::from(command.peep > Some(Pressure(20.0)));
    });
    assert_eq!(end.decision, Decision::Completed, "{end:?}");
    assert!((2000..=4000).contains(&ticks), "{ticks}");
}

/// Covers H-23.
#[test]
fn a_lung_that_has_worsened_since_the_descent_is_not_confirmed() {
    let mut rig = admit(Preset::Ards);
    rig.monitor.start_manoeuvre(&recruiting(&rig)).unwrap();
    while ending(&rig).is_none() {
        step(&mut rig);
        if rig.log.decisions.last().is_some_and(|last| last.best_peep.0.is_finite()) {
            // Over 20 s: a lung that changes within one breath is taken for an effort.
            let lost = &mut rig.patient.disturbances.derecruitment;
            *lost = (*lost + 1e-4).min(0.2);
        }
    }
    assert_eq!(ending(&rig).unwrap().reason, Reason::NotConfirmed);
    assert_fallback(&step(&mut rig));
}

#[test]
fn the_chosen_peep_stands_until_it_is_acknowledged_and_then_the_waveforms_come_back() {
    let mut rig = admit(Preset::Ards);
    rig.play_enhanced();
    rig.monitor.set_tone(Pressure(0.5)).unwrap();
    rig.run(6.0);
    let trial = request(&rig, ManoeuvreKind::PeepTrial);
    let started = rig.patient.time();
    let end = conduct_watching(&mut rig, &trial, |rig, command| {
        assert!(command.inspiratory_flow.is_none() || rig.patient.time() < started + 1.1);
    });
    assert_eq!(end.decision, Decision::Completed, "{end:?}");

    // Suction, which would have ended the trial, leaves its result alone.
    rig.run_tampering(2.0, |sample| sample.unusable = true);
    rig.run(5.0);
    let command = step(&mut rig);
    assert_eq!((command.manoeuvre, command.peep), (ManoeuvreState::Completed, Some(end.peep)));
    assert_eq!(command.oscillation, None);

    rig.monitor.acknowledge_manoeuvre().unwrap();
    let after: Vec<_> = (0..600).map(|_| step(&mut rig)).collect();
    assert!(after.iter().all(|command| command.peep.is_none()));
    assert!(after.iter().any(|command| command.inspiratory_flow.is_some()));
    let loudest = after.iter().filter_map(|c| c.oscillation).fold(Pressure::ZERO, Pressure::max);
    assert!((0.45..0.501).contains(&loudest.0), "{loudest:?}");
}

/// Covers H-22.
#[test]
fn the_plateau_limit_applies_until_a_completed_trial_is_acknowledged() {
    let mut rig = admit(Preset::Ards);
    let trial = request(&rig, ManoeuvreKind::PeepTrial);
    let end = conduct(&mut rig, &trial);
    assert_eq!(end.decision, Decision::Completed);
    // No hold is announced, and the peak stays under its own limit of 60 cmH2O.
    rig.patient.ventilator = rig.patient.ventilator.pressure_control(58.0 - f64::from(end.peep.0));
    rig.patient.ventilator.pause = 0.0;
    rig.run(15.0);
    assert_eq!(ending(&rig).unwrap().reason, Reason::PlateauLimit);
}

/// Covers H-22.
#[test]
fn the_peak_stands_for_the_plateau_where_effort_hides_it() {
    let mut rig = admit(Preset::Ards);
    rig.patient.ventilator = rig.patient.ventilator.pressure_control(15.0);
    rig.patient.ventilator.pause = 0.0;
    rig.patient.disturbances.effort = crate::faults::PULLING;
    rig.run(30.0);
    let mut trial = request(&rig, ManoeuvreKind::PeepTrial);
    (trial.allows_effort, trial.highest_peep) = (true, Pressure(14.0));
    rig.monitor.start_manoeuvre(&trial).unwrap();
    rig.patient.ventilator = rig.patient.ventilator.pressure_control(44.0);
    rig.run(15.0);
    assert_eq!(ending(&rig).unwrap().reason, Reason::PlateauLimit);
}
