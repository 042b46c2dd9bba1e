//! The landmarks of a hold that has been fitted, with the errors that the regression cannot see.

use super::airways::{Airways, SMALL_FLOW};
use super::baseline::{Baseline, Source, UNHELD_DOUBT};
use super::closing::Stop;
use super::fit::Fit;
use super::heartbeat;
use super::inflation::{Inflation, LEAST_RECOIL};
use super::landmarks::{Faults, Landmarks};
use super::measured::Measured;
use crate::Reason;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;

/// The share of the heartbeat lost to drift in its phase, between the hold and the closing.
const RIPPLE_DOUBT: f32 = 0.2;
/// A heartbeat that the hold is too short to show bends the curves on both sides of the closing, and
/// moves the step between them by this many times its amplitude.
const HIDDEN_IN_STEP: f32 = 3.0;
/// The share of the flow that the heartbeat drives which its correction may miss.
const BEAT_FLOW_DOUBT: f32 = 0.4;
/// cmH2O: what is left of a pull around the closing may be this large, and not show in the hold.
const PULL_DOUBT: f32 = 0.3;
/// The share of the late fall in a hold that may be a pull, in a patient who is breathing.
const SLOW_PULL: f32 = 0.7;
/// The share of what a leak took that is in doubt, because neither a lung nor a cuff is linear.
const LEAK_DOUBT: f32 = 0.1;
/// The slowest element takes up any leak that no breath showed. As a share of the recoil, its least
/// stress is under the first of these in 90 % of constant-phase lungs, and under the second in 99 %.
const USUAL_SLOW_STRESS: f32 = 0.04;
const MOST_SLOW_STRESS: f32 = 0.1;
/// The share of the recoil that the equation may get wrong, at the far end of the inflation.
const ONSET_DOUBT: f32 = 0.04;
/// The inflation's margin allows for tubes and lungs far from linear. Most are within this share of it.
const HIDDEN_BY_CHANCE: f32 = 0.4;
/// A margin of this share of the recoil comes from the priors alone.
const VAGUE: f32 = 0.5;
/// The share of the recoil that choked airways may hide even from the inflation.
const CHOKED_DOUBT: f32 = 0.1;
/// Closed airways hide no more than this share of the recoil. More is the doing of a tube or a circuit.
const MOST_HIDDEN: f32 = 0.65;

/// `is_limited` says that exhalation is flow limited.
pub(super) fn landmarks(fit: &Fit, inflation: &Inflation, is_limited: bool) -> (Landmarks, Faults) {
    let Fit { scale, relaxation, approach, .. } = fit;
    let (closing, baseline) = (&inflation.closing, &inflation.baseline);
    let Airways { mut p1, mut p2, resistance } = fit.airways;
    let coefficients = &fit.regression.coefficients;

    // A leak draws gas through the airways, so the lung's pressure is above what the hold reads.
    let (leak, likely) = (scale.leak(scale.peep + scale.recoil), scale.resistive / scale.flow);
    let airways =
        if resistance.margin < likely { resistance } else { Measured::new(likely, likely) };
    let drop = Measured::new(airways.value * leak, airways.margin * leak);
    let leaked = scale.leak_rate() * relaxation.time.0;
    let unusual = (relaxation.slow_stress - USUAL_SLOW_STRESS * scale.recoil).at_least(0.0);
    let mut plateau = (relaxation.plateau + drop).widen(LEAK_DOUBT * leaked).widen(2.0 * unusual);
    p2.value += drop.value;
    if scale.is_active {
        // A slow pull can pass for relaxation.
        let left = |time| relaxation.stress.after(time).total();
        let late_fall = left(relaxation.time / 2.0) - left(relaxation.time);
        plateau = plateau.widen(SLOW_PULL * late_fall);
    }

    let (mut flow, beat) = (approach.flow, heartbeat::amplitude(coefficients));
    if approach.is_controlled {
        let driven = heartbeat::at_closing(coefficients, fit.heart, airways.value, scale.elastance);
        (p1.value, flow.value) = (p1.value + driven.pressure, flow.value - driven.flow);
        flow = flow.widen((BEAT_FLOW_DOUBT * beat.value + beat.margin) / airways.value);
    }
    flow.value -= leak;
    let unsampled = approach.flow.value * closing.doubt.0;
    let pull = if scale.is_active { PULL_DOUBT } else { 0.0 };
    // Flow read in a tight hold is an offset, which cancels, or a quirk, which does not.
    let quirk = 0.5 * scale.quirk * resistance.value;
    let trickle = scale.trickle_doubt * resistance.value * flow.value;
    let step_doubt =
        combine(combine(0.5 * scale.elastance * unsampled, pull), combine(quirk, trickle));
    let r_min = resistance
        .widen(step_doubt / flow.value.at_least(scale.flow))
        .widen(HIDDEN_IN_STEP * beat.margin / flow.value.at_least(SMALL_FLOW * scale.flow));
    p1 = p1.widen(step_doubt).widen(RIPPLE_DOUBT * beat.value + beat.margin);

    if closing.stop != Stop::Interrupted {
        (flow, p1) = (Measured::ZERO, Measured::UNKNOWN);
    }
    // P2 and τ need a closing time to extrapolate to, and a relaxed curve from there.
    let has_curve = closing.stop != Stop::Faded && p2.is_known();
    let landmarks = Landmarks {
        flow,
        volume: scale.final_volume().widen(unsampled),
        r_min,
        p1,
        p2: if has_curve { p2.widen(beat.margin) } else { Measured::UNKNOWN },
        tau: if has_curve { relaxation.tau } else { Measured::UNKNOWN },
        plateau,
        total_peep: total_peep(fit, baseline, is_limited),
        set_peep: baseline.set_peep(scale.peep),
    };
    let hold = fit.fault.or(if relaxation.slow_stress > MOST_SLOW_STRESS * scale.recoil {
        Reason::HoldLeak
    } else if plateau.value < scale.peep + LEAST_RECOIL.0 {
        Reason::PoorFit
    } else if plateau.is_known() {
        Reason::None
    } else {
        Reason::HoldTooShort
    });
    (landmarks, Faults { hold, start: baseline.fault, peep: baseline.leak })
}

/// cmH2O, from all the evidence. `is_limited` says that exhalation is flow limited.
///
/// Airways that have closed pass no flow and so show nothing, but the next inflation has to overcome
/// the pressure behind them.
fn total_peep(fit: &Fit, baseline: &Baseline, is_limited: bool) -> Measured {
    let Fit { exhaled_to, inflated_from, ref scale, is_linear, .. } = *fit;
    // The inflation seldom understates total PEEP, so this bounds what closed airways hide.
    let hidden = (inflated_from.value - exhaled_to.value).at_least(0.0);
    let is_below =
        |other: Measured| other.value + other.margin < exhaled_to.value - exhaled_to.margin;
    match baseline.source {
        Source::Hold if !is_limited && !baseline.leak.is_fault() => exhaled_to,
        // Exhalation can only understate it. If it shows more, the lung has changed since.
        Source::EarlierHold if !is_below(baseline.held) => {
            baseline.held.widen(UNHELD_DOUBT * scale.recoil)
        }
        _ if is_limited && scale.is_active => Measured::UNKNOWN,
        Source::Hold => exhaled_to.widen(hidden),
        _ if !is_limited && !is_linear => exhaled_to,
        _ if !is_limited => {
            let margin = inflated_from.widen(ONSET_DOUBT * scale.recoil).margin;
            // The less the inflation determines, the more of its margin is needed.
            let chance = margin * HIDDEN_BY_CHANCE.at_least(margin / (VAGUE * scale.recoil));
            exhaled_to.widen(2.0 * (hidden - chance).at_least(0.0))
        }
        _ if inflated_from.is_known() && hidden < MOST_HIDDEN * scale.recoil => {
            exhaled_to.widen(hidden).widen(CHOKED_DOUBT * scale.recoil)
        }
        // With nothing to check it by, choked airways may hide as much again as they show.
        _ => exhaled_to.widen(exhaled_to.value - baseline.set_peep.value),
    }
}
