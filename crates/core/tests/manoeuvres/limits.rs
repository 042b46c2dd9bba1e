//! What is refused at the start, and the races between the two contexts.

use crate::trial::recruiting;
use crate::ward::*;
use oscivent_core::advise::manoeuvre::ManoeuvreError::*;
use oscivent_core::advise::manoeuvre::ManoeuvreKind::{Occlusion, PeepTrial, Titration};
use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreState};
use oscivent_core::monitor::Error;
use oscivent_core::waveform::{OptimalForm, Waveform};
use oscivent_core::{Pressure, Reason, Seconds, Volume};
use oscivent_sim::Preset;

/// Covers H-19.
#[test]
fn nothing_starts_unless_the_host_has_opted_in() {
    let mut rig = crate::rig::Rig::preset(Preset::Ards, 100.0);
    for kind in [PeepTrial, Titration, Occlusion] {
        assert_eq!(rig.monitor.start_manoeuvre(&request(&rig, kind)), Err(NotAllowed.into()));
    }
    assert_eq!(step(&mut rig).manoeuvre, ManoeuvreState::Idle);
}

/// Covers H-19.
#[test]
fn a_request_that_does_not_fit_the_envelope_is_refused_by_name() {
    type Change = fn(&mut Manoeuvre);
    let nan: [(_, _, Change); 5] = [
        (Occlusion, PresentPeep, |m| m.present_peep = Pressure(f32::NAN)),
        (Occlusion, FallbackPeep, |m| m.fallback_peep = Pressure(f32::NAN)),
        (Titration, Steps, |m| m.peep_step = Pressure(f32::NAN)),
        (PeepTrial, Recruitment, |m| m.recruitment_time = Seconds(f32::NAN)),
        (Occlusion, Holds, |m| m.expiratory_hold = Seconds(f32::NAN)),
    ];
    let out_of_range: [(_, _, Change); 9] = [
        (PeepTrial, FallbackPeep, |m| m.fallback_peep = Pressure(22.0)),
        (PeepTrial, Steps, |m| m.highest_peep = Pressure(22.0)),
        (PeepTrial, Steps, |m| m.peep_step = Pressure(5.0)),
        (PeepTrial, Steps, |m| m.peep_step = Pressure(1.0)),
        (PeepTrial, Steps, |m| m.peep_margin = Pressure(-1.0)),
        (PeepTrial, Recruitment, |m| m.recruitment_time = Seconds(61.0)),
        (Titration, Tone, |m| m.tone = Pressure(3.0)),
        (Occlusion, Holds, |m| m.inspiratory_hold = Seconds(6.5)),
        (Occlusion, Holds, |m| m.repeats = 0),
    ];
    let mut rig = admit(Preset::Ards);
    for (kind, error, change) in nan.into_iter().chain(out_of_range) {
        let mut asked = request(&rig, kind);
        change(&mut asked);
        assert_eq!(rig.monitor.start_manoeuvre(&asked), Err(error.into()), "{asked:?}");
    }
    assert_eq!(step(&mut rig).manoeuvre, ManoeuvreState::Idle);
}

/// Covers H-19, H-26.
#[test]
fn nothing_else_starts_until_the_end_has_been_reported_and_acknowledged() {
    let mut rig = admit(Preset::Ards);
    let (trial, under_way) = (recruiting(&rig), Err(Error::from(UnderWay)));
    let (volume, time_limit) = (Volume(0.4), Seconds(30.0));
    let optimal = Waveform::Optimal { form: OptimalForm::FiveBreaths, volume, time_limit };
    rig.monitor.start_manoeuvre(&trial).unwrap();
    rig.run(10.0);
    assert_eq!(rig.monitor.start_manoeuvre(&trial), under_way);
    assert_eq!(rig.monitor.set_waveform(&optimal), under_way);
    assert_eq!(rig.monitor.acknowledge_manoeuvre(), under_way);

    rig.tick(|sample| sample.veto = true);
    assert_eq!(rig.monitor.acknowledge_manoeuvre(), under_way, "the event has not been read");
    rig.run(60.0);
    assert_fallback(&step(&mut rig));
    assert_eq!(rig.monitor.start_manoeuvre(&trial), under_way);

    // With no tick between the two.
    rig.patient.ventilator.peep = FALLBACK.0.into();
    rig.monitor.acknowledge_manoeuvre().unwrap();
    let occlusion = request(&rig, Occlusion);
    assert_eq!(conduct(&mut rig, &occlusion).decision, Decision::Completed);
}

/// Covers H-21.
#[test]
fn no_step_is_taken_from_a_present_peep_that_the_breaths_do_not_show() {
    let mut rig = admit(Preset::Ards);
    let mut trial = recruiting(&rig);
    trial.present_peep = Pressure(18.0);
    let end = conduct_watching(&mut rig, &trial, |_, command| {
        assert!(command.peep.is_none_or(|peep| peep == FALLBACK));
    });
    assert_eq!(end.reason, Reason::PeepNotFollowed);
}

/// Covers H-21.
#[test]
fn one_cough_is_passed_over_but_a_second_ends_the_manoeuvre() {
    let mut rig = admit(Preset::Ards);
    rig.monitor.start_manoeuvre(&request(&rig, PeepTrial)).unwrap();
    rig.run(31.0);
    for expected in [None, Some(Reason::Cough)] {
        rig.patient.cough(20.0).unwrap();
        rig.run(12.0);
        assert_eq!(ending(&rig).map(|end| end.reason), expected);
    }
}

/// Covers H-02.
#[test]
fn a_veto_beats_a_start_that_is_still_on_its_way() {
    // Behind none, some, and more orders than the queue holds.
    for orders in [0, 2, 6] {
        let mut rig = admit(Preset::Ards);
        (0..orders).for_each(|_| rig.monitor.set_tone(Pressure(1.0)).unwrap());
        rig.monitor.start_manoeuvre(&recruiting(&rig)).unwrap();
        rig.tick(|sample| sample.veto = true);
        for _ in 0..1000 {
            let command = step(&mut rig);
            assert_ne!(command.manoeuvre, ManoeuvreState::Running);
            assert_eq!(command.oscillation, None);
        }
        assert_eq!(ending(&rig).unwrap().reason, Reason::Veto);
    }
}

/// Covers H-18.
#[test]
fn peep_moves_by_the_step_limit_a_second_apart_but_the_fallback_does_not_wait() {
    let mut rig = admit(Preset::Ards);
    limit(&mut rig, |envelope| envelope.peep_step = Pressure(2.0));
    let (trial, mut peep, mut moved) = (recruiting(&rig), Pressure(12.0), 0.0);
    let end = conduct_watching(&mut rig, &trial, |rig, command| {
        let Some(now) = command.peep.filter(|now| *now != peep) else { return };
        assert!((now - peep).abs().0 <= 2.0 && rig.patient.time() - moved > 0.999);
        (peep, moved) = (now, rig.patient.time());
        if now == trial.recruitment_peep {
            assert_fallback(&fork(rig).tick(|sample| sample.veto = true));
        }
    });
    assert_eq!(
        (end.decision, decided(&rig, Decision::Recruit)[0].peep.0),
        (Decision::Completed, 24.0)
    );
}

/// Covers H-17.
#[test]
fn time_at_recruitment_pressure_is_enforced_when_no_breath_comes_to_end_it() {
    let mut rig = admit(Preset::Ards);
    limit(&mut rig, |envelope| envelope.recruitment_time = Seconds(16.0));
    let (mut trial, mut ticks) = (recruiting(&rig), 0);
    trial.recruitment_time = Seconds(8.0);
    rig.monitor.start_manoeuvre(&trial).unwrap();
    while ending(&rig).is_none() {
        if step(&mut rig).peep > Some(Pressure(20.0)) {
            ticks += 1;
            rig.patient.ventilator.rate = 1.0;
        }
    }
    assert_eq!((ending(&rig).unwrap().reason, ticks), (Reason::RecruitmentLimit, 1600));
}

/// Covers H-04.
#[test]
fn a_fallback_that_a_new_envelope_excludes_is_brought_inside_it() {
    let mut rig = admit(Preset::Ards);
    rig.monitor.start_manoeuvre(&recruiting(&rig)).unwrap();
    rig.run(12.0);
    limit(&mut rig, |envelope| envelope.lowest_peep = Pressure(9.0));
    assert_eq!(step(&mut rig).peep, Some(Pressure(9.0)));
    assert_eq!(ending(&rig).unwrap().peep, Pressure(9.0));
}

#[test]
fn a_manoeuvre_outlasts_new_settings_for_the_spectrum_and_the_wrap_of_the_counter() {
    let mut rig = admit(Preset::Ards);
    rig.counter = u32::MAX - 2000;
    rig.run(5.0);
    rig.monitor.start_manoeuvre(&request(&rig, Occlusion)).unwrap();
    rig.run(10.0);
    rig.config.impedance_memory = 5.0;
    rig.monitor.configure(&rig.config).unwrap();
    rig.run(80.0);
    let end = ending(&rig).unwrap();
    assert_eq!(end.decision, Decision::Completed, "{end:?}");
    assert!(end.counter < 10_000);
}
