//! `oscivent analyze`, on the recordings of `oscivent simulate`.

mod bench_top;

use bench_top::BenchTop;
use oscivent_sim::{Complex64, Preset};
use serde_json::Value;
use std::fs::File;
use std::io::Read;
use std::process::Stdio;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn assert_impedance(points: &Value, least: usize, truth: impl Fn(f64) -> Complex64) {
    let valid: Vec<_> = list(points).iter().filter(|point| point["valid"] == true).collect();
    assert!(valid.len() >= least, "{points}");
    for point in valid {
        let [hertz, r, x] =
            ["frequency", "resistance", "reactance"].map(|key| point[key].as_f64().unwrap());
        assert!((Complex64::new(r, x) / truth(hertz) - 1.0).norm() < 0.1, "{point}");
    }
}

#[test]
fn with_no_options_it_finds_the_patient_and_the_tones() {
    let bench = BenchTop::new();
    for (lung, preset, class) in
        [("asthma", Preset::Asthma, "adult"), ("child", Preset::Child, "child")]
    {
        bench.simulate("a.csv", &format!("--lung {lung} --scenario enhanced --duration 60"));
        let found = bench.json("a.csv");
        assert_eq!(found["recording"]["patient"], class);
        assert_impedance(&found["impedance"], 6, |hertz| preset.lung().impedance(hertz).total);
        assert_eq!(
            (&found["flow_limited"], &found["peep"]["valid"]),
            (&Value::Null, &false.into())
        );
    }
}

#[test]
fn a_periodic_excitation_is_taken_whole_cycle_and_the_lung_apart() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--lung asthma --scenario optimal --sample-rate 100 --oesophageal");
    let found = bench.json("a.csv --frequencies 2.421875,0.15625,0.859375");
    assert_eq!(found["recording"]["impedance_method"], "whole_cycle");
    assert_eq!(found["impedance"][0]["frequency"], 2.421875);
    assert_impedance(&found["lung_impedance"], 3, |hertz| {
        Preset::Asthma.lung().impedance(hertz).lung
    });
}

#[test]
fn a_tone_is_found_and_shows_flow_limitation() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--lung flow-limited --scenario tone --sample-rate 100 --duration 50");
    assert_eq!(bench.json("a.csv")["flow_limited"], true);
}

#[test]
fn a_recording_with_no_breaths_is_answered_with_refusals() {
    let bench = BenchTop::new();
    let rows: String = (0..500).map(|row| format!("{},5,0\n", f64::from(row) / 100.0)).collect();
    bench.write("flat.csv", format!("time_s,pressure_cmH2O,flow_L_s\n{rows}"));
    let found = bench.json("flat.csv --frequencies 1 --tracking 5 --report flat.html");
    assert!(list(&found["breaths"]).is_empty());
    assert_eq!(
        (&found["impedance"][0]["valid"], &found["impedance"][0]["resistance"]),
        (&false.into(), &Value::Null)
    );
    assert!(found["impedance"][0]["reason"].is_string());
    assert!(bench.read("flat.html").contains("No breaths were found."));
}

/// Five breaths of constant flow into one compartment. A third of each is inspiration.
fn one_compartment(rate: u32, tidal_volume: f64, period: f64) -> (String, f64) {
    let (inspiration, elastance) = (period / 3.0, 16.0 / tidal_volume);
    let resistance = elastance * inspiration / 4.0;
    let row = |count: u32| {
        let time = f64::from(count) / f64::from(rate);
        let share = time % period / inspiration;
        let volume = tidal_volume * if share < 1.0 { share } else { (4.0 - 4.0 * share).exp() };
        let flow = if share < 1.0 { tidal_volume } else { -4.0 * volume } / inspiration;
        format!("{time},{:.4},{flow:.7}\n", 5.0 + resistance * flow + elastance * volume)
    };
    let rows: String = (0..(5.0 * period) as u32 * rate).map(row).collect();
    (format!("time_s,pressure_cmH2O,flow_L_s\n{rows}"), elastance)
}

#[test]
fn breaths_of_every_size_are_found_at_any_rate() {
    let bench = BenchTop::new();
    for (rate, volume, period, class) in [
        (5000, 0.5, 3.0, "adult"),
        (50, 2.0, 6.0, "adult"),
        (100, 0.06, 2.0, "child"),
        (200, 0.005, 1.0, "neonate"),
        (500, 0.002, 1.0, "neonate"),
    ] {
        let (recording, elastance) = one_compartment(rate, volume, period);
        bench.write("a.csv", recording);
        let found = bench.json("a.csv");
        assert_eq!(found["recording"]["patient"], class);
        let breath = &found["breaths"][2];
        assert!((breath["elastance"].as_f64().unwrap() / elastance - 1.0).abs() < 0.03, "{breath}");
    }
}

#[test]
fn standard_input_gives_the_same_as_the_file() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--scenario holds --sample-rate 100");
    let piped = bench
        .command("analyze - --json")
        .stdin(File::open(bench.path("a.csv")).unwrap())
        .output()
        .unwrap();
    let (piped, read): (Value, _) =
        (serde_json::from_slice(&piped.stdout).unwrap(), bench.json("a.csv"));
    assert_eq!(list(&read["occlusions"]).len(), 1);
    assert_eq!((&piped["breaths"], &piped["occlusions"]), (&read["breaths"], &read["occlusions"]));
}

#[test]
fn the_csv_tables_hold_what_the_json_does() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--scenario enhanced --sample-rate 100 --duration 30 --effort 3");
    let found = bench.json("a.csv --csv tables");
    let mut table = csv::Reader::from_path(bench.path("tables/breaths.csv")).unwrap();
    let headings = table.headers().unwrap().clone();
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    assert!(rows.len() > 5 && rows.len() == list(&found["breaths"]).len());
    for (row, breath) in rows.iter().zip(list(&found["breaths"])) {
        for (heading, cell) in headings.iter().zip(row) {
            let expected =
                breath[heading].as_str().map_or(breath[heading].to_string(), String::from);
            assert_eq!(cell, expected.replace("null", ""), "{heading}");
        }
    }
}

#[test]
fn text_from_a_file_or_its_name_stays_text() {
    let bench = BenchTop::new();
    let name = "=1+<img>\u{1b}[2J.csv";
    let recording = bench.print("simulate --scenario ordinary --duration 15 --sample-rate 50");
    bench.write(name, recording.replacen("flow_L_s", "<script>\u{1b}[2J", 1));
    let printed = bench
        .print(&format!("analyze {name} --flow-column 3 --flow-unit L/s --report a.html --csv ."));
    assert!(printed.contains("<script>") && !printed.contains('\u{1b}'));
    let page = bench.read("a.html");
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("<img"));
    assert!(bench.read("summary.csv").contains("file,'=1+"));
}

#[test]
fn what_cannot_be_used_is_named_and_nothing_is_overwritten() {
    let bench = BenchTop::new();
    bench.simulate("breaths.csv", "--scenario ordinary --duration 10 --sample-rate 50");
    let recording = bench.read("breaths.csv");
    for (arguments, status, cause) in [
        ("absent.csv", 1, "absent.csv"),
        ("breaths.csv --frequencies 30", 1, "half the sample rate"),
        ("breaths.csv --frequencies NaN", 1, "0.04 to 40 Hz"),
        ("breaths.csv --sample-rate 20", 1, "40 or more"),
        ("breaths.csv --flow-delay 10", 1, "flow delay"),
        ("breaths.csv --tube 1,6,0.07 --tube-tolerance 15", 1, "a share from 0 to 1"),
        ("breaths.csv --tube-tolerance 0.15", 2, "--tube"),
        ("breaths.csv --tube 1,2", 2, "3 numbers"),
        ("breaths.csv --report breaths.csv", 1, "the recording itself"),
        ("breaths.csv --csv .", 1, "the recording itself"),
        ("breaths.csv --report nowhere/a.html", 1, "no folder"),
    ] {
        let complaint = bench.complaint(&format!("analyze {arguments}"), status);
        assert!(complaint.contains(cause), "{arguments}: {complaint}");
    }
    assert_eq!(bench.read("breaths.csv"), recording);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let bench = BenchTop::new();
    let mut program =
        bench.command("simulate").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    program.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = program.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_stuck_sensor_is_named_with_its_channel() {
    let bench = BenchTop::new();
    bench.simulate("a.csv", "--lung healthy --scenario enhanced --duration 60 --oesophageal");
    let sound = bench.read("a.csv");
    assert_eq!(list(&bench.json("a.csv")["faults"]).len(), 0);
    for (column, channel) in [(1, "pressure"), (2, "flow"), (3, "oesophageal")] {
        let mut held = "";
        let stick = |line| {
            let mut cells: Vec<&str> = str::split(line, ',').collect();
            if cells[0].parse().is_ok_and(|time: f64| time > 40.0) {
                cells[column] = if channel == "flow" { "-0.2" } else { held };
            }
            held = cells[column];
            cells.join(",") + "\n"
        };
        bench.write("b.csv", sound.lines().map(stick).collect::<String>());
        let fault = &bench.json("b.csv")["faults"][0];
        assert_eq!([&fault["reason_code"], &fault["channel"]], ["sensor_stuck", channel]);
    }
}
