//! Phases for a low crest factor, by minimising ever higher norms of the flow.

use oscivent_core::waveform::Harmonic;
use rustfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// A grid this fine misses a peak by at most 2 % of the fastest tone's amplitude.
const POINTS_PER_CYCLE: usize = 16;
const FEWEST_POINTS: usize = 1024;

/// The low norm is smooth, and finds a good region. The high norm is nearly the peak itself.
const NORMS: [i32; 2] = [16, 128];
const STEPS: usize = 25;

/// The number of starts times the number of points. It gives 16 starts for the published tones, and
/// fewer for longer periods.
const SEARCH_BUDGET: usize = 65_536;

/// Sets each phase, and returns the crest factor: peak flow over root-mean-square flow.
pub(super) fn lower(harmonics: &mut [Harmonic]) -> f64 {
    let period = Period::new(harmonics);
    let starts = (SEARCH_BUDGET / period.circle.len()).clamp(3, 24);
    // Quadratic phases, as in Schroeder's rule, with a curvature of its own for each start.
    let start = |start: usize| -> Vec<f64> {
        let curvature = (start + 1) as f64 * 2f64.sqrt();
        (1..=harmonics.len()).map(|tone| curvature * (tone * tone) as f64).collect()
    };
    let settle = |phases| NORMS.iter().fold(phases, |phases, &norm| period.descend(phases, norm));
    let (peak, phases) = (0..starts)
        .map(|index| settle(start(index)))
        .map(|phases| (peak(&period.flow(&phases)), phases))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default();
    for (harmonic, phase) in harmonics.iter_mut().zip(phases) {
        harmonic.phase = ((phase + PI).rem_euclid(TAU) - PI) as f32;
    }
    peak / harmonics.iter().map(|h| f64::from(h.amplitude).powi(2) / 2.0).sum::<f64>().sqrt()
}

fn peak(flow: &[f64]) -> f64 {
    flow.iter().fold(0.0, |peak, flow| flow.abs().max(peak))
}

/// One period of a multisine, on a grid.
struct Period {
    harmonics: Vec<Harmonic>,
    /// The roots of unity, a power of two of them.
    circle: Vec<Complex64>,
}

impl Period {
    fn new(harmonics: &[Harmonic]) -> Self {
        let highest = harmonics.last().map_or(1, |harmonic| harmonic.number as usize);
        let points = (POINTS_PER_CYCLE * highest).next_power_of_two().max(FEWEST_POINTS);
        let circle = (0..points).map(|n| Complex64::cis(TAU * n as f64 / points as f64)).collect();
        Self { harmonics: harmonics.to_vec(), circle }
    }

    /// A tone at each point: its flow is the imaginary part, and the flow's slope by phase the real.
    fn tone(&self, harmonic: &Harmonic, phase: f64) -> impl Iterator<Item = Complex64> {
        let first = Complex64::from_polar(harmonic.amplitude.into(), phase);
        let (points, number) = (self.circle.len(), harmonic.number as usize);
        (0..points).map(move |n| first * self.circle[(n * number) & (points - 1)])
    }

    fn flow(&self, phases: &[f64]) -> Vec<f64> {
        let mut flow = vec![0.0; self.circle.len()];
        for (harmonic, &phase) in self.harmonics.iter().zip(phases) {
            flow.iter_mut().zip(self.tone(harmonic, phase)).for_each(|(sum, z)| *sum += z.im);
        }
        flow
    }

    /// The norm of the flow, and the direction in which it rises, with each tone's size divided out.
    fn norm(&self, phases: &[f64], norm: i32) -> (f64, Vec<f64>) {
        let flow = self.flow(phases);
        let peak = peak(&flow);
        let pull: Vec<f64> = flow.iter().map(|flow| (flow / peak).powi(norm - 1)).collect();
        let sum: f64 = pull.iter().zip(&flow).map(|(pull, flow)| pull * flow / peak).sum();
        let slope = |(harmonic, &phase): (&Harmonic, &f64)| {
            let slope: f64 = self.tone(harmonic, phase).zip(&pull).map(|(z, p)| z.re * p).sum();
            slope / f64::from(harmonic.amplitude)
        };
        (
            peak * sum.powf(1.0 / f64::from(norm)),
            self.harmonics.iter().zip(phases).map(slope).collect(),
        )
    }

    /// Steepest descent, with a stride that grows while it gains and shrinks when it does not.
    fn descend(&self, mut phases: Vec<f64>, norm: i32) -> Vec<f64> {
        let (mut size, mut slope) = self.norm(&phases, norm);
        let mut stride = 0.5;
        for _ in 0..STEPS {
            let scale = stride / peak(&slope).max(f64::MIN_POSITIVE);
            let tried: Vec<f64> = phases.iter().zip(&slope).map(|(p, s)| p - scale * s).collect();
            let (tried_size, tried_slope) = self.norm(&tried, norm);
            if tried_size < size {
                (phases, size, slope, stride) = (tried, tried_size, tried_slope, 1.3 * stride);
            } else {
                stride /= 2.0;
            }
        }
        phases
    }
}
