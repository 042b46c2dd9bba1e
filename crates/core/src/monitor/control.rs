//! The control loop's side: a sample in and a command out, in bounded time.

use super::guard::Guard;
use super::link::{Link, Settings, order};
use super::queue::Slot;
use crate::advise::manoeuvre::ManoeuvreState;
use crate::signal::{Excitation, Intake, Reading};
use crate::waveform::{Generator, Tone};
use crate::{Flow, Phase, Pressure, Reason, Sample};
use core::sync::atomic::AtomicU32;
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
}

/// The state of the control loop.
#[derive(Debug)]
pub struct Control {
    settings: Settings,
    intake: Intake,
    /// The last reading did not fit in the queue.
    overrun: bool,
    /// The last command had a flow.
    is_shaping: bool,
    plans_taken: u32,
    guard: Guard,
    tone: Tone,
    generator: Generator,
}

impl Control {
    pub(super) const EMPTY: Self = Self {
        settings: Settings::EMPTY,
        intake: Intake::new(0),
        overrun: false,
        is_shaping: false,
        plans_taken: 0,
        guard: Guard::EMPTY,
        tone: Tone::EMPTY,
        generator: Generator::EMPTY,
    };

    /// Takes this tick's sample. It never waits, and may interrupt the background task.
    #[inline]
    pub fn tick(&mut self, link: &Link, sample: &Sample) -> Command {
        let fault = sample.fault();
        let took_plan = self.take_order(link, sample.phase);
        let hazard = self.hazard(link, sample, fault);
        let mut command = Command { hazard, ..Command::default() };
        let amplitude = self.follow_manoeuvre(link, sample, &mut command);

        match amplitude.filter(|_| !hazard.is_fault()) {
            Some(amplitude) => command.oscillation = self.tone.tick(amplitude),
            None => self.tone.cut(),
        }
        if hazard.is_fault() || !self.guard.run.is_idle() {
            self.generator.abandon();
        } else {
            self.generator.resume();
        }
        let flow = if took_plan { None } else { self.generator.tick(sample.phase) };
        self.is_shaping = flow.is_some();
        let excitation = self.generator.excitation();
        if excitation == Excitation::Optimal {
            command.periodic_flow = flow;
        } else {
            command.inspiratory_flow = flow;
        }
        self.guard.enforce(&mut command, &self.settings.envelope, self.settings.interval);
        if !sample.is_blank {
            self.record(link, sample, fault, excitation);
        }
        command
    }

    /// Takes one order at most, which bounds the tick, and none in a shaped breath's first two.
    /// A waveform's plan is long, so it waits for a tick in which no flow is being shaped.
    /// True if this is that tick.
    #[inline]
    fn take_order(&mut self, link: &Link, phase: Phase) -> bool {
        let mut has_order = false;
        link.orders.pop_if(|slot| {
            has_order = true;
            !self.generator.is_opening(phase) && self.obey(link, slot)
        });
        // Orders are looked for again, so that settings which went before a plan cannot be missed.
        if has_order || link.plans_sent.load(Acquire) == self.plans_taken || link.orders.has_value()
        {
            return false;
        }
        if self.generator.excitation() == Excitation::Optimal {
            self.generator.stop();
        }
        if self.is_shaping || phase == Phase::Inspiration {
            return false;
        }
        self.take_plan(link)
    }

    #[inline(never)]
    fn take_plan(&mut self, link: &Link) -> bool {
        self.plans_taken = self.plans_taken.wrapping_add(1);
        link.plans.pop(|slot| {
            if (slot.word(), slot.word()) == (self.settings.epoch, link.vetoes.load(Relaxed)) {
                slot.take(self.generator.next_plan());
            }
        })
    }

    /// True if the caller is to remove the order from the queue.
    #[inline]
    fn obey(&mut self, link: &Link, slot: &mut Slot<'_, AtomicU32>) -> bool {
        let (kind, is_vetoed) = heading(link, slot);
        if kind == order::TONE {
            let amplitude = if is_vetoed { 0 } else { slot.word() };
            self.settings.tone_amplitude = Pressure(f32::from_bits(amplitude));
            return true;
        }
        if kind != order::DIRECTIVE {
            self.take_settings(link);
            return false;
        }
        // Only a start can find a breath being shaped. It waits one tick, for that to end.
        if self.generator.finish_plainly() {
            return false;
        }
        slot.take(&mut self.guard.run.directive);
        self.guard.run.heed(is_vetoed);
        true
    }

    /// The oldest order must be settings. It is removed from the queue.
    #[inline(never)]
    pub(super) fn take_settings(&mut self, link: &Link) {
        link.orders.pop(|slot| {
            // The oscillation was planned under the old limits, and a tick has no time for both.
            self.generator.finish_plainly();
            let (_, is_vetoed) = heading(link, slot);
            let epoch = self.settings.epoch;
            slot.take(&mut self.settings);
            if self.settings.epoch != epoch {
                self.intake.restart(self.settings.stride);
                self.generator.clear();
                self.tone.cut();
            }
            *self.tone.next_plan() = self.settings.tone;
            if is_vetoed {
                self.settings.tone_amplitude = Pressure::ZERO;
            }
        });
    }

    #[inline]
    fn hazard(&mut self, link: &Link, sample: &Sample, fault: Reason) -> Reason {
        if sample.veto {
            link.vetoes.store(link.vetoes.load(Relaxed).wrapping_add(1), Relaxed);
            self.settings.tone_amplitude = Pressure::ZERO;
            self.generator.stop();
        }
        let elsewhere = match link.hazard.load(Relaxed) {
            _ if self.overrun => Reason::Overrun,
            0 => Reason::None,
            code => Reason::from_code(code as u16).unwrap_or_default(),
        };
        self.guard.hazard(sample, fault.or(elsewhere), &self.settings)
    }

    /// Gives the amplitude that the tone is to have, or `None` if it must be cut.
    #[inline]
    fn follow_manoeuvre(
        &mut self,
        link: &Link,
        sample: &Sample,
        command: &mut Command,
    ) -> Option<Pressure> {
        let run = &mut self.guard.run;
        if run.is_idle() {
            return Some(self.settings.tone_amplitude);
        }
        let expected = self.intake.expected().unwrap_or(sample.counter);
        let is_after_gap = sample.counter != expected;
        if let Some(mut outcome) = run.tick(sample, is_after_gap, &self.settings, command) {
            if sample.is_blank {
                outcome.counter = expected;
            }
            link.outcomes.push(|slot| slot.put(&outcome));
        }
        (command.manoeuvre == ManoeuvreState::Running).then_some(run.directive.tone)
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

/// The kind of an order, and whether a veto came while it was on its way.
#[inline]
fn heading(link: &Link, slot: &mut Slot<'_, AtomicU32>) -> (u32, bool) {
    (slot.word(), slot.word() != link.vetoes.load(Relaxed))
}
