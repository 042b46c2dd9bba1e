//! A PEEP trial's advice and its steps: in words, as tables and as JSON.

use super::json::{impedance, with};
use crate::output::{Sheet, figure, interval, judged, key, number, thousandths};
use oscivent_core::advise::peep::{PeepAdvice, PeepBasis, PeepDirection, PeepRule};
use oscivent_core::advise::peep::{PeepStep, PeepStepDetail};
use oscivent_core::model::{Model, ModelFit};
use oscivent_core::{Estimate, Reason};
use oscivent_replay::{Findings, StepSpectrum};
use serde_json::{Value, json};

/// All that is known of one step.
pub struct Step<'a> {
    pub measured: &'a PeepStep,
    pub detail: &'a PeepStepDetail,
    pub spectrum: Option<&'a StepSpectrum>,
}

/// From the highest PEEP down. There are none if there was no trial.
pub fn steps(findings: &Findings) -> Vec<Step<'_>> {
    let steps =
        findings.advice.iter().flat_map(|advice| advice.steps().iter().zip(advice.details()));
    let step = |((measured, detail), spectrum)| Step { measured, detail, spectrum };
    steps.zip(findings.step_spectra.iter().map(Option::as_ref)).map(step).collect()
}

impl Step<'_> {
    /// The airway resistance, tissue damping and tissue elastance of the constant-phase model.
    pub fn constant_phase(&self) -> [Option<Estimate>; 3] {
        ["raw", "g", "h"].map(|name| fitted(&self.spectrum?.constant_phase, name))
    }

    /// cmH2O·s/L: resistance at the second frequency, less that at the highest. It grows with the
    /// tissue's heterogeneity, and needs no model. The first frequency is too imprecise for this.
    pub fn resistance_fall(&self) -> Option<Estimate> {
        let points = self.spectrum?.spectrum.points();
        let (lowest, highest) = (points.get(1)?, points.get(2..)?.last()?);
        let mut fall = self.measured.reactance;
        fall.value = (lowest.resistance - highest.resistance).0;
        fall.margin = lowest.margin.0.hypot(highest.margin.0);
        fall.reason = if lowest.valid { highest.reason } else { lowest.reason };
        fall.valid = lowest.valid && highest.valid;
        Some(fall)
    }

    /// cmH2O/L: the standard deviation of elastance between the lung's pathways.
    pub fn elastance_spread(&self) -> Option<Estimate> {
        fitted(&self.spectrum?.uneven_tissue, "h_spread")
    }
}

fn fitted(fit: &ModelFit, name: &str) -> Option<Estimate> {
    fit.value(name).map(|value| value.estimate)
}

/// A share, as a percentage.
pub fn percent(mut share: Estimate) -> Estimate {
    (share.value, share.margin) = (100.0 * share.value, 100.0 * share.margin);
    share
}

pub fn words(advice: &PeepAdvice) -> String {
    let basis = match advice.basis {
        PeepBasis::Tidal => "tidal compliance, for want of a tone",
        _ => "oscillatory compliance",
    };
    let rule = match advice.rule {
        PeepRule::Peak => "Compliance peaks there.",
        _ => "Compliance has no clear peak, and that is the lowest step before collapse begins.",
    };
    let [best, lowest, highest] = [advice.recommended, advice.lowest, advice.highest].map(|p| p.0);
    let mut sentences = vec![if advice.valid {
        format!("The best PEEP of the last trial is {best:.1} cmH2O, by {basis}. {rule}")
    } else {
        format!("The PEEP trial gives no advice: {}.", advice.reason)
    }];
    match advice.direction {
        PeepDirection::Lower => sentences.push("Go on down.".into()),
        PeepDirection::Higher => sentences.push("Start again from a higher PEEP.".into()),
        _ if lowest < highest => sentences
            .push(format!("Steps from {lowest:.1} to {highest:.1} cannot be told from it.")),
        _ => {}
    }
    if advice.tidal_recruitment {
        let reopening = "At lower steps, units close and reopen in each breath, which flatters tidal compliance.";
        sentences.push(reopening.into());
    }
    sentences.join(" ")
}

/// The steps, and then the tissue at those that had a spectrum.
pub fn sheets(findings: &Findings) -> [Sheet; 2] {
    let steps = steps(findings);
    let peep = |step: &Step<'_>| format!("{:.1}", step.measured.peep.0);
    let step_row = |step: &Step<'_>| {
        vec![
            peep(step),
            step.measured.breaths.to_string(),
            interval(step.measured.reactance),
            interval(thousandths(step.measured.compliance)),
            figure(1e3 * step.detail.tidal_compliance),
            interval(percent(step.detail.derecruited)),
            interval(step.detail.reactance_rise),
            if step.measured.settled { "" } else { "not settled" }.into(),
        ]
    };
    let tissue_row = |step: &Step<'_>| {
        let values = step
            .constant_phase()
            .into_iter()
            .chain([step.elastance_spread(), step.resistance_fall()]);
        let cells = values.map(|value| value.map_or("-".into(), interval));
        step.spectrum.map(|_| [peep(step)].into_iter().chain(cells).collect())
    };
    let step_headings = vec![
        "PEEP\ncmH2O",
        "breaths",
        "reactance\ncmH2O·s/L",
        "compliance\nmL/cmH2O",
        "tidal\nmL/cmH2O",
        "derecruited\n%",
        "rise in breath\ncmH2O·s/L",
        "note",
    ];
    let tissue_headings = vec![
        "PEEP\ncmH2O",
        "Raw\ncmH2O·s/L",
        "G\ncmH2O/L",
        "H\ncmH2O/L",
        "spread of H\ncmH2O/L",
        "fall of R\ncmH2O·s/L",
    ];
    let sheet =
        |title: &str, headings, rows| Sheet { title: title.into(), headings, rows, footnote: None };
    [
        sheet("PEEP trial", step_headings, steps.iter().map(step_row).collect()),
        sheet("Tissue by step", tissue_headings, steps.iter().filter_map(tissue_row).collect()),
    ]
}

pub fn json(findings: &Findings) -> Value {
    let advice = findings.advice.as_ref();
    let object = json!({
        "recommended": advice.map(|advice| number(advice.recommended)),
        "lowest": advice.map(|advice| number(advice.lowest)),
        "highest": advice.map(|advice| number(advice.highest)),
        "direction": advice.map(|advice| key(advice.direction)),
        "basis": advice.map(|advice| key(advice.basis)),
        "rule": advice.map(|advice| key(advice.rule)),
        "tidal_recruitment": advice.map(|advice| advice.tidal_recruitment),
        "steps": steps(findings).iter().map(step_json).collect::<Value>(),
    });
    judged(advice.map_or(Reason::NoTrial, |advice| advice.reason), object)
}

/// Every step has the same keys, so that the steps make a table.
pub fn step_json(step: &Step<'_>) -> Value {
    let Step { measured, detail, spectrum } = step;
    let counted = json!({
        "peep": number(measured.peep),
        "breaths": measured.breaths,
        "settled": measured.settled,
    });
    let estimates = [
        ("reactance", measured.reactance),
        ("compliance", measured.compliance),
        ("derecruited", detail.derecruited),
        ("reactance_rise", detail.reactance_rise),
    ];
    let mut object = with(counted, &estimates);
    object["tidal_compliance"] = number(detail.tidal_compliance);
    let tissue =
        step.constant_phase().into_iter().chain([step.elastance_spread(), step.resistance_fall()]);
    for (name, value) in ["raw", "g", "h", "h_spread", "resistance_fall"].into_iter().zip(tissue) {
        let reason = value.map_or(Reason::NotMeasured, |value| value.reason);
        object[name] = json!(value.map(|value| number(value.value)));
        object[format!("{name}_margin")] = json!(value.map(|value| number(value.margin)));
        object[format!("{name}_reason")] = json!(reason.is_fault().then(|| key(reason)));
    }
    let model = spectrum.and_then(|it| Model::numbered(it.uneven_tissue.model));
    object["h_spread_model"] = json!(model.map(|model| model.to_string()));
    object["impedance"] =
        spectrum.iter().flat_map(|it| it.spectrum.points()).map(impedance).collect();
    object
}
