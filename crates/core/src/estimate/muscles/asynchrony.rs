//! Follows each effort from its start to its end, and compares it with the ventilator's breaths.

use super::report::{Asynchrony, AsynchronyKind};
use crate::breath::Breath;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::NORMAL_95;
use crate::signal::Timebase;
use crate::{Estimate, Phase, Reason, Seconds};

// Times are an adult's.
/// An effort that is first seen this soon after a breath began may have started it.
const TRIGGER_DELAY: Seconds = Seconds(0.15);
/// An effort that begins this soon after a machine breath has ended was still set off by it.
const REFLEX_DELAY: Seconds = Seconds(0.3);
/// The ventilator cycles early or late if it is this far from the end of neural inspiration. That is
/// more than a bin's width and the usual delay of a flow-cycled breath.
const CYCLING_ERROR: Seconds = Seconds(0.35);
/// With muscle pressure unknown, a triggered breath is doubled if its exhalation is shorter than
/// this, and than its inspiration.
const BRIEF_EXHALATION: Seconds = Seconds(0.6);
/// Neural inspiration is taken to end when the pull is back to this share of its peak, as is usual
/// for the diaphragm's electrical activity.
const NEURAL_END: f32 = 0.7;
/// The effort is over at this share.
const RELAXED: f32 = 0.3;
/// Breaths and ineffective efforts that the index remembers, and the fewest that it is given for.
const INDEX_MEMORY: (f32, f32) = (100.0, 10.0);
/// Events that one breath can give. A 10 s exhalation holds no more efforts.
const MOST_EVENTS: usize = 6;

/// One effort. Its times are from the start of the present breath.
#[derive(Clone, Copy)]
struct Effort {
    onset: Seconds,
    peak: f32,
    /// The last time at which the pull was near its peak.
    neural_end: Seconds,
    /// When the inspiration that it started ended.
    cycled: Seconds,
    /// How many breaths it has started.
    breaths: u8,
    /// What it is if it starts no breath, or whatever it starts.
    kind: Option<AsynchronyKind>,
    /// cmH2O·s so far.
    integral: f32,
}

/// The pull in one bin.
pub(super) struct Pull {
    pub time: Seconds,
    pub duration: Seconds,
    pub phase: Phase,
    /// cmH2O. `None` where it is not known.
    pub pressure: Option<f32>,
}

pub(crate) struct AsynchronyDetector {
    effort: Effort,
    is_pulling: bool,
    /// When the muscles were last seen at rest, unless the pull has been unknown since.
    is_rested: bool,
    rested: Seconds,
    /// Of the present breath.
    start: u32,
    inflation: Seconds,
    was_triggered: bool,
    has_own_effort: bool,
    timebase: Timebase,
    /// Recent breaths and ineffective efforts, and the asynchronous ones among them.
    cycles: f32,
    asynchronous: f32,
    events: [Asynchrony; MOST_EVENTS],
    found: usize,
    given: usize,
}

impl AsynchronyDetector {
    pub const EMPTY: Self = Self {
        effort: Effort {
            onset: Seconds::ZERO,
            peak: 0.0,
            neural_end: Seconds::ZERO,
            cycled: Seconds::ZERO,
            breaths: 0,
            kind: Some(AsynchronyKind::IneffectiveEffort),
            integral: 0.0,
        },
        is_pulling: false,
        is_rested: false,
        rested: Seconds::ZERO,
        start: 0,
        inflation: Seconds::ZERO,
        was_triggered: false,
        has_own_effort: false,
        timebase: Timebase::EMPTY,
        cycles: 0.0,
        asynchronous: 0.0,
        events: [Asynchrony::EMPTY; MOST_EVENTS],
        found: 0,
        given: 0,
    };

    /// `inflation` is the breath's inspiratory time without any hold. Gives the integral of the pull
    /// that came before the breath and started it.
    pub fn begin_breath(&mut self, breath: &Breath, inflation: Seconds, timebase: Timebase) -> f32 {
        (self.start, self.inflation, self.timebase) = (breath.start, inflation, timebase);
        (self.was_triggered, self.has_own_effort) = (breath.triggered, self.is_pulling);
        self.count_cycle();
        if !self.is_pulling {
            return 0.0;
        }
        self.effort.breaths = self.effort.breaths.saturating_add(1);
        self.effort.cycled = inflation;
        if self.effort.breaths == 1 { self.effort.integral } else { 0.0 }
    }

    /// `least` is the smallest pull that counts as an effort.
    #[inline(never)]
    pub(super) fn push(&mut self, pull: &Pull, least: f32) {
        let Some(pressure) = pull.pressure else {
            // An effort that goes out of sight can only have been a double trigger.
            if core::mem::take(&mut self.is_pulling) && self.effort.breaths > 1 {
                self.note(AsynchronyKind::DoubleTrigger, self.effort.onset);
            }
            self.is_rested = false;
            return;
        };
        let is_awaited = self.was_triggered && !self.has_own_effort;
        if !self.is_pulling && pressure > least && (self.is_rested || is_awaited) {
            self.begin_effort(pull);
        }
        if self.is_pulling {
            let effort = &mut self.effort;
            effort.peak = effort.peak.at_least(pressure);
            effort.integral += pressure * pull.duration.0;
            if pressure > effort.peak * NEURAL_END {
                effort.neural_end = pull.time;
            }
            if pressure < (effort.peak * RELAXED).at_least(0.5 * least) {
                self.end_effort();
            }
        } else if pressure < 0.5 * least {
            (self.is_rested, self.rested) = (true, pull.time);
        }
    }

    /// `is_measured` says that the pull was known throughout the breath.
    pub fn end_breath(&mut self, breath: &Breath, is_measured: bool) {
        let brief = self.timebase.scaled(BRIEF_EXHALATION).at_most(breath.inspiratory_time);
        let was_exhaled = breath.expiratory_time > Seconds::ZERO;
        if !is_measured && breath.triggered && was_exhaled && breath.expiratory_time < brief {
            self.note(AsynchronyKind::DoubleTrigger, Seconds::ZERO);
        }
        let duration = breath.inspiratory_time + breath.expiratory_time;
        let Effort { onset, neural_end, .. } = &mut self.effort;
        [onset, neural_end, &mut self.rested].into_iter().for_each(|time| *time -= duration);
    }

    /// Drops any effort under way, after a breath that cannot be believed.
    pub fn interrupt(&mut self) {
        (self.is_pulling, self.is_rested) = (false, false);
    }

    pub fn has_event(&self) -> bool {
        self.given < self.found
    }

    pub fn next_event(&mut self) -> Option<&Asynchrony> {
        let index = self.given;
        self.given += 1;
        if !self.has_event() {
            (self.given, self.found) = (0, 0);
        }
        self.events.get(index)
    }

    /// Its margin is Agresti and Coull's for a proportion.
    pub fn index(&self) -> Estimate {
        if self.cycles < INDEX_MEMORY.1 {
            return Estimate::refused(Reason::TooFewBreaths);
        }
        let padded = ((self.asynchronous + 2.0) / (self.cycles + 4.0)).at_most(1.0);
        let margin = NORMAL_95 * libm::sqrtf(padded * (1.0 - padded) / (self.cycles + 4.0));
        Estimate::new((self.asynchronous / self.cycles).at_most(1.0), margin)
    }

    fn begin_effort(&mut self, pull: &Pull) {
        let onset = if self.is_rested { self.rested } else { pull.time };
        let is_early = onset < self.timebase.scaled(TRIGGER_DELAY);
        let is_first = !core::mem::replace(&mut self.has_own_effort, true);
        let is_trigger =
            is_first && pull.phase == Phase::Inspiration && (is_early || self.was_triggered);
        let is_reflex = onset < self.inflation + self.timebase.scaled(REFLEX_DELAY);
        let kind = match pull.phase {
            _ if is_trigger => None,
            _ if is_first && is_reflex && !self.was_triggered => {
                Some(AsynchronyKind::ReverseTrigger)
            }
            Phase::Exhalation => Some(AsynchronyKind::IneffectiveEffort),
            _ => None,
        };
        let (breaths, cycled) = (u8::from(is_trigger), self.inflation);
        self.effort =
            Effort { onset, peak: 0.0, neural_end: onset, cycled, breaths, kind, integral: 0.0 };
        (self.is_pulling, self.is_rested) = (true, false);
    }

    fn end_effort(&mut self) {
        let Effort { onset, neural_end, cycled, breaths, kind, .. } = self.effort;
        let lateness = (cycled - neural_end) / self.timebase.scaled(CYCLING_ERROR);
        self.is_pulling = false;
        let kind = match breaths {
            _ if kind == Some(AsynchronyKind::ReverseTrigger) => kind,
            0 => kind,
            1 if lateness > 1.0 => Some(AsynchronyKind::LateCycling),
            1 => (lateness < -1.0).then_some(AsynchronyKind::EarlyCycling),
            _ => Some(AsynchronyKind::DoubleTrigger),
        };
        if let Some(kind) = kind {
            self.note(kind, onset);
        }
    }

    #[inline(never)]
    fn note(&mut self, kind: AsynchronyKind, onset: Seconds) {
        if kind == AsynchronyKind::IneffectiveEffort {
            self.count_cycle();
        }
        self.asynchronous += 1.0;
        let ticks = onset / self.timebase.interval * self.timebase.stride as f32;
        if let Some(slot) = self.events.get_mut(self.found) {
            *slot = Asynchrony { counter: self.start.wrapping_add_signed(ticks as i32), kind };
            self.found += 1;
        }
    }

    fn count_cycle(&mut self) {
        let kept = 1.0 - 1.0 / INDEX_MEMORY.0;
        (self.cycles, self.asynchronous) = (self.cycles * kept + 1.0, self.asynchronous * kept);
    }
}
