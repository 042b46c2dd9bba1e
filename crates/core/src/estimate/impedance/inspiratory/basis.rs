//! The pressures that a passive lung can make of a flow: a resistance, an inertance, an elastance,
//! and Maxwell bodies whose time constants span the band.
//!
//! Every term stands midway between two points and follows the trapezoidal rule. All are then
//! aligned, and their responses are exactly the continuous ones at a warped frequency.

use super::band::Conditions;
use super::columns::{
    ACCELERATION, COLUMNS, DISTENSION, FIRST_LAG, FLOW, LAGS, TURBULENCE, VOLUME,
};
use super::columns::{MEASURED, MeasuredRow, Row};
use crate::estimate::impedance::algebra::dot;
use crate::estimate::impedance::settings::{LOWEST_ADULT_TONE, Settings};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Flow, Hertz, Seconds};
use num_complex::Complex32;

/// The lags' corner frequencies reach this far beyond each end of the band. Further out, a lag
/// cannot be told from a resistance or an elastance.
const SLOW_OVERHANG: f32 = 2.4;
const FAST_OVERHANG: f32 = 2.0;

/// No inspiration is long enough to show the shape of a spectrum below this.
const SLOWEST: Hertz = Hertz(0.078);

/// Between neighbouring lags, for an adult's tones.
const USUAL_RATIO: f32 = 3.0;

pub(super) struct Basis {
    interval: Seconds,
    /// 1/τ of each lag, slowest first.
    rates: [f32; LAGS],
    /// 1 / (1 + half a step · rate) of each lag, which saves a division in every point.
    gains: [f32; LAGS],
    /// The stretch of each Maxwell body's spring, in litres.
    stretches: [f32; LAGS],
    volume: f32,
    flow: Flow,
}

impl Basis {
    pub const EMPTY: Self = Self {
        interval: Seconds::ZERO,
        rates: [0.0; LAGS],
        gains: [0.0; LAGS],
        stretches: [0.0; LAGS],
        volume: 0.0,
        flow: Flow::ZERO,
    };

    pub fn start(&mut self, settings: &Settings) {
        let breathing = LOWEST_ADULT_TONE * settings.timebase.class.pace();
        let mut rate =
            settings.lowest().at_most(breathing).at_least(SLOWEST).angular() / SLOW_OVERHANG;
        let span = settings.highest().angular() * FAST_OVERHANG / rate;
        let ratio = libm::expf(libm::logf(span) / (LAGS - 1) as f32);
        self.interval = settings.timebase.interval;
        for (slot, gain) in self.rates.iter_mut().zip(&mut self.gains) {
            (*slot, *gain) = (rate, 1.0 / (1.0 + rate * self.interval.0 / 2.0));
            rate *= ratio;
        }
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

    /// Since the last inspiration began.
    pub fn volume(&self) -> f32 {
        self.volume
    }

    pub fn start_inspiration(&mut self) {
        self.volume = 0.0;
    }

    /// Moves on to this flow.
    #[inline]
    pub fn push(&mut self, flow: Flow) {
        let step = (flow + self.flow).0 * self.interval.0 / 2.0;
        for (stretch, gain) in self.stretches.iter_mut().zip(&self.gains) {
            *stretch = gain * (2.0 * *stretch + step) - *stretch;
        }
        (self.volume, self.flow) = (self.volume + step, flow);
    }

    /// The lung's terms half a point before `flow`, which is the next to be pushed. The pressures
    /// are left at zero.
    pub fn terms(&self, flow: Flow) -> MeasuredRow {
        let midway = (flow + self.flow).0 / 2.0;
        let half_step = midway * self.interval.0 / 2.0;
        let volume = self.volume + half_step;
        let mut row = [0.0; MEASURED];
        (row[FLOW], row[ACCELERATION]) = (midway, (flow - self.flow).0 / self.interval.0);
        (row[VOLUME], row[DISTENSION], row[TURBULENCE]) =
            (volume, volume * volume, midway * midway.abs());
        let lags = row.get_mut(FIRST_LAG..).unwrap_or_default();
        for ((lag, stretch), gain) in lags.iter_mut().zip(&self.stretches).zip(&self.gains) {
            *lag = gain * (stretch + half_step);
        }
        row
    }

    /// Writes each term's response to a small flow of this frequency, which rides on the mean.
    #[inline(never)]
    pub fn respond(&self, frequency: Hertz, mean: &Conditions, response: &mut Response) {
        let half_step = turn(frequency.0 * self.interval.0 / 2.0);
        let warped = 2.0 / self.interval.0 * half_step.im / half_step.re;
        let Response { re, im } = response;
        (re[FLOW], im[ACCELERATION], im[VOLUME]) = (1.0, warped, -1.0 / warped);
        (re[TURBULENCE], im[DISTENSION]) = (2.0 * mean.flow, -2.0 * mean.volume / warped);
        for ((re, im), rate) in re.iter_mut().zip(im).skip(FIRST_LAG).zip(&self.rates) {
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
