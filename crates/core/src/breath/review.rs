//! Measures and judges a finished breath, a slice at a time.

use super::balance::{Balance, Evidence};
use super::bias::Bias;
use super::margin::ErrorBudget;
use super::motion::Motion;
use super::muscles::{EffortDetector, Finding, Judgement, Signs};
use super::outline::Outline;
use super::passive::{Allowing, Misfits, PassiveLung};
use super::plausibility;
use super::tally::Tally;
use super::trace::Trace;
use super::{Breath, BreathQuality, MechanicsBasis};
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Elastance, Estimate, Flow, Pressure, Reason, Resistance};

/// A new leak is believed at once if allowing for it leaves no more than this of the misfit.
const BORNE_OUT: f32 = 0.85;
/// Of the inspiratory flow: frames that missed more of a new leak are of no use to anyone.
const MOST_STALE: f32 = 0.3;
/// In typical breaths: the smallest that the detector looks for.
const LEAST_BREATH: f32 = 0.1;
/// In breaths: a leak of more than four fifths of what is delivered.
const MOST_LEAK: f32 = 4.0;
/// Inspiration alone is used if it fixes elastance to within this share.
const WIDEST_INSPIRATORY_MARGIN: f32 = 0.3;
/// Leaving exhalation out moves the fit of a lung that relaxes by this share, in simulated lungs.
const NO_EXHALATION: f32 = 0.1;
/// The weight of an obstructed breath in the usual resistance. Slow, so that the fault lasts.
const HABITUATION: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)] // So that the first is all zero bits.
enum Slice {
    Outline,
    FirstFit,
    Rebalance,
    Gather,
    Solve(Allowing),
    Assess,
    Judgement,
    Conclusion,
}

#[repr(C)] // The passive lung last, so that one instruction reaches any other field.
pub(super) struct Review {
    pub breath: Breath,
    pub quality: BreathQuality,
    /// What spoiled the last breath itself, and not only its frames.
    pub fault: Reason,
    slice: Slice,
    /// What the frames of this breath were corrected by, until it is concluded.
    balance: Balance,
    /// What its trace is corrected by.
    proposed: Balance,
    outline: Outline,
    evidence: Evidence,
    motion: Motion,
    misfits: Misfits,
    muscles: EffortDetector,
    judgement: Judgement,
    /// Of the last breath with valid mechanics. Zero if there has been none.
    trusted: (Resistance, Elastance),
    /// Of the last breath with no fault and no effort, valid or not.
    previous: (Resistance, Elastance),
    usual_resistance: Resistance,
    passive: PassiveLung,
}

impl Review {
    pub const EMPTY: Self = Self {
        breath: Breath::EMPTY,
        quality: BreathQuality::EMPTY,
        fault: Reason::None,
        slice: Slice::Outline,
        balance: Balance::EMPTY,
        proposed: Balance::EMPTY,
        outline: Outline::EMPTY,
        evidence: Evidence::EMPTY,
        motion: Motion::EMPTY,
        passive: PassiveLung::EMPTY,
        misfits: Misfits::NONE,
        muscles: EffortDetector::EMPTY,
        judgement: Judgement::PASSIVE,
        previous: (Resistance::ZERO, Elastance::ZERO),
        trusted: (Resistance::ZERO, Elastance::ZERO),
        usual_resistance: Resistance::ZERO,
    };

    pub fn reset(&mut self, timebase: Timebase, has_circuit: bool) {
        *self = Self::EMPTY;
        self.balance.assume_circuit(has_circuit, timebase.class);
    }

    pub fn bias(&self) -> &Bias {
        &self.balance.bias
    }

    /// Does one slice, and says whether that was the last.
    #[inline(never)]
    pub fn advance(&mut self, trace: &mut Trace, tally: &Tally, timebase: Timebase) -> bool {
        self.slice = match self.slice {
            Slice::Outline => {
                self.outline = Outline::of(trace, tally, &self.balance.bias, timebase);
                Slice::FirstFit
            }
            Slice::FirstFit => {
                self.motion = Motion::of_breath(trace);
                let circuit =
                    plausibility::of_circuit(&self.motion, &self.outline, tally, timebase.class);
                self.quality =
                    BreathQuality { spoiled: tally.spoiled.or(circuit), ..BreathQuality::EMPTY };
                Slice::Rebalance
            }
            Slice::Rebalance => {
                self.rebalance(trace, tally);
                let inflation = self.outline.inspired / self.outline.inspiratory_flow;
                self.passive.begin(inflation, tally.follows_breath, timebase);
                Slice::Gather
            }
            Slice::Gather if !self.passive.take(trace) => Slice::Gather,
            Slice::Gather if self.quality.spoiled.is_fault() => {
                self.muscles.lose_rhythm();
                self.judgement = Judgement::PASSIVE;
                Slice::Conclusion
            }
            Slice::Gather => Slice::Solve(Allowing::ChokingAndPulling),
            Slice::Solve(allowing) => {
                self.passive.solve(allowing).map_or(Slice::Assess, Slice::Solve)
            }
            Slice::Assess => {
                self.passive.assess(trace, &mut self.misfits);
                Slice::Judgement
            }
            Slice::Judgement => {
                self.judge(trace, tally, timebase);
                Slice::Conclusion
            }
            Slice::Conclusion => {
                self.conclude(trace, tally, timebase);
                Slice::Outline
            }
        };
        self.slice == Slice::Outline
    }

    /// Proposes what to learn from this breath's balance, and corrects its trace by that.
    fn rebalance(&mut self, trace: &mut Trace, tally: &Tally) {
        let own = (self.motion.resistance, self.motion.elastance);
        let lung = if self.motion.is_lung() { own } else { self.trusted };
        self.evidence = self.balance.weigh(&self.outline, tally, lung);
        self.proposed = self.balance;
        if self.quality.spoiled.is_fault() || !self.outline.is_cycle {
            self.proposed.pass_over(&self.evidence);
            if self.balance.is_obsolete(&self.outline) {
                self.proposed.forget();
                self.quality.spoiled = self.quality.spoiled.or(Reason::Leak);
            }
            return;
        }
        self.proposed.learn(&self.outline, &self.evidence);
        let (applied, proposed) = (self.balance.bias, self.proposed.bias);
        if proposed == applied {
            return;
        }
        trace.recorrect(&applied, &proposed);
        let motion = Motion::of_breath(trace);
        // A lung that is still emptying may be trapping the missing gas, which looks much the same.
        let is_trapping = self.outline.mean_flow.at_most(self.outline.late_outflow) > Flow::ZERO;
        let borne_out =
            !is_trapping && motion.is_lung() && motion.residual < self.motion.residual * BORNE_OUT;
        if borne_out || !self.balance.is_surprised_by(&self.evidence) {
            self.motion = motion;
        } else {
            trace.recorrect(&proposed, &applied);
            self.proposed = self.balance;
            self.proposed.defer(&self.evidence);
        }
    }

    fn judge(&mut self, trace: &Trace, tally: &Tally, timebase: Timebase) {
        let Self { misfits, motion, outline, muscles, .. } = self;
        let signs = Signs { misfits, motion, outline, tally, trace };
        self.judgement = muscles.judge(&signs, timebase);
        let finding = self.judgement.finding;
        match finding {
            Finding::Passive => {}
            Finding::FlowLimited { .. } => self.quality.flow_limited = true,
            Finding::Effort => self.quality.effort = true,
            Finding::Cough => self.quality.spoiled = Reason::Cough,
        }
        // The muscles move gas too.
        let is_active = matches!(finding, Finding::Effort | Finding::Cough);
        if is_active && self.balance.is_surprised_by(&self.evidence) {
            self.proposed = self.balance;
            self.proposed.defer(&self.evidence);
        }
    }

    fn conclude(&mut self, trace: &Trace, tally: &Tally, timebase: Timebase) {
        let applied = self.balance.bias;
        self.balance = self.proposed;
        let (outline, balance) = (&self.outline, &self.balance);
        let pressure = outline.inspiratory_pressure;
        let stale = balance.bias.at(pressure) - applied.at(pressure);
        let flow = outline.inspiratory_flow - stale;
        let doubt = balance.doubt();
        let leak = balance.leak(outline);

        let mut fault = self.quality.spoiled;
        self.breath.leak = leak.unless(fault);
        // A choked breath, or one with effort, shows resistance too poorly to compare.
        let is_comparable = !self.quality.flow_limited && !self.quality.effort;
        let usual = self.usual_resistance * f32::from(is_comparable);
        if outline.is_cycle && plausibility::is_obstructed(&self.motion, usual, timebase.class) {
            fault = fault.or(Reason::Obstruction);
        }
        let inspired = outline.inspired * (flow / outline.inspiratory_flow);
        // With next to no flow through the sensor, a leak is not what is wrong.
        let has_flow = tally.volume_in > timebase.class.typical_volume() * LEAST_BREATH;
        let is_leaking = Flow(leak.value) * outline.duration > inspired * MOST_LEAK;
        if outline.is_cycle && has_flow && is_leaking {
            fault = fault.or(Reason::Leak);
        }
        self.quality.flow_doubt = doubt + stale.abs();
        (self.quality.applied, self.quality.bias) = (applied, balance.bias);
        self.quality.leak_doubt = leak.margin / outline.mean_root;
        self.fault = fault;
        let is_lost = has_flow && stale.abs() > flow * MOST_STALE;
        self.quality.spoiled = if is_lost { fault.or(Reason::Leak) } else { fault };

        tally.report(&mut self.breath);
        self.breath.volume_in += outline.topped_up;
        self.breath.misfit = self.motion.residual.at_least(Pressure::ZERO);
        self.breath.inspiration_only = false;
        if self.quality.flow_limited {
            let inspiration = Motion::of_inspiration(trace, tally.swing(), timebase);
            // Choking can only overstate the whole breath's elastance.
            if inspiration.elastance_margin < inspiration.elastance * WIDEST_INSPIRATORY_MARGIN
                && inspiration.elastance < self.motion.elastance
            {
                self.motion.prefer(&inspiration);
                self.breath.inspiration_only = true;
            }
        }
        // The breath's own fit has had the benefit of its own balance.
        self.report_mechanics(fault, doubt / flow);
    }

    /// `doubt` is the share by which the flow may be off.
    fn report_mechanics(&mut self, fault: Reason, doubt: f32) {
        let (motion, misfits, is_partial) =
            (&self.motion, &self.misfits, self.breath.inspiration_only);
        let refusal = fault.or(match self.judgement.finding {
            Finding::Effort => Reason::Effort,
            Finding::FlowLimited { is_clear: true } if !is_partial => Reason::FlowLimited,
            _ => Reason::None,
        });
        // The fit's margins come from all of its misfit, and only the noise in that is uncertain.
        let is_explained = misfits.noise > Pressure::ZERO && !is_partial;
        let noisy = if is_explained { (misfits.noise / motion.residual).at_most(1.0) } else { 1.0 };
        let Judgement { hidden_pull, hidden_choke, .. } = self.judgement;
        // Pulls stand in for part of the choking, which inspiration alone is free of.
        let pull = if is_partial { NO_EXHALATION } else { hidden_pull + hidden_choke };
        let estimate = |value: f32, margin: f32, previous: f32| {
            let budget = ErrorBudget { noise: margin * noisy, flow: doubt, pull, previous };
            let estimate = budget.estimate(value).unless(refusal);
            (
                estimate,
                if estimate.valid { MechanicsBasis::ThisBreath } else { MechanicsBasis::None },
            )
        };
        let previous = self.previous;
        (self.breath.resistance, self.breath.resistance_basis) =
            estimate(motion.resistance.0, motion.resistance_margin.0, previous.0.0);
        (self.breath.elastance, self.breath.elastance_basis) =
            estimate(motion.elastance.0, motion.elastance_margin.0, previous.1.0);
        if !refusal.is_fault() {
            self.previous = (motion.resistance, motion.elastance);
        }
        (self.breath.effort, self.breath.triggered) =
            (self.quality.effort, self.judgement.was_triggered);
        let unmeasured = Estimate::refused(Reason::NotMeasured);
        (self.breath.muscle_pressure, self.breath.pressure_time_product) = (unmeasured, unmeasured);
        self.breath.work = unmeasured;

        if self.breath.resistance.valid && self.breath.elastance.valid {
            self.trusted = (motion.resistance, motion.elastance);
        }
        if (self.breath.resistance.valid && !self.quality.flow_limited)
            || fault == Reason::Obstruction
        {
            let usual = &mut self.usual_resistance;
            let is_habit = fault == Reason::Obstruction && *usual > Resistance::ZERO;
            *usual += (motion.resistance - *usual) * if is_habit { HABITUATION } else { 1.0 };
        }
    }
}
