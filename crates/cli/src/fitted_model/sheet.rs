//! A fitted model as a table for a person to read.

use super::{model_of, name, unit, words};
use crate::output::{Sheet, figure};
use oscivent_core::Reason;
use oscivent_core::model::{BestModel, Model, ModelFit, Quantity};

/// The best-supported model of a measured spectrum, and its rivals.
pub fn best_model_sheet(best: &BestModel) -> Sheet {
    if !best.fit.valid {
        let footnote = Some(format!("No model: {}.", words(best.fit.reason)));
        return Sheet { footnote, ..Sheet::default() };
    }
    let tied = best.ranking.standings().iter().skip(1).filter(|rival| rival.tied);
    let rivals: Vec<_> = tied
        .filter_map(|rival| Model::numbered(rival.model))
        .map(|model| model.to_string())
        .collect();
    let footnote = (!rivals.is_empty())
        .then(|| format!("These data cannot tell it from: {}.", rivals.join(", ")));
    Sheet { footnote, ..values(&best.fit, "Best-supported model: ") }
}

pub fn title(model: Model) -> String {
    format!("{model} ({})", model.about().to_string_lossy())
}

pub fn typeset(quantity: &Quantity) -> String {
    unit(quantity).replace('.', "·").replace("s2", "s²").replace("s3", "s³").replace("L2", "L²")
}

/// Three significant figures, even of a neonate's compliance.
pub fn fine(value: f32) -> String {
    if value != 0.0 && value.abs() < 0.01 { format!("{value:.2e}") } else { figure(value) }
}

pub fn values(fit: &ModelFit, lead: &str) -> Sheet {
    let rows = fit.quantities().map(|(quantity, value)| {
        let reason = value.estimate.reason;
        let shown =
            |number| if reason == Reason::NotIdentifiable { "-".into() } else { fine(number) };
        let [fitted, margin, error] = [value.fitted, value.margin, value.standard_error].map(shown);
        vec![name(quantity).into(), fitted, margin, error, typeset(quantity), words(reason)]
    });
    let headings = ["", "value", "95 % margin", "standard error", "", "note"];
    let title = model_of(fit).map(title).unwrap_or_default();
    Sheet {
        title: format!("{lead}{title}"),
        headings: headings.into(),
        rows: rows.collect(),
        footnote: None,
    }
}
