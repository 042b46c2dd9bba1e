//! Fits as JSON. Keys are only ever added.

use super::{breaths, spectrum};
use crate::fitted_model::{listed, model_name, name, ranked, solution, unit};
use crate::output::{judged, key, number};
use oscivent_core::model::{FitPoint, Model, ModelFit, TransferSolutions};
use serde_json::{Value, json};
use std::io::{self, Write};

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
