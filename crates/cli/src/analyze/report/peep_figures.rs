//! The charts of a PEEP trial.

use super::chart::{BLUE, Chart, Colour, GREEN, GREY, Mark, ORANGE, Shape};
use crate::analyze::peep_trial::{Step, percent};
use crate::output::thousandths;
use oscivent_core::advise::peep::{PeepAdvice, PeepBasis};
use oscivent_core::estimate::impedance::SpectrumPoint;
use oscivent_core::{Estimate, Pressure};
use plotters::style::RGBColor;

/// A step's PEEP, its value and the margin of that.
type Dot = (f64, f64, f64);

/// In cmH2O. The tint over the best steps reaches this far beyond them, so that one step shows.
const TINT_OVERHANG: f64 = 0.3;

/// Compliance, reactance, the share derecruited and the rise of reactance within the breath.
pub fn curves(advice: &PeepAdvice, steps: &[Step<'_>]) -> Vec<Chart<'static>> {
    let of = |value: fn(&Step<'_>) -> Estimate| dots(steps, |step| Some(value(step)));
    let mut compliance = against_peep(advice, "", of(|it| thousandths(it.measured.compliance)));
    compliance.y_label = "tidal compliance, mL/cmH2O";
    if advice.basis != PeepBasis::Tidal {
        let tidal = |step: &Step<'_>| {
            (step.measured.peep.0.into(), (1e3 * step.detail.tidal_compliance).into(), 0.0)
        };
        compliance.marks.extend(joined(ORANGE, steps.iter().map(tidal).collect()));
        compliance.y_label = "compliance, mL/cmH2O";
    }
    vec![
        compliance,
        against_peep(advice, "reactance, cmH2O·s/L", of(|it| it.measured.reactance)),
        against_peep(advice, "derecruited, %", of(|it| percent(it.detail.derecruited))),
        against_peep(advice, "rise in breath, cmH2O·s/L", of(|it| it.detail.reactance_rise)),
    ]
}

/// Resistance and elastance against frequency at each step, and the tissue against PEEP.
pub fn spectra(advice: &PeepAdvice, steps: &[Step<'_>]) -> Vec<Chart<'static>> {
    let against_frequency = |y_label, value: fn(&SpectrumPoint) -> f32| {
        let line = |(index, step): (usize, &Step<'_>)| {
            let valid = step.spectrum?.spectrum.points().iter().filter(|point| point.valid);
            let points = valid.map(|point| (point.frequency.0.into(), value(point).into(), 0.0));
            let descent = index as f64 / (steps.len() - 1).max(1) as f64;
            Some(joined(between(BLUE, ORANGE, descent), points.collect()))
        };
        let marks = steps.iter().enumerate().filter_map(line).flatten().collect();
        Chart { is_logarithmic: true, ..Chart::new(Shape::Half, "frequency, Hz", y_label, marks) }
    };
    vec![
        against_frequency("resistance, cmH2O·s/L", |point| point.resistance.0),
        against_frequency("elastance, cmH2O/L", |point| point.elastance.0),
        against_peep(
            advice,
            "tissue elastance H, cmH2O/L",
            dots(steps, |it| it.constant_phase()[2]),
        ),
        against_peep(advice, "spread of H, cmH2O/L", dots(steps, |it| it.elastance_spread())),
        against_peep(advice, "fall of R, cmH2O·s/L", dots(steps, |it| it.resistance_fall())),
    ]
}

fn dots(steps: &[Step<'_>], value: impl Fn(&Step<'_>) -> Option<Estimate>) -> Vec<Dot> {
    let dot = |step: &Step<'_>| {
        let estimate = value(step)?;
        Some((step.measured.peep.0.into(), estimate.value.into(), estimate.margin.into()))
    };
    steps.iter().filter_map(dot).collect()
}

/// The best step is ringed, and those that cannot be told from it are tinted.
fn against_peep(advice: &PeepAdvice, y_label: &'static str, dots: Vec<Dot>) -> Chart<'static> {
    let mut marks = vec![Mark::Line(GREY, dots.iter().map(|&(x, y, _)| (x, y)).collect())];
    if let Some(&(x, y, _)) = dots.iter().find(|(x, ..)| *x == f64::from(advice.recommended.0)) {
        let edge = |peep: Pressure, side: f64| f64::from(peep.0) + side * TINT_OVERHANG;
        let range = edge(advice.lowest, -1.0)..edge(advice.highest, 1.0);
        marks.push(Mark::Stretch(GREEN, range, String::new()));
        marks.push(Mark::Landmark(GREEN, (x, y), "best".into()));
    }
    marks.push(Mark::Dots(BLUE, dots));
    Chart::new(Shape::Half, "PEEP, cmH2O", y_label, marks)
}

fn joined(colour: Colour, dots: Vec<Dot>) -> [Mark; 2] {
    [Mark::Line(colour, dots.iter().map(|&(x, y, _)| (x, y)).collect()), Mark::Dots(colour, dots)]
}

fn between(from: Colour, to: Colour, share: f64) -> Colour {
    let mix = |from: u8, to: u8| (f64::from(from) * (1.0 - share) + f64::from(to) * share) as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}
