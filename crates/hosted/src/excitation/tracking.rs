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

/// Inspiration fills under half of a breath, so the blocks with the least flow lie outside it.
const EXHALING_SHARE: f64 = 0.6;

/// Seconds for which a tone must keep its phase: several breaths, which no ringing valve does.
const STEADY_TIME: f64 = 15.0;

/// In a steady tone, most blocks are within this share of the typical amplitude and phase.
const STEADY_WITHIN: f64 = 0.5;
const FEWEST_BLOCKS: usize = 8;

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
        let blocks = exhaling_blocks(pressure, flow, tone);
        let size = steady_size(pressure, &blocks, tone);
        size >= FAINTEST
            && drives_flow(pressure, flow, &blocks, tone)
            && !is_harmonic_of_heartbeat(pressure, flow, tone, size)
    })?;
    Some(rounded(tone, pressure))
}

/// To a tenth of a hertz, if the signal cannot tell it from that.
pub(super) fn rounded(tone: f64, signal: &Signal) -> f64 {
    let round = (10.0 * tone).round() / 10.0;
    if (tone - round).abs() < 0.05 / signal.duration() { round } else { tone }
}

fn exhaling_blocks(pressure: &Signal, flow: &Signal, tone: f64) -> Vec<Range<usize>> {
    let length = (BLOCK_CYCLES * flow.rate / tone).round().max(8.0) as usize;
    let all = (1..=flow.values.len() / length).map(|block| (block - 1) * length..block * length);
    let mut blocks: Vec<_> = all.filter(|b| pressure.is_whole(b) && flow.is_whole(b)).collect();
    let level = |block: &Range<usize>| mean(&flow.values[block.clone()]);
    let highest = quantile(blocks.iter().map(level), EXHALING_SHARE);
    blocks.retain(|block| level(block) <= highest);
    blocks
}

fn fit(signal: &Signal, block: &Range<usize>, tone: f64) -> Fit {
    Pieces { signal, ranges: vec![block.clone()], trend: Trend::Each(2) }.fit(&[tone])
}

/// The tone's amplitude in most of the signal, counting it as zero wherever it is not steady.
fn steady_size(pressure: &Signal, blocks: &[Range<usize>], tone: f64) -> f64 {
    let spans = (pressure.duration() / STEADY_TIME).max(1.0) as usize;
    let size = |span: &[Range<usize>]| {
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
    median(blocks.chunks_exact((blocks.len() / spans).max(FEWEST_BLOCKS)).map(size))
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
