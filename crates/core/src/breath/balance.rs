//! Learns the sensor's offset and the leak from gas that goes in and does not come back.
//!
//! The mean of the two together is what a breath fails to balance, once the gas that stayed in the
//! lung is allowed for. An offset is the same at PEEP as over the whole breath and a leak is
//! smaller there, so the flow on which exhalation settles tells them apart.

use super::bias::{Bias, root};
use super::motion::Motion;
use super::outline::{Outline, Span};
use super::tally::Tally;
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Estimate, Flow, Seconds, Volume};

/// Of a breath: one standard deviation of its balance in a settled patient, mostly the heartbeat.
const SCATTER: f32 = 0.012;
/// Of a breath: how far offset and leak may drift from one to the next.
const DRIFT: f32 = 0.005;
/// Of a breath: what slow tissue takes up in the first breath, with no sign in the pressure.
const FIRST_CREEP: f32 = 0.05;
/// Of the volume that a change of pressure explains: what creep and recruitment may add.
const CREEP: f32 = 0.5;
/// The time constant with which that dies away.
const SETTLING: Seconds = Seconds(8.0);
/// Standard deviations beyond which an imbalance is a new leak, not scatter.
const JUMP: f32 = 2.5;
/// Two surprises that differ by less than this share have the same cause.
const AGREEMENT: f32 = 0.4;
/// Breaths over which the settled flow is averaged, to be rid of the heartbeat.
const MEMORY: f32 = 6.0;

/// What one breath says of the bias.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// The mean flow that neither the lung nor the known bias accounts for.
    pub surprise: Flow,
    /// One standard deviation of that.
    scatter: Flow,
    creep: Volume,
    /// It is too much to be scatter.
    pub is_jump: bool,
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
    /// The last surprise, if it was a jump that nothing bore out.
    pending: Flow,
    /// By how much the bias at the end of exhalation is below its mean, as the breaths show it.
    dip: Span,
    /// One breath's mean departure from that.
    dip_scatter: Flow,
    /// Breaths in `dip`.
    count: f32,
    /// How far `dip` may be off, within what offset and leak allow.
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
        dip: Span::ZERO,
        dip_scatter: Flow::ZERO,
        count: 0.0,
        dip_doubt: Flow::ZERO,
        leak_shares: [0.0; 2],
    };

    /// `lung` turns the change in alveolar pressure into the volume that stayed.
    pub fn weigh(&self, outline: &Outline, tally: &Tally, lung: Option<&Motion>) -> Evidence {
        let breath = outline.inspired.abs().max(tally.volume_out);
        let stayed = tally.before.zip(lung).map(|(before, lung)| {
            let resistive = lung.resistance * (tally.latest.flow - before.flow);
            (tally.latest.pressure - before.pressure - resistive) / lung.elastance
        });
        let fresh = self.count == 0.0 || stayed.is_none();
        let stayed = stayed.unwrap_or_default();
        let creep = (self.creep * libm::expf(-(outline.duration / SETTLING)))
            .max(stayed.abs() * CREEP)
            .max(breath * (FIRST_CREEP * f32::from(fresh)));
        let scatter = Volume(combine(creep.0, breath.0 * SCATTER)) / outline.duration;
        let surprise = outline.mean_flow - stayed / outline.duration - self.withheld;
        let is_jump = surprise.0.abs() > JUMP * combine(scatter.0, self.spread.0);
        Evidence { surprise, scatter, creep, is_jump }
    }

    /// Whether the breath before was surprising in the same way.
    pub fn expects(&self, evidence: &Evidence) -> bool {
        (evidence.surprise - self.pending).abs() < evidence.surprise.abs() * AGREEMENT
    }

    /// Remembers a jump that may only have been a cough, an effort or a sigh.
    pub fn defer(&mut self, evidence: &Evidence) {
        (self.pending, self.creep) = (evidence.surprise, evidence.creep);
    }

    /// One step of a Kalman filter, which starts again at a jump.
    pub fn learn(&mut self, outline: &Outline, evidence: &Evidence) {
        let drift = outline.inspired.abs() * DRIFT / outline.duration;
        let prior = combine(self.spread.0, drift.0);
        let trust = prior / combine(prior, evidence.scatter.0).max(f32::MIN_POSITIVE);
        let trust = if evidence.is_jump { 1.0 } else { trust };
        let mean = outline.mean(&self.bias) + self.withheld + evidence.surprise * (trust * trust);
        self.spread = evidence.scatter * trust;
        (self.pending, self.creep) = (Flow::ZERO, evidence.creep);

        // A clean patient's flow is best left exactly as it is.
        let is_clear = mean.abs() > self.spread * NORMAL_95;
        self.withheld = if is_clear { Flow::ZERO } else { mean };
        self.follow_dip(outline, mean, evidence.is_jump);
        self.apportion(outline, mean - self.withheld);
    }

    fn follow_dip(&mut self, outline: &Outline, mean: Flow, afresh: bool) {
        let mut seen = Span { centre: mean - outline.late_reading.centre, ..outline.late_reading };
        // A reading in a hold is the offset itself, unless it is one that no offset could be.
        if let Some(offset) = outline.hold_reading
            && (offset - mean * 0.5).abs() < mean * 0.6
        {
            let [orifice, linear] = dips(outline, mean - offset);
            let held = Span::between(orifice, linear);
            if held.half < seen.half {
                seen = held;
            }
        }
        self.count = if afresh { 1.0 } else { (self.count + 1.0).min(MEMORY) };
        let (departure, share) = (seen.centre - self.dip.centre, 1.0 / self.count);
        self.dip.centre += departure * share;
        self.dip.half += (seen.half - self.dip.half) * share;
        let scatter = if self.count > 1.0 { departure.abs() } else { self.spread };
        self.dip_scatter += (scatter - self.dip_scatter) * share;
    }

    /// Takes the middle of the dips that both the breaths and the laws of a leak allow.
    fn apportion(&mut self, outline: &Outline, mean: Flow) {
        let [orifice, linear] = dips(outline, mean);
        let half = self.dip.half + self.dip_scatter * (NORMAL_95 / libm::sqrtf(self.count));
        let allowed = |dip: Flow| dip.min(linear).max(Flow::ZERO);
        let (least, most) = (allowed(self.dip.centre - half), allowed(self.dip.centre + half));
        let dip = Span::between(least, most);
        let conflict = (self.dip.centre - dip.centre).abs() - half - dip.half;
        self.dip_doubt = dip.half + conflict.max(Flow::ZERO).min(mean.abs());

        let share = |part: Flow, whole: Flow| {
            if part > Flow::ZERO { (part / whole.max(part)).min(1.0) } else { 0.0 }
        };
        let leak = mean * share(dip.centre, orifice);
        let soft = leak * share(dip.centre - orifice, linear - orifice);
        self.leak_shares = [share(least, linear), share(most, orifice)];
        self.bias = Bias {
            offset: mean - leak,
            orifice: (leak - soft).0 / outline.mean_root,
            conductance: soft.0 / outline.mean_pressure.0.max(f32::MIN_POSITIVE),
        };
    }

    /// How far flow corrected by `applied` may be from the lung's, during this inspiration.
    pub fn doubt(&self, outline: &Outline, evidence: &Evidence, applied: &Bias) -> Flow {
        let inspiratory = outline.inspiratory_pressure;
        let stale = (self.bias.at(inspiratory) - applied.at(inspiratory)).abs();
        // The mean is known, so an error at PEEP is made up for during inspiration.
        let below = outline.mean_pressure - outline.late_pressure;
        let leverage = ((inspiratory - outline.mean_pressure) / below).abs().min(MOST_LEVERAGE);
        let unexplained = (self.pending.abs() - evidence.scatter).max(Flow::ZERO);
        let unsure = combine(self.dip_doubt.0 * leverage, self.withheld.0);
        stale + Flow(combine(unsure, unexplained.0))
    }

    /// Averaged over the breath.
    pub fn leak(&self, outline: &Outline) -> Estimate {
        let mean = outline.mean(&self.bias);
        let leak = mean - self.bias.offset;
        let [least, most] = self.leak_shares.map(|share| (mean * share - leak).abs());
        let unsure = self.spread * NORMAL_95 + (self.withheld + self.pending).max(Flow::ZERO);
        Estimate::new(leak, combine(least.max(most).0, unsure.0))
    }
}

/// Exhalation is seldom more than five times as long as inspiration.
const MOST_LEVERAGE: f32 = 5.0;

/// The dips of an orifice and of a linear leak with this mean.
fn dips(outline: &Outline, mean: Flow) -> [Flow; 2] {
    let late = outline.late_pressure;
    [root(late) / outline.mean_root, late.0.max(0.0) / outline.mean_pressure.0]
        .map(|kept| mean.max(Flow::ZERO) * (1.0 - kept).max(0.0))
}
