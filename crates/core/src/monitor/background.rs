//! The background task's side: it takes the host's calls, and runs the analysis.

use super::analysis::Analysis;
use super::config::require;
use super::link::Link;
use super::orders::Orders;
use super::stages::{self, Notice, Stage, Stages, StandardStages};
use super::stages::{BriefHoldStage, CircuitTestStage};
use super::stages::{ImpedanceStage, ManoeuvreStage, OcclusionStage, PeepStage};
use super::stages::{ToneAdaptationStage, TrackingStage, WatchStage};
use super::{Config, Error, Event, Frequencies, Progress};
use crate::advise::excitation::PRECISIONS;
use crate::advise::manoeuvre::{Manoeuvre, ManoeuvreError, ManoeuvreKind, Outcome};
use crate::advise::watch::TrendPeriod;
use crate::estimate::circuit::{CircuitStep, CircuitStepKind};
use crate::model::BreathTrace;
use crate::waveform::{Plan, Waveform};
use crate::{Pressure, Reason, Seconds};
use core::any::TypeId;
use core::mem::take;
use core::sync::atomic::Ordering::Relaxed;

/// The state of the background task, with its optional stages.
pub struct Background<S = StandardStages> {
    orders: Orders,
    /// The amplitude that the host set, unless the tone adapts.
    fixed_tone: Pressure,
    analysis: Analysis,
    stages: S,
}

impl<S: Stages> Background<S> {
    pub(super) const fn new(stages: S) -> Self {
        Self {
            orders: Orders::EMPTY,
            fixed_tone: Pressure::ZERO,
            analysis: Analysis::EMPTY,
            stages,
        }
    }

    /// Does one bounded slice of analysis. Call it until it is idle, at least ten times a second.
    pub fn process(&mut self, link: &Link) -> Progress<'_> {
        self.heed_vetoes(link);
        // An ending comes after the results that led to it.
        if link.outcomes.has_value() && !self.analysis.is_reporting() {
            self.heed_outcome(link);
        }
        // Between the host's calls, only a result, a manoeuvre or a brief hold can change an order.
        let shared = &self.analysis.shared;
        let has_hold_news = shared.brief_hold.order.0 != link.brief_hold.load(Relaxed)
            || shared.brief_hold.outcome.0 != link.brief_hold_outcome.load(Relaxed);
        if self.analysis.is_reporting() || !shared.manoeuvre.is_idle() || has_hold_news {
            self.send(link);
        }
        if take(&mut self.analysis.shared.manoeuvre.is_unreported) {
            return Progress::Event(Event::Manoeuvre(&self.analysis.shared.manoeuvre.report));
        }
        self.analysis.process(&mut self.stages, link, self.orders.epoch as u8)
    }

    /// Starts afresh for a new patient: waveforms stop, and everything measured is forgotten.
    /// A manoeuvre is aborted.
    pub fn reset(&mut self, link: &Link, config: &Config) -> Result<(), Error> {
        self.check(config)?;
        self.heed_vetoes(link);
        link.patients.store(link.patient().wrapping_add(1), Relaxed);
        (self.orders.waveform, self.analysis.shared.played) = (Waveform::Off, Frequencies::NONE);
        self.fix_tone(Pressure::ZERO);
        self.analysis.tone_regulator.forget_gain();
        self.analysis.shared.manoeuvre.forget_patient();
        self.notify(Notice::NewPatient);
        self.adopt(link, config, true);
        Ok(())
    }

    /// Changes settings, and keeps whatever they leave true. An enhanced waveform and the tone go
    /// on, so they must fit the new envelope. An optimal waveform stops if its limits change.
    /// A manoeuvre is aborted by any change but to the settings of the spectrum.
    #[inline(never)]
    pub fn configure(&mut self, link: &Link, config: &Config) -> Result<(), Error> {
        self.check(config)?;
        self.heed_vetoes(link);
        let shared = &self.analysis.shared;
        let loudest = self.fixed_tone.max(shared.tone_adapter.most);
        require(loudest <= config.envelope.oscillation, Error::ToneAmplitude)?;
        let pace = |config: &Config| (config.class, config.sample_rate);
        let limits = |Config { envelope, .. }: &Config| {
            (envelope.flow, envelope.volume, envelope.optimal_time)
        };
        let is_new_pace = pace(config) != pace(&shared.config);
        if !is_new_pace && limits(config) == limits(&shared.config) {
            self.adopt(link, config, false);
            return Ok(());
        }
        let goes_on = matches!(self.orders.waveform, Waveform::Enhanced { .. });
        let waveform = if goes_on { self.orders.waveform } else { Waveform::Off };
        let plan = Orders::plan(&waveform, config)?;
        self.adopt(link, config, is_new_pace);
        self.play(link, &waveform, &plan);
        Ok(())
    }

    /// Sets the flow waveform from the next breath on. During a manoeuvre an enhanced waveform
    /// waits, and an optimal one is refused.
    #[inline(never)]
    pub fn set_waveform(&mut self, link: &Link, waveform: &Waveform) -> Result<(), Error> {
        let is_optimal = waveform.time_limit().is_some();
        let is_idle = self.analysis.shared.manoeuvre.is_idle();
        require(is_idle || !is_optimal, ManoeuvreError::UnderWay.into())?;
        self.heed_vetoes(link);
        // An optimal waveform plays once, so setting it again plays it again.
        if is_optimal || *waveform != self.orders.waveform {
            self.play(link, waveform, &Orders::plan(waveform, &self.analysis.shared.config)?);
        }
        self.send(link);
        Ok(())
    }

    /// Sets the tracking tone's amplitude, half its peak-to-peak pressure. Zero turns it off.
    pub fn set_tone(&mut self, link: &Link, amplitude: Pressure) -> Result<(), Error> {
        let allowed = Pressure::ZERO..=self.analysis.shared.config.envelope.oscillation;
        require(allowed.contains(&amplitude), Error::ToneAmplitude)?;
        self.heed_vetoes(link);
        self.fix_tone(amplitude);
        self.send(link);
        Ok(())
    }

    /// Plays the tone at the smallest amplitude, up to `most`, that gives end-expiratory impedance
    /// a margin of this share of itself. [`Self::set_tone`] or a veto ends that.
    #[inline(never)]
    pub fn adapt_tone(&mut self, link: &Link, precision: f32, most: Pressure) -> Result<(), Error> {
        self.require_stage::<ToneAdaptationStage>().and(self.require_stage::<TrackingStage>())?;
        require(PRECISIONS.contains(&precision), Error::Precision)?;
        let limit = self.analysis.shared.config.envelope.oscillation;
        require(most > Pressure::ZERO && most <= limit, Error::ToneAmplitude)?;
        self.heed_vetoes(link);
        let present = self.host_tone();
        self.fixed_tone = Pressure::ZERO;
        self.analysis.shared.tone_adapter.start(precision, most, present);
        self.send(link);
        Ok(())
    }

    /// Half an hour of the last day: 0 is the one under way. `None` beyond the oldest, or without
    /// the watch stage.
    pub fn trend(&self, periods_ago: usize) -> Option<TrendPeriod> {
        stages::find::<WatchStage>(&self.stages)?.detector.period(periods_ago)
    }

    /// Has the watch learn a new baseline, after a change that the breaths do not show as one of
    /// settings.
    pub fn restart_watch(&mut self) {
        if let Some(watch) = stages::find_mut::<WatchStage>(&mut self.stages) {
            watch.detector.relearn();
        }
    }

    /// Starts a manoeuvre in the next tick. Until its end is acknowledged, it has PEEP and the tone
    /// to itself, and flow is left to the host.
    #[inline(never)]
    pub fn start_manoeuvre(&mut self, link: &Link, request: &Manoeuvre) -> Result<(), Error> {
        let is_occlusion = request.kind == ManoeuvreKind::Occlusion;
        self.require_stage::<ManoeuvreStage>()?;
        if is_occlusion {
            self.require_stage::<OcclusionStage>()?;
        } else {
            self.require_stage::<TrackingStage>().and(self.require_stage::<PeepStage>())?;
        }
        let Config { class, envelope, host_plays_tone, .. } = &self.analysis.shared.config;
        require(self.analysis.shared.manoeuvre.is_idle(), ManoeuvreError::UnderWay.into())?;
        request.check(*class, envelope, *host_plays_tone)?;
        let tone = if *host_plays_tone || is_occlusion { Pressure::ZERO } else { request.tone };
        self.heed_vetoes(link);
        // An optimal waveform that is still waiting for its breath must not play afterwards.
        if self.orders.waveform.time_limit().is_some() {
            self.orders.post_plan(link, &Waveform::Off, &Plan::EMPTY);
        }
        let shared = &mut self.analysis.shared;
        shared.manoeuvre.start(request, self.orders.revision, tone, shared.counter);
        self.notify(Notice::ManoeuvreStarted);
        self.send(link);
        Ok(())
    }

    /// Asks for an inspiratory pause of this `length` in one of every so many `breaths`. Zero breaths
    /// end the pauses in the next tick. PEEP and the tone stay the host's.
    pub fn set_pauses(&mut self, link: &Link, breaths: u32, length: Seconds) -> Result<(), Error> {
        self.heed_vetoes(link);
        let stage = stages::find_mut::<BriefHoldStage>(&mut self.stages);
        stage.ok_or(Error::StageAbsent)?.set_pauses(breaths, length, &mut self.analysis.shared)?;
        self.send(link);
        Ok(())
    }

    /// Asks for one expiratory hold, which ends with the first effort against it or after `longest`.
    /// One [`Event::OccludedEffort`] answers the call.
    pub fn occlude_effort(&mut self, link: &Link, longest: Seconds) -> Result<(), Error> {
        self.heed_vetoes(link);
        let stage = stages::find_mut::<BriefHoldStage>(&mut self.stages);
        stage.ok_or(Error::StageAbsent)?.occlude(longest, &mut self.analysis.shared)?;
        self.send(link);
        Ok(())
    }

    /// Aborts any manoeuvre, pauses or occlusion in the next tick. Unlike a veto, it leaves the
    /// waveforms set.
    pub fn stop_manoeuvre(&mut self, link: &Link) {
        self.analysis.shared.manoeuvre.abort(Reason::Stopped);
        self.notify(Notice::Stopped);
        self.send(link);
    }

    /// Says that the host has made the PEEP of a manoeuvre's last event its own setting, or has
    /// chosen another. The proposal ends, and the waveforms that were set come back.
    pub fn acknowledge_manoeuvre(&mut self, link: &Link) -> Result<(), Error> {
        self.heed_vetoes(link);
        self.heed_outcome(link);
        if !self.analysis.shared.manoeuvre.is_idle() {
            self.analysis.shared.manoeuvre.acknowledge()?;
            self.notify(Notice::ManoeuvreAcknowledged);
        }
        self.send(link);
        Ok(())
    }

    /// Starts a step of the circuit test from the tick whose counter is `start`, and gives what the
    /// valves are to do. No patient may be connected, so it is refused soon after breaths.
    pub fn start_circuit_step(
        &mut self,
        kind: CircuitStepKind,
        start: u32,
    ) -> Result<CircuitStep, Error> {
        require(self.analysis.shared.manoeuvre.is_idle(), ManoeuvreError::UnderWay.into())?;
        let stage = stages::find_mut::<CircuitTestStage>(&mut self.stages);
        stage.ok_or(Error::StageAbsent)?.start(kind, start, &self.analysis.shared.config)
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

    /// Refuses unless the monitor has the stage `T`.
    pub fn require_stage<T: Stage>(&self) -> Result<(), Error> {
        require(stages::position(&self.stages, &TypeId::of::<T>()).is_some(), Error::StageAbsent)
    }

    /// The optional stages, for a boundary that places them itself before the first settings.
    #[doc(hidden)]
    pub fn stages_mut(&mut self) -> &mut S {
        &mut self.stages
    }

    fn check(&self, config: &Config) -> Result<(), Error> {
        config.check()?;
        if config.frequencies.is_empty() { Ok(()) } else { self.require_stage::<ImpedanceStage>() }
    }

    fn notify(&mut self, notice: Notice) {
        self.analysis.notify(&mut self.stages, notice);
    }

    fn play(&mut self, link: &Link, waveform: &Waveform, plan: &Plan) {
        self.orders.post_plan(link, waveform, plan);
        if *waveform != Waveform::Off {
            let shared = &mut self.analysis.shared;
            let multisine = waveform.multisine(shared.config.class, shared.config.sample_rate);
            shared.played = Frequencies::measurable(multisine.tones());
            self.notify(Notice::NewSettings);
        }
    }

    /// Brings both contexts into line with a configuration that has been checked.
    #[inline(never)]
    fn adopt(&mut self, link: &Link, config: &Config, is_new_epoch: bool) {
        let shared = &mut self.analysis.shared;
        let has_new_signals = is_new_epoch || config.equipment != shared.config.equipment;
        let is_revised = has_new_signals || !config.suits_manoeuvre_under(&shared.config);
        shared.config = *config;
        if is_revised {
            shared.manoeuvre.abort(Reason::SettingsChanged);
            self.orders.post_settings(link, config, is_new_epoch);
            let (tone, timebase) = (config.tracking_frequency, config.timebase());
            self.analysis.tone_regulator.tune(tone, timebase, &config.envelope);
        }
        if has_new_signals {
            self.analysis.restart(&mut self.stages);
        }
        self.notify(Notice::NewSettings);
        self.send(link);
    }

    /// The amplitude that the tone is to have outside a manoeuvre.
    fn host_tone(&self) -> Pressure {
        self.analysis.shared.tone_adapter.amplitude().unwrap_or(self.fixed_tone)
    }

    fn fix_tone(&mut self, amplitude: Pressure) {
        self.analysis.shared.tone_adapter.stop();
        self.fixed_tone = amplitude;
    }

    /// The control loop has already acted on a veto. This keeps later orders from undoing that.
    #[inline]
    fn heed_vetoes(&mut self, link: &Link) {
        if self.orders.take_veto(link) {
            self.orders.waveform = Waveform::Off;
            self.fix_tone(Pressure::ZERO);
            self.analysis.shared.manoeuvre.abort(Reason::Veto);
            self.notify(Notice::Vetoed);
            self.send(link);
        }
    }

    /// An ending waits until the report before it has been given.
    #[inline(never)]
    fn heed_outcome(&mut self, link: &Link) {
        let (manoeuvre, mut outcome) = (&mut self.analysis.shared.manoeuvre, Outcome::EMPTY);
        while !manoeuvre.is_unreported && link.outcomes.pop(|slot| slot.take(&mut outcome)) {
            manoeuvre.end(&outcome);
        }
    }

    /// Posts any brief hold and the tone's amplitude, and the manoeuvre's directive if that has changed.
    #[inline(never)]
    fn send(&mut self, link: &Link) {
        let host_tone = self.host_tone();
        let Analysis { shared, tone_regulator, .. } = &mut self.analysis;
        let asked = if shared.manoeuvre.is_idle() { host_tone } else { shared.manoeuvre.tone() };
        // This comes before the tone, whose count of vetoes vouches for it too.
        link.brief_hold.store(shared.brief_hold.order.0, Relaxed);
        shared.brief_hold.outcome.0 = link.brief_hold_outcome.load(Relaxed);
        self.orders.post_tone(link, tone_regulator.command_for(asked));
        if take(&mut shared.manoeuvre.is_unsent) {
            self.orders.post_directive(link, &shared.manoeuvre.directive);
        }
        let is_played = shared.config.host_plays_tone || asked > Pressure::ZERO;
        let tone = is_played.then_some(shared.config.tracking_frequency);
        self.analysis.listen_for(&mut self.stages, tone);
    }
}
