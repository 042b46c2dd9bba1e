//! Points in; frames and breaths out.

use super::bias::Bias;
use super::detector::{Change, Detector};
use super::line::Line;
use super::open_bin::OpenBin;
use super::review::Review;
use super::tally::Tally;
use super::trace::Trace;
use super::trigger::TriggerDip;
use super::watch::Watch;
use super::{Breath, BreathQuality, Frame};
use crate::signal::{Equipment, Excitation, Point, Timebase};
use crate::{Hertz, Phase, Pressure, Reason};

/// A whole breath with both holds would have to fit in the look-ahead to need more.
const MOST_CHANGES: usize = 4;
/// Of the volume that went in: a last breath is reported if this much was seen to come out.
const MOSTLY_EXHALED: f32 = 0.7;
/// A tube's pressure drop grows as this power of the flow: Blasius's law for turbulence.
const TUBE_EXPONENT: f32 = 1.75;

/// What the stage has to give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Frame(Frame),
    /// One slice of heavy work was done.
    Busy,
    /// A breath is over: its report, quality and trace can be read until the next step.
    Breath,
}

/// What comes of reaching the end of a phase.
enum Turn {
    Phase,
    Busy,
    Breath,
}

/// The breath stage.
#[repr(C)] // What every point needs comes first, so that one instruction reaches it.
pub(crate) struct Breaths {
    timebase: Timebase,
    has_just_finished: bool,
    is_draining: bool,
    /// Of the frames now leaving, and how many of them have.
    phase: Phase,
    elapsed: u32,
    /// Changes whose points are still waiting, oldest first.
    change_count: usize,
    changes: [Change; MOST_CHANGES],
    /// As the last breath left it.
    bias: Bias,
    watch: Watch,
    detector: Detector,
    trigger: TriggerDip,
    /// Of the breath whose start is waiting.
    trigger_dip: Pressure,
    tally: Tally,
    bin: OpenBin,
    line: Line,
    review: Review,
    trace: Trace,
}

impl Breaths {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        line: Line::EMPTY,
        detector: Detector::EMPTY,
        trigger: TriggerDip::EMPTY,
        trigger_dip: Pressure::ZERO,
        watch: Watch::EMPTY,
        changes: [Change::NONE; MOST_CHANGES],
        change_count: 0,
        phase: Phase::Unknown,
        elapsed: 0,
        bias: Bias::NONE,
        bin: OpenBin::EMPTY,
        tally: Tally::EMPTY,
        trace: Trace::EMPTY,
        review: Review::EMPTY,
        has_just_finished: false,
        is_draining: false,
    };

    /// Forgets the patient. `has_circuit` says that flow is measured inside the ventilator.
    pub fn reset(&mut self, timebase: Timebase, has_circuit: bool) {
        self.timebase = timebase;
        self.line.reset(timebase, None);
        self.review.reset(timebase, has_circuit);
        self.bias = *self.review.bias();
        self.start_afresh();
    }

    /// Changes the tone and keeps the breath in progress.
    pub fn set_tone(&mut self, tone: Option<Hertz>) {
        self.line.tune(self.timebase, tone);
    }

    /// Only after [`Self::next`] has returned `None`.
    #[inline(never)]
    pub fn push(&mut self, point: &Point) {
        let marked = Point { spoiled: point.spoiled.or(self.watch.fault()), ..*point };
        if self.line.push(&marked) || self.detector.is_news(point.announced) {
            self.look(point);
        }
    }

    /// Ends a recording: [`Self::next`] then gives everything that was waiting.
    pub fn flush(&mut self) {
        self.is_draining = true;
    }

    #[inline]
    pub fn next(&mut self) -> Option<Step> {
        if !self.line.is_due() && !self.is_draining {
            return None;
        }
        let [change, ..] = self.changes;
        let is_change = self.change_count > 0 && change.at == self.line.oldest();
        if is_change || self.line.waiting() == 0 {
            match self.turn()? {
                Turn::Busy => return Some(Step::Busy),
                Turn::Breath => return Some(Step::Breath),
                Turn::Phase => {}
            }
        }
        Some(Step::Frame(self.take_frame()))
    }

    /// The last breath that was finished.
    pub fn breath(&self) -> &Breath {
        &self.review.breath
    }

    /// Widens the last breath's margins by what the equipment's tolerances may have moved.
    pub fn allow_for(&mut self, equipment: &Equipment) {
        self.review.breath.allow_for(equipment);
    }

    pub fn quality(&self) -> &BreathQuality {
        &self.review.quality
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

    /// Looks for a fault or a change of phase, up to the newest point.
    #[inline(never)]
    fn look(&mut self, point: &Point) {
        let now = self.line.look(self.timebase.interval);
        let flow = now.flow - self.bias.at(now.pressure);
        if matches!(point.spoiled, Reason::None | Reason::SensorClipped | Reason::MissingSamples) {
            self.watch.push(&now, flow, point.excitation == Excitation::Optimal, self.timebase);
        }
        let is_held = point.announced == Phase::ExpiratoryHold;
        self.trigger.push(&now, self.line.window(), is_held, self.timebase);
        let fault = self.watch.fault();
        let change = if fault == Reason::Disconnection && point.announced == Phase::Unknown {
            self.detector.abandon(&self.line)
        } else {
            self.detector.push(&self.line, &now, flow, &self.bias, self.timebase)
        };
        self.tally.spoiled = self.tally.spoiled.or(fault);
        if let Some(change) = change {
            self.schedule(change);
        }
    }

    #[inline(never)]
    fn start_afresh(&mut self) {
        self.bin = OpenBin::EMPTY;
        self.detector = Detector::EMPTY;
        self.watch = Watch::EMPTY;
        self.trigger = TriggerDip::EMPTY;
        self.tally = Tally::EMPTY;
        (self.change_count, self.phase, self.elapsed) = (0, Phase::Unknown, 0);
        (self.has_just_finished, self.is_draining) = (false, false);
    }

    fn schedule(&mut self, change: Change) {
        if change.starts_breath {
            self.trigger_dip = self.trigger.depth();
        }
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

    /// Ends the phase, at a change or at the end of a recording. `None` when nothing is left.
    #[inline(never)]
    fn turn(&mut self) -> Option<Turn> {
        self.close_bin();
        let [change, second, third, fourth] = self.changes;
        let is_last = self.line.waiting() == 0;
        let ends_breath = if is_last {
            self.tally.volume_out > self.tally.volume_in * MOSTLY_EXHALED || self.tally.has_hold
        } else {
            change.starts_breath || change.phase == Phase::Unknown
        };
        if ends_breath && self.phase != Phase::Unknown {
            return Some(self.finish_breath());
        }
        if is_last {
            self.start_afresh();
            return None;
        }

        self.changes = [second, third, fourth, fourth];
        self.change_count -= 1;
        let follows_breath = core::mem::take(&mut self.has_just_finished);
        (self.phase, self.elapsed) = (change.phase, 0);
        if change.starts_breath {
            self.tally.begin(self.line.next_out(), self.trigger_dip, follows_breath);
            self.trace.clear();
        }
        Some(Turn::Phase)
    }

    #[inline(never)]
    fn take_frame(&mut self) -> Frame {
        if self.bin.is_full() {
            self.close_bin();
            self.bin.open(self.trace.width(
                self.phase,
                self.elapsed,
                self.line.window(),
                self.timebase,
            ));
        }
        let [change, ..] = self.changes;
        let (remaining, until_change) = match self.change_count {
            0 => (self.line.waiting().min(self.line.warning()), u32::MAX),
            _ => [change.at.wrapping_sub(self.line.oldest()); 2].into(),
        };
        let interval = self.timebase.interval;
        let mut point = self.line.pop();
        if self.phase == Phase::Exhalation {
            // The tube's drop was worked out from the uncorrected reading.
            let drop = point.airway_pressure - point.pressure;
            point.pressure -= drop * (self.bias.mismatch * TUBE_EXPONENT);
        }
        let frame = Frame {
            point,
            flow: point.flow - self.bias.of(point.flow, point.pressure, self.phase),
            phase: self.phase,
            elapsed: interval * self.elapsed as f32,
            remaining: interval * remaining as f32,
        };
        self.tally.push(&frame, interval, self.line.window(), until_change);
        self.bin.push(&frame, self.tally.moved);
        self.elapsed = self.elapsed.saturating_add(1);
        frame
    }

    #[inline(never)]
    fn close_bin(&mut self) {
        let closed = self.bin.close(self.phase, self.line.next_out(), self.timebase.interval);
        if let Some(closed) = closed.filter(|_| self.phase != Phase::Unknown) {
            self.tally.add(&closed);
            self.trace.add(&closed.bin, closed.has_oesophageal);
        }
    }

    fn finish_breath(&mut self) -> Turn {
        if !self.review.advance(&mut self.trace, &self.tally, self.timebase) {
            return Turn::Busy;
        }
        self.bias = *self.review.bias();
        if !self.quality().spoiled.is_fault() {
            self.watch.note_sound_breath(self.breath().peep, self.tally.duration());
        }
        (self.phase, self.has_just_finished) = (Phase::Unknown, true);
        Turn::Breath
    }
}
