//! From the pressures around a hold to resistances and elastances.

use super::Occlusion;
use crate::numerics::statistics::combine;
use crate::{Estimate, Flow, Reason, Seconds, Volume};

/// The widest margin of a resistance, an elastance or a pressure, as a share of it.
const PRECISION: f32 = 0.09;
/// The same for ΔE and τ, which rest on a fall of a cmH2O or two.
const RELAXATION_PRECISION: f32 = 0.2;
/// cmH2O: a PEEP may be zero, so a margin this small always passes.
const PEEP_PRECISION: f32 = 0.5;

/// What was read from one hold, or the mean of several. All are linear in the pressure curve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Landmarks {
    /// L/s.
    pub flow: Estimate,
    /// Litres.
    pub volume: Estimate,
    /// The margin is that at exactly `flow`.
    pub p1: Estimate,
    pub p2: Estimate,
    pub plateau: Estimate,
    pub total_peep: Estimate,
    pub set_peep: Estimate,
}

impl Landmarks {
    pub const COUNT: usize = 7;
    pub const EMPTY: Self = Self {
        flow: Estimate::EMPTY,
        volume: Estimate::EMPTY,
        p1: Estimate::EMPTY,
        p2: Estimate::EMPTY,
        plateau: Estimate::EMPTY,
        total_peep: Estimate::EMPTY,
        set_peep: Estimate::EMPTY,
    };

    pub fn each(&mut self) -> [&mut Estimate; Self::COUNT] {
        let Self { flow, volume, p1, p2, plateau, total_peep, set_peep } = self;
        [flow, volume, p1, p2, plateau, total_peep, set_peep]
    }

    pub fn r_min(&self) -> Estimate {
        self.resistance(self.p2)
    }

    /// From P1 down to `pressure`. An error in the flow moves P1 with it, and so is left out.
    fn resistance(&self, pressure: Estimate) -> Estimate {
        ratio(difference(self.p1, pressure), Estimate { margin: 0.0, ..self.flow })
    }

    /// Fills in all but the hold's time. `brief` is a fault if the lung had no time to relax.
    #[inline(never)]
    pub fn report(&self, tau: Estimate, brief: Reason, out: &mut Occlusion) {
        let relaxed = difference(self.p2, self.plateau).unless(brief);
        let driving = difference(self.plateau, self.total_peep);
        let (r_min, r_max) = (self.r_min(), self.resistance(self.plateau));
        let r_max = widen(r_max, (r_max.value - r_min.value) * self.flow.margin / self.flow.value);
        let p1 = widen(self.p1, r_min.value * self.flow.margin);

        (out.flow, out.volume) = (Flow(self.flow.value), Volume(self.volume.value));
        out.p1 = precise(p1, PRECISION);
        out.p2 = precise(self.p2, PRECISION);
        out.plateau = precise(self.plateau, PRECISION);
        out.r_min = precise(r_min, PRECISION);
        out.r_max = precise(r_max.unless(brief), PRECISION);
        out.e_static = precise(ratio(driving, self.volume).unless(brief), PRECISION);
        out.delta_e = precise(ratio(relaxed, self.volume), RELAXATION_PRECISION);
        out.tau = precise(tau.unless(relaxed.reason), RELAXATION_PRECISION);
        out.driving_pressure = precise(driving, PRECISION);
        out.total_peep = peep(self.total_peep);
        out.intrinsic_peep = peep(difference(self.total_peep, self.set_peep));
        (out.valid, out.reason) = (out.plateau.valid, out.plateau.reason);
    }
}

/// Whether a hold of this `duration` lets a lung that is `pace` times faster than an adult's relax.
pub(super) fn brevity(duration: Seconds, pace: f32) -> Reason {
    /// Three quarters of an adult's relaxation is over by then.
    const SHORTEST: Seconds = Seconds(1.8);
    if duration * pace >= SHORTEST { Reason::None } else { Reason::HoldTooShort }
}

/// A quantity that a passive lung keeps above zero.
#[inline(never)]
fn precise(estimate: Estimate, share: f32) -> Estimate {
    let estimate = estimate.within(share);
    if estimate.value <= 0.0 { Estimate::refused(Reason::NotPassive) } else { estimate }
}

#[inline(never)]
fn peep(estimate: Estimate) -> Estimate {
    if estimate.margin > PEEP_PRECISION { estimate.within(PRECISION) } else { estimate }
}

#[inline(never)]
pub(super) fn sum(a: Estimate, b: Estimate) -> Estimate {
    Estimate::new(a.value + b.value, combine(a.margin, b.margin)).unless(a.reason.or(b.reason))
}

#[inline(never)]
pub(super) fn ratio(a: Estimate, b: Estimate) -> Estimate {
    let value = a.value / b.value;
    Estimate::new(value, combine(a.margin, value * b.margin) / b.value)
        .unless(a.reason.or(b.reason))
}

pub(super) fn difference(a: Estimate, b: Estimate) -> Estimate {
    sum(a, Estimate { value: -b.value, ..b })
}

/// With one more independent error in its margin.
pub(super) fn widen(estimate: Estimate, doubt: f32) -> Estimate {
    sum(estimate, Estimate { value: 0.0, margin: doubt, ..estimate })
}
