//! Tissue: a dashpot, a spring and any number of Maxwell elements, whose pressures add.

use std::f64::consts::{FRAC_2_PI, PI};

use num_complex::Complex64;

use crate::invalid::{Invalid, MOST_LOAD, within};

/// A spring behind a dashpot: stress that a step in volume raises, and that then relaxes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Maxwell {
    /// The spring, in cmH2O/L.
    pub elastance: f64,
    /// The dashpot's resistance over the spring's elastance, in seconds.
    pub time_constant: f64,
}

/// A pathway of the lung with the tissue that it feeds, or the chest wall.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tissue {
    /// Newtonian resistance, in cmH2O·s/L.
    pub resistance: f64,
    /// Static elastance, in cmH2O/L.
    pub elastance: f64,
    /// Stress relaxation.
    pub relaxation: Vec<Maxwell>,
}

/// Nine Maxwell elements, from 50 s down to 0.8 ms, follow a constant-phase impedance with G/H up
/// to 0.5 within 0.3 % from 0.04 to 40 Hz.
const LADDER_RUNGS: i32 = 9;
const LADDER_SLOWEST: f64 = 50.0;
const LADDER_RATIO: f64 = 4.0;

impl Tissue {
    /// A resistance and a spring.
    pub fn elastic(resistance: f64, elastance: f64) -> Self {
        Self { resistance, elastance, relaxation: Vec::new() }
    }

    /// The same tissue with one more Maxwell element.
    #[must_use]
    pub fn relaxing(mut self, elastance: f64, time_constant: f64) -> Self {
        self.relaxation.push(Maxwell { elastance, time_constant });
        self
    }

    /// The tissue of Hantos and colleagues, (G − jH) / ω^α, for a positive damping G and elastance H.
    pub fn constant_phase(damping: f64, elastance: f64) -> Self {
        // Its complex elastance is |G + jH|·s^β, and s^β = (sin πβ / π) ∫ τ^−β · sτ / (1 + sτ) d ln τ.
        let beta = FRAC_2_PI * damping.atan2(elastance);
        let weight = damping.hypot(elastance) * (PI * beta).sin() / PI * LADDER_RATIO.ln();
        let rung = |index: i32| {
            let time_constant = LADDER_SLOWEST / LADDER_RATIO.powi(index);
            Maxwell { elastance: weight * time_constant.powf(-beta), time_constant }
        };
        // The rungs beyond each end sum as geometric series. The slow ones are nearly a spring and the
        // fast ones nearly a dashpot, and the rung at each end takes over what is left.
        let series = |exponent: f64| (1.0 - LADDER_RATIO.powf(exponent)).recip();
        let (slow, fast) = (rung(-1), rung(LADDER_RUNGS));
        let (mut slowest, mut fastest) = (rung(0), rung(LADDER_RUNGS - 1));
        let slow_rest = slow.elastance / LADDER_RATIO * series(-beta - 1.0);
        let fast_rest = fast.elastance / LADDER_RATIO.powi(2) * series(beta - 2.0);
        slowest.elastance += slow_rest;
        fastest.elastance += fast_rest;
        let dashpot = fast.elastance * fast.time_constant * series(beta - 1.0);
        Self {
            resistance: dashpot - fast_rest * fastest.time_constant,
            elastance: slow.elastance * series(-beta) - slow_rest,
            relaxation: [slowest]
                .into_iter()
                .chain((1..LADDER_RUNGS - 1).map(rung))
                .chain([fastest])
                .collect(),
        }
    }

    /// At the complex frequency `s`, with every spring `stiffening` times stiffer.
    pub(super) fn impedance(&self, s: Complex64, stiffening: f64) -> Complex64 {
        let relaxing: Complex64 =
            self.relaxation.iter().map(|m| m.elastance / (s + m.time_constant.recip())).sum();
        self.resistance + stiffening * (self.elastance / s + relaxing)
    }

    pub(super) fn scale(&mut self, elastances: f64, resistances: f64) {
        self.resistance *= resistances;
        self.elastance *= elastances;
        for element in &mut self.relaxation {
            element.elastance *= elastances;
        }
    }

    pub(super) fn validate(&self, least_elastance: f64) -> Result<(), Invalid> {
        within("tissue resistance", self.resistance, 0.0, MOST_LOAD)?;
        within("tissue elastance", self.elastance, least_elastance, MOST_LOAD)?;
        self.relaxation.iter().try_for_each(|element| {
            within("Maxwell elastance", element.elastance, 0.0, MOST_LOAD)?;
            within("Maxwell time constant", element.time_constant, 1e-6, 1e6)
        })
    }
}
