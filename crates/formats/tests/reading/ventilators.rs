//! The Puritan Bennett 840, the Servo-U and LabChart.

use oscivent_formats::Format;

use super::timing::clock;
use super::*;

/// Breaths of two seconds, each line passed through `log` with its time.
pub(super) fn pb840(breaths: &[u16], log: impl Fn(f64, String) -> String) -> String {
    let mut stream = String::new();
    for breath in breaths {
        let start = f64::from(breath.wrapping_sub(breaths[0])) * 2.0;
        stream += &log(start, format!("BS, S:{breath},\n"));
        for time in times(50.0, 100).map(|time| start + time) {
            stream += &log(time, format!("{:.2}, {:.2}\n", flow(time) * 60.0, pressure(time)));
        }
        stream += &log(start + 2.0, "BE\n".into());
    }
    stream
}

fn dated(time: f64, line: String) -> String {
    format!("2021-03-04 {}, {line}", clock(3600.0 + time, '.'))
}

#[test]
fn a_pb840_stream_is_flow_then_pressure_at_50_a_second() {
    let breaths = [65_534, 65_535, 0];
    let bare = pb840(&breaths, |_, line| line);
    let headed = format!("# bed 4\n2021-03-04-01-00-00.000000\n{bare}");
    let start = Some("2021-03-04T01:00:00");
    let resaved = bare.replace(',', ";").replace('.', ",");
    for (file, start) in
        [(resaved, None), (bare, None), (headed, start), (pb840(&breaths, dated), start)]
    {
        let reading = read(file);
        let Description { format, sample_rate, start_time, .. } = &reading.description;
        assert_eq!(
            (*format, *sample_rate, start_time.as_deref()),
            (Format::PuritanBennett840, 50.0, start)
        );
        assert_eq!((reading.rows.len(), reading.warnings.as_str()), (300, ""));
        reading.assert_signal(50.0, 1e-3);
    }
}

#[test]
fn pb840_line_noise_costs_only_the_samples_that_it_hit() {
    let reading = read(pb840(&[7, 8], |time, line| match (time * 50.0).round() as u32 {
        20 => format!("\0\0\0{line}"),
        40 => format!("~ÿ\u{1b}\n{line}"),
        50 => format!("suctioned at 10.30\n{line}"),
        60 => line.replacen('.', "", 1),
        150 => line.replace(' ', "þ"),
        _ => line,
    }));
    assert_eq!(reading.gaps(), [(60, 1), (150, 1)]);
    reading.assert_signal(50.0, 1e-3);
    assert_mentions(&reading.warnings, r#"line 42 is skipped as noise: "~ÿ\u{1b}" (and 3 more"#);
}

#[test]
fn lost_pb840_breaths_are_a_gap_which_stamps_measure() {
    assert_eq!(read(pb840(&[7, 11], |_, line| line)).gaps(), [(100, 50)]);
    let unfinished = pb840(&[7, 8, 9], |_, line| line).replace("BE\nBS, S:9", "BS, S:9");
    assert_eq!(read(unfinished).gaps(), [(200, 1)]);
    assert_eq!(read(pb840(&[7, 11], dated)).gaps(), [(100, 300)]);
}

#[test]
fn a_pb840_stream_may_begin_and_end_within_a_line() {
    let stream = pb840(&[7, 8], |_, line| line);
    let reading = read(&stream[stream.find(", 12.00").unwrap()..stream.len() - "0\nBE\n".len()]);
    assert_eq!((reading.rows.len(), reading.rows[0].index), (198, 0));
    assert_mentions(&reading.warnings, "cut off");
}

pub(super) fn servo_u(headings: &str, decimal_mark: &str) -> String {
    let settings =
        "\u{feff}[REC]\nDate format\tdd/MM/yy\n==========\nPEEP\t5.0\tcmH2O\nI:E\t1:2\t\n\n[DATA]";
    let row = |time: f64| {
        let trigger = if time == 1.0 { "\tFlow" } else { "" };
        let numbers = format!("{:.2}\t{:.2}\t0.10", pressure(time), flow(time) * 60.0)
            .replace('.', decimal_mark);
        format!("{}\tinsp. pause\t{numbers}{trigger}", clock(86_399.0 + time, ':'))
    };
    table(&format!("{settings}\n{headings}"), row)
}

#[test]
fn a_servo_u_recording_is_read_in_any_language() {
    for (headings, decimal_mark) in [
        ("Time\tPhase\tPaw (cmH2O)\tFLOW (l/min)\tV (ml)\tTrigger", "."),
        ("Aika\tVaihe\tPhengt (cmH2O)\tVIRTAUS (l/m)\tV (ml)\tTriggaus", ","),
        ("Время\tФаза\tРдп (см H2O)\tПОТОК (л/мин)\tV (мл)\tТриггер", ","),
        ("时间\t呼吸相\t气道压 (cmH2O)\t流速 (l/min)\t容量 (ml)\t触发", "."),
    ] {
        let reading = read(servo_u(headings, decimal_mark));
        reading.assert_clean();
        assert_eq!(reading.description.format, Format::ServoU);
    }
    assert_refused("[RECRUITMENT]\n[DATA]\n", "one row a breath");
}

/// A block that begins `start` seconds after noon on 1 January 2020.
pub(super) fn labchart(start: f64, pressure_unit: &str, lead: impl Fn(f64) -> String) -> String {
    let header = format!(
        "Interval=\t0.01 s\nExcelDateTime=\t{:.16e}\t1/1/2020\nTimeFormat=\tStartOfBlock\nDateFormat=\n\
         ChannelTitle=\tFlow\tPressure\tMax Flow\nRange=\t500.0 mL/s\t10.000 mV\t2.000 L/s\n\
         UnitName=\t*\t{pressure_unit}\t*\nTopValue=\t*\t200\t*",
        43_831.5 + start / 86_400.0
    );
    table(&header, |time| {
        let comment = if time == 0.0 { "\t#* gain=2\t5" } else { "" };
        format!(
            "{}{:.2}\t{:.4}\tNaN{comment}",
            lead(time),
            flow(start + time) * 1e3,
            pressure(start + time) * 0.735_559
        )
    })
}

pub(super) fn seconds(time: f64) -> String {
    format!("{time}\t")
}

#[test]
fn labchart_units_come_from_unit_name_or_else_range() {
    let reading = read(labchart(0.0, "mmHg", seconds));
    reading.assert_clean();
    assert_eq!(reading.description.start_time.as_deref(), Some("2020-01-01T12:00:00"));
    assert_refused(
        labchart(0.0, "*", seconds),
        "unclear from \"mV\"; settle it with --pressure-unit",
    );
}

#[test]
fn labchart_is_read_with_any_time_column_or_none() {
    read(labchart(0.0, "mmHg", |_| String::new())).assert_clean();
    read(labchart(0.0, "mmHg", |time| format!("1/1/2020\t{}\t", clock(time, '.')))).assert_clean();
    read(labchart(0.0, "mmHg", seconds).replace('.', ",")).assert_clean();
    read(labchart(0.0, "mmHg", seconds).replace('\t', ",")).assert_clean();
}

#[test]
fn labchart_blocks_are_joined_by_their_dates_if_they_agree() {
    let first = labchart(0.0, "mmHg", seconds);
    let reading =
        read(first.clone() + &labchart(10.0, "mmHg", seconds) + &labchart(30.0, "mmHg", seconds));
    assert_eq!(reading.gaps(), [(300, 700), (1300, 1700)]);
    reading.assert_signal(100.0, 1e-3);
    assert_refused(
        first + &labchart(10.0, "kPa", seconds),
        "line 309: this block has other channels, units or sampling",
    );
}
