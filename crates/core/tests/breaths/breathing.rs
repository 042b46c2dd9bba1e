//! The muscle stage, on one compartment of 10 cmH2O·s/L and 25 cmH2O/L.

use crate::bedside::assert_near;
use oscivent_core::breath::{Breath, MechanicsBasis};
use oscivent_core::estimate::muscles::AsynchronyKind;
use oscivent_core::monitor::Config;
use oscivent_core::monitor::stages::EveryStage;
use oscivent_core::{Hertz, PatientClass, Pressure, Reason};
use oscivent_sim::{Contraction, Disturbances, Lung, Shape, Simulation, Ventilator};

type Rig = crate::rig::Rig<EveryStage>;

const RATE: f64 = 100.0;
const PULL: Contraction = Contraction { peak: 8.0, rise: 0.8, fall: 0.4, shape: Shape::Ramp };

fn ventilated(ventilator: Ventilator) -> Rig {
    let lung = Lung::single_compartment(10.0, 25.0, 0.0);
    let ventilator = Ventilator { expiratory_resistance: 5.0, ..ventilator };
    let mut patient = Simulation::new(lung, ventilator, RATE).unwrap();
    patient.set_solver_step(0.002).unwrap();
    patient.disturbances = Disturbances::noise(0.05, 0.004);
    let config = Config::new(PatientClass::Adult, Hertz(RATE as f32));
    Rig::with_stages(patient, config, EveryStage::EMPTY)
}

fn supported(pressure: f64) -> Rig {
    ventilated(Ventilator::volume_control(0.5, 12.0, 1.0, 5.0).pressure_support(pressure))
}

/// The patient makes this many efforts at an uneven pace, and every fifth ends in a `pause`. Gives
/// the true pressure-time product and work of each.
fn breathe(rig: &mut Rig, efforts: u32, pause: f64) -> Vec<[f64; 2]> {
    let effort = |effort: u32| {
        rig.patient.contract(PULL).unwrap();
        rig.patient.hold_inspiration(if effort % 5 == 1 { pause } else { 0.0 });
        let [mut product, mut work] = [0.0; 2];
        for _ in 0..360 + 30 * (effort % 3) {
            rig.run(1.0 / RATE);
            let pull = rig.patient.muscle_pressure() / RATE;
            product += pull;
            work += 0.098 * pull * rig.patient.true_reading().flow.max(0.0);
        }
        [product, work]
    };
    (0..efforts).map(effort).collect()
}

fn last(rig: &Rig, count: usize) -> &[Breath] {
    &rig.log.breaths[rig.log.breaths.len() - count..]
}

#[test]
fn the_tone_and_pauses_give_mechanics_and_effort_on_cpap() {
    let mut rig = supported(0.0);
    rig.monitor.set_tone(Pressure(1.0)).unwrap();
    let efforts = breathe(&mut rig, 16, 0.7);
    for breath in last(&rig, 5) {
        assert_near(breath.resistance, 10.0, 0.1);
        assert_near(breath.elastance, 25.0, 0.1);
        assert_near(breath.muscle_pressure, PULL.peak, 0.15);
        let bases = (breath.resistance_basis, breath.elastance_basis);
        assert_eq!(bases, (MechanicsBasis::Tone, MechanicsBasis::Pauses));
    }
    let ([product, work], breath) = (efforts[14], last(&rig, 1)[0]);
    assert_near(breath.pressure_time_product, product, 0.15);
    assert_near(breath.work, work, 0.15);
}

#[test]
fn cpap_with_no_tone_or_pause_is_refused_with_what_would_help() {
    let mut rig = supported(0.0);
    breathe(&mut rig, 12, 0.0);
    assert!(rig.log.breaths.len() >= 10);
    for breath in last(&rig, 10) {
        assert_eq!(breath.elastance.reason, Reason::NeedsToneOrPause);
        assert!(!breath.resistance.valid && !breath.muscle_pressure.valid);
    }
}

#[test]
fn oesophageal_pressure_needs_neither() {
    let mut rig = supported(0.0);
    rig.patient.set_lung(oscivent_sim::Preset::Healthy.lung()).unwrap();
    rig.has_oesophageal = true;
    breathe(&mut rig, 12, 0.0);
    for breath in last(&rig, 5) {
        assert_near(breath.muscle_pressure, PULL.peak, 0.2);
        assert_eq!(breath.elastance_basis, MechanicsBasis::OesophagealPressure);
    }
}

#[test]
fn a_stiffer_lung_is_followed_between_pauses() {
    let mut rig = supported(8.0);
    rig.monitor.set_tone(Pressure(1.0)).unwrap();
    breathe(&mut rig, 12, 0.7);
    assert_near(last(&rig, 1)[0].elastance, 25.0, 0.1);
    rig.patient.set_lung(Lung::single_compartment(10.0, 40.0, 0.0)).unwrap();
    breathe(&mut rig, 10, 0.0);
    let elastance = last(&rig, 1)[0].elastance;
    assert_near(elastance, 40.0, 0.2);
    assert!((elastance.value - 40.0).abs() < elastance.margin);
}

#[test]
fn each_asynchrony_is_named_and_dated_among_machine_breaths() {
    let long = Contraction { peak: 14.0, rise: 1.9, ..PULL };
    let weak = Contraction { peak: 4.0, rise: 0.5, ..PULL };
    // Each effort begins this long after a machine breath, under a trigger of this many L/s.
    for (kind, effort, delay, trigger_flow) in [
        (AsynchronyKind::IneffectiveEffort, weak, 2.8, 0.0),
        (AsynchronyKind::ReverseTrigger, weak, 0.5, 0.0),
        (AsynchronyKind::DoubleTrigger, long, 3.0, 0.03),
    ] {
        let ventilator = Ventilator::volume_control(0.45, 12.0, 0.9, 5.0);
        let mut rig = ventilated(Ventilator { trigger_flow, ..ventilator });
        rig.run(40.27 + delay);
        assert!(last(&rig, 5).iter().all(|breath| breath.muscle_pressure.get() == Some(0.0)));
        let began = rig.counter;
        rig.patient.contract(effort).unwrap();
        rig.run(20.0);
        let [event] = rig.log.asynchronies[..] else {
            panic!("{kind:?}: {:?}", rig.log.asynchronies)
        };
        assert!(event.kind == kind && event.counter.abs_diff(began) < 50, "{event:?} at {began}");
    }
}
