//! The report as a browser lays it out. `make test-report` installs Chromium and runs this.

mod bench_top;

use bench_top::BenchTop;
use std::process::Command;

/// The report allows no script, so a page around it takes the measurements.
const PROBE: &str = r#"<iframe src="report.html" width="1100" height="800" onload="
  const page = this.contentDocument, box = element => element.getBoundingClientRect();
  const charts = [...page.querySelectorAll('svg')];
  const labels = chart => [...chart.querySelectorAll('text')];
  const spills = chart => labels(chart).some(label =>
    box(label).left < box(chart).left - 1 || box(label).right > box(chart).right + 1);
  document.body.textContent = 'RESULT' + JSON.stringify({
    sections: [...page.querySelectorAll('h2')].map(heading => heading.textContent),
    drawn: charts.filter(chart => box(chart).width > 400 && box(chart).height > 150).length,
    charts: charts.length,
    spilling: charts.filter(spills).length,
    landmarks: charts.flatMap(labels).filter(label => /^\s*P[123] /.test(label.textContent)).length,
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
    overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
  }) + 'RESULT'"></iframe>"#;

fn chromium(bench: &BenchTop, action: &str, page: &str) -> String {
    // Its sandbox cannot start under root, which is what containers run as.
    let output = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files"])
        .args(["--disable-background-networking", action])
        .arg(format!("--user-data-dir={}", bench.path("profile").display()))
        .arg(bench.path(page))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_shows_every_section_offline_and_prints() {
    let bench = BenchTop::new();
    bench.simulate("tour.csv", "--scenario tour");
    bench.print("analyze tour.csv --report report.html");
    bench.write("probe.html", PROBE);

    let page = chromium(&bench, "--dump-dom", "probe.html");
    let seen: serde_json::Value =
        serde_json::from_str(page.split("RESULT").nth(1).unwrap()).unwrap();
    let sections = [
        "Findings",
        "Waveforms",
        "Impedance",
        "Holds",
        "Within the breath",
        "PEEP trial",
        "Trends",
        "How the file was read",
    ];
    let expected = serde_json::json!({
        "sections": sections, "drawn": 23, "charts": 23, "spilling": 0, "landmarks": 6, "fetched": 0, "overflows": false,
    });
    assert_eq!(seen, expected);

    chromium(
        &bench,
        &format!("--print-to-pdf={}", bench.path("report.pdf").display()),
        "report.html",
    );
    let printed =
        String::from_utf8_lossy(&std::fs::read(bench.path("report.pdf")).unwrap()).into_owned();
    assert!((3..=6).contains(&printed.matches("/Type /Page\n").count()));
}
