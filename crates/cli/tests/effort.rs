//! What `oscivent analyze` says and draws of a patient who breathes.

mod bench_top;

use bench_top::BenchTop;
use oscivent_sim::{Phase, Preset, Proposal, Simulation};

const RATE: f64 = 100.0;

/// Twelve breaths a minute. `act` sees the patient 2.5 s into each breath, which is in exhalation.
fn record(bench: &BenchTop, preset: Preset, breaths: u64, act: impl Fn(u64, &mut Simulation)) {
    let mut patient = preset.simulation(RATE).unwrap();
    (patient.disturbances, patient.ventilator.rate) = (preset.bedside(), 12.0);
    let (mut file, mut since_breath) = (String::from("time_s,pressure_cmH2O,flow_L_s\n"), 0);
    while patient.breaths() <= breaths || since_breath < 100 {
        let before = patient.breaths();
        let reading = patient.step(&Proposal::NONE);
        file += &format!("{:.2},{:.3},{:.4}\n", patient.time(), reading.pressure, reading.flow);
        since_breath = if patient.breaths() > before { 0 } else { since_breath + 1 };
        if since_breath == 250 {
            act(patient.breaths(), &mut patient);
        }
        if reading.phase == Phase::ExpiratoryHold && since_breath == 560 {
            patient.gasp(12.0, 1.0).unwrap();
        }
    }
    bench.write("a.csv", file);
}

fn number_after(text: &str, words: &str) -> f64 {
    let (_, rest) = text.split_once(words).unwrap_or_else(|| panic!("no \"{words}\" in {text}"));
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn ineffective_efforts_are_summarised_listed_drawn_and_marked() {
    let bench = BenchTop::new();
    record(&bench, Preset::Copd1, 24, |breath, patient| {
        if breath > 8 && breath % 3 == 0 {
            patient.gasp(4.0, 0.8).unwrap();
        }
    });
    let said = bench.print("analyze a.csv --report a.html --csv tables");
    let events = bench.read("tables/asynchronies.csv");
    let times = events.lines().filter_map(|line| line.strip_suffix(",ineffective_effort"));
    let times: Vec<f64> = times.map(|time| time.parse().unwrap()).collect();
    for onset in (0..6).map(|effort| 42.5 + 15.0 * f64::from(effort)) {
        assert!(times.iter().any(|time| (time - onset).abs() < 0.3), "{onset}: {events}");
    }
    // The index counts every event, among the 24 breaths and the efforts that started none.
    let index = (events.lines().count() - 1) as f64 / (24 + times.len()) as f64;
    assert!(said.lines().any(|it| it.contains("index") && it.contains("ineffective effort")));
    assert!((number_after(&said, "asynchrony index is ") - 100.0 * index).abs() <= 0.5, "{said}");
    let summary = bench.read("tables/summary.csv");
    assert!((number_after(&summary, "asynchrony_index,") - index).abs() < 1e-6, "{summary}");
    let breaths = bench.read("tables/breaths.csv");
    let columns: Vec<_> = breaths.lines().next().unwrap().split(',').collect();
    let wanted = ["muscle_pressure", "pressure_time_product", "work", "elastance_basis", "misfit"];
    assert!(wanted.iter().all(|column| columns.contains(column)), "{columns:?}");

    let page = bench.read("a.html");
    assert!(page.contains("IE ineffective effort") && page.contains("Effort and asynchrony"));
    // The whole recording has a label wherever there is room for one, and the close-up has one too.
    assert!(page.lines().filter(|line| *line == "IE").count() >= 5);
}

#[test]
fn the_summary_gives_the_true_pull_and_what_the_mechanics_rest_on() {
    let bench = BenchTop::new();
    record(&bench, Preset::Ards, 20, |_, _| {});
    let passive = bench.print("analyze a.csv --report a.html");
    assert!(!passive.contains("muscle") && !passive.contains("synchron"), "{passive}");
    assert!(!bench.read("a.html").contains("muscles"));

    let mut patient = Preset::Ards.simulation(RATE).unwrap();
    (patient.disturbances, patient.ventilator) =
        (Preset::Ards.bedside(), patient.ventilator.pressure_support(10.0));
    let mut file = String::from("time_s,pressure_cmH2O,flow_L_s\n");
    for tick in 0..12_000 {
        if tick > 3000 && tick % 300 == 0 {
            patient.gasp(8.0, 0.9).unwrap();
        }
        let reading = patient.step(&Proposal::NONE);
        file += &format!("{:.2},{:.3},{:.4}\n", patient.time(), reading.pressure, reading.flow);
    }
    bench.write("a.csv", file);
    let said = bench.print("analyze a.csv --report a.html");
    // It is drawn under the whole recording, and close up.
    assert_eq!(bench.read("a.html").matches("muscles, cmH2O").count(), 2);
    assert!((number_after(&said, "median muscle pressure is ") - 8.0).abs() < 1.2, "{said}");
    assert!(said.contains("Under effort, ") && said.contains("pressure-time product"), "{said}");
}

#[test]
fn no_finding_rests_on_one_or_two_breaths() {
    let bench = BenchTop::new();
    record(&bench, Preset::Ards, 2, |_, _| {});
    let said = bench.print("analyze a.csv");
    assert!(said.contains("has 2 breaths, which is too few") && !said.contains("Median"), "{said}");

    record(&bench, Preset::Copd1, 16, |breath, patient| {
        if breath == 10 || breath == 13 {
            patient.gasp(4.0, 0.8).unwrap();
        }
    });
    let said = bench.print("analyze a.csv");
    let (tables, findings) = said.split_once("\nFindings").unwrap();
    assert_eq!(tables.matches("ineffective effort").count(), 2, "{said}");
    assert!(!findings.contains("synchron") && !findings.contains("pulls"), "{findings}");
}

#[test]
fn efforts_in_a_clinicians_expiratory_holds_give_the_occlusion_pressure() {
    let bench = BenchTop::new();
    record(&bench, Preset::Ards, 14, |breath, patient| {
        if breath % 4 == 0 {
            patient.hold_exhalation(2.5);
        }
    });
    let said = bench.print("analyze a.csv --csv tables");
    assert!((number_after(&said, "median occlusion pressure is ") - 12.0).abs() < 0.6, "{said}");
    assert_eq!(bench.read("tables/occluded_efforts.csv").lines().count(), 1 + 3);
    let effort = &bench.json("a.csv")["occluded_efforts"][0];
    // The simulator's effort gains 1.83 cmH2O in the 100 ms after its first 0.5.
    let [p01, margin] = ["p01", "p01_margin"].map(|key| effort[key].as_f64().unwrap());
    assert!((p01 - 1.83).abs() < margin && margin < 1.0, "{effort}");
}
