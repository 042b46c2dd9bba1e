//! Converts a recording on standard input to plain CSV: `cargo run --example to_csv [FLOW_UNIT] < FILE`.

use std::error::Error;
use std::io::{BufWriter, Write, stdin, stdout};
use std::process::ExitCode;

use oscivent_formats::{Options, Recording};

fn convert() -> Result<(), Box<dyn Error>> {
    let flow_unit = std::env::args().nth(1).map(|unit| unit.parse()).transpose()?;
    let mut recording = Recording::open(stdin(), &Options { flow_unit, ..Options::default() })?;
    let description = recording.description().clone();
    eprintln!("{}, {} samples a second", description.format, description.sample_rate);
    description.columns.iter().for_each(|column| eprintln!("{column}"));

    let mut output = BufWriter::new(stdout().lock());
    writeln!(output, "time_s,pressure_cmH2O,flow_L_s")?;
    for row in &mut recording {
        let row = row?;
        writeln!(
            output,
            "{:.6},{},{}",
            row.index as f64 / description.sample_rate,
            row.pressure,
            row.flow
        )?;
    }
    description
        .announcements
        .iter()
        .chain(&recording.warnings())
        .for_each(|note| eprintln!("{note}"));
    Ok(output.flush()?)
}

fn main() -> ExitCode {
    convert()
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
