//! The control loop's side: a sample in and a command out, in bounded time.

use super::guard::Guard;
use super::link::Link;
use super::mailbox::Claim;
use super::settings::Settings;
use super::words::Slot;
use crate::advise::brief_holds::HoldOrder;
use crate::advise::manoeuvre::ManoeuvreState;
use crate::signal::{Excitation, Flaws, Intake};
use crate::waveform::{Generator, Notch, Tone};
use crate::{Flow, Phase, Pressure, Reason, Sample};
use core::sync::atomic::Ordering::{Acquire, Relaxed};

/// What the library proposes for the coming tick. `None` means "ventilate as you would without
/// me", never zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Command {
    /// The enhanced waveform, in place of the host's own inspiratory flow.
    pub inspiratory_flow: Option<Flow>,
    /// The optimal waveform: flow in either direction, in a closed circuit, in place of breaths.
    pub periodic_flow: Option<Flow>,
    /// The tracking tone, to add to the airway pressure.
    pub oscillation: Option<Pressure>,
    /// Why waveforms are suspended, if they are.
    pub hazard: Reason,
    /// In place of the host's own PEEP.
    pub peep: Option<Pressure>,
    /// Hold when this exhalation ends, for as long as this stays set.
    pub expiratory_hold: bool,
    /// Hold when this inspiration ends, for as long as this stays set.
    pub inspiratory_hold: bool,
    /// Where the manoeuvre stands.
    pub manoeuvre: ManoeuvreState,
    /// Why it was aborted, if it was.
    pub ending: Reason,
    /// The sample's flow with the tone removed, for the host's flow trigger.
    pub trigger_flow: Flow,
}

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
        // A directive is posted after the settings that it was checked against, so it is taken
        // before them. That way, they cannot be missed.
        if link.directive.has_news(self.directive) {
            self.take_directive(link);
        }
        let has_new_settings = link.settings.has_news(self.settings);
        if has_new_settings {
            self.take_settings(link, sample);
        }
        let settings = link.settings.get(self.settings);

        let flaws = sample.flaws();
        let hazard = self.hazard(link, sample, flaws, settings);
        let mut command = Command { hazard, trigger_flow: sample.flow, ..Command::default() };
        let flow = if self.guard.run.is_idle() {
            self.play_flow(link, sample.phase, hazard, has_new_settings)
        } else {
            self.follow_manoeuvre(link, sample, settings, &mut command);
            self.generator.abandon();
            self.generator.tick_suspended(sample.phase)
        };
        let excitation = self.generator.excitation();
        self.propose_flow(flow, excitation, settings, &mut command);
        self.propose_tone(link, settings, &mut command);

        // No host triggers while the library shapes flow, and those ticks are the dearest.
        if flow.is_none() && flaws == Flaws::NONE {
            self.propose_brief_hold(link, sample, settings, &mut command);
            let filtered = self.notch.tick(&settings.notch.get(), sample.flow);
            if command.oscillation.is_some() || settings.host_plays_tone.get() {
                command.trigger_flow = filtered;
            }
        }
        if !sample.is_blank && self.intake.add(sample, flaws) >= settings.stride.get() {
            self.send_reading(link, sample.phase, excitation, settings);
        }
        command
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

    /// The flow of the waveform that is set, outside a manoeuvre.
    #[inline(always)]
    fn play_flow(
        &mut self,
        link: &Link,
        phase: Phase,
        hazard: Reason,
        has_new_settings: bool,
    ) -> Option<Flow> {
        if hazard.is_fault() {
            self.generator.abandon();
        } else {
            self.generator.resume();
        }
        // A plan is long, so it waits in its mailbox for a tick that has no sines to work out.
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

    #[inline(always)]
    fn follow_manoeuvre(
        &mut self,
        link: &Link,
        sample: &Sample,
        settings: &Settings,
        command: &mut Command,
    ) {
        let expected = self.intake.expected();
        let is_after_gap = sample.counter != expected;
        if let Some(mut outcome) = self.guard.run.tick(sample, is_after_gap, settings, command) {
            if sample.is_blank {
                outcome.counter = expected;
            }
            link.outcomes.push(|slot| slot.put(&outcome));
        }
    }

    #[inline(always)]
    fn propose_brief_hold(
        &mut self,
        link: &Link,
        sample: &Sample,
        settings: &Settings,
        command: &mut Command,
    ) {
        let (holds, order) =
            (&mut self.guard.brief_holds, HoldOrder(link.brief_hold.load(Relaxed)));
        if holds.has_work(order) {
            let is_vetoed = link.tone_vetoes.load(Acquire) != link.vetoes.load(Relaxed);
            if let Some(outcome) = holds.tick(order, is_vetoed, sample, settings, command) {
                link.brief_hold_outcome.store(outcome.0, Relaxed);
            }
        }
    }

    /// Puts as much of `flow` in the command as the guard allows.
    #[inline(always)]
    fn propose_flow(
        &mut self,
        flow: Option<Flow>,
        excitation: Excitation,
        settings: &Settings,
        command: &mut Command,
    ) {
        let Some(flow) = flow else { return self.guard.hand_back(settings) };
        let is_periodic = excitation == Excitation::Optimal;
        match self.guard.limit_flow(flow, is_periodic, settings) {
            Ok(flow) if is_periodic => command.periodic_flow = Some(flow),
            Ok(flow) => command.inspiratory_flow = Some(flow),
            Err(hazard) => {
                self.guard.hand_back(settings);
                self.generator.hand_back();
                command.hazard = self.guard.suspend(hazard, settings);
            }
        }
    }

    /// The tone is cut by a hazard, by a veto until it is set again, and by a manoeuvre's end until
    /// that is acknowledged.
    #[inline(always)]
    fn propose_tone(&mut self, link: &Link, settings: &Settings, command: &mut Command) {
        let may_play = !command.hazard.is_fault()
            && matches!(command.manoeuvre, ManoeuvreState::Idle | ManoeuvreState::Running)
            && link.tone_vetoes.load(Acquire) == link.vetoes.load(Relaxed);
        if may_play {
            let tone = self.tone.tick(Pressure(f32::from_bits(link.tone.load(Relaxed))));
            command.oscillation = tone.map(|tone| Guard::limit_tone(tone, settings));
        } else {
            self.tone.cut();
        }
    }

    #[inline(always)]
    fn send_reading(&mut self, link: &Link, phase: Phase, played: Excitation, to: &Settings) {
        let reading = self.intake.finish(phase, played, self.epoch as u8);
        self.overrun = !link.readings.push(|slot| slot.put(&reading));
        if self.overrun {
            self.intake.note_overrun();
            let lost = link.lost_samples.load(Relaxed).wrapping_add(to.stride.get());
            link.lost_samples.store(lost, Relaxed);
        }
    }
}
