//! Reads effort, coughs and flow limitation from what a passive lung cannot explain.

use super::motion::Motion;
use super::outline::Outline;
use super::passive::{Misfit, Misfits};
use super::rhythm::{Pacing, Rhythm};
use super::tally::Tally;
use super::trace::Trace;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::signal::Timebase;
use crate::{Flow, Pressure, Resistance, Seconds, Volume};

/// By this factor a pull must shrink the misfit. The heartbeat, and a real ventilator's quirks,
/// are spread through the breath, and in 99 breaths of 100 a pull takes less of them.
const CLEAR_PULL: f32 = 1.8;
/// The factor that is enough just after a clear effort, since efforts come in runs.
const LIKELY_PULL: f32 = 1.45;
/// Choking can imitate much of a pull, but a choked lung never fits so well that the two together
/// shrink the misfit by this factor.
const ONLY_PULL: f32 = 2.75;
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
/// The drive behind inflow that starts no breath: more than a strong heartbeat has.
const LEAST_WASTED_PULL: Pressure = Pressure(0.8);
/// More than the heartbeat leaves in a mean of oesophageal pressure over half an inspiration.
const OESOPHAGEAL_FALL: Pressure = Pressure(1.0);
/// Of a breath: a slope taken over less would magnify that heartbeat.
const LEAST_EMPTYING: f32 = 0.4;
/// Slighter choking must explain a lasting misfit of this much, and shrink it by this factor.
const LEAST_CHOKE: (Pressure, f32) = (Pressure(0.55), 1.15);
/// Of the outflow in the first quarter of exhalation: a choked lung is still emptying at the end.
const STILL_EMPTYING: f32 = 0.06;
/// Of the elastance: a loss in exhalation that adds this much is choking. A real flow sensor, whose
/// gain differs with direction, has seemed to add 0.2.
const CLEAR_CHOKE: f32 = 0.28;
/// More than that loss seems to add in 99 % of lungs that do not choke.
const SOME_CHOKE: f32 = 0.1;
/// The fitted bias often falls this far short of the true one, in simulated lungs.
const BIAS_RANGE: f32 = 1.3;
/// With fewer bins than this, five more terms fit anything.
const FEWEST_BINS: usize = 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Passive,
    FlowLimited,
    Effort,
    Cough,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Judgement {
    pub finding: Finding,
    /// The share of the whole breath's resistance and elastance that may be a pull, or choking.
    pub distortion: f32,
}

pub(super) struct Muscles {
    /// The lasting misfit of recent breaths, following the quieter ones. Zero until known.
    usual: Pressure,
    /// Breaths left in which less evidence will do.
    suspicion: u8,
    rhythm: Rhythm,
}

impl Muscles {
    pub const EMPTY: Self = Self { usual: Pressure::ZERO, suspicion: 0, rhythm: Rhythm::EMPTY };

    /// After a breath whose timing means nothing.
    pub fn lose_rhythm(&mut self) {
        self.rhythm = Rhythm::EMPTY;
    }

    pub fn judge(
        &mut self,
        misfits: &Misfits,
        motion: &Motion,
        outline: &Outline,
        tally: &Tally,
        trace: &Trace,
        timebase: Timebase,
    ) -> Judgement {
        let Misfits { symmetric, choking, pulling, pull, .. } = misfits;
        let could_be_pull = trace.bins().len() >= FEWEST_BINS
            && *pull > LEAST_PULL
            && symmetric.size > LEAST_MISFIT;
        let resistive = motion.resistance * (outline.inspired / tally.inspiratory_time);
        let left = Pressure(combine(pulling.size.0, resistive.0 * RESISTIVE_ERROR));
        let pull_explains = |factor| could_be_pull && choking.size > left * factor;
        let is_only_pull = could_be_pull
            && choking.size > pulling.size * LIKELY_PULL
            && symmetric.size > left * ONLY_PULL;
        // Each bias counts by the share of the misfit that its cause removes.
        let removed = |before: &Misfit, after: &Misfit| {
            let left = after.size / before.size;
            (1.0 - left * left).at_least(0.0)
        };
        let emptying = outline.late_outflow / (outline.early_outflow.abs() * STILL_EMPTYING);
        // In a lung that has emptied, it is as likely to be the flow sensor.
        let credit = 0.5 + 0.5 * emptying.at_least(0.0).at_most(1.0);
        let choking_bias = misfits.choking_bias / motion.elastance * credit;
        let pulling_bias = (misfits.pulling_bias / motion.elastance).abs().at_least(0.0);
        let likely_choking = choking_bias * removed(symmetric, choking);
        let is_choked = likely_choking > CLEAR_CHOKE;
        // Choking comes on over several breaths, as gas is trapped.
        let unexplained =
            if is_choked && self.usual > SUDDEN_MISFIT.0 { choking } else { symmetric };
        // Choking is imitated only roughly, and pulls take up the rest.
        let best = if likely_choking > SOME_CHOKE { pulling } else { choking };
        let is_gross = best.worst() > GROSS_MISFIT.0.at_least(tally.swing() * GROSS_MISFIT.1);
        let is_known = self.usual > Pressure::ZERO;
        let is_sudden =
            is_known && unexplained.worst() > SUDDEN_MISFIT.0 + self.usual * SUDDEN_MISFIT.1;
        // Gas that flows against the pressure is being drawn in.
        let is_drawn = motion.resistance + motion.resistance_margin < Resistance::ZERO;
        let is_clear = pull_explains(CLEAR_PULL)
            || is_only_pull
            || tally.was_triggered
            || is_drawn
            || pleura_fell(trace, tally, outline);
        let is_repeated = self.suspicion > 0 && pull_explains(LIKELY_PULL);

        let ceiling = (self.usual * HABITUATION).at_least(SUDDEN_MISFIT.0);
        self.usual = if is_known { symmetric.worst().at_most(ceiling) } else { symmetric.worst() };

        let surge = tally.surge.size / outline.inspiratory_flow;
        // A leak that is not yet known would pass for inflow.
        let is_wasted = motion.resistance
            * (tally.surge.inflow - outline.mean_flow.at_least(Flow::ZERO))
            > LEAST_WASTED_PULL;
        let is_event = is_gross || is_sudden || is_wasted || surge > LEAST_SURGE;
        let is_push = pulling.above > LEAST_COUGH.at_least(pulling.below)
            || (unexplained.above > LEAST_COUGH.at_least(unexplained.below) && !is_clear);
        // Letting go of a pull makes a surge too, but only a push empties the lung below its start.
        let is_expelled = surge > LEAST_SURGE && tally.surge.volume < Volume::ZERO;
        let is_cough = (is_event && is_push) || is_expelled;
        if is_cough || !outline.is_cycle {
            self.lose_rhythm();
        }
        let pacing = if outline.is_cycle {
            self.rhythm.push(tally.expiratory_time, timebase)
        } else {
            Pacing::Unknown
        };
        let finding = if is_cough {
            Finding::Cough
        } else if is_clear || is_repeated || is_event || pacing == Pacing::Patient {
            Finding::Effort
        } else if is_choked
            || (emptying > 1.0
                && symmetric.worst() > LEAST_CHOKE.0
                && symmetric.size > choking.size * LEAST_CHOKE.1)
        {
            Finding::FlowLimited
        } else {
            Finding::Passive
        };

        // A pull can take the very shape of a softer lung, so among efforts it needs no misfit.
        let is_suspect = self.suspicion > 0 || pacing != Pacing::Ventilator;
        self.suspicion = if is_clear { SUSPICION } else { self.suspicion.saturating_sub(1) };
        let pulled = pulling_bias * if is_suspect { 1.0 } else { removed(choking, pulling) };
        let choked = if finding == Finding::FlowLimited { choking_bias } else { likely_choking };
        // Each can stand in for part of the other.
        Judgement { finding, distortion: (choked.at_least(0.0) + pulled) * BIAS_RANGE }
    }
}

/// Whether oesophageal pressure, in either half of inspiration, was below the line along which the
/// chest wall then recoiled. The wall's own resistance can only put it above.
fn pleura_fell(trace: &Trace, tally: &Tally, outline: &Outline) -> bool {
    if !trace.has_oesophageal() || !tally.was_exhaled() {
        return false;
    }
    let mean = |from: Seconds, length: Seconds| trace.mean_between(from, from + length);
    let (half, quarter) =
        (outline.inspired / outline.inspiratory_flow / 2.0, tally.expiratory_time / 4.0);
    let early = mean(tally.inspiratory_time, quarter);
    let late = mean(outline.duration - quarter * 2.0, quarter * 2.0);
    let emptied = (early.volume - late.volume).at_least(outline.inspired * LEAST_EMPTYING);
    let wall = (early.oesophageal - late.oesophageal).at_least(Pressure::ZERO) / emptied;
    [Seconds::ZERO, half].into_iter().map(|from| mean(from, half)).any(|bin| {
        bin.oesophageal < late.oesophageal + wall * (bin.volume - late.volume) - OESOPHAGEAL_FALL
    })
}
