//! One steady tone, driven from outside the lung, that runs on through exhalation.

use super::fit::{Fit, Pieces, Trend};
use super::signal::{Signal, mean, median, quantile};
use rustfft::num_complex::Complex64;
use std::ops::Range;

/// Hz: above the fastest heartbeat.
pub(super) const LOWEST: f64 = 3.5;

/// cmH2O: a tenth of the usual amplitude.
const FAINTEST: f64 = 0.1;

/// The enhanced waveform's two fastest tones, or their images, may be larger lines than the tone.
const CANDIDATES: usize = 6;

/// The edges of breaths are cut down to this many times the usual ripple in pressure.
const EDGE_LIMIT: f64 = 3.0;

/// Cycles in a block: few enough to fit in a neonate's exhalation.
const BLOCK_CYCLES: f64 = 2.0;

/// This share of the blocks, those with the lowest pressure, lie wholly in exhalation.
const EXHALING_SHARE: f64 = 0.35;

/// Seconds for which a tone must keep its phase: several breaths, which no ringing valve does.
const STEADY_TIME: f64 = 15.0;

/// In a steady tone, most blocks are within this share of the typical amplitude and phase.
const STEADY_WITHIN: f64 = 0.5;
const FEWEST_BLOCKS: usize = 24;

/// The most power that other ripple may have, over the tone's. One tone of a multisine has more.
const MOST_OTHER_RIPPLE: f64 = 0.6;

pub(super) fn find(pressure: &Signal, flow: &Signal) -> Option<f64> {
    let mut ripple = pressure.smoothed(1.0 / LOWEST);
    ripple.values.iter_mut().zip(&pressure.values).for_each(|(slow, whole)| *slow = whole - *slow);
    let limit = EDGE_LIMIT * median(ripple.values.iter().map(|value| value.abs()));
    if limit.is_nan() {
        return None;
    }
    ripple.values.iter_mut().for_each(|value| *value = value.clamp(-limit, limit));

    let lines = ripple.tapered().lines(LOWEST);
    let tone = lines.iter().take(CANDIDATES).map(|line| line.frequency).find(|&tone| {
        let spans = exhaling_blocks(pressure, flow, tone);
        let size = steady_size(pressure, &spans, tone);
        size >= FAINTEST
            && drives_flow(pressure, flow, &spans.concat(), tone)
            && !is_harmonic_of_heartbeat(pressure, flow, tone, size)
    })?;
    Some(rounded(tone, pressure))
}

/// To a tenth of a hertz, if the signal cannot tell it from that.
pub(super) fn rounded(tone: f64, signal: &Signal) -> f64 {
    let round = (10.0 * tone).round() / 10.0;
    if (tone - round).abs() < 0.05 / signal.duration() { round } else { tone }
}

/// In spans of about [`STEADY_TIME`], each of which may have a PEEP of its own.
fn exhaling_blocks(pressure: &Signal, flow: &Signal, tone: f64) -> Vec<Vec<Range<usize>>> {
    let length = (BLOCK_CYCLES * flow.rate / tone).round().max(8.0) as usize;
    let starts = (0..flow.values.len().saturating_sub(length)).step_by(length / 2);
    let all = starts.map(|start| start..start + length);
    let blocks: Vec<_> = all.filter(|b| pressure.is_whole(b) && flow.is_whole(b)).collect();
    let level = |block: &Range<usize>| mean(&pressure.values[block.clone()]);
    let exhaling = |span: &[Range<usize>]| {
        let highest = quantile(span.iter().map(level), EXHALING_SHARE);
        span.iter().filter(|block| level(block) <= highest).cloned().collect()
    };
    let spans = (pressure.duration() / STEADY_TIME).max(1.0) as usize;
    blocks.chunks_exact((blocks.len() / spans).max(FEWEST_BLOCKS)).map(exhaling).collect()
}

fn fit(signal: &Signal, block: &Range<usize>, tone: f64) -> Fit {
    Pieces { signal, ranges: vec![block.clone()], trend: Trend::Each(2) }.fit(&[tone])
}

/// The tone's amplitude in most of the signal, counting it as zero wherever it is not steady.
fn steady_size(pressure: &Signal, spans: &[Vec<Range<usize>>], tone: f64) -> f64 {
    let size = |span: &Vec<Range<usize>>| {
        let fits: Vec<_> = span.iter().map(|block| fit(pressure, block, tone)).collect();
        let all: Vec<_> = fits.iter().map(|fit| fit.amplitudes[0]).collect();
        let typical =
            Complex64::new(median(all.iter().map(|z| z.re)), median(all.iter().map(|z| z.im)));
        let scatter = median(all.iter().map(|z| (z - typical).norm()));
        let other = median(fits.iter().map(Fit::residual_power)) / (typical.norm_sqr() / 2.0);
        if scatter < STEADY_WITHIN * typical.norm() && other < MOST_OTHER_RIPPLE {
            typical.norm()
        } else {
            0.0
        }
    };
    median(spans.iter().map(size))
}

/// A tone from the ventilator does work on the lung. One from the heart does work on the circuit,
/// and hum in one sensor does none.
fn drives_flow(pressure: &Signal, flow: &Signal, blocks: &[Range<usize>], tone: f64) -> bool {
    let amplitude = |signal, block| fit(signal, block, tone).amplitudes[0];
    let work = |block| (amplitude(pressure, block) * amplitude(flow, block).conj()).re;
    quantile(blocks.iter().map(work), 0.25) > 0.0
}

fn is_harmonic_of_heartbeat(pressure: &Signal, flow: &Signal, tone: f64, size: f64) -> bool {
    let rates = [2.0, 3.0].map(|harmonic| tone / harmonic);
    let is_larger = |&rate: &f64| {
        rate < LOWEST && steady_size(pressure, &exhaling_blocks(pressure, flow, rate), rate) > size
    };
    rates.iter().any(is_larger)
}
