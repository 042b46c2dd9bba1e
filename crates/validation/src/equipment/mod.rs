//! What the library needs of a ventilator: the same patients, with one thing changed at a time.

mod circuit_test;
mod variants;

use crate::draw::Draw;
use crate::patient::{Class, Family, Patient};
use crate::report::{Values, percentage, table};
use crate::study::{Findings, Quantity, Study};
use oscivent_core::Hertz;
use oscivent_sim::Machine;
use rayon::prelude::*;
use variants::Variant;

/// Four of each family of lung.
const PATIENTS: usize = 4 * Family::ALL.len();
const STUDIES: [Study; 3] = [Study::Impedance, Study::Occlusion, Study::Tracking];
/// What each column of a table counts.
const COLUMNS: [&[Quantity]; 3] = [
    &[Quantity::Impedance],
    &[Quantity::Rmin, Quantity::Rmax, Quantity::Est],
    &[Quantity::EndExpiratoryImpedance],
];

/// Each table, with its name.
pub fn tables(seed: u64) -> Vec<(&'static str, String)> {
    vec![
        ("equipment-adult", by_variant(seed, Class::Adult)),
        ("equipment-neonate", by_variant(seed, Class::Neonate)),
        ("circuit-test", circuit_test::table(seed)),
    ]
}

/// A clean patient on the simulator's usual machine. An adult's sensors are inside it, and the
/// circuit is declared. A neonate's are at the Y-piece.
fn on_usual_machine(seed: u64, class: Class, number: usize) -> Patient {
    let family = Family::ALL[number % Family::ALL.len()];
    let mut patient =
        Patient::clean(class, family, Draw::new(seed, &format!("equipment {number}")).seed());
    patient.sample_rate = 500.0;
    patient.config.sample_rate = Hertz(500.0);
    patient.announces_phase = true;
    let sensors_inside = class != Class::Neonate;
    patient.fit_machine(Machine { sensors_inside, ..Machine::for_preset(class.preset()) });
    patient
}

fn by_variant(seed: u64, class: Class) -> String {
    let row = |Variant { name, change }: Variant| {
        let study = |number| {
            let mut patient = on_usual_machine(seed, class, number);
            change(&mut patient);
            Findings::of(patient, &STUDIES, |_, _| {}).measurements
        };
        let all: Vec<_> = (0..PATIENTS).into_par_iter().flat_map_iter(study).collect();
        let cells = COLUMNS.iter().flat_map(|quantities| {
            let values = Values::of(all.iter().filter(|one| quantities.contains(&one.quantity)));
            let wrong = values.valid.value() - values.answered_and_right.value();
            [values.answered_and_right.to_string(), percentage(wrong)]
        });
        [name].into_iter().chain(cells).collect()
    };
    let headings =
        ["Equipment:", "Spectrum: right", "wrong", "Holds: right", "wrong", "Tone: right", "wrong"];
    table(&headings, variants::for_class(class).into_iter().map(row))
}
