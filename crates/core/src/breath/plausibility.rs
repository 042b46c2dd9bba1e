//! Breaths that no connected lung of this class could take.

use super::motion::Motion;
use super::outline::Outline;
use super::tally::Tally;
use crate::numerics::bounds::Bounds;
use crate::{Flow, PatientClass, Pressure, Reason, Resistance};

/// In typical breaths: 3.6 L in an adult, 64 mL in a neonate.
const MOST_VOLUME: f32 = 8.0;
/// What a typical breath would take to hold in: from a compliance of 900 down to 1.5 mL/cmH2O in an
/// adult, and from 16 down to 0.03 in a neonate.
const LEAST_RECOIL: Pressure = Pressure(0.5);
const MOST_RECOIL: Pressure = Pressure(300.0);
/// What a typical flow would take to drive: 130 cmH2O·s/L in an adult, 2,500 in a neonate.
const MOST_DRIVE: Pressure = Pressure(60.0);
/// A resistance this many times the usual is an obstruction, if it is also a third of the most.
const SUDDEN_RISE: f32 = 3.0;
/// A swing that a ventilator made, and not the patient's own flow through its valves.
const DRIVEN_SWING: Pressure = Pressure(2.0);
/// No more than an open tube end holds with no flow through it.
pub(super) const ROOM_PRESSURE: Pressure = Pressure(1.5);
/// What a typical flow adds to that in the hoses of an open circuit. Two recorded disconnections
/// held 0.5 and 1.1 for each typical flow, and the vent of a mask holds over 5.
pub(super) const OPEN_CIRCUIT_DROP: Pressure = Pressure(2.0);
/// Of what came out. A host that starts in mid-inspiration announces it all the same.
const MOSTLY_SEEN: f32 = 0.95;

/// A typical breath, over a typical inspiratory time.
pub(super) fn typical_flow(class: PatientClass) -> Flow {
    class.typical_flow()
}

/// From the signs and the size of the fit, before any leak is believed.
pub(super) fn of_circuit(
    motion: &Motion,
    outline: &Outline,
    tally: &Tally,
    class: PatientClass,
) -> Reason {
    let typical = class.typical_volume();
    // In an announced inspiration, a reversed sensor reads a negative volume.
    let volume = tally.volume_in.abs();
    let recoil = motion.elastance * volume;
    let is_clear = motion.elastance_margin < motion.elastance.abs() * 0.6;
    let came_back = tally.volume_out / tally.volume_in > 0.5;
    let is_huge = volume > typical * MOST_VOLUME;
    let is_driven = is_clear && recoil.abs() > DRIVEN_SWING;
    let rise = outline.inspiratory_pressure - outline.late_pressure;
    let is_lost =
        !came_back && tally.was_exhaled() && rise < DRIVEN_SWING && volume > typical * 0.5;
    // A circuit that holds its pressure is closed, wherever the gas has gone.
    let hoses = OPEN_CIRCUIT_DROP * (outline.inspiratory_flow / class.typical_flow()).abs();
    let is_open = outline.inspiratory_pressure < ROOM_PRESSURE + hoses;
    if tally.was_closed {
        // A swing of the waveform is no breath, and may have any size.
        Reason::None
    } else if is_driven
        && recoil < Pressure::ZERO
        && motion.resistance < Resistance::ZERO
        && came_back
    {
        Reason::SensorReversed
    } else if is_driven && ((is_huge && came_back) || motion.elastance * typical > MOST_RECOIL) {
        Reason::FlowUnit
    } else if is_open && (is_huge || is_lost) && (motion.elastance * typical).abs() < LEAST_RECOIL {
        Reason::Disconnection
    } else if tally.began_unseen && tally.volume_out * MOSTLY_SEEN > volume {
        Reason::Incomplete
    } else {
        Reason::None
    }
}

/// `usual` is zero if it is not known.
pub(super) fn is_obstructed(motion: &Motion, usual: Resistance, class: PatientClass) -> bool {
    let most = MOST_DRIVE / typical_flow(class);
    let least = motion.resistance - motion.resistance_margin;
    let is_sudden = usual > Resistance::ZERO && least > (usual * SUDDEN_RISE).at_least(most / 3.0);
    least > most || is_sudden
}
