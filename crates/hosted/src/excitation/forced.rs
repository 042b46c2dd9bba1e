//! An oscillometer's tones, which are faster than any breath and ride on whatever breathing there is.

use super::fit::{Pieces, Trend};
use super::signal::{Line, Signal};
use super::{FEWEST_TONES, MOST_TONES, tracking};

/// Seconds. Within a piece this long, a cubic follows quiet breathing and leaves a tone of 4 Hz.
const PIECE: f64 = 0.5;
const BREATHING: Trend = Trend::Each(3);

/// A tone's least pressure, as a share of the strongest's: above the Hann window's sidelobes of 2.7 %.
const WEAKEST: f64 = 0.04;

/// Breathing modulates a tone, and so puts weaker lines this many hertz to either side of it.
const SIDEBANDS: f64 = 0.9;

/// A tone that a ventilator plays differently in each phase has sidebands further out too. They
/// hold less than this share of its power, and an oscillometer's other tones hold more.
const FAR_SIDEBANDS: f64 = 0.2;

/// The share of the fast pressure and flow that noise, a heartbeat and turbulence may leave
/// unexplained. The edges of a ventilator's breaths leave far more.
const MOST_UNEXPLAINED: f64 = 0.1;

/// A load that does not breathe leaves less than this share of its whole flow unexplained.
const MOST_BREATHING: f64 = 0.04;

pub(super) struct Forced {
    /// In rising order.
    pub tones: Vec<f64>,
    pub rides_on_breaths: bool,
}

/// Several tones over breathing, or any number on a load that does not breathe. One or two tones
/// over breathing are left to the search for a tracking tone.
pub(super) fn find(pressure: &Signal, flow: &Signal) -> Option<Forced> {
    let mut tones = separate_tones(&pressure.tapered().lines(tracking::LOWEST));
    if !(1..=MOST_TONES).contains(&tones.len()) {
        return None;
    }
    tones.sort_by(f64::total_cmp);
    let (whole, count) = pieces(pressure, flow);
    let of_pressure = whole.without_outliers(&tones);
    of_pressure.refine(&mut tones);
    let of_flow = Pieces { signal: flow, ..of_pressure.clone() };
    let tones = steady_tones(&of_flow, steady_tones(&of_pressure, tones));
    let is_explained = 2 * of_pressure.ranges.len() > count
        && unexplained(&of_pressure, &tones) < MOST_UNEXPLAINED
        && unexplained(&of_flow, &tones) < MOST_UNEXPLAINED;
    let with_breathing = Pieces { trend: Trend::Shared, ..of_flow };
    let rides_on_breaths = unexplained(&with_breathing, &tones) > MOST_BREATHING;
    let is_one_tone = is_one_modulated_tone(&of_pressure, &tones);
    let tones: Vec<f64> = tones.into_iter().map(|tone| tracking::rounded(tone, flow)).collect();
    (is_explained && (tones.len() >= FEWEST_TONES && !is_one_tone || !rides_on_breaths))
        .then_some(Forced { tones, rides_on_breaths })
}

/// Whether the slow flow does work on the equipment, as a patient's own breathing does. However
/// regular it is, it is then no tone of an excitation.
pub(super) fn patient_drives_slow_flow(pressure: &Signal, flow: &Signal) -> bool {
    let [pressure, flow] =
        [pressure, flow].map(|signal| signal.smoothed(1.0 / tracking::LOWEST).tapered());
    let products = pressure.values.iter().zip(&flow.values).map(|(pressure, flow)| pressure * flow);
    products.filter(|product| !product.is_nan()).sum::<f64>() < 0.0
}

/// The strong lines that are no sideband of a stronger one. The lines come largest first.
fn separate_tones(lines: &[Line]) -> Vec<f64> {
    let least = lines.first().map_or(0.0, |strongest| WEAKEST * strongest.size);
    let mut tones: Vec<f64> = Vec::new();
    for line in lines.iter().take_while(|line| line.size >= least) {
        if tones.iter().all(|tone| (tone - line.frequency).abs() > SIDEBANDS) {
            tones.push(line.frequency);
        }
    }
    tones
}

/// The tones that are strong in these pieces. The edges of regular breaths make lines too, which
/// vanish with the pieces that hold the edges.
fn steady_tones(pieces: &Pieces, tones: Vec<f64>) -> Vec<f64> {
    let sizes: Vec<f64> = pieces.fit(&tones).amplitudes.iter().map(|tone| tone.norm()).collect();
    let least = WEAKEST * sizes.iter().copied().fold(0.0, f64::max);
    tones.into_iter().zip(sizes).filter(|&(_, size)| size >= least).map(|(tone, _)| tone).collect()
}

fn is_one_modulated_tone(pressure: &Pieces, tones: &[f64]) -> bool {
    let powers: Vec<f64> = pressure.fit(tones).amplitudes.iter().map(|it| it.norm_sqr()).collect();
    let strongest = powers.iter().copied().fold(0.0, f64::max);
    powers.iter().sum::<f64>() < (1.0 + FAR_SIDEBANDS) * strongest
}

/// The pieces of the pressure in which neither signal has a gap, and how many there were in all.
fn pieces<'a>(pressure: &'a Signal, flow: &Signal) -> (Pieces<'a>, usize) {
    let length = (PIECE * pressure.rate) as usize;
    let count = pressure.values.len() / length.max(1);
    let ranges = (0..count).map(|piece| piece * length..(piece + 1) * length);
    let ranges = ranges.filter(|range| pressure.is_whole(range) && flow.is_whole(range)).collect();
    (Pieces { signal: pressure, ranges, trend: BREATHING }, count)
}

/// The share of the power beyond the trend that these tones leave.
fn unexplained(pieces: &Pieces, tones: &[f64]) -> f64 {
    pieces.fit(tones).residual_power() / pieces.fit(&[]).residual_power()
}
