//! The background task's record of what it has ordered the control loop to do.

use super::link::Link;
use super::words::Slot;
use super::{Config, Error};
use crate::Pressure;
use crate::advise::manoeuvre::Directive;
use crate::waveform::{Plan, Waveform, WaveformError};
use core::sync::atomic::Ordering::{Relaxed, Release};

/// Posts orders. Each replaces the last of its kind, and none can fail or wait.
pub(super) struct Orders {
    /// See [`Settings`](super::settings::Settings).
    pub epoch: u32,
    pub revision: u32,
    /// The vetoes that the orders allow for.
    vetoes: u32,
    /// The waveform that was last posted, unless a veto has ended it.
    pub waveform: Waveform,
}

impl Orders {
    pub const EMPTY: Self = Self { epoch: 0, revision: 0, vetoes: 0, waveform: Waveform::Off };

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
        if is_new_epoch {
            // A reading has only eight bits of its epoch, so none may wait through many of them.
            link.readings.clear();
            self.epoch = self.epoch.wrapping_add(1);
        }
        self.revision = self.revision.wrapping_add(1);
        link.settings.post(|settings| settings.write(config, self.epoch, self.revision));
    }

    /// The settings that the plan was checked against must have been posted first.
    #[inline(never)]
    pub fn post_plan(&mut self, link: &Link, waveform: &Waveform, plan: &Plan) {
        self.waveform = *waveform;
        link.plan.post(|words| {
            let mut slot = Slot::new(words);
            slot.put(&[self.epoch, self.vetoes]);
            slot.put(plan);
        });
    }

    #[inline(never)]
    pub fn post_directive(&self, link: &Link, directive: &Directive) {
        link.directive.post(|words| {
            let mut slot = Slot::new(words);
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
