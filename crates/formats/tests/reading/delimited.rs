//! Separators, encodings, and what surrounds a table.

use oscivent_formats::{MAX_COLUMNS, MAX_LINE_BYTES};

use super::*;

#[test]
fn every_separator_and_line_ending_gives_the_same_rows() {
    for separator in [",", ", ", ";", "\t", "|", " ", "   ", " \t"] {
        for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
            let file = plain().replace(',', separator).replace('\n', ending);
            read(&file).assert_clean();
            read(file.trim_end()).assert_clean();
        }
    }
}

#[test]
fn decimal_commas_are_read_with_any_separator() {
    for separator in [";", "\t", " "] {
        read(plain().replace(',', separator).replace('.', ",")).assert_clean();
    }
    read(table(HEADER, |time| {
        format!("\"{}\"", plain_row(time).replace(',', "\",\"").replace('.', ","))
    }))
    .assert_clean();
}

#[test]
fn decimal_commas_between_commas_are_refused() {
    assert_refused(
        plain().replace('.', ","),
        "line 2: it has more numbers than the header's 3 columns",
    );
}

#[test]
fn a_comma_groups_thousands_only_beside_decimal_points() {
    let grouped = |time: f64| {
        let milliseconds = (time * 1e3).round() as u32;
        if milliseconds < 1000 {
            milliseconds.to_string()
        } else {
            format!("{},{:03}", milliseconds / 1000, milliseconds % 1000)
        }
    };
    let header = "time_ms\tpressure_cmH2O\tflow_L_s";
    read(table(header, |time| format!("{}\t{}", grouped(time), values(time).replace(',', "\t"))))
        .assert_clean();
    assert_refused(
        table(header, |time| format!("{}\t5\t1", grouped(time))),
        "line 102: the comma in \"1,000\"",
    );
}

#[test]
fn every_encoding_gives_the_same_rows_and_headings() {
    let file = plain().replace("flow_L_s", "Débit (L/s)");
    let marked = format!("\u{feff}{file}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let windows_1252 = file.chars().map(|character| character as u8).collect();
    let mut encoded = vec![file.clone().into_bytes(), marked.clone().into_bytes(), windows_1252];
    for text in [&file, &marked] {
        encoded.extend([utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    }
    for bytes in encoded {
        let reading = read(bytes);
        reading.assert_clean();
        assert_eq!(reading.description.columns[2].name, "Débit (L/s)");
    }
}

#[test]
fn titles_comments_and_settings_above_the_header_are_passed_over() {
    for above in [
        "Pressure and flow, bench 2\n\n",
        "# time, pressure, flow\n% second run\n",
        "sep=,\n",
        "PEEP,5,5\nRate,12,12\nVolume,400,450\n",
        "Signals,,\n",
    ] {
        read(format!("{above}{}", plain())).assert_clean();
    }
    read(format!("# {}", plain().replace(',', " "))).assert_clean();
}

#[test]
fn units_may_have_a_row_of_their_own() {
    let row = |time| format!("{},{},{}", time * 1e3, pressure(time), flow(time) * 60.0);
    read(table("Time,Paw,Flow\n[ms],[cmH2O],[L/min]\n----,----,----", row)).assert_clean();
    assert_refused(table("Time,Paw,Flow (L/s)\nms,cmH2O,L/min", row), "--flow-unit");
}

#[test]
fn spaced_headings_keep_their_units_and_words() {
    for header in
        ["time (s) pressure (cm H2O) flow [L/s]", "Elapsed time  Airway pressure  Flow L/s"]
    {
        read(table(header, |time| plain_row(time).replace(',', " "))).assert_clean();
    }
}

#[test]
fn spaced_columns_are_never_read_out_of_line() {
    let file = |header| table(header, |time| plain_row(time).replace(',', " ") + " 0.3");
    assert_refused(
        file("time_s airway pressure flow_L_s volume_L"),
        "5 words do not line up with the 4 columns",
    );
    let short = file("time_s pressure flow_L_s volume_L")
        .replace(&format!("\n1.0000 {:.4}", pressure(1.0)), "\n1.0000");
    let row = read(short).rows[100];
    assert!(row.pressure.is_nan() && row.flow.is_nan());
}

#[test]
fn blank_rows_and_extra_columns_change_nothing() {
    let row = |time| format!("\"a, \"\"b\"\"\",{},7,\n\n,,,,,", plain_row(time));
    read(table(&format!("note,{HEADER},mode,"), row)).assert_clean();
}

#[test]
fn a_cut_off_last_row_is_left_out_wherever_it_is_cut() {
    let last = plain_row(3.0);
    for length in 1..last.len() {
        let reading = read(plain() + &last[..length]);
        assert_eq!(reading.rows.len(), 300, "{}", &last[..length]);
        assert_mentions(&reading.warnings, "line 302");
    }
}

#[test]
fn a_footer_ends_the_table() {
    let reading = read(plain() + "\nMean,12.1,0.02\nEnd of export\n");
    assert_eq!(reading.rows.len(), 300);
    assert_mentions(&reading.warnings, "end before line 303");
}

#[test]
fn a_missing_value_is_nan_and_keeps_its_place() {
    for missing in ["", "NaN", "n/a", "#DIV/0!", "-", "inf"] {
        let reading = read(plain().replace(&plain_row(1.0), &format!("1.0,{missing},0.25")));
        let row = reading.rows[100];
        assert!(
            row.pressure.is_nan() && row.flow == 0.25 && row.index == 100,
            "{missing}: {row:?}"
        );
        assert_mentions(&reading.warnings, "missing at 1.000 s");
    }
}

#[test]
fn a_word_among_the_numbers_is_refused_with_its_line() {
    let file = plain().replace(&plain_row(1.0), "1.0,about 5,0.25").replace('\n', "\r\n");
    assert_refused(file, "line 102: \"about 5\" in column 2 is not a number");
}

#[test]
fn a_repeated_header_must_be_the_same() {
    let joined = |header: &str| plain().replace("\n1.0000,", &format!("\n{header}\n1.0000,"));
    read(joined(HEADER)).assert_clean();
    assert_refused(joined("time_s,pressure_cmH2O,flow_L_min"), "line 102: a different header");
}

#[test]
fn an_endless_line_is_refused_at_the_limit() {
    let error = Recording::open(std::io::repeat(b'7'), &Options::default()).err().unwrap();
    assert_eq!(
        error.to_string(),
        format!("line 1: it is longer than the limit of {MAX_LINE_BYTES} bytes")
    );
}

#[test]
fn columns_are_read_up_to_the_limit() {
    let widened = |columns: usize| plain().replace('\n', &format!("{}\n", ",".repeat(columns - 3)));
    read(widened(MAX_COLUMNS)).assert_clean();
    assert_refused(widened(MAX_COLUMNS + 1), "line 1: it has more than the limit of 1024 columns");
}

#[test]
fn what_is_no_recording_is_named() {
    assert_refused("", "is empty");
    assert_refused(HEADER, "no samples");
    assert_refused(b"PK\x03\x04", "workbook");
    assert_refused("Dear reader,\nthere is no table here.\n", "no known format");
}
