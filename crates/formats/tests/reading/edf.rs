//! EDF and EDF+.

use super::*;

/// A signal whose 16 bits span -40 to 60 of its unit.
struct Signal {
    label: &'static str,
    unit: &'static str,
    samples: usize,
    value: fn(f64) -> f64,
}

/// Records of half a second that begin at `onsets`, with flow at 100 a second.
pub(super) fn edf(dialect: &str, pressure_samples: usize, onsets: &[f64]) -> Vec<u8> {
    let signals = [
        Signal { label: "ECG", unit: "mV", samples: 7, value: |_| 1.0 },
        Signal { label: "Flow.10ms", unit: "L/min", samples: 50, value: |time| flow(time) * 60.0 },
        Signal { label: "Resp Paw", unit: "cmH2O", samples: pressure_samples, value: pressure },
        Signal { label: "EDF Annotations", unit: "", samples: 8, value: |_| 0.0 },
    ];
    let mut header = format!(
        "{:8}{:80}{:80}17.04.0111.25.00{:<8}{dialect:44}{:<8}{:8}{:4}",
        "0",
        "X",
        "X",
        1280,
        onsets.len(),
        "0.5",
        "4"
    );
    let mut field = |width: usize, text: &dyn Fn(&Signal) -> String| {
        signals.iter().for_each(|signal| header += &format!("{:width$}", text(signal)));
    };
    field(16, &|signal| signal.label.into());
    field(80, &|_| String::new());
    field(8, &|signal| signal.unit.into());
    for (width, text) in [(8, "-40"), (8, "60"), (8, "-32768"), (8, "32767"), (80, "")] {
        field(width, &|_| text.into());
    }
    field(8, &|signal| signal.samples.to_string());
    field(32, &|_| String::new());

    let mut file = header.into_bytes();
    for onset in onsets {
        for signal in &signals[..3] {
            let values = times(2.0 * signal.samples as f64, signal.samples)
                .map(|time| (signal.value)(onset + time));
            file.extend(values.flat_map(|value| {
                (((value + 40.0) * 655.35 - 32_768.0).round() as i16).to_le_bytes()
            }));
        }
        file.extend(format!("{:\0<16}", format!("+{onset}\u{14}\u{14}")).bytes());
    }
    file
}

pub(super) const ONSETS: [f64; 6] = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5];

#[test]
fn signals_are_found_by_label_and_scaled() {
    let reading = read(edf("EDF+C", 50, &ONSETS));
    reading.assert_clean();
    assert_eq!(reading.description.start_time.as_deref(), Some("2001-04-17T11:25:00"));
    assert_eq!(
        reading.description.columns[0].to_string(),
        "pressure: column 3 \"Resp Paw\" in cmH2O"
    );
}

#[test]
fn signals_of_different_rates_stay_in_step() {
    for (pressure_samples, rate) in [(125, 100.0), (25, 50.0), (20, 40.0)] {
        let reading = read(edf("", pressure_samples, &ONSETS));
        assert_eq!(reading.description.sample_rate, rate);
        reading.assert_signal(rate, 1e-3);
        reading.assert_announces("differ in rate");
    }
}

#[test]
fn a_discontinuous_file_has_gaps_between_its_records() {
    let reading = read(edf("EDF+D", 50, &[0.0, 0.5, 7.25, 7.75]));
    assert_eq!(reading.gaps(), [(100, 625)]);
    reading.assert_signal(100.0, 1e-3);
    assert_refused(edf("EDF+D", 50, &[0.0, 0.25]), "record 2");
}

#[test]
fn a_cut_off_file_keeps_its_whole_records() {
    let file = edf("", 50, &ONSETS);
    let reading = read(&file[..file.len() - 9]);
    assert_eq!(
        (reading.rows.len(), reading.warnings.as_str()),
        (250, "the file is cut off after 5 whole records")
    );
    assert_refused(&file[..700], "header is cut off");
}

#[test]
fn an_enormous_record_is_refused_from_the_header() {
    assert_refused(edf("", 99_999_999, &[]), "longer than the limit");
}
