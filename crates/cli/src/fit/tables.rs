//! Fits as tables for a person to read.

use super::{breaths, spectrum};
use crate::fitted_model::{fine, name, title, typeset, values, words};
use crate::output::{figure, table};
use oscivent_core::Reason;
use oscivent_core::model::{FittedValue, Model, ModelRanking, TransferSolutions};
use std::io::{self, Write};

pub fn spectrum(findings: &spectrum::Findings, out: &mut impl Write) -> io::Result<()> {
    let fit = &findings.fit;
    if fit.valid {
        values(fit, "").write(out)?;
    } else {
        writeln!(out, "No fit: {}.", findings.refusal())?;
    }
    if fit.residual.is_finite() {
        let share = tenths(100.0 * fit.relative_residual);
        writeln!(
            out,
            "\nThe residual is {} cmH2O·s/L, or {share} % of the impedance.",
            fine(fit.residual)
        )?;
    }
    if !findings.equivalents.is_empty() {
        writeln!(out, "No measurement at the airway opening can tell it from these circuits.")?;
    }
    findings.equivalents.iter().try_for_each(|fit| values(fit, "").write(out))?;
    if fit.valid {
        findings.transfer.iter().try_for_each(|transfer| partitions(transfer, out))?;
        points(findings, out)?;
    }
    if findings.ranking.count > 1 {
        ranking(&findings.ranking, out)?;
    }
    Ok(())
}

pub fn breaths(findings: &breaths::Findings, out: &mut impl Write) -> io::Result<()> {
    let fitted = findings.breaths.iter().filter(|(_, fit)| fit.valid).count();
    writeln!(out, "{fitted} of {} breaths were fitted.", findings.breaths.len())?;
    let mut reasons: Vec<_> = findings.breaths.iter().map(|(_, fit)| fit.reason).collect();
    reasons.sort_by_key(|reason| *reason as u16);
    for same in reasons.chunk_by(PartialEq::eq).filter(|same| same[0].is_fault()) {
        writeln!(out, "Refused {}: {}.", same.len(), words(same[0]))?;
    }
    let Some(model) = findings.model.filter(|_| fitted > 0) else { return Ok(()) };
    let rows = model.quantities().enumerate().map(|(index, quantity)| {
        let breaths::Summary { quartiles: [lower, median, upper], valid } = findings.summary(index);
        let spread = format!("{} to {}", fine(lower), fine(upper));
        let note = if 2 * valid < fitted { "most single breaths do not fix it" } else { "" };
        vec![
            name(quantity).into(),
            fine(median),
            spread,
            typeset(quantity),
            valid.to_string(),
            note.into(),
        ]
    });
    table(out, &title(model), &["", "median", "quartiles", "", "valid breaths", "note"], rows)?;
    if !findings.votes.is_empty() {
        let rows =
            findings.votes.iter().map(|(model, won)| vec![model.to_string(), won.to_string()]);
        table(out, "Best supported", &["", "breaths"], rows)?;
    }
    Ok(())
}

fn tenths(value: f32) -> String {
    if value.is_finite() { format!("{value:.1}") } else { "-".into() }
}

fn with_margin(value: &FittedValue) -> String {
    format!("{} ± {}", fine(value.fitted), fine(value.margin))
}

fn partitions(transfer: &TransferSolutions, out: &mut impl Write) -> io::Result<()> {
    let rows = transfer.solutions.iter().take(transfer.count as usize).map(|solution| {
        let values =
            [solution.airway_resistance, solution.airway_inertance, solution.tissue_resistance];
        values.iter().map(with_margin).collect()
    });
    table(out, "Airway and tissue", &["raw, cmH2O·s/L", "iaw, cmH2O·s²/L", "rt, cmH2O·s/L"], rows)?;
    match transfer.reason {
        _ if transfer.count > 1 => {
            writeln!(out, "Ambiguous: each of these gives the same spectrum.")
        }
        _ if transfer.ambiguous => {
            writeln!(out, "Ambiguous: noise may have hidden two more solutions.")
        }
        Reason::None => Ok(()),
        reason => writeln!(out, "Not valid: {reason}."),
    }
}

fn points(findings: &spectrum::Findings, out: &mut impl Write) -> io::Result<()> {
    let mut headings = vec!["Hz", "resistance", "fitted", "reactance", "fitted"];
    if findings.points.iter().any(|point| findings.tissue(point).is_some()) {
        headings.extend(["tissue resistance", "hysteresivity"]);
    }
    let rows = findings.points.iter().map(|point| {
        let (curve, tissue) = (findings.fit.impedance(point.frequency), findings.tissue(point));
        let row = [
            Some(point.frequency.0),
            Some(point.resistance.0),
            curve.map(|curve| curve.resistance.0),
            Some(point.reactance.0),
            curve.map(|curve| curve.reactance.0),
            tissue.map(|tissue| tissue.resistance.0),
            tissue.map(|tissue| tissue.hysteresivity),
        ];
        row.iter().take(headings.len()).map(|cell| figure(cell.unwrap_or(f32::NAN))).collect()
    });
    table(out, "Spectrum, in cmH2O·s/L", &headings, rows)
}

fn ranking(ranking: &ModelRanking, out: &mut impl Write) -> io::Result<()> {
    let rows = ranking.standings().iter().enumerate().map(|(place, standing)| {
        let note = match standing.reason {
            Reason::None if place == 0 => "best supported".into(),
            Reason::None if standing.same_curve => "the same curve as the best".into(),
            Reason::None if standing.tied => "these data cannot tell it from the best".into(),
            reason => words(reason),
        };
        let model =
            Model::numbered(standing.model).map(|model| model.to_string()).unwrap_or_default();
        vec![model, tenths(standing.behind), tenths(100.0 * standing.relative_residual), note]
    });
    table(out, "Ranking", &["", "AICc behind", "residual, %", "note"], rows)
}
