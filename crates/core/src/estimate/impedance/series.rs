//! Inspiratory impedance as Kaczka, Ingenito and Lutchen (1999) found it: a series of sinusoids is
//! fitted to the inspirations' pressure and flow, and their coefficients are divided.
//!
//! That is exact if the lung meets each inspiration as though the tones had never stopped. After a
//! passive exhalation it does not, and the margin allows for that.

use super::algebra::squares;
use super::rows::{Averager, Gate, OPENING_SHARE};
use super::settings::{Settings, effort_limit};
use super::spectrum::ErrorBudget;
use super::tones::{SIGNALS, ToneClock};
use super::{MAX_FREQUENCIES, Part, SpectrumPoint};
use crate::breath::{BreathQuality, Frame};
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Flow, Hertz, Phase, Reason, Seconds};
use core::task::Poll;
use num_complex::Complex32;

/// A constant and a ramp through each inspiration, for PEEP and for the mean flow's volume.
const TREND: usize = 2;
const MOST_TERMS: usize = TREND + 2 * MAX_FREQUENCIES;

/// Fewer inspirations leave the lower tones to fit each one's own shape.
const FEWEST_BREATHS: u32 = 3;

/// The residual is mostly a transient in each breath, so it is worth about this many independent
/// samples a breath, however many rows it has.
const SAMPLES_PER_BREATH: f32 = 4.0;

/// A tone with under a cycle in each inspiration takes most of that transient for its own
/// response: up to this many times what is left in the residual.
const HIDDEN_TRANSIENT: f32 = 10.0;

/// Effort counts until the breaths that had it hold less than this share of the weight.
const EFFORT_SHARE: f32 = 0.02;

#[repr(C)]
pub(super) struct Series {
    gate: Gate,
    clock: ToneClock,
    /// What is wrong with this breath, and was with the last.
    spoiled: Reason,
    fault: Reason,
    breaths: u32,
    /// Faded sums over breaths: of ones, of efforts, and of doubts about the flow.
    weight: f32,
    effort: f32,
    flow_doubt: f32,
    /// Faded like them, over rows.
    rows: f32,
    flow: f32,
    /// The coefficients of each signal, of which the first `solved` are up to date.
    solved: usize,
    fitted: [[f32; MOST_TERMS]; SIGNALS],
    factor: LeastSquares<{ cells(MOST_TERMS + SIGNALS) }>,
}

impl Series {
    pub const EMPTY: Self = Self {
        gate: Gate::EMPTY,
        clock: ToneClock::EMPTY,
        factor: LeastSquares::EMPTY,
        spoiled: Reason::None,
        fault: Reason::None,
        breaths: 0,
        weight: 0.0,
        effort: 0.0,
        flow_doubt: 0.0,
        rows: 0.0,
        flow: 0.0,
        solved: 0,
        fitted: [[0.0; MOST_TERMS]; SIGNALS],
    };

    #[inline(never)]
    pub fn start(&mut self, settings: &Settings) {
        self.factor.reset(terms(settings) + SIGNALS);
    }

    #[inline(never)]
    pub fn push(&mut self, frame: &Frame, settings: &Settings) {
        self.spoiled = self.spoiled.or(frame.point.spoiled);
        if frame.phase == Phase::Inspiration && frame.elapsed == Seconds::ZERO {
            self.clock.averager = Averager::EMPTY;
        }
        let mut phasors = [Complex32::ZERO; MAX_FREQUENCIES];
        let is_used = self.gate.admits(frame, OPENING_SHARE, settings);
        let Some(signals) = self.clock.push(frame, is_used, settings, &mut phasors) else { return };
        let mut row = [0.0; MOST_TERMS + SIGNALS];
        let [constant, ramp, rest @ ..] = &mut row;
        (*constant, *ramp) = (1.0, frame.elapsed.0);
        for (pair, phasor) in rest.as_chunks_mut().0.iter_mut().zip(&phasors) {
            *pair = [phasor.re, phasor.im];
        }
        if let Some(slots) = row.get_mut(terms(settings)..).and_then(<[f32]>::first_chunk_mut) {
            *slots = signals;
        }
        self.factor.add(&mut row, 1.0);
        let [flow, ..] = signals;
        (self.rows, self.solved) = (self.rows + 1.0, 0);
        self.flow += flow;
    }

    /// A spoiled breath's rows cannot be taken out again, so it empties the fit.
    pub fn finish_breath(&mut self, quality: &BreathQuality, settings: &Settings) -> bool {
        self.gate.finish_breath();
        self.fault = quality.spoiled.or(core::mem::take(&mut self.spoiled));
        let mut retention = settings.retention;
        self.breaths = self.breaths.saturating_add(1);
        if self.fault.is_fault() {
            self.start(settings);
            (retention, self.breaths) = (0.0, 0);
        }
        self.factor.fade(retention);
        self.weight = retention * (self.weight + 1.0);
        self.effort = retention * (self.effort + f32::from(quality.effort));
        self.flow_doubt = retention * (self.flow_doubt + quality.flow_doubt.0);
        self.rows *= retention;
        self.flow *= retention;
        true
    }

    pub fn breaths(&self) -> u32 {
        self.breaths
    }

    /// Solves for one signal's coefficients in each slice.
    #[inline(never)]
    pub fn prepare(&mut self, settings: &Settings) -> Poll<Result<(), Reason>> {
        if self.breaths < FEWEST_BREATHS {
            return Poll::Ready(Err(self.fault.or(Reason::TooFewBreaths)));
        }
        let terms = terms(settings);
        let Some(coefficients) = self.fitted.get_mut(self.solved) else {
            return Poll::Ready(Ok(()));
        };
        let coefficients = coefficients.get_mut(..terms).unwrap_or_default();
        if self.factor.solve(terms + self.solved, coefficients).is_none() {
            return Poll::Ready(Err(Reason::TooLittleExcitation));
        }
        self.solved += 1;
        Poll::Pending
    }

    /// The impedance at the tone of this index, once the fit is prepared.
    #[inline(never)]
    pub fn at(
        &self,
        part: Part,
        index: usize,
        frequency: Hertz,
        settings: &Settings,
    ) -> SpectrumPoint {
        let terms = terms(settings);
        let samples = SAMPLES_PER_BREATH * self.weight;
        let flow_deviation = libm::sqrtf(self.factor.residual(terms, terms) / samples);
        // Flow is one more term here: pressure that follows it does no harm to a ratio.
        let unexplained = self.squares(part, terms + 1);
        let pressure_deviation = libm::sqrtf(unexplained / samples);
        let transient = HIDDEN_TRANSIENT * libm::sqrtf(unexplained / self.squares(part, 1));
        let duration = self.gate.duration(settings);
        let relative_doubt = self.flow_doubt / self.weight / (self.flow / self.rows).abs();

        let column = TREND + 2 * index;
        let [flow, airway, oesophageal] = &self.fitted;
        let flow = phasor(flow, column);
        let z = part.of(phasor(airway, column), phasor(oesophageal, column)) / flow;
        let size = magnitude(z);
        // The sine's leverage is close to the cosine's.
        let leverage = 2.0 * self.leverage(column + 1, terms) / flow.norm_sqr();
        let cycles = frequency.0 * duration.0;
        let slowness = 1.0 / combine(1.0, cycles * cycles);
        let per_deviation = libm::sqrtf(leverage * slowness);
        let mut doubts = ErrorBudget::NONE;
        doubts.add(NORMAL_95 * per_deviation * pressure_deviation, Reason::Imprecise);
        doubts.add(transient * slowness * size, Reason::Imprecise);
        // Flow that is no part of the series is at other frequencies, where Z is different.
        doubts.add(per_deviation * flow_deviation * size, Reason::TooLittleExcitation);
        doubts.add(relative_doubt * size, Reason::Leak);
        let (total, mean_flow) = (phasor(airway, column) / flow, Flow(self.flow / self.rows));
        doubts.add_equipment(settings, part, frequency, [z, total], mean_flow);
        if self.effort > EFFORT_SHARE * self.weight && frequency < effort_limit(duration) {
            doubts.add(f32::INFINITY, Reason::Effort);
        }
        doubts.judge(frequency, z)
    }

    /// The sum of squares that the first `terms` columns leave of the part's pressure.
    fn squares(&self, part: Part, terms: usize) -> f32 {
        squares(self.factor.rows_from(terms), part.shares())
    }

    /// The variance of one coefficient, for rows of unit variance.
    fn leverage(&self, column: usize, terms: usize) -> f32 {
        let mut gradient = [0.0; MOST_TERMS];
        if let Some(slot) = gradient.get_mut(column) {
            *slot = 1.0;
        }
        self.factor.variance(gradient.get_mut(..terms).unwrap_or_default())
    }
}

/// The coefficients of a cosine and of the sine after it.
#[inline(never)]
fn phasor(coefficients: &[f32; MOST_TERMS], column: usize) -> Complex32 {
    match coefficients.get(column..) {
        Some(&[re, im, ..]) => Complex32::new(re, im),
        _ => Complex32::ZERO,
    }
}

fn terms(settings: &Settings) -> usize {
    TREND + 2 * settings.frequencies().len()
}
