//! Exhalation, and the hold that may end it.

use super::ExpiratoryHold;
use super::baseline::{Baseline, Source, Stretch};
use super::landmarks::judge_peep;
use super::measured::Measured;
use super::muscles::{FOOT, blank_pulls, relaxed_count, relaxed_end};
use super::record::{Bin, Grid, Recording, mean};
use super::tissue::Tissue;
use crate::breath::Frame;
use crate::numerics::bounds::Bounds;
use crate::{Phase, Reason, Seconds, Volume};

/// An exhalation is first recorded in steps of this length, which double as it goes on.
const FIRST_STEP: Seconds = Seconds(0.025);
/// Steps stop doubling here, and the oldest are forgotten instead: 7 s are kept at the least.
const LONGEST_STEP: Seconds = Seconds(0.28);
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
/// cmH2O/s, in an adult: a leak of a third of each breath drains a hold no faster. A pull does.
const FASTEST_LEAK: f32 = 1.0;
/// cmH2O: tissue that recovers raises the pressure by about this much after the first third of a
/// hold. More comes through airways that are barely open, with this share of it still to come.
const USUAL_CLIMB: f32 = 0.25;
const CLIMB_DOUBT: f32 = 1.1;
/// Tissue has yet to recover from what a leak drained, by up to this share of it.
const DRAINED_DOUBT: f32 = 0.3;
/// Flow that is cut off was this steady just before. Flow that dies away is not.
const STEADY: f32 = 0.6;
/// The share of the flow before the closing that may be read after it.
const STILL: f32 = 0.35;
/// A hold's total PEEP stands for this long.
const MEMORY: Seconds = Seconds(300.0);
/// Settings are the same if PEEP is within this many cmH2O, which is under one click of its dial.
const SAME_PEEP: f32 = 0.7;
/// And if the volume before an exhalation, and its length, are within this share.
const SAME_BREATH: f32 = 0.15;
/// Flow limitation is taken to last for this many breaths, since not every breath shows it.
const LIMITATION_LASTS: u8 = 8;

/// What decides how much gas a lung traps, as far as one exhalation shows it.
#[derive(Clone, Copy, Debug)]
struct Settings {
    /// cmH2O.
    peep: f32,
    volume: Volume,
    /// With the expiratory valve open.
    time: Seconds,
}

impl Settings {
    fn is_like(&self, other: &Self) -> bool {
        let is_near = |ratio: f32| (ratio - 1.0).abs() < SAME_BREATH;
        (self.peep - other.peep).abs() < SAME_PEEP
            && is_near(self.volume / other.volume)
            && is_near(self.time / other.time)
    }

    /// cmH2O: how far a `total_peep` that was measured at the `earlier` settings may have moved.
    /// It follows PEEP unless airways choke. What is trapped grows with the volume, and decays over
    /// about two time constants of the exhalation.
    fn drift_from(&self, earlier: &Self, total_peep: f32) -> f32 {
        let change = |ratio: f32| (ratio - 1.0).abs();
        let trapped = change(self.volume / earlier.volume) + 2.0 * change(self.time / earlier.time);
        (self.peep - earlier.peep).abs() + trapped * (total_peep - earlier.peep).abs()
    }
}

/// The last valid expiratory hold.
#[derive(Clone, Copy, Debug)]
struct Remembered {
    /// The host's counter at its release.
    end: u32,
    total_peep: Measured,
    /// Their volume is zero if there is no such hold.
    settings: Settings,
}

/// Everything since the last inspiration ended.
#[derive(Clone, Debug)]
pub(super) struct Exhalation {
    /// How long the host has been announcing a hold.
    announced: Seconds,
    /// The latest fault in the points, and how long ago it was.
    spoiled: (Reason, Seconds),
    /// False while no breathing has been seen: the record may then be all hold.
    exhaled: bool,
    /// Counts down from the last breath that was seen to be flow limited.
    limited: u8,
    /// Of the inflation before.
    volume: Volume,
    /// The tissue's lagged flows as the exhalation began.
    lagged: Tissue,
    remembered: Remembered,
    recording: Recording,
}

impl Exhalation {
    pub const EMPTY: Self = Self {
        announced: Seconds::ZERO,
        spoiled: (Reason::None, Seconds::ZERO),
        exhaled: false,
        limited: 0,
        volume: Volume::ZERO,
        lagged: Tissue::AT_REST,
        remembered: Remembered {
            end: 0,
            total_peep: Measured::ZERO,
            settings: Settings { peep: 0.0, volume: Volume::ZERO, time: Seconds::ZERO },
        },
        recording: Recording::EMPTY,
    };

    pub fn restart(&mut self, grid: &Grid) {
        self.recording.restart(grid.step(FIRST_STEP, true));
        (self.announced, self.spoiled.0, self.exhaled) = (Seconds::ZERO, Reason::None, false);
    }

    pub fn forget_patient(&mut self) {
        (self.limited, self.volume, self.lagged) = (0, Volume::ZERO, Tissue::AT_REST);
        self.remembered.settings.volume = Volume::ZERO;
    }

    /// Takes note of the inflation before. Only slow tissue remembers it by the end of the
    /// exhalation, so the shape of its flow does not matter.
    pub fn follow_inflation(&mut self, volume: Volume, time: Seconds) {
        self.volume = volume;
        if time > Seconds::ZERO {
            self.lagged.follow((volume / time).0, time);
        }
    }

    pub fn note_limitation(&mut self, is_seen: bool) {
        self.limited = if is_seen { LIMITATION_LASTS } else { self.limited.saturating_sub(1) };
    }

    pub fn is_limited(&self) -> bool {
        self.limited > 0
    }

    /// Follows what the host and the sensors say of one point.
    pub fn label(&mut self, frame: &Frame, interval: Seconds) {
        let held = [frame.phase, frame.point.announced].contains(&Phase::ExpiratoryHold);
        self.announced = if held { self.announced + interval } else { Seconds::ZERO };
        self.spoiled.1 += interval;
        if frame.point.spoiled.is_fault() {
            self.spoiled = (frame.point.spoiled, Seconds::ZERO);
        }
        self.exhaled |= frame.phase == Phase::Exhalation;
    }

    pub fn push(&mut self, bin: Bin, grid: &Grid) {
        self.recording.push(bin, grid.bins(LONGEST_STEP));
    }

    /// Fills in the `baseline` of the breath that begins at `counter`. Returns whether the
    /// exhalation ended in a hold, which is then in `hold`.
    pub fn finish(
        &mut self,
        counter: u32,
        grid: &Grid,
        baseline: &mut Baseline,
        hold: &mut ExpiratoryHold,
    ) -> bool {
        let (closing, step) = (self.closing(grid), self.recording.flow.step(grid.width));
        let pressure = self.recording.pressure.means();
        let (end, open) = (pressure.len(), closing.unwrap_or(pressure.len()));
        let window = |span: usize| ((AVERAGING / step + 0.5) as usize).min(span / 3).max(1);
        let set_peep = mean_before(pressure, open, window(open));
        let settings = Settings { peep: set_peep, volume: self.volume, time: step * open as f32 };
        let stretch = window(end - closing.unwrap_or(0));
        // A fault that is over before the stretches that are read does no harm.
        let (fault, ago) = self.spoiled;
        let read = if closing.is_some() { end - open + window(open) } else { 2 * stretch };
        baseline.fault = if ago > step * (read + 1) as f32 { Reason::None } else { fault };
        baseline.set_peep = match self.exhaled || closing.is_some() {
            true => Measured::new(set_peep, 2.0 * LEVEL_DOUBT),
            false => Measured::UNKNOWN,
        };
        baseline.leak = Reason::None;
        self.follow_flow(stretch, step, baseline);

        let remembered = &mut self.remembered;
        let ticks = counter.wrapping_sub(remembered.end) as f32 / grid.timebase.stride as f32;
        if grid.timebase.interval * ticks > MEMORY {
            remembered.settings.volume = Volume::ZERO;
        }
        let is_same = settings.is_like(&remembered.settings);
        let drift = settings.drift_from(&remembered.settings, remembered.total_peep.value);
        baseline.held = remembered.total_peep.widen(if is_same { drift } else { 0.0 });
        baseline.source = if is_same { Source::EarlierHold } else { Source::Exhalation };
        if let Some(closing) = closing {
            let held = self.recording.pressure.means_mut().get_mut(closing + 1..);
            hold.duration = step * ((end - closing) as f32 - 0.5);
            read_hold(held.unwrap_or_default(), stretch, step, grid, baseline, hold);
            // A pull at the end of the hold draws gas from the hoses before the breath begins.
            let relaxed = relaxed_end(self.recording.pressure.means());
            let drawn = self.recording.flow.means().get(relaxed..).unwrap_or_default();
            baseline.drawn = step.0 * drawn.iter().sum::<f32>();
            if hold.valid {
                *remembered = Remembered { end: counter, total_peep: baseline.held, settings };
            }
        }
        closing.is_some()
    }

    /// Takes the tissue through the exhalation, and averages its last two stretches of `steps`.
    fn follow_flow(&mut self, steps: usize, step: Seconds, baseline: &mut Baseline) {
        let (pressures, flows) = (self.recording.pressure.means(), self.recording.flow.means());
        let (share, mut surplus) = (1.0 / steps as f32, -step.0 * flows.iter().sum::<f32>());
        baseline.stretches = [Stretch::ZERO; 2];
        for (index, (&flow, &pressure)) in flows.iter().zip(pressures).enumerate() {
            let lagged = self.lagged.follow(flow, step);
            surplus += flow * step.0;
            let back = (flows.len() - 1 - index).checked_div(steps);
            if let Some(stretch) = back.and_then(|back| baseline.stretches.get_mut(back)) {
                stretch.pressure += share * pressure;
                stretch.flow += share * flow;
                stretch.surplus += share * (surplus - flow * step.0 / 2.0);
                let means = stretch.lagged.0.iter_mut().zip(lagged.0);
                means.for_each(|(mean, lagged)| *mean += share * lagged);
            }
        }
        if flows.len() < 2 {
            baseline.fault = baseline.fault.or(Reason::NotMeasured);
        }
        baseline.lagged = self.lagged;
    }

    /// The step in which the valves closed, if they did.
    fn closing(&self, grid: &Grid) -> Option<usize> {
        let Recording { pressure, flow } = &self.recording;
        let step = pressure.step(grid.width);
        if self.announced > Seconds::ZERO {
            let before = pressure.duration(grid.width) - self.announced;
            Some(((before / step) as usize).at_most(pressure.means().len()))
        } else {
            let shortest = (grid.scaled(SHORTEST_UNANNOUNCED) / step) as usize;
            find_closing(pressure.means(), flow.means(), shortest.max(3))
        }
    }
}

/// Reads the `pressures` of a hold whose duration is in `hold`, by means over `window` steps.
fn read_hold(
    pressures: &mut [f32],
    window: usize,
    step: Seconds,
    grid: &Grid,
    baseline: &mut Baseline,
    hold: &mut ExpiratoryHold,
) {
    let steps = pressures.len();
    let (sag, last) = sag(pressures, window);
    // An effort to trigger the breath shows in the very last step.
    let dip = mean_before(pressures, steps, window) - mean_before(pressures, steps, 1);
    let below_peep = baseline.set_peep.value - mean_before(pressures, steps / 6 + 1, steps / 6 + 1);
    if sag.at_least(dip).at_least(below_peep) > LARGEST_SAG {
        let fall = FASTEST_LEAK * (step / grid.scaled(Seconds(1.0)));
        blank_pulls(pressures, LARGEST_SAG, (grid.scaled(FOOT) / step + 0.5) as usize, &|_| fall);
    }
    let end = relaxed_end(pressures);
    let level = mean_before(pressures, end, window);
    let earlier = mean_before(pressures, end.saturating_sub(window), window);
    let change = level - earlier;
    let is_blanked = relaxed_count(pressures) < steps;
    let mut level = Measured::new(level, LEVEL_DOUBT);
    if is_blanked {
        level = level.widen(0.5 * LARGEST_SAG);
    } else if change < 0.0 {
        // A leak went on draining the lung until the end.
        level = level + Measured::new(0.5 * change, 0.25 * change);
    } else {
        let climb = level.value - mean(pressures, steps / 6..steps / 3 + 1);
        level = level.widen(0.5 * change).widen(CLIMB_DOUBT * (climb - USUAL_CLIMB).at_least(0.0));
    }

    let shortest = grid.scaled(SHORTEST_HOLD);
    let spoiled = baseline.fault;
    baseline.fault = spoiled.or(if hold.duration < shortest {
        Reason::HoldTooShort
    } else if step * (relaxed_count(pressures) as f32) < shortest / 3.0 {
        Reason::HoldEffort
    } else {
        Reason::None
    });
    // Gas can only have been trapped above the pressure at which it was let out.
    let below_peep = baseline.set_peep.value - level.value;
    if below_peep.at_least(if is_blanked { 0.0 } else { last }) > LARGEST_SAG {
        baseline.leak = Reason::HoldLeak;
        level = level.widen(DRAINED_DOUBT * below_peep);
    }
    (baseline.source, baseline.held) = (Source::Hold, level);
    let fault = baseline.fault.or(baseline.leak);
    hold.set_peep = judge_peep(baseline.set_peep, spoiled);
    hold.total_peep = judge_peep(level, fault);
    hold.intrinsic_peep = judge_peep(level - baseline.set_peep, fault);
    (hold.valid, hold.reason) = (hold.total_peep.valid, hold.total_peep.reason);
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

/// cmH2O: how far pressure fell below its highest so far, at the deepest and at the end. In a
/// passive, tight expiratory hold it only rises. Means over `window` steps hide the heartbeat.
fn sag(pressure: &[f32], window: usize) -> (f32, f32) {
    let (mut highest, mut deepest, mut last) = (f32::NEG_INFINITY, 0.0f32, 0.0);
    for end in window..=pressure.len() {
        let pressure = mean_before(pressure, end, window);
        highest = highest.at_least(pressure);
        last = highest - pressure;
        deepest = deepest.at_least(last);
    }
    (deepest, last)
}
