//! From the pressures around a hold to resistances and elastances.

use super::Occlusion;
use super::measured::Measured;
use crate::{Equipment, Estimate, Flow, PatientClass, Reason, Seconds, Volume};

/// The widest margin of a resistance, an elastance or a pressure, as a share of it.
const PRECISION: f32 = 0.115;
/// The same for ΔE and τ, which rest on a fall of a cmH2O or two.
const RELAXATION_PRECISION: f32 = 0.2;
/// cmH2O: a PEEP may be zero, so a margin this small always passes.
const PEEP_PRECISION: f32 = 0.5;
/// Three quarters of an adult's relaxation is over by then. Rmax, ΔE and τ measure that fall.
const RELAXED: Seconds = Seconds(1.8);
/// In an adult, gas has spread through the lung by then. A ventilator's pause of 0.5 s lasts longer,
/// even with the valve's own time taken off.
const SPREAD: Seconds = Seconds(0.4);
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
    /// cmH2O·s/L.
    pub r_min: Measured,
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
    /// Those that rest on the pressure from which the breath started.
    pub start: Reason,
    /// Total and intrinsic PEEP alone.
    pub peep: Reason,
}

impl Landmarks {
    pub const COUNT: usize = 9;

    pub fn from_array(all: [Measured; Self::COUNT]) -> Self {
        let [flow, volume, r_min, p1, p2, tau, plateau, total_peep, set_peep] = all;
        Self { flow, volume, r_min, p1, p2, tau, plateau, total_peep, set_peep }
    }

    pub fn to_array(self) -> [Measured; Self::COUNT] {
        let Self { flow, volume, r_min, p1, p2, tau, plateau, total_peep, set_peep } = self;
        [flow, volume, r_min, p1, p2, tau, plateau, total_peep, set_peep]
    }

    /// An error in the flow moves P1 with it, and so matters only to the tissue's share.
    fn r_max(&self) -> Measured {
        let r_max = (self.p1 - self.plateau) / Measured::new(self.flow.value, 0.0);
        r_max.widen(
            (r_max.value - self.r_min.value) * (self.flow.margin / self.flow.value + STRESS_DOUBT),
        )
    }

    /// Fills in the results of a hold whose plateau time `out` already has.
    #[inline(never)]
    pub fn report(
        &self,
        faults: Faults,
        class: PatientClass,
        equipment: &Equipment,
        out: &mut Occlusion,
    ) {
        let hold = faults.hold;
        let unless_read_after = |least: Seconds| {
            let is_brief = out.plateau_time * class.pace() < least;
            hold.or(if is_brief { Reason::HoldTooShort } else { Reason::None })
        };
        let (brief, unspread) = (unless_read_after(RELAXED), unless_read_after(SPREAD));
        let peep = hold.or(faults.start).or(faults.peep);
        let driving = self.plateau - self.total_peep;
        let e_static = driving / self.volume;
        let elastance = (self.plateau.value - self.set_peep.value) / self.volume.value;
        let declared =
            equipment.resistance_margin(self.r_min.value, elastance, Flow(self.flow.value));
        let r_min = self.r_min.widen(declared);

        (out.flow, out.volume) = (Flow(self.flow.value), Volume(self.volume.value));
        out.p1 = positive(self.p1.widen(r_min.value * self.flow.margin), PRECISION, hold);
        out.p2 = positive(self.p2, PRECISION, hold);
        out.plateau = positive(
            self.plateau.widen(VALVE_SHARE * (self.plateau.value - self.set_peep.value)),
            PRECISION,
            hold,
        );
        out.r_min = positive(r_min, PRECISION, hold);
        out.r_max = positive(self.r_max().widen(declared), PRECISION, brief);
        out.e_static = positive(
            e_static.widen(equipment.elastance_margin(elastance)),
            PRECISION,
            unspread.or(faults.start),
        );
        out.delta_e = positive((self.p2 - self.plateau) / self.volume, RELAXATION_PRECISION, brief);
        out.tau = positive(self.tau, RELAXATION_PRECISION, brief);
        out.driving_pressure = positive(driving, PRECISION, hold.or(faults.start));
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
