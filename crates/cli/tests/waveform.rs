//! `oscivent waveform` keeps its contract.

mod bench_top;

use bench_top::BenchTop;

fn flows(arguments: &str) -> Vec<f64> {
    let table = BenchTop::new().print(&format!("waveform {arguments}"));
    let mut lines = table.lines();
    assert_eq!(lines.next(), Some("time_s,flow_L_s"));
    lines.map(|line| line.split_once(',').unwrap().1.parse().unwrap()).collect()
}

#[test]
fn each_enhanced_breath_has_the_volume_and_the_timing_asked() {
    let flows = flows(
        "enhanced --volume 0.42 --breath-rate 16 --inspiratory-time 1.1 --duration 30 --sample-rate 200",
    );
    assert_eq!(flows.len(), 6000);
    for breath in flows.chunks(750) {
        let (inspiration, exhalation) = breath.split_at(220);
        assert!((inspiration.iter().sum::<f64>() / 200.0 / 0.42 - 1.0).abs() < 0.01);
        assert!(inspiration.iter().all(|flow| *flow > 0.0));
        assert!(exhalation.iter().all(|flow| *flow == 0.0));
    }
}

#[test]
fn the_optimal_waveform_swings_by_the_volume_asked_and_returns_to_rest() {
    for form in ["two-breaths", "five-breaths", "nine-tones"] {
        let flows =
            flows(&format!("optimal --form {form} --volume 0.5 --duration 25.6 --sample-rate 125"));
        let (mut volume, mut least, mut most) = (0.0f64, 0.0f64, 0.0f64);
        for flow in flows {
            volume += flow / 125.0;
            (least, most) = (least.min(volume), most.max(volume));
        }
        assert!(((most - least) / 0.5 - 1.0).abs() < 0.01, "{form}");
        assert!(volume.abs() < 1e-3, "{form}");
    }
}

#[test]
fn an_impossible_setting_is_named_and_prints_no_table() {
    for (setting, cause) in [
        ("--volume 450 --breath-rate 15 --duration 10", "volume"),
        ("--volume NaN --breath-rate 15 --duration 10", "volume"),
        ("--volume 0.45 --breath-rate 60 --duration 10", "time to exhale"),
        ("--volume 0.45 --breath-rate 0 --duration 10", "breath rate"),
        ("--volume 0.45 --breath-rate 15 --duration 1e9", "duration"),
    ] {
        let arguments =
            format!("waveform enhanced {setting} --inspiratory-time 1 --sample-rate 100");
        assert!(BenchTop::new().complaint(&arguments, 1).contains(cause), "{setting}");
    }
}
