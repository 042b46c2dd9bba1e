//! Markdown tables. Every share and error in them is a percentage.

use super::Group;
use super::tally::{Share, Values, percentage};
use crate::patient::{Class, Disturbance, Patient};
use crate::study::{Findings, Quantity};
use std::collections::BTreeSet;

/// An adult's tones, in hertz.
pub(super) const TONES: [&str; 7] = ["0.16", "0.39", "0.86", "1.5", "2.4", "4.6", "8.0"];

/// Each table, with its name.
pub fn tables(findings: &[Findings]) -> Vec<(&'static str, String)> {
    let all = Group::all(findings);
    vec![
        ("losses", super::losses::table(&all)),
        ("patients", by_patient(&all)),
        ("quantities", by_quantity(&all)),
        ("disturbances", by_disturbance(&all)),
        ("methods", by_method(&all)),
        ("decisions", decisions(&all)),
    ]
}

/// Columns headed by a name that ends in a colon are of words, and the others of numbers.
pub(crate) fn table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let names = headings.iter().map(|heading| heading.trim_end_matches(':').into()).collect();
    let rules = headings.iter().map(|name| if name.ends_with(':') { "---" } else { "--:" }.into());
    line(names) + &line(rules.collect()) + &rows.map(line).collect::<String>()
}

fn fraction(share: Share) -> String {
    format!("{} of {}", share.count, share.out_of)
}

fn median(values: &Values) -> String {
    percentage(values.error_at(0.5))
}

fn by_patient(all: &Group) -> String {
    let mut groups = Vec::new();
    let mut split = |name: fn(&Patient) -> (u32, String)| {
        let names: BTreeSet<_> = all.0.iter().map(|findings| name(&findings.patient)).collect();
        groups.extend(names.into_iter().map(|key| (all.with(|one| name(one) == key), key.1)));
    };
    split(|patient| (patient.class as u32, format!("{:?}", patient.class)));
    split(|patient| (patient.family as u32, format!("{:?}", patient.family)));
    split(|patient| (patient.ventilator.mode as u32, format!("{:?}", patient.ventilator.mode)));
    split(|patient| (patient.sample_rate as u32, format!("{} a second", patient.sample_rate)));
    let row = |(group, name): (Group, String)| {
        let (values, clean) = (group.values(&Quantity::headline()), group.clean());
        vec![
            name,
            group.0.len().to_string(),
            values.answered_and_right.to_string(),
            median(&clean.values(&[Quantity::Impedance])),
            values.right.to_string(),
            clean.values(&Quantity::PRESCRIBED).valid.to_string(),
            values.covered.to_string(),
        ]
    };
    let headings = [
        "Group:",
        "Patients",
        "Answered and right",
        "Median error of Z",
        "Within a tenth",
        "Clean yield",
        "Coverage",
    ];
    table(&headings, groups.into_iter().map(row))
}

fn by_quantity(all: &Group) -> String {
    let quantities: BTreeSet<_> = all.measurements().map(|one| one.quantity).collect();
    let row = |quantity| {
        let (values, clean) = (all.values(&[quantity]), all.clean().values(&[quantity]));
        vec![
            format!("{quantity:?}"),
            values.valid.out_of.to_string(),
            values.answered_and_right.to_string(),
            median(&clean),
            values.right.to_string(),
            values.covered.to_string(),
            clean.valid.to_string(),
            clean.reasons(),
        ]
    };
    let headings = [
        "Quantity:",
        "Asked",
        "Answered and right",
        "Clean median error",
        "Within a tenth",
        "Coverage",
        "Clean yield",
        "Refused in clean patients as:",
    ];
    table(&headings, quantities.into_iter().map(row))
}

fn by_disturbance(all: &Group) -> String {
    let row = |disturbance: Option<Disturbance>| {
        let group = all.with(|patient| patient.disturbance == disturbance);
        let values = group.values(&Quantity::headline());
        vec![
            disturbance.map_or("Clean".into(), |disturbance| format!("{disturbance:?}")),
            values.answered_and_right.to_string(),
            group.values(&[Quantity::Impedance]).valid.to_string(),
            group.values(&[Quantity::Rmin, Quantity::Rmax, Quantity::Est]).valid.to_string(),
            group.verdicts().judged.to_string(),
            median(&values),
            values.right.to_string(),
            values.covered.to_string(),
            values.reasons(),
        ]
    };
    let headings = [
        "Disturbance:",
        "Answered and right",
        "Yield of Z",
        "Yield of holds",
        "Yield of verdicts",
        "Median error",
        "Within a tenth",
        "Coverage",
        "Refused as:",
    ];
    let is_present = |kind: &_| all.0.iter().any(|one| one.patient.disturbance == *kind);
    let kinds = [None].into_iter().chain(Disturbance::ALL.map(Some));
    table(&headings, kinds.filter(is_present).map(row))
}

fn by_method(all: &Group) -> String {
    let row = |(tone, name): (usize, &str)| {
        let cells = [Quantity::Impedance, Quantity::SinusoidImpedance].map(|method| {
            let clean = all.clean().at_tone(method, tone);
            [clean.valid.to_string(), median(&clean), all.at_tone(method, tone).right.to_string()]
        });
        [name.to_string()].into_iter().chain(cells.into_iter().flatten()).collect()
    };
    let headings = [
        "Adult's tone, Hz",
        "Ours: clean yield",
        "median error",
        "within a tenth",
        "Sinusoids: clean yield",
        "median error",
        "within a tenth",
    ];
    table(&headings, TONES.into_iter().enumerate().map(row))
}

fn decisions(all: &Group) -> String {
    let classes =
        Class::ALL.map(|class| (format!("{class:?}"), all.with(|one| one.class == class)));
    let states = [("Clean".into(), all.clean()), ("Disturbed".into(), all.disturbed())];
    let row = |(name, group): (String, Group)| {
        let (advice, verdicts) = (group.advice(), group.verdicts());
        let shares = [
            advice.given,
            advice.within_step,
            advice.invented,
            verdicts.sensitivity,
            verdicts.specificity,
            verdicts.partial,
        ];
        [name].into_iter().chain(shares.map(fraction)).collect()
    };
    let headings = [
        "Group:",
        "Advised, of lungs that recruit",
        "Right, of all advice",
        "Advised, of lungs that do not recruit",
        "Limited, and called so",
        "Free, and called so",
        "Partly limited, and called limited",
    ];
    table(&headings, classes.into_iter().chain(states).map(row))
}
