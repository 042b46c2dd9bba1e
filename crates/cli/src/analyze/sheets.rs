//! The findings as tables, for the terminal and the report alike.

use super::{effort, peep_trial, words};
use crate::fitted_model::best_model_sheet;
use crate::output::{Sheet, figure, interval, key};
use oscivent_core::Channel;
use oscivent_core::estimate::impedance::Part;
use oscivent_core::{Estimate, Reason};
use oscivent_replay::{Findings, Stretch, Timed, refusal};

/// A longer table is thinned evenly. `--json` and `--csv` have every row.
const MOST_ROWS: usize = 40;

pub fn all(findings: &Findings) -> Vec<Sheet> {
    let mut sheets = vec![stretches("Faults", &findings.episodes()), breaths(findings)];
    sheets.extend([effort::effort_sheet(findings), effort::asynchrony_sheet(findings)]);
    sheets.extend(findings.parts().flat_map(|part| impedance(findings, part)));
    sheets.push(indices(findings));
    sheets.extend([occlusions(findings), expiratory_holds(findings)]);
    sheets.extend([effort::occluded_effort_sheet(findings), tracking(findings)]);
    sheets.extend(peep_trial::sheets(findings));
    sheets
}

pub fn stretches(title: &str, stretches: &[Stretch]) -> Sheet {
    thinned(title, &["from\ns", "to\ns", "note"], stretches, |stretch| {
        let note = match stretch.channel {
            Channel::None => note(stretch.reason),
            channel => format!("{}: {}", key(channel), stretch.reason),
        };
        vec![seconds(stretch.start), seconds(stretch.end), note]
    })
}

pub fn breaths(findings: &Findings) -> Sheet {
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
    thinned("Breaths", &headings, &findings.breaths, |Timed { time, result: breath }| {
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

/// The spectrum, then its best-supported model.
pub fn impedance(findings: &Findings, part: Part) -> [Sheet; 2] {
    let method = key(findings.survey.config.impedance_method).replace('_', "-");
    let title = format!("{} ({method})", words::part(part));
    let headings = [
        "frequency\nHz",
        "resistance\ncmH2O·s/L",
        "reactance\ncmH2O·s/L",
        "95 % within\ncmH2O·s/L",
        "elastance\ncmH2O/L",
        "note",
    ];
    let spectrum = thinned(&title, &headings, &findings.impedance(part), |z| {
        let numbers = [z.frequency.0, z.resistance.0, z.reactance.0, z.margin.0, z.elastance.0];
        numbers.map(figure).into_iter().chain([note(z.reason)]).collect()
    });
    [spectrum, findings.model(part).as_ref().map(best_model_sheet).unwrap_or_default()]
}

/// Only for a spectrum that reaches as high as an oscillometer's.
fn indices(findings: &Findings) -> Sheet {
    let headings =
        ["R5\ncmH2O·s/L", "X5\ncmH2O·s/L", "R5 − R19\ncmH2O·s/L", "resonance\nHz", "AX\ncmH2O/L"];
    let shown = Some(findings.indices()).filter(|indices| indices.r5_r19.valid);
    thinned("Oscillometry indices", &headings, shown.as_slice(), |z| {
        [z.r5, z.x5, z.r5_r19, z.resonance, z.ax].map(interval).to_vec()
    })
}

pub fn occlusions(findings: &Findings) -> Sheet {
    let headings = [
        "time\ns",
        "held\ns",
        "read at\ns",
        "plateau\ncmH2O",
        "driving\ncmH2O",
        "Rmin\ncmH2O·s/L",
        "Rmax\ncmH2O·s/L",
        "Est\ncmH2O/L",
        "ΔE\ncmH2O/L",
        "τ\ns",
        "note",
    ];
    thinned("Inspiratory holds", &headings, &findings.occlusions, |Timed { time, result: hold }| {
        let static_values =
            [hold.plateau, hold.driving_pressure, hold.r_min, hold.r_max, hold.e_static];
        let estimates = [&static_values[..], &[hold.delta_e, hold.tau]].concat();
        hold_row(*time, &[hold.duration.0, hold.plateau_time.0], &estimates)
    })
}

pub fn expiratory_holds(findings: &Findings) -> Sheet {
    let headings =
        ["time\ns", "held\ns", "set PEEP\ncmH2O", "total PEEP\ncmH2O", "intrinsic\ncmH2O", "note"];
    thinned(
        "Expiratory holds",
        &headings,
        &findings.expiratory_holds,
        |Timed { time, result: hold }| {
            hold_row(
                *time,
                &[hold.duration.0],
                &[hold.set_peep, hold.total_peep, hold.intrinsic_peep],
            )
        },
    )
}

/// The note explains the first value that is missing.
fn hold_row(time: f64, lengths: &[f32], estimates: &[Estimate]) -> Vec<String> {
    let refusal =
        estimates.iter().find(|estimate| !estimate.valid).map(|estimate| note(estimate.reason));
    let values = estimates.iter().copied().map(interval);
    [seconds(time)]
        .into_iter()
        .chain(lengths.iter().copied().map(figure))
        .chain(values)
        .chain([refusal.unwrap_or_default()])
        .collect()
}

pub fn tracking(findings: &Findings) -> Sheet {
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
    let title = format!("Within-breath reactance at {tone} Hz");
    thinned(&title, &headings, &findings.tracking, |Timed { time, result }| {
        vec![
            seconds(*time),
            interval(result.inspiratory_reactance),
            interval(result.expiratory_reactance),
            interval(result.delta_reactance),
            interval(result.end_expiratory_reactance),
            key(result.flow_limitation),
            note(result.end_expiratory_reactance.reason),
        ]
    })
}

pub fn thinned<T>(
    title: &str,
    headings: &[&'static str],
    items: &[T],
    row: impl Fn(&T) -> Vec<String>,
) -> Sheet {
    let step = items.len().div_ceil(MOST_ROWS).max(1);
    let footnote =
        (step > 1).then(|| format!("One row in {step} is shown. --json and --csv have them all."));
    let rows = items.iter().step_by(step).map(row).collect();
    Sheet { title: title.into(), headings: headings.into(), rows, footnote }
}

pub fn seconds(time: f64) -> String {
    format!("{time:.1}")
}

pub fn note(reason: Reason) -> String {
    if reason.is_fault() { reason.to_string() } else { String::new() }
}
