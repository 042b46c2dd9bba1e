//! Impedance from the first period and a quarter, for a run too short to fill two Hann windows.
//!
//! The window is one period of a rectangle with smoothed edges. It passes nothing of any other
//! harmonic of that period, so tones may lie as little as one cycle apart. The noise and distortion
//! at a tone are judged from the empty harmonic beside it.

use super::leak::Levels;
use super::tone::{Coefficients, Summary};
use crate::estimate::impedance::settings::Settings;
use crate::estimate::impedance::tones::{Phasors, SIGNALS};
use crate::estimate::impedance::{MAX_FREQUENCIES, Part};
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Hertz, Reason, Seconds};
use num_complex::Complex32;

/// The length of each edge, as a share of the period. The first edge hides the start's transient.
const EDGE: f32 = 0.25;

/// A shorter period is taken several times over, so that breaths and a heartbeat stay outside it.
const SHORTEST_PERIOD: Seconds = Seconds(0.95);

/// How near a whole number of cycles counts as whole, for frequencies that were rounded.
const CYCLE_TOLERANCE: f32 = 0.1;

/// A harmonic beside a tone has two degrees of freedom. Those of the neighbouring tones are not at
/// its frequency, so the two together count as one more.
const FREEDOM: f32 = 4.0;

#[repr(C)]
pub(super) struct FirstPeriod {
    /// Zero if the tones have no common period that is short enough to be of use.
    period: Seconds,
    /// In periods.
    position: f32,
    spoiled: Reason,
    pub levels: Levels,
    /// For each tone, whether the empty harmonic is the one below it.
    is_empty_below: [bool; MAX_FREQUENCIES],
    /// At each tone, and then at the empty harmonic beside it.
    sums: [Coefficients; MAX_FREQUENCIES],
}

impl FirstPeriod {
    pub const EMPTY: Self = Self {
        period: Seconds::ZERO,
        position: 0.0,
        spoiled: Reason::None,
        levels: Levels::EMPTY,
        is_empty_below: [false; MAX_FREQUENCIES],
        sums: [[[Complex32::ZERO; SIGNALS]; 2]; MAX_FREQUENCIES],
    };

    /// `window` is the length of the Hann windows that will take over.
    pub fn start(&mut self, settings: &Settings, window: Seconds) {
        let cycle = settings.lowest().period();
        let mut cycles = (SHORTEST_PERIOD / cycle) as u32 + 1;
        // Each step is a second or more, which bounds the search.
        let step = cycles;
        while self.period == Seconds::ZERO && cycle * cycles as f32 <= window {
            self.period = self.try_period(settings.frequencies(), cycle * cycles as f32);
            cycles += step;
        }
    }

    /// The period near this one of which each tone is a harmonic with an empty one beside it, or zero.
    fn try_period(&mut self, tones: &[Hertz], mut period: Seconds) -> Seconds {
        let mut below = 0.0;
        for (index, (tone, is_empty_below)) in
            tones.iter().zip(&mut self.is_empty_below).enumerate()
        {
            let harmonic = ((tone.0 * period.0 + 0.5) as u32) as f32;
            let is_whole = (tone.0 * period.0 - harmonic).abs() < CYCLE_TOLERANCE;
            // A higher tone gives the period more exactly.
            period = tone.period() * harmonic;
            let above = tones.get(index + 1).map_or(f32::INFINITY, |next| next.0 * period.0);
            *is_empty_below = above < harmonic + 1.5;
            if !is_whole || harmonic < below + if *is_empty_below { 1.5 } else { 0.5 } {
                return Seconds::ZERO;
            }
            below = harmonic;
        }
        period
    }

    /// The lung has changed since.
    pub fn forget(&mut self) {
        self.spoiled = Reason::TooFewBreaths;
    }

    pub fn note(&mut self, spoiled: Reason) {
        if self.is_open() {
            self.spoiled = self.spoiled.or(spoiled);
        }
    }

    /// Takes the change in the signals over one row. True if that completes the window.
    #[inline(never)]
    pub fn push(
        &mut self,
        change: &[f32; SIGNALS],
        levels: &Levels,
        phasors: &Phasors,
        settings: &Settings,
    ) -> bool {
        if !self.is_open() {
            return false;
        }
        let from_end = self.position.at_most(1.0 + EDGE - self.position);
        let taper = (1.0 - turn((from_end / EDGE).at_most(1.0) / 2.0).re) / 2.0;
        let downwards = turn(self.position);
        self.levels.add(levels, taper);
        let tones = self.sums.iter_mut().zip(phasors).zip(&self.is_empty_below);
        for ((sums, phasor), is_empty_below) in tones.take(settings.frequencies().len()) {
            let mut phasor = phasor * taper;
            for sums in sums {
                sums.iter_mut().zip(change).for_each(|(sum, change)| *sum += phasor * change);
                phasor *= if *is_empty_below { downwards } else { downwards.conj() };
            }
        }
        self.position += settings.row_interval() / self.period;
        !self.is_open()
    }

    /// The period, once there is a result.
    pub fn outcome(&self) -> Result<Seconds, Reason> {
        let is_complete = self.position >= 1.0 + EDGE;
        if is_complete && !self.spoiled.is_fault() {
            Ok(self.period)
        } else {
            Err(self.spoiled.or(Reason::TooFewBreaths))
        }
    }

    /// What the window shows at the tone of this index.
    #[inline(never)]
    pub fn summary(&self, part: Part, index: usize, tones: &[Hertz]) -> Option<Summary> {
        // The power of the pressure beside a tone that its flow does not explain. Differencing raised
        // that in proportion to its frequency.
        let noise = |index: usize| {
            let [[flow, airway, oesophageal], [side_flow, side_airway, side_oesophageal]] =
                *self.sums.get(index)?;
            let z = part.of(airway, oesophageal) / flow;
            let left = part.of(side_airway, side_oesophageal) - z * side_flow;
            Some(left.norm_sqr() / (tones.get(index)?.0 * tones.get(index)?.0))
        };
        let own = noise(index)?;
        let nearby = noise(index.wrapping_sub(1)).unwrap_or(own) + noise(index + 1).unwrap_or(own);
        let noise = own.at_least((own + nearby) / 3.0) * tones.get(index)?.0 * tones.get(index)?.0;
        let [[flow, airway, oesophageal], [side_flow, ..]] = *self.sums.get(index)?;
        Some(Summary {
            z: part.of(airway, oesophageal) / flow,
            total: airway / flow,
            power: flow.norm_sqr(),
            // A flow that is a small share of a cycle off the tone leaves that share beside it.
            detuning: side_flow.norm_sqr() / flow.norm_sqr(),
            variance: noise / flow.norm_sqr(),
            freedom: FREEDOM,
            distortion: 0.0,
        })
    }

    fn is_open(&self) -> bool {
        self.period > Seconds::ZERO && self.position < 1.0 + EDGE
    }
}
