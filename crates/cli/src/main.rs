//! The `oscivent` program: the library's monitor, run on files.

mod analyze;
mod fit;
mod fitted_model;
mod manual;
mod output;
mod patient;
mod simulate;
mod waveform;

use clap::{CommandFactory, Parser, Subcommand};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// Respiratory mechanics from ventilator recordings.
///
/// Units are cmH2O, litres and seconds. Flow into the patient is positive.
#[derive(Parser)]
#[command(name = "oscivent", version, after_long_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "Exit status:
  0  done, even if every estimate was refused
  1  a file or a setting cannot be used
  2  the command line is malformed";

#[derive(Subcommand)]
enum Command {
    Analyze(Box<analyze::Arguments>),
    Fit(Box<fit::Arguments>),
    Simulate(simulate::Arguments),
    #[command(subcommand)]
    Waveform(waveform::Arguments),
    /// Print a completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
    /// Write the manual pages into a folder
    Manual {
        folder: PathBuf,
    },
}

fn main() -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome = match Arguments::parse().command {
        Command::Analyze(arguments) => analyze::run(&arguments, &mut out),
        Command::Fit(arguments) => fit::run(&arguments, &mut out),
        Command::Simulate(arguments) => simulate::run(&arguments, &mut out),
        Command::Waveform(arguments) => waveform::run(&arguments, &mut out),
        Command::Completions { shell } => {
            manual::completions(shell, Arguments::command(), &mut out)
        }
        Command::Manual { folder } => manual::pages(Arguments::command(), &folder),
    };
    match outcome.and_then(|()| Ok(out.flush()?)) {
        Err(error) if !is_closed_pipe(&error) => {
            // With standard error closed too, the status is all that is left to say it with.
            let _ =
                writeln!(io::stderr(), "oscivent: {}", output::printable(&format!("{error:#}")));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// A reader such as `head` has seen all that it wanted.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}
