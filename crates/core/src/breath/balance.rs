//! Learns the sensor's offset and the leak from gas that goes in and does not come back.
//!
//! The mean of the two together is what a breath fails to balance, once the gas that stayed in the
//! lung is allowed for. An offset is the same at PEEP as over the whole breath and a leak is
//! smaller there, so the flow on which exhalation settles tells them apart.

use super::bias::{Bias, root};
use super::outline::Outline;
use super::settling::{Settling, Span};
use super::tally::Tally;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Elastance, Estimate, Flow, Resistance, Seconds, Volume};

/// Of a breath: one standard deviation of its balance in a settled patient, mostly the heartbeat.
const SCATTER: f32 = 0.012;
/// Of a breath: how far offset and leak may drift from one to the next.
const DRIFT: f32 = 0.005;
/// Of a breath: what slow tissue takes up in the first breath, with no sign in the pressure.
const FIRST_CREEP: f32 = 0.05;
/// Of the volume that a change of pressure explains: what creep and recruitment may add.
const CREEP: f32 = 0.5;
/// Of a breath: an imbalance beyond this is a doubt, even where creep could account for it.
const MOST_EXCUSED: f32 = 0.03;
/// The time constant with which creep dies away.
const SETTLING: Seconds = Seconds(8.0);
/// Standard deviations beyond which an imbalance is a new leak, not scatter.
const JUMP: f32 = 2.5;
/// The same, when the breath before showed it too.
const REPEATED_JUMP: f32 = 1.2;
/// Two surprises that differ by less than this share have the same cause. Creep dies away faster.
const AGREEMENT: f32 = 0.35;
/// Of the inspiratory flow: a correction that, if it is wrong, moves the changes of phase.
const LARGE: f32 = 0.5;
/// Of the known bias: a breath that reads less than this no longer has it.
const VANISHED: f32 = 0.25;
/// Exhalation is seldom more than five times as long as inspiration.
const MOST_LEVERAGE: f32 = 5.0;
/// An orifice in inspiration, against its mean, at ordinary settings.
const LEAK_IN_INSPIRATION: f32 = 1.5;

/// What one breath says of the bias.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// The mean flow that neither the lung nor the known bias accounts for.
    surprise: Flow,
    /// One standard deviation of that.
    scatter: Flow,
    creep: Volume,
    /// It is too much to be scatter.
    is_jump: bool,
}

impl Evidence {
    pub const EMPTY: Self =
        Self { surprise: Flow::ZERO, scatter: Flow::ZERO, creep: Volume::ZERO, is_jump: false };
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Balance {
    pub bias: Bias,
    /// The mean that was estimated but is too uncertain to be applied.
    withheld: Flow,
    /// One standard deviation of the estimated mean.
    spread: Flow,
    /// One standard deviation of what the lung may still be taking up or letting go, each breath.
    creep: Volume,
    /// The part of the last surprise that was not believed.
    pending: Flow,
    /// What the last breath failed to balance, beyond its scatter and what was learnt from it.
    unexplained: Flow,
    settling: Settling,
    /// How far the dip may be off: that is, the fall of the bias from its mean to its value at PEEP.
    dip_doubt: Flow,
    /// The share of the mean that is leak, at the least and at the most.
    leak_shares: [f32; 2],
}

impl Balance {
    pub const EMPTY: Self = Self {
        bias: Bias::NONE,
        withheld: Flow::ZERO,
        spread: Flow::ZERO,
        creep: Volume::ZERO,
        pending: Flow::ZERO,
        unexplained: Flow::ZERO,
        settling: Settling::EMPTY,
        dip_doubt: Flow::ZERO,
        leak_shares: [0.0; 2],
    };

    /// The lung's mechanics, if they are known, turn a change in alveolar pressure into the volume
    /// that stayed.
    pub fn weigh(
        &self,
        outline: &Outline,
        tally: &Tally,
        lung: (Resistance, Elastance),
    ) -> Evidence {
        let ((resistance, elastance), before, after) = (lung, tally.before, tally.latest);
        let breath = outline.inspired.abs().at_least(tally.volume_out);
        let alveolar = after.pressure - before.pressure - resistance * (after.flow - before.flow);
        let is_known = elastance > Elastance::ZERO;
        let stayed = if is_known { alveolar / elastance } else { Volume::ZERO };
        let is_fresh = !is_known || !tally.follows_breath;
        // exp(−x) to the second power, which is close over the length of a breath.
        let x = outline.duration / SETTLING;
        let creep = (self.creep / (1.0 + x * (1.0 + 0.5 * x)))
            .at_least(stayed.abs() * CREEP)
            .at_least(breath * (FIRST_CREEP * f32::from(is_fresh)));
        let scatter = Volume(combine(creep.0, breath.0 * SCATTER)) / outline.duration;
        // Pressure was read a little before each end of the breath, and gas has moved since.
        let explained = stayed + (tally.moved - after.volume) + before.volume;
        let surprise = outline.mean_flow - explained / outline.duration - self.withheld;
        let deviations = surprise.0.abs() / combine(scatter.0, self.spread.0);
        let is_jump = outline.is_cycle
            && deviations > if self.agrees(surprise) { REPEATED_JUMP } else { JUMP };
        Evidence { surprise, scatter, creep, is_jump }
    }

    /// Whether this is a jump that the breath before did not show too.
    pub fn is_surprised_by(&self, evidence: &Evidence) -> bool {
        evidence.is_jump && !self.agrees(evidence.surprise)
    }

    fn agrees(&self, surprise: Flow) -> bool {
        (surprise - self.pending).abs() < surprise.abs() * AGREEMENT
    }

    /// Only remembers a jump, which may have been a cough, an effort or a sigh.
    pub fn deferring(&self, evidence: &Evidence) -> Self {
        let Evidence { surprise, creep, .. } = *evidence;
        Self { pending: surprise, unexplained: surprise.abs(), creep, ..*self }
    }

    /// Whether a large leak has closed. Correcting for it still would keep breaths from being seen
    /// well enough to learn better.
    pub fn is_obsolete(&self, outline: &Outline) -> bool {
        let expected = outline.mean(&self.bias);
        let is_large = expected.abs() > (outline.inspiratory_flow * LARGE).at_least(Flow::ZERO);
        is_large && (outline.mean_flow + expected).abs() < expected.abs() * VANISHED
    }

    /// Learns nothing, except that the lung may take a while to settle.
    pub fn pass_over(&mut self, evidence: &Evidence) {
        (self.pending, self.unexplained, self.creep) = (Flow::ZERO, Flow::ZERO, evidence.creep);
    }

    /// One step of a Kalman filter, which starts again at a jump.
    pub fn learn(&mut self, outline: &Outline, evidence: &Evidence) {
        let turnover = outline.turnover();
        let prior = combine(self.spread.0, turnover.0 * DRIFT);
        let trust = prior / combine(prior, evidence.scatter.0).at_least(f32::MIN_POSITIVE);
        let trust = if evidence.is_jump { 1.0 } else { trust };
        let mean = outline.mean(&self.bias) + self.withheld + evidence.surprise * (trust * trust);
        self.spread = evidence.scatter * trust;
        self.pending = evidence.surprise * (1.0 - trust * trust);
        self.creep = evidence.creep;

        // A clean patient's flow is best left exactly as it is.
        let is_clear = mean.abs() > self.spread * NORMAL_95;
        self.withheld = if is_clear { Flow::ZERO } else { mean };
        let excused = evidence.scatter.at_most(turnover * MOST_EXCUSED);
        self.unexplained = (self.pending.abs() - excused).at_least(Flow::ZERO);
        if evidence.is_jump {
            self.settling = Settling::EMPTY;
        }
        self.settling.push(outline.quarter_readings.map(|reading| reading - mean), self.spread);
        self.apportion(outline, mean - self.withheld);
    }

    /// The dip that the breaths show.
    fn seen_dip(&self, outline: &Outline, mean: Flow) -> Span {
        let settled = self.settling.asymptote(outline.turnover());
        let seen = Span { centre: -settled.centre, ..settled };
        // A reading in a hold is the offset itself, unless it is one that no offset could be.
        let offset =
            outline.hold_reading.filter(|&offset| (offset - mean * 0.5).abs() < mean * 0.6);
        let held = offset.map(|offset| dips(outline, mean - offset));
        held.map(|[orifice, linear]| Span::between(orifice, linear))
            .filter(|held| held.half < seen.half)
            .unwrap_or(seen)
    }

    /// Takes the middle of the dips that both the breaths and the laws of a leak allow.
    fn apportion(&mut self, outline: &Outline, mean: Flow) {
        let [orifice, linear] = dips(outline, mean);
        let Span { centre, half } = self.seen_dip(outline, mean);
        let allowed = |dip: Flow| dip.at_most(linear).at_least(Flow::ZERO);
        let (least, most) = (allowed(centre - half), allowed(centre + half));
        let dip = Span::between(least, most);
        let conflict = (centre - dip.centre).abs() - half - dip.half;
        self.dip_doubt = dip.half + conflict.at_least(Flow::ZERO).at_most(mean.abs());

        let share = |part: Flow, whole: Flow| {
            if part > Flow::ZERO { (part / whole.at_least(part)).at_most(1.0) } else { 0.0 }
        };
        let leak = mean * share(dip.centre, orifice);
        let soft = leak * share(dip.centre - orifice, linear - orifice);
        self.leak_shares = [share(least, linear), share(most, orifice)];
        self.bias = Bias {
            offset: mean - leak,
            orifice: (leak - soft).0 / outline.mean_root,
            conductance: soft.0 / outline.mean_pressure.0.at_least(f32::MIN_POSITIVE),
        };
    }

    /// How far flow corrected by this bias may be from the lung's, during this inspiration.
    pub fn doubt(&self, outline: &Outline) -> Flow {
        let inspiratory = outline.inspiratory_pressure;
        // The mean is known, so an error at PEEP is made up for during inspiration.
        let below = outline.mean_pressure - outline.late_pressure;
        let leverage = ((inspiratory - outline.mean_pressure) / below).abs().at_most(MOST_LEVERAGE);
        // What was left uncorrected may be a leak, which is larger in inspiration than on average.
        let uncorrected = (self.withheld.abs() + self.unexplained) * LEAK_IN_INSPIRATION;
        Flow(combine(self.dip_doubt.0 * leverage, uncorrected.0))
    }

    /// Averaged over the breath.
    pub fn leak(&self, outline: &Outline) -> Estimate {
        let mean = outline.mean(&self.bias);
        let leak = mean - self.bias.offset;
        let [least, most] = self.leak_shares.map(|share| (mean * share - leak).abs());
        let unsure = self.spread * NORMAL_95 + self.withheld.abs() + self.unexplained;
        Estimate::new(leak, combine(least.at_least(most).0, unsure.0))
    }
}

/// The dips of an orifice and of a linear leak with this mean.
fn dips(outline: &Outline, mean: Flow) -> [Flow; 2] {
    let late = outline.late_pressure;
    [root(late) / outline.mean_root, late.0.at_least(0.0) / outline.mean_pressure.0]
        .map(|kept| mean.at_least(Flow::ZERO) * (1.0 - kept).at_least(0.0))
}
