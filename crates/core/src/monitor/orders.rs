//! The background task's record of what it has ordered the control loop to do.

use super::link::{Link, Settings};
use super::{Config, Error};
use crate::Pressure;
use crate::advise::manoeuvre::Directive;
use crate::waveform::{NotchPlan, Plan, TonePlan, Waveform, WaveformError};
use core::sync::atomic::Ordering::{Relaxed, Release};

/// Posts orders. Each replaces the last of its kind, and none can fail or wait.
pub(super) struct Orders {
    /// See [`Settings`].
    pub epoch: u32,
    pub revision: u32,
    /// The vetoes that the orders allow for.
    vetoes: u32,
    /// How many plans have been posted, wrapping.
    plans: u32,
    /// The waveform that was last posted, unless a veto has ended it.
    pub waveform: Waveform,
}

impl Orders {
    pub const EMPTY: Self =
        Self { epoch: 0, revision: 0, vetoes: 0, plans: 0, waveform: Waveform::Off };

    /// Checks a waveform against a configuration, and makes it ready to play.
    pub fn plan(waveform: &Waveform, config: &Config) -> Result<Plan, Error> {
        let Config { class, sample_rate, ref envelope, .. } = *config;
        let plan = Plan::new(waveform, class, sample_rate, envelope.flow, envelope.volume)?;
        match waveform.time_limit() {
            Some(time) if time > envelope.optimal_time => Err(WaveformError::TimeLimit.into()),
            _ => Ok(plan),
        }
    }

    /// True if the control loop has had a veto since this was last asked. It has already acted on
    /// the veto, and the caller must keep later orders from undoing that.
    #[inline]
    pub fn take_veto(&mut self, link: &Link) -> bool {
        let vetoes = link.vetoes.load(Relaxed);
        core::mem::replace(&mut self.vetoes, vetoes) != vetoes
    }

    #[inline(never)]
    pub fn post_settings(&mut self, link: &Link, config: &Config, is_new_epoch: bool) {
        self.epoch = self.epoch.wrapping_add(is_new_epoch.into());
        self.revision = self.revision.wrapping_add(1);
        let (tone, rate) = (config.tracking_frequency, config.sample_rate);
        let settings = Settings {
            epoch: self.epoch,
            revision: self.revision,
            stride: config.timebase().stride,
            interval: rate.period(),
            envelope: config.envelope,
            tone: TonePlan::new(tone, rate).unwrap_or(TonePlan::EMPTY),
            notch: NotchPlan::new(tone, rate),
            host_plays_tone: config.host_plays_tone,
        };
        link.settings.post(|slot| slot.put(&settings));
    }

    /// The settings that the plan was checked against must have been posted first.
    #[inline(never)]
    pub fn post_plan(&mut self, link: &Link, waveform: &Waveform, plan: &Plan) {
        (self.waveform, self.plans) = (*waveform, self.plans.wrapping_add(1));
        link.plan.post(|slot| {
            slot.put(&[self.plans, self.epoch, self.vetoes]);
            slot.put(plan);
        });
    }

    #[inline(never)]
    pub fn post_directive(&self, link: &Link, directive: &Directive) {
        link.directive.post(|slot| {
            slot.put(&self.vetoes);
            slot.put(directive);
        });
    }

    #[inline]
    pub fn post_tone(&self, link: &Link, amplitude: Pressure) {
        link.tone.store(amplitude.0.to_bits(), Relaxed);
        link.tone_vetoes.store(self.vetoes, Release);
    }
}
