//! The occlusion manoeuvre, against the simulator's holds on perfect instruments.

use crate::ward::*;
use oscivent_core::advise::manoeuvre::{Decision, ManoeuvreKind};
use oscivent_core::{Reason, Seconds};
use oscivent_sim::{Phase, Preset};

#[test]
fn three_occlusions_are_averaged_to_within_a_tenth_of_the_truth() {
    for preset in [Preset::Ards, Preset::Copd3, Preset::Neonate] {
        let mut rig = admit(preset);
        rig.run(20.0);
        let occlusion = request(&rig, ManoeuvreKind::Occlusion);
        let truth = rig.patient.true_occlusion(occlusion.expiratory_hold.0.into()).unwrap();
        let end = conduct_watching(&mut rig, &occlusion, |_, command| {
            assert_eq!((command.peep, command.oscillation), (None, None), "{command:?}");
        });
        assert_eq!((end.decision, end.occlusions), (Decision::Completed, 3), "{preset:?}: {end:?}");
        assert_eq!((rig.log.occlusions.len(), rig.log.expiratory_holds.len()), (4, 3));
        let mean = rig.log.occlusions.last().unwrap();
        assert_eq!(mean.repeats, 3);
        for (got, truth) in [(mean.plateau, truth.p3), (mean.e_static, truth.e_static)] {
            assert!((f64::from(got.value) / truth - 1.0).abs() < 0.1, "{got:?} against {truth}");
        }
    }
}

/// Covers H-15.
#[test]
fn holds_last_as_long_as_was_asked_to_a_tick_and_never_longer() {
    let mut rig = admit(Preset::Ards);
    limit(&mut rig, |envelope| envelope.hold = Seconds(3.5));
    let mut occlusion = request(&rig, ManoeuvreKind::Occlusion);
    (occlusion.repeats, occlusion.inspiratory_hold) = (1, Seconds(3.5));
    let mut phases = Vec::new();
    conduct_watching(&mut rig, &occlusion, |rig, _| phases.push(rig.patient.reading().phase));
    let ticks = |hold| phases.iter().filter(|phase| **phase == hold).count();
    assert!((299..=300).contains(&ticks(Phase::ExpiratoryHold)));
    assert!((349..=350).contains(&ticks(Phase::InspiratoryHold)));
}

#[test]
fn the_ventilators_own_pause_is_not_taken_for_an_occlusion() {
    let mut rig = admit(Preset::Ards);
    rig.patient.ventilator.pause = 0.6;
    rig.run(10.0);
    let occlusion = request(&rig, ManoeuvreKind::Occlusion);
    assert_eq!(conduct(&mut rig, &occlusion).decision, Decision::Completed);
    let mean = rig.log.occlusions.last().unwrap();
    assert!(mean.repeats == 3 && mean.duration > Seconds(3.8), "{mean:?}");
}

/// Covers H-15.
#[test]
fn a_host_that_does_not_hold_or_does_not_say_so_is_not_asked_for_ever() {
    let [mut deaf, mut mute] = [admit(Preset::Ards), admit(Preset::Ards)];
    deaf.misapply =
        |proposal| (proposal.expiratory_hold, proposal.inspiratory_hold) = (false, false);
    mute.announces_phase = false;
    for mut rig in [deaf, mute] {
        let occlusion = request(&rig, ManoeuvreKind::Occlusion);
        assert_eq!(conduct(&mut rig, &occlusion).reason, Reason::HoldNotFollowed);
        assert_fallback(&step(&mut rig));
    }
}

#[test]
fn holds_through_a_cuff_leak_complete_the_manoeuvre() {
    let mut rig = admit(Preset::Ards);
    rig.patient.disturbances.leak = 0.005;
    rig.run(30.0);
    let occlusion = request(&rig, ManoeuvreKind::Occlusion);
    let truth = rig.patient.true_occlusion(occlusion.expiratory_hold.0.into()).unwrap();
    assert_eq!(conduct(&mut rig, &occlusion).decision, Decision::Completed);
    let e_static = rig.log.occlusions.last().unwrap().e_static;
    assert!((f64::from(e_static.value) / truth.e_static - 1.0).abs() < 0.1, "{e_static:?}");
}

#[test]
fn holds_that_keep_leaking_end_the_manoeuvre_with_no_average() {
    // A valve that leaks only while it is shut, which no breath shows.
    let mut rig = admit(Preset::Ards);
    rig.run(30.0);
    let occlusion = request(&rig, ManoeuvreKind::Occlusion);
    rig.monitor.start_manoeuvre(&occlusion).unwrap();
    let end = loop {
        let is_held = rig.patient.reading().phase == Phase::InspiratoryHold;
        rig.patient.disturbances.leak = if is_held { 0.008 } else { 0.0 };
        step(&mut rig);
        if let Some(end) = ending(&rig) {
            break end;
        }
    };
    assert_eq!(end.reason, Reason::HoldLeak);
    assert!(rig.log.occlusions.iter().all(|hold| !hold.valid));
}
