//! The enhanced waveform: an inspiration whose flow is a level plus a multisine.
//!
//! The multisine runs on through exhalation, so that each breath shows other phases. The level is
//! set afresh in each breath, to whatever makes the volume right.
//!
//! At the edges, the breath's own time slows to a halt. Flow then eases to zero and keeps its
//! sign, and the volume is still the one that the level was set for.

use super::series::{HEADROOM, Series, TURN, ease, whole_ticks};
use super::{Multisine, OptimalForm, WaveformError};
use crate::numerics::phasor::turn;
use crate::numerics::wire::wire;
use crate::{Flow, Hertz, PatientClass, Seconds, Volume};
use core::f32::consts::{PI, TAU};

/// An adult's rise and fall of flow: about what a valve can follow, and over well before the
/// impedance fit begins.
const EDGE: Seconds = Seconds(0.05);

/// The longest edge, as a share of the inspiration. Longer ones would raise the flow in between.
const EDGE_SHARE: f32 = 0.1;

/// An adult's longest inspiration. It must be shorter than the multisine's period.
const LONGEST: Seconds = Seconds(9.0);
const SHORTEST: Seconds = Seconds(0.1);

/// Fewer would leave no room between the edges.
const FEWEST_TICKS: u32 = 6;

/// The most that flow can fall below its mean by, as a share of it. Flow stays above zero because dips
/// below it choke a flow-limited lung.
const DEEPEST: f32 = 0.95;

/// An oscillation shallower than this would measure nothing.
const SHALLOWEST: f32 = 0.05;

/// Each tone's share of the swing in flow, and its phase. The lowest can only tilt a breath, as the
/// second does too; the third is the slowest that bends it, which the low frequencies need most.
/// The phases are the best of a search for the shallowest dip.
const SHAPE: [(f32, f32); 7] =
    [(0.5, 1.47), (1.0, -1.93), (1.5, 2.49), (1.0, 0.61), (1.0, -1.26), (1.0, -1.04), (1.0, -0.39)];

/// With those phases the tones never dip together. The deepest dip is under this share of the sum of
/// their excursions, in any breath longer than [`WELL_MIXED`] of the period: 0.5 s in an adult.
const DIP: f32 = 0.71;
const WELL_MIXED: f32 = 0.04;

pub(super) fn multisine(class: PatientClass, sample_rate: Hertz, length: Seconds) -> Multisine {
    let mut multisine = Multisine::published(OptimalForm::TwoBreaths, class, sample_rate);
    let used = multisine.harmonics.iter_mut().take(multisine.count as usize);
    for (harmonic, &(share, phase)) in used.zip(&SHAPE) {
        let cycles = multisine.fundamental.0 * harmonic.number as f32 * length.0;
        (harmonic.amplitude, harmonic.phase) = (share / excursion(cycles), phase);
    }
    multisine
}

/// The furthest that a unit tone gets from its own mean over a window of this many cycles, whatever
/// its phase. A tone much slower than the breath only tilts it, and so can be large.
fn excursion(cycles: f32) -> f32 {
    let edge = turn(cycles / 2.0);
    let mean = edge.im / (PI * cycles);
    if cycles < 1.0 {
        libm::sqrtf((edge.re - mean) * (edge.re - mean) + edge.im * edge.im)
    } else {
        1.0 + mean.abs()
    }
}

/// What every breath of one setting shares.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct BreathPlan {
    ticks: u32,
    edge_ticks: u32,
    /// Between the edges.
    mean: Flow,
    /// The flow that moves one unit of the series' volume in a tick.
    gain: Flow,
}
wire!(BreathPlan { ticks: u32, edge_ticks: u32, mean: Flow, gain: Flow });

impl BreathPlan {
    pub const EMPTY: Self = Self { ticks: 0, edge_ticks: 0, mean: Flow::ZERO, gain: Flow::ZERO };

    /// Inspiratory time and volume alone, with no oscillation yet.
    pub fn plain(
        volume: Volume,
        length: Seconds,
        class: PatientClass,
        sample_rate: Hertz,
    ) -> Result<Self, WaveformError> {
        WaveformError::InspiratoryTime.unless_in(SHORTEST.0..=LONGEST.0 / class.pace(), length)?;
        // Rounded down, so that the volume is in whichever way the host rounds.
        let ticks = whole_ticks(length, sample_rate);
        WaveformError::InspiratoryTime.unless(ticks >= FEWEST_TICKS)?;
        let edge = (EDGE / class.pace()).min(length * EDGE_SHARE);
        let edge_ticks = ((edge.0 * sample_rate.0 + 0.5) as u32).max(1);
        let mean = volume / (sample_rate.period() * ticks.saturating_sub(edge_ticks) as f32);
        Ok(Self { ticks, edge_ticks, mean, gain: Flow::ZERO })
    }

    /// Makes the oscillation as deep as it can be, at its worst phases, between zero and the limit.
    pub fn oscillating(self, series: &Series, limit: Flow) -> Result<Self, WaveformError> {
        let room = limit * HEADROOM / self.mean - 1.0;
        WaveformError::BreathAboveFlowLimit.unless(room >= SHALLOWEST)?;
        let step = series.step.phase as f32 / TURN;
        let span = step * (self.span() - self.pace(0) - self.pace(1));
        let reach = |(number, volume)| TAU * step * number * volume * excursion(number * span);
        let widest: f32 = series.tones().map(reach).sum();
        let well_mixed = span > WELL_MIXED && series.tones().count() == SHAPE.len();
        let depth = room.min(if well_mixed { DEEPEST / DIP } else { DEEPEST });
        Ok(Self { gain: self.mean * (depth / widest), ..self })
    }

    /// The length of the breath in its own time, in ticks. Each edge counts for half.
    #[inline(always)]
    fn span(&self) -> f32 {
        self.ticks.wrapping_sub(self.edge_ticks) as f32
    }

    /// How fast the breath's own time runs in this tick: 1, but for the edges.
    #[inline(always)]
    fn pace(&self, tick: u32) -> f32 {
        let from_end = tick.min(self.ticks.wrapping_sub(tick).wrapping_sub(1));
        if from_end < self.edge_ticks {
            ease((from_end as f32 + 0.5) / self.edge_ticks as f32)
        } else {
            1.0
        }
    }

    /// In the outermost ticks at a high sample rate, rounding is larger than the flow.
    #[inline(always)]
    fn keep_positive(&self, flow: Flow, pace: f32) -> Flow {
        let least = self.mean * (pace * (1.0 - DEEPEST));
        if flow > least { flow } else { least }
    }
}

/// The inspiration under way.
#[derive(Clone, Debug)]
pub(super) struct Inspiration {
    tick: u32,
    /// The tick in which the series is first worked out.
    first_tick: u32,
    phase: u32,
    last_phase: u32,
    /// Of the series, at `phase` and at `last_phase`.
    volume: f32,
    last_volume: f32,
    level: Flow,
    gain: Flow,
}

impl Inspiration {
    pub const EMPTY: Self = Self {
        tick: 0,
        first_tick: 0,
        phase: 0,
        last_phase: 0,
        volume: 0.0,
        last_volume: 0.0,
        level: Flow::ZERO,
        gain: Flow::ZERO,
    };

    /// If the first tick `is_busy` with other work, the oscillation begins a tick later.
    #[inline(always)]
    pub fn begin(&mut self, plan: &BreathPlan, series: &Series, phase: u32, is_busy: bool) {
        let span = series.step.phase.wrapping_mul(plan.ticks.wrapping_sub(plan.edge_ticks));
        let last_phase = phase.wrapping_add(span);
        // The first two ticks set the volumes, before the gain gives them any weight.
        (self.tick, self.phase, self.last_phase) = (0, phase, last_phase);
        (self.level, self.gain, self.first_tick) = (plan.mean, Flow::ZERO, is_busy.into());
    }

    /// Zero once the volume is in, as the host's own flow would add to it.
    ///
    /// A tick has time for the series once. The first two spend that on the two ends of the
    /// oscillation, which give the level, and their own flow is plain.
    #[inline(always)]
    pub fn tick(&mut self, plan: &BreathPlan, series: &Series) -> Flow {
        let tick = self.tick.wrapping_sub(self.first_tick).cast_signed();
        let Some(pace) = self.advance(plan) else { return Flow::ZERO };
        self.phase = series.step.slowed(self.phase, pace);
        let plain = self.level * pace;
        if tick > 0 {
            let before = core::mem::replace(&mut self.volume, series.volume(self.phase));
            if tick > 1 {
                return plan.keep_positive(plain + self.gain * (self.volume - before), pace);
            }
            self.set_gain(plan.gain, series);
        } else if tick == 0 {
            self.last_volume = series.volume(self.last_phase);
        }
        plain
    }

    /// From here on the breath takes `tick_plainly` in place of `tick`.
    #[inline(always)]
    pub fn drop_oscillation(&mut self, plan: &BreathPlan, series: &Series) {
        self.set_gain(Flow::ZERO, series);
        self.level = plan.keep_positive(self.level, 1.0);
    }

    #[inline(always)]
    pub fn tick_plainly(&mut self, plan: &BreathPlan) -> Flow {
        self.advance(plan).map_or(Flow::ZERO, |pace| self.level * pace)
    }

    /// Counts a tick and gives its pace, unless the volume is in.
    #[inline(always)]
    fn advance(&mut self, plan: &BreathPlan) -> Option<f32> {
        let tick = self.tick;
        if tick >= plan.ticks {
            return None;
        }
        self.tick = tick.wrapping_add(1);
        Some(plan.pace(tick))
    }

    /// Changes the size of the oscillation, and moves the level so that the volume does not change.
    #[inline(always)]
    fn set_gain(&mut self, gain: Flow, series: &Series) {
        let ticks_left = self.last_phase.wrapping_sub(self.phase) as f32 / series.step.phase as f32;
        if ticks_left > 0.0 {
            self.level += (self.gain - gain) * ((self.last_volume - self.volume) / ticks_left);
        }
        self.gain = gain;
    }
}
