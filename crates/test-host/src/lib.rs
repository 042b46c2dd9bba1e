//! What the core's tests and the cohort share in hosting a monitor: the log of its events.
//!
//! Their control loops stay apart on purpose. The core's tests call the Rust interface, and the
//! cohort goes through the C boundary, as firmware does.

use oscivent_core::advise::brief_holds::PausesEnded;
use oscivent_core::advise::excitation::ToneChange;
use oscivent_core::advise::manoeuvre::ManoeuvreReport;
use oscivent_core::advise::peep::PeepAdvice;
use oscivent_core::advise::watch::WatchAlert;
use oscivent_core::breath::Breath;
use oscivent_core::estimate::circuit::CircuitTest;
use oscivent_core::estimate::impedance::Spectrum;
use oscivent_core::estimate::muscles::{Asynchrony, MuscleActivity};
use oscivent_core::estimate::occluded_effort::OccludedEffort;
use oscivent_core::estimate::occlusion::{ExpiratoryHold, Occlusion};
use oscivent_core::estimate::tracking::Tracking;
use oscivent_core::monitor::{Event, Fault};
use std::fmt;

/// Every event so far, by kind.
#[derive(Debug, Default)]
#[expect(missing_docs, reason = "`Event` describes each")]
pub struct Log {
    pub faults: Vec<Fault>,
    pub breaths: Vec<Breath>,
    pub muscle_activity: Vec<MuscleActivity>,
    pub asynchronies: Vec<Asynchrony>,
    pub spectra: Vec<Spectrum>,
    pub occlusions: Vec<Occlusion>,
    pub expiratory_holds: Vec<ExpiratoryHold>,
    pub tracking: Vec<Tracking>,
    pub advice: Vec<PeepAdvice>,
    pub decisions: Vec<ManoeuvreReport>,
    pub alerts: Vec<WatchAlert>,
    pub tone_changes: Vec<ToneChange>,
    pub circuit_tests: Vec<CircuitTest>,
    pub occluded_efforts: Vec<OccludedEffort>,
    pub pauses_ended: Vec<PausesEnded>,
}

impl Log {
    /// Keeps a copy of the event.
    pub fn record(&mut self, event: Event<'_>) {
        match event {
            Event::Fault(it) => self.faults.push(*it),
            Event::Breath(it) => self.breaths.push(*it),
            Event::MuscleActivity(it) => self.muscle_activity.push(*it),
            Event::Asynchrony(it) => self.asynchronies.push(*it),
            Event::Spectrum(it) => self.spectra.push(*it),
            Event::Occlusion(it) => self.occlusions.push(*it),
            Event::ExpiratoryHold(it) => self.expiratory_holds.push(*it),
            Event::Tracking(it) => self.tracking.push(*it),
            Event::PeepAdvice(it) => self.advice.push(*it),
            Event::Manoeuvre(it) => self.decisions.push(*it),
            Event::Watch(it) => self.alerts.push(*it),
            Event::Tone(it) => self.tone_changes.push(*it),
            Event::CircuitTest(it) => self.circuit_tests.push(*it),
            Event::OccludedEffort(it) => self.occluded_efforts.push(*it),
            Event::PausesEnded(it) => self.pauses_ended.push(*it),
            _ => panic!("the log has no place for {event:?}"),
        }
    }
}

/// One event to a line.
impl fmt::Display for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn lines(f: &mut fmt::Formatter<'_>, events: &[impl fmt::Debug]) -> fmt::Result {
            events.iter().try_for_each(|event| writeln!(f, "{event:.4?}"))
        }
        for spectrum in &self.spectra {
            let (Spectrum { counter, part, breaths, .. }, points) = (spectrum, spectrum.points());
            writeln!(f, "Spectrum at {counter}, {part:?}, {breaths} breaths: {points:.3?}")?;
        }
        lines(f, &self.faults)?;
        lines(f, &self.breaths)?;
        lines(f, &self.muscle_activity)?;
        lines(f, &self.asynchronies)?;
        lines(f, &self.occlusions)?;
        lines(f, &self.expiratory_holds)?;
        lines(f, &self.tracking)?;
        lines(f, &self.advice)?;
        lines(f, &self.decisions)?;
        lines(f, &self.alerts)?;
        lines(f, &self.tone_changes)?;
        lines(f, &self.circuit_tests)?;
        lines(f, &self.occluded_efforts)?;
        lines(f, &self.pauses_ended)
    }
}
