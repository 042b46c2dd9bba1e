//! The course of the impedance through one breath, and its means.

use super::MAX_TRACKING_POINTS;
use crate::numerics::phasor::magnitude;
use crate::{Reason, Seconds};
use num_complex::Complex32;

/// Windows count by their duration, until their margin is this share of the impedance. Beyond it
/// they count by their precision, so that one bad window cannot spoil a mean.
const FULL_WEIGHT_WITHIN: f32 = 0.12;
/// With a margin beyond this share, not even the size of the impedance is known.
const USELESS_BEYOND: f32 = 0.6;
/// The time refused in a mean may be this many times that measured: one window of two, even if it
/// is the longer.
const MOST_LOST: f32 = 1.9;
/// The newest spans are never joined, so that the end of a long exhalation stays distinct.
const KEPT_APART: usize = 3;

/// The mean impedance over one window or several.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mean {
    /// cmH2O·s/L.
    pub impedance: Complex32,
    pub margin: f32,
    /// How many windows were measured.
    pub windows: u16,
    /// Zero when none was.
    weight: f32,
    /// Why none was.
    pub reason: Reason,
}

impl Mean {
    pub const fn refused(reason: Reason) -> Self {
        Self { impedance: Complex32::new(0.0, 0.0), margin: 0.0, windows: 0, weight: 0.0, reason }
    }

    pub fn new(impedance: Complex32, margin: f32, duration: Seconds) -> Self {
        let share = margin / magnitude(impedance);
        if share < USELESS_BEYOND {
            let excess = (share / FULL_WEIGHT_WITHIN).max(1.0);
            Self {
                impedance,
                margin,
                windows: 1,
                weight: duration.0 / (excess * excess),
                reason: Reason::None,
            }
        } else {
            Self::refused(Reason::Imprecise)
        }
    }

    /// Takes in another stretch, whose error is independent.
    #[inline(never)]
    fn join(&mut self, other: &Self) {
        let weight = self.weight + other.weight;
        if weight > 0.0 {
            let (own, new) = (self.weight / weight, other.weight / weight);
            self.impedance = self.impedance * own + other.impedance * new;
            self.margin = magnitude(Complex32::new(self.margin * own, other.margin * new));
            (self.weight, self.reason) = (weight, Reason::None);
            self.windows = self.windows.saturating_add(other.windows);
        } else {
            self.reason = other.reason;
        }
    }
}

/// A stretch of one phase, timed from the start of the breath.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub from: Seconds,
    pub to: Seconds,
    pub exhaling: bool,
    pub mean: Mean,
}

impl Span {
    const EMPTY: Self = Self {
        from: Seconds::ZERO,
        to: Seconds::ZERO,
        exhaling: false,
        mean: Mean::refused(Reason::None),
    };

    pub fn middle(&self) -> Seconds {
        (self.from + self.to) * 0.5
    }
}

/// The spans of one breath, in order.
#[derive(Clone, Debug)]
pub(super) struct Course {
    spans: [Span; MAX_TRACKING_POINTS],
    count: usize,
}

impl Course {
    pub const EMPTY: Self = Self { spans: [Span::EMPTY; MAX_TRACKING_POINTS], count: 0 };

    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn spans(&self) -> &[Span] {
        self.spans.get(..self.count).unwrap_or_default()
    }

    pub fn push(&mut self, span: Span) {
        if self.count == MAX_TRACKING_POINTS {
            self.join_shortest_pair();
        }
        if let Some(free) = self.spans.get_mut(self.count) {
            *free = span;
            self.count += 1;
        }
    }

    /// Over the spans of one half of the breath whose middles lie after `from`. Refused if most of
    /// that time was, because the rest cannot speak for it.
    #[inline(never)]
    pub fn mean(&self, exhaling: bool, from: Seconds) -> Mean {
        let mut mean = Mean::refused(Reason::NotMeasured);
        let (mut measured, mut lost, mut why) = (Seconds::ZERO, Seconds::ZERO, Reason::None);
        for span in self.spans() {
            if span.exhaling == exhaling && span.middle() >= from {
                mean.join(&span.mean);
                why = span.mean.reason.or(why);
                *(if span.mean.reason.is_fault() { &mut lost } else { &mut measured }) +=
                    span.to - span.from;
            }
        }
        if lost > measured * MOST_LOST { Mean::refused(why) } else { mean }
    }

    /// Over about the last `duration` of exhalation, and its last span at least.
    pub fn ending(&self, duration: Seconds) -> Mean {
        let from = self.spans().last().map(|last| last.middle().min(last.to - duration));
        self.mean(true, from.unwrap_or_default())
    }

    /// The last span of inspiration.
    pub fn end_of_inspiration(&self) -> Mean {
        let last = self.spans().iter().rfind(|span| !span.exhaling);
        last.map_or(Mean::refused(Reason::NotMeasured), |span| span.mean)
    }

    /// Refuses every span of one half of the breath.
    pub fn refuse(&mut self, exhaling: bool, reason: Reason) {
        let spans = self.spans.iter_mut().filter(|span| span.exhaling == exhaling);
        spans.for_each(|span| span.mean = Mean::refused(reason));
    }

    /// How far the last windows disagree, as a share of the impedance. A harmonic of the heartbeat
    /// beats against the tone, and parts each window from the next by the same distance. A change
    /// in the lung, or noise, seldom parts both pairs.
    pub fn beating(&self) -> f32 {
        let [.., first, second, third] = self.spans() else { return 0.0 };
        if !first.exhaling || [first, second, third].iter().any(|span| span.mean.reason.is_fault())
        {
            return 0.0;
        }
        let [first, second, third] = [first, second, third].map(|span| span.mean.impedance);
        libm::sqrtf(
            (second - first).norm_sqr().min((third - second).norm_sqr()) / second.norm_sqr(),
        )
    }

    fn join_shortest_pair(&mut self) {
        let (mut first, mut shortest) = (0, Seconds(f32::INFINITY));
        let pairs = self.spans.iter().zip(self.spans.iter().skip(1));
        for (index, (early, late)) in pairs.enumerate().take(MAX_TRACKING_POINTS - 1 - KEPT_APART) {
            if early.exhaling == late.exhaling && late.to - early.from < shortest {
                (first, shortest) = (index, late.to - early.from);
            }
        }
        if let Some([early, rest @ ..]) = self.spans.get_mut(first..) {
            // Each span moves one place forwards, and the first of them falls out.
            let late =
                rest.iter_mut().rfold(Span::EMPTY, |next, span| core::mem::replace(span, next));
            early.to = late.to;
            early.mean.join(&late.mean);
            self.count = MAX_TRACKING_POINTS - 1;
        }
    }
}
