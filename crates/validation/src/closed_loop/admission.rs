//! Who gets which manoeuvre, and inside what envelope.

use crate::draw::Draw;
use crate::monitor::{accept, default_config};
use crate::patient::{Class, Disturbance, Family, Patient, PeepResponse};
use oscivent_abi::manoeuvre::{osv_manoeuvre, osv_manoeuvre_defaults};
use oscivent_core::advise::manoeuvre::ManoeuvreKind;
use oscivent_core::{Pressure, Seconds};
use oscivent_sim::Overdistension;
use std::mem::MaybeUninit;

/// What a patient is there to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    /// A trial, in a lung that recruits.
    Recruitable,
    /// A trial, in a lung that does not.
    NotRecruitable,
    /// A titration, in a lung that chokes.
    Titration,
    /// Occlusions, in any lung.
    Occlusion,
    /// Any manoeuvre, with any disturbance, a tight envelope, and perhaps a veto.
    Troubled,
    /// A trial or a titration that allows effort, in a patient who breathes.
    Breathing,
}

const GROUPS: [Group; 8] = {
    use Group::*;
    [
        Recruitable,
        NotRecruitable,
        Recruitable,
        Titration,
        Recruitable,
        Occlusion,
        Recruitable,
        Troubled,
    ]
};
const CLASSES: [Class; 4] = [Class::Adult, Class::Neonate, Class::Adult, Class::Child];
const LINEAR: [Family; 4] =
    [Family::ConstantPhase, Family::Viscoelastic, Family::AirwayShunt, Family::Uneven];
/// Those that are no reason to end a manoeuvre. Half of the patients have one, in its milder half.
const BEARABLE: [Disturbance; 10] = {
    use Disturbance::*;
    [
        TubeDeclared,
        TubeByPowerLaw,
        TubeUndeclared,
        CircuitDeclared,
        Delay,
        SlowSensors,
        FlowOffset,
        Leak,
        Heartbeat,
        Noise,
    ]
};

pub(super) struct Case {
    pub group: Group,
    pub patient: Patient,
    /// `None` if the lung does not recruit.
    pub response: Option<PeepResponse>,
    pub request: osv_manoeuvre,
    /// Seconds after the start.
    pub veto_at: Option<f64>,
}

impl Case {
    pub fn draw(seed: u64, number: u32) -> Self {
        use ManoeuvreKind::*;
        let draw = &mut Draw::new(seed, &format!("closed loop {number}"));
        let (round, turn) = (number as usize / GROUPS.len(), number as usize % GROUPS.len());
        let (group, class) = (GROUPS[turn], CLASSES[(round + turn / 2) % CLASSES.len()]);
        let (kind, family) = match group {
            Group::Recruitable => (PeepTrial, Family::Recruitable),
            Group::NotRecruitable if round % 5 == 4 => (PeepTrial, Family::Choking),
            Group::NotRecruitable => (PeepTrial, draw.one_of(&LINEAR)),
            Group::Titration => (Titration, Family::Choking),
            Group::Occlusion => (Occlusion, draw.one_of(&LINEAR)),
            Group::Troubled | Group::Breathing => {
                (draw.one_of(&[PeepTrial, Titration, Occlusion]), draw.one_of(&Family::ALL))
            }
        };
        // Flow limitation has a published threshold only in adults.
        let class = if group == Group::Titration { Class::Adult } else { class };
        let mut patient = Patient::clean(class, family, draw.seed());
        (patient.number, patient.announces_phase) = (number, true);
        if group == Group::Troubled {
            patient.disturb(draw.one_of(&Disturbance::ALL), draw.between(0.0, 1.0));
        } else if draw.chance(0.5) {
            patient.disturb(draw.one_of(&BEARABLE), draw.between(0.0, 0.5));
        }
        if group == Group::NotRecruitable && draw.chance(0.5) {
            let (onset, doubling) = (draw.between(4.0, 20.0), draw.between(20.0, 40.0));
            patient.lung.overdistension = Some(Overdistension { onset, doubling });
        }
        let response = patient.vary_peep_response();
        let request = prescribe(&mut patient, kind, draw);
        let mut case = Self { group, patient, response, request, veto_at: None };
        if group == Group::Troubled {
            case.tighten(draw);
        }
        case
    }

    /// Half get a trial in a lung that recruits, a quarter one in a lung that does not, and a quarter
    /// a titration. Half of each trigger their breaths, and half pull in a rhythm of their own.
    pub fn draw_breathing(seed: u64, number: u32) -> Self {
        use ManoeuvreKind::*;
        let draw = &mut Draw::new(seed, &format!("breathing {number}"));
        let (kind, family, class) = match number % 4 {
            0 => (Titration, Family::Choking, Class::Adult),
            1 => (PeepTrial, draw.one_of(&LINEAR), draw.one_of(&CLASSES)),
            _ => (PeepTrial, Family::Recruitable, draw.one_of(&CLASSES)),
        };
        let mut patient = Patient::clean(class, family, draw.seed());
        (patient.number, patient.announces_phase) = (number, true);
        let effort = draw.one_of(&[Disturbance::Effort, Disturbance::Triggering]);
        patient.disturb(effort, draw.between(0.0, 1.0));
        let response = patient.vary_peep_response();
        let request = osv_manoeuvre { allow_effort: 1, ..prescribe(&mut patient, kind, draw) };
        Self { group: Group::Breathing, patient, response, request, veto_at: None }
    }

    /// Limits that the manoeuvre is likely to meet.
    fn tighten(&mut self, draw: &mut Draw) {
        let (config, set) = (&mut self.patient.config, self.patient.ventilator);
        let mut above_breath =
            || (set.peep + set.inspiratory_pressure + draw.between(2.0, 20.0)) as f32;
        (config.max_peak_pressure.0, config.max_plateau_pressure.0) =
            (above_breath(), above_breath());
        config.max_peep_step = self.request.peep_step;
        config.max_hold = self.request.inspiratory_hold;
        config.max_oscillation = self.request.tone;
        config.max_recruitment_time = self.request.recruitment_time * 2.0;
        config.max_total_time = Seconds(draw.spread(40.0, 600.0) as f32);
        self.veto_at = draw.chance(0.3).then(|| draw.between(0.0, 100.0));
    }
}

/// The library's defaults, inside its default envelope. Half of the trials recruit.
fn prescribe(patient: &mut Patient, kind: ManoeuvreKind, draw: &mut Draw) -> osv_manoeuvre {
    let mut request = MaybeUninit::uninit();
    let (room, config) = (size_of::<osv_manoeuvre>(), &mut patient.config);
    // SAFETY: there is room for a request, and success means that all of it was written.
    let mut request = unsafe {
        accept(osv_manoeuvre_defaults(request.as_mut_ptr(), room, kind as u32, config.patient));
        request.assume_init()
    };
    let peep = Pressure(patient.ventilator.peep as f32);
    (request.present_peep, request.fallback_peep) = (peep, peep);
    config.allow_manoeuvres = 1;
    config.max_peak_pressure = default_config(config.patient).max_peak_pressure;
    if kind == ManoeuvreKind::PeepTrial {
        request.recruitment_time = Seconds(if draw.chance(0.5) { 15.0 } else { 0.0 });
    }
    request
}
