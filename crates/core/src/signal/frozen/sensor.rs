//! The flat stretches of one channel, and whether each is a fault.

use super::history::History;
use crate::Reason;
use crate::numerics::bounds::Bounds;

/// In converter steps. Rounding alone bends a smooth signal by up to two.
const LEAST_ZIGZAG: f32 = 2.5;
/// Of the reading. A smaller bend is the rounding of arithmetic, and no sensor's noise.
const FINEST_NOISE: f32 = 1e-4;
/// Of the peak. A saturated amplifier still adds a little noise: one recorded at its limit of
/// 40 cmH2O wandered by 0.1 %.
const RAIL_WIDTH: f32 = 0.002;
/// Of the peak. No valve moves a signal this far in two points and then stops it within the rail.
const ABRUPT: f32 = 0.05;
/// In converter steps. A smaller move may be rounding.
const LEAST_ABRUPT: f32 = 8.0;
/// A smooth peak can put two points on the rail, and chance a third.
const LEAST_ON_RAIL: u32 = 4;
/// A stuck reading has repeated at least this often, however slow the sampling.
const LEAST_STUCK_REPEATS: u32 = 16;
/// Of the peak. A converter with larger steps may hold one reading through whole breaths.
const COARSE: f32 = 0.025;
/// Of its peak. The other channel swings by more than this while breaths go on.
const BREATH_SWING: f32 = 0.5;

/// In points, for this class of patient.
#[derive(Clone, Copy, Debug)]
pub(super) struct Durations {
    /// Shorter than any inspiration.
    pub brief: u32,
    /// Longer than any inspiration.
    pub breath: u32,
}

#[derive(Debug)]
pub(super) struct Sensor {
    value: f32,
    repeats: u32,
    /// The last change of the reading.
    step: f32,
    /// The last two changes of the step, newest first.
    bends: [f32; 2],
    /// The smallest step seen, which is the converter's. Zero until there is one.
    resolution: f32,
    /// Points in a row at the peak, if the reading came there abruptly.
    on_rail: u32,
    /// The reading has just left the peak as only a saturated sensor does.
    has_left_rail: bool,
    /// The present run of repeats has been called a fault.
    is_faulty: bool,
    /// The least and the most that the other channel has read during that run.
    other_range: (f32, f32),
    /// Of positive readings, and of negative ones.
    histories: [History; 2],
}

impl Sensor {
    pub const EMPTY: Self = Self {
        value: 0.0,
        repeats: 0,
        step: 0.0,
        bends: [0.0; 2],
        resolution: 0.0,
        on_rail: 0,
        has_left_rail: false,
        is_faulty: false,
        other_range: (0.0, 0.0),
        histories: [History::EMPTY; 2],
    };

    pub fn value(&self) -> f32 {
        self.value
    }

    pub fn repeats(&self) -> u32 {
        self.repeats
    }

    /// Takes a reading, and says whether there is a flat stretch for [`Self::judge`].
    #[inline(never)]
    pub fn follow(&mut self, value: f32, durations: Durations) -> bool {
        let step = value - self.value;
        if step == 0.0 {
            self.repeats = self.repeats.saturating_add(1);
            self.on_rail = self.on_rail.saturating_add(u32::from(self.on_rail > 0));
            return true;
        }
        let was_moving = self.repeats == 0;
        if !was_moving {
            self.end_run(value, durations);
        }
        if step.abs() < self.resolution || self.resolution == 0.0 {
            self.resolution = step.abs();
        }
        let (size, bend, [middle, first]) = (value.abs(), step - self.step, self.bends);
        let is_zigzag = bend * middle < 0.0
            && middle * first < 0.0
            && middle.abs() > LEAST_ZIGZAG * self.resolution + FINEST_NOISE * size;
        let travel = step + self.step;
        (self.value, self.step, self.bends) = (value, step, [bend, middle]);

        let history = self.history();
        let peak = history.peak;
        history.note(size, is_zigzag);
        (self.on_rail > 0 || size > (1.0 - RAIL_WIDTH) * peak)
            && self.follow_rail(peak, travel, was_moving, durations)
    }

    /// `other` is the other channel. `must_rise` says that it shows this one cannot be flat.
    #[inline(never)]
    pub fn judge(&mut self, other: &Self, must_rise: bool, durations: Durations) -> Reason {
        if core::mem::take(&mut self.has_left_rail) {
            return Reason::SensorClipped;
        }
        let Self { repeats, resolution, value, .. } = *self;
        let (least, most) = if repeats > 1 { self.other_range } else { (other.value, other.value) };
        self.other_range = (least.at_most(other.value), most.at_least(other.value));
        let history = self.history();
        if !history.is_unusual(repeats) {
            return Reason::None;
        }
        let is_noisy = history.is_noisy();
        let fault = if repeats > durations.breath {
            let [other_history, _] = &other.histories;
            let should_move = history.has_moved()
                && resolution < COARSE * history.peak
                && most - least > BREATH_SWING * other_history.peak;
            (is_noisy || should_move).then_some(Reason::SensorStuck)
        } else if value.abs() >= history.peak {
            (is_noisy || must_rise).then_some(Reason::SensorClipped)
        } else {
            let is_long = repeats > LEAST_STUCK_REPEATS.max(durations.brief);
            (is_noisy && is_long).then_some(Reason::SensorStuck)
        };
        self.is_faulty |= fault.is_some();
        fault.unwrap_or(Reason::None)
    }

    fn history(&mut self) -> &mut History {
        let [positive, negative] = &mut self.histories;
        if self.value < 0.0 { negative } else { positive }
    }

    /// Learns from a run of repeats that `next` ends, unless it may have been a fault.
    fn end_run(&mut self, next: f32, durations: Durations) {
        let Self { repeats, is_faulty, value, .. } = *self;
        let history = self.history();
        let was_at_peak = value.abs() >= history.peak && next.abs() <= history.peak;
        if !is_faulty && !was_at_peak {
            // A long run may be a fault that went unseen, and must not excuse a longer one.
            history.longest_run = history.longest_run.max(repeats.min(durations.breath / 2));
        }
        (self.repeats, self.is_faulty) = (0, false);
    }

    /// Looks for a peak with its top cut off: reached abruptly, flat for less time than a
    /// ventilator holds anything, and left abruptly. The readings need not be exactly equal.
    /// `travel` is the change over the last two points. A host that repeats every reading makes
    /// such steps everywhere, so the last reading must have been a fresh one: `was_moving`.
    #[inline(never)]
    fn follow_rail(
        &mut self,
        peak: f32,
        travel: f32,
        was_moving: bool,
        durations: Durations,
    ) -> bool {
        let above_peak = self.value.abs() - peak;
        let is_abrupt = travel.abs() > (ABRUPT * peak).at_least(LEAST_ABRUPT * self.resolution);
        let points = self.on_rail;
        self.on_rail = if points > 0 && above_peak.abs() <= RAIL_WIDTH * peak {
            points.saturating_add(1)
        } else {
            u32::from(was_moving && is_abrupt && above_peak >= -RAIL_WIDTH * peak)
        };
        let history = self.history();
        let was_cut_off = history.has_moved() && (LEAST_ON_RAIL..durations.brief).contains(&points);
        self.has_left_rail = was_cut_off && is_abrupt && above_peak < -ABRUPT * peak;
        self.has_left_rail
    }
}
