//! Headings, units, and the options that settle them.

use oscivent_formats::{FlowUnit, PressureUnit, TimeUnit};

use super::*;

#[test]
fn usual_headings_are_recognised() {
    for header in [
        "TIME_S,PRESSURE_CMH2O,FLOW_L_S",
        "Time S,Pressure Cm H2O,Flow L S",
        "t [s],Paw [cmH₂O],V' [L·s⁻¹]",
        "timeSec,airwayPressureCmH2O,flowLps",
        "Elapsed time (sec),Pao (cm H2O),Flow rate (litres/second)",
        "Zeit/s,Druck/cmH2O,Fluss l/s",
        "seconds,patient_pressure_cmh2o,net_flow_l_per_s",
        "t,P (cmH2O),Q (L/s)",
        "Time in s,Pressure in cmH2O,Flow (L/s BTPS)",
    ] {
        read(table(header, plain_row)).assert_clean();
    }
}

#[test]
fn settings_and_summaries_are_not_taken_for_waveforms() {
    let header =
        "Max Flow (L/s),Flow (L/s),Set pressure (cmH2O),Pressure (cmH2O),Insp time (s),Time (s)";
    read(table(header, |time| format!("1,{},20,{},1,{time}", flow(time), pressure(time))))
        .assert_clean();
    assert_refused(table("time_s,pressure_cmH2O,flow_in_lpm", plain_row), "--flow-column");
    assert_refused(table("time_s,blood pressure (mmHg),flow_L_s", plain_row), "--pressure-column");
}

#[test]
fn every_unit_is_converted() {
    // One cmH2O and one L/s, from the conversion tables of NIST SP 811.
    let pressures = [
        ("hPa", 0.980_665),
        ("mbar", 0.980_665),
        ("kPa", 0.098_066_5),
        ("mmHg", 0.735_559),
        ("Pa", 98.0665),
    ];
    for (pressure_unit, per_cmh2o) in pressures {
        for (flow_unit, per_litre_a_second) in
            [("L/min", 60.0), ("lpm", 60.0), ("mL/s", 1e3), ("ml/min", 6e4)]
        {
            let header = format!("time (ms),pressure ({pressure_unit}),flow_{flow_unit}");
            let row = |time| {
                format!(
                    "{},{},{}",
                    time * 1e3,
                    pressure(time) * per_cmh2o,
                    flow(time) * per_litre_a_second
                )
            };
            read(table(&header, row)).assert_clean();
        }
    }
}

#[test]
fn oesophageal_pressure_has_its_own_unit() {
    for heading in ["pes_kPa", "Esophageal pressure (kPa)", "Poes [kPa]"] {
        let reading =
            read(table(&format!("{HEADER},{heading}"), |time| plain_row(time) + ",0.980665"));
        reading.assert_clean();
        assert_eq!(reading.rows[7].oesophageal, Some(10.0));
    }
    assert_eq!(read(plain()).rows[7].oesophageal, None);
    let unused = read(table(&format!("{HEADER},Pes"), |time| plain_row(time) + ","));
    assert_eq!(unused.rows[7].oesophageal, None);
    unused.assert_announces("left out");
}

#[test]
fn flow_with_no_unit_waits_for_the_option() {
    let file = table("time_s,pressure_cmH2O,flow", plain_row);
    assert_refused(&file, "flow (column 3 \"flow\") has no unit; settle it with --flow-unit");
    read_with(file, &Options { flow_unit: "l/s".parse().ok(), ..Options::default() })
        .assert_clean();
}

#[test]
fn pressure_with_no_unit_is_announced_if_plausible_and_refused_if_not() {
    let file = |scale: f64| {
        table("time_s,pressure,flow_L_s", |time| {
            format!("{time},{},{}", pressure(time) * scale, flow(time))
        })
    };
    read(file(1.0)).assert_announces("taken as cmH2O");
    assert_refused(file(98.0665), "--pressure-unit");
    assert_refused(file(0.098_066_5), "--pressure-unit");
    let options = Options { pressure_unit: Some(PressureUnit::Kilopascal), ..Options::default() };
    read_with(file(0.098_066_5), &options).assert_clean();
}

#[test]
fn a_unit_that_is_not_known_is_never_taken_for_cmh2o() {
    for heading in ["Pressure (V)", "pressure_psi"] {
        assert_refused(table(&format!("time_s,{heading},flow_L_s"), plain_row), "--pressure-unit");
    }
}

#[test]
fn an_option_that_contradicts_the_file_wins_and_is_announced() {
    let options = Options { flow_unit: Some(FlowUnit::LitresPerSecond), ..Options::default() };
    let reading = read_with(table("time_s,pressure_cmH2O,flow_L_min", plain_row), &options);
    reading.assert_clean();
    reading.assert_announces("though the file says L/min");
}

#[test]
fn time_with_no_unit_is_announced_unless_it_may_count_rows() {
    let file = |scale: f64| {
        table("time,pressure_cmH2O,flow_L_s", |time| format!("{},{}", time * scale, values(time)))
    };
    for (scale, unit) in [(1.0, "in s"), (1e3, "in ms"), (1e6, "in us")] {
        let reading = read(file(scale));
        reading.assert_clean();
        reading.assert_announces(unit);
    }
    assert_refused(file(100.0), "--time-unit");
    let options = Options { time_unit: Some(TimeUnit::Milliseconds), ..Options::default() };
    assert_eq!(read_with(file(100.0), &options).description.sample_rate, 1000.0);
}

#[test]
fn two_flows_wait_for_a_choice_by_name_or_number() {
    let file =
        table("time_s,pressure_cmH2O,Flow 1 (L/s),Flow 2 (L/s)", |time| plain_row(time) + ",0");
    assert_refused(
        &file,
        "column 3 \"Flow 1 (L/s)\", column 4 \"Flow 2 (L/s)\"; settle it with --flow-column",
    );
    for choice in ["3", "flow 1", "Flow 1 (L/s)"] {
        read_with(&file, &Options { flow_column: Some(choice.into()), ..Options::default() })
            .assert_clean();
    }
}

#[test]
fn a_file_with_no_header_and_no_time_is_read_by_options_alone() {
    let file = table("", values);
    assert_refused(&file, "--pressure-column");
    let mut options = Options { flow_unit: Some(FlowUnit::LitresPerSecond), ..Options::default() };
    (options.pressure_column, options.flow_column) = (Some("1".into()), Some("2".into()));
    assert_mentions(&try_read(&file, &options).err().unwrap().to_string(), "--sample-rate");
    for rate in [f64::NAN, 0.0, -100.0, f64::INFINITY] {
        assert!(try_read(&file, &Options { sample_rate: Some(rate), ..options.clone() }).is_err());
    }
    read_with(&file, &Options { sample_rate: Some(100.0), ..options }).assert_clean();
}

#[test]
fn text_from_the_file_is_escaped_and_shortened() {
    let header = format!("time_s,\u{1b}[2J\u{202e}{},flow_L_s", "x".repeat(5000));
    let message =
        try_read(table(&header, plain_row), &Options::default()).err().unwrap().to_string();
    assert_mentions(&message, r"\u{1b}[2J\u{202e}xxx");
    assert!(message.len() < 300, "{message}");
}
