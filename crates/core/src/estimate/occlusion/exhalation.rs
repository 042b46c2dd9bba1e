//! Exhalation, and the hold that may end it.

use super::ExpiratoryHold;
use super::baseline::Baseline;
use super::landmarks::judge_peep;
use super::measured::Measured;
use super::record::{Bin, Grid, Trace, mean};
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::{Phase, Reason, Seconds};

const STEPS: usize = 48;
/// Steps stop doubling here, and the oldest are forgotten instead: 7 s are kept at the least.
const LONGEST_STEP: Seconds = Seconds(0.29);
/// A level is averaged over about one heartbeat, or a third of a short exhalation.
const AVERAGING: Seconds = Seconds(0.8);
/// An adult's lung needs this long to share its pressure with the airway.
const SHORTEST_HOLD: Seconds = Seconds(0.9);
/// A PEEP valve that undershoots and then shuts looks like a hold for about a second.
const SHORTEST_UNANNOUNCED: Seconds = Seconds(1.5);
/// cmH2O: a smaller step is lost in the heartbeat, and is of no consequence.
const LEAST_INTRINSIC_PEEP: f32 = 0.3;
/// cmH2O: what a level cannot be known better than, with a heartbeat on it.
const LEVEL_DOUBT: f32 = 0.05;
/// cmH2O: a passive, tight hold never falls this far below its own highest pressure.
const LARGEST_SAG: f32 = 0.6;
/// cmH2O: tissue that recovers raises the pressure by about this much after the first third of a
/// hold. More comes through airways that are barely open, with this share of it still to come.
const USUAL_CLIMB: f32 = 0.25;
const CLIMB_DOUBT: f32 = 1.1;
/// Flow that is cut off was this steady just before. Flow that dies away is not.
const STEADY: f32 = 0.6;
/// The share of the flow before the closing that may be read after it.
const STILL: f32 = 0.35;
/// The slowest regions empty last, so extrapolated trapped gas is only this sure.
const TRAPPED_DOUBT: f32 = 0.5;
/// Flow that hardly decays is taken to last this many windows more, with this doubt.
const MOST_WINDOWS: f32 = 6.0;
const UNSETTLED_DOUBT: f32 = 1.5;

/// Everything since the last inspiration ended.
#[derive(Clone, Debug)]
pub(super) struct Exhalation {
    pressure: Trace<STEPS>,
    flow: Trace<STEPS>,
    /// How long the host has been announcing a hold.
    announced: Seconds,
    spoiled: Reason,
    /// False while no breathing has been seen: the record may then be all hold.
    exhaled: bool,
    /// Counts down from the last breath that was seen to be flow limited.
    limited: u8,
}

impl Exhalation {
    pub const EMPTY: Self = Self {
        pressure: Trace::EMPTY,
        flow: Trace::EMPTY,
        announced: Seconds::ZERO,
        spoiled: Reason::None,
        exhaled: false,
        limited: 0,
    };

    pub fn restart(&mut self, bins_per_step: u32) {
        self.pressure.restart(bins_per_step);
        self.flow.restart(bins_per_step);
        (self.announced, self.spoiled, self.exhaled) = (Seconds::ZERO, Reason::None, false);
    }

    /// Flow limitation lasts, though not every breath shows it.
    pub fn note_limitation(&mut self, seen: bool) {
        const BREATHS: u8 = 8;
        self.limited = if seen { BREATHS } else { self.limited.saturating_sub(1) };
    }

    pub fn forget_limitation(&mut self) {
        self.limited = 0;
    }

    /// Follows what the host and the sensors say of one point.
    pub fn label(&mut self, frame: &Frame, interval: Seconds) {
        let held = [frame.phase, frame.point.announced].contains(&Phase::ExpiratoryHold);
        self.announced = if held { self.announced + interval } else { Seconds::ZERO };
        self.spoiled = self.spoiled.or(frame.point.spoiled);
        self.exhaled |= frame.phase == Phase::Exhalation;
    }

    pub fn push(&mut self, bin: Bin, width: Seconds) {
        for (trace, value) in [(&mut self.pressure, bin.pressure), (&mut self.flow, bin.flow)] {
            match trace.is_full() {
                true if trace.step(width) < LONGEST_STEP => trace.coarsen(),
                true => trace.forget(),
                false => {}
            }
            trace.push(value);
        }
    }

    /// Reads the baseline. If the exhalation ended in a hold, fills `hold` too.
    pub fn finish(&self, grid: &Grid, hold: &mut ExpiratoryHold) -> Baseline {
        let (pressure, flow) = (self.pressure.means(), self.flow.means());
        let (step, end) = (self.pressure.step(grid.width), pressure.len());
        let (closing, duration) = (self.closing(grid), step * end as f32);
        let span = end - closing.unwrap_or(0);
        let window = ((AVERAGING / step + 0.5) as usize).min(span / 3).max(1);
        let back = |values, windows: usize| {
            mean_before(values, end.saturating_sub(windows * window), window)
        };
        let (level, earlier) = (back(pressure, 0), back(pressure, 1));
        // An effort to trigger the breath shows in the very last step.
        let dip = (level - mean_before(pressure, end, 1) - LEAST_INTRINSIC_PEEP).at_least(0.0);
        let level = Measured::new(level, LEVEL_DOUBT).widen(0.5 * (level - earlier)).widen(dip);

        let Some(closing) = closing else {
            let trapped = self.trapped(back(flow, 1), back(flow, 0), step * window as f32);
            // A hold too gentle to find would have raised the pressure by this much.
            let risen = (level.value - back(pressure, 2).at_most(earlier)).at_least(0.0);
            let set_peep = if self.exhaled { level.widen(risen) } else { Measured::UNKNOWN };
            // Without an exhalation, the lung may have been at rest for any time.
            let duration = if self.exhaled { duration } else { Seconds(f32::INFINITY) };
            return Baseline {
                pressure: level,
                trapped,
                set_peep,
                held: false,
                duration,
                fault: self.spoiled,
            };
        };

        let climb = level.value - mean(pressure, closing + span / 6..closing + span / 3);
        let level = level.widen(CLIMB_DOUBT * (climb - USUAL_CLIMB).at_least(0.0));
        let set_peep = mean_before(pressure, closing, window.at_most(closing / 4 + 1));
        let set_peep = Measured::new(set_peep, 2.0 * LEVEL_DOUBT);
        hold.duration = step * (span as f32 - 0.5);
        let brief = hold.duration < grid.scaled(SHORTEST_HOLD);
        let course = sag(pressure.get(closing + 1..).unwrap_or_default(), window);
        // Gas can only have been trapped above the pressure at which it was let out.
        let course = course.or(if level.value < set_peep.value - LARGEST_SAG {
            Reason::HoldLeak
        } else {
            Reason::None
        });
        let fault = self.spoiled.or(if brief { Reason::HoldTooShort } else { course });
        hold.set_peep = judge_peep(set_peep, self.spoiled);
        hold.total_peep = judge_peep(level, fault);
        hold.intrinsic_peep = judge_peep(level - set_peep, fault);
        (hold.valid, hold.reason) = (hold.total_peep.valid, hold.total_peep.reason);
        Baseline { pressure: level, trapped: Measured::ZERO, set_peep, held: true, duration, fault }
    }

    /// The step in which the valves closed, if they did.
    fn closing(&self, grid: &Grid) -> Option<usize> {
        let (pressure, step) = (self.pressure.means(), self.pressure.step(grid.width));
        if self.announced > Seconds::ZERO {
            let before = self.pressure.duration(grid.width) - self.announced;
            Some(((before / step) as usize).at_most(pressure.len()))
        } else {
            let shortest = (grid.scaled(SHORTEST_UNANNOUNCED) / step) as usize;
            find_closing(pressure, self.flow.means(), shortest.max(3))
        }
    }

    /// The gas yet to come, from the mean flow in the last two windows of the exhalation.
    fn trapped(&self, earlier: f32, last: f32, window: Seconds) -> Measured {
        if self.limited > 0 {
            // Choked airways pass the same flow, or none, whatever the pressure behind them.
            return Measured::UNKNOWN;
        }
        let windows = last / (earlier - last);
        let decaying = (0.0..MOST_WINDOWS).contains(&windows);
        let windows = if decaying { windows } else { MOST_WINDOWS };
        // Inward flow at the end of exhalation is a leak or an offset, and as likely to hide gas.
        let volume = -last * window.0 * if last < 0.0 { windows } else { 1.0 };
        let sure = decaying && last < 0.0;
        Measured::new(
            volume.at_least(0.0),
            volume * if sure { TRAPPED_DOUBT } else { UNSETTLED_DOUBT },
        )
    }
}

#[inline(never)]
fn mean_before(values: &[f32], end: usize, steps: usize) -> f32 {
    mean(values, end.saturating_sub(steps)..end)
}

/// The step in which exhalation was cut off, at least `shortest` steps before the end, so that
/// pressure rose.
fn find_closing(pressure: &[f32], flow: &[f32], shortest: usize) -> Option<usize> {
    let end = flow.len();
    let rest = mean(flow, end.checked_sub(shortest)?..end);
    let outflow = |step: usize| rest - mean_before(flow, step + 1, 1);
    let (mut stirring, mut found) = (0.0f32, None);
    for step in (3..end - 1).rev() {
        stirring = stirring.at_least(outflow(step + 1).abs());
        let before = outflow(step - 1);
        let cut =
            stirring.at_least(rest.abs()) < STILL * before && before > STEADY * outflow(step - 3);
        if cut && step + shortest <= end {
            let rise = mean(pressure, step + 1..end) - mean_before(pressure, step, 3);
            // Both steps around the closing may qualify. The earlier is before it for certain.
            found = if rise > LEAST_INTRINSIC_PEEP { Some(step) } else { found };
        }
    }
    found
}

/// Pressure in a passive, tight expiratory hold only rises. It comes back after an effort, and
/// does not after a leak. Means over `window` steps hide the heartbeat.
fn sag(pressure: &[f32], window: usize) -> Reason {
    let (mut highest, mut deepest, mut last) = (f32::NEG_INFINITY, 0.0f32, 0.0);
    for end in window..=pressure.len() {
        let pressure = mean_before(pressure, end, window);
        highest = highest.at_least(pressure);
        last = highest - pressure;
        deepest = deepest.at_least(last);
    }
    match deepest > LARGEST_SAG {
        false => Reason::None,
        true if last > deepest - LEAST_INTRINSIC_PEEP => Reason::HoldLeak,
        true => Reason::HoldEffort,
    }
}
