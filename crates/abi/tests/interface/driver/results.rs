//! Looks for a number that is marked valid and is not finite.

use oscivent_abi::event::{osv_event, osv_event_kind as Kind};
use oscivent_core::advise::manoeuvre::Decision;
use std::fmt::Debug;

/// Reads a result as it prints, so that no field is missed, whatever is added later.
/// `is_vouched_for` says that it has no validity of its own, and its plain numbers must be finite.
pub fn check(result: &impl Debug, is_vouched_for: bool) {
    let text = format!("{result:?}");
    // The fields of each struct that is open, less those of the structs inside it.
    let mut open = vec![String::new()];
    for piece in text.split_inclusive(['{', '}']) {
        open.last_mut().expect("balanced braces").push_str(piece);
        if piece.ends_with('{') {
            open.push(String::new());
        } else if piece.ends_with('}') {
            let fields = open.pop().expect("balanced braces");
            let is_valid =
                fields.contains("valid: true") || (is_vouched_for && !fields.contains("valid:"));
            let mut words = fields.split(|letter: char| !letter.is_alphanumeric());
            assert!(!is_valid || !words.any(|word| word == "NaN" || word == "inf"), "{text}");
        }
    }
}

/// Gives a name to an event that shows how deep a script has gone.
pub fn check_event(osv_event { kind, data, .. }: &osv_event) -> Option<&'static str> {
    // SAFETY: the kind says which member the library filled.
    let (result, is_deep, name): (&dyn Debug, _, _) = unsafe {
        match kind {
            Kind::None => return None,
            Kind::Fault => (&data.fault, true, "fault"),
            Kind::Breath => (&data.breath, data.breath.elastance.valid.get(), "breath"),
            Kind::Spectrum => (&data.spectrum, data.spectrum.points[0].valid.get(), "spectrum"),
            Kind::Occlusion => (&data.occlusion, data.occlusion.plateau.valid.get(), "occlusion"),
            Kind::ExpiratoryHold => {
                (&data.expiratory_hold, data.expiratory_hold.valid.get(), "hold")
            }
            Kind::Tracking => {
                (&data.tracking, data.tracking.delta_reactance.valid.get(), "tracking")
            }
            Kind::PeepAdvice => (&data.peep_advice, data.peep_advice.valid.get(), "advice"),
            Kind::Manoeuvre => {
                (&data.manoeuvre, data.manoeuvre.decision == Decision::Completed, "completion")
            }
            Kind::Watch => (&data.watch, true, "alert"),
            Kind::Tone => (&data.tone, true, "tone change"),
            Kind::CircuitTest => (&data.circuit_test, true, "circuit test"),
            Kind::MuscleActivity => (&data.muscle_activity, true, "muscle activity"),
            Kind::Asynchrony => (&data.asynchrony, true, "asynchrony"),
            Kind::OccludedEffort => (&data.occluded_effort, true, "occluded effort"),
            Kind::PausesEnded => (&data.pauses_ended, true, "end of pauses"),
        }
    };
    check(&result, matches!(kind, Kind::Breath | Kind::Watch | Kind::Tone));
    is_deep.then_some(name)
}
