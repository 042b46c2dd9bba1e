//! One channel at a rate that is quick to search, and the lines in its spectrum.

use oscivent_core::Hertz;
use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;
use std::f64::consts::PI;
use std::ops::Range;

/// Hz. The library measures nothing faster.
const HIGHEST_TONE: f64 = 40.5;

/// Faster samples are averaged down to between this rate and twice it.
const WORKING_RATE: f32 = 100.0;

/// With a transform this much longer than the signal, a parabola places a line to a hundredth of a bin.
const PADDING: usize = 2;

/// Evenly spaced values, with NaN where one is missing.
#[derive(Clone)]
pub(super) struct Signal {
    pub values: Vec<f64>,
    pub rate: f64,
}

/// A peak in a spectrum.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub frequency: f64,
    pub size: f64,
}

impl Signal {
    pub fn new(samples: &[f32], sample_rate: Hertz) -> Self {
        let stride = ((sample_rate.0 / WORKING_RATE) as usize).max(1);
        let average = |samples: &[f32]| {
            let sum: f64 = samples.iter().copied().map(f64::from).sum();
            if sum.is_finite() { sum / stride as f64 } else { f64::NAN }
        };
        let values = samples.chunks_exact(stride).map(average).collect();
        Self { values, rate: f64::from(sample_rate.0) / stride as f64 }
    }

    pub fn duration(&self) -> f64 {
        self.values.len() as f64 / self.rate
    }

    /// A centred moving average, which removes a tone of this period.
    pub fn smoothed(&self, seconds: f64) -> Self {
        let (length, width) = (self.values.len(), ((seconds * self.rate).round() as usize).max(1));
        let around = |index: usize| {
            let first = index.saturating_sub(width / 2);
            mean(&self.values[first..length.min(first + width)])
        };
        Self { values: (0..length).map(around).collect(), rate: self.rate }
    }

    /// Less its mean, and under a Hann window.
    pub fn tapered(&self) -> Self {
        let present: Vec<f64> = self.values.iter().copied().filter(|x| !x.is_nan()).collect();
        let (mean, step) = (mean(&present), PI / self.values.len() as f64);
        let taper =
            |(index, value): (usize, &f64)| (value - mean) * (step * index as f64).sin().powi(2);
        Self { values: self.values.iter().enumerate().map(taper).collect(), rate: self.rate }
    }

    /// The peaks of the spectrum above `lowest`, largest first. Missing values count as zero.
    pub fn lines(&self, lowest: f64) -> Vec<Line> {
        let mut bins: Vec<Complex64> =
            self.values.iter().map(|&x| if x.is_nan() { 0.0 } else { x }.into()).collect();
        bins.resize((PADDING * bins.len()).next_power_of_two(), Complex64::ZERO);
        FftPlannerScalar::new().plan_fft_forward(bins.len()).process(&mut bins);
        let spacing = self.rate / bins.len() as f64;
        let sizes: Vec<f64> = bins[..bins.len() / 2].iter().map(|z| z.norm_sqr().sqrt()).collect();
        let peak = |(index, near): (usize, &[f64])| {
            let [below, size, above] = [near[0], near[1], near[2]];
            let shift = (above - below) / (2.0 * size - below - above) / 2.0;
            let frequency = (index as f64 + 1.0 + shift) * spacing;
            (size > below && size >= above && (lowest..HIGHEST_TONE).contains(&frequency))
                .then_some(Line { frequency, size })
        };
        let mut lines: Vec<Line> = sizes.windows(3).enumerate().filter_map(peak).collect();
        lines.sort_by(|a, b| b.size.total_cmp(&a.size));
        lines
    }

    pub fn is_whole(&self, range: &Range<usize>) -> bool {
        !self.values[range.clone()].iter().any(|value| value.is_nan())
    }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Ignores NaN. With no values it is NaN, which fails whatever it is compared with.
pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}
