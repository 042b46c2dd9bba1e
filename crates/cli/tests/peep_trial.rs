//! A PEEP trial at the command line, against the simulator's own rehearsal of it.

mod bench_top;

use bench_top::BenchTop;
use oscivent_sim::{Complex64, PeepTrial, Preset};
use serde_json::Value;
use std::f64::consts::TAU;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn a_lung_that_reopens_is_reported_with_the_share_that_each_step_lost() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--lung ards-cyclic --scenario peep-trial --sample-rate 100");
    let found = &bench.json("a.csv --report a.html")["peep"];
    assert!(found["tidal_recruitment"] == true && found["rule"] == "peak", "{found}");
    assert!(bench.read("a.html").contains("close and reopen in each breath"));

    let trial = PeepTrial { lowest: 4.0, ..PeepTrial::default() };
    let truth = Preset::ArdsCyclic.simulation(100.0).unwrap().true_peep_trial(&trial).unwrap();
    assert!((number(&found["recommended"]) - truth.best.unwrap()).abs() < 0.5, "{found}");
    let steps = found["steps"].as_array().unwrap();
    assert_eq!(steps.len(), truth.steps.len());
    let best = truth.steps.iter().find(|step| Some(step.peep) == truth.best).unwrap();
    for (step, truth) in steps.iter().zip(&truth.steps) {
        let stiffening = TAU * trial.frequency * (best.reactance - truth.reactance);
        let lost = stiffening / (stiffening + best.tidal_elastance);
        let lost = if truth.peep < best.peep { lost } else { 0.0 };
        // The truth is that of the last instant of exhalation, and units close all through it.
        let margin = number(&step["derecruited_margin"]);
        let expected = 0.6 * lost - margin..lost + margin;
        assert!(expected.contains(&number(&step["derecruited"])), "{step} against {lost}");
        assert!(number(&step["derecruited"]) <= 1.02 - truth.open_share, "{step}");
        let tidal = number(&step["tidal_compliance"]) * truth.tidal_elastance;
        assert!((tidal - 1.0).abs() < 0.03, "{step}");
        assert!(step["impedance"] == serde_json::json!([]) && step["h"].is_null(), "{step}");
    }
}

#[test]
fn each_step_has_its_own_spectrum() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--lung ards-level --scenario tour --sample-rate 100 --duration 560");
    let found = &bench.json("a.csv --csv tables")["peep"];
    assert_eq!(found["rule"], "knee");
    assert!(bench.read("tables/peep_steps.csv").lines().next().unwrap().contains(",h_spread,"));

    let mut patient = Preset::ArdsLevel.simulation(100.0).unwrap();
    for step in found["steps"].as_array().unwrap() {
        patient.ventilator.peep = number(&step["peep"]).round();
        patient.run(60.0);
        let points = step["impedance"].as_array().unwrap();
        let valid: Vec<_> = points.iter().filter(|point| point["valid"] == true).collect();
        assert!(valid.len() >= 5, "{step}");
        let resistance =
            |point: &Value| patient.inspiratory_impedance(number(&point["frequency"])).total.re;
        let fall = resistance(&points[1]) - resistance(points.last().unwrap());
        assert!(
            (number(&step["resistance_fall"]) - fall).abs()
                < number(&step["resistance_fall_margin"])
        );
        for point in valid {
            let measured =
                Complex64::new(number(&point["resistance"]), number(&point["reactance"]));
            let truth = patient.inspiratory_impedance(number(&point["frequency"])).total;
            assert!((measured / truth - 1.0).norm() < 0.1, "{point} against {truth}");
        }
    }
    let [open, collapsed] = [1, 8].map(|step| number(&found["steps"][step]["h"]));
    assert!(collapsed > 1.3 * open, "H goes from {open} to {collapsed}");
}
