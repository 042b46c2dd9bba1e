//! The published conversions: Farré and colleagues' ventilated COPD patients, and Marchal and
//! colleagues' transfer impedance. Both are in hPa, which serves as well as cmH2O.

use crate::lungs::{dubois, normal, point};
use approx::assert_relative_eq;
use fastrand::Rng;
use num_complex::Complex64;
use oscivent_core::model::{
    AirwayShuntCircuit, Candidates, EquivalentCircuits, Family, FitPoint, OcclusionReadings,
    ParallelCircuit, SpectrumFitter, TransferSolutions, Weighting, gas_compliance,
};
use oscivent_core::{Elastance, Hertz, Pressure, Reason, Resistance, Seconds, Volume};
use std::f64::consts::TAU;

/// Rc, Esh, Rp, Et; R1, E1, R2, E2; Ra, Ea, Rb, Eb.
type Row = [f32; 12];

const OSCILLATION: [Row; 5] = [
    [13.6, 702., 24.0, 42.2, 13.6, 39.8, 21.4, 662., 23.3, 1814., 36.5, 40.7],
    [3.9, 264., 51.2, 43.3, 3.9, 37.2, 37.8, 227., 5.7, 313., 53.6, 42.2],
    [0.4, 850., 11.7, 26.2, 0.4, 25.4, 11.0, 825., 0.4, 911., 12.1, 26.1],
    [3.3, 1305., 35.2, 25.4, 3.3, 24.9, 33.9, 1280., 3.7, 1566., 38.4, 25.3],
    [0.8, 496., 20.0, 21.9, 0.8, 21.0, 18.3, 475., 0.9, 538., 20.7, 21.8],
];

/// Rmin, Rmax, Est, τ and the inspiratory time.
const OCCLUSIONS: [[f32; 5]; 5] = [
    [11.7, 18.1, 22.7, 0.77, 1.29],
    [23.9, 50.0, 21.1, 0.34, 1.37],
    [12.6, 19.6, 12.2, 0.98, 0.95],
    [20.2, 25.7, 18.4, 0.91, 1.15],
    [23.8, 28.8, 16.1, 0.81, 1.33],
];

const FROM_OCCLUSION: [Row; 5] = [
    [11.7, 33.0, 81.1, 72.7, 11.7, 22.7, 7.9, 10.3, 83.6, 114., 25.4, 28.4],
    [23.9, 98.6, 43.1, 26.8, 23.9, 21.1, 26.6, 77.5, 53.3, 302., 58.1, 22.7],
    [12.6, 22.7, 52.8, 26.4, 12.6, 12.2, 11.3, 10.5, 51.6, 64.1, 33.6, 15.1],
    [20.2, 26.8, 77.4, 58.7, 20.2, 18.4, 7.6, 8.4, 126., 156., 33.5, 20.9],
    [23.8, 23.6, 60.4, 50.7, 23.8, 16.1, 6.1, 7.5, 159., 220., 33.8, 17.4],
];

fn row(circuits: &EquivalentCircuits) -> Row {
    let (a, b, c) = (circuits.airway_shunt, circuits.viscoelastic, circuits.parallel);
    [
        a.rc.0, a.esh.0, a.rp.0, a.et.0, b.r1.0, b.e1.0, b.r2.0, b.e2.0, c.ra.0, c.ea.0, c.rb.0,
        c.eb.0,
    ]
}

fn from_model_a([rc, esh, rp, et]: [f32; 4]) -> Option<EquivalentCircuits> {
    let (rc, esh, rp, et) = (Resistance(rc), Elastance(esh), Resistance(rp), Elastance(et));
    EquivalentCircuits::from_airway_shunt(AirwayShuntCircuit { rc, esh, rp, et })
}

fn from_occlusion([r_min, r_max, e_static, tau, time]: [f32; 5]) -> Option<EquivalentCircuits> {
    EquivalentCircuits::from_occlusion(OcclusionReadings {
        r_min: Resistance(r_min),
        r_max: Resistance(r_max),
        e_static: Elastance(e_static),
        tau: Seconds(tau),
        inspiratory_time: Seconds(time),
    })
}

/// Within 2 %, or within what the rounding of the inputs and of the result allows.
fn assert_printed<const N: usize>(
    convert: fn([f32; N]) -> Option<EquivalentCircuits>,
    (inputs, rounding): ([f32; N], [f32; N]),
    printed: Row,
    misprinted: &[usize],
) {
    let ours = row(&convert(inputs).unwrap());
    for column in (0..12).filter(|column| !misprinted.contains(column)) {
        let effect = |input: usize| {
            let mut nudged = inputs;
            nudged[input] += rounding[input];
            (row(&convert(nudged).unwrap())[column] - ours[column]).abs()
        };
        let (ours, printed) = (ours[column], printed[column]);
        let allowed = (0.02 * printed).max(0.05 + (0..N).map(effect).sum::<f32>());
        assert!((ours - printed).abs() <= allowed, "column {column}: {ours} for {printed}");
    }
}

#[test]
fn model_a_converts_to_the_printed_b_and_c() {
    for (patient, printed @ [rc, esh, rp, et, ..]) in OSCILLATION.into_iter().enumerate() {
        // Two printed fast pathways do not give the impedance of their own model A.
        let misprinted: &[usize] = if patient < 2 { &[8, 9] } else { &[] };
        let inputs = ([rc, esh, rp, et], [0.05, 0.5, 0.05, 0.05]);
        assert_printed(from_model_a, inputs, printed, misprinted);
    }
}

#[test]
fn occlusions_convert_to_the_printed_a_and_b() {
    for (patient, (readings, printed)) in OCCLUSIONS.into_iter().zip(FROM_OCCLUSION).enumerate() {
        // The third patient's E2 is printed as 10.5, and model A inherits the slip.
        let misprinted: &[usize] =
            if patient == 2 { &[1, 2, 3, 7, 8, 9, 10, 11] } else { &[8, 9, 10, 11] };
        let inputs = (readings, [0.05, 0.05, 0.05, 0.005, 0.005]);
        assert_printed(from_occlusion, inputs, printed, misprinted);
    }
    assert_relative_eq!(
        from_occlusion(OCCLUSIONS[2]).unwrap().viscoelastic.e2.0,
        11.5,
        epsilon = 0.05
    );
}

/// The printed pathways are not equivalent to their own model B: side by side their resistances
/// exceed Rmin, by 67 % in the first patient. What a slow inflation sees of them does agree.
#[test]
fn the_printed_c_of_an_occlusion_agrees_at_low_frequencies() {
    for (readings, [.., ra, ea, rb, eb]) in OCCLUSIONS.into_iter().zip(FROM_OCCLUSION) {
        let (ra, ea, rb, eb) = (Resistance(ra), Elastance(ea), Resistance(rb), Elastance(eb));
        let printed =
            EquivalentCircuits::from_parallel(ParallelCircuit { ra, ea, rb, eb }).unwrap();
        let ours = from_occlusion(readings).unwrap();
        let slow = |EquivalentCircuits { viscoelastic: b, .. }| [b.e1.0, b.r1.0 + b.r2.0];
        assert_relative_eq!(slow(ours)[..], slow(printed)[..], max_relative = 0.02);
        assert!(printed.viscoelastic.r1 > ours.viscoelastic.r1 * 1.1);
    }
}

#[test]
fn all_three_circuits_have_the_predicted_impedance_and_convert_back() {
    let both = OSCILLATION
        .map(|[rc, esh, rp, et, ..]| from_model_a([rc, esh, rp, et]))
        .into_iter()
        .chain(OCCLUSIONS.map(from_occlusion));
    for circuits in both.map(Option::unwrap) {
        let [rc, esh, rp, et, r1, e1, r2, e2, ra, ea, rb, eb] = row(&circuits).map(f64::from);
        for frequency in [0.05, 0.25, 2.0, 16.0] {
            let s = Complex64::new(0.0, TAU * frequency);
            let predicted = circuits.impedance(Hertz(frequency as f32)).unwrap();
            let predicted =
                Complex64::new(predicted.resistance.0.into(), predicted.reactance.0.into());
            for z in [
                rc + 1.0 / (s / esh + 1.0 / (rp + et / s)),
                r1 + e1 / s + 1.0 / (1.0 / r2 + s / e2),
                1.0 / (1.0 / (ra + ea / s) + 1.0 / (rb + eb / s)),
            ] {
                assert!((z / predicted - 1.0).norm_sqr().sqrt() < 1e-5);
            }
        }
        let back = EquivalentCircuits::from_parallel(circuits.parallel).unwrap();
        assert_relative_eq!(row(&back)[..], row(&circuits)[..], max_relative = 1e-4);
    }
}

#[test]
fn circuits_that_cannot_exist_do_not_convert() {
    assert_eq!(from_occlusion([12.0, 11.0, 20.0, 0.8, 1.0]), None);
    assert_eq!(from_occlusion([12.0, 18.0, 20.0, 0.8, f32::NAN]), None);
    assert_eq!(from_model_a([-1.0; 4]), None);
}

#[test]
fn constant_phase_tissue_has_one_hysteresivity_in_the_lung_and_another_in_the_chest_wall() {
    for frequency in [0.078, 1.2, 8.9] {
        let omega = TAU * frequency;
        let tissue =
            |g: f64, h: f64| Complex64::new(g, -h) / omega.powf((h / g).atan() * 4.0 / TAU);
        let lung = Complex64::new(2.0, 0.01 * omega) + tissue(1.5, 12.0);
        let (total, lung) = (point(frequency, lung + tissue(3.0, 8.0)), point(frequency, lung));
        let of_lung = lung.tissue(Resistance(2.0), 0.01).unwrap();
        assert_relative_eq!(of_lung.hysteresivity, 0.125, max_relative = 1e-4);
        assert_relative_eq!(of_lung.resistance.0, tissue(1.5, 12.0).re as f32, max_relative = 1e-4);
        let wall = FitPoint::chest_wall(&total, &lung).unwrap().tissue(Resistance::ZERO, 0.0);
        assert_relative_eq!(wall.unwrap().hysteresivity, 0.375, max_relative = 1e-4);
        assert_eq!(lung.tissue(Resistance(20.0), 0.01), Err(Reason::NotPassive));
        assert_eq!(FitPoint::chest_wall(&total, &FitPoint { frequency: Hertz(3.0), ..lung }), None);
    }
}

/// Marchal's child, from 6 to 32 Hz.
fn transfer(raw: f64, mut noise: impl FnMut() -> f64) -> TransferSolutions {
    let measure = |frequency| {
        let z = dubois([raw, 0.02, 2.0, 0.02, 0.002], TAU * frequency);
        point(frequency, z * Complex64::new(1.0 + noise(), noise()))
    };
    let points: Vec<_> = (3..=16).map(|n| f64::from(2 * n)).map(measure).collect();
    let mut fitter = SpectrumFitter::EMPTY;
    fitter.begin(&points, Candidates::All(Family::TransferImpedance), Weighting::Margins).unwrap();
    fitter.finish();
    assert_eq!(fitter.transfer(f32::NAN).unwrap().reason, Reason::OutOfRange);
    fitter.transfer(0.002).unwrap()
}

#[test]
fn an_obstructed_child_has_the_three_printed_solutions_and_none_is_valid() {
    let found = transfer(8.0, || 0.0);
    assert!(found.count == 3 && found.ambiguous);
    let printed = [[3.4, 0.0056, 7.1], [8.0, 0.02, 2.0], [8.3, 0.0235, 1.7]];
    for (solution, printed) in found.solutions.iter().zip(printed) {
        let values =
            [solution.airway_resistance, solution.airway_inertance, solution.tissue_resistance];
        assert_relative_eq!(values.map(|value| value.fitted)[..], printed[..], max_relative = 0.02);
        assert!(values.iter().all(|value| !value.estimate.valid));
    }
}

#[test]
fn below_a_resistance_of_6_3_the_one_solution_is_the_child() {
    assert_eq!(transfer(6.4, || 0.0).count, 3);
    for raw in [1.0, 3.0, 6.1] {
        let TransferSolutions { count, ambiguous, solutions: [only, ..], .. } =
            transfer(raw, || 0.0);
        assert!(count == 1 && !ambiguous);
        let values = [only.airway_resistance, only.airway_inertance, only.tissue_resistance];
        let truth = [raw as f32, 0.02, 2.0];
        assert_relative_eq!(values.map(|v| v.estimate.value)[..], truth[..], max_relative = 1e-3);
    }
}

/// Marchal found that noise leaves one root, of the wrong lung, in half of obstructed children.
#[test]
fn a_lone_wrong_root_left_by_noise_is_called_ambiguous() {
    let mut rng = Rng::with_seed(8);
    let mut cohort =
        |raw| -> Vec<_> { (0..200).map(|_| transfer(raw, || 0.02 * normal(&mut rng))).collect() };
    let obstructed = cohort(8.0);
    assert!(obstructed.iter().filter(|found| found.count == 1).count() > 50);
    assert!(obstructed.iter().filter(|found| !found.ambiguous).count() <= 2);
    let healthy =
        cohort(3.0).into_iter().map(|found| found.solutions[0].airway_resistance.estimate);
    let covered = healthy.filter(|raw| (raw.value - 3.0).abs() <= raw.margin).count();
    assert!((180..=198).contains(&covered), "{covered} of 200");
}

#[test]
fn two_litres_of_gas_at_sea_level_yield_two_millilitres_for_each_cmh2o() {
    let compliance = gas_compliance(Volume(1.75), Volume(0.5), Pressure(1033.2)).unwrap();
    assert_relative_eq!(compliance, 2.0 / (713.0 * 1.3595), max_relative = 1e-3);
    assert!(gas_compliance(Volume(1.75), Volume(0.5), Pressure(10.0)).is_none());
}
