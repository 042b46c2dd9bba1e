//! The findings in plain sentences.

use super::effort;
use super::peep_trial;
use crate::output::{figure, interval};
use oscivent_core::breath::Breath;
use oscivent_core::estimate::impedance::Part;
use oscivent_core::model::Model;
use oscivent_core::{Estimate, Reason};
use oscivent_replay::{Findings, median, refusal};

/// No sentence rests on fewer breaths, since one or two may be a cough or a mistake of the analysis.
pub const FEWEST_BREATHS: usize = 3;

/// What the file was taken to be: a headline, then a line for each column and each assumption.
pub fn recording(findings: &Findings) -> (String, Vec<String>) {
    let description = &findings.description;
    let (length, rate) = (duration(findings.duration()), figure(description.sample_rate as f32));
    let headline = format!("{}, {length} at {rate} samples a second", description.format);
    let columns = description.columns.iter().map(ToString::to_string);
    let said = [&description.announcements, &findings.survey.announcements, &findings.warnings];
    (headline, columns.chain(said.into_iter().flatten().cloned()).collect())
}

/// The most decisive first.
pub fn findings(findings: &Findings) -> Vec<String> {
    let advice = findings.advice.as_ref().map(peep_trial::words);
    let rest = [
        limitation,
        breaths,
        mechanics,
        effort::bases,
        effort::muscles,
        effort::asynchrony,
        effort::drive,
        hold,
        spectrum,
        refusals,
        faults,
    ];
    advice.into_iter().chain(rest.iter().filter_map(|sentence| sentence(findings))).collect()
}

pub fn part(part: Part) -> &'static str {
    match part {
        Part::Lung => "Lung impedance",
        Part::ChestWall => "Chest wall impedance",
        _ => "Impedance",
    }
}

fn limitation(findings: &Findings) -> Option<String> {
    let sentence = match findings.flow_limited() {
        Some(true) => "Exhalation is flow limited in most breaths.",
        Some(false) => "Exhalation is not flow limited in most breaths.",
        None => "The tone does not show whether most breaths are flow limited.",
    };
    (findings.tracking.len() >= FEWEST_BREATHS).then(|| sentence.into())
}

fn breaths(findings: &Findings) -> Option<String> {
    let typical =
        |value: fn(&Breath) -> f32| median(findings.breaths.iter().map(|b| value(&b.result)));
    let Some(volume) = typical(|breath| breath.volume_in.0) else {
        return Some("No breaths were found.".into());
    };
    if findings.breaths.len() < FEWEST_BREATHS {
        let count = counted(findings.breaths.len(), "breath");
        return Some(format!("The recording has {count}, which is too few to summarise."));
    }
    let rate = 60.0 / typical(|breath| (breath.inspiratory_time + breath.expiratory_time).0)?;
    let (count, peep) =
        (counted(findings.breaths.len(), "breath"), typical(|breath| breath.peep.0)?);
    let volume = figure(volume * 1e3);
    Some(format!(
        "{count}, typically {volume} mL at {rate:.0} a minute and a PEEP of {peep:.1} cmH2O."
    ))
}

fn mechanics(findings: &Findings) -> Option<String> {
    let valid = || findings.breaths.iter().map(|b| &b.result).filter(|b| !refusal(b).is_fault());
    if valid().count() < FEWEST_BREATHS {
        let is_news = valid().count() > 0 && findings.breaths.len() >= FEWEST_BREATHS;
        return is_news
            .then(|| "Too few breaths are valid to give resistance and compliance.".into());
    }
    let resistance = figure(median(valid().map(|breath| breath.resistance.value))?);
    let compliance = figure(1e3 / median(valid().map(|breath| breath.elastance.value))?);
    Some(format!(
        "Median resistance is {resistance} cmH2O·s/L and compliance {compliance} mL/cmH2O, from {}.",
        counted(valid().count(), "valid breath")
    ))
}

fn hold(findings: &Findings) -> Option<String> {
    let valid = findings.occlusions.iter().filter(|hold| hold.result.valid);
    // Lengths are compared in whole seconds, so that the latest of like holds wins.
    let Some(longest) = valid.max_by_key(|hold| hold.result.duration.0.round() as u32) else {
        return findings
            .occlusions
            .last()
            .map(|last| format!("No hold is valid: {}.", last.result.reason));
    };
    let hold = &longest.result;
    let known = |name, estimate: Estimate| {
        estimate.valid.then(|| format!("{name} {} cmH2O", interval(estimate)))
    };
    let values = [
        known("a plateau of", hold.plateau),
        known("a driving pressure of", hold.driving_pressure),
    ];
    let values: Vec<String> = values.into_iter().flatten().collect();
    Some(format!(
        "The {:.1} s hold at {} gives {}.",
        hold.duration.0,
        duration(longest.time),
        values.join(" and ")
    ))
}

fn spectrum(findings: &Findings) -> Option<String> {
    let points = findings.impedance(Part::Total);
    let valid = points.iter().filter(|point| point.valid).count();
    if valid == 0 {
        return points.first().map(|first| format!("Impedance is refused: {}.", first.reason));
    }
    let measured = format!("Impedance is valid at {valid} of {} frequencies.", points.len());
    let fit = findings.model(Part::Total).map(|best| best.fit).filter(|fit| fit.valid);
    Some(match fit.and_then(|fit| Model::numbered(fit.model)) {
        Some(model) => format!("{measured} The best-supported model is {model}."),
        None => measured,
    })
}

fn refusals(findings: &Findings) -> Option<String> {
    let reasons = findings.breaths.iter().map(|breath| refusal(&breath.result));
    tally(reasons, "breath").map(|tally| format!("Refused: {tally}."))
}

fn faults(findings: &Findings) -> Option<String> {
    let reasons = findings.faults.iter().map(|fault| fault.result.reason);
    tally(reasons, "time").map(|tally| format!("Faults: {tally}."))
}

/// Each reason with how often it came, the commonest first.
fn tally(reasons: impl Iterator<Item = Reason>, unit: &str) -> Option<String> {
    let mut reasons: Vec<Reason> = reasons.filter(|reason| reason.is_fault()).collect();
    reasons.sort_by_key(|reason| *reason as u16);
    let mut groups: Vec<&[Reason]> = reasons.chunk_by(PartialEq::eq).collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let parts: Vec<String> = groups
        .iter()
        .map(|group| format!("{} ({})", group[0], counted(group.len(), unit)))
        .collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..600.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.2} h", seconds / 3600.0),
    }
}
