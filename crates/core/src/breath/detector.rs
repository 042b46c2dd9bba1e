//! Decides when the phase changes, from flow and pressure smoothed over one window.
//!
//! Thresholds are shares of the recent breaths' size, with floors set by the patient class.

use super::bias::Bias;
use super::line::{Line, Smoothed};
use super::onset;
use super::plausibility::typical_flow;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// Of recent peak flow: inflow that is a breath whatever the pressure does. The rebound when a PEEP
/// valve overshoots, and the heartbeat, stay under a quarter.
const STRONG_FLOW: f32 = 0.3;
/// Of recent peak flow: inflow that is a breath if the pressure rises with it.
const DRIVEN_FLOW: f32 = 0.1;
/// Of the recent pressure swing: a rise that a PEEP valve's ringing does not reach.
const DRIVING_RISE: f32 = 0.3;
/// Of the same: ringing starts from below PEEP, and ends no further above it than this.
const RISE_ABOVE_PEEP: f32 = 0.1;
/// Half of the least pressure support that must be seen.
const LEAST_RISE: Pressure = Pressure(1.0);
/// Of a breath: more than the heart or a ringing valve moves against the stream.
const TURNING_VOLUME: f32 = 0.1;
/// Of this breath's peak flow: outflow that is exhalation once pressure is back at its base.
const LEAST_OUTFLOW: f32 = 0.02;
/// Of the swing: pressure this near its base holds no breath in.
const RELEASED: f32 = 0.15;
/// A swing this large comes from the ventilator, so its end is the end of inspiration even if a
/// leak keeps the flow positive.
const CLEAR_SWING: Pressure = Pressure(4.0);
/// Of this breath's peak flow: how far a reading wanders behind closed valves, apart from its noise.
const STILL_SCATTER: f32 = 0.04;
/// Of this breath's peak flow: what a sensor may read in a hold. One ventilator reads −3 L/min.
const HOLD_READING: core::ops::Range<f32> = -0.2..0.12;
/// Flow that returns after a longer pause than this, in an adult, is another breath.
const LONGEST_STUTTER: Seconds = Seconds(0.5);
/// After this much of an adult's exhalation the thresholds start to fall, with the same time
/// constant, so that much smaller breaths are not missed for long.
const PATIENCE: Seconds = Seconds(3.0);
/// Longer than any phase of a breath or any diagnostic hold.
const LONGEST_PHASE: Seconds = Seconds(20.0);
/// The most that is assumed of breaths not yet seen: in typical flows, and as a swing.
const FIRST_GUESS: (f32, Pressure) = (2.0, Pressure(15.0));

/// A change of phase.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    /// The number of the first point of the new phase.
    pub at: u32,
    pub phase: Phase,
    pub starts_breath: bool,
}

impl Change {
    pub const NONE: Self = Self { at: 0, phase: Phase::Unknown, starts_breath: false };
}

/// How large a breath is.
#[derive(Clone, Copy, Debug)]
struct Size {
    flow: Flow,
    swing: Pressure,
    volume: Volume,
}

impl Size {
    const ZERO: Self = Self { flow: Flow::ZERO, swing: Pressure::ZERO, volume: Volume::ZERO };
}

pub(super) struct Detector {
    phase: Phase,
    announced: Phase,
    /// Points since the phase began.
    age: u32,
    /// Whether the start of this breath was seen. If not, its frames belong to no breath.
    in_breath: bool,
    recent: Size,
    /// Of the inspiration in progress.
    current: Size,
    /// The pressure from which an inspiration would start, or this one did.
    base: Pressure,
    /// The base of the last inspiration.
    peep: Pressure,
    /// Moved against the stream of this phase, since flow last ran with it.
    turned: Volume,
    /// The phase that the signals point to, and for how many points they have.
    candidate: Phase,
    persisted: u32,
}

impl Detector {
    pub const EMPTY: Self = Self {
        phase: Phase::Unknown,
        announced: Phase::Unknown,
        age: 0,
        in_breath: false,
        recent: Size::ZERO,
        current: Size::ZERO,
        base: Pressure::ZERO,
        peep: Pressure::ZERO,
        turned: Volume::ZERO,
        candidate: Phase::Unknown,
        persisted: 0,
    };

    /// Whether the host has announced anything new, which cannot wait for the next look.
    pub fn is_news(&self, announced: Phase) -> bool {
        announced != self.announced
    }

    /// Takes a look at `line`. `flow` is the smoothed flow less `bias`.
    pub fn push(
        &mut self,
        line: &Line,
        now: &Smoothed,
        flow: Flow,
        bias: &Bias,
        timebase: Timebase,
    ) -> Option<Change> {
        let point = line.back(0);
        let step = (now.fresh_flow - now.flow + flow) * now.span;
        let elapsed = timebase.interval * self.age as f32;
        let seen = if self.is_inflated() {
            self.while_inflated(line, now, flow, step, bias, timebase)
        } else {
            self.while_deflated(now, flow, step, elapsed, timebase)
        };
        self.age = self.age.saturating_add(now.points);
        // It may have begun just after the last look.
        let lasted = self.persisted.saturating_add(now.points);
        self.persisted = if seen == self.candidate { lasted } else { now.points.saturating_sub(1) };
        self.candidate = seen;

        let was_announced = core::mem::replace(&mut self.announced, point.announced);
        if point.announced != was_announced && point.announced != Phase::Unknown {
            return self.enter(point.announced, 0, !self.is_inflated(), line);
        }
        if elapsed > LONGEST_PHASE && self.phase != Phase::Unknown {
            return self.enter(Phase::Unknown, 0, false, line);
        }
        // A host may count a pause as part of its inspiration.
        let is_ours = match point.announced {
            Phase::Unknown => true,
            Phase::Inspiration => self.is_inflated() && seen != Phase::Exhalation,
            _ => false,
        };
        // Stillness has lasted a whole window by the time that it shows.
        let confirmed = seen == Phase::InspiratoryHold || 2 * self.persisted >= line.window();
        if seen == self.phase || !is_ours || !confirmed {
            return None;
        }

        let reach = line.reach().min(self.age.saturating_sub(2));
        let age = match seen {
            Phase::InspiratoryHold => onset::of_stillness(line, now.flow, reach),
            _ => onset::of_flow(line, flow, bias, reach),
        };
        let stacked =
            point.announced == Phase::Unknown && elapsed > timebase.scaled(LONGEST_STUTTER);
        let under_way = self.phase == Phase::Unknown && onset::was_missed(line, flow, self.age);
        self.enter(seen, age, (stacked || !self.is_inflated()) && !under_way, line)
    }

    /// Gives up the breath in progress, and learns nothing from it.
    pub fn abandon(&mut self, line: &Line) -> Option<Change> {
        (self.current, self.announced) = (self.recent, Phase::Unknown);
        self.enter(Phase::Unknown, 0, false, line)
    }

    fn is_inflated(&self) -> bool {
        matches!(self.phase, Phase::Inspiration | Phase::InspiratoryHold)
    }

    /// Looks for an inspiration.
    fn while_deflated(
        &mut self,
        now: &Smoothed,
        flow: Flow,
        step: Volume,
        elapsed: Seconds,
        timebase: Timebase,
    ) -> Phase {
        let typical_volume = timebase.class.typical_volume();
        let typical_flow = typical_flow(timebase.class);
        let patience = timebase.scaled(PATIENCE);
        let fading = now.span / patience;
        if self.age == 0 {
            self.base = now.pressure;
        }
        if self.phase == Phase::Unknown && flow < Flow::ZERO {
            // An exhalation whose inspiration was missed still shows how large breaths are.
            self.recent.flow =
                self.recent.flow.at_least((-flow).at_most(typical_flow * FIRST_GUESS.0));
            self.recent.swing += (self.base - now.pressure).at_least(Pressure::ZERO);
            self.recent.swing = self.recent.swing.at_most(FIRST_GUESS.1);
        }
        if elapsed > patience {
            let Size { flow, swing, volume } = self.recent;
            let keep = 1.0 - fading;
            self.recent = Size { flow: flow * keep, swing: swing * keep, volume: volume * keep };
        }
        // The base drops with the pressure at once, and creeps up after it.
        self.base = now.pressure.at_most(self.base + (now.pressure - self.base) * (3.0 * fading));
        self.turned = (self.turned + step).at_least(Volume::ZERO);

        let scale = self.recent.flow.at_least(typical_flow);
        let strong = flow.at_most(now.flow) > scale * STRONG_FLOW
            && self.turned > self.recent.volume.at_least(typical_volume) * TURNING_VOLUME;
        let rise = |share| LEAST_RISE.at_least(self.recent.swing * share);
        let has_risen = now.pressure > self.base + rise(DRIVING_RISE)
            || (self.in_breath
                && now.pressure > self.base.at_least(self.peep) + rise(RISE_ABOVE_PEEP));
        let driven = has_risen && flow.at_least(now.flow) > scale * DRIVEN_FLOW;
        if strong || driven { Phase::Inspiration } else { self.phase }
    }

    /// Looks for a hold or an exhalation.
    fn while_inflated(
        &mut self,
        line: &Line,
        now: &Smoothed,
        flow: Flow,
        step: Volume,
        bias: &Bias,
        timebase: Timebase,
    ) -> Phase {
        // What a leak takes is no measure of the breath.
        let most = self.recent.volume.at_least(timebase.class.typical_volume()) * 2.0;
        let size = &mut self.current;
        size.flow = size.flow.at_least(flow).at_least(now.flow);
        size.swing = size.swing.at_least(now.pressure - self.base);
        size.volume = (size.volume + step.at_least(Volume::ZERO)).at_most(most);
        self.turned = (self.turned - step).at_least(Volume::ZERO);

        // The higher the pressure still stands, the more outflow it takes to call it exhalation.
        let height = ((now.pressure - self.base) / size.swing.at_least(LEAST_RISE))
            .at_least(0.0)
            .at_most(1.0);
        let inflow = flow / size.flow;
        let emptying = -inflow > LEAST_OUTFLOW + STRONG_FLOW * height
            && self.turned > size.volume * (TURNING_VOLUME * height);
        let released = height < RELEASED && size.swing > CLEAR_SWING && inflow < STRONG_FLOW;
        if emptying || released {
            return Phase::Exhalation;
        }

        // Closed valves stop the flow through the sensor, whatever leaks beyond it.
        let reading = (now.flow - bias.offset) / size.flow;
        if self.phase == Phase::InspiratoryHold {
            return if reading > STRONG_FLOW { Phase::Inspiration } else { self.phase };
        }
        let scatter = size.flow.0 * STILL_SCATTER;
        let still = now.flow_covariance < scatter * scatter && HOLD_READING.contains(&reading);
        // Under pressure control, flow that is only dying away has not stopped yet.
        let stopped = || reading < LEAST_OUTFLOW || onset::was_cut_off(line, now.flow, bias);
        if still && height > RELEASED && stopped() { Phase::InspiratoryHold } else { self.phase }
    }

    /// Starts `phase` at the point that came `age` before the newest.
    #[inline(never)]
    fn enter(&mut self, phase: Phase, age: u32, is_new: bool, line: &Line) -> Option<Change> {
        if phase == self.phase {
            return None;
        }
        let starts_breath = is_new && phase == Phase::Inspiration;
        let was_inflated = self.is_inflated();
        self.phase = phase;
        if was_inflated && !self.is_inflated() {
            // One odd breath must not blind the detector to the next.
            let (old, new) = (self.recent, self.current);
            let is_first = old.volume == Volume::ZERO;
            let blend = |old: f32, new: f32, ordinary: f32| {
                if is_first {
                    new
                } else {
                    0.5 * (old + new.at_most((3.0 * old).at_least(ordinary)))
                }
            };
            self.recent = Size {
                flow: Flow(blend(old.flow.0, new.flow.0, 0.0)),
                swing: Pressure(blend(old.swing.0, new.swing.0, FIRST_GUESS.1.0)),
                volume: Volume(blend(old.volume.0, new.volume.0, 0.0)),
            };
            (self.peep, self.base) = (self.base, self.base + new.swing);
        } else if starts_breath || !was_inflated {
            self.current = Size { volume: self.turned, ..Size::ZERO };
        }
        (self.age, self.persisted, self.turned) = (age + 1, 0, Volume::ZERO);
        let was_in_breath = self.in_breath;
        self.in_breath = starts_breath || (was_in_breath && phase != Phase::Unknown);
        (was_in_breath || starts_breath).then(|| Change {
            at: line.number(age),
            phase,
            starts_breath,
        })
    }
}
