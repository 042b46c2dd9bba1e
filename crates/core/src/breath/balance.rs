//! Learns the flow sensor's offset, the leak and the sensors' mismatch, from gas that goes in and
//! does not come back.
//!
//! One breath's balance shows only their sum. A Kalman filter divides it by how large each usually
//! is, and by what else it sees: the reading behind closed valves is the offset, a hold loses gas
//! only to a leak, and exhalation settles on the bias at PEEP.

use super::bias::{Bias, root};
use super::outline::Outline;
use super::plausibility::typical_flow;
use super::settling::Settling;
use super::tally::Tally;
use crate::numerics::bounds::Bounds;
use crate::numerics::kalman::Kalman;
use crate::numerics::statistics::{NORMAL_95, combine};
use crate::{Elastance, Estimate, Flow, PatientClass, Resistance, Seconds, Volume};

// Standard deviations before anything is known. The first two are shares of the minute ventilation.
/// About 4 mL/s in an adult, as a sensor is left after zeroing.
const USUAL_OFFSET: f32 = 0.03;
/// A cuff may lose up to 15 % of each breath unnoticed.
const USUAL_LEAK: f32 = 0.1;
/// Two flow sensors differ by 1 to 4 %, either way, and this is the deviation of that spread.
const USUAL_MISMATCH: f32 = 0.0265;
/// The further a mismatch seems to go beyond this, the likelier it is an unusual offset instead.
const MOST_MISMATCH: f32 = 0.045;
/// The share of each deviation that is renewed in a breath, so that all is forgotten in 800 breaths.
const DRIFT: f32 = 0.05;
/// In typical flows: ventilators keep 2 to 20 L/min flowing through an adult's circuit.
const THROUGH_FLOW: f32 = 0.3;

// Standard deviations of the lung's volume at the end of a breath, as shares of the breath.
/// In a settled patient, mostly from the heartbeat.
const SCATTER: f32 = 0.01;
/// What slow tissue takes up in a first breath or a long hold, with no sign in the pressure.
const TISSUE_UPTAKE: f32 = 0.05;
/// Tissue that is seen to relax in a hold takes up more: in constant-phase lungs, up to this.
const MOST_UPTAKE: f32 = 0.2;
/// The time in which it does so: about the slowest relaxation that a hold shows.
const UPTAKE_TIME: Seconds = Seconds(2.0);
/// Of the volume that a change of pressure explains: what creep and recruitment may add.
const CREEP: f32 = 0.5;
/// The time constant with which creep dies away, in the simulator's lungs.
const SETTLING: Seconds = Seconds(8.0);
/// Of a breath: an imbalance beyond this is a doubt, even where creep could account for it.
const MOST_EXCUSED: f32 = 0.03;

/// Standard deviations beyond which an imbalance is a new leak, not scatter.
const JUMP: f32 = 2.5;
/// The same, when the breath before showed it too.
const REPEATED_JUMP: f32 = 1.2;
/// Of a sudden loss: a leak opens at once, but an offset only drifts.
const SUDDEN_OFFSET: f32 = 0.1;
/// Two surprises that differ by less than this share have the same cause. Creep dies away faster.
const AGREEMENT: f32 = 0.35;
/// Of the inspiratory flow: a correction that, if it is wrong, moves the changes of phase.
const LARGE: f32 = 0.5;
/// Of the known bias: a breath that reads less than this no longer has it.
const VANISHED: f32 = 0.25;
/// An orifice's flow in inspiration, against its mean, at ordinary settings.
const LEAK_IN_INSPIRATION: f32 = 1.5;

/// The offset, the orifice and the mismatch; then the unexplained volume in the lung at the end of
/// even breaths and of odd ones. What one breath keeps the next gives back, so errors do not add up.
type Unknowns = [f32; 5];
const OFFSET: Unknowns = [1.0, 0.0, 0.0, 0.0, 0.0];
const ORIFICE: Unknowns = [0.0, 1.0, 0.0, 0.0, 0.0];
const MISMATCH: Unknowns = [0.0, 0.0, 1.0, 0.0, 0.0];

/// What one breath says of the bias.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// The mean flow that did not stay in the lung, as the sensor read it.
    imbalance: Flow,
    /// The part of it that was not expected.
    surprise: Flow,
    /// One standard deviation of what the lung may have taken up for good.
    creep: Volume,
    /// The surprise is too large to be scatter.
    is_jump: bool,
}

impl Evidence {
    pub const EMPTY: Self =
        Self { imbalance: Flow::ZERO, surprise: Flow::ZERO, creep: Volume::ZERO, is_jump: false };
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Balance {
    pub bias: Bias,
    filter: Kalman<5>,
    is_started: bool,
    /// A hold has shown the offset.
    knows_offset: bool,
    /// Which of the two volumes belongs to the end of the last breath.
    is_odd: bool,
    /// One standard deviation of what the lung may still be taking up or letting go, each breath.
    creep: Volume,
    /// The part of the last surprise that was not believed.
    pending: Flow,
    /// What the last breath failed to balance, beyond its scatter and the bias that is applied.
    unexplained: Flow,
    settling: Settling,
    /// 95 % margins of the bias during inspiration, and of the leak's mean.
    inspiratory_margin: Flow,
    leak_margin: Flow,
}

impl Balance {
    pub const EMPTY: Self = Self {
        bias: Bias::NONE,
        filter: Kalman::EMPTY,
        is_started: false,
        knows_offset: false,
        is_odd: false,
        creep: Volume::ZERO,
        pending: Flow::ZERO,
        unexplained: Flow::ZERO,
        settling: Settling::EMPTY,
        inspiratory_margin: Flow::ZERO,
        leak_margin: Flow::ZERO,
    };

    /// Sensors inside the ventilator both carry its bias flow, which doubles what a mismatch loses.
    pub fn assume_circuit(&mut self, has_circuit: bool, class: PatientClass) {
        self.bias.through_flow = typical_flow(class) * (THROUGH_FLOW * f32::from(has_circuit));
    }

    pub fn forget(&mut self) {
        let bias = Bias { through_flow: self.bias.through_flow, ..Bias::NONE };
        *self = Self { bias, ..Self::EMPTY };
    }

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
            .at_least(breath * (TISSUE_UPTAKE * f32::from(is_fresh)));
        // Pressure was read a little before each end of the breath, and gas has moved since.
        let explained = stayed + (tally.moved - after.volume) + before.volume;
        let imbalance = outline.mean_flow + outline.mean(&self.bias) - explained / outline.duration;

        let (filter, weights) = self.advanced(outline);
        let surprise = imbalance - Flow(filter.predict(&weights));
        let spread = combine(libm::sqrtf(filter.variance(&weights)), (creep / outline.duration).0);
        let limit = if self.agrees(surprise) { REPEATED_JUMP } else { JUMP };
        let is_jump = outline.is_cycle && surprise.0.abs() > spread * limit;
        Evidence { imbalance, surprise, creep, is_jump }
    }

    /// Whether this is a jump that the breath before did not show too.
    pub fn is_surprised_by(&self, evidence: &Evidence) -> bool {
        evidence.is_jump && !self.agrees(evidence.surprise)
    }

    fn agrees(&self, surprise: Flow) -> bool {
        (surprise - self.pending).abs() < surprise.abs() * AGREEMENT
    }

    /// Only remembers a jump, which may have been a cough, an effort or a sigh.
    pub fn defer(&mut self, evidence: &Evidence) {
        let Evidence { surprise, creep, .. } = *evidence;
        (self.pending, self.unexplained, self.creep) = (surprise, surprise.abs(), creep);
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

    /// The filter carried on to this breath, and each unknown's weight in the breath's imbalance.
    #[inline(never)]
    fn advanced(&self, outline: &Outline) -> (Kalman<5>, Unknowns) {
        let turnover = outline.turnover().0;
        let renewed = if self.is_started { DRIFT } else { 1.0 };
        let kept = libm::sqrtf(1.0 - renewed * renewed);
        let uptake = (TISSUE_UPTAKE + outline.relaxed).at_most(MOST_UPTAKE);
        let uptake = uptake * (outline.held / UPTAKE_TIME).at_most(1.0);
        let stored = outline.inspired.0.abs() * combine(SCATTER, uptake);
        let [offset, orifice, ..] = self.filter.mean;
        let offset = combine(USUAL_OFFSET * turnover, offset) * renewed;
        let orifice = combine(USUAL_LEAK * turnover / outline.mean_root, orifice) * renewed;
        let (even, odd) = (f32::from(!self.is_odd), f32::from(self.is_odd));
        let mut filter = self.filter;
        filter.advance(
            &[kept, kept, kept, even, odd],
            &[offset, orifice, USUAL_MISMATCH * renewed, stored * odd, stored * even],
        );
        let rate = (odd - even) / outline.duration.0;
        (filter, [1.0, outline.mean_root, outline.mean_expiratory_reading.0, rate, -rate])
    }

    /// One step of the filter, which starts again at a jump.
    #[inline(never)]
    pub fn learn(&mut self, outline: &Outline, evidence: &Evidence) {
        let Evidence { imbalance, creep, is_jump, .. } = *evidence;
        let is_opening = self.is_started && imbalance > Flow::ZERO;
        if is_jump {
            self.forget();
        }
        let (mut filter, mut weights) = self.advanced(outline);
        if is_jump {
            // What is there from the start may be all offset or all leak, whatever its size.
            let offset = imbalance.0 * if is_opening { SUDDEN_OFFSET } else { 1.0 };
            filter.advance(&[1.0; 5], &[offset, imbalance.0 / outline.mean_root, 0.0, 0.0, 0.0]);
        }
        let turnover = outline.turnover();
        if let Some(reading) = outline.hold_reading {
            let (surprise, noise) = (reading.0 - filter.predict(&OFFSET), turnover.0 * SCATTER);
            // Some ventilators read a flow in a hold that no offset could be.
            if surprise * surprise < JUMP * JUMP * (filter.variance(&OFFSET) + noise * noise) {
                filter.observe(&OFFSET, surprise, noise);
                self.knows_offset = true;
            }
        }
        let scatter = creep / outline.duration;
        filter.observe(&weights, imbalance.0 - filter.predict(&weights), scatter.0);
        self.pending = imbalance - Flow(filter.predict(&weights));
        (self.filter, self.creep) = (filter, creep);
        (self.is_started, self.is_odd) = (true, !self.is_odd);

        let [.., even, odd] = &mut weights;
        (*even, *odd) = (0.0, 0.0);
        self.apportion(outline, &weights);
        let excused = scatter.at_most(turnover * MOST_EXCUSED);
        self.unexplained = (self.pending.abs() - excused).at_least(Flow::ZERO);
    }

    /// Sets the bias from the filter, and from two facts whose errors repeat in every breath, which
    /// the filter must not count more than once. `mean` weighs the unknowns over the whole breath.
    #[inline(never)]
    fn apportion(&mut self, outline: &Outline, mean: &Unknowns) {
        let mut filter = self.filter;
        let margin =
            |filter: &Kalman<5>, of: &Unknowns| Flow(NORMAL_95 * libm::sqrtf(filter.variance(of)));
        let (total, total_margin) = (Flow(filter.predict(mean)), margin(&filter, mean));

        // Exhalation settles on the bias at PEEP. Slow tissue blurs that reading into a span.
        let readings = outline.quarter_readings.map(|reading| reading - total);
        self.settling.push(readings, total_margin / NORMAL_95, outline.turnover());
        let settled = self.settling.asymptote(outline.turnover());
        let at_rest = [1.0, root(outline.late_pressure), self.bias.through_flow.0, 0.0, 0.0];
        let miss = (total + settled.centre).0 - filter.predict(&at_rest);
        let beyond = (miss.abs() - 0.5 * settled.half.0).at_least(0.0).copysign(miss);
        filter.observe(&at_rest, beyond, settled.half.0 / NORMAL_95);

        // Where everything balances, a leak is seldom hidden by an equal error. Two sensors inside
        // a ventilator may well hide one, though it would hardly move inspiratory flow.
        let size = (total.abs() + total_margin).at_least(Flow(filter.predict(&OFFSET).abs()));
        let inspiring = [1.0, root(outline.inspiratory_pressure), 0.0, 0.0, 0.0];
        self.inspiratory_margin = margin(&filter, &inspiring).at_most(size * LEAK_IN_INSPIRATION);
        self.leak_margin = margin(&filter, &ORIFICE) * outline.mean_root;
        if self.bias.through_flow == Flow::ZERO {
            self.leak_margin = self.leak_margin.at_most(size);
        }

        // No leak lets gas in.
        if filter.predict(&ORIFICE) < 0.0 {
            filter.observe(&ORIFICE, -filter.predict(&ORIFICE), 0.0);
        }
        let mismatch = filter.predict(&MISMATCH);
        let excess = (2.0 * (mismatch.abs() - MOST_MISMATCH)).at_most(mismatch.abs());
        if excess > 0.0 {
            filter.observe(&MISMATCH, -excess.copysign(mismatch), SCATTER);
        }
        // A clean patient's flow is best left exactly as it is. Slow tissue takes up gas in a hold
        // just as a leak would, so the test is whether the breath would balance without its holds.
        let expired = outline.mean_expiratory_reading.0
            * (outline.duration / (outline.duration - outline.held));
        let unheld = [1.0, outline.unheld_root, expired, 0.0, 0.0];
        let is_clear = Flow(self.filter.predict(&unheld).abs()) > margin(&self.filter, &unheld)
            || Flow(filter.predict(&OFFSET).abs()) > margin(&filter, &OFFSET);
        let [offset, orifice, mismatch, ..] = if is_clear { filter.mean } else { [0.0; 5] };
        let orifice = orifice.at_least(0.0);
        self.bias = Bias { offset: Flow(offset), orifice, mismatch, ..self.bias };
        // An offset of any size may pass for a leak, until exhalation or a hold rules it out.
        if !self.knows_offset && settled.centre + settled.half > Flow::ZERO {
            self.leak_margin = self.leak_margin.at_least(Flow(orifice * outline.mean_root));
        }
    }

    /// How far flow corrected by this bias may be from the lung's, during inspiration.
    pub fn doubt(&self) -> Flow {
        // What was left uncorrected may be a leak, which is larger in inspiration than on average.
        Flow(combine(self.inspiratory_margin.0, self.unexplained.0 * LEAK_IN_INSPIRATION))
    }

    /// Averaged over the breath.
    pub fn leak(&self, outline: &Outline) -> Estimate {
        let margin = combine(self.leak_margin.0, self.unexplained.0);
        Estimate::new(self.bias.orifice * outline.mean_root, margin)
    }
}
