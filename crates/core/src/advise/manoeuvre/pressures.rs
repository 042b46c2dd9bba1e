//! How near the breaths come to the limits on pressure, and how much more PEEP that leaves room for.

use super::{Manoeuvre, ManoeuvreKind};
use crate::advise::Envelope;
use crate::breath::Breath;
use crate::{Elastance, Pressure, Reason, Resistance};

/// A stretched lung is stiffer, so its pressures rise by more than its PEEP does.
const RISE_PER_PEEP: f32 = 1.5;
/// This much room is kept below each limit, for the difference between one breath and the next.
const HEADROOM: Pressure = Pressure(1.0);

/// The pressures of the last breath.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pressures {
    pub peak: Pressure,
    /// The peak itself, until a breath has given its mechanics.
    pub plateau: Pressure,
    /// The peak less the plateau, in the last breath that gave them.
    resistive: Option<Pressure>,
    /// The PEEP that it began from, and the one that it ended at.
    began: Pressure,
    ended: Pressure,
}

impl Pressures {
    pub const fn at(peep: Pressure) -> Self {
        Self { peak: peep, plateau: peep, resistive: None, began: peep, ended: peep }
    }

    pub fn add(&mut self, breath: &Breath) {
        (self.began, self.ended, self.peak) = (self.ended, breath.peep, breath.peak_pressure);
        if let (Some(resistance), Some(elastance)) =
            (breath.resistance.get(), breath.elastance.get())
        {
            // The first misses intrinsic PEEP, and the second reads low under a falling flow.
            let recoil = self.began + Elastance(elastance) * breath.volume_in;
            let mean_flow = breath.volume_in / breath.inspiratory_time;
            let plateau = recoil.max(self.peak - Resistance(resistance) * mean_flow);
            self.resistive = Some((self.peak - plateau).max(Pressure::ZERO));
        }
        self.plateau = self.peak - self.resistive.unwrap_or_default();
    }

    /// Where effort is allowed, no breath may ever give its mechanics, so the peak has to stand in.
    pub fn plateau_passes(&self, request: &Manoeuvre, envelope: &Envelope) -> bool {
        // The guard reads a hold's plateau directly, and the estimate does not allow for a hold.
        request.kind != ManoeuvreKind::Occlusion
            && (self.resistive.is_some() || request.goes_by_tone_alone())
            && self.plateau > envelope.plateau_pressure
    }

    /// The highest PEEP that should keep inside both limits, and the limit that sets it.
    /// A breath's peak leaves out the crests of the `tone`, and the guard does not.
    pub fn ceiling(&self, envelope: &Envelope, tone: Pressure) -> (Pressure, Reason) {
        let plateau_room = envelope.plateau_pressure - self.plateau;
        let peak_room = envelope.peak_pressure - self.peak - tone;
        let limit =
            if plateau_room < peak_room { Reason::PlateauLimit } else { Reason::PressureLimit };
        (self.began + (plateau_room.min(peak_room) - HEADROOM) / RISE_PER_PEEP, limit)
    }
}
