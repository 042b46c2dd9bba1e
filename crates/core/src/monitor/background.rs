//! The background task's side: settings go to the control loop, and readings come back.

use super::analysis::Analysis;
use super::config::require;
use super::link::{Link, Settings, order};
use super::{Config, Error, Event, Frequencies, Progress};
use crate::advise::excitation::PRECISIONS;
use crate::advise::manoeuvre::{Manoeuvre, ManoeuvreError, ManoeuvreKind, Outcome};
use crate::advise::watch::TrendPeriod;
use crate::model::BreathTrace;
use crate::numerics::wire::Wire;
use crate::waveform::{Plan, TonePlan, Waveform};
use crate::{Hertz, Pressure, Reason};
use core::sync::atomic::Ordering::{Relaxed, Release};

/// The state of the background task.
pub struct Background {
    config: Config,
    waveform: Waveform,
    /// The tones of the last waveform, whose final breaths are still to be analysed after it stops.
    played: Frequencies,
    settings: Settings,
    plan: Plan,
    settings_unsent: bool,
    tone_unsent: bool,
    plan_unsent: bool,
    vetoes: u32,
    analysis: Analysis,
}

impl Background {
    pub(super) const EMPTY: Self = Self {
        config: Config::EMPTY,
        waveform: Waveform::Off,
        played: Frequencies::NONE,
        settings: Settings::EMPTY,
        plan: Plan::EMPTY,
        settings_unsent: false,
        tone_unsent: false,
        plan_unsent: false,
        vetoes: 0,
        analysis: Analysis::EMPTY,
    };

    /// Does one bounded slice of analysis. Call it until it is idle, at least ten times a second.
    pub fn process(&mut self, link: &Link) -> Progress<'_> {
        self.heed_vetoes(link);
        self.heed_tone_adapter();
        if self.settings_unsent
            || self.tone_unsent
            || self.plan_unsent
            || self.analysis.sequencer.is_unsent
        {
            self.send(link);
        }
        // An ending comes after the results that led to it.
        if link.outcomes.has_value() && !self.analysis.is_reporting() {
            self.heed_outcome(link);
        }
        if core::mem::take(&mut self.analysis.sequencer.is_unreported) {
            return Progress::Event(Event::Manoeuvre(&self.analysis.sequencer.report));
        }
        self.analysis.listen_for(self.tone());
        self.analysis.process(link, &self.config, self.settings.epoch as u8)
    }

    /// Starts afresh for a new patient: waveforms stop, and everything measured is forgotten.
    /// A manoeuvre is aborted.
    pub fn reset(&mut self, link: &Link, config: &Config) -> Result<(), Error> {
        config.check()?;
        self.heed_vetoes(link);
        (self.waveform, self.played, self.plan_unsent) = (Waveform::Off, Frequencies::NONE, false);
        self.fix_tone(Pressure::ZERO);
        self.analysis.lung_change.reset();
        self.adopt(link, config, true);
        Ok(())
    }

    /// Changes settings, and keeps whatever they leave true. An enhanced waveform and the tone go
    /// on, so they must fit the new envelope. An optimal waveform stops if its limits change.
    /// A manoeuvre is aborted by any change but to the settings of the spectrum.
    #[inline(never)]
    pub fn configure(&mut self, link: &Link, config: &Config) -> Result<(), Error> {
        config.check()?;
        self.heed_vetoes(link);
        let loudest = self.settings.tone_amplitude.max(self.analysis.tone_adapter.most);
        require(loudest <= config.envelope.oscillation, Error::ToneAmplitude)?;
        let pace = |config: &Config| (config.class, config.sample_rate);
        let limits = |config: &Config| (config.envelope.flow, config.envelope.volume);
        let is_new_pace = pace(config) != pace(&self.config);
        if is_new_pace || limits(config) != limits(&self.config) {
            let goes_on = matches!(self.waveform, Waveform::Enhanced { .. });
            self.plan_waveform(&if goes_on { self.waveform } else { Waveform::Off }, config)?;
        }
        self.adopt(link, config, is_new_pace);
        Ok(())
    }

    /// Sets the flow waveform from the next breath on. During a manoeuvre an enhanced waveform
    /// waits, and an optimal one is refused.
    #[inline(never)]
    pub fn set_waveform(&mut self, link: &Link, waveform: &Waveform) -> Result<(), Error> {
        let can_wait = matches!(waveform, Waveform::Off | Waveform::Enhanced { .. });
        require(can_wait || self.analysis.sequencer.is_idle(), ManoeuvreError::UnderWay.into())?;
        self.heed_vetoes(link);
        let config = self.config;
        self.plan_waveform(waveform, &config)?;
        self.adopt(link, &config, false);
        Ok(())
    }

    /// Sets the tracking tone's amplitude, half its peak-to-peak pressure. Zero turns it off.
    pub fn set_tone(&mut self, link: &Link, amplitude: Pressure) -> Result<(), Error> {
        let allowed = Pressure::ZERO..=self.config.envelope.oscillation;
        require(allowed.contains(&amplitude), Error::ToneAmplitude)?;
        self.heed_vetoes(link);
        self.fix_tone(amplitude);
        let config = self.config;
        self.adopt(link, &config, false);
        Ok(())
    }

    /// Plays the tone at the smallest amplitude, up to `most`, that gives end-expiratory impedance
    /// a margin of this share of itself. [`Self::set_tone`] or a veto ends that.
    #[inline(never)]
    pub fn adapt_tone(&mut self, link: &Link, precision: f32, most: Pressure) -> Result<(), Error> {
        require(PRECISIONS.contains(&precision), Error::Precision)?;
        let is_allowed = most > Pressure::ZERO && most <= self.config.envelope.oscillation;
        require(is_allowed, Error::ToneAmplitude)?;
        self.heed_vetoes(link);
        self.analysis.tone_adapter.start(precision, most, self.settings.tone_amplitude);
        self.heed_tone_adapter();
        self.send(link);
        Ok(())
    }

    /// Half an hour of the last day: 0 is the one under way. `None` beyond the oldest.
    pub fn trend(&self, periods_ago: usize) -> Option<TrendPeriod> {
        self.analysis.lung_change.period(periods_ago)
    }

    /// Has the watch learn a new baseline, after a change that the breaths do not show as one of
    /// settings.
    pub fn restart_watch(&mut self) {
        self.analysis.lung_change.relearn();
    }

    /// Starts a manoeuvre in the next tick. Until its end is acknowledged, it has PEEP and the tone
    /// to itself, and flow is left to the host.
    #[inline(never)]
    pub fn start_manoeuvre(&mut self, link: &Link, request: &Manoeuvre) -> Result<(), Error> {
        let Config { class, envelope, host_plays_tone, .. } = &self.config;
        require(self.analysis.sequencer.is_idle(), ManoeuvreError::UnderWay.into())?;
        request.check(*class, envelope, *host_plays_tone)?;
        let is_silent = *host_plays_tone || request.kind == ManoeuvreKind::Occlusion;
        self.heed_vetoes(link);
        let tone = if is_silent { Pressure::ZERO } else { request.tone };
        self.analysis.sequencer.start(request, self.settings.revision, tone);
        self.send(link);
        Ok(())
    }

    /// Aborts any manoeuvre in the next tick. Unlike a veto, it leaves the waveforms set.
    pub fn stop_manoeuvre(&mut self, link: &Link) {
        self.analysis.sequencer.abort(Reason::Stopped);
        self.send(link);
    }

    /// Says that the host has made the PEEP of a manoeuvre's last event its own setting, or has
    /// chosen another. The proposal ends, and the waveforms that were set come back.
    pub fn acknowledge_manoeuvre(&mut self, link: &Link) -> Result<(), Error> {
        self.heed_vetoes(link);
        self.heed_outcome(link);
        if !self.analysis.sequencer.is_idle() {
            self.analysis.sequencer.acknowledge()?;
            self.analysis.forget_steps();
        }
        self.send(link);
        Ok(())
    }

    /// Copies the breath that was just reported, for a model to be fitted to. False, copying
    /// nothing, once the analysis has moved on: call it straight after the breath's event.
    pub fn trace(&self, out: &mut BreathTrace) -> bool {
        self.analysis.trace(out)
    }

    /// Ends a recording: the next slices report what the look-ahead was still holding.
    pub fn finish(&mut self) {
        self.analysis.finish();
    }

    fn plan_waveform(&mut self, waveform: &Waveform, config: &Config) -> Result<(), Error> {
        let Config { class, sample_rate, envelope, .. } = *config;
        self.plan = Plan::new(waveform, class, sample_rate, envelope.flow, envelope.volume)?;
        (self.waveform, self.plan_unsent) = (*waveform, true);
        if *waveform != Waveform::Off {
            self.played = Frequencies::measurable(waveform.multisine(class, sample_rate).tones());
        }
        Ok(())
    }

    /// Brings both contexts into line with a configuration that has been checked.
    fn adopt(&mut self, link: &Link, config: &Config, is_new_epoch: bool) {
        let is_revised = is_new_epoch || !config.suits_manoeuvre_under(&self.config);
        if is_revised {
            self.analysis.sequencer.abort(Reason::SettingsChanged);
        }
        let settings = Settings {
            epoch: self.settings.epoch.wrapping_add(is_new_epoch.into()),
            revision: self.settings.revision.wrapping_add(is_revised.into()),
            stride: config.timebase().stride,
            interval: config.sample_rate.period(),
            envelope: config.envelope,
            tone: TonePlan::new(config.tracking_frequency, config.sample_rate)
                .unwrap_or(TonePlan::EMPTY),
            ..self.settings
        };
        (self.settings, self.tone_unsent) = (settings, true);
        self.settings_unsent |= is_revised;
        if is_new_epoch || config.equipment != self.config.equipment {
            self.analysis.restart(config);
        }
        self.config = *config;
        self.analysis.aim(config, &self.played);
        self.analysis.listen_for(self.tone());
        self.send(link);
    }

    /// The frequency of the tone, if one is being played.
    fn tone(&self) -> Option<Hertz> {
        let sequencer = &self.analysis.sequencer;
        let amplitude =
            if sequencer.is_idle() { self.settings.tone_amplitude } else { sequencer.tone() };
        let is_played = self.config.host_plays_tone || amplitude > Pressure::ZERO;
        is_played.then_some(self.config.tracking_frequency)
    }

    fn fix_tone(&mut self, amplitude: Pressure) {
        self.analysis.tone_adapter.stop();
        self.settings.tone_amplitude = amplitude;
    }

    fn heed_tone_adapter(&mut self) {
        if let Some(amplitude) = self.analysis.tone_adapter.amplitude() {
            self.tone_unsent |= amplitude != self.settings.tone_amplitude;
            self.settings.tone_amplitude = amplitude;
        }
    }

    /// The control loop has already acted on a veto. This keeps later orders from undoing that.
    fn heed_vetoes(&mut self, link: &Link) {
        let vetoes = link.vetoes.load(Relaxed);
        if core::mem::replace(&mut self.vetoes, vetoes) != vetoes {
            self.end_everything();
        }
    }

    #[cold]
    #[inline(never)]
    fn end_everything(&mut self) {
        (self.waveform, self.plan_unsent) = (Waveform::Off, false);
        self.fix_tone(Pressure::ZERO);
        self.analysis.sequencer.abort(Reason::Veto);
    }

    /// An ending waits until the report before it has been given.
    fn heed_outcome(&mut self, link: &Link) {
        let (sequencer, mut outcome) = (&mut self.analysis.sequencer, Outcome::EMPTY);
        while !sequencer.is_unreported && link.outcomes.pop(|slot| slot.take(&mut outcome)) {
            sequencer.end(&outcome);
        }
    }

    /// Settings go first, since they are what the rest was checked against.
    fn send(&mut self, link: &Link) {
        if self.settings_unsent && !self.order(link, order::SETTINGS, &self.settings) {
            return;
        }
        self.tone_unsent &= !core::mem::take(&mut self.settings_unsent);
        if self.tone_unsent && !self.order(link, order::TONE, &self.settings.tone_amplitude) {
            return;
        }
        self.tone_unsent = false;
        let sequencer = &self.analysis.sequencer;
        if sequencer.is_unsent {
            self.analysis.sequencer.is_unsent =
                !self.order(link, order::DIRECTIVE, &sequencer.directive);
        }
        if self.plan_unsent && self.send_plan(link) {
            self.plan_unsent = false;
            link.plans_sent.store(link.plans_sent.load(Relaxed).wrapping_add(1), Release);
        }
    }

    fn order(&self, link: &Link, kind: u32, body: &impl Wire) -> bool {
        link.orders.push(|slot| {
            slot.put(&kind);
            slot.put(&self.vetoes);
            slot.put(body);
        })
    }

    #[inline(never)]
    fn send_plan(&self, link: &Link) -> bool {
        link.plans.push(|slot| {
            slot.put(&self.settings.epoch);
            slot.put(&self.vetoes);
            slot.put(&self.plan);
        })
    }
}
