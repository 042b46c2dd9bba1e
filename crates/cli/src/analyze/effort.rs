//! What the findings say of a patient who breathes, in sentences and in tables.

use super::sheets::{note, seconds, thinned};
use super::words::{FEWEST_BREATHS, counted};
use crate::output::{Sheet, figure, interval, key};
use oscivent_core::Reason;
use oscivent_core::breath::{Breath, MechanicsBasis};
use oscivent_core::estimate::muscles::AsynchronyKind;
use oscivent_replay::{Findings, Timed, median};

/// A breath is also marked as one with effort if its neighbours had any. If its own pull was then
/// measured, and cannot be told from none, it does not count.
pub fn is_pulled(breath: &Breath) -> bool {
    let pull = breath.muscle_pressure;
    breath.effort && !(pull.valid && pull.value <= pull.margin)
}

fn pulled(findings: &Findings) -> impl Iterator<Item = &Breath> + Clone {
    findings.breaths.iter().map(|breath| &breath.result).filter(|breath| is_pulled(breath))
}

fn measured(findings: &Findings) -> impl Iterator<Item = &Breath> + Clone {
    pulled(findings).filter(|breath| breath.muscle_pressure.valid)
}

/// Whether enough efforts were measured for their pressure to be worth showing.
pub fn is_measured(findings: &Findings) -> bool {
    measured(findings).count() >= FEWEST_BREATHS
}

pub fn basis(basis: MechanicsBasis) -> &'static str {
    match basis {
        MechanicsBasis::ThisBreath => "the breath itself",
        MechanicsBasis::PassiveBreaths => "passive breaths",
        MechanicsBasis::OesophagealPressure => "oesophageal pressure",
        MechanicsBasis::Pauses => "pauses",
        MechanicsBasis::Tone => "the tone",
        MechanicsBasis::Waveform => "the waveform alone",
        _ => "nothing",
    }
}

pub fn name(kind: AsynchronyKind) -> String {
    key(kind).replace('_', " ")
}

/// Each value with how often it came, the commonest first.
fn tally<T: PartialEq + Copy>(values: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for value in values {
        match counts.iter_mut().find(|(known, _)| *known == value) {
            Some((_, count)) => *count += 1,
            None => counts.push((value, 1)),
        }
    }
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts
}

/// What the mechanics of the breaths with effort rest on.
pub fn bases(findings: &Findings) -> Option<String> {
    let valid = pulled(findings).filter(|breath| breath.resistance.valid && breath.elastance.valid);
    let commonest =
        |of: fn(&Breath) -> MechanicsBasis| Some(tally(valid.clone().map(of)).first()?.0);
    let bases = [commonest(|it| it.resistance_basis)?, commonest(|it| it.elastance_basis)?];
    let rests = match bases.map(basis) {
        [resistance, elastance] if resistance == elastance => {
            format!("both rest chiefly on {resistance}")
        }
        [resistance, elastance] => {
            format!("resistance rests chiefly on {resistance}, and compliance on {elastance}")
        }
    };
    let advice = match bases.map(|basis| basis == MechanicsBasis::Waveform) {
        [true, true] => " A tone and a pause would make them surer.",
        [true, false] => " A tone would make resistance surer.",
        [false, true] => " A pause would make compliance surer.",
        [false, false] => "",
    };
    (valid.count() >= FEWEST_BREATHS).then(|| format!("Under effort, {rests}.{advice}"))
}

pub fn muscles(findings: &Findings) -> Option<String> {
    let (count, all) = (pulled(findings).count(), findings.breaths.len());
    if count < FEWEST_BREATHS {
        return None;
    }
    let pulls = format!("The patient pulls in {count} of {all} breaths");
    if !is_measured(findings) {
        let refusals = pulled(findings).map(|breath| breath.muscle_pressure.reason);
        let (reason, _) = *tally(refusals.filter(|reason| reason.is_fault())).first()?;
        return Some(match reason {
            Reason::NeedsToneOrPause => {
                format!("{pulls}. Measuring how hard would take a tone or a pause.")
            }
            _ => format!("{pulls}. Muscle pressure is refused: {reason}."),
        });
    }
    let typical = |value: fn(&Breath) -> f32| median(measured(findings).map(value));
    Some(format!(
        "{pulls}. Over the {} that were measured, median muscle pressure is {:.1} ± {:.1} cmH2O, \
         pressure-time product {:.1} cmH2O·s and work {} J a breath.",
        measured(findings).count(),
        typical(|breath| breath.muscle_pressure.value)?,
        typical(|breath| breath.muscle_pressure.margin)?,
        typical(|breath| breath.pressure_time_product.value)?,
        figure(typical(|breath| breath.work.value)?),
    ))
}

/// A kind that came only once or twice is left to the table.
pub fn asynchrony(findings: &Findings) -> Option<String> {
    let count = findings.asynchronies.len();
    if count < FEWEST_BREATHS {
        return None;
    }
    let kinds = tally(findings.asynchronies.iter().map(|event| event.result));
    let common = kinds.iter().filter(|(_, count)| *count >= FEWEST_BREATHS);
    let common: Vec<_> = common.map(|(kind, count)| format!("{} ({count})", name(*kind))).collect();
    let chiefly = match kinds[..] {
        [(kind, _)] => format!(", all of them {}", name(kind)),
        _ if common.is_empty() => String::new(),
        _ => format!(", chiefly {}", common.join(" and ")),
    };
    let index = 100.0 * findings.asynchrony_index()?;
    let index = if index < 1.0 { "under 1".into() } else { format!("{index:.0}") };
    Some(format!("The asynchrony index is {index} %, from {}{chiefly}.", counted(count, "event")))
}

pub fn drive(findings: &Findings) -> Option<String> {
    let efforts = || findings.occluded_efforts.iter().map(|effort| &effort.result);
    let count = efforts().filter(|effort| effort.valid).count();
    let swing = median(efforts().map(|effort| effort.occlusion_pressure.value))?;
    let has_p01 = efforts().filter(|effort| effort.p01.valid).count() >= FEWEST_BREATHS;
    let p01 = median(efforts().map(|effort| effort.p01.value)).filter(|_| has_p01);
    let p01 = p01.map(|p01| format!(" and P0.1 {p01:.1} cmH2O")).unwrap_or_default();
    (count >= FEWEST_BREATHS).then(|| {
        format!(
            "Over {count} occluded efforts, median occlusion pressure is {swing:.1} cmH2O{p01}."
        )
    })
}

/// The breaths in which the patient pulled.
pub fn effort_sheet(findings: &Findings) -> Sheet {
    let headings = [
        "time\ns",
        "muscle pressure\ncmH2O",
        "pressure-time product\ncmH2O·s",
        "work\nJ",
        "misfit\ncmH2O",
        "note",
    ];
    let breaths: Vec<_> =
        findings.breaths.iter().filter(|breath| is_pulled(&breath.result)).collect();
    let shown =
        if breaths.iter().any(|it| it.result.muscle_pressure.valid) { &breaths[..] } else { &[] };
    thinned("Efforts", &headings, shown, |Timed { time, result: breath }| {
        let remark = match (basis(breath.resistance_basis), basis(breath.elastance_basis)) {
            _ if !breath.muscle_pressure.valid => note(breath.muscle_pressure.reason),
            (resistance, elastance) if resistance == elastance => {
                format!("R and E from {resistance}")
            }
            (resistance, elastance) => format!("R from {resistance}, E from {elastance}"),
        };
        vec![
            seconds(*time),
            interval(breath.muscle_pressure),
            interval(breath.pressure_time_product),
            interval(breath.work),
            figure(breath.misfit),
            remark,
        ]
    })
}

pub fn asynchrony_sheet(findings: &Findings) -> Sheet {
    thinned("Asynchronies", &["time\ns", "note"], &findings.asynchronies, |event| {
        vec![seconds(event.time), name(event.result)]
    })
}

pub fn occluded_effort_sheet(findings: &Findings) -> Sheet {
    let headings = ["time\ns", "from\ncmH2O", "P0.1\ncmH2O", "occlusion pressure\ncmH2O", "note"];
    thinned("Occluded efforts", &headings, &findings.occluded_efforts, |Timed { time, result }| {
        vec![
            seconds(*time),
            figure(result.baseline),
            interval(result.p01),
            interval(result.occlusion_pressure),
            note(if result.valid { result.p01.reason } else { result.reason }),
        ]
    })
}
