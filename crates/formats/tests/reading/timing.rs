//! Sample rates, clocks, jitter and gaps.

use approx::assert_relative_eq;
use fastrand::Rng;

use super::*;

/// A table whose stamps may differ from when its rows were sampled.
fn stamped(times: impl IntoIterator<Item = f64>, mut stamp: impl FnMut(f64) -> String) -> String {
    table_at(HEADER, times, |time| format!("{},{}", stamp(time), values(time)))
}

fn without(rate: f64, rows: usize, gaps: &[(u64, u64)]) -> impl Iterator<Item = f64> {
    let is_kept =
        |row: &u64| !gaps.iter().any(|(start, length)| (*start..start + length).contains(row));
    (0..rows as u64).filter(is_kept).map(move |row| row as f64 / rate)
}

pub(super) fn clock(seconds: f64, separator: char) -> String {
    let milliseconds = (seconds * 1e3).round() as u64 % 86_400_000;
    let [hour, minute, second] = [3_600_000, 60_000, 1000].map(|size| milliseconds / size % 60);
    format!("{hour:02}:{minute:02}:{second:02}{separator}{:03}", milliseconds % 1000)
}

#[test]
fn the_rate_is_precise_however_coarsely_stamps_are_rounded() {
    for rate in [40.0, 60.0, 62.5, 90.0, 120.0, 128.0, 199.3, 256.0, 300.0, 512.0] {
        for decimals in 0..=3 {
            let rows = (30.0 * rate) as usize;
            let reading =
                read(stamped(times(rate, rows), |time| format!("{:.decimals$}", time + 0.3217)));
            let case = format!("{rate} a second, {decimals} decimals");
            let error = (reading.description.sample_rate / rate - 1.0).abs();
            assert!(error < 3e-4, "{case}: {error}");
            assert_eq!((reading.rows.len(), reading.warnings.as_str()), (rows, ""), "{case}");
            reading.assert_signal(rate, 1e-4);
        }
    }
}

#[test]
fn gaps_of_any_length_are_jumps_in_the_index() {
    let gaps = [(1, 3), (500, 1), (700, 60), (770, 2), (2000, 100_000), (102_998, 1)];
    let reading = read(table_at(HEADER, without(200.0, 103_000, &gaps), plain_row));
    assert_eq!((reading.description.sample_rate, reading.gaps()), (200.0, gaps.to_vec()));
    reading.assert_signal(200.0, 1e-4);
    assert_eq!(reading.warnings, "a gap of 0.015 s begins at 0.005 s (and 5 more like it)");
}

#[test]
fn jitter_is_no_gap_and_hides_none() {
    let gaps = [(1000, 1), (2500, 40)];
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let jittered = |time| format!("{:.6}", 1.7e9 + time + 0.006 * (random.f64() - 0.5));
        let reading = read(stamped(without(100.0, 4000, &gaps), jittered));
        assert_relative_eq!(reading.description.sample_rate, 100.0, max_relative = 1e-4);
        assert_eq!(reading.gaps(), gaps, "seed {seed}");
        reading.assert_signal(100.0, 1e-4);
        reading.assert_announces("stray by up to");
    }
}

#[test]
fn rows_that_arrive_in_bursts_are_evenly_sampled() {
    for burst in [2.0, 4.0, 16.0, 50.0] {
        let arrival = |time: f64| {
            let row = (time * 200.0).round();
            format!("{:.6}", (row / burst).floor() * burst / 200.0 + row % burst * 2e-5)
        };
        let reading = read(stamped(times(200.0, 6000), arrival));
        assert_relative_eq!(reading.description.sample_rate, 200.0, max_relative = 2e-4);
        assert_eq!((reading.rows.len(), reading.gaps()), (6000, vec![]), "bursts of {burst}");
    }
}

#[test]
fn a_logger_that_stalls_and_catches_up_loses_nothing() {
    let stalled = |time: f64| {
        format!(
            "{:.5}",
            if (10.0..10.2).contains(&time) { 10.19 + (time - 10.0) / 20.0 } else { time }
        )
    };
    let reading = read(stamped(times(100.0, 4000), stalled));
    assert_eq!((reading.rows.len(), reading.gaps()), (4000, vec![]));
    assert_mentions(&reading.warnings, "line 1002: time strays");
}

#[test]
fn a_gap_among_whole_second_stamps_takes_the_rows_that_cannot_be_placed() {
    let reading =
        read(stamped(without(100.0, 6000, &[(2030, 540)]), |time| format!("{}", time.floor())));
    assert_eq!(
        (reading.description.sample_rate, reading.rows.last().unwrap().index),
        (100.0, 5999)
    );
    assert!(reading.rows.len() > 5300);
    // A row just after the gap has only its second to go by.
    let placed = reading
        .rows
        .iter()
        .filter(|row| (f64::from(row.flow) - flow(row.index as f64 / 100.0)).abs() < 1e-4);
    assert!(placed.count() >= reading.rows.len() - 1);
}

#[test]
fn drift_between_clocks_is_no_gap() {
    // The stamping clock gains 200 parts in a million, once the rate has been judged.
    let drifting = |time: f64| format!("{:.5}", time + 2e-4 * (time - 60.0).max(0.0));
    let reading = read(stamped(times(1000.0, 100_000), drifting));
    assert_eq!((reading.rows.len(), reading.warnings.as_str()), (100_000, ""));
}

#[test]
fn uneven_sampling_is_resampled() {
    let mut random = Rng::with_seed(1);
    let wandering: Vec<_> =
        std::iter::successors(Some(0.0), |time| Some(time + 0.005 + 0.01 * random.f64()))
            .take(3000)
            .collect();
    let alternating =
        (0..3000).map(|row| f64::from(row) * 0.01 + f64::from(row % 2) * 0.003).collect();
    let slowing = times(200.0, 2000).chain(times(100.0, 1000).map(|time| time + 10.0)).collect();
    let lossy = times(100.0, 3000).filter(|time| *time == 0.0 || random.f64() > 0.03).collect();
    for times in [wandering, alternating, slowing, lossy] {
        let reading = read(table_at(HEADER, times, |time| format!("{time:.6},{}", values(time))));
        reading.assert_announces("resampled");
        reading.assert_signal(reading.description.sample_rate, 2e-3);
        assert_eq!(reading.gaps(), []);
    }
}

#[test]
fn a_change_of_rate_late_in_the_file_is_resampled() {
    for later_rate in [500.0, 900.0, 1250.0] {
        let times = times(1000.0, 51_000).chain(times(later_rate, 5000).map(|time| time + 51.0));
        let reading = read(table_at(HEADER, times, |time| format!("{time:.6},{}", values(time))));
        assert_mentions(&reading.warnings, "resampled from there");
        // Each of the 17 gaps before it gives up is rounded to whole samples, so together they may be 9 ms out.
        reading.assert_signal(1000.0, 0.009 * 0.6 * TAU * 0.7);
        assert!(reading.rows.len() as f64 > 50_950.0 + 5e6 / later_rate);
    }
}

#[test]
fn a_row_written_twice_is_read_once() {
    let reading = read(plain().replace(&plain_row(1.0), &format!("{0}\n{0}", plain_row(1.0))));
    assert_eq!((reading.rows.len(), reading.gaps()), (300, vec![]));
    reading.assert_signal(100.0, 1e-4);
    assert_mentions(&reading.warnings, "line 103 is left out");
}

#[test]
fn time_that_runs_backwards_or_stands_still_is_refused() {
    assert_refused(
        table_at(HEADER, times(100.0, 300).chain(times(100.0, 300)), plain_row),
        "line 302: time runs backwards",
    );
    assert_refused(
        stamped(times(100.0, 300), |time| format!("{}", -time)),
        "line 3: time runs backwards",
    );
    assert_refused(stamped(times(100.0, 300), |_| "0".into()), "--sample-rate");
}

#[test]
fn clocks_and_dates_run_on_across_midnight() {
    type Style = fn(&str, bool) -> String;
    let styles: [(Style, Option<&str>); 7] = [
        (|clock, _| clock.into(), Some("23:59:58.5")),
        (|clock, _| clock[3..].into(), None),
        (
            |clock, next| {
                format!(
                    "{}{} {}",
                    if next { 12 } else { 11 },
                    &clock[2..],
                    if next { "AM" } else { "PM" }
                )
            },
            Some("23:59:58.5"),
        ),
        (
            |clock, next| format!("{} {clock}", if next { "2025-01-01" } else { "2024-12-31" }),
            Some("2024-12-31T23:59:58.5"),
        ),
        (
            |clock, next| format!("2024-02-{}T{clock}+01:00", if next { 29 } else { 28 }),
            Some("2024-02-28T23:59:58.5"),
        ),
        (
            |clock, next| format!("0{}.02.2024 {clock}", if next { 2 } else { 1 }),
            Some("2024-02-01T23:59:58.5"),
        ),
        (
            |clock, next| format!("0{}/02/2024 {clock}", if next { 2 } else { 1 }),
            Some("23:59:58.5"),
        ),
    ];
    for (style, start) in styles {
        let file =
            stamped(times(100.0, 300), |time| style(&clock(86_398.5 + time, '.'), time >= 1.5));
        for separator in [",", " "] {
            let reading = read(file.replace("time_s", "Timestamp").replace(',', separator));
            reading.assert_clean();
            assert_eq!(reading.description.start_time.as_deref(), start);
        }
    }
}
