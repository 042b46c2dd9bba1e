//! The flow-limitation titration, in a lung whose airways choke below a known pressure.

use crate::rig::Rig;
use crate::ward::*;
use oscivent_core::advise::manoeuvre::{Decision, ManoeuvreKind, ManoeuvreReport};
use oscivent_core::{Pressure, Reason};
use oscivent_sim::{Lung, Preset, Simulation};

pub fn choking(peep: f64) -> Rig {
    let mut rig = admit(Preset::FlowLimited);
    rig.patient.ventilator.peep = peep;
    rig.run(15.0);
    rig
}

fn titrate(rig: &mut Rig) -> ManoeuvreReport {
    let titration = request(rig, ManoeuvreKind::Titration);
    conduct(rig, &titration)
}

fn limited_share_at(peep: f32) -> f64 {
    let mut patient = choking(peep.into()).patient;
    patient.run(10.0);
    patient.limited_share()
}

#[test]
fn the_same_peep_is_found_from_below_and_from_above_and_it_abolishes_the_limitation() {
    let [from_below, from_above] = [2.0, 11.0].map(|peep| titrate(&mut choking(peep)));
    for end in [from_below, from_above] {
        assert_eq!((end.decision, end.best_peep), (Decision::Completed, end.peep), "{end:?}");
        assert!(end.peep <= Pressure(8.0), "the airways cannot choke above 8 cmH2O: {end:?}");
    }
    assert_eq!(from_below.peep, from_above.peep);
    let [at, under] = [0.0, 2.0].map(|less| limited_share_at(from_below.peep.0 - less));
    assert!(at < 0.25 && under > 0.25, "limited for {at} of exhalation, and {under} lower down");
}

#[test]
fn limitation_that_outlasts_the_highest_peep_ends_in_the_fallback() {
    let mut rig = choking(2.0);
    let mut titration = request(&rig, ManoeuvreKind::Titration);
    titration.highest_peep = Pressure(4.0);
    assert_eq!(conduct(&mut rig, &titration).reason, Reason::FlowLimited);
    assert_fallback(&step(&mut rig));
}

/// In pressure control, where each step of PEEP fills the lung further.
fn choking_until_high_peep() -> Rig {
    let mut rig = choking(6.0);
    let lung = Lung { choke_pressure: Some(14.0), ..rig.patient.lung().clone() };
    rig.patient.set_lung(lung).unwrap();
    rig.patient.ventilator = rig.patient.ventilator.pressure_control(18.0);
    rig.run(30.0);
    rig
}

/// Covers H-22.
#[test]
fn peep_is_not_raised_into_the_plateau_limit() {
    let mut rig = choking_until_high_peep();
    let plateau = |patient: &Simulation| patient.true_occlusion(0.0).unwrap().p3 as f32;
    // Choked breaths give no mechanics in pressure control, so their peak stands for the plateau.
    let most = rig.log.breaths.last().unwrap().peak_pressure.0 + 5.0;
    limit(&mut rig, |envelope| envelope.plateau_pressure = Pressure(most));
    assert_eq!(titrate(&mut rig).reason, Reason::PlateauLimit);
    rig.patient.ventilator.peep = decided(&rig, Decision::StepUp).last().unwrap().peep.0.into();
    rig.patient.run(20.0);
    assert!(plateau(&rig.patient) <= most);
}

/// Covers H-22.
#[test]
fn peep_is_not_raised_further_into_a_lung_that_it_distends() {
    let [mut filled, mut freed] = [choking_until_high_peep(), choking(2.0)];
    for rig in [&mut filled, &mut freed] {
        limit(rig, |envelope| envelope.overdistension = 0.1);
    }
    assert_eq!(titrate(&mut filled).reason, Reason::OverdistensionLimit);
    // A tenth of a peak of 26 cmH2O, from a PEEP of 6.
    assert_eq!(decided(&filled, Decision::StepUp).last().unwrap().peep, Pressure(9.0));
    assert_eq!(titrate(&mut freed).decision, Decision::Completed);
}
