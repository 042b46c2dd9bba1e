//! The control loop's side: a sample in and a command out, in bounded time.

use super::guard::Guard;
use super::link::{Link, Settings};
use crate::advise::manoeuvre::ManoeuvreState;
use crate::signal::{Excitation, Intake, Reading};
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
pub struct Control {
    settings: Settings,
    seen: Seen,
    intake: Intake,
    /// The last reading did not fit in the queue.
    overrun: bool,
    guard: Guard,
    tone: Tone,
    notch: Notch,
    generator: Generator,
}

/// The stamps of the orders that were last read from the mailboxes.
#[derive(Debug)]
struct Seen {
    directive: u32,
    settings: u32,
    plan: u32,
    /// The serial number of the last plan that was taken.
    plan_serial: u32,
}

impl Control {
    pub(super) const EMPTY: Self = Self {
        settings: Settings::EMPTY,
        seen: Seen { directive: 0, settings: 0, plan: 0, plan_serial: 0 },
        intake: Intake::new(0),
        overrun: false,
        guard: Guard::EMPTY,
        tone: Tone::EMPTY,
        notch: Notch::EMPTY,
        generator: Generator::EMPTY,
    };

    /// Takes this tick's sample. It never waits, and may interrupt the background task.
    #[inline]
    pub fn tick(&mut self, link: &Link, sample: &Sample) -> Command {
        let fault = sample.fault();
        let has_new_settings = self.take_orders(link, sample.phase);
        let hazard = self.hazard(link, sample, fault);
        let mut command = Command { hazard, trigger_flow: sample.flow, ..Command::default() };
        self.follow_manoeuvre(link, sample, &mut command);
        self.play_tone(link, &mut command);

        if hazard.is_fault() || !self.guard.run.is_idle() {
            self.generator.abandon();
        } else {
            self.generator.resume();
        }
        // An oscillation was planned under the old limits.
        let flow = self.generator.tick_unless_plain(sample.phase, has_new_settings);
        let excitation = self.generator.excitation();
        if excitation == Excitation::Optimal {
            command.periodic_flow = flow;
        } else {
            command.inspiratory_flow = flow;
        }
        if !self.guard.enforce(&mut command, &self.settings) {
            self.generator.hand_back();
            self.tone.cut();
        }
        // No host triggers while the library shapes flow, and those ticks are the dearest.
        if flow.is_none() && !fault.is_fault() {
            let filtered = self.notch.tick(&self.settings.notch, sample.flow);
            if command.oscillation.is_some() || self.settings.host_plays_tone {
                command.trigger_flow = filtered;
            }
        }
        if !sample.is_blank {
            self.record(link, sample, fault, excitation);
        }
        command
    }

    /// Takes the latest order of each kind. True if there were new settings.
    ///
    /// A directive is posted after the settings that it was checked against, so it is read before
    /// them. That way, they cannot be missed.
    #[inline]
    fn take_orders(&mut self, link: &Link, phase: Phase) -> bool {
        if link.directive.has_news(self.seen.directive) {
            self.take_directive(link);
        }
        let has_new_settings = link.settings.has_news(self.seen.settings);
        if has_new_settings {
            self.take_settings(link);
        }
        if link.plan.has_news(self.seen.plan) {
            self.take_plan(link, phase);
        }
        has_new_settings
    }

    #[inline(never)]
    fn take_directive(&mut self, link: &Link) {
        link.directive.read(&mut self.seen.directive, |slot| {
            let is_vetoed = slot.word() != link.vetoes.load(Relaxed);
            slot.take(&mut self.guard.run.directive);
            self.guard.run.heed(is_vetoed);
        });
    }

    #[inline(never)]
    pub(super) fn take_settings(&mut self, link: &Link) {
        let epoch = self.settings.epoch;
        link.settings.read(&mut self.seen.settings, |slot| slot.take(&mut self.settings));
        if self.settings.epoch != epoch {
            self.intake.restart(self.settings.stride);
            self.generator.clear();
            self.tone.cut();
        }
        *self.tone.next_plan() = self.settings.tone;
    }

    /// A plan is long, so it is copied only in a tick in which it could start, and waits in its
    /// mailbox until then. An optimal waveform that is playing begins its return to rest at once.
    #[inline(never)]
    fn take_plan(&mut self, link: &Link, phase: Phase) {
        let mut stamp = self.seen.plan;
        let mut must_wait = false;
        link.plan.read(&mut stamp, |slot| {
            let (serial, epoch, vetoes) = (slot.word(), slot.word(), slot.word());
            // A later epoch was posted during this tick, so the next tick will take its settings.
            must_wait = epoch.wrapping_sub(self.settings.epoch).cast_signed() > 0;
            if serial == self.seen.plan_serial
                || epoch != self.settings.epoch
                || vetoes != link.vetoes.load(Relaxed)
            {
                return;
            }
            if self.generator.excitation() == Excitation::Optimal {
                self.generator.stop();
            }
            must_wait = self.generator.is_under_way(phase) || !self.guard.run.is_idle();
            if !must_wait {
                self.seen.plan_serial = serial;
                slot.take(self.generator.next_plan());
            }
        });
        if !must_wait {
            self.seen.plan = stamp;
        }
    }

    /// The gravest of the reasons to leave the patient alone.
    #[inline]
    fn hazard(&mut self, link: &Link, sample: &Sample, fault: Reason) -> Reason {
        if sample.veto {
            link.vetoes.store(link.vetoes.load(Relaxed).wrapping_add(1), Relaxed);
            self.generator.stop();
        }
        let known = match link.hazard.load(Relaxed) {
            0 if self.overrun => fault.or(Reason::Overrun),
            0 => fault,
            code => Reason::from_code(code as u16).unwrap_or(fault),
        };
        self.guard.hazard(sample, known, &self.settings)
    }

    #[inline]
    fn follow_manoeuvre(&mut self, link: &Link, sample: &Sample, command: &mut Command) {
        let run = &mut self.guard.run;
        if run.is_idle() {
            return;
        }
        let expected = self.intake.expected().unwrap_or(sample.counter);
        let is_after_gap = sample.counter != expected;
        if let Some(mut outcome) = run.tick(sample, is_after_gap, &self.settings, command) {
            if sample.is_blank {
                outcome.counter = expected;
            }
            link.outcomes.push(|slot| slot.put(&outcome));
        }
    }

    /// The tone is cut by a hazard, by a veto until it is set again, and by a manoeuvre's end until
    /// that is acknowledged.
    #[inline]
    fn play_tone(&mut self, link: &Link, command: &mut Command) {
        let may_play = !command.hazard.is_fault()
            && matches!(command.manoeuvre, ManoeuvreState::Idle | ManoeuvreState::Running)
            && link.tone_vetoes.load(Acquire) == link.vetoes.load(Relaxed);
        if may_play {
            command.oscillation = self.tone.tick(Pressure(f32::from_bits(link.tone.load(Relaxed))));
        } else {
            self.tone.cut();
        }
    }

    #[inline]
    fn record(&mut self, link: &Link, sample: &Sample, fault: Reason, excitation: Excitation) {
        let Some(mut point) = self.intake.take(sample, fault) else { return };
        point.excitation = excitation;
        if self.overrun {
            point.spoiled = Reason::Overrun;
        }
        let reading = Reading { point, epoch: self.settings.epoch as u8 };
        self.overrun = !link.readings.push(|slot| slot.put(&reading));
        if self.overrun {
            let lost = link.lost_samples.load(Relaxed).wrapping_add(self.settings.stride);
            link.lost_samples.store(lost, Relaxed);
        }
    }
}
