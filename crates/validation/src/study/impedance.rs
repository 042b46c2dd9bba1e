//! Spectra, at the tones of the patient's class.

use super::{Measurement, Quantity, Value, change_settings, nearest, tube_impedance};
use crate::bench::TestBench;
use crate::patient::{Disturbance, Family, Patient};
use oscivent_abi::config::osv_config;
use oscivent_abi::waveform::OSV_WAVEFORM_OPTIMAL_TWO_BREATHS;
use oscivent_core::Hertz;
use oscivent_core::estimate::impedance::{ImpedanceMethod, Part, Spectrum};
use oscivent_sim::{Complex64, Impedance};

/// The published tones are these harmonics of a period of 12.8 s, in an adult.
const HARMONICS: [f64; 7] = [2.0, 5.0, 11.0, 19.0, 31.0, 59.0, 103.0];
const PERIOD: f64 = 12.8;
/// The library plays no tone with fewer samples than this to a cycle.
const SAMPLES_A_CYCLE: f64 = 4.0;
/// As many as a spectrum remembers by default.
const BREATHS: usize = 20;
/// A spectrum that came with none of this many last breaths is out of date, and counts as missing.
const CURRENT_BREATHS: usize = 3;
/// The optimal waveform brings no fresh gas, so it gets no longer than this many periods.
const PERIODS: f64 = 4.0;
/// In seconds. The results of a breath are out within this time of its end.
const REPORTING_TIME: f64 = 0.6;

/// In hertz: those of the class's tones that the sample rate can carry.
pub fn tones(patient: &Patient) -> Vec<f64> {
    let tones = HARMONICS.iter().map(|harmonic| harmonic / PERIOD * patient.class.pace());
    tones.filter(|tone| tone * SAMPLES_A_CYCLE <= patient.sample_rate).collect()
}

/// The truth at each tone, by the counter at the start of each breath.
type Truths = Vec<(u32, Vec<Impedance>)>;

pub(super) fn inspiratory(patient: &Patient, out: &mut Vec<Measurement>) -> TestBench {
    let (bench, truths) = ventilate(patient, ImpedanceMethod::Inspiratory);
    let judge = Judge { tones: tones(patient), truths, spectra: &bench.log.spectra };
    out.extend(judge.last(Quantity::Impedance, Part::Total));
    if patient.has_oesophageal {
        out.extend(judge.last(Quantity::LungImpedance, Part::Lung));
        out.extend(judge.last(Quantity::ChestWallImpedance, Part::ChestWall));
    }
    for earlier in judge.spectra_of(Part::Total).rev().skip(1).collect::<Vec<_>>().iter().rev() {
        out.extend(judge.spectrum(Quantity::InterimImpedance, Part::Total, Some(earlier)));
    }
    bench
}

pub(super) fn sinusoid_series(patient: &Patient, out: &mut Vec<Measurement>) -> TestBench {
    let (bench, truths) = ventilate(patient, ImpedanceMethod::SinusoidSeries);
    let judge = Judge { tones: tones(patient), truths, spectra: &bench.log.spectra };
    out.extend(judge.last(Quantity::SinusoidImpedance, Part::Total));
    bench
}

/// Not where airways choke, or an undeclared tube's resistance follows a flow that reverses:
/// such a load has no one impedance.
pub(super) fn whole_cycle(patient: &Patient, out: &mut Vec<Measurement>) -> Option<TestBench> {
    if patient.family == Family::Choking || patient.disturbance == Some(Disturbance::TubeUndeclared)
    {
        return None;
    }
    let (tones, mut bench) = (tones(patient), TestBench::new(patient, "optimal"));
    bench.announces_phase = true;
    bench.run_breaths(3);
    let duration = PERIODS * PERIOD / patient.class.pace();
    let volume = patient.ventilator.tidal_volume;
    bench.monitor.set_waveform(OSV_WAVEFORM_OPTIMAL_TWO_BREATHS, volume, duration);
    bench.run(patient.breath_time() + duration / PERIODS);

    // The mean over the two middle periods, for a lung whose elastance follows its volume.
    const LOOKS: u32 = 50;
    let zero = Complex64::ZERO;
    let mut means = vec![Impedance { total: zero, lung: zero, chest_wall: zero }; tones.len()];
    for _ in 0..LOOKS {
        bench.run(2.0 * duration / PERIODS / f64::from(LOOKS));
        for (mean, tone) in means.iter_mut().zip(&tones) {
            mean.total += bench.simulation.impedance(*tone).total / f64::from(LOOKS);
        }
    }
    bench.run(duration / PERIODS + REPORTING_TIME);
    let spectra = &mut bench.log.spectra;
    spectra.retain(|spectrum| spectrum.method == ImpedanceMethod::WholeCycle);
    let judge = Judge { tones, truths: vec![(0, means)], spectra };
    out.extend(judge.last(Quantity::OptimalImpedance, Part::Total));
    Some(bench)
}

fn ventilate(patient: &Patient, method: ImpedanceMethod) -> (TestBench, Truths) {
    let tones = tones(patient);
    let excited = patient.disturbance != Some(Disturbance::LittleExcitation);
    let mut config = osv_config { impedance_method: method as u32, ..patient.config };
    if !excited {
        config.frequency_count = tones.len() as u32;
        for (asked, tone) in config.frequencies.iter_mut().zip(&tones) {
            *asked = Hertz(*tone as f32);
        }
    }
    let mut bench = TestBench::with_config(patient, "impedance", &config);
    if excited {
        bench.play_enhanced();
    }
    bench.run_breaths(1);

    let mut truths = Truths::new();
    for breath in 0..BREATHS {
        let (start, flow) = (bench.counter, bench.simulation.ventilator.mean_flow());
        if breath == BREATHS / 2 && change_settings(patient, &mut bench) {
            bench.play_enhanced();
        }
        bench.run_breaths(1);
        let truth = |&tone: &f64| {
            let own = bench.simulation.inspiratory_impedance(tone);
            let tube = tube_impedance(patient, tone, flow);
            Impedance { total: own.total + tube, lung: own.lung + tube, ..own }
        };
        truths.push((start, tones.iter().map(truth).collect()));
    }
    bench.run(REPORTING_TIME);
    (bench, truths)
}

struct Judge<'a> {
    tones: Vec<f64>,
    truths: Truths,
    spectra: &'a [Spectrum],
}

impl Judge<'_> {
    fn spectra_of(&self, part: Part) -> impl DoubleEndedIterator<Item = &Spectrum> {
        self.spectra.iter().filter(move |spectrum| spectrum.part == part)
    }

    fn last(&self, quantity: Quantity, part: Part) -> Vec<Measurement> {
        let too_old = self.truths.iter().rev().nth(CURRENT_BREATHS).map(|(start, _)| *start);
        let is_current = |spectrum: &&Spectrum| {
            nearest(&self.truths, spectrum.counter).map(|(breath, _)| *breath) > too_old
        };
        self.spectrum(quantity, part, self.spectra_of(part).next_back().filter(is_current))
    }

    /// Against the truth of the breath that it was reported with.
    fn spectrum(
        &self,
        quantity: Quantity,
        part: Part,
        reported: Option<&Spectrum>,
    ) -> Vec<Measurement> {
        let start = reported.map_or(u32::MAX, |spectrum| spectrum.counter);
        let (_, truths) = nearest(&self.truths, start).expect("every study has a breath");
        let points = reported.map_or(&[][..], |spectrum| spectrum.points());
        let measure = |(index, (tone, truth)): (usize, (&f64, &Impedance))| {
            let point =
                points.iter().find(|p| (f64::from(p.frequency.0) / tone - 1.0).abs() < 1e-3);
            let truth = match part {
                Part::Lung => truth.lung,
                Part::ChestWall => truth.chest_wall,
                _ => truth.total,
            };
            Measurement { quantity, index, truth, answer: Value::of_point(point) }
        };
        self.tones.iter().zip(truths).enumerate().map(measure).collect()
    }
}
