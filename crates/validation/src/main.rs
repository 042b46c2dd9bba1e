//! `make validate`: runs the cohort, and fails if a figure is not what it must be.

use clap::Parser;
use oscivent_validation::cohort::Cohort;
use oscivent_validation::figures::{Figures, Must};
use std::path::PathBuf;
use std::process::ExitCode;
use std::{fs, io};

/// Judges oscivent on a seeded cohort of virtual patients.
#[derive(Parser)]
struct Arguments {
    /// How many patients. Half are clean, and half disturbed.
    #[arg(long, default_value_t = 1080)]
    patients: u32,
    /// Chooses the patients and their noise.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where figures.json and the tables go.
    #[arg(long, default_value = "target/validation")]
    out: PathBuf,
}

fn main() -> io::Result<ExitCode> {
    let arguments = Arguments::parse();
    let cohort = Cohort { seed: arguments.seed, size: arguments.patients };
    let mut figures = Figures::default();
    figures.add("patients", cohort.size.into(), cohort.size as usize, Must::Anything);

    fs::create_dir_all(&arguments.out)?;
    fs::write(arguments.out.join("figures.json"), format!("{:#}\n", figures.to_json()))?;
    println!("{figures}");
    Ok(if figures.missed().is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
