//! Fits as JSON. Keys are only ever added.

use super::{breaths, model_of, name, spectrum, unit};
use crate::output::{judged, key, number};
use oscivent_core::Reason;
use oscivent_core::model::{
    BestModel, FitPoint, FittedValue, Model, ModelFit, ModelRanking, TransferSolutions,
};
use serde_json::{Value, json};
use std::io::{self, Write};

pub fn best_model_json(best: &BestModel) -> Value {
    ranked(&best.fit, &best.ranking)
}

pub fn spectrum(findings: &spectrum::Findings) -> Value {
    let mut object = ranked(&findings.fit, &findings.ranking);
    if !findings.fit.valid {
        object["reason"] = json!(findings.refusal());
    }
    if let Some(transfer) = findings.transfer.filter(|_| findings.fit.valid) {
        object["coefficients"] = solution(&findings.fit);
        object["ambiguous"] = json!(transfer.ambiguous);
        object["solutions"] = partitions(&transfer, &findings.fit);
    }
    let equivalent = |fit| json!({ "model": model_name(fit), "solutions": [solution(fit)] });
    object["equivalents"] = findings.equivalents.iter().map(equivalent).collect();
    object["points"] = findings.points.iter().map(|at| point(findings, at)).collect();
    object
}

pub fn breaths(findings: &breaths::Findings, out: &mut impl Write) -> io::Result<()> {
    let mut summary = json!({});
    for (index, quantity) in findings.model.into_iter().flat_map(Model::quantities).enumerate() {
        let breaths::Summary { quartiles: [lower, median, upper], valid } = findings.summary(index);
        summary[name(quantity)] = json!({
            "median": number(median),
            "quartiles": [number(lower), number(upper)],
            "valid_breaths": valid,
            "unit": unit(quantity),
        });
    }
    let vote =
        |(model, won): &(Model, usize)| json!({ "model": model.to_string(), "breaths": won });
    let breath = |(time, fit): &(f64, ModelFit)| {
        let mut object = solution(fit);
        object["time"] = json!(time);
        object["residual"] = number(fit.residual);
        object
    };
    let object = json!({
        "model": findings.model.map(|model| model.to_string()),
        "across": key(findings.across),
        "ranking": findings.votes.iter().map(vote).collect::<Value>(),
        "summary": summary,
        "breaths": findings.breaths.iter().map(breath).collect::<Value>(),
    });
    writeln!(out, "{object:#}")
}

fn model_name(fit: &ModelFit) -> Option<String> {
    model_of(fit).map(|model| model.to_string())
}

fn ranked(fit: &ModelFit, ranking: &ModelRanking) -> Value {
    let standings = ranking.standings().iter().map(|standing| {
        let object = json!({
            "model": Model::numbered(standing.model).map(|model| model.to_string()),
            "aicc": number(standing.aicc),
            "behind": number(standing.behind),
            "relative_residual": number(standing.relative_residual),
            "tied": standing.tied,
            "same_curve": standing.same_curve,
        });
        judged(standing.reason, object)
    });
    let units: serde_json::Map<_, _> = fit
        .quantities()
        .map(|(quantity, _)| (name(quantity).into(), unit(quantity).into()))
        .collect();
    let object = json!({
        "model": model_name(fit),
        "solutions": fit.valid.then(|| solution(fit)).into_iter().collect::<Value>(),
        "units": units,
        "residual": number(fit.residual),
        "relative_residual": number(fit.relative_residual),
        "criterion": number(fit.criterion),
        "ranking": standings.collect::<Value>(),
    });
    judged(fit.reason, object)
}

/// Valid if every parameter is. What is derived from them has only its own verdict.
fn solution(fit: &ModelFit) -> Value {
    let values: Vec<_> =
        fit.quantities().map(|(quantity, value)| (name(quantity), *value)).collect();
    let parameters = values.iter().take(model_of(fit).map_or(0, Model::parameter_count));
    let verdicts = parameters.map(|(_, value)| value.estimate.reason);
    let worst =
        verdicts.max_by_key(|reason| (reason.is_fault(), *reason == Reason::NotIdentifiable));
    judged(worst.filter(|_| fit.valid).unwrap_or(fit.reason), listed(&values, Reason::None))
}

/// Each value with its errors. One that is refused says why, and is null unless it is merely
/// imprecise, or refused for `shown`.
fn listed(values: &[(&str, FittedValue)], shown: Reason) -> Value {
    let mut object = json!({});
    for &(name, FittedValue { estimate, fitted, standard_error, margin, .. }) in values {
        let known = |value| {
            number(if [Reason::None, Reason::Imprecise, shown].contains(&estimate.reason) {
                value
            } else {
                f32::NAN
            })
        };
        object[name] = known(fitted);
        object[format!("{name}_margin")] = known(margin);
        object[format!("{name}_standard_error")] = known(standard_error);
        if !estimate.valid {
            object[format!("{name}_reason")] = json!(key(estimate.reason));
        }
    }
    let unfixed =
        values.iter().filter(|(_, value)| value.estimate.reason == Reason::NotIdentifiable);
    object["not_identifiable"] = unfixed.map(|(name, _)| *name).collect();
    object
}

fn partitions(transfer: &TransferSolutions, fit: &ModelFit) -> Value {
    let each = transfer.solutions.iter().take(transfer.count as usize).map(|solution| {
        let mut values = vec![
            ("raw", solution.airway_resistance),
            ("iaw", solution.airway_inertance),
            ("rt", solution.tissue_resistance),
        ];
        let refusal =
            values.iter().map(|(_, value)| value.estimate.reason).find(|reason| reason.is_fault());
        values.extend(fit.value("ct").map(|ct| ("ct", *ct)));
        // Ambiguous solutions are what the caller needs to see, though none is valid.
        judged(refusal.unwrap_or_default(), listed(&values, transfer.reason))
    });
    each.collect()
}

fn point(findings: &spectrum::Findings, point: &FitPoint) -> Value {
    let (curve, tissue) = (findings.fit.impedance(point.frequency), findings.tissue(point));
    json!({
        "frequency": number(point.frequency),
        "resistance": number(point.resistance),
        "reactance": number(point.reactance),
        "fitted_resistance": curve.map(|curve| number(curve.resistance)),
        "fitted_reactance": curve.map(|curve| number(curve.reactance)),
        "tissue_resistance": tissue.map(|tissue| number(tissue.resistance)),
        "hysteresivity": tissue.map(|tissue| number(tissue.hysteresivity)),
    })
}
