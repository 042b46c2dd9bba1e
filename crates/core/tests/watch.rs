//! The watch and its trend, on virtual patients whose lungs change when they are told to.

mod rig;

use approx::assert_relative_eq;
use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreKind};
use oscivent_core::advise::watch::{LungChange, TREND_PERIODS, TrendPeriod, WatchAlert};
use oscivent_core::{PatientClass, Pressure};
use oscivent_sim::{Effort, Lung, Overdistension, Preset, Simulation};
use rig::Rig;

const RATE: f32 = 50.0;
/// In cmH2O: none, and the usual.
const TONES: [f32; 2] = [0.0, 1.0];
const EFFORT: Effort = Effort { amplitude: 5.0, rate: 17.0, duration: 1.0, variability: 0.2 };

/// Long enough at its settings to have a baseline.
fn watched(preset: Preset, tone: f32, prepare: impl FnOnce(&mut Simulation)) -> Rig {
    let mut rig = Rig::preset(preset, if preset == Preset::Neonate { 2.0 * RATE } else { RATE });
    rig.patient.set_solver_step(0.005 / f64::from(rig.config.class.pace())).unwrap();
    prepare(&mut rig.patient);
    rig.monitor.set_tone(Pressure(tone)).unwrap();
    rig.run(120.0);
    run_breaths(&mut rig, 30);
    assert!(rig.log.alerts.is_empty());
    rig
}

fn run_breaths(rig: &mut Rig, breaths: u32) {
    rig.run(f64::from(breaths) * 60.0 / rig.patient.ventilator.rate);
}

#[track_caller]
fn alert_within(rig: &mut Rig, breaths: u32) -> WatchAlert {
    run_breaths(rig, breaths);
    assert_eq!(rig.log.alerts.len(), 1, "{:?}", rig.log.alerts);
    rig.log.alerts[0]
}

fn change_lung(rig: &mut Rig, change: impl FnOnce(&mut Lung)) {
    let mut lung = rig.patient.lung().clone();
    change(&mut lung);
    rig.patient.set_lung(lung).unwrap();
}

fn trend(rig: &Rig, periods_ago: usize) -> TrendPeriod {
    rig.monitor.background.trend(periods_ago).unwrap()
}

#[test]
fn a_loss_of_a_fifth_of_compliance_is_derecruitment_within_twenty_breaths_at_any_size() {
    for (preset, tone) in [(Preset::Healthy, 0.0), (Preset::Child, 1.0), (Preset::Neonate, 0.0)] {
        let mut rig = watched(preset, tone, |_| {});
        rig.patient.disturbances.derecruitment = 0.2;
        let alert = alert_within(&mut rig, 20);
        assert_eq!(alert.change, LungChange::Derecruitment, "{preset:?}");
        let measured = 1.0 - alert.before.elastance.value / alert.now.elastance.value;
        assert!(
            (0.15..0.25).contains(&measured) && (0.15..0.25).contains(&alert.size),
            "{alert:?}"
        );
        assert_eq!(alert.now.reactance.valid, tone > 0.0);
    }
}

#[test]
fn a_loss_in_pressure_control_is_not_taken_for_a_smaller_set_volume() {
    let in_pressure_control =
        |p: &mut Simulation| p.ventilator = p.ventilator.pressure_control(11.0);
    let mut rig = watched(Preset::Healthy, 0.0, in_pressure_control);
    rig.patient.disturbances.derecruitment = 0.2;
    let alert = alert_within(&mut rig, 20);
    assert_relative_eq!(alert.now.volume / alert.before.volume, 0.8, max_relative = 0.05);
}

#[test]
fn the_tone_sees_a_loss_that_effort_hides_from_tidal_mechanics() {
    let mut rig = watched(Preset::Healthy, 2.0, |p| p.disturbances.effort = EFFORT);
    rig.patient.disturbances.derecruitment = 0.3;
    let alert = alert_within(&mut rig, 30);
    assert!(alert.by_tone && alert.change == LungChange::Derecruitment, "{alert:?}");
    assert!(alert.now.reactance.value < alert.before.reactance.value);
}

#[test]
fn a_loss_that_takes_an_hour_is_seen_and_told_once() {
    let mut rig = watched(Preset::Healthy, 0.0, |_| {});
    for minute in 1..=60 {
        rig.patient.disturbances.derecruitment = 0.17 * f64::from(minute) / 60.0;
        rig.run(60.0);
    }
    assert_eq!(alert_within(&mut rig, 20).change, LungChange::Derecruitment);
}

#[test]
fn stiffening_towards_the_end_of_inspiration_is_overdistension() {
    for tone in TONES {
        let mut rig = watched(Preset::Healthy, tone, |_| {});
        let late = Overdistension { onset: 3.5, doubling: 3.0 };
        change_lung(&mut rig, |lung| lung.overdistension = Some(late));
        assert_eq!(alert_within(&mut rig, 20).change, LungChange::Overdistension);
    }
}

#[test]
fn airways_that_begin_to_choke_are_new_flow_limitation() {
    for tone in TONES {
        let mut rig = watched(Preset::FlowLimited, tone, |patient| {
            patient.set_lung(Lung { choke_pressure: None, ..patient.lung().clone() }).unwrap();
        });
        change_lung(&mut rig, |lung| *lung = Preset::FlowLimited.lung());
        let alert = alert_within(&mut rig, 25);
        assert_eq!((alert.change, alert.by_tone), (LungChange::FlowLimitation, tone > 0.0));
        assert!(alert.before.flow_limited < 0.1 && alert.now.flow_limited > 0.9, "{alert:?}");
    }
}

#[test]
fn new_settings_raise_nothing_however_they_stiffen_the_lung_and_the_watch_then_goes_on() {
    type Change = fn(&mut Simulation);
    let changes: [(Preset, Change); 5] = [
        (Preset::Ards, |patient| patient.ventilator.peep = 5.0),
        (Preset::Ards, |patient| patient.ventilator.peep = 22.0),
        (Preset::Ards, |patient| patient.ventilator.tidal_volume *= 1.7),
        (Preset::Asthma, |patient| patient.ventilator.rate *= 1.8),
        (Preset::Healthy, |patient| patient.disturbances.leak = 0.01),
    ];
    for (number, (preset, change)) in changes.into_iter().enumerate() {
        let mut rig = watched(preset, TONES[number % 2], |_| {});
        change(&mut rig.patient);
        rig.run(360.0);
        assert!(rig.log.alerts.is_empty(), "change {number}: {:?}", rig.log.alerts);
        rig.patient.disturbances.derecruitment = 0.25;
        alert_within(&mut rig, 20);
    }
}

#[test]
fn effort_and_a_disconnection_raise_nothing_and_keep_the_baseline() {
    for tone in TONES {
        let mut rig = watched(Preset::Healthy, tone, |_| {});
        rig.patient.disturbances.effort = EFFORT;
        rig.run(60.0);
        rig.patient.disturbances.effort.amplitude = 0.0;
        rig.run(300.0);
        rig.patient.disturbances.disconnected = true;
        rig.run(30.0);
        rig.patient.disturbances.disconnected = false;
        rig.run(100.0);
        assert!(rig.log.alerts.is_empty(), "{:?}", rig.log.alerts);

        // A lung that does collapse while it is disconnected is what the watch is for.
        rig.patient.disturbances.disconnected = true;
        rig.patient.disturbances.derecruitment = 0.2;
        rig.run(30.0);
        rig.patient.disturbances.disconnected = false;
        alert_within(&mut rig, 25);
    }
}

#[test]
fn a_trial_raises_nothing_and_stays_out_of_the_trend() {
    let mut rig = watched(Preset::Ards, 1.0, |_| {});
    rig.config.envelope.allows_manoeuvres = true;
    rig.monitor.configure(&rig.config).unwrap();
    let (before, peep) = (trend(&rig, 0).mechanics.breaths, Pressure(12.0));
    let trial = Manoeuvre::new(ManoeuvreKind::PeepTrial, PatientClass::Adult, peep, peep);
    rig.monitor.start_manoeuvre(&trial).unwrap();
    rig.run(900.0);
    let ending = *rig.log.decisions.last().unwrap();
    assert_eq!((ending.decision, trend(&rig, 0).mechanics.breaths), (Decision::Completed, before));
    rig.patient.ventilator.peep = ending.peep.0.into();
    rig.monitor.acknowledge_manoeuvre().unwrap();
    rig.run(400.0);
    assert!(rig.log.alerts.is_empty(), "{:?}", rig.log.alerts);
}

#[test]
fn the_trend_keeps_a_day_by_the_counter_and_forgets_what_is_older() {
    let elastance = |period: u32| 15.0 + period as f32;
    let mut rig = Rig::preset(Preset::Healthy, RATE);
    rig.patient.set_solver_step(0.005).unwrap();
    // Only a minute of each half hour is given to the monitor, and the counter wraps on the way.
    for period in 0..60_u32 {
        change_lung(&mut rig, |lung| {
            *lung = Lung::single_compartment(10.0, elastance(period).into(), 0.0);
        });
        rig.patient.run(20.0);
        let late = if period > 0 { 600 } else { 0 };
        rig.counter = ((1800 * period + late) * RATE as u32).wrapping_sub(2_000_000);
        rig.run(60.0);
    }
    for ago in 0..=TREND_PERIODS {
        let TrendPeriod { age, mechanics, .. } = trend(&rig, ago);
        assert_relative_eq!(age.0, 1800.0 * ago as f32 + 650.0, epsilon = 15.0);
        let truth = elastance(59 - ago as u32);
        assert_relative_eq!(mechanics.elastance.value, truth, max_relative = 0.02);
        assert_relative_eq!(mechanics.resistance.value, 10.0, max_relative = 0.05);
        assert_relative_eq!(mechanics.volume.0, 0.5, max_relative = 0.03);
        assert!((9..=12).contains(&mechanics.breaths) && !mechanics.reactance.valid);
    }
    assert!(rig.monitor.background.trend(TREND_PERIODS + 1).is_none());

    rig.monitor.reset(&rig.config).unwrap();
    assert!((0..=TREND_PERIODS).all(|ago| trend(&rig, ago).mechanics.breaths == 0));
}
