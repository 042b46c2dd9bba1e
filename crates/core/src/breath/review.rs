//! Measures and judges a finished breath, a slice at a time.

use super::balance::{Balance, Evidence};
use super::bias::Bias;
use super::motion::Motion;
use super::outline::Outline;
use super::plausibility;
use super::tally::Tally;
use super::trace::Trace;
use super::{Breath, Verdict};
use crate::numerics::statistics::combine;
use crate::signal::Timebase;
use crate::{Estimate, Flow, Reason, Resistance};

/// A new leak is believed at once if allowing for it leaves no more than this of the misfit.
const BORNE_OUT: f32 = 0.85;
/// Of the inspiratory flow: frames that may be off by more are of no use to anyone.
const MOST_DOUBT: f32 = 0.3;
/// In breaths: a leak of more than four fifths of what is delivered.
const MOST_LEAK: f32 = 4.0;
/// Of the value. One compartment is a summary of a real lung, whose misfit alone takes the margin
/// to a fifth in obstructive disease.
const WIDEST_MARGIN: f32 = 0.3;
/// The weight of each breath in the usual resistance. Slow, so that an obstruction stays one.
const HABITUATION: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Slice {
    Outline,
    FirstFit,
    Rebalance,
    Conclusion,
}

pub(super) struct Review {
    pub breath: Breath,
    pub verdict: Verdict,
    slice: Slice,
    balance: Balance,
    /// What the frames of this breath were corrected by.
    applied: Bias,
    outline: Outline,
    evidence: Evidence,
    motion: Motion,
    /// Of the last breath with valid mechanics.
    trusted: Motion,
    usual_resistance: Resistance,
}

impl Review {
    pub const EMPTY: Self = Self {
        breath: Breath::EMPTY,
        verdict: Verdict::EMPTY,
        slice: Slice::Outline,
        balance: Balance::EMPTY,
        applied: Bias::NONE,
        outline: Outline::EMPTY,
        evidence: Evidence::EMPTY,
        motion: Motion::EMPTY,
        trusted: Motion::EMPTY,
        usual_resistance: Resistance::ZERO,
    };

    pub fn bias(&self) -> &Bias {
        &self.balance.bias
    }

    /// Does one slice, and says whether that was the last.
    pub fn advance(&mut self, trace: &mut Trace, tally: &Tally, timebase: Timebase) -> bool {
        self.slice = match self.slice {
            Slice::Outline => {
                self.applied = self.balance.bias;
                self.outline = Outline::of(trace, tally, &self.applied, timebase);
                Slice::FirstFit
            }
            Slice::FirstFit => {
                self.motion = Motion::fit(trace, false);
                Slice::Rebalance
            }
            Slice::Rebalance => {
                let circuit = plausibility::of_circuit(&self.motion, tally, timebase.class);
                self.verdict = Verdict { spoiled: tally.spoiled.or(circuit), ..Verdict::EMPTY };
                self.rebalance(trace, tally);
                Slice::Conclusion
            }
            Slice::Conclusion => {
                self.conclude(tally, timebase);
                Slice::Outline
            }
        };
        self.slice == Slice::Outline
    }

    /// Learns from this breath's balance, and corrects its trace by what was learnt.
    fn rebalance(&mut self, trace: &mut Trace, tally: &Tally) {
        let lung = [&self.motion, &self.trusted].into_iter().find(|lung| lung.is_lung());
        self.evidence = self.balance.weigh(&self.outline, tally, lung);
        if self.verdict.spoiled.is_fault() || !tally.was_exhaled() {
            return;
        }
        let mut learnt = self.balance;
        learnt.learn(&self.outline, &self.evidence);
        let change = |pressure| learnt.bias.at(pressure) - self.applied.at(pressure);
        trace.subtract(&|bin| change(bin.pressure));
        let motion = Motion::fit(trace, false);
        let borne_out = motion.is_lung() && motion.residual < self.motion.residual * BORNE_OUT;
        if !self.evidence.is_jump || borne_out || self.balance.expects(&self.evidence) {
            (self.balance, self.motion) = (learnt, motion);
        } else {
            trace.subtract(&|bin| -change(bin.pressure));
            self.balance.defer(&self.evidence);
        }
    }

    fn conclude(&mut self, tally: &Tally, timebase: Timebase) {
        let (outline, motion) = (&self.outline, &self.motion);
        let pressure = outline.inspiratory_pressure;
        let flow =
            outline.inspiratory_flow + self.applied.at(pressure) - self.balance.bias.at(pressure);
        let leak = self.balance.leak(outline);
        let leaked = Flow(leak.value) * outline.duration;
        let inspired = outline.inspired * (flow / outline.inspiratory_flow);

        let mut fault = self.verdict.spoiled;
        self.breath.leak = leak.unless(fault);
        if plausibility::is_obstructed(motion, self.usual_resistance, timebase.class) {
            fault = fault.or(Reason::Obstruction);
        }
        if leaked > inspired * MOST_LEAK {
            fault = fault.or(Reason::Leak);
        }
        self.verdict.flow_doubt = self.balance.doubt(outline, &self.evidence, &self.applied);
        let is_stale = self.verdict.flow_doubt > flow * MOST_DOUBT && !self.verdict.effort;
        self.verdict.spoiled = if is_stale { fault.or(Reason::Leak) } else { fault };

        // The breath's own fit has had the benefit of its own balance.
        let doubt = self.balance.doubt(outline, &self.evidence, &self.balance.bias) / flow;
        let refusal = fault.or(if self.verdict.effort { Reason::Effort } else { Reason::None });
        let estimate = |value: f32, margin: f32| {
            let blame = if value * doubt > margin { Reason::Leak } else { Reason::Imprecise };
            let margin = combine(margin, value * doubt);
            let is_useful = margin < value * WIDEST_MARGIN;
            if is_useful { Estimate::new(value, margin) } else { Estimate::refused(blame) }
                .unless(refusal)
        };
        tally.report(&mut self.breath);
        self.breath.resistance = estimate(motion.resistance.0, motion.resistance_margin.0);
        self.breath.elastance = estimate(motion.elastance.0, motion.elastance_margin.0);
        self.breath.effort = self.verdict.effort;
        self.breath.inspiration_only = self.verdict.flow_limited;

        if self.breath.elastance.valid {
            self.trusted = *motion;
        }
        if self.breath.resistance.valid || fault == Reason::Obstruction {
            let usual = &mut self.usual_resistance;
            let is_known = *usual > Resistance::ZERO;
            *usual += (motion.resistance - *usual) * if is_known { HABITUATION } else { 1.0 };
        }
    }
}
