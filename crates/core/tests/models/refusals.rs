//! Spectra that cannot be fitted.

use crate::lungs::{Lung, fit, within};
use fastrand::Rng;
use oscivent_core::model::{
    Candidates, Family, FitPoint, FitRequestError, MAX_FIT_POINTS, Model, SpectrumFitter, Weighting,
};
use oscivent_core::{Hertz, Reason, Resistance};

fn healthy() -> Vec<FitPoint> {
    let mut rng = Rng::with_seed(6);
    Lung::random("constant-phase", &mut rng).spectrum(0.0, &mut rng)
}

fn refusal(spoil: impl Fn(&mut Vec<FitPoint>)) -> Reason {
    let mut points = healthy();
    spoil(&mut points);
    let (fit, _) = fit(&points, Candidates::One(Model::named("constant-phase").unwrap()));
    assert_eq!(fit.valid, !fit.reason.is_fault());
    assert!(fit.valid || fit.quantities().all(|(_, value)| value.estimate.reason == fit.reason));
    fit.reason
}

#[test]
fn each_kind_of_bad_spectrum_is_refused_with_its_cause() {
    assert_eq!(refusal(|_| ()), Reason::None);
    assert_eq!(refusal(Vec::clear), Reason::TooFewFrequencies);
    assert_eq!(refusal(|points| points.truncate(2)), Reason::TooFewFrequencies);
    assert_eq!(refusal(|points| *points = points[..2].repeat(5)), Reason::TooFewFrequencies);
    assert_eq!(refusal(|points| points[3].reactance.0 = f32::NAN), Reason::NotFinite);
    assert_eq!(refusal(|points| points[3].margin.0 = f32::INFINITY), Reason::NotFinite);
    assert_eq!(refusal(|points| points[0].frequency.0 = 0.0), Reason::OutOfRange);
    assert_eq!(refusal(|points| points[0].margin.0 = -1.0), Reason::OutOfRange);
    assert_eq!(refusal(|points| points[6].resistance.0 *= -1.0), Reason::NotPassive);
    assert_eq!(
        refusal(|all| all.iter_mut().for_each(|p| p.reactance.0 *= -1.0)),
        Reason::NotPassive
    );
    let jagged =
        |all: &mut Vec<FitPoint>| all.iter_mut().step_by(2).for_each(|p| p.resistance.0 *= 9.0);
    assert_eq!(refusal(jagged), Reason::PoorFit);
}

#[test]
fn with_few_frequencies_only_the_small_models_are_ranked() {
    let (_, ranking) = fit(&healthy()[..3], Candidates::All(Family::InputImpedance));
    for standing in ranking.standings() {
        let small = Model::numbered(standing.model).unwrap().parameter_count() <= 3;
        assert_eq!(standing.aicc.is_finite(), small);
        assert!(small || standing.reason == Reason::TooFewFrequencies);
    }
    let (best, _) = fit(&healthy()[..2], Candidates::All(Family::InputImpedance));
    assert_eq!((best.model, best.reason), (0, Reason::TooFewFrequencies));
}

#[test]
fn a_bad_request_leaves_the_earlier_fit() {
    let (all, mut fitter) = (Candidates::All(Family::InputImpedance), SpectrumFitter::EMPTY);
    let most: Vec<_> = healthy().into_iter().cycle().take(MAX_FIT_POINTS + 1).collect();
    let model = Model::named("constant-phase").unwrap();
    fitter.begin(&most[1..], Candidates::One(model), Weighting::Margins).unwrap();
    assert_eq!(fitter.begin(&most, all, Weighting::Margins), Err(FitRequestError::TooManyPoints));
    let breath = Candidates::All(Family::Motion);
    assert_eq!(fitter.begin(&[], breath, Weighting::Margins), Err(FitRequestError::WrongData));
    let (fit, _) = fitter.finish();
    assert!(fit.valid && fit.model == model.number());
}

#[test]
fn any_numbers_at_all_end_in_bounded_time_with_nothing_valid_but_finite() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..20 {
        let mut any = |least, most| within(&mut rng, least, most) as f32;
        let mut point = || {
            let (r, x) = (Resistance(any(1e-4, 1e6)), Resistance(-any(1e-4, 1e6)));
            FitPoint::new(Hertz(any(1e-3, 1e3)), r, x)
        };
        let points: Vec<_> = (0..6).map(|_| point()).collect();
        let mut fitter = SpectrumFitter::EMPTY;
        fitter.begin(&points, Candidates::All(Family::InputImpedance), Weighting::Margins).unwrap();
        assert!((0..100_000).any(|_| fitter.step()));
        let (fit, _) = fitter.finish();
        assert!(fit.quantities().all(|(_, v)| v.estimate.valid == v.estimate.value.is_finite()));
    }
}
