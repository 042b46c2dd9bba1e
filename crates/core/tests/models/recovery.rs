//! Every model of a spectrum, fitted to random lungs of its own kind with no start given.

use crate::lungs::{Lung, fit};
use fastrand::Rng;
use oscivent_core::model::{Candidates, FittedValue, Model};
use oscivent_core::{Hertz, Reason, Resistance};

const LUNGS: usize = 200;

fn spectral_models() -> impl Iterator<Item = Model> {
    Model::all().filter(|model| model.family().is_spectral())
}

/// Every quantity of every lung, with its name and truth.
fn cohort(model: Model, noise: f64, stated: bool) -> Vec<(&'static str, f32, FittedValue)> {
    let mut rng = Rng::with_seed(model.number().into());
    let mut values = Vec::new();
    for _ in 0..LUNGS {
        let lung = Lung::random(&model.to_string(), &mut rng);
        let mut points = lung.spectrum(noise, &mut rng);
        for point in points.iter_mut().filter(|_| stated) {
            let size = point.resistance.0.hypot(point.reactance.0);
            point.margin = Resistance(1.96 * noise as f32 * size);
        }
        let (fit, _) = fit(&points, Candidates::One(model));
        assert_eq!(fit.count as usize, lung.truth.len(), "{model} has a quantity without a truth");
        let read = |&(name, truth): &(_, f64)| (name, truth as f32, *fit.value(name).unwrap());
        values.extend(lung.truth.iter().map(read));
    }
    values
}

fn share<T>(all: &[T], holds: impl Fn(&T) -> bool) -> f64 {
    all.iter().filter(|item| holds(item)).count() as f64 / all.len() as f64
}

#[test]
fn exact_spectra_give_every_value_within_half_a_per_cent_or_name_it_as_not_identifiable() {
    for model in spectral_models() {
        let values = cohort(model, 0.0, false);
        for (name, truth, value) in &values {
            let recovered = (value.estimate.value / truth - 1.0).abs() <= 0.005;
            let flagged = value.estimate.reason == Reason::NotIdentifiable;
            assert!(recovered || flagged, "{model}: {name} is {truth}, not {value:?}");
        }
        let valid = share(&values, |(_, _, value)| value.estimate.valid);
        println!("{model:22} {:.1} % recovered", 100.0 * valid);
        assert!(valid > 0.97, "{model}: only {valid} recovered");
    }
}

#[test]
fn with_two_per_cent_noise_margins_cover_the_truth_and_valid_values_are_right() {
    let mut valid = Vec::new();
    for model in spectral_models() {
        let values = cohort(model, 0.02, false);
        let covered =
            share(&values, |(_, truth, value)| (value.fitted - truth).abs() <= value.margin);
        println!("{model:22} {:.1} % covered", 100.0 * covered);
        assert!((0.9..=0.99).contains(&covered), "{model}: {covered} covered");
        valid.extend(values.into_iter().filter(|(_, _, value)| value.estimate.valid));
    }
    let right = share(&valid, |(_, truth, value)| (value.fitted / truth - 1.0).abs() <= 0.1);
    println!("{:.1} % of {} valid values are within 10 %", 100.0 * right, valid.len());
    assert!(right >= 0.99 && valid.len() > 5000);
}

/// With margins stated, errors over standard errors are normal: 68 % lie within one.
#[test]
fn standard_errors_from_stated_margins_are_the_deviations_of_the_values() {
    for name in ["series", "constant-phase", "airway-shunt", "chest-wall", "transfer"] {
        let values = cohort(Model::named(name).unwrap(), 0.02, true);
        let near = share(&values, |(_, truth, v)| (v.fitted - truth).abs() <= v.standard_error);
        assert!((0.63..=0.79).contains(&near), "{name}: {near} within one standard error");
    }
}

#[test]
fn the_fitted_curve_passes_through_an_exact_spectrum_in_any_order() {
    let mut rng = Rng::with_seed(1);
    for model in spectral_models() {
        let mut points = Lung::random(&model.to_string(), &mut rng).spectrum(0.0, &mut rng);
        rng.shuffle(&mut points);
        let (fit, _) = fit(&points, Candidates::One(model));
        for point in points {
            let curve = fit.impedance(point.frequency).unwrap();
            let (r, x) = (curve.resistance - point.resistance, curve.reactance - point.reactance);
            assert!(r.0.hypot(x.0) < 1e-5 * point.resistance.0.hypot(point.reactance.0), "{model}");
        }
        assert_eq!(fit.impedance(Hertz(0.0)), None);
    }
}
