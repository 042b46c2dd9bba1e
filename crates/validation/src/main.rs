//! `make validate`: runs the cohort, and fails if a figure is not what it must be.

use clap::{Parser, ValueEnum};
use oscivent_validation::bench::{Inspection, TestBench};
use oscivent_validation::cohort::Cohort;
use oscivent_validation::effort::EffortStudy;
use oscivent_validation::figures::{Figures, Must};
use oscivent_validation::patient::Patient;
use oscivent_validation::study::{Findings, Study};
use oscivent_validation::watch;
use oscivent_validation::{closed_loop, equipment, report};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

/// Judges oscivent on a seeded cohort of virtual patients.
#[derive(Parser)]
struct Arguments {
    /// How many patients. Half are clean, and half disturbed.
    #[arg(long, default_value_t = 1320)]
    patients: u32,
    /// Chooses the patients and their noise.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Make only these studies, and judge no figure.
    #[arg(long, value_delimiter = ',', value_name = "STUDIES")]
    only: Option<Vec<Study>>,
    /// Study only the patients whose description has one of these words, such as Leak, clean,
    /// Neonate or PressureControl, and judge no figure.
    #[arg(long, value_delimiter = ',', value_name = "WORDS")]
    with: Option<Vec<String>>,
    /// Show every value of this one patient, and write nothing.
    #[arg(long, value_name = "NUMBER")]
    patient: Option<u32>,
    /// With --patient, show the settings and every event too.
    #[arg(long, requires = "patient")]
    events: bool,
    /// Show only what valves, sensors and declarations cost, and how well the circuit test does.
    #[arg(long, conflicts_with_all = ["only", "with", "patient", "docs"])]
    equipment: bool,
    /// Show only the patients who breathe, with each that is mostly refused or wrong.
    #[arg(long, conflicts_with_all = ["only", "with", "patient", "docs", "equipment"])]
    effort: bool,
    /// Show only the watch, with each false alarm and late detection.
    #[arg(long, conflicts_with_all = ["only", "with", "patient", "docs", "equipment", "effort"])]
    watch: bool,
    /// Where figures.json, tables.md, offenders.txt and manoeuvres.txt go.
    #[arg(long, default_value = "target/validation")]
    out: PathBuf,
    /// Also rewrite the tables in validation.md, and the plots, in this folder of documents. The
    /// page marks each figure that is missed, and the run does not fail.
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["only", "with", "patient"])]
    docs: Option<PathBuf>,
}

fn main() -> io::Result<ExitCode> {
    let arguments = Arguments::parse();
    let cohort = Cohort { seed: arguments.seed, size: arguments.patients };
    let studies = arguments.only.as_deref().unwrap_or(Study::value_variants());
    if let Some(number) = arguments.patient {
        show_patient(&cohort, number, studies, arguments.events);
        return Ok(ExitCode::SUCCESS);
    }

    if arguments.equipment {
        let tables = equipment::tables(cohort.seed);
        tables.iter().for_each(|(name, table)| println!("## {name}\n\n{table}"));
        return Ok(ExitCode::SUCCESS);
    }

    if arguments.effort {
        let (study, mut figures) = (EffortStudy::of(&cohort), Figures::default());
        study.add_figures(&mut figures);
        study.tables().iter().for_each(|(name, table)| println!("## {name}\n\n{table}"));
        println!("{figures}\n{}", study.offenders());
        return Ok(ExitCode::SUCCESS);
    }

    if arguments.watch {
        let mut figures = Figures::default();
        let alerts = watch::add_figures(&cohort, &mut figures, &mut Inspection::default());
        println!("{figures}\n{alerts}");
        return Ok(ExitCode::SUCCESS);
    }

    let is_chosen = |patient: &Patient| {
        arguments.with.as_ref().is_none_or(|words| words.iter().any(|word| patient.is_called(word)))
    };
    let findings =
        cohort.map_chosen(is_chosen, |patient| Findings::of(patient, studies, |_, _| {}));
    if findings.is_empty() {
        eprintln!("None of the first {} patients fits --with.", cohort.size);
        return Ok(ExitCode::FAILURE);
    }
    let mut figures = Figures::default();
    figures.add("patients", findings.len() as f64, findings.len(), Must::Anything);
    report::add_figures(&findings, &mut figures);
    let mut tables = report::tables(&findings);

    let whole = arguments.only.is_none() && arguments.with.is_none();
    let mut inspection = Inspection::default();
    findings.iter().for_each(|found| inspection.add(&found.inspection));
    let attempts = if whole {
        closed_loop::add_figures(&cohort, &mut figures, &mut inspection)
    } else {
        String::new()
    };
    let alerts = if whole {
        watch::add_figures(&cohort, &mut figures, &mut inspection)
    } else {
        String::new()
    };
    if whole {
        let study = EffortStudy::of(&cohort);
        study.add_figures(&mut figures);
        tables.extend(study.tables());
    }
    let Inspection { commands, violations } = inspection;
    figures.add("envelope_violations", violations.len() as f64, commands, Must::AtMost(0.0));
    if !violations.is_empty() {
        eprintln!("Limits of the envelope that were broken: {}.", violations.join(", "));
    }

    tables.push(("figures", figures.to_string()));
    if let Some(docs) = &arguments.docs {
        let watch = vec![("watch", figures.starting_with("watch_").to_string())];
        write_docs(
            docs,
            &[tables.clone(), watch, equipment::tables(cohort.seed)].concat(),
            &findings,
        )?;
    }
    let text: String =
        tables.iter().map(|(name, table)| format!("## {name}\n\n{table}\n")).collect();
    fs::create_dir_all(&arguments.out)?;
    fs::write(arguments.out.join("figures.json"), format!("{:#}\n", figures.to_json()))?;
    fs::write(arguments.out.join("tables.md"), &text)?;
    fs::write(arguments.out.join("offenders.txt"), report::offenders(&findings))?;
    fs::write(arguments.out.join("manoeuvres.txt"), attempts)?;
    fs::write(arguments.out.join("watch.txt"), alerts)?;
    print!("{text}");

    let missed = figures.missed();
    if whole && arguments.docs.is_none() && !missed.is_empty() {
        let offenders = arguments.out.join("offenders.txt");
        eprintln!("Missed: {}. See {}.", missed.join(", "), offenders.display());
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}

fn write_docs(docs: &Path, tables: &[(&str, String)], findings: &[Findings]) -> io::Result<()> {
    let page = docs.join("validation.md");
    fs::write(&page, report::refresh_page(&fs::read_to_string(&page)?, tables))?;
    fs::create_dir_all(docs.join("images"))?;
    for (name, plot) in report::plots(findings).map_err(io::Error::other)? {
        fs::write(docs.join(format!("images/validation-{name}.svg")), plot)?;
    }
    Ok(())
}

fn show_patient(cohort: &Cohort, number: u32, studies: &[Study], events: bool) {
    let patient = cohort.patient(number);
    println!("{patient}");
    if events {
        println!("{patient:?}");
    }
    let show_events = |study: Study, bench: &TestBench| {
        if events {
            println!("{study:?}:\n{}", bench.log);
        }
    };
    let findings = Findings::of(patient, studies, show_events);
    findings.measurements.iter().for_each(|measurement| println!("{measurement}"));
    findings.exhalations.iter().for_each(|exhalation| println!("{exhalation:.2?}"));
    if let Some(trial) = findings.trial {
        trial.truth.curve.steps.iter().for_each(|step| println!("{step:.3?}"));
        println!("{trial}");
    }
}
