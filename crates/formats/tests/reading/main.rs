//! Each test writes a closed-form signal as some program would save it, and expects that signal back.

mod columns;
mod damage;
mod delimited;
mod edf;
mod timing;
mod ventilators;
mod volume;

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use oscivent_formats::{Description, Error, Options, Recording, Row};

const HEADER: &str = "time_s,pressure_cmH2O,flow_L_s";

/// In cmH2O.
fn pressure(time: f64) -> f64 {
    12.0 + 7.0 * (TAU * 0.7 * time).sin()
}

/// In L/s.
fn flow(time: f64) -> f64 {
    0.6 * (TAU * 0.7 * time).cos()
}

/// A header, then a line for each time.
fn table_at(
    header: &str,
    times: impl IntoIterator<Item = f64>,
    mut line: impl FnMut(f64) -> String,
) -> String {
    times.into_iter().fold(format!("{header}\n"), |text, time| text + &line(time) + "\n")
}

fn times(rate: f64, rows: usize) -> impl Iterator<Item = f64> {
    (0..rows).map(move |row| row as f64 / rate)
}

/// Three seconds at 100 a second.
fn table(header: &str, line: impl FnMut(f64) -> String) -> String {
    table_at(header, times(100.0, 300), line)
}

/// The pressure and flow cells of a plain row.
fn values(time: f64) -> String {
    format!("{:.4},{:.4}", pressure(time), flow(time))
}

fn plain_row(time: f64) -> String {
    format!("{time:.4},{}", values(time))
}

fn plain() -> String {
    table(HEADER, plain_row)
}

struct Reading {
    description: Description,
    rows: Vec<Row>,
    warnings: String,
}

fn try_read(file: impl AsRef<[u8]>, options: &Options) -> Result<Reading, Error> {
    let mut recording = Recording::open(file.as_ref(), options)?;
    let rows = recording.by_ref().collect::<Result<_, _>>()?;
    Ok(Reading {
        description: recording.description().clone(),
        rows,
        warnings: recording.warnings().join("\n"),
    })
}

#[track_caller]
fn read_with(file: impl AsRef<[u8]>, options: &Options) -> Reading {
    try_read(file, options).unwrap()
}

#[track_caller]
fn read(file: impl AsRef<[u8]>) -> Reading {
    read_with(file, &Options::default())
}

#[track_caller]
fn assert_mentions(text: &str, expected: &str) {
    assert!(text.contains(expected), "{expected:?} is not in {text:?}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, expected: &str) {
    let error = try_read(file, &Options::default()).err().expect("the file should be refused");
    assert_mentions(&error.to_string(), expected);
}

impl Reading {
    /// Every row holds the signal at the time of its index.
    #[track_caller]
    fn assert_signal(&self, rate: f64, tolerance: f64) {
        for row in &self.rows {
            let time = row.index as f64 / rate;
            assert_abs_diff_eq!(
                f64::from(row.pressure),
                pressure(time),
                epsilon = 10.0 * tolerance
            );
            assert_abs_diff_eq!(f64::from(row.flow), flow(time), epsilon = tolerance);
        }
    }

    /// The rows are those of `table`, with nothing to warn of.
    #[track_caller]
    fn assert_clean(&self) {
        assert_eq!(
            (self.description.sample_rate, self.rows.len(), self.warnings.as_str()),
            (100.0, 300, "")
        );
        self.assert_signal(100.0, 1e-3);
    }

    #[track_caller]
    fn assert_announces(&self, expected: &str) {
        assert_mentions(&self.description.announcements.join("\n"), expected);
    }

    /// The first missing index and the length of each gap.
    fn gaps(&self) -> Vec<(u64, u64)> {
        let steps =
            self.rows.windows(2).map(|pair| (pair[0].index + 1, pair[1].index - pair[0].index - 1));
        steps.filter(|(_, length)| *length > 0).collect()
    }
}
