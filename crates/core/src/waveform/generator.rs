//! The control loop's side: which waveform is playing, and when the next takes over.

use super::enhanced::{BreathPlan, Inspiration};
use super::optimal::{Run, RunPlan};
use super::series::{FinePhase, Series};
use super::{Waveform, WaveformError};
use crate::numerics::wire::{wire, wire_word};
use crate::signal::Excitation;
use crate::{Flow, Hertz, PatientClass, Phase, Volume};
use core::ops::RangeInclusive;

pub(super) const SAMPLE_RATES: RangeInclusive<f32> = 40.0..=2000.0;

/// From a small excitation of a preterm lung to the largest adult's breath.
const VOLUMES: RangeInclusive<f32> = 1e-4..=3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
enum Kind {
    Off,
    Enhanced,
    Optimal,
}
wire_word!(Kind, |kind| kind as u32, |word| match word {
    1 => Kind::Enhanced,
    2 => Kind::Optimal,
    _ => Kind::Off,
});

/// A waveform that has been checked against its limits and is ready to play.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    kind: Kind,
    series: Series,
    breath: BreathPlan,
    run: RunPlan,
}
wire!(Plan { kind: Kind, series: Series, breath: BreathPlan, run: RunPlan });

impl Plan {
    /// No waveform.
    pub const EMPTY: Self = Self {
        kind: Kind::Off,
        series: Series::EMPTY,
        breath: BreathPlan::EMPTY,
        run: RunPlan::EMPTY,
    };

    /// Whether the first word of a plan, as it is sent, is that of an optimal waveform.
    #[inline(always)]
    pub(crate) fn is_optimal(first_word: u32) -> bool {
        first_word == Kind::Optimal as u32
    }

    /// Too slow for the control loop. The limits hold in both directions of flow, and may be
    /// infinite.
    pub fn new(
        waveform: &Waveform,
        class: PatientClass,
        sample_rate: Hertz,
        flow_limit: Flow,
        volume_limit: Volume,
    ) -> Result<Self, WaveformError> {
        let mut plan = Self::EMPTY;
        let series = |volume: Volume| {
            WaveformError::SampleRate.unless_in(SAMPLE_RATES, sample_rate)?;
            WaveformError::FlowLimit.unless(flow_limit > Flow::ZERO)?;
            WaveformError::Volume.unless_in(VOLUMES, volume)?;
            WaveformError::AboveVolumeLimit.unless(volume <= volume_limit)?;
            let multisine = waveform.multisine(class, sample_rate);
            multisine.check(sample_rate)?;
            Ok(Series::new(&multisine, sample_rate))
        };
        match *waveform {
            Waveform::Off => {}
            Waveform::Enhanced { volume, inspiratory_time } => {
                WaveformError::SampleRate.unless_in(SAMPLE_RATES, sample_rate)?;
                let plain = BreathPlan::plain(volume, inspiratory_time, class, sample_rate)?;
                (plan.kind, plan.series) = (Kind::Enhanced, series(volume)?);
                plan.breath = plain.oscillating(&plan.series, flow_limit)?;
            }
            Waveform::Optimal { volume, time_limit, .. }
            | Waveform::Custom { volume, time_limit, .. } => {
                (plan.kind, plan.series) = (Kind::Optimal, series(volume)?);
                plan.run = RunPlan::new(&plan.series, volume, time_limit, sample_rate, flow_limit)?;
            }
        }
        Ok(plan)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// The host may be in mid-breath, which is no place to start.
    Waiting,
    BetweenBreaths,
    Shaping,
    /// Delivering the rest of a breath with plain flow, after a fault.
    Finishing,
    Running,
}

/// Plays plans, one tick at a time. The host owns the timing of breaths.
#[derive(Clone, Debug)]
#[repr(C)] // The plan comes last, so that one instruction reaches any other field.
pub struct Generator {
    state: State,
    /// From a fault until `resume`.
    suspended: bool,
    /// The phase of the enhanced waveform's fundamental. It stands still during a fault.
    clock: FinePhase,
    inspiration: Inspiration,
    run: Run,
    /// Its kind says what is to start next. An optimal waveform is set to off as it starts.
    plan: Plan,
}

impl Generator {
    /// Proposes nothing.
    pub const EMPTY: Self = Self {
        state: State::Waiting,
        suspended: false,
        clock: FinePhase::ZERO,
        inspiration: Inspiration::EMPTY,
        run: Run::EMPTY,
        plan: Plan::EMPTY,
    };

    /// From now on it behaves as [`Self::EMPTY`], which would take most of a tick to write.
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.state, self.suspended, self.clock) = (State::Waiting, false, FinePhase::ZERO);
        (self.plan.kind, self.plan.series.step) = (Kind::Off, FinePhase::ZERO);
    }

    /// The place for the next plan. Fill it only while no waveform is under way: before the first
    /// tick, or when `make_way` says so.
    #[inline(always)]
    pub fn next_plan(&mut self) -> &mut Plan {
        &mut self.plan
    }

    /// Lets a breath finish as it is, or eases an optimal waveform back to the resting volume.
    #[inline(always)]
    pub fn stop(&mut self) {
        self.run.stop(&self.plan.run);
        self.plan.kind = Kind::Off;
    }

    /// For a fault: drops the oscillation at once, and starts nothing until [`Self::resume`].
    /// A breath being shaped gets the rest of its volume as plain flow. An optimal waveform, playing
    /// or waiting, is over for good, as is one that arrives before then.
    #[inline(always)]
    pub fn abandon(&mut self) {
        self.suspended = true;
        self.finish_plainly();
        if self.state == State::Running {
            self.state = State::Waiting;
        }
    }

    /// Gives a breath that is being shaped the rest of its volume as plain flow. False if none is.
    #[inline(always)]
    fn finish_plainly(&mut self) -> bool {
        let is_shaping = self.state == State::Shaping;
        if is_shaping {
            self.drop_oscillation();
        }
        is_shaping
    }

    #[inline]
    fn drop_oscillation(&mut self) {
        let plan = &self.plan;
        self.inspiration.drop_oscillation(&plan.breath, &plan.series);
        self.state = State::Finishing;
    }

    /// Once a fault has cleared: the enhanced waveform last set starts again with the next breath.
    #[inline(always)]
    pub fn resume(&mut self) {
        if core::mem::take(&mut self.suspended) && self.plan.kind == Kind::Optimal {
            self.plan.kind = Kind::Off;
        }
    }

    /// The flow to deliver from this tick to the next. `None` means "ventilate as you would without
    /// me", never zero flow.
    ///
    /// A waveform starts in the first tick of an inspiration, so the generator must have seen a
    /// tick of some other phase. An inspiration that is cut short just ends. One that outlasts its
    /// set time gets zero flow for the rest. An optimal waveform starts at once if the phase is
    /// unknown, and ignores the phase while it plays.
    #[inline]
    pub fn tick(&mut self, phase: Phase) -> Option<Flow> {
        self.tick_after_orders(phase, false, false)
    }

    /// As [`Self::tick`]. If `is_plain`, an enhanced breath has no oscillation from here to its end.
    /// If `is_busy`, a breath that begins in this tick works out no sines in it.
    #[inline(always)]
    pub(crate) fn tick_after_orders(
        &mut self,
        phase: Phase,
        is_plain: bool,
        is_busy: bool,
    ) -> Option<Flow> {
        let inspiring = phase == Phase::Inspiration;
        if self.suspended || (self.state == State::Finishing && inspiring) {
            return self.tick_suspended(phase);
        }
        if self.state == State::Running {
            let plan = &self.plan;
            let flow = self.run.tick(&plan.run, &plan.series);
            if flow.is_none() {
                self.state = State::Waiting;
            }
            return flow;
        }
        if !(inspiring && matches!(self.state, State::Shaping | State::Waiting)) {
            let plan = &self.plan;
            self.state = match (plan.kind, phase) {
                (Kind::Enhanced, Phase::Inspiration) => {
                    self.inspiration.begin(&plan.breath, &plan.series, self.clock.phase, is_busy);
                    if is_plain { State::Finishing } else { State::Shaping }
                }
                (Kind::Optimal, Phase::Inspiration | Phase::Unknown) => {
                    let flow = self.run.begin(&plan.run, &plan.series);
                    self.plan.kind = Kind::Off;
                    self.state = State::Running;
                    return Some(flow);
                }
                (_, Phase::Inspiration) => State::Waiting,
                _ => State::BetweenBreaths,
            };
        }
        self.clock.advance(self.plan.series.step);
        if is_plain && inspiring && (self.finish_plainly() || self.state == State::Finishing) {
            return self.tick_suspended(phase);
        }
        let plan = &self.plan;
        (self.state == State::Shaping).then(|| self.inspiration.tick(&plan.breath, &plan.series))
    }

    /// As [`Self::tick`], for a tick in which nothing may start or oscillate.
    #[inline(always)]
    pub(crate) fn tick_suspended(&mut self, phase: Phase) -> Option<Flow> {
        if phase != Phase::Inspiration {
            self.state = State::BetweenBreaths;
        } else if self.state == State::Finishing {
            return Some(self.inspiration.tick_plainly(&self.plan.breath));
        } else {
            self.state = State::Waiting;
        }
        None
    }

    /// For a plan that is waiting: an optimal waveform begins its return to rest. True if no
    /// waveform would go on in a tick of this phase, so that the plan can take over.
    #[inline(always)]
    pub(crate) fn make_way(&mut self, phase: Phase) -> bool {
        match self.state {
            State::Running => {
                self.run.stop(&self.plan.run);
                false
            }
            State::Shaping | State::Finishing => phase != Phase::Inspiration,
            State::Waiting | State::BetweenBreaths => true,
        }
    }

    /// For a flow that the guard has refused: the rest of the breath is the host's.
    #[inline(always)]
    pub(crate) fn hand_back(&mut self) {
        (self.state, self.suspended) = (State::Waiting, true);
    }

    /// Whether the last tick's flow was that of an optimal waveform.
    #[inline(always)]
    pub(crate) fn is_periodic(&self) -> bool {
        self.state == State::Running
    }

    /// The waveform that the last tick was part of. Exhalations between enhanced breaths count.
    #[inline(always)]
    pub(crate) fn excitation(&self) -> Excitation {
        match self.state {
            State::Running => Excitation::Optimal,
            State::Shaping => Excitation::Enhanced,
            State::BetweenBreaths if !self.suspended && self.plan.kind == Kind::Enhanced => {
                Excitation::Enhanced
            }
            _ => Excitation::None,
        }
    }
}
