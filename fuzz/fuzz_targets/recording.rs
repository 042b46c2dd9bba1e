//! Any bytes give rows in order or a tidy error: no panic, no hang, and no control character in a message.

#![no_main]

use libfuzzer_sys::fuzz_target;
use oscivent_formats::{FlowUnit, Options, PressureUnit, Recording};

fn assert_tidy(message: &str) {
    assert!(message.len() < 10_000 && !message.contains(char::is_control), "{message:?}");
}

fn read(file: &[u8], options: &Options) {
    let mut recording = match Recording::open(file, options) {
        Ok(recording) => recording,
        Err(error) => return assert_tidy(&error.to_string()),
    };
    let mut last = None;
    for row in &mut recording {
        match row {
            Ok(row) => {
                assert!(last.replace(row.index) < Some(row.index));
                assert!(!row.pressure.is_infinite() && !row.flow.is_infinite());
            }
            Err(error) => assert_tidy(&error.to_string()),
        }
    }
    let description = recording.description();
    assert!(description.sample_rate.is_finite() && description.sample_rate > 0.0);
    description.columns.iter().for_each(|column| assert_tidy(&column.to_string()));
    description
        .announcements
        .iter()
        .chain(&recording.warnings())
        .for_each(|note| assert_tidy(note));
}

fuzz_target!(|file: &[u8]| {
    // Options take a file past a damaged header. Choosing them by length keeps every input a file that can be tried.
    let options = match file.len() % 4 {
        0 => Options {
            flow_unit: Some(FlowUnit::LitresPerSecond),
            pressure_unit: Some(PressureUnit::CmH2O),
            pressure_column: Some("2".into()),
            flow_column: Some("3".into()),
            time_column: Some("1".into()),
            ..Options::default()
        },
        1 => Options { sample_rate: Some(100.0), ..Options::default() },
        _ => Options::default(),
    };
    read(file, &options);
});
