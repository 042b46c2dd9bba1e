//! Which model a spectrum supports, and what the weights do.

use crate::lungs::{Lung, fit, point};
use approx::assert_relative_eq;
use fastrand::Rng;
use num_complex::Complex64;
use oscivent_core::model::{Candidates, Family, FitPoint, Model, SpectrumFitter, Weighting};
use oscivent_core::{Reason, Resistance};
use std::f64::consts::TAU;

const ALL: Candidates = Candidates::All(Family::InputImpedance);

#[test]
fn an_exact_spectrum_ranks_its_own_curve_first() {
    let mut rng = Rng::with_seed(2);
    for model in Model::all().filter(|model| model.family() == Family::InputImpedance) {
        let points = Lung::random(&model.to_string(), &mut rng).spectrum(0.0, &mut rng);
        let (best, ranking) = fit(&points, ALL);
        assert!(Model::numbered(best.model).unwrap().same_curve(model), "{model}: {best}");
        assert!(ranking.standings().is_sorted_by_key(|it| (it.reason.is_fault(), it.aicc)));
    }
}

#[test]
fn models_a_b_and_c_are_said_to_be_one_curve() {
    let mut rng = Rng::with_seed(3);
    let (_, ranking) = fit(&Lung::random("airway-shunt", &mut rng).spectrum(0.005, &mut rng), ALL);
    let same = ranking.standings().iter().filter(|standing| standing.same_curve);
    assert!(same.clone().all(|standing| standing.tied && standing.behind == 0.0));
    let names: Vec<_> = same.map(|s| Model::numbered(s.model).unwrap().to_string()).collect();
    assert_eq!(names, ["viscoelastic", "airway-shunt", "parallel"]);
}

#[test]
fn noise_seldom_makes_an_even_lung_look_uneven() {
    let (mut rng, even) = (Rng::with_seed(4), Model::named("constant-phase").unwrap());
    let mut excluded = 0;
    for _ in 0..40 {
        let (_, ranking) =
            fit(&Lung::random("constant-phase", &mut rng).spectrum(0.02, &mut rng), ALL);
        let standing = ranking.standings().iter().find(|s| s.model == even.number()).unwrap();
        excluded += u32::from(!standing.tied);
    }
    assert!(excluded <= 4, "{excluded} of 40");
}

fn series(resistances: &[f64]) -> Vec<FitPoint> {
    let at = |(r, f): (&f64, f64)| point(f, Complex64::new(*r, -100.0 / (TAU * f)));
    resistances.iter().zip([0.5, 1.0, 2.0, 4.0]).map(at).collect()
}

#[test]
fn each_weighting_gives_its_own_weighted_mean_resistance() {
    let resistances = [12.0, 11.0, 10.0, 9.0];
    let mut points = series(&resistances);
    for (point, margin) in points.iter_mut().zip([0.5, 2.0, 1.0, 4.0]) {
        point.margin = Resistance(margin);
    }
    let weights = |weighting, p: &FitPoint| match weighting {
        Weighting::Margins => p.margin.0.powi(-2),
        Weighting::Relative => p.resistance.0.hypot(p.reactance.0).powi(-2),
        _ => 1.0,
    };
    for weighting in [Weighting::Margins, Weighting::Relative, Weighting::Absolute] {
        let mut fitter = SpectrumFitter::EMPTY;
        fitter.begin(&points, Candidates::One(Model::named("series").unwrap()), weighting).unwrap();
        let total: f32 = points.iter().map(|p| weights(weighting, p)).sum();
        let mean = points.iter().map(|p| weights(weighting, p) * p.resistance.0 / total).sum();
        let (fit, _) = fitter.finish();
        assert_relative_eq!(fit.value("resistance").unwrap().fitted, mean, max_relative = 1e-3);
        if weighting == Weighting::Absolute {
            // The residuals are ±0.5 and ±1.5, with five degrees of freedom.
            assert_relative_eq!(fit.criterion, 5f32.sqrt(), max_relative = 1e-4);
            assert_relative_eq!(fit.residual, 1.0, max_relative = 1e-4);
        }
    }
}

#[test]
fn an_absent_inertance_is_nil_and_gives_no_resonance() {
    let (fit, _) = fit(&series(&[10.0; 4]), Candidates::One(Model::named("series").unwrap()));
    assert!(fit.value("inertance").unwrap().estimate.get().unwrap() < 1e-6);
    assert_eq!(fit.value("resonance").unwrap().estimate.reason, Reason::NotIdentifiable);
}

#[test]
fn a_time_constant_that_the_lung_lacks_is_named_as_not_identifiable() {
    let model = Candidates::One(Model::named("viscoelastic").unwrap());
    let (fit, _) = fit(&series(&[10.0; 4]), model);
    assert_eq!(fit.value("tau").unwrap().estimate.reason, Reason::NotIdentifiable);
}

#[test]
fn a_fit_can_be_copied_midway_and_both_go_on_to_the_same_result() {
    let mut rng = Rng::with_seed(5);
    let points = Lung::random("tissue-linear", &mut rng).spectrum(0.01, &mut rng);
    let mut fitter = SpectrumFitter::EMPTY;
    fitter.begin(&points, ALL, Weighting::Margins).unwrap();
    assert!((0..100).all(|_| !fitter.step() && fitter.result().is_none()));
    let whole = format!("{:?}", fit(&points, ALL));
    assert_eq!(format!("{:?}", fitter.clone().finish()), whole);
    assert_eq!(format!("{:?}", fitter.finish()), whole);
}
