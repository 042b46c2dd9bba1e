//! A patient who is measured well, then is disturbed, and then is left alone.

use oscivent_abi::command::osv_sample;
use oscivent_core::Reason;
use oscivent_core::estimate::impedance::{Part, Spectrum, SpectrumPoint};
use oscivent_sim::{Complex64, Phase, Simulation};
use oscivent_validation::bench::TestBench;
use oscivent_validation::monitor::Log;
use oscivent_validation::patient::{Class, Family, Patient};
use oscivent_validation::study::TOLERANCE;

const BREATHS_BEFORE: u64 = 10;
const GOOD_BREATHS: u64 = 3;
/// In seconds. The results of a breath are out within this time of its end.
const REPORTING_TIME: f64 = 0.6;
/// These may still be imprecise after ten breaths in which nothing has happened.
const SLOW_TONES: usize = 2;

pub struct Episode {
    pub patient: Patient,
    pub bench: TestBench,
    /// The lowest tone that must be valid after the good breaths.
    pub first_tone_back: usize,
    enhanced: bool,
}

impl Episode {
    /// Each class of patient, early in a breath of the enhanced waveform or of their own mode.
    pub fn each(enhanced: bool) -> impl Iterator<Item = Self> {
        let families = [Family::ConstantPhase, Family::Uneven, Family::Viscoelastic];
        let patients = Class::ALL.into_iter().zip(families).zip(1 + 3 * u64::from(enhanced)..);
        patients.map(move |((class, family), seed)| {
            Self::begin(Patient::clean(class, family, seed), enhanced)
        })
    }

    /// Both of those.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::each(false).chain(Self::each(true))
    }

    pub fn begin(patient: Patient, enhanced: bool) -> Self {
        let mut bench = TestBench::new(&patient, "episode");
        if enhanced {
            bench.play_enhanced();
        }
        bench.run_breaths(BREATHS_BEFORE);
        bench.run(patient.ventilator.inspiratory_time / 4.0);
        bench.log = Log::default();
        Self { patient, bench, first_tone_back: SLOW_TONES, enhanced }
    }

    /// Changes the patient or the equipment for this many breaths' time.
    pub fn disturb(&mut self, breaths: f64, change: impl FnOnce(&mut Simulation)) -> &mut Self {
        change(&mut self.bench.simulation);
        self.bench.run(breaths * self.patient.breath_time());
        self.bench.simulation.disturbances = self.patient.disturbances;
        self
    }

    /// Spoils each sample for this many seconds, or loses it if `spoil` returns false.
    pub fn tamper(&mut self, seconds: f64, spoil: fn(&mut osv_sample) -> bool) -> &mut Self {
        for _ in 0..(seconds * self.patient.sample_rate).ceil() as u32 {
            self.bench.tick_with(spoil);
        }
        self
    }

    /// Holds this breath for 3 s, and makes a change one second into the hold.
    pub fn hold(&mut self, change: impl FnOnce(&mut Simulation)) -> &mut Self {
        self.bench.simulation.hold_inspiration(3.0);
        while self.bench.simulation.reading().phase != Phase::InspiratoryHold {
            self.bench.tick();
        }
        self.bench.run(1.0);
        change(&mut self.bench.simulation);
        self.bench.run_to_exhalation();
        self.bench.simulation.disturbances = self.patient.disturbances;
        self
    }

    /// The library gave this reason, and its results are right again after three good breaths.
    #[track_caller]
    pub fn is_named_and_passes(&mut self, expected: Reason) {
        self.bench.run_breaths(1 + GOOD_BREATHS);
        self.bench.run(REPORTING_TIME);
        self.is_named(expected);
        self.has_recovered();
    }

    #[track_caller]
    pub fn is_named(&self, expected: Reason) {
        let log = &self.bench.log;
        let points = log.spectra.iter().flat_map(|spectrum| spectrum.points());
        let mut reasons: Vec<_> = (log.faults.iter().map(|fault| fault.reason))
            .chain(log.breaths.iter().map(|breath| breath.resistance.reason))
            // The muscle stage answers a breath with effort, so only its flag names that.
            .chain(log.breaths.iter().filter(|breath| breath.effort).map(|_| Reason::Effort))
            .chain(log.occlusions.iter().map(|hold| hold.reason))
            .chain(points.map(|point| point.reason))
            .filter(|reason| *reason != Reason::None)
            .collect();
        reasons.dedup();
        assert!(reasons.contains(&expected), "{}: {reasons:?}, not {expected:?}", self.name());
    }

    #[track_caller]
    fn has_recovered(&self) {
        let (log, name) = (&self.bench.log, self.name());
        let fault = log.faults.last().map_or(Reason::None, |fault| fault.reason);
        assert_eq!(fault, Reason::None, "{name}: the fault has not cleared");
        let breath = log.breaths.last().unwrap();
        assert!(breath.resistance.valid && breath.elastance.valid, "{name}: {breath:?}");
        if self.enhanced {
            let last = log.spectra.iter().rfind(|one| one.part == Part::Total).unwrap();
            let fault = self.first_fault(last, self.first_tone_back);
            assert!(fault.is_none(), "{name}: {fault:.2?}");
        }
    }

    /// A point that is valid and wrong, or that is refused though it is tone `first` or higher.
    pub fn first_fault(&self, spectrum: &Spectrum, first: usize) -> Option<SpectrumPoint> {
        let is_faulty = |&(tone, point): &(usize, &SpectrumPoint)| {
            let truth = self.bench.simulation.inspiratory_impedance(point.frequency.0.into());
            let given = Complex64::new(point.resistance.0.into(), point.reactance.0.into());
            let right = (given - truth.total).norm() <= TOLERANCE * truth.total.norm();
            if point.valid { !right } else { tone >= first }
        };
        spectrum.points().iter().enumerate().find(is_faulty).map(|(_, point)| *point)
    }

    pub fn name(&self) -> String {
        format!("{}, {}", self.patient, if self.enhanced { "enhanced" } else { "plain" })
    }
}
