//! How one fitted model is written, for both `oscivent analyze` and `oscivent fit`.

mod json;
mod sheet;

pub use json::{best_model_json, listed, model_name, ranked, solution};
pub use sheet::{best_model_sheet, fine, title, typeset, values};

use oscivent_core::Reason;
use oscivent_core::model::{Model, ModelFit, Quantity};

/// A poor fit may be the model's fault, and not the signals'.
pub fn words(reason: Reason) -> String {
    match reason {
        Reason::None => String::new(),
        Reason::PoorFit => "the model does not follow the data".into(),
        reason => reason.to_string(),
    }
}

pub fn model_of(fit: &ModelFit) -> Option<Model> {
    Model::numbered(fit.model)
}

pub fn name(quantity: &Quantity) -> &'static str {
    quantity.name().to_str().unwrap_or_default()
}

pub fn unit(quantity: &Quantity) -> &'static str {
    quantity.unit().to_str().unwrap_or_default()
}
