//! From the pressures around a hold to resistances and elastances.

use super::Occlusion;
use super::measured::Measured;
use crate::{Estimate, Flow, PatientClass, Reason, Seconds, Volume};

/// The widest margin of a resistance, an elastance or a pressure, as a share of it.
const PRECISION: f32 = 0.09;
/// The same for ΔE and τ, which rest on a fall of a cmH2O or two.
const RELAXATION_PRECISION: f32 = 0.2;
/// cmH2O: a PEEP may be zero, so a margin this small always passes.
const PEEP_PRECISION: f32 = 0.5;
/// Three quarters of an adult's relaxation is over by then. A shorter hold is only a pause.
const RELAXED: Seconds = Seconds(1.8);
/// The share of a breath that may get in while the valve closes. An instant one would have left the
/// plateau that much nearer to PEEP.
const VALVE_SHARE: f32 = 0.025;
/// The share of the tissue's stress that this gas, and the last changes in flow, leave in doubt.
const STRESS_DOUBT: f32 = 0.04;

/// What was read from one hold, or the mean of several.
#[derive(Clone, Copy, Debug)]
pub(super) struct Landmarks {
    /// L/s.
    pub flow: Measured,
    /// Litres.
    pub volume: Measured,
    /// The margin is that at exactly `flow`.
    pub p1: Measured,
    pub p2: Measured,
    /// Seconds.
    pub tau: Measured,
    pub plateau: Measured,
    pub total_peep: Measured,
    pub set_peep: Measured,
}

/// What spoils a hold's results.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Faults {
    /// All of them.
    pub hold: Reason,
    /// Those that rest on total PEEP.
    pub peep: Reason,
}

impl Landmarks {
    pub const COUNT: usize = 8;

    pub fn from_array(all: [Measured; Self::COUNT]) -> Self {
        let [flow, volume, p1, p2, tau, plateau, total_peep, set_peep] = all;
        Self { flow, volume, p1, p2, tau, plateau, total_peep, set_peep }
    }

    pub fn to_array(self) -> [Measured; Self::COUNT] {
        let Self { flow, volume, p1, p2, tau, plateau, total_peep, set_peep } = self;
        [flow, volume, p1, p2, tau, plateau, total_peep, set_peep]
    }

    /// The airways alone: tissue has had no time to relax. An error in the flow moves P1 with it,
    /// and so is left out.
    pub fn r_min(&self) -> Measured {
        (self.p1 - self.p2) / Measured::new(self.flow.value, 0.0)
    }

    fn r_max(&self) -> Measured {
        let r_max = (self.p1 - self.plateau) / Measured::new(self.flow.value, 0.0);
        r_max.widen(
            (r_max.value - self.r_min().value)
                * (self.flow.margin / self.flow.value + STRESS_DOUBT),
        )
    }

    /// Fills in the results of a hold whose duration `out` already has.
    #[inline(never)]
    pub fn report(&self, faults: Faults, class: PatientClass, out: &mut Occlusion) {
        let relaxed = out.duration * class.pace() >= RELAXED;
        let brief = faults.hold.or(if relaxed { Reason::None } else { Reason::HoldTooShort });
        let (hold, peep) = (faults.hold, faults.hold.or(faults.peep));
        let (r_min, driving) = (self.r_min(), self.plateau - self.total_peep);

        (out.flow, out.volume) = (Flow(self.flow.value), Volume(self.volume.value));
        out.p1 = positive(self.p1.widen(r_min.value * self.flow.margin), PRECISION, hold);
        out.p2 = positive(self.p2, PRECISION, hold);
        out.plateau = positive(
            self.plateau.widen(VALVE_SHARE * (self.plateau.value - self.set_peep.value)),
            PRECISION,
            hold,
        );
        out.r_min = positive(r_min, PRECISION, hold);
        out.r_max = positive(self.r_max(), PRECISION, brief);
        out.e_static = positive(driving / self.volume, PRECISION, brief.or(peep));
        out.delta_e = positive((self.p2 - self.plateau) / self.volume, RELAXATION_PRECISION, brief);
        out.tau = positive(self.tau, RELAXATION_PRECISION, brief);
        out.driving_pressure = positive(driving, PRECISION, peep);
        out.total_peep = judge_peep(self.total_peep, peep);
        out.intrinsic_peep = judge_peep(self.total_peep - self.set_peep, peep);
        (out.valid, out.reason) = (out.plateau.valid, out.plateau.reason);
    }
}

/// A quantity that a passive lung keeps above zero, known to `share` of itself.
#[inline(never)]
fn positive(measured: Measured, share: f32, fault: Reason) -> Estimate {
    let estimate = measured.judge(fault).within(share);
    if estimate.value <= 0.0 { Estimate::refused(Reason::PoorFit) } else { estimate }
}

#[inline(never)]
pub(super) fn judge_peep(measured: Measured, fault: Reason) -> Estimate {
    let estimate = measured.judge(fault);
    if estimate.margin > PEEP_PRECISION { estimate.within(PRECISION) } else { estimate }
}
