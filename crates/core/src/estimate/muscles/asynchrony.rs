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
/// Choked airways lose pressure as exhalation begins, just as a pull does. So an effort that begins
/// within this time of the end of inspiration is given no name.
const AROUND_CYCLING: Seconds = Seconds(0.15);
/// A ventilator's own exhalations agree to within this time.
const JITTER: Seconds = Seconds(0.045);
/// The ventilator cycles early or late if it is this far from the end of neural inspiration. That is
/// more than a bin's width and the usual delay of a flow-cycled breath.
const CYCLING_ERROR: Seconds = Seconds(0.35);
/// A breath with effort is doubled if its exhalation is shorter than
/// this and than its inspiration, and it was triggered or kept most of its gas.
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
    /// The trough from which it rose, and its peak above that.
    base: f32,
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
    /// The least pull since the last effort, which takes up any error in the baseline. `None` if the
    /// pull has been unknown since.
    trough: Option<f32>,
    /// When the pull was last near that.
    rested: Seconds,
    /// The last four exhalations, the latest first.
    exhalations: [Seconds; 4],
    /// Of the present breath.
    start: u32,
    inflation: Seconds,
    inspiratory_time: Seconds,
    was_triggered: bool,
    was_timed: bool,
    has_own_effort: bool,
    /// The last breath's effort has been reported as the start of this one too.
    is_doubled: bool,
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
            base: 0.0,
            peak: 0.0,
            neural_end: Seconds::ZERO,
            cycled: Seconds::ZERO,
            breaths: 0,
            kind: Some(AsynchronyKind::IneffectiveEffort),
            integral: 0.0,
        },
        is_pulling: false,
        trough: None,
        exhalations: [Seconds::ZERO; 4],
        rested: Seconds::ZERO,
        start: 0,
        inflation: Seconds::ZERO,
        inspiratory_time: Seconds::ZERO,
        was_triggered: false,
        was_timed: false,
        has_own_effort: false,
        is_doubled: false,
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
        (self.was_triggered, self.has_own_effort) =
            (breath.triggered, self.is_pulling || self.is_doubled);
        let [last, earlier @ ..] = self.exhalations;
        let repeats = earlier.iter().any(|other| (*other - last).abs() < timebase.scaled(JITTER));
        (self.was_timed, self.inspiratory_time) =
            (repeats && !breath.triggered, breath.inspiratory_time);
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
            self.trough = None;
            return;
        };
        if !self.is_pulling {
            // A trigger shows that an effort has begun, even if the rest before it was not seen.
            if self.trough.is_none() && self.was_triggered && pull.phase == Phase::Inspiration {
                (self.trough, self.rested) = (Some(0.0), Seconds::ZERO);
            }
            // A push, or an error that looks like one, is no base for the next effort.
            let trough = self.trough.map_or(pressure, |it| it.at_most(pressure)).at_least(0.0);
            self.trough = Some(trough);
            if pressure < trough + 0.5 * least {
                self.rested = pull.time;
            } else if pressure > trough + least {
                self.begin_effort(pull, trough);
            }
        }
        if self.is_pulling {
            let effort = &mut self.effort;
            let height = pressure - effort.base;
            effort.peak = effort.peak.at_least(height);
            effort.integral += pressure * pull.duration.0;
            if height > effort.peak * NEURAL_END {
                effort.neural_end = pull.time;
            }
            if height < (effort.peak * RELAXED).at_least(0.5 * least) {
                (self.trough, self.rested) = (Some(pressure), pull.time);
                self.end_effort();
            }
        }
    }

    /// Most double triggers show in the timing alone, which needs no mechanics.
    pub fn end_breath(&mut self, breath: &Breath) {
        let brief = self.timebase.scaled(BRIEF_EXHALATION).at_most(breath.inspiratory_time);
        let is_brief = breath.expiratory_time > Seconds::ZERO && breath.expiratory_time < brief;
        let is_held_in = breath.effort && breath.volume_out < breath.volume_in * 0.5;
        let is_reflex = self.is_pulling && self.effort.kind == Some(AsynchronyKind::ReverseTrigger);
        self.is_doubled = is_brief && (breath.triggered || is_held_in) && !is_reflex;
        if self.is_doubled {
            self.note(AsynchronyKind::DoubleTrigger, Seconds::ZERO);
            self.interrupt();
        }
        let [first, second, third, _] = self.exhalations;
        self.exhalations = [breath.expiratory_time, first, second, third];
        let duration = breath.inspiratory_time + breath.expiratory_time;
        let Effort { onset, neural_end, .. } = &mut self.effort;
        [onset, neural_end, &mut self.rested].into_iter().for_each(|time| *time -= duration);
    }

    /// Drops any effort under way, after a breath that cannot be believed.
    pub fn interrupt(&mut self) {
        (self.is_pulling, self.trough) = (false, None);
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

    fn begin_effort(&mut self, pull: &Pull, base: f32) {
        let (onset, around) = (self.rested, self.timebase.scaled(AROUND_CYCLING));
        let is_first = !core::mem::replace(&mut self.has_own_effort, true);
        let is_late = onset > self.timebase.scaled(TRIGGER_DELAY);
        let is_reflex =
            is_first && is_late && self.was_timed && onset < self.inflation - around / 2.0;
        let is_trigger = is_first && !is_reflex && pull.phase == Phase::Inspiration;
        let kind = if is_reflex {
            Some(AsynchronyKind::ReverseTrigger)
        } else {
            (onset > self.inspiratory_time + around).then_some(AsynchronyKind::IneffectiveEffort)
        };
        let (breaths, cycled) = (u8::from(is_trigger), self.inflation);
        self.effort = Effort {
            onset,
            base,
            peak: 0.0,
            neural_end: onset,
            cycled,
            breaths,
            kind,
            integral: 0.0,
        };
        self.is_pulling = true;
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
