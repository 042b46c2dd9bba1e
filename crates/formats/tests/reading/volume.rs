//! Flow derived from volume.

use super::*;

const VOLUME_HEADER: &str = "time_s,pressure_cmH2O,volume_mL";

/// The integral of `flow`, in mL.
fn volume(time: f64) -> f64 {
    600.0 / (TAU * 0.7) * (TAU * 0.7 * time).sin()
}

#[test]
fn an_oscillation_keeps_its_size_and_phase() {
    let turn = TAU * 8.0;
    let reading = read(table(VOLUME_HEADER, |time| {
        format!("{time},10,{}", 1e3 * (turn * time).sin() / turn)
    }));
    reading.assert_announces("derived from volume");
    assert_eq!((reading.rows.len(), reading.warnings.as_str()), (300, ""));
    for row in &reading.rows[2..298] {
        // Half a sample of skew would be an error of 0.25.
        assert_abs_diff_eq!(
            f64::from(row.flow),
            (turn * row.index as f64 / 100.0).cos(),
            epsilon = 0.003
        );
    }
}

#[test]
fn volume_that_restarts_each_breath_makes_no_flow() {
    // A leak leaves this much at the end of each cycle, or a sensor's error leaves less than nothing.
    for left_over in [60.0, 8.0, -25.0] {
        let row = |time: f64| {
            format!(
                "{time},{},{:.2}",
                pressure(time),
                volume(time) + left_over * (0.7 * time).fract()
            )
        };
        let reading = read(table_at(VOLUME_HEADER, times(100.0, 950), row));
        for row in &reading.rows {
            assert_abs_diff_eq!(
                f64::from(row.flow),
                flow(row.index as f64 / 100.0) + 0.7e-3 * left_over,
                epsilon = 0.005
            );
        }
        assert_mentions(
            &reading.warnings,
            "restarts from zero at 1.430 s, which was not taken as flow (and 5 more",
        );
    }
}

#[test]
fn the_abrupt_start_of_a_breath_is_no_reset() {
    let row = |time: f64| format!("{time},10,{}", 500.0 * (time - 1.0).clamp(0.0, 1.0));
    let reading = read(table(VOLUME_HEADER, row));
    assert_eq!(reading.warnings, "");
    assert_abs_diff_eq!(
        reading.rows.iter().map(|row| row.flow / 100.0).sum::<f32>(),
        0.5,
        epsilon = 1e-5
    );
}

#[test]
fn no_difference_is_taken_across_a_gap() {
    let times = times(100.0, 300).filter(|time| !(1.0..1.4).contains(time));
    let reading = read(table_at(VOLUME_HEADER, times, |time| {
        format!("{time},{},{}", pressure(time), volume(time))
    }));
    assert_eq!((reading.rows.len(), reading.gaps()), (260, vec![(100, 40)]));
    reading.assert_signal(100.0, 1e-3);
}

#[test]
fn volume_with_no_unit_waits_for_the_option() {
    assert_refused(table("time_s,pressure_cmH2O,volume", plain_row), "--volume-unit");
}
