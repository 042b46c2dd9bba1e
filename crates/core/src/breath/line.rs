//! The look-ahead: points wait here, so that a change of phase can be dated back to where it began.

use crate::signal::{Point, Timebase};
use crate::{Flow, Hertz, Pressure, Seconds};

/// Half a second at the fastest rate of an adult's analysis.
const CAPACITY: u32 = 128;
/// The look-ahead in windows: one to see a change, half to confirm it, and one before it.
const WINDOWS_AHEAD: f32 = 2.5;

/// Means over a window change little within this share of it.
const LOOKS_IN_WINDOW: u32 = 8;

/// Means over the latest window, from which the tone has cancelled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smoothed {
    pub flow: Flow,
    /// At the airway opening.
    pub pressure: Pressure,
    /// In (L/s)²: the part of the flow's variance that each point shares with the next. Noise
    /// adds nothing to it.
    pub flow_covariance: f32,
    /// Since the last look: the points, the time, and the mean flow.
    pub points: u32,
    pub span: Seconds,
    pub fresh_flow: Flow,
}

/// Points are numbered as they arrive, and the numbers wrap.
#[repr(C)] // Large fields last, so that one instruction reaches any other.
pub(super) struct Line {
    /// The number that the next point will get.
    head: u32,
    /// The number of the oldest point that is still waiting.
    tail: u32,
    /// How many points can be read back, waiting or not.
    known: u32,
    delay: u32,
    window: u32,
    /// Over the window.
    sums: Sums,
    /// The same sums begun afresh, which replace them once a window so that rounding cannot grow.
    fresh: Sums,
    fresh_count: u32,
    /// The points since the last look, and the sum of their flows.
    unseen: (u32, Flow),
    points: [Point; CAPACITY as usize],
}

impl Line {
    pub const EMPTY: Self = Self {
        points: [Point::EMPTY; CAPACITY as usize],
        head: 0,
        tail: 0,
        known: 0,
        delay: 0,
        window: 0,
        sums: Sums::ZERO,
        fresh: Sums::ZERO,
        fresh_count: 0,
        unseen: (0, Flow::ZERO),
    };

    pub fn reset(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        let usual = timebase.class.tracking_frequency().period();
        (self.head, self.tail, self.known, self.unseen) = (0, 0, 0, (0, Flow::ZERO));
        self.delay = timebase.points(usual * WINDOWS_AHEAD).clamp(4, CAPACITY - 2);
        self.tune(timebase, tone);
    }

    /// Makes the window the whole number of the tone's periods nearest to one of the usual tone's.
    /// An undeclared tone is most likely the usual one.
    #[inline(never)]
    pub fn tune(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        let usual = timebase.class.tracking_frequency();
        let tone = tone.unwrap_or(usual);
        let periods = ((tone / usual + 0.5) as u32).max(1);
        self.window = timebase.points(tone.period() * periods as f32).max(2).min(self.delay);
        (self.sums, self.fresh, self.fresh_count) = (Sums::ZERO, Sums::ZERO, 0);
        for age in 0..self.window.min(self.known) {
            let (point, before) = (*self.back(age), self.back(age + 1).flow);
            self.sums.add(&point, before, 1.0);
        }
    }

    /// Says whether it is time for another [`Self::look`].
    pub fn push(&mut self, point: &Point) -> bool {
        if self.known >= self.window {
            let leaving = self.head.wrapping_sub(self.window);
            let before = self.at(leaving.wrapping_sub(u32::from(self.known > self.window))).flow;
            let leaving = *self.at(leaving);
            self.sums.add(&leaving, before, -1.0);
        }
        let before = if self.known > 0 { self.at(self.head.wrapping_sub(1)) } else { point }.flow;
        self.sums.add(point, before, 1.0);
        self.fresh.add(point, before, 1.0);
        self.fresh_count += 1;
        if self.fresh_count >= self.window {
            (self.sums, self.fresh, self.fresh_count) = (self.fresh, Sums::ZERO, 0);
        }

        if let Some(slot) = self.points.get_mut((self.head % CAPACITY) as usize) {
            *slot = *point;
        }
        self.head = self.head.wrapping_add(1);
        self.known = (self.known + 1).min(CAPACITY);
        self.unseen = (self.unseen.0 + 1, self.unseen.1 + point.flow);
        self.unseen.0 >= self.window / LOOKS_IN_WINDOW
    }

    pub fn look(&mut self, interval: Seconds) -> Smoothed {
        let (points, flows) = core::mem::take(&mut self.unseen);
        let share = 1.0 / self.window.min(self.known) as f32;
        let Sums { flow, product, pressure } = self.sums;
        let flow = flow * share;
        Smoothed {
            flow: Flow(flow),
            pressure: Pressure(pressure * share),
            flow_covariance: product * share - flow * flow,
            points,
            span: interval * points as f32,
            fresh_flow: flows / points as f32,
        }
    }

    /// Whether the oldest point has waited long enough.
    pub fn is_due(&self) -> bool {
        self.waiting() > self.delay
    }

    pub fn pop(&mut self) -> Point {
        let point = *self.at(self.tail);
        self.tail = self.tail.wrapping_add(1);
        point
    }

    /// The oldest point that is still waiting, or else the newest.
    pub fn next_out(&self) -> &Point {
        self.at(self.tail.wrapping_sub(u32::from(self.waiting() == 0)))
    }

    pub fn waiting(&self) -> u32 {
        self.head.wrapping_sub(self.tail)
    }

    pub fn window(&self) -> u32 {
        self.window
    }

    /// The least warning, in points, that frames get of a change of phase.
    pub fn warning(&self) -> u32 {
        self.delay / 5 + 1
    }

    /// How far back a change may be dated.
    pub fn reach(&self) -> u32 {
        self.delay.saturating_sub(self.warning())
    }

    /// The number of the oldest point that is still waiting.
    pub fn oldest(&self) -> u32 {
        self.tail
    }

    /// The number of the point that came `age` before the newest.
    pub fn number(&self, age: u32) -> u32 {
        self.head.wrapping_sub(1).wrapping_sub(age)
    }

    /// The point that came `age` before the newest, or the oldest known.
    #[inline(never)]
    pub fn back(&self, age: u32) -> &Point {
        self.at(self.number(age.min(self.known.saturating_sub(1))))
    }

    fn at(&self, number: u32) -> &Point {
        self.points.get((number % CAPACITY) as usize).unwrap_or(&Point::EMPTY)
    }
}

/// Sums over some points.
#[derive(Clone, Copy)]
struct Sums {
    flow: f32,
    /// Of each flow times the one before it.
    product: f32,
    pressure: f32,
}

impl Sums {
    const ZERO: Self = Self { flow: 0.0, product: 0.0, pressure: 0.0 };

    /// Adds a point that came after a flow of `before`, or takes it out again if `sign` is −1.
    #[inline]
    fn add(&mut self, point: &Point, before: Flow, sign: f32) {
        let flow = sign * point.flow.0;
        self.flow += flow;
        self.product += flow * before.0;
        self.pressure += sign * point.airway_pressure.0;
    }
}
