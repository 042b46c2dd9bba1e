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
pub struct Generator {
    state: State,
    /// The two plans swap roles, which spares the control loop a copy.
    second_plays: bool,
    next_is_ready: bool,
    /// The phase of the enhanced waveform's fundamental.
    clock: FinePhase,
    inspiration: Inspiration,
    run: Run,
    plans: [Plan; 2],
}

impl Generator {
    /// Proposes nothing.
    pub const EMPTY: Self = Self {
        state: State::Waiting,
        second_plays: false,
        next_is_ready: false,
        clock: FinePhase::ZERO,
        inspiration: Inspiration::EMPTY,
        run: Run::EMPTY,
        plans: [Plan::EMPTY; 2],
    };

    /// The place for the next plan, which the caller must fill before the next tick. It takes over
    /// between breaths. An optimal waveform that is playing returns to rest first.
    #[inline]
    pub fn next_plan(&mut self) -> &mut Plan {
        self.next_is_ready = true;
        let [first, second] = &mut self.plans;
        let (playing, next) = if self.second_plays { (second, first) } else { (first, second) };
        self.run.stop(&playing.run);
        next
    }

    /// Lets a breath finish as it is, or eases an optimal waveform back to the resting volume.
    #[inline]
    pub fn stop(&mut self) {
        self.next_plan().kind = Kind::Off;
    }

    /// For a fault: drops the oscillation at once, and any plan that is waiting. A breath being
    /// shaped gets the rest of its volume as plain flow.
    #[inline]
    pub fn abandon(&mut self) {
        self.stop();
        match self.state {
            State::Shaping => {
                let [first, second] = &self.plans;
                let plan = if self.second_plays { second } else { first };
                self.inspiration.set_gain(Flow::ZERO, &plan.series);
                self.state = State::Finishing;
            }
            State::Running => self.state = State::Waiting,
            State::Waiting | State::BetweenBreaths | State::Finishing => {}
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
        let inspiring = phase == Phase::Inspiration;
        if !inspiring && self.state != State::Running {
            self.state = State::BetweenBreaths;
        }
        if self.state == State::BetweenBreaths && self.next_is_ready {
            (self.second_plays, self.next_is_ready) = (!self.second_plays, false);
        }
        let [first, second] = &mut self.plans;
        let plan = if self.second_plays { second } else { first };
        if self.state == State::BetweenBreaths {
            match plan.kind {
                Kind::Enhanced if inspiring => {
                    self.inspiration.begin(&plan.breath, &plan.series, self.clock.phase);
                    self.state = State::Shaping;
                }
                Kind::Optimal if inspiring || phase == Phase::Unknown => {
                    self.run.begin(&plan.run);
                    // It plays once: only a new plan can start its time limit again.
                    (plan.kind, self.state) = (Kind::Off, State::Running);
                }
                _ if inspiring => self.state = State::Waiting,
                _ => {}
            }
        }
        self.clock.advance(plan.series.step);
        match self.state {
            State::Waiting | State::BetweenBreaths => None,
            State::Shaping | State::Finishing => {
                let oscillating = self.state == State::Shaping;
                Some(self.inspiration.tick(&plan.breath, &plan.series, oscillating))
            }
            State::Running => {
                let flow = self.run.tick(&plan.run, &plan.series);
                if flow.is_none() {
                    self.state = State::Waiting;
                }
                flow
            }
        }
    }

    /// The waveform that the last tick was part of. Exhalations between enhanced breaths count.
    #[inline]
    pub(crate) fn excitation(&self) -> Excitation {
        let [first, second] = &self.plans;
        let plan = if self.second_plays { second } else { first };
        match (self.state, plan.kind) {
            (State::Running, _) => Excitation::Optimal,
            (State::Shaping | State::BetweenBreaths, Kind::Enhanced) => Excitation::Enhanced,
            _ => Excitation::None,
        }
    }
}
