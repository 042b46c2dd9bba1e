//! The changes that are made to the usual machine, one at a time.

use super::circuit_test;
use crate::monitor::accept;
use crate::patient::{Class, Patient};
use oscivent_abi::circuit::osv_apply_circuit_test;
use oscivent_sim::{Disturbances, Machine};

/// One row of a table.
pub(super) struct Variant {
    pub name: String,
    pub change: Box<dyn Fn(&mut Patient) + Sync>,
}

fn variant(name: impl Into<String>, change: impl Fn(&mut Patient) + Sync + 'static) -> Variant {
    Variant { name: name.into(), change: Box::new(change) }
}

fn machine(patient: &mut Patient) -> &mut Machine {
    patient.machine.as_mut().expect("every patient here is on a two-limb machine")
}

pub(super) fn for_class(class: Class) -> Vec<Variant> {
    let mut all = vec![variant("The usual machine", |_| {})];
    all.extend(valves(class));
    all.extend(converters(class));
    all.extend(delays());
    if class != Class::Neonate {
        all.extend(circuit());
    }
    all
}

fn valves(class: Class) -> Vec<Variant> {
    let mut all = Vec::new();
    for hertz in [10.0, 5.0, 3.0].map(|adult| adult * class.pace()) {
        all.push(variant(format!("Valves' bandwidth {hertz} Hz"), move |patient| {
            // At this damping, the response is 3 dB down at the natural frequency.
            let valves = &mut machine(patient).valves;
            (valves.natural_frequency, valves.damping) = (hertz, 0.7);
        }));
    }
    let hertz = 8.0 * class.pace();
    all.push(variant(format!("Valves ring at {hertz} Hz, damping 0.3"), move |patient| {
        let valves = &mut machine(patient).valves;
        (valves.natural_frequency, valves.damping) = (hertz, 0.3);
    }));
    for late in [30.0, 60.0].map(|adult| adult / class.pace()) {
        all.push(variant(format!("Valves {late} ms late"), move |patient| {
            machine(patient).valves.dead_time = late / 1e3;
        }));
    }
    all
}

fn converters(class: Class) -> Vec<Variant> {
    // A neonate's flows are about a twentieth of an adult's.
    let smaller = if class == Class::Neonate { 20.0 } else { 1.0 };
    let mut all = Vec::new();
    for step in [0.1, 0.25, 1.0] {
        all.push(variant(format!("Pressure in steps of {step} cmH2O"), move |patient| {
            machine(patient).pressure_resolution = step;
        }));
    }
    for step in [5.0, 20.0, 50.0].map(|adult| adult / smaller) {
        all.push(variant(format!("Flow in steps of {step} mL/s"), move |patient| {
            machine(patient).flow_resolution = step / 1e3;
        }));
    }
    for (pressure, flow) in [(0.15, 20.0 / smaller), (0.3, 70.0 / smaller)] {
        all.push(variant(format!("Noise of {pressure} cmH2O and {flow} mL/s"), move |patient| {
            let heartbeat = patient.disturbances.heartbeat;
            patient.disturbances =
                Disturbances { heartbeat, ..Disturbances::noise(pressure, flow / 1e3) };
        }));
    }
    all
}

fn delays() -> Vec<Variant> {
    let late = |ms: f64| move |patient: &mut Patient| patient.disturbances.flow.delay = ms / 1e3;
    let mut all: Vec<_> = [0.5, 1.0, 2.0, 4.0]
        .map(|ms| variant(format!("Flow {ms} ms late, undeclared"), late(ms)))
        .into();
    all.push(variant("The same, with a tolerance of 4 ms", move |patient| {
        late(4.0)(patient);
        patient.config.flow_delay_tolerance.0 = 0.004;
    }));
    all
}

/// For sensors inside the machine.
fn circuit() -> Vec<Variant> {
    let high = |percent: f32| {
        move |patient: &mut Patient| patient.config.circuit_compliance *= 1.0 + percent / 100.0
    };
    let mut all: Vec<_> = [2.0, 5.0, 10.0]
        .map(|percent| variant(format!("Compliance declared {percent} % high"), high(percent)))
        .into();
    all.push(variant("The same, with a tolerance of 10 %", move |patient| {
        high(10.0)(patient);
        patient.config.circuit_tolerance = 0.1;
    }));
    for excess in [0.2, 0.6] {
        all.push(variant(format!("Resistance declared {excess} cmH2O·s/L high"), move |patient| {
            patient.config.circuit_resistance.0 += excess;
        }));
    }
    all.push(variant("Inertance undeclared", |patient| patient.config.circuit_inertance = 0.0));
    all.push(variant("Inspiratory transducer alone, with its whole limb declared", |patient| {
        machine(patient).expiratory_weight = 0.0;
        patient.config.circuit_resistance.0 *= 2.0;
        patient.config.circuit_inertance *= 2.0;
    }));
    all.push(variant("Expiratory transducer alone, with no limb declared", |patient| {
        machine(patient).expiratory_weight = 1.0;
        (patient.config.circuit_resistance.0, patient.config.circuit_inertance) = (0.0, 0.0);
    }));
    for percent in [4.0, 10.0] {
        all.push(variant(format!("Flow sensors {percent} % apart, undeclared"), move |patient| {
            machine(patient).flow_mismatch = -percent / 100.0;
        }));
    }
    all.push(variant("The same, flow 4 ms late, and settings from the circuit test", |patient| {
        machine(patient).flow_mismatch = -0.1;
        patient.disturbances.flow.delay = 0.004;
        let test = circuit_test::run(patient);
        patient.config.bias_flow.0 = machine(patient).bias_flow as f32;
        // SAFETY: both are whole objects.
        accept(unsafe { osv_apply_circuit_test(&test, &mut patient.config) });
    }));
    all
}
