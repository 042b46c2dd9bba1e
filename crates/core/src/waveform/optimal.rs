//! The optimal waveform: a periodic flow with zero mean, in place of breaths.
//!
//! It starts where its volume is lowest. Flow is zero there, so it needs no fading in, and the lung
//! is never drawn below its resting volume. To stop anywhere else, its time slows to a halt, and
//! then the volume eases back to rest. Neither needs more flow than the waveform itself.

use super::WaveformError;
use super::series::{FinePhase, HEADROOM, Series, ease, whole_ticks};
use super::survey::Survey;
use crate::numerics::wire::wire;
use crate::{Flow, Hertz, Seconds, Volume};

/// The longest run. Anything near it needs a bias flow from the host.
const LONGEST: Seconds = Seconds(3600.0);

/// Easing a volume out in this many times volume ÷ peak flow takes no more than the peak flow.
const RETURN: f32 = 1.5;

/// What a run of one setting needs.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct RunPlan {
    /// Where the series' volume is lowest, and that volume.
    first_phase: u32,
    lowest: f32,
    /// The volume above that after one tick. It spares the first tick its sines.
    first_volume: f32,
    /// The flow that moves one unit of the series' volume in a tick.
    gain: Flow,
    ticks: u32,
    /// A stop is a halt and then a return to rest.
    halt_ticks: u32,
    return_ticks: u32,
    /// A whole number of periods ends at rest, and needs no stop to spoil the last one.
    ends_at_rest: bool,
}
wire!(RunPlan {
    first_phase: u32,
    lowest: f32,
    first_volume: f32,
    gain: Flow,
    ticks: u32,
    halt_ticks: u32,
    return_ticks: u32,
    ends_at_rest: bool,
});

impl RunPlan {
    pub const EMPTY: Self = Self {
        first_phase: 0,
        lowest: 0.0,
        first_volume: 0.0,
        gain: Flow::ZERO,
        ticks: 0,
        halt_ticks: 0,
        return_ticks: 0,
        ends_at_rest: false,
    };

    pub fn new(
        series: &Series,
        volume: Volume,
        time_limit: Seconds,
        sample_rate: Hertz,
        flow_limit: Flow,
    ) -> Result<Self, WaveformError> {
        WaveformError::TimeLimit.unless_in(0.0..=LONGEST.0, time_limit)?;
        let mut survey = Survey::new(series);
        let [lowest, highest] = survey.extremes().ok_or(WaveformError::TooManyCycles)?;
        let range = highest.volume - lowest.volume;
        let gain = volume / sample_rate.period() / range;
        let allowed = flow_limit * HEADROOM / gain;
        let fastest = survey.fastest_under(allowed).ok_or(WaveformError::PeakAboveFlowLimit)?;

        let ticks = whole_ticks(time_limit, sample_rate);
        let return_ticks = ((RETURN * range / fastest) as u32).saturating_add(1);
        WaveformError::TimeLimit.unless(ticks / 3 >= return_ticks)?;
        let overshoot = series.step.after(ticks).cast_signed().unsigned_abs();
        Ok(Self {
            first_phase: lowest.phase,
            lowest: lowest.volume,
            first_volume: series.volume(lowest.phase.wrapping_add(series.step.phase))
                - lowest.volume,
            gain,
            ticks,
            halt_ticks: return_ticks / 4 + 1,
            return_ticks,
            ends_at_rest: overshoot < series.step.phase / 100,
        })
    }

    #[inline(always)]
    fn stop_ticks(&self) -> u32 {
        self.halt_ticks.wrapping_add(self.return_ticks)
    }
}

/// The run under way.
#[derive(Clone, Debug)]
pub(super) struct Run {
    clock: FinePhase,
    ticks_left: u32,
    stopping: bool,
    /// Above rest, in the series' units.
    volume: f32,
}

impl Run {
    pub const EMPTY: Self =
        Self { clock: FinePhase::ZERO, ticks_left: 0, stopping: false, volume: 0.0 };

    /// Starts the run, and gives the flow of its first tick.
    #[inline(always)]
    pub fn begin(&mut self, plan: &RunPlan, series: &Series) -> Flow {
        let (mut clock, volume) = (FinePhase::at(plan.first_phase), plan.first_volume);
        clock.advance(series.step);
        let ticks_left = plan.ticks.wrapping_sub(1);
        *self = Self { clock, ticks_left, stopping: !plan.ends_at_rest, volume };
        plan.gain * volume
    }

    /// Returns to rest, unless the end is nearer than that anyway.
    #[inline(always)]
    pub fn stop(&mut self, plan: &RunPlan) {
        if self.ticks_left > plan.stop_ticks() {
            (self.ticks_left, self.stopping) = (plan.stop_ticks(), true);
        }
    }

    /// `None` once it is over.
    #[inline(always)]
    pub fn tick(&mut self, plan: &RunPlan, series: &Series) -> Option<Flow> {
        self.ticks_left = self.ticks_left.checked_sub(1)?;
        let mut size = 1.0;
        if !self.stopping || self.ticks_left >= plan.stop_ticks() {
            self.clock.advance(series.step);
        } else if let Some(to_halt) = self.ticks_left.checked_sub(plan.return_ticks) {
            let pace = ease(to_halt as f32 / plan.halt_ticks as f32);
            self.clock.phase = series.step.slowed(self.clock.phase, pace);
        } else {
            size = ease(self.ticks_left as f32 / plan.return_ticks as f32);
        }
        let volume = size * (series.volume(self.clock.phase) - plan.lowest);
        Some(plan.gain * (volume - core::mem::replace(&mut self.volume, volume)))
    }
}
