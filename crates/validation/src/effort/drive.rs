//! Patients who breathe: their ventilator, and what their muscles do.

use crate::draw::Draw;
use crate::patient::{Class, Disturbance, Family, Patient};
use oscivent_sim::{Contraction, Mode, Shape};
use std::fmt;

const CLASSES: [Class; 4] = [Class::Adult, Class::Child, Class::Adult, Class::Neonate];
/// Sensors at the trachea, behind a tube that is declared or not, and inside an ICU ventilator.
pub(super) const EQUIPMENT: [Option<Disturbance>; 4] = [
    None,
    Some(Disturbance::TubeDeclared),
    Some(Disturbance::TubeUndeclared),
    Some(Disturbance::IcuVentilator),
];

/// How the patient's efforts relate to the ventilator's breaths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pattern {
    /// Each effort is meant to trigger one breath.
    Triggering,
    /// The same, and the patient also pushes late in each exhalation.
    Pushing,
    /// Quick, weak efforts against too much support, of which many trigger nothing.
    Weak,
    /// Strong efforts that last twice as long as the ventilator's inspiration.
    Long,
    /// Every second machine breath sets off an effort.
    Reflex,
    /// No effort at all.
    Passive,
}

impl Pattern {
    pub const ALL: [Self; 6] =
        [Self::Triggering, Self::Pushing, Self::Weak, Self::Long, Self::Reflex, Self::Passive];
    /// Half of the patients simply trigger.
    const TURNS: [Self; 11] = {
        use Pattern::*;
        [
            Triggering, Pushing, Triggering, Weak, Triggering, Long, Triggering, Reflex,
            Triggering, Passive, Triggering,
        ]
    };
}

/// The mode, as a clinician names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ventilation {
    VolumeControl,
    PressureControl,
    PressureSupport,
    Cpap,
}

impl Ventilation {
    pub const ALL: [Self; 4] =
        [Self::VolumeControl, Self::PressureControl, Self::PressureSupport, Self::Cpap];
}

#[derive(Clone, Debug)]
pub(super) struct BreathingPatient {
    pub patient: Patient,
    pub pattern: Pattern,
    pub support: Ventilation,
    /// The usual effort.
    pub effort: Contraction,
    /// The usual time from one effort to the next, in seconds.
    pub period: f64,
}

impl BreathingPatient {
    pub fn draw(seed: u64, number: u32) -> Self {
        let (turn, draw) = (number as usize, &mut Draw::new(seed, &format!("breathing {number}")));
        let class = CLASSES[turn / EQUIPMENT.len() % CLASSES.len()];
        let mut patient = Patient::clean(class, draw.one_of(&Family::ALL), draw.seed());
        let pattern = Pattern::TURNS[turn % Pattern::TURNS.len()];
        let support = draw.one_of(match pattern {
            Pattern::Triggering | Pattern::Pushing => &Ventilation::ALL,
            Pattern::Weak => &Ventilation::ALL[..3],
            _ => &Ventilation::ALL[..2],
        });
        (patient.number, patient.has_oesophageal) = (number, false);

        let (set, breath_time) = (patient.ventilator, patient.breath_time());
        let ventilator = &mut patient.ventilator;
        let share = if pattern == Pattern::Weak { 1.0 } else { draw.between(0.4, 0.8) };
        match support {
            Ventilation::VolumeControl => {
                ventilator.mode = draw.one_of(&[Mode::VolumeSquare, Mode::VolumeDecelerating]);
            }
            Ventilation::PressureControl => ventilator.mode = Mode::PressureControl,
            Ventilation::PressureSupport => {
                *ventilator = set.pressure_support(share * set.inspiratory_pressure);
            }
            // An ICU ventilator gives CPAP as pressure support of nothing, and so can still pause.
            Ventilation::Cpap => *ventilator = set.pressure_support(0.0),
        }
        ventilator.trigger_flow = set.mean_flow() / 15.0;
        if let Some(equipment) = EQUIPMENT[turn % EQUIPMENT.len()] {
            patient.disturb(equipment, draw.between(0.0, 1.0));
        }

        // Each is a range: of the peak in cmH2O, of the rise in set inspiratory times, and of the
        // period in set breaths.
        let [peak, rise, period] = match pattern {
            Pattern::Weak => [(2.5, 5.0), (0.5, 0.8), (0.55, 0.75)],
            Pattern::Long => [(10.0, 16.0), (1.6, 2.0), (1.0, 1.2)],
            Pattern::Reflex => [(4.0, 9.0), (0.4, 0.7), (2.0, 2.0)],
            _ if support == Ventilation::Cpap => [(8.0, 15.0), (0.7, 1.1), (0.8, 0.95)],
            _ => [(4.0, 12.0), (0.6, 1.0), (0.8, 0.95)],
        }
        .map(|(least, most)| draw.between(least, most));
        let (rise, period) = (rise * set.inspiratory_time, period * breath_time);
        if pattern == Pattern::Long {
            // The machine waits for the patient.
            patient.ventilator.rate *= 0.6;
        }
        let fall = draw.between(0.3, 0.6) / class.pace();
        let effort = Contraction { peak, rise, fall, shape: draw.one_of(&Shape::ALL) };
        Self { patient, pattern, support, effort, period: period.max(1.3 * (rise + fall)) }
    }
}

impl fmt::Display for BreathingPatient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { patient, pattern, support, effort: Contraction { shape, peak, .. }, .. } = self;
        write!(f, "{patient}; {support:?}, {pattern:?}, {shape:?} {peak:.1}")
    }
}
