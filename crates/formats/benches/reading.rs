//! How long a million rows take to read: `cargo bench -p oscivent-formats`.

use std::fmt::Write;
use std::time::Instant;

use oscivent_formats::{Error, Options, Recording};

const ROWS: u32 = 1_000_000;

/// The quickest of this many runs is the one least disturbed by other programs.
const RUNS: usize = 5;

fn table(stamp: impl Fn(u32) -> String) -> String {
    let mut text = String::from("time_s,pressure_cmH2O,flow_L_s\n");
    for row in 0..ROWS {
        let (sine, cosine) = (f64::from(row) / 100.0).sin_cos();
        writeln!(text, "{},{:.2},{:.4}", stamp(row * 5), 12.0 + 7.0 * sine, 0.6 * cosine)
            .expect("a string grows");
    }
    text
}

fn main() -> Result<(), Error> {
    let plain = table(|ms| format!("{}.{:03}", ms / 1000, ms % 1000));
    let dated = table(|ms| {
        format!(
            "2024-02-28T{:02}:{:02}:{:02}.{:03}",
            ms / 3_600_000,
            ms / 60_000 % 60,
            ms / 1000 % 60,
            ms % 1000
        )
    });
    let continental = plain.replace(',', ";").replace('.', ",");
    let spaced = plain.replace(',', "  ");
    for (name, file) in [
        ("commas", plain),
        ("spaces", spaced),
        ("decimal commas", continental),
        ("date-times", dated),
    ] {
        let mut quickest = f64::INFINITY;
        for _ in 0..RUNS {
            let start = Instant::now();
            let rows = Recording::open(file.as_bytes(), &Options::default())?
                .try_fold(0, |rows, row| row.map(|_| rows + 1))?;
            quickest = quickest.min(start.elapsed().as_secs_f64());
            assert_eq!(rows, ROWS);
        }
        println!("{name}: {quickest:.2} s");
    }
    Ok(())
}
