//! Decides whether a breath was passive, flow limited, made with effort, or spoiled by a cough.
//!
//! It only decides. The optional muscle stage measures the effort, and the mechanics under it.

use super::motion::Motion;
use super::outline::Outline;
use super::passive::{Misfit, Misfits};
use super::rhythm::{Pacing, Rhythm};
use super::tally::Tally;
use super::trace::{Bin, Trace};
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;
use crate::signal::Timebase;
use crate::{Elastance, Flow, Phase, Pressure, Resistance, Seconds, Volume};

// Each threshold lies beyond what passive patients show, in the cohort and in recordings of real
// ventilators on test lungs.
/// A smaller pull or push is within the reach of a strong heartbeat.
pub(crate) const LEAST_EFFORT: Pressure = Pressure(1.5);
/// A dip in pressure that starts a breath, averaged over the last few.
const LEAST_DIP: Pressure = Pressure(0.3);
/// The factor by which a pull must shrink the misfit.
const CLEAR_PULL: f32 = 1.55;
/// That factor is this much more in a choked lung, and this much less just after an effort.
const DOUBT: f32 = 1.25;
/// A real orifice departs from any law by this share of its pressure, which looks like a pull.
const RESISTIVE_ERROR: f32 = 0.05;
/// The misfit that noise and a slight heartbeat leave.
const LEAST_MISFIT: Pressure = Pressure(0.1);
/// A passive lung repeats its worst misfit, to within this factor.
const MOST_JUMP: f32 = 2.25;
/// A fall in resistance or elastance by this share is a pull, if the misfit has grown by half. A
/// greater fall needs less growth.
const MOST_FALL: f32 = 0.12;
/// A loss of pressure in exhalation is choking if it adds this share to the elastance.
const CLEAR_CHOKE: f32 = 0.2;
/// A choked lung ends its exhalation with this share of the flow that it began with, or more.
const STILL_EMPTYING: f32 = 0.06;
/// A cough adds this share of the inspiratory flow to the outflow, or more.
const LEAST_SURGE: f32 = 0.6;
/// The fitted pull falls this far short of the true one in many simulated lungs.
const PULL_RANGE: f32 = 1.3;
/// In pressure support, a pull that leaves no misfit moves the mechanics by about this share. It is
/// allowed for until the ventilator is seen to set the pace, and for longer after the patient has.
const UNPACED_PULL: f32 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)] // So that the first is all zero bits.
pub(super) enum Finding {
    Passive,
    /// The loss in exhalation is slight, unless it `is_clear`.
    FlowLimited {
        is_clear: bool,
    },
    Effort,
    Cough,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Judgement {
    pub finding: Finding,
    pub was_triggered: bool,
    /// In a breath that passes as passive, the share by which a pull may have moved the mechanics.
    pub hidden_pull: f32,
    /// The same for choking, if exhalation is part of the fit.
    pub hidden_choke: f32,
}

impl Judgement {
    pub const PASSIVE: Self = Self {
        finding: Finding::Passive,
        was_triggered: false,
        hidden_pull: 0.0,
        hidden_choke: 0.0,
    };
}

/// What a breath is judged by.
pub(super) struct Signs<'a> {
    pub misfits: &'a Misfits,
    pub motion: &'a Motion,
    pub outline: &'a Outline,
    pub tally: &'a Tally,
    pub trace: &'a Trace,
}

pub(super) struct EffortDetector {
    /// The size and the worst of a passive lung's misfit in the quieter recent breaths. Zero until
    /// they are known.
    usual: [Pressure; 2],
    /// The fit to the whole of the last passive breath. Zero if there has been none.
    previous: (Resistance, Elastance),
    dip: Pressure,
    /// Efforts come in runs, so less evidence will do for this many more breaths.
    suspicion: u8,
    rhythm: Rhythm,
    /// The share by which the mechanics may be off because the patient has lately set the pace.
    unpaced: f32,
}

impl EffortDetector {
    pub const EMPTY: Self = Self {
        usual: [Pressure::ZERO; 2],
        previous: (Resistance::ZERO, Elastance::ZERO),
        dip: Pressure::ZERO,
        suspicion: 0,
        rhythm: Rhythm::EMPTY,
        unpaced: 0.0,
    };

    /// Forgets the rhythm, after a breath whose timing means nothing.
    pub fn lose_rhythm(&mut self) {
        self.rhythm = Rhythm::EMPTY;
    }

    pub fn judge(&mut self, signs: &Signs<'_>, timebase: Timebase) -> Judgement {
        let Signs { misfits, outline, tally, .. } = signs;
        let (passive, limitation) = (&misfits.choking, signs.flow_limitation());
        let choking = signs.likely_choking();
        let is_first = self.usual == [Pressure::ZERO; 2];
        self.dip += (tally.trigger_dip - self.dip) * if is_first { 1.0 } else { 0.4 };
        let was_triggered = self.dip.at_most(tally.trigger_dip) > LEAST_DIP;

        // Choking is modelled only roughly, and pulls take up the rest.
        let needed = CLEAR_PULL * if limitation == Finding::Passive { 1.0 } else { DOUBT };
        let [growth, jump] = self.compare_with_usual(passive);
        let [resistance, elastance] = signs.falls_from(self.previous);
        let softening = resistance.at_least(elastance);
        // The heartbeat sometimes fits a pull, but it leaves the mechanics as they were.
        let is_unchanged = resistance.abs() < MOST_FALL / 2.0 && elastance.abs() < MOST_FALL / 3.0;
        let is_possible = misfits.pull > LEAST_EFFORT && !is_unchanged;
        let gain = signs.pull_gain(RESISTIVE_ERROR) * f32::from(is_possible);
        let has_softened = softening > MOST_FALL && (growth - 1.0) * softening > MOST_FALL / 2.0;
        let is_pulled = gain > needed || has_softened;
        let is_repeated = self.suspicion > 0 && gain * DOUBT > needed;
        let is_jolted = jump > MOST_JUMP || misfits.pulling.worst() > LEAST_EFFORT;
        let is_clear = is_pulled || was_triggered || signs.was_drawn_in() || signs.pleura_fell();
        // The end of a pull looks like a push too.
        let least_push = if is_clear { LEAST_EFFORT * 2.5 } else { LEAST_EFFORT };
        let is_pushed = is_jolted && passive.above > least_push && !was_triggered;
        let is_cough = is_pushed || signs.was_expelled();

        if is_cough || !outline.is_cycle {
            self.lose_rhythm();
        }
        let pacing = match outline.is_cycle {
            true => self.rhythm.push(tally.expiratory_time, timebase),
            false => Pacing::Unknown,
        };
        // A pull cannot hide under a constant flow, so there it does not matter who set the pace.
        let pacing =
            if signs.has_constant_flow() { Pacing::Ventilator { is_known: false } } else { pacing };
        let finding = if is_cough {
            Finding::Cough
        } else if is_clear || is_repeated || is_jolted || pacing == Pacing::Patient {
            Finding::Effort
        } else {
            // A first breath starts from a lung at rest, and is unlike those that follow.
            if !is_first {
                self.previous = (signs.motion.resistance, signs.motion.elastance);
            }
            limitation
        };

        // A pull can take the very shape of a softer lung, so among efforts it needs no misfit.
        let is_suspect = self.suspicion > 0 || !matches!(pacing, Pacing::Ventilator { .. });
        self.suspicion = if is_clear { 2 } else { self.suspicion.saturating_sub(1) };
        let pull_credit =
            if is_suspect { 1.0 } else { share_removed(signs.pull_gain(RESISTIVE_ERROR / 2.0)) };
        let (resistance, elastance) = misfits.pulling_bias;
        let fitted = (resistance / signs.motion.resistance)
            .abs()
            .at_least((elastance / signs.motion.elastance).abs());
        let unpaced = if is_first { UNPACED_PULL } else { self.unpaced };
        self.unpaced = match pacing {
            // A patient may repeat by chance, but hardly at the ventilator's own pace.
            Pacing::Ventilator { is_known: true } => (unpaced - 2.0 * UNPACED_PULL).at_least(0.0),
            Pacing::Ventilator { .. } => (unpaced - UNPACED_PULL).at_least(0.0),
            Pacing::Unknown if !was_triggered => unpaced,
            _ => (unpaced + UNPACED_PULL).at_most(1.0),
        };
        let hidden_pull = (fitted * pull_credit * PULL_RANGE).at_least(self.unpaced);
        // The fit finds about half of slight choking, and a real circuit can seem to choke a little.
        let hidden_choke = 2.0 * (choking - RESISTIVE_ERROR).at_least(0.0);
        Judgement { finding, was_triggered, hidden_pull, hidden_choke }
    }

    /// The size of the misfit, and its worst, as multiples of the usual. They are zero in a first
    /// breath. What is usual rises slowly, so that a lung that has changed is soon accepted.
    fn compare_with_usual(&mut self, misfit: &Misfit) -> [f32; 2] {
        let follow = |usual: &mut Pressure, now: Pressure, floor: Pressure| {
            let last = core::mem::replace(usual, now);
            if last == Pressure::ZERO {
                return 0.0;
            }
            *usual = now.at_most((last * DOUBT).at_least(floor));
            (now - floor) / last
        };
        let [size, worst] = &mut self.usual;
        [follow(size, misfit.size, LEAST_MISFIT), follow(worst, misfit.worst(), LEAST_MISFIT * 3.0)]
    }
}

/// The share of a sum of squares that goes when its root shrinks by the factor `gain`.
fn share_removed(gain: f32) -> f32 {
    (1.0 - 1.0 / (gain * gain)).at_least(0.0)
}

impl Signs<'_> {
    /// The factor by which a pull shrinks the misfit, if this share of the resistive pressure can
    /// never be explained.
    fn pull_gain(&self, resistive_error: f32) -> f32 {
        let resistive = (self.motion.resistance * self.outline.inspiratory_flow).abs();
        let floor = LEAST_MISFIT.at_least(resistive * resistive_error);
        let Misfits { symmetric, choking, pulling, .. } = self.misfits;
        // What the choking terms imitate is as likely to be a pull as a ventilator's quirk.
        let other = if self.could_be_choking() { choking } else { symmetric };
        libm::sqrtf(choking.size.0 * other.size.0) / combine(pulling.size.0, floor.0)
    }

    /// Late outflow, as a multiple of the least that a choked lung shows.
    fn emptying(&self) -> f32 {
        self.outline.late_outflow / (self.outline.early_outflow.abs() * STILL_EMPTYING)
    }

    /// The share of the elastance that choking adds, counted by how much of the misfit it removes.
    fn likely_choking(&self) -> f32 {
        let Misfits { symmetric, choking, choking_bias, .. } = self.misfits;
        // In a lung that has emptied, the loss is as likely to come from the flow sensor.
        let credit = 0.5 + 0.5 * self.emptying().at_least(0.0).at_most(1.0);
        *choking_bias / self.motion.elastance
            * credit
            * share_removed(symmetric.size / choking.size)
    }

    fn flow_limitation(&self) -> Finding {
        let is_clear = self.likely_choking() > CLEAR_CHOKE;
        let is_slight = self.could_be_choking()
            && self.emptying() > 1.0
            && self.misfits.symmetric.worst() > LEAST_MISFIT * 5.0;
        if is_clear || is_slight { Finding::FlowLimited { is_clear } } else { Finding::Passive }
    }

    /// Real choking makes a lung seem stiffer. Otherwise its terms are imitating something else.
    fn could_be_choking(&self) -> bool {
        self.misfits.choking_bias > self.motion.elastance.abs() * (CLEAR_CHOKE / 2.0)
    }

    /// The shares by which resistance and elastance have fallen from these.
    fn falls_from(&self, (resistance, elastance): (Resistance, Elastance)) -> [f32; 2] {
        [1.0 - self.motion.resistance / resistance, 1.0 - self.motion.elastance / elastance]
    }

    /// Whether flow stayed within a tenth through inspiration, while pressure climbed.
    fn has_constant_flow(&self) -> bool {
        let third = self.outline.inspired / self.outline.inspiratory_flow / 3.0;
        let [early, late] =
            [0.6, 1.6].map(|from| self.trace.mean_between(third * from, third * (from + 1.0)));
        (late.flow - early.flow).abs() < early.flow * 0.1
            && late.pressure > early.pressure + LEAST_EFFORT
    }

    /// Whether gas flowed in with no rise in pressure to drive it, or pressure fell in an expiratory
    /// hold.
    fn was_drawn_in(&self) -> bool {
        let Outline { inspiratory_pressure, late_pressure, mean_flow, is_cycle, .. } =
            *self.outline;
        // The last bin may hold the start of the next breath.
        let bins = self.trace.bins().split_last().map_or(&[][..], |(_, bins)| bins);
        let (mut lowest, mut pull) = (inspiratory_pressure, Pressure::ZERO);
        let mut is_open = false;
        for bin in bins.iter().filter(|bin| bin.phase == Phase::Exhalation) {
            is_open |= bin.flow < Flow::ZERO;
            lowest = lowest.at_most(bin.pressure);
            // A leak that is not yet known would pass for inflow.
            let inflow = bin.flow - mean_flow.at_least(Flow::ZERO);
            let drawn = self.motion.resistance * inflow - (bin.pressure - lowest) * 4.0;
            pull = pull.at_least(drawn * f32::from(is_open));
        }
        let has_fallen = |bin: &Bin| {
            bin.phase == Phase::ExpiratoryHold && bin.pressure < late_pressure - LEAST_EFFORT
        };
        bins.iter().any(has_fallen)
            || (is_cycle
                && (pull > LEAST_EFFORT * 0.6 || inspiratory_pressure < late_pressure + LEAST_DIP))
    }

    /// Left to itself, a lung empties ever more slowly. Letting go of a pull makes a surge too, but
    /// only a push empties the lung below its start.
    fn was_expelled(&self) -> bool {
        let mut exhalation = self.trace.bins().iter().filter(|bin| bin.phase == Phase::Exhalation);
        let surge = self.outline.inspiratory_flow.abs() * LEAST_SURGE;
        let Some(mut lull) = exhalation.next() else { return false };
        exhalation.any(|bin| {
            if bin.flow > lull.flow || bin.pressure < lull.pressure - LEAST_DIP {
                lull = bin;
            }
            bin.volume < Volume::ZERO && bin.flow < lull.flow.at_most(Flow::ZERO) - surge
        })
    }

    /// Whether oesophageal pressure, in either half of inspiration, was below the line along which
    /// the chest wall then recoiled. The wall's own resistance can only put it above.
    fn pleura_fell(&self) -> bool {
        let Self { trace, tally, outline, .. } = self;
        if !trace.has_oesophageal() || !tally.was_exhaled() {
            return false;
        }
        let mean = |from: Seconds, length: Seconds| trace.mean_between(from, from + length);
        let (half, quarter) =
            (outline.inspired / outline.inspiratory_flow / 2.0, tally.expiratory_time / 4.0);
        let early = mean(tally.inspiratory_time, quarter);
        let late = mean(outline.duration - quarter * 2.0, quarter * 2.0);
        // A slope taken over little volume would magnify the heartbeat.
        let emptied = (early.volume - late.volume).at_least(outline.inspired * 0.4);
        let wall = (early.oesophageal - late.oesophageal).at_least(Pressure::ZERO) / emptied;
        [Seconds::ZERO, half].into_iter().map(|from| mean(from, half)).any(|bin| {
            let relaxed = late.oesophageal + wall * (bin.volume - late.volume);
            bin.oesophageal < relaxed - LEAST_EFFORT * (2.0 / 3.0)
        })
    }
}
