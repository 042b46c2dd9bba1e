//! Reads effort, coughs and flow limitation from what a passive lung cannot explain.

use super::motion::Motion;
use super::outline::Outline;
use super::passive::Misfit;
use super::tally::Tally;
use super::trace::Trace;
use crate::numerics::statistics::combine;
use crate::{Phase, Pressure, Resistance, Seconds, Volume};

/// By this factor a pull must shrink the misfit. The heartbeat, and a real ventilator's quirks,
/// are spread through the breath, and in 99 breaths of 100 a pull takes less of them.
const CLEAR_PULL: f32 = 1.8;
/// The factor that is enough just after a clear effort, since efforts come in runs.
const REPEATED_PULL: f32 = 1.45;
/// Of the resistive pressure. No real orifice follows one law both ways more closely than this, and
/// its departure looks like a pull.
const RESISTIVE_ERROR: f32 = 0.04;
/// For this many breaths: short, so that a patient who has settled is soon trusted again.
const SUSPICION: u8 = 2;
/// Less than this is within the reach of a strong heartbeat.
const LEAST_PULL: Pressure = Pressure(1.5);
/// The least misfit worth explaining. Recruitment within a breath leaves about this much.
const LEAST_MISFIT: Pressure = Pressure(0.25);
/// A lasting misfit that no passive lung leaves: the larger of this, and this share of the swing.
const GROSS_MISFIT: (Pressure, f32) = (Pressure(1.2), 0.06);
/// A passive lung leaves the same misfit in every breath. This much more than this many times the
/// usual is an event.
const SUDDEN_MISFIT: (Pressure, f32) = (Pressure(0.4), 2.25);
/// How fast the usual misfit may grow, so that a lung that has changed is accepted in two breaths.
const HABITUATION: f32 = 2.0;
/// A push on the lung, beyond the fit, that the end of an inspiratory effort does not leave.
const LEAST_COUGH: Pressure = Pressure(2.0);
/// Of the inspiratory flow: more than the heart or a ringing valve adds to the outflow.
const LEAST_SURGE: f32 = 0.6;
/// A passive chest wall raises oesophageal pressure as it fills. A fall of this much is a pull.
const OESOPHAGEAL_FALL: Pressure = Pressure(0.75);
/// Choking must explain a lasting misfit of at least this much, and shrink it by this factor.
const LEAST_CHOKE: (Pressure, f32) = (Pressure(0.55), 1.15);
/// Of the outflow in the first quarter of exhalation: a choked lung is still emptying at the end.
const STILL_EMPTYING: f32 = 0.06;
/// With fewer bins than this, five more terms fit anything.
const FEWEST_BINS: usize = 26;

/// The misfits of the passive lung, as more is allowed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Misfits {
    pub symmetric: Misfit,
    pub choking: Misfit,
    pub pulling: Misfit,
}

impl Misfits {
    pub const NONE: Self =
        Self { symmetric: Misfit::NONE, choking: Misfit::NONE, pulling: Misfit::NONE };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Passive,
    FlowLimited,
    Effort,
    Cough,
}

pub(super) struct Muscles {
    /// The lasting misfit of recent breaths, following the quieter ones. Zero until known.
    usual: Pressure,
    /// Breaths left in which less evidence will do.
    suspicion: u8,
}

impl Muscles {
    pub const EMPTY: Self = Self { usual: Pressure::ZERO, suspicion: 0 };

    pub fn judge(
        &mut self,
        misfits: &Misfits,
        motion: &Motion,
        outline: &Outline,
        tally: &Tally,
        trace: &Trace,
    ) -> Finding {
        let Misfits { symmetric, choking, pulling } = misfits;
        let could_be_pull = trace.bins().len() >= FEWEST_BINS
            && pulling.pull > LEAST_PULL
            && symmetric.size > LEAST_MISFIT;
        let resistive = motion.resistance * outline.inspiratory_flow;
        let left = Pressure(combine(pulling.size.0, resistive.0 * RESISTIVE_ERROR));
        let pull_explains = |factor| could_be_pull && choking.size > left * factor;
        let is_gross = choking.worst() > GROSS_MISFIT.0.max(tally.swing() * GROSS_MISFIT.1);
        let is_known = self.usual > Pressure::ZERO;
        let is_sudden =
            is_known && symmetric.worst() > SUDDEN_MISFIT.0 + self.usual * SUDDEN_MISFIT.1;
        // Gas that flows against the pressure is being drawn in.
        let is_drawn = motion.resistance + motion.resistance_margin < Resistance::ZERO;
        let is_clear = pull_explains(CLEAR_PULL)
            || tally.was_triggered
            || is_drawn
            || pleura_fell(trace, outline);
        let is_repeated = self.suspicion > 0 && pull_explains(REPEATED_PULL);

        self.suspicion = if is_clear { SUSPICION } else { self.suspicion.saturating_sub(1) };
        let ceiling = (self.usual * HABITUATION).max(SUDDEN_MISFIT.0);
        self.usual = if is_known { symmetric.worst().min(ceiling) } else { symmetric.worst() };

        let surge = tally.surge.size / outline.inspiratory_flow;
        let is_event = is_gross || is_sudden || surge > LEAST_SURGE;
        let is_push = pulling.above > LEAST_COUGH.max(pulling.below)
            || (symmetric.above > LEAST_COUGH.max(symmetric.below) && !is_clear);
        let is_emptying = outline.late_outflow > outline.early_outflow.abs() * STILL_EMPTYING;
        let is_choked =
            symmetric.worst() > LEAST_CHOKE.0 && symmetric.size > choking.size * LEAST_CHOKE.1;
        // Letting go of a pull makes a surge too, but only a push empties the lung below its start.
        let is_expelled = surge > LEAST_SURGE && tally.surge.volume < Volume::ZERO;
        if (is_event && is_push) || is_expelled {
            Finding::Cough
        } else if is_clear || is_repeated || is_event {
            Finding::Effort
        } else if is_choked && is_emptying {
            Finding::FlowLimited
        } else {
            Finding::Passive
        }
    }
}

/// Whether oesophageal pressure, in either half of inspiration, was below its level at rest.
fn pleura_fell(trace: &Trace, outline: &Outline) -> bool {
    if !trace.has_oesophageal() {
        return false;
    }
    let half = trace.mean_of(Phase::Inspiration).duration / 2.0;
    let mean = |from: Seconds, length: Seconds| trace.mean_between(from, from + length).oesophageal;
    // PEEP may have changed, so rest is the lower of the two ends.
    let rest = mean(Seconds::ZERO, half / 4.0).min(mean(outline.duration - half, half));
    mean(Seconds::ZERO, half).min(mean(half, half)) < rest - OESOPHAGEAL_FALL
}
