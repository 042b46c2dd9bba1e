//! Points in; frames and breaths out.

use super::detector::{Change, Detector};
use super::line::Line;
use super::review::Review;
use super::tally::Tally;
use super::trace::Trace;
use super::watch::Watch;
use super::{Breath, Frame, Verdict};
use crate::signal::{Excitation, Point, Timebase};
use crate::{Flow, Hertz, Phase, Reason};

/// A whole breath with both holds would have to fit in the look-ahead to need more.
const MOST_CHANGES: usize = 4;
/// Of the volume that went in: a last breath is reported if this much was seen to come out.
const MOSTLY_EXHALED: f32 = 0.7;

/// What the stage has to give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Frame(Frame),
    /// One slice of heavy work was done.
    Busy,
    /// A breath is over: its report, verdict and trace can be read until the next step.
    Breath,
}

/// The breath stage.
pub(crate) struct Breaths {
    timebase: Timebase,
    line: Line,
    detector: Detector,
    watch: Watch,
    /// Changes whose points are still waiting, oldest first.
    changes: [Change; MOST_CHANGES],
    change_count: usize,
    /// Of the frames now leaving, and how many of them have.
    phase: Phase,
    elapsed: u32,
    last_flow: Flow,
    tally: Tally,
    trace: Trace,
    review: Review,
    has_just_finished: bool,
    is_draining: bool,
}

impl Breaths {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        line: Line::EMPTY,
        detector: Detector::EMPTY,
        watch: Watch::EMPTY,
        changes: [Change::NONE; MOST_CHANGES],
        change_count: 0,
        phase: Phase::Unknown,
        elapsed: 0,
        last_flow: Flow::ZERO,
        tally: Tally::EMPTY,
        trace: Trace::EMPTY,
        review: Review::EMPTY,
        has_just_finished: false,
        is_draining: false,
    };

    /// Forgets the patient. `tone` is the tracking tone, if one is known to be there.
    pub fn reset(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        self.timebase = timebase;
        self.line.reset(timebase, tone);
        self.review = Review::EMPTY;
        self.start_afresh();
    }

    /// Changes the tone and keeps the breath in progress.
    pub fn set_tone(&mut self, tone: Option<Hertz>) {
        self.line.tune(self.timebase, tone);
    }

    /// Only after [`Self::next`] has returned `None`.
    #[inline(never)]
    pub fn push(&mut self, point: &Point) {
        let now = self.line.push(point);
        let bias = self.review.bias();
        let flow = now.flow - bias.at(now.pressure);
        if !point.spoiled.is_fault() {
            self.watch.push(&now, flow, point.excitation == Excitation::Optimal, self.timebase);
        }
        let fault = self.watch.fault();
        let change = if fault == Reason::Disconnection && point.announced == Phase::Unknown {
            self.detector.abandon(&self.line)
        } else {
            self.detector.push(&self.line, &now, flow, bias, self.timebase)
        };
        if fault.is_fault() {
            self.line.spoil(fault);
            self.tally.spoiled = self.tally.spoiled.or(fault);
        }
        if let Some(change) = change {
            self.schedule(change);
        }
    }

    /// Ends a recording: [`Self::next`] then gives everything that was waiting.
    pub fn flush(&mut self) {
        self.is_draining = true;
    }

    pub fn next(&mut self) -> Option<Step> {
        if !self.line.is_due() && !self.is_draining {
            return None;
        }
        if self.line.waiting() == 0 {
            return self.finish_recording();
        }
        let [change, ..] = self.changes;
        if self.change_count > 0 && change.at == self.line.oldest() {
            let ends_breath = change.starts_breath || change.phase == Phase::Unknown;
            if ends_breath && self.phase != Phase::Unknown {
                return Some(self.finish_breath());
            }
            self.apply(change);
        }
        Some(Step::Frame(self.take_frame()))
    }

    /// The last breath that was finished.
    pub fn breath(&self) -> &Breath {
        &self.review.breath
    }

    pub fn verdict(&self) -> &Verdict {
        &self.review.verdict
    }

    /// Whole only from a [`Step::Breath`] until the next step.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// What is wrong with the patient's circuit or the sensors now, whether or not breaths come.
    pub fn fault(&self) -> Reason {
        let lasting = match self.review.fault {
            fault @ (Reason::SensorReversed
            | Reason::FlowUnit
            | Reason::Disconnection
            | Reason::Obstruction
            | Reason::Leak) => fault,
            _ => Reason::None,
        };
        self.watch.fault().or(lasting)
    }

    fn start_afresh(&mut self) {
        self.detector = Detector::EMPTY;
        self.watch = Watch::EMPTY;
        self.tally = Tally::EMPTY;
        (self.change_count, self.phase, self.elapsed) = (0, Phase::Unknown, 0);
        (self.has_just_finished, self.is_draining) = (false, false);
    }

    fn schedule(&mut self, change: Change) {
        if let Some(slot) = self.changes.get_mut(self.change_count) {
            *slot = change;
            self.change_count += 1;
        } else {
            // Phases that chatter are no breath. The newest still has to take effect.
            let [.., last] = &mut self.changes;
            *last = Change { starts_breath: last.starts_breath || change.starts_breath, ..change };
            self.tally.spoiled = self.tally.spoiled.or(Reason::PoorFit);
        }
    }

    fn apply(&mut self, change: Change) {
        let [_, second, third, fourth] = self.changes;
        self.changes = [second, third, fourth, fourth];
        self.change_count -= 1;
        let follows_breath = core::mem::take(&mut self.has_just_finished);
        (self.phase, self.elapsed) = (change.phase, 0);
        if change.starts_breath {
            self.tally.begin(self.line.next_out(), change.was_triggered, follows_breath);
            self.trace.clear();
        }
    }

    #[inline(never)]
    fn take_frame(&mut self) -> Frame {
        let [change, ..] = self.changes;
        let remaining = match self.change_count {
            0 => self.line.waiting().min(self.line.warning()),
            _ => change.at.wrapping_sub(self.line.oldest()),
        };
        let interval = self.timebase.interval;
        let point = self.line.pop();
        let frame = Frame {
            point,
            flow: point.flow - self.review.bias().at(point.pressure),
            phase: self.phase,
            elapsed: interval * self.elapsed as f32,
            remaining: interval * remaining as f32,
        };
        let until_change = (self.change_count > 0).then_some(remaining);
        self.tally.push(&frame, interval, self.line.window(), until_change.unwrap_or(u32::MAX));
        if self.phase != Phase::Unknown {
            let next_flow = self.line.next_out().flow;
            self.trace.push(
                &frame,
                (next_flow - self.last_flow) * 0.5,
                self.line.window(),
                self.timebase,
            );
        }
        self.last_flow = point.flow;
        self.elapsed = self.elapsed.saturating_add(1);
        frame
    }

    #[inline(never)]
    fn finish_breath(&mut self) -> Step {
        if !self.review.advance(&mut self.trace, &self.tally, self.timebase) {
            return Step::Busy;
        }
        if !self.verdict().spoiled.is_fault() {
            self.watch.note_sound_breath(self.breath().peep, self.tally.duration());
        }
        (self.phase, self.has_just_finished) = (Phase::Unknown, true);
        Step::Breath
    }

    #[inline(never)]
    fn finish_recording(&mut self) -> Option<Step> {
        let exhaled = self.tally.volume_out > self.tally.volume_in * MOSTLY_EXHALED;
        if self.phase != Phase::Unknown && (exhaled || self.tally.has_hold) {
            return Some(self.finish_breath());
        }
        self.start_afresh();
        None
    }
}
