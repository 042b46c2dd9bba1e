//! `oscivent fit`, as a user runs it.

use serde_json::Value;
use std::f64::consts::TAU;
use std::io::Write;
use std::process::{Command, Stdio};

const HEADER: &str = "frequency_Hz,resistance,reactance\n";

/// Standard output, or standard error if the program failed.
fn fit(options: &str, input: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oscivent"));
    command.args(["fit", "-"]).args(options.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A program that refuses its options does not wait for its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

fn json(options: &str, input: &str) -> Value {
    serde_json::from_str(&fit(&format!("{options} --json"), input).unwrap()).unwrap()
}

/// `impedance` gives resistance and reactance at an angular frequency.
fn spectrum(lowest: f64, impedance: impl Fn(f64) -> (f64, f64)) -> String {
    let row = |step: i32| {
        let frequency = lowest * 1.6f64.powi(step);
        let (resistance, reactance) = impedance(TAU * frequency);
        format!("{frequency},{resistance},{reactance}\n")
    };
    HEADER.to_owned() + &(0..8).map(row).collect::<String>()
}

/// R1 12, E1 20, R2 8 and E2 16.
fn viscoelastic() -> String {
    spectrum(0.2, |w| {
        let relaxing = 8.0 / (1.0 + 0.25 * w * w);
        (12.0 + relaxing, -20.0 / w - 0.5 * w * relaxing)
    })
}

#[track_caller]
fn assert_near(value: &Value, truth: f64) {
    assert!(
        value.as_f64().is_some_and(|it| (it / truth - 1.0).abs() < 0.02),
        "{value} for {truth}"
    );
}

#[test]
fn a_named_model_gives_one_solution_and_its_equivalents() {
    let answer = json("--model viscoelastic", &viscoelastic());
    let [solution] = answer["solutions"].as_array().unwrap().as_slice() else { panic!("{answer}") };
    assert_eq!(solution["valid"], true);
    assert_near(&solution["e2"], 16.0);
    assert_eq!(answer["equivalents"][0]["model"], "airway-shunt");
    assert_near(&answer["equivalents"][0]["solutions"][0]["esh"], 36.0);
}

#[test]
fn with_no_model_all_are_ranked() {
    let text = fit("", &viscoelastic()).unwrap();
    let line = |name| text.lines().rfind(|line| line.trim_start().starts_with(name)).unwrap();
    assert!(line("viscoelastic").ends_with("best supported"), "{text}");
    assert!(line("parallel").ends_with("the same curve as the best"), "{text}");
}

#[test]
fn a_parameter_that_the_data_cannot_fix_is_named_and_null() {
    let answer = json("--model viscoelastic", &spectrum(0.2, |w| (12.0, -20.0 / w)));
    let solution = &answer["solutions"][0];
    assert!(solution["not_identifiable"].as_array().unwrap().contains(&"tau".into()));
    assert!(solution["tau"].is_null() && solution["valid"] == false);
}

#[test]
fn a_point_that_no_lung_could_have_is_refused_with_its_line() {
    for (row, cause) in [("9,NaN,1", "a value is NaN"), ("9,-4,1", "no passive lung")] {
        let answer = json("", &format!("{}{row}\n", viscoelastic()));
        assert_eq!(answer["solutions"], Value::Array(Vec::new()));
        assert!(answer["reason"].as_str().unwrap().starts_with(&format!("line 10: {cause}")));
    }
}

#[test]
fn options_that_would_do_nothing_are_errors() {
    for options in [
        "--gas-volume 2",
        "--tube 1,5,0.07",
        "--across lung",
        "--model nonesuch",
        "--report a.html",
        "--csv tables",
    ] {
        assert!(fit(options, &viscoelastic()).is_err(), "{options}");
    }
}

#[test]
fn a_transfer_impedance_lists_every_solution() {
    let child = spectrum(3.0, |w| (10.8 - 8e-5 * w * w, 0.054 * w - 50.0 / w));
    let answer = json("--model transfer --gas-compliance 0.002", &child);
    assert_eq!(answer["ambiguous"], true);
    for (index, raw) in [3.37, 8.0, 8.27].into_iter().enumerate() {
        assert_near(&answer["solutions"][index]["raw"], raw);
        assert_eq!(answer["solutions"][index]["valid"], false);
    }
}

#[test]
fn the_chest_wall_is_the_total_less_the_lung() {
    let lung = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("lung.csv");
    std::fs::write(&lung, spectrum(0.2, |w| (4.0, -12.0 / w))).unwrap();
    let total = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("total.csv");
    std::fs::write(&total, spectrum(0.2, |w| (5.0, -20.0 / w))).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_oscivent"));
    command.args(["fit", "--model", "series", "--json", "--lung"]).args([lung, total]);
    let answer: Value = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
    assert_near(&answer["solutions"][0]["elastance"], 8.0);
}

#[test]
fn the_valid_points_of_an_analysis_are_fitted() {
    let point = |f: f64| {
        let (x, valid) = (-20.0 / (TAU * f), f != 2.0);
        serde_json::json!({ "frequency": f, "resistance": valid.then_some(7.0), "reactance": x, "margin": 0.1, "valid": valid })
    };
    let analysis =
        serde_json::json!({ "breaths": [{}], "lung_impedance": ([0.5, 1.0, 2.0, 4.0].map(point)) });
    let answer = json("--model series --across lung", &analysis.to_string());
    assert_near(&answer["solutions"][0]["resistance"], 7.0);
}

/// Square flow for a second, then passive exhalation, with R = 10 and E = 25.
#[test]
fn each_breath_of_a_recording_is_fitted() {
    let row = |index: u32| {
        let t = (f64::from(index % 400) + 0.5) / 100.0;
        let volume = if t < 1.0 { 0.5 * t } else { 0.5 * (-2.5 * (t - 1.0)).exp() };
        let flow = if t < 1.0 { 0.5 } else { -2.5 * volume };
        format!("{},{},{flow}\n", f64::from(index) / 100.0, 5.0 + 10.0 * flow + 25.0 * volume)
    };
    let recording =
        "time_s,pressure_cmH2O,flow_L_s\n".to_owned() + &(0..2400).map(row).collect::<String>();
    let answer = json("--model exhalation-one", &recording);
    assert!(answer["breaths"].as_array().unwrap().len() >= 4);
    assert_near(&answer["summary"]["tau"]["median"], 0.4);
    let refused = fit("--model breath-linear --across lung", &recording).unwrap();
    assert!(refused.contains("there is no oesophageal pressure"), "{refused}");
}
