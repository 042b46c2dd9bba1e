//! The findings as tables for a terminal.

use super::findings::{Findings, Timed, refusal};
use crate::fit::best_model_tables;
use crate::output::{figure, interval, key, table};
use oscivent_core::advise::peep::{PeepAdvice, PeepBasis, PeepDirection};
use oscivent_core::estimate::impedance::Part;
use oscivent_core::estimate::tracking::Tracking;
use oscivent_core::{Estimate, Reason};
use std::io::{Result, Write};

/// A longer table is thinned evenly. `--json` has every row.
const MOST_ROWS: usize = 40;

pub fn write(findings: &Findings, out: &mut impl Write) -> Result<()> {
    recording(findings, out)?;
    let faults: Vec<_> = findings.episodes().collect();
    thinned(out, "Faults", &["from\ns", "to\ns", "note"], &faults, |&(start, end, reason)| {
        vec![seconds(start), seconds(end), note(reason)]
    })?;
    breaths(findings, out)?;
    impedance(findings, out)?;
    holds(findings, out)?;
    tracking(findings, out)?;
    findings.advice.iter().try_for_each(|advice| peep(advice, out))
}

fn recording(findings: &Findings, out: &mut impl Write) -> Result<()> {
    let description = &findings.description;
    let (name, format, rate) = (&findings.file_name, description.format, description.sample_rate);
    let duration = seconds(findings.duration());
    writeln!(out, "{name}: {format}, {duration} s at {} samples a second", figure(rate as f32))?;
    description.columns.iter().try_for_each(|column| writeln!(out, "  {column}"))?;
    let said = [&description.announcements, &findings.survey.announcements, &findings.warnings];
    said.into_iter().flatten().try_for_each(|sentence| writeln!(out, "  {sentence}"))
}

fn breaths(findings: &Findings, out: &mut impl Write) -> Result<()> {
    if findings.breaths.is_empty() {
        return writeln!(out, "\nNo breaths were found.");
    }
    let valid = findings.breaths.iter().filter(|b| !refusal(&b.result).is_fault()).count();
    let title =
        format!("Breaths: {}, of which {valid} have valid mechanics", findings.breaths.len());
    let headings = [
        "time\ns",
        "in\nmL",
        "out\nmL",
        "PEEP\ncmH2O",
        "peak\ncmH2O",
        "resistance\ncmH2O·s/L",
        "elastance\ncmH2O/L",
        "note",
    ];
    thinned(out, &title, &headings, &findings.breaths, |Timed { time, result: breath }| {
        let remark = match refusal(breath) {
            Reason::None if breath.inspiration_only => "inspiration only".into(),
            reason => note(reason),
        };
        vec![
            seconds(*time),
            figure(breath.volume_in * 1e3),
            figure(breath.volume_out * 1e3),
            format!("{:.1}", breath.peep.0),
            format!("{:.1}", breath.peak_pressure.0),
            interval(breath.resistance),
            interval(breath.elastance),
            remark,
        ]
    })
}

fn impedance(findings: &Findings, out: &mut impl Write) -> Result<()> {
    let method = key(findings.survey.config.impedance_method).replace('_', "-");
    let headings = [
        "frequency\nHz",
        "resistance\ncmH2O·s/L",
        "reactance\ncmH2O·s/L",
        "95 % within\ncmH2O·s/L",
        "elastance\ncmH2O/L",
        "note",
    ];
    for (name, part) in [
        ("Impedance", Part::Total),
        ("Lung impedance", Part::Lung),
        ("Chest wall impedance", Part::ChestWall),
    ] {
        if part == Part::Total || findings.spectrum(part).is_some() {
            thinned(
                out,
                &format!("{name} ({method})"),
                &headings,
                &findings.impedance(part),
                |p| {
                    let numbers =
                        [p.frequency.0, p.resistance.0, p.reactance.0, p.margin.0, p.elastance.0];
                    numbers.map(figure).into_iter().chain([note(p.reason)]).collect()
                },
            )?;
            findings.model(part).iter().try_for_each(|best| best_model_tables(best, out))?;
        }
    }
    Ok(())
}

fn holds(findings: &Findings, out: &mut impl Write) -> Result<()> {
    let row = |time: f64, length, estimates: &[Estimate], reason| {
        let estimates = estimates.iter().copied().map(interval);
        [seconds(time), figure(length)].into_iter().chain(estimates).chain([note(reason)]).collect()
    };
    let headings = [
        "time\ns",
        "held\ns",
        "plateau\ncmH2O",
        "driving\ncmH2O",
        "Rmin\ncmH2O·s/L",
        "Rmax\ncmH2O·s/L",
        "Est\ncmH2O/L",
        "ΔE\ncmH2O/L",
        "τ\ns",
        "note",
    ];
    thinned(
        out,
        "Inspiratory holds",
        &headings,
        &findings.occlusions,
        |Timed { time, result: h }| {
            let estimates =
                [h.plateau, h.driving_pressure, h.r_min, h.r_max, h.e_static, h.delta_e, h.tau];
            let first_refusal = estimates.iter().map(|e| e.reason).find(|reason| reason.is_fault());
            row(*time, h.duration, &estimates, first_refusal.unwrap_or(h.reason))
        },
    )?;
    let headings =
        ["time\ns", "held\ns", "set PEEP\ncmH2O", "total PEEP\ncmH2O", "intrinsic\ncmH2O", "note"];
    thinned(
        out,
        "Expiratory holds",
        &headings,
        &findings.expiratory_holds,
        |Timed { time, result: h }| {
            let start = time - f64::from(h.duration.0);
            row(start, h.duration, &[h.set_peep, h.total_peep, h.intrinsic_peep], h.reason)
        },
    )
}

fn tracking(findings: &Findings, out: &mut impl Write) -> Result<()> {
    let verdict = match findings.flow_limited() {
        Some(true) => "most breaths are flow limited",
        Some(false) => "most breaths are not flow limited",
        None => "flow limitation is not known for most breaths",
    };
    let tone = figure(findings.survey.config.tracking_frequency);
    let headings = [
        "time\ns",
        "inspiratory X\ncmH2O·s/L",
        "expiratory X\ncmH2O·s/L",
        "ΔXrs\ncmH2O·s/L",
        "end-expiratory X\ncmH2O·s/L",
        "flow\nlimitation",
        "note",
    ];
    let row = |Timed { time, result }: &Timed<Tracking>| {
        vec![
            seconds(*time),
            interval(result.inspiratory_reactance),
            interval(result.expiratory_reactance),
            interval(result.delta_reactance),
            interval(result.end_expiratory_reactance),
            key(result.flow_limitation),
            note(result.end_expiratory_reactance.reason),
        ]
    };
    thinned(
        out,
        &format!("Within-breath reactance at {tone} Hz: {verdict}"),
        &headings,
        &findings.tracking,
        row,
    )
}

fn peep(advice: &PeepAdvice, out: &mut impl Write) -> Result<()> {
    let headings =
        ["PEEP\ncmH2O", "breaths", "reactance\ncmH2O·s/L", "compliance\nmL/cmH2O", "note"];
    thinned(out, "PEEP trial", &headings, advice.steps(), |step| {
        let mut compliance = step.compliance;
        (compliance.value, compliance.margin) = (compliance.value * 1e3, compliance.margin * 1e3);
        vec![
            format!("{:.1}", step.peep.0),
            step.breaths.to_string(),
            interval(step.reactance),
            interval(compliance),
            if step.settled { "" } else { "not settled" }.into(),
        ]
    })?;
    writeln!(out, "{}", advice_in_words(advice))
}

pub fn advice_in_words(advice: &PeepAdvice) -> String {
    let basis = match advice.basis {
        PeepBasis::Tidal => "tidal compliance, for want of a tone",
        _ => "oscillatory compliance",
    };
    let [best, lowest, highest] = [advice.recommended, advice.lowest, advice.highest].map(|p| p.0);
    match advice.direction {
        _ if advice.valid && lowest == highest => {
            format!("Best PEEP: {best:.1} cmH2O, by {basis}.")
        }
        _ if advice.valid => format!(
            "Best PEEP: {best:.1} cmH2O, by {basis}. \
             Steps from {lowest:.1} to {highest:.1} cannot be told from it."
        ),
        PeepDirection::Lower => format!("No advice: {}. Go on down.", advice.reason),
        PeepDirection::Higher => format!("No advice: {}. Start again higher.", advice.reason),
        _ => format!("No advice: {}.", advice.reason),
    }
}

/// Writes nothing if there are no items.
fn thinned<T>(
    out: &mut impl Write,
    title: &str,
    headings: &[&str],
    items: &[T],
    row: impl Fn(&T) -> Vec<String>,
) -> Result<()> {
    match items.len().div_ceil(MOST_ROWS) {
        0 => Ok(()),
        1 => table(out, title, headings, items.iter().map(row)),
        step => {
            let title = format!("{title} (one row in {step}; --json has them all)");
            table(out, &title, headings, items.iter().step_by(step).map(row))
        }
    }
}

fn seconds(time: f64) -> String {
    format!("{time:.1}")
}

fn note(reason: Reason) -> String {
    if reason.is_fault() { reason.to_string() } else { String::new() }
}
