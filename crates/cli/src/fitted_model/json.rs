//! A fitted model as JSON. Keys are only ever added.

use super::{model_of, name, unit};
use crate::output::{judged, key, number};
use oscivent_core::Reason;
use oscivent_core::model::{BestModel, FittedValue, Model, ModelFit, ModelRanking};
use serde_json::{Value, json};

pub fn best_model_json(best: &BestModel) -> Value {
    ranked(&best.fit, &best.ranking)
}

pub fn model_name(fit: &ModelFit) -> Option<String> {
    model_of(fit).map(|model| model.to_string())
}

pub fn ranked(fit: &ModelFit, ranking: &ModelRanking) -> Value {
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
pub fn solution(fit: &ModelFit) -> Value {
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
pub fn listed(values: &[(&str, FittedValue)], shown: Reason) -> Value {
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
