//! The control loop's side: a sample in and a command out, in bounded time.

use super::command::{Command, CommandWriter};
use super::guard::Guard;
use super::link::Link;
use super::mailbox::Claim;
use super::settings::Settings;
use super::words::Slot;
use crate::advise::brief_holds::HoldOrder;
use crate::advise::manoeuvre::ManoeuvreState;
use crate::signal::{Flaws, Intake, Reading};
use crate::waveform::{Generator, Notch, Plan, Tone};
use crate::{Flow, Phase, Pressure, Reason, Sample};
use core::sync::atomic::Ordering::{Acquire, Relaxed};

/// The state of the control loop.
#[derive(Debug)]
#[repr(C)] // Large fields last, so that one instruction reaches any other.
pub struct Control {
    /// The orders that were last taken from the mailboxes.
    directive: Claim,
    settings: Claim,
    plan: Claim,
    /// Of those settings.
    epoch: u32,
    /// The last reading did not fit in the queue.
    overrun: bool,
    intake: Intake,
    tone: Tone,
    notch: Notch,
    guard: Guard,
    generator: Generator,
}

impl Control {
    pub(super) const EMPTY: Self = Self {
        directive: Claim::NONE,
        settings: Claim::NONE,
        plan: Claim::NONE,
        epoch: 0,
        overrun: false,
        intake: Intake::EMPTY,
        tone: Tone::EMPTY,
        notch: Notch::EMPTY,
        guard: Guard::EMPTY,
        generator: Generator::EMPTY,
    };

    /// Takes this tick's sample. It never waits, and may interrupt the background task.
    #[inline]
    pub fn tick(&mut self, link: &Link, sample: &Sample) -> Command {
        let mut command = Command::default();
        self.tick_into(link, sample, &mut command);
        command
    }

    /// As [`Self::tick`], for the C boundary. Gives the sample's own fault.
    #[doc(hidden)]
    #[inline(always)]
    pub fn tick_into(
        &mut self,
        link: &Link,
        sample: &Sample,
        command: &mut impl CommandWriter,
    ) -> Reason {
        // A directive is posted after the settings that it was checked against, so it is taken
        // before them. That way, they cannot be missed.
        let has_new_directive = link.directive.has_news(self.directive);
        if has_new_directive {
            self.take_directive(link);
        }
        let has_new_settings = link.settings.has_news(self.settings);
        if has_new_settings {
            self.take_settings(link, sample);
        }
        let settings = link.settings.get(self.settings);

        let flaws = sample.flaws();
        let hazard = self.hazard(link, sample, flaws, settings);
        command.set_hazard(hazard);
        command.set_trigger_flow(sample.flow);
        let mut may_play_tone = !hazard.is_fault();
        // The tick that hands back after a manoeuvre has no time for sines or a plan as well.
        let flow = if may_play_tone && !has_new_directive && self.guard.run.is_idle() {
            self.play_flow(link, sample.phase, has_new_settings)
        } else {
            if !self.guard.run.is_idle() {
                let part = self.follow_manoeuvre(link, sample, hazard, settings);
                may_play_tone &= part.manoeuvre == ManoeuvreState::Running;
                command.set_manoeuvre(&part);
            } else if hazard.is_fault() && link.plan.has_news(self.plan) {
                self.drop_optimal_plan(link);
            }
            self.generator.abandon();
            self.generator.tick_suspended(sample.phase)
        };

        let tone = self.play_tone(link, may_play_tone, settings);
        command.set_oscillation(tone);
        if let Some(flow) = flow {
            self.propose_flow(flow, settings, command);
        } else {
            self.guard.hand_back(settings);
            // No host triggers or holds while the library shapes flow, and those ticks are the dearest.
            if flaws == Flaws::NONE {
                let without_tone = self.notch.tick(&settings.notch.get(), sample.flow);
                if tone.is_some() || settings.host_plays_tone.get() {
                    command.set_trigger_flow(without_tone);
                }
                self.propose_brief_hold(link, sample, (hazard, tone), settings, command);
            }
        }

        if !sample.is_blank
            && let Some(mut reading) = self.intake.add(sample, flaws, settings.stride.get())
        {
            reading.tag(sample.phase, self.generator.excitation(), self.epoch as u8);
            self.send_reading(link, &reading, settings);
        }
        if flaws == Flaws::NONE { Reason::None } else { flaws.fault().reason }
    }

    #[inline(always)]
    fn take_directive(&mut self, link: &Link) {
        self.directive = link.directive.claim();
        let mut slot = Slot::new(link.directive.get(self.directive));
        let is_vetoed = slot.word() != link.vetoes.load(Relaxed);
        slot.take(&mut self.guard.run.directive);
        self.guard.run.heed(is_vetoed);
    }

    #[inline(always)]
    fn take_settings(&mut self, link: &Link, sample: &Sample) {
        self.settings = link.settings.claim();
        let settings = link.settings.get(self.settings);
        *self.tone.next_plan() = settings.tone.get();
        let epoch = settings.epoch.get();
        if core::mem::replace(&mut self.epoch, epoch) != epoch {
            self.intake.restart(sample);
            self.generator.clear();
            self.tone.cut();
        }
    }

    /// The gravest of the reasons to leave the patient alone.
    #[inline(always)]
    fn hazard(&mut self, link: &Link, sample: &Sample, flaws: Flaws, to: &Settings) -> Reason {
        let found = link.hazard.load(Relaxed);
        let is_too_high = sample.exceeds(to.peak_pressure.get());
        if found == 0 && flaws == Flaws::NONE && !(is_too_high || self.overrun || sample.veto) {
            return self.guard.recover();
        }
        let hazard = if sample.veto {
            link.vetoes.store(link.vetoes.load(Relaxed).wrapping_add(1), Relaxed);
            self.generator.stop();
            Reason::Veto
        } else if is_too_high {
            // No fault may hide this, since it ends even a manoeuvre that has been completed.
            Reason::PressureLimit
        } else if found != 0 {
            Reason::from_code(found as u16).unwrap_or(Reason::OutOfRange)
        } else {
            flaws.fault().reason.or(Reason::Overrun)
        };
        self.guard.suspend(hazard, to)
    }

    /// The flow of the waveform that is set, when there is no hazard and no manoeuvre.
    #[inline(always)]
    fn play_flow(&mut self, link: &Link, phase: Phase, has_new_settings: bool) -> Option<Flow> {
        self.generator.resume();
        // A plan waits in its mailbox until the waveform that is under way has ended.
        let has_new_plan = link.plan.has_news(self.plan) && self.generator.make_way(phase);
        if has_new_plan {
            self.take_plan(link);
        }
        // The oscillation of a breath under way was planned for the old limits.
        self.generator.tick_after_orders(phase, has_new_settings, has_new_plan)
    }

    #[inline(always)]
    fn take_plan(&mut self, link: &Link) {
        let claim = link.plan.claim();
        let mut slot = Slot::new(link.plan.get(claim));
        let epochs_ahead = slot.word().wrapping_sub(self.epoch).cast_signed();
        // Later settings were posted during this tick, so the plan waits until the next has them.
        if epochs_ahead <= 0 {
            self.plan = claim;
        }
        if epochs_ahead == 0 && slot.word() == link.vetoes.load(Relaxed) {
            slot.take(self.generator.next_plan());
        }
    }

    /// An optimal waveform does not outlast a hazard. Any other plan waits for its end.
    #[inline(always)]
    fn drop_optimal_plan(&mut self, link: &Link) {
        let claim = link.plan.claim();
        let [_epoch, _vetoes, kind, ..] = link.plan.get(claim);
        if Plan::is_optimal(kind.load(Relaxed)) {
            self.plan = claim;
            self.generator.stop();
        }
    }

    /// The manoeuvre's part of the command.
    #[inline(always)]
    fn follow_manoeuvre(
        &mut self,
        link: &Link,
        sample: &Sample,
        hazard: Reason,
        settings: &Settings,
    ) -> Command {
        let (expected, mut part) =
            (self.intake.expected(), Command { hazard, ..Command::default() });
        let is_after_gap = sample.counter != expected;
        if let Some(mut outcome) = self.guard.run.tick(sample, is_after_gap, settings, &mut part) {
            if sample.is_blank {
                outcome.counter = expected;
            }
            link.outcomes.push(|slot| slot.put(&outcome));
        }
        part
    }

    /// Times any pause or occlusion, in a tick that has this hazard and tone.
    #[inline(always)]
    fn propose_brief_hold(
        &mut self,
        link: &Link,
        sample: &Sample,
        (hazard, oscillation): (Reason, Option<Pressure>),
        settings: &Settings,
        command: &mut impl CommandWriter,
    ) {
        let (holds, order) =
            (&mut self.guard.brief_holds, HoldOrder(link.brief_hold.load(Relaxed)));
        if !holds.has_work(order) {
            return;
        }
        let manoeuvre = self.guard.run.state();
        let mut part = Command { hazard, oscillation, manoeuvre, ..Command::default() };
        let is_vetoed = link.tone_vetoes.load(Acquire) != link.vetoes.load(Relaxed);
        if let Some(outcome) = holds.tick(order, is_vetoed, sample, settings, &mut part) {
            link.brief_hold_outcome.store(outcome.0, Relaxed);
        }
        if manoeuvre == ManoeuvreState::Idle {
            command.set_manoeuvre(&part);
            command.set_oscillation(part.oscillation);
        }
    }

    /// Proposes as much of `flow` as the guard allows. If it allows none, the tone goes too.
    #[inline(always)]
    fn propose_flow(&mut self, flow: Flow, settings: &Settings, command: &mut impl CommandWriter) {
        let is_periodic = self.generator.is_periodic();
        match self.guard.limit_flow(flow, is_periodic, settings) {
            Ok(flow) if is_periodic => command.set_periodic_flow(flow),
            Ok(flow) => command.set_inspiratory_flow(flow),
            Err(hazard) => {
                self.guard.hand_back(settings);
                self.generator.hand_back();
                self.tone.cut();
                command.set_oscillation(None);
                command.set_hazard(self.guard.suspend(hazard, settings));
            }
        }
    }

    /// After a veto there is no tone until it is set again.
    #[inline(always)]
    fn play_tone(&mut self, link: &Link, may_play: bool, settings: &Settings) -> Option<Pressure> {
        if !may_play || link.tone_vetoes.load(Acquire) != link.vetoes.load(Relaxed) {
            self.tone.cut();
            return None;
        }
        let tone = self.tone.tick(Pressure(f32::from_bits(link.tone.load(Relaxed))))?;
        Some(Guard::limit_tone(tone, settings))
    }

    #[inline(always)]
    fn send_reading(&mut self, link: &Link, reading: &Reading, to: &Settings) {
        self.overrun = !link.readings.push(|slot| slot.put(reading));
        if self.overrun {
            self.intake.note_overrun();
            let lost = link.lost_samples.load(Relaxed).wrapping_add(to.stride.get());
            link.lost_samples.store(lost, Relaxed);
        }
    }
}
