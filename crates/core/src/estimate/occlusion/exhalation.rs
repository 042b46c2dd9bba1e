//! The end of exhalation: the pressure and the trapped gas from which the next breath starts.

use super::ExpiratoryHold;
use super::landmarks::{Landmarks, difference, sum, widen};
use super::record::{Bin, Grid, Trace, mean};
use crate::numerics::statistics::combine;
use crate::{Estimate, Flow, Pressure, Reason, Seconds, Volume};

/// Steps stop doubling here, and the oldest are forgotten instead: 8 s are kept at the least.
const LONGEST_STEP: Seconds = Seconds(0.29);
/// A level is averaged over about one heartbeat, or a quarter of a short exhalation.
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
/// Flow that is cut off was this steady just before. Flow that dies away is not.
const STEADY: f32 = 0.6;
/// The share of the flow before the closing that may be read after it.
const STILL: f32 = 0.35;
/// The slowest regions empty last, so extrapolated trapped gas is only this sure.
const TRAPPED_DOUBT: f32 = 0.5;
/// The share of the early rise in pressure that turbulence and inertia may add to a linear lung's.
const ONSET_DOUBT: f32 = 0.1;
/// At the same flow, tissue has built up no more than this share of its final stress by then.
const EARLY_STRESS: f32 = 0.6;
/// Tissue that relaxes in a hold is still recovering when exhalation ends, by up to this share.
const UNRECOVERED: f32 = 0.15;

/// Where a breath starts from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Baseline {
    /// cmH2O, just before the inspiration.
    pub pressure: Estimate,
    /// Litres that would still have come out at that pressure.
    pub trapped: Estimate,
    /// cmH2O, with the expiratory valve open. Unknown if only the hold was seen.
    pub set_peep: Estimate,
    /// `pressure` is from a hold, and so the lung's own.
    pub held: bool,
}

impl Baseline {
    pub const EMPTY: Self = Self {
        pressure: Estimate::EMPTY,
        trapped: Estimate::EMPTY,
        set_peep: Estimate::EMPTY,
        held: false,
    };

    /// cmH2O, under the breath that `hold` ended and `onset` began.
    pub fn total_peep(&self, hold: &Landmarks, onset: &Onset) -> Estimate {
        let Self { pressure, trapped, .. } = *self;
        // Trapped gas presses with the same elastance as the breath on top of it.
        let elastance = (hold.plateau.value - pressure.value) / (hold.volume.value + trapped.value);
        let hidden = Estimate::new(elastance * trapped.value, elastance * trapped.margin);
        let total = sum(pressure, hidden.unless(trapped.reason));
        if self.held {
            return total;
        }
        let relaxing = (hold.p2.value - hold.plateau.value).max(0.0);
        let total = widen(total, UNRECOVERED * relaxing);

        // Airways that have closed pass no flow and so betray nothing, until the next inflation
        // has to overcome the pressure behind them.
        let resistive = hold.r_min().value * onset.flow.0;
        let passive = total.value + resistive + elastance * onset.volume.0;
        let stress = relaxing * (EARLY_STRESS * onset.flow.0 / hold.flow.value).min(2.0);
        let allowed = ONSET_DOUBT * (onset.pressure.0 - pressure.value) + stress + total.margin;
        let contradicted = onset.pressure.0 > passive + allowed;
        if contradicted { Estimate::refused(Reason::NotMeasured) } else { total }
    }
}

/// The lung early in an inflation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    pub pressure: Pressure,
    pub flow: Flow,
    pub volume: Volume,
}

impl Onset {
    pub const EMPTY: Self =
        Self { pressure: Pressure::ZERO, flow: Flow::ZERO, volume: Volume::ZERO };
}

/// Everything since the last inspiration ended.
#[derive(Clone, Debug)]
pub(super) struct Exhalation {
    pressure: Trace,
    flow: Trace,
    /// How long the host has been announcing a hold.
    announced: Seconds,
    spoiled: Reason,
    /// Counts down from the last breath that was seen to be flow limited.
    limited: u8,
}

impl Exhalation {
    pub const EMPTY: Self = Self {
        pressure: Trace::EMPTY,
        flow: Trace::EMPTY,
        announced: Seconds::ZERO,
        spoiled: Reason::None,
        limited: 0,
    };

    pub fn restart(&mut self, bins_per_step: u32) {
        self.pressure.restart(bins_per_step);
        self.flow.restart(bins_per_step);
        (self.announced, self.spoiled) = (Seconds::ZERO, Reason::None);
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
    pub fn label(&mut self, held: bool, spoiled: Reason, interval: Seconds) {
        self.announced = if held { self.announced + interval } else { Seconds::ZERO };
        self.spoiled = self.spoiled.or(spoiled);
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
        let Grid { width, timebase, .. } = *grid;
        let (pressure, flow) = (self.pressure.means(), self.flow.means());
        let (step, end) = (self.pressure.step(width), pressure.len());
        let shortest = timebase.scaled(SHORTEST_HOLD);
        let closing = if self.announced > Seconds::ZERO {
            let held =
                (self.announced - (self.pressure.duration(width) - step * end as f32)) / step;
            Some(end.saturating_sub(held as usize + 1))
        } else {
            find_closing(
                pressure,
                flow,
                ((timebase.scaled(SHORTEST_UNANNOUNCED) / step) as usize).max(3),
            )
        };

        let span = end - closing.unwrap_or(0);
        let window = ((AVERAGING / step + 0.5) as usize).min(span / 3).max(1);
        let back = |values, windows: usize| {
            let to = end.saturating_sub(windows * window);
            mean(values, to.saturating_sub(window)..to)
        };
        let (level, change) = (back(pressure, 0), back(pressure, 0) - back(pressure, 1));
        // An effort to trigger the breath shows in the very last step.
        let dip =
            (level - mean(pressure, end.saturating_sub(1)..end) - LEAST_INTRINSIC_PEEP).max(0.0);
        let margin = combine(combine(LEVEL_DOUBT, 0.5 * change), dip);
        let level = Estimate::new(level, margin).unless(self.spoiled);

        let Some(closing) = closing else {
            let trapped = self.trapped(back(flow, 1), back(flow, 0), step * window as f32);
            let lowest = back(pressure, 1).min(back(pressure, 2));
            // A hold too gentle to find would have raised the pressure by this much.
            let set_peep = widen(level, (level.value - lowest).max(0.0));
            return Baseline { pressure: level, trapped, set_peep, held: false };
        };

        let set_peep = mean(pressure, closing.saturating_sub(window.min(closing / 4 + 1))..closing);
        let set_peep = Estimate::new(set_peep, 2.0 * LEVEL_DOUBT).unless(self.spoiled);
        let duration = step * (span as f32 - 0.5);
        let brief = if duration < shortest { Reason::HoldTooShort } else { Reason::None };
        let total_peep =
            level.unless(sag(pressure.get(closing + 1..).unwrap_or_default(), window).or(brief));
        *hold = ExpiratoryHold {
            end: hold.end,
            duration,
            set_peep,
            total_peep,
            intrinsic_peep: difference(total_peep, set_peep),
            reason: total_peep.reason,
            valid: total_peep.valid,
        };
        Baseline { pressure: total_peep, trapped: Estimate::new(0.0, 0.0), set_peep, held: true }
    }

    /// The gas yet to come, from the mean flow in the last two windows of the exhalation.
    fn trapped(&self, earlier: f32, last: f32, window: Seconds) -> Estimate {
        if self.limited > 0 {
            // Choked airways pass the same flow, or none, whatever the pressure behind them.
            return Estimate::refused(Reason::NotMeasured);
        }
        /// Flow that hardly decays is taken to last this many windows more, give or take as many.
        const MOST_WINDOWS: f32 = 6.0;
        let windows = last / (earlier - last);
        let decaying = (0.0..MOST_WINDOWS).contains(&windows);
        let windows = if decaying { windows } else { MOST_WINDOWS };
        // Inward flow at the end of exhalation is a leak or an offset, and as likely to hide gas.
        let volume = -last * window.0 * if last < 0.0 { windows } else { 1.0 };
        let sure = decaying && last < 0.0;
        Estimate::new(volume.max(0.0), volume * if sure { TRAPPED_DOUBT } else { 1.5 })
    }
}

/// The step in which exhalation was cut off, at least `shortest` steps before the end, so that
/// pressure rose.
fn find_closing(pressure: &[f32], flow: &[f32], shortest: usize) -> Option<usize> {
    let end = flow.len();
    let rest = mean(flow, end.checked_sub(shortest)?..end);
    let outflow = |step: usize| rest - mean(flow, step..step + 1);
    let (mut stirring, mut found) = (0.0f32, None);
    for step in (3..end - 1).rev() {
        stirring = stirring.max(outflow(step + 1).abs());
        let before = outflow(step - 1);
        let cut = stirring.max(rest.abs()) < STILL * before && before > STEADY * outflow(step - 3);
        if cut && step + shortest <= end {
            let rise = mean(pressure, step + 1..end) - mean(pressure, step - 3..step);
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
        let pressure = mean(pressure, end - window..end);
        highest = highest.max(pressure);
        last = highest - pressure;
        deepest = deepest.max(last);
    }
    match deepest > LARGEST_SAG {
        false => Reason::None,
        true if last > deepest - LEAST_INTRINSIC_PEEP => Reason::HoldLeak,
        true => Reason::HoldEffort,
    }
}
