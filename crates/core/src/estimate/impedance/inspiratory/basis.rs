//! The pressures that a passive lung can make of a flow: a resistance, an inertance, an elastance,
//! and Maxwell bodies whose time constants span the band.
//!
//! Every term stands midway between two points and follows the trapezoidal rule. All are then
//! aligned, and their responses are exactly the continuous ones at a warped frequency.

use super::band::Conditions;
use super::inspiration::{COLUMNS, Row};
use crate::estimate::impedance::algebra::dot;
use crate::estimate::impedance::settings::{LOWEST_ADULT_TONE, Settings};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Flow, Hertz, Seconds};
use num_complex::Complex32;

pub(super) const LAGS: usize = 6;

/// Flow, its slope and volume, which come before the lags.
pub(super) const RIGID_TERMS: usize = 3;
pub(super) const LINEAR_TERMS: usize = RIGID_TERMS + LAGS;

/// Then come volume², for a lung that stiffens as it fills, and flow², for turbulence.
pub(super) const LUNG_TERMS: usize = LINEAR_TERMS + 2;

/// The lags' corner frequencies reach this far beyond each end of the band. Further out, a lag
/// cannot be told from a resistance or an elastance.
const OVERHANG: f32 = 2.0;

/// No inspiration is long enough to show the shape of a spectrum below this.
pub(super) const SLOWEST: Hertz = Hertz(0.078);

/// Between neighbouring lags, for an adult's tones.
const USUAL_RATIO: f32 = 2.9;

pub(super) struct Basis {
    interval: Seconds,
    /// 1/τ of each lag, slowest first.
    rates: [f32; LAGS],
    /// The stretch of each Maxwell body's spring, in litres.
    stretches: [f32; LAGS],
    volume: f32,
    flow: Flow,
}

impl Basis {
    pub const EMPTY: Self = Self {
        interval: Seconds::ZERO,
        rates: [0.0; LAGS],
        stretches: [0.0; LAGS],
        volume: 0.0,
        flow: Flow::ZERO,
    };

    pub fn start(&mut self, settings: &Settings) {
        let breathing = LOWEST_ADULT_TONE * settings.timebase.class.pace();
        let mut rate = settings.lowest().at_most(breathing).at_least(SLOWEST).angular() / OVERHANG;
        let span = settings.highest().angular() * OVERHANG / rate;
        let ratio = libm::expf(libm::logf(span) / (LAGS - 1) as f32);
        for slot in &mut self.rates {
            *slot = rate;
            rate *= ratio;
        }
        self.interval = settings.timebase.interval;
    }

    pub fn rates(&self) -> &[f32; LAGS] {
        &self.rates
    }

    /// How many times worse than usual the lags follow a lung, for being spread over a wider band.
    pub fn coarseness(&self) -> f32 {
        let [slowest, next, ..] = self.rates;
        let spread = next / (slowest * USUAL_RATIO);
        (spread * spread) * (spread * spread)
    }

    pub fn start_inspiration(&mut self) {
        self.volume = 0.0;
    }

    /// The terms, half a point before this flow.
    pub fn push(&mut self, flow: Flow) -> [f32; LINEAR_TERMS] {
        let before = core::mem::replace(&mut self.flow, flow);
        let (midway, half) = ((flow + before).0 / 2.0, self.interval.0 / 2.0);
        let mut terms = [0.0; LINEAR_TERMS];
        let [mean, slope, volume, lags @ ..] = &mut terms;
        (*mean, *slope) = (midway, (flow - before).0 / self.interval.0);
        *volume = self.volume + half * midway;
        self.volume = *volume + half * midway;
        for ((lag, stretch), rate) in lags.iter_mut().zip(&mut self.stretches).zip(&self.rates) {
            *lag = (*stretch + half * midway) / (1.0 + half * rate);
            *stretch = 2.0 * *lag - *stretch;
        }
        terms
    }

    /// Writes each term's response to a small flow of this frequency, which rides on the mean.
    #[inline(never)]
    pub fn respond(&self, frequency: Hertz, mean: &Conditions, response: &mut Response) {
        let half_step = turn(frequency.0 * self.interval.0 / 2.0);
        let warped = 2.0 / self.interval.0 * half_step.im / half_step.re;
        let [flow, _, _, lags_re @ .., _, flow_squared, _, _, _, _, _] = &mut response.re;
        let [_, slope, volume, lags_im @ .., volume_squared, _, _, _, _, _, _] = &mut response.im;
        (*flow, *slope, *volume) = (1.0, warped, -1.0 / warped);
        (*flow_squared, *volume_squared) = (2.0 * mean.flow, 2.0 * mean.volume * *volume);
        for ((re, im), rate) in lags_re.iter_mut().zip(lags_im).zip(&self.rates) {
            let size = rate * rate + warped * warped;
            (*re, *im) = (rate / size, -warped / size);
        }
    }
}

/// Of each column to flow at one frequency. That of the probes and the pressures is zero.
pub(super) struct Response {
    pub re: Row,
    pub im: Row,
}

impl Response {
    pub const EMPTY: Self = Self { re: [0.0; COLUMNS], im: [0.0; COLUMNS] };

    /// The impedance of a lung with these coefficients.
    #[inline(never)]
    pub fn of(&self, coefficients: &Row) -> Complex32 {
        Complex32::new(dot(&self.re, coefficients), dot(&self.im, coefficients))
    }
}
