//! The limits that the host sets on everything that the library proposes.

use crate::numerics::bounds::is_up_to;
use crate::{Flow, PatientClass, Pressure, Seconds, Volume};

/// The limits inside which every proposal stays. They are not alarms: those remain the host's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// Above this airway pressure, waveforms are dropped and a manoeuvre ends.
    pub peak_pressure: Pressure,
    /// The fastest flow, in either direction.
    pub flow: Flow,
    /// The largest breath, or peak-to-peak volume.
    pub volume: Volume,
    /// The largest amplitude of the tracking tone at the patient: half its peak-to-peak pressure.
    pub oscillation: Pressure,
    /// The largest amplitude to command where the host's pressure loop weakens the tone. With zero,
    /// the command is never raised above the amplitude that was asked for.
    pub raised_oscillation: Pressure,
    /// The longest that optimal waveforms take the place of breaths. Those that follow each other
    /// within 10 s count together. [`Self::new`] sets no limit: see [`Self::short_optimal_time`].
    pub optimal_time: Seconds,

    /// The host applies proposals of PEEP and holds. Without this, no manoeuvre starts.
    pub allows_manoeuvres: bool,
    /// No lower PEEP is proposed.
    pub lowest_peep: Pressure,
    /// No higher PEEP is proposed.
    pub highest_peep: Pressure,
    /// Any higher PEEP is recruitment pressure, which is timed and never left in place.
    pub sustained_peep: Pressure,
    /// The largest change of PEEP. Changes come a second or more apart. The fallback is exempt.
    pub peep_step: Pressure,
    /// Above this plateau pressure, a manoeuvre ends.
    pub plateau_pressure: Pressure,
    /// The share by which a titration may raise the peak pressure. PEEP that
    /// only frees choked airways leaves it alone, and PEEP that distends the lung does not.
    pub overdistension: f32,
    /// The longest hold.
    pub hold: Seconds,
    /// At recruitment pressure, over the whole of one manoeuvre.
    pub recruitment_time: Seconds,
    /// From the start of a manoeuvre to its end.
    pub total_time: Seconds,
}

impl Envelope {
    pub(crate) const EMPTY: Self = Self {
        peak_pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        volume: Volume::ZERO,
        oscillation: Pressure::ZERO,
        raised_oscillation: Pressure::ZERO,
        optimal_time: Seconds::ZERO,
        allows_manoeuvres: false,
        lowest_peep: Pressure::ZERO,
        highest_peep: Pressure::ZERO,
        sustained_peep: Pressure::ZERO,
        peep_step: Pressure::ZERO,
        plateau_pressure: Pressure::ZERO,
        overdistension: 0.0,
        hold: Seconds::ZERO,
        recruitment_time: Seconds::ZERO,
        total_time: Seconds::ZERO,
    };

    /// Limits that ordinary ventilation of this class stays inside, with no manoeuvres allowed.
    /// They are a starting point for the host's own, and no clinical recommendation.
    pub fn new(class: PatientClass) -> Self {
        let (peak_pressure, flow, volume) = match class {
            PatientClass::Adult => (Pressure(45.0), Flow(2.0), Volume(1.0)),
            PatientClass::Child => (Pressure(40.0), Flow(1.0), Volume(0.35)),
            PatientClass::Neonate => (Pressure(35.0), Flow(0.25), Volume(0.04)),
        };
        let [highest_peep, sustained_peep, peep_step, plateau_pressure] = match class {
            PatientClass::Adult => [24.0, 20.0, 4.0, 40.0],
            PatientClass::Child => [20.0, 16.0, 4.0, 35.0],
            PatientClass::Neonate => [16.0, 12.0, 2.0, 30.0],
        }
        .map(Pressure);
        Self {
            peak_pressure,
            flow,
            volume,
            oscillation: Pressure(2.5),
            raised_oscillation: Pressure::ZERO,
            optimal_time: Seconds(f32::INFINITY),
            allows_manoeuvres: false,
            lowest_peep: Pressure::ZERO,
            highest_peep,
            sustained_peep,
            peep_step,
            plateau_pressure,
            overdistension: 0.3,
            hold: Seconds(6.0) / class.pace(),
            recruitment_time: Seconds(120.0),
            total_time: Seconds(900.0),
        }
    }

    /// A limit for [`Self::optimal_time`] that leaves room for four periods of any published form:
    /// 60 s in an adult, 40 s in a child and 20 s in a neonate.
    pub fn short_optimal_time(class: PatientClass) -> Seconds {
        Seconds(60.0) / class.pace()
    }

    /// The largest amplitude at which the tone may be commanded.
    #[inline]
    pub(crate) fn loudest_command(&self) -> Pressure {
        if self.raised_oscillation > self.oscillation {
            self.raised_oscillation
        } else {
            self.oscillation
        }
    }

    /// The ceilings are beyond any ventilator's range, so they catch a wrong unit.
    pub(crate) fn is_possible(&self) -> bool {
        let ceilings = [
            (self.peak_pressure.0, 150.0),
            (self.flow.0, 5.0),
            (self.volume.0, 4.0),
            (self.plateau_pressure.0, 150.0),
            (self.overdistension, 1.0),
            (self.total_time.0, 3600.0),
            (self.optimal_time.0, f32::INFINITY),
        ];
        ceilings.iter().all(|&(value, most)| value > 0.0 && value <= most)
            && is_up_to(self.oscillation.0, 10.0)
            && is_up_to(self.raised_oscillation.0, 10.0)
            && is_up_to(self.lowest_peep.0, self.sustained_peep.0)
            && is_up_to(self.sustained_peep.0, self.highest_peep.0)
            && is_up_to(self.highest_peep.0, 60.0)
            && (0.5..=60.0).contains(&self.peep_step.0)
            && is_up_to(self.hold.0, 15.0)
            && is_up_to(self.recruitment_time.0, 600.0)
    }

    /// Whether a patient may be left at this PEEP.
    #[inline]
    pub(crate) fn sustains(&self, peep: Pressure) -> bool {
        (self.lowest_peep..=self.sustained_peep).contains(&peep)
    }
}
