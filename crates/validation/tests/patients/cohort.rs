//! The beginning of the cohort, and that the whole of it is what the documents say.

use clap::ValueEnum;
use oscivent_sim::Mode;
use oscivent_validation::cohort::Cohort;
use oscivent_validation::figures::Figures;
use oscivent_validation::patient::{Class, Disturbance, Patient};
use oscivent_validation::report;
use oscivent_validation::study::{Findings, Study};

const WHOLE: Cohort = Cohort { seed: 1, size: 1320 };

fn figures_of(findings: &[Findings]) -> Figures {
    let mut figures = Figures::default();
    report::add_figures(findings, &mut figures);
    figures
}

/// One patient with each disturbance, and as many clean ones. Among so few, one patient moves a
/// share by a point or two, so the bounds are that much wider than the whole cohort's.
/// Covers H-29.
#[test]
fn a_small_cohort_is_measured_rightly() {
    let cohort = Cohort { size: 2 * Disturbance::ALL.len() as u32, ..WHOLE };
    let studies = [Study::Impedance, Study::Occlusion, Study::Tracking];
    let figures = figures_of(&cohort.map(|patient| Findings::of(patient, &studies, |_, _| {})));
    for (key, bounds) in [
        ("impedance_median_error", 0.0..=0.02),
        ("valid_within_tenth", 0.98..=1.0),
        ("interim_within_tenth", 0.99..=1.0),
        ("clean_yield", 0.87..=1.0),
        ("interval_coverage", 0.9..=0.99),
        ("limitation_sensitivity", 0.98..=1.0),
        ("limitation_specificity", 0.98..=1.0),
    ] {
        assert!(bounds.contains(&figures.get(key).unwrap()), "{key}\n{figures}");
    }
}

/// Covers H-29.
#[test]
fn a_flow_sensor_that_reads_a_fifth_high_fails_the_figures() {
    let cohort = Cohort { size: 4, ..WHOLE };
    let findings = cohort.map(|mut patient| {
        patient.disturbances.flow.gain_error = 0.2;
        Findings::of(patient, &[Study::Impedance], |_, _| {})
    });
    let missed = figures_of(&findings).missed();
    for key in
        ["answered_and_right", "impedance_median_error", "valid_within_tenth", "interval_coverage"]
    {
        assert!(missed.contains(&key), "{key} passed");
    }
    assert!(report::offenders(&findings).contains("wrong ×7 Impedance"));
}

#[test]
fn a_refusal_counts_against_answered_and_right() {
    let (sound, mut reversed) = (WHOLE.patient(0), WHOLE.patient(0));
    reversed.disturb(Disturbance::ReversedSensor, 1.0);
    let findings = [sound, reversed].map(|one| Findings::of(one, &[Study::Impedance], |_, _| {}));
    let figures = figures_of(&findings);
    assert_eq!(figures.get("valid_within_tenth"), Some(1.0));
    assert_eq!(figures.get("answered_and_right"), Some(0.5));
}

#[test]
fn the_same_seed_gives_the_same_findings() {
    let findings = || Findings::of(WHOLE.patient(29), Study::value_variants(), |_, _| {});
    assert_eq!(format!("{:?}", findings()), format!("{:?}", findings()));
}

#[test]
fn the_whole_cohort_spans_the_sizes_modes_and_rates_that_it_claims() {
    let patients = WHOLE.map(|patient| patient);
    let span = |of: fn(&Patient) -> f64| {
        let values = || patients.iter().map(of);
        (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max))
    };
    assert_eq!(span(|patient| 1e3 * patient.compliance), (0.5, 100.0));
    assert_eq!(span(|patient| patient.sample_rate), (50.0, 1000.0));
    let (least, most) = span(|patient| patient.lung.resistance());
    assert!(least < 2.1 && most > 199.0, "resistance runs from {least} to {most}");

    let count = |belongs: &dyn Fn(&Patient) -> bool| patients.iter().filter(|p| belongs(p)).count();
    assert_eq!(count(&|patient| patient.disturbance.is_none()), 660);
    assert!((600..720).contains(&count(&|p| p.ventilator.mode == Mode::PressureControl)));
    for disturbance in Disturbance::ALL {
        for class in Class::ALL {
            assert!(count(&|p| p.class == class && p.disturbance == Some(disturbance)) >= 5);
        }
    }
}
