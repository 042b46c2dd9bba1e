//! A flow that is a few steady tones and nothing else.

use super::fit::{Pieces, Trend};
use super::signal::{Line, Signal};
use super::{FEWEST_TONES, MOST_TONES, published_sets, tracking};
use oscivent_core::waveform::OptimalForm;
use rustfft::num_complex::Complex64;

/// The share of the flow's power that noise, a heartbeat and a valve's distortion may leave unexplained.
/// The edges of breaths leave more.
const MOST_UNEXPLAINED: f64 = 0.04;

/// A tone's least flow, as a share of the strongest's: above the Hann window's sidelobes of 2.7 %.
const WEAKEST: f64 = 0.04;

/// The stretch is judged in this many pieces, so that a start, a stop or a gap can be left out.
const PIECES: usize = 24;

/// Hz. No breath or heartbeat is faster.
const FASTEST_RHYTHM: f64 = 3.5;

/// The highest tone over the lowest. Lines closer together are one tone that wanders.
const LEAST_SPAN: f64 = 2.0;

/// The multisine's tones, and a tracking tone if there is one beside a published multisine.
pub(super) fn find(flow: &Signal) -> Option<(Vec<f64>, Option<f64>)> {
    let lines = strong(flow.tapered().lines(1.5 / flow.duration()));
    if is_rhythm(&lines, flow) || !(FEWEST_TONES..=MOST_TONES).contains(&lines.len()) {
        return None;
    }
    let mut tones: Vec<f64> = lines.iter().map(|line| line.frequency).collect();
    tones.sort_by(f64::total_cmp);
    let pieces = pieces(flow).without_outliers(&tones);
    pieces.refine(&mut tones);

    let sets =
        [OptimalForm::TwoBreaths, OptimalForm::NineTones].map(|form| published_sets(form, flow));
    let published = sets.iter().flatten().find_map(|set| as_published(set, &tones, flow));
    let found = published.unwrap_or((tones, None));
    let all: Vec<f64> = found.0.iter().copied().chain(found.1).collect();
    (all[all.len() - 1] >= LEAST_SPAN * all[0] && explains(&pieces, &all)).then_some(found)
}

/// Whether these tones are all that the flow holds.
pub(super) fn is_made_of(flow: &Signal, tones: &[f64]) -> bool {
    // A fit parts tones that a short record's spectrum would blur together.
    let pieces = pieces(flow);
    let line =
        |(&frequency, amplitude): (&f64, Complex64)| Line { frequency, size: amplitude.norm() };
    let mut lines: Vec<Line> = tones.iter().zip(pieces.fit(tones).amplitudes).map(line).collect();
    lines.sort_by(|a, b| b.size.total_cmp(&a.size));
    !is_rhythm(&strong(lines), flow) && explains(&pieces, tones)
}

/// Of lines that come largest first.
fn strong(mut lines: Vec<Line>) -> Vec<Line> {
    let least = lines.first().map_or(0.0, |strongest| WEAKEST * strongest.size);
    lines.retain(|line| line.size >= least);
    lines
}

/// Breaths and heartbeats have harmonics, which are just what a multisine's tones avoid.
fn is_rhythm(lines: &[Line], flow: &Signal) -> bool {
    let has = |frequency: f64| {
        lines.iter().any(|line| (line.frequency - frequency).abs() < 0.5 / flow.duration())
    };
    let has_harmonic = |rate: f64| rate < FASTEST_RHYTHM && (has(2.0 * rate) || has(3.0 * rate));
    // A short inspiration can make the second harmonic the strongest line.
    lines.first().is_some_and(|line| {
        has_harmonic(line.frequency)
            || (has(line.frequency / 2.0) && has_harmonic(line.frequency / 2.0))
    })
}

fn pieces(flow: &Signal) -> Pieces<'_> {
    let edge = |piece: usize| piece * flow.values.len() / PIECES;
    let ranges = (0..PIECES).map(|piece| edge(piece)..edge(piece + 1));
    let ranges = ranges.filter(|range| range.len() > 2 && flow.is_whole(range)).collect();
    Pieces { signal: flow, ranges, trend: Trend::Shared }
}

fn explains(pieces: &Pieces, tones: &[f64]) -> bool {
    let pieces = pieces.without_outliers(tones);
    let [left, whole] = [tones, &[]].map(|tones| pieces.fit(tones).residual_power());
    2 * pieces.ranges.len() > PIECES && left < MOST_UNEXPLAINED * whole
}

/// The set as far as its highest tone that was found, if the tones found are its own but for a
/// tracking tone.
fn as_published(set: &[f64], tones: &[f64], flow: &Signal) -> Option<(Vec<f64>, Option<f64>)> {
    let place = |tone: f64| set.iter().position(|own| (own - tone).abs() < 0.15 / flow.duration());
    let (own, others): (Vec<f64>, Vec<f64>) =
        tones.iter().partition(|&&tone| place(tone).is_some());
    let count = place(*own.last()?)? + 1;
    let tracking = match others[..] {
        [] => None,
        [tone] if tone >= tracking::LOWEST => Some(tracking::rounded(tone, flow)),
        _ => return None,
    };
    (own.len() >= FEWEST_TONES && own.len() == count).then(|| (set[..count].to_vec(), tracking))
}
