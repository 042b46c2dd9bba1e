//! The control loop's side: a sample in and a command out, in bounded time.

use super::guard::Guard;
use super::link::{Link, Settings, order};
use crate::advise::manoeuvre::ManoeuvreState;
use crate::signal::{Excitation, Intake, Reading};
use crate::waveform::{Generator, Tone};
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
}

/// The state of the control loop.
#[derive(Debug)]
pub struct Control {
    settings: Settings,
    intake: Intake,
    /// The last reading did not fit in the queue.
    overrun: bool,
    /// The counter that the next sample should have.
    expected: u32,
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
        expected: 0,
        is_shaping: false,
        plans_taken: 0,
        guard: Guard::EMPTY,
        tone: Tone::EMPTY,
        generator: Generator::EMPTY,
    };

    /// Takes this tick's sample. It never waits, and may interrupt the background task.
    #[inline]
    pub fn tick(&mut self, link: &Link, sample: &Sample) -> Command {
        self.step(link, sample, sample.fault())
    }

    /// For a tick whose sample cannot be read. It is a fault like any other, and a `veto` counts.
    #[cold]
    pub fn tick_without_sample(&mut self, link: &Link, veto: bool) -> Command {
        let blank = Sample::new(self.expected, Pressure::ZERO, Flow::ZERO);
        self.step(link, &Sample { veto, ..blank }, Reason::MalformedCall)
    }

    #[inline(never)]
    fn step(&mut self, link: &Link, sample: &Sample, fault: Reason) -> Command {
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
        if self.generator.excitation() == Excitation::Optimal {
            command.periodic_flow = flow;
        } else {
            command.inspiratory_flow = flow;
        }
        self.guard.enforce(&mut command, &self.settings.envelope, self.settings.interval);
        if fault != Reason::MalformedCall {
            self.record(link, sample, fault);
        }
        command
    }

    /// Takes one order at most, which bounds the tick. A waveform's plan is long, so it waits for a
    /// tick in which no flow is being shaped. True if this is that tick.
    #[inline]
    fn take_order(&mut self, link: &Link, phase: Phase) -> bool {
        // Looked at first, so that the settings which went before a plan cannot be missed.
        let has_plan = link.plans_sent.load(Acquire) != self.plans_taken;
        if (link.orders.has_value() && self.obey(link)) || !has_plan {
            return false;
        }
        if self.generator.excitation() == Excitation::Optimal {
            self.generator.stop();
        }
        if self.is_shaping || phase == Phase::Inspiration {
            return false;
        }
        self.plans_taken = self.plans_taken.wrapping_add(1);
        link.plans.pop(|slot| {
            if [slot.word(), slot.word()] == [self.settings.epoch, link.vetoes.load(Relaxed)] {
                slot.take(self.generator.next_plan());
            }
        })
    }

    /// False if there was no order.
    #[inline]
    pub(super) fn obey(&mut self, link: &Link) -> bool {
        link.orders.pop(|slot| {
            let (kind, is_vetoed) = (slot.word(), slot.word() != link.vetoes.load(Relaxed));
            if kind == order::DIRECTIVE {
                slot.take(&mut self.guard.run.directive);
                self.guard.run.heed(is_vetoed);
                return;
            }
            let epoch = self.settings.epoch;
            slot.take(&mut self.settings);
            if self.settings.epoch != epoch {
                self.intake = Intake::new(self.settings.stride);
                self.generator = Generator::EMPTY;
                self.tone.cut();
            }
            *self.tone.next_plan() = self.settings.tone;
            if is_vetoed {
                self.settings.tone_amplitude = Pressure::ZERO;
            }
        })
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
        let expected = core::mem::replace(&mut self.expected, sample.counter.wrapping_add(1));
        let run = &mut self.guard.run;
        if run.is_idle() {
            return Some(self.settings.tone_amplitude);
        }
        if let Some(outcome) = run.tick(sample, expected != sample.counter, &self.settings, command)
        {
            link.outcomes.push(|slot| slot.put(&outcome));
        }
        (command.manoeuvre == ManoeuvreState::Running).then_some(run.directive.tone)
    }

    #[inline]
    fn record(&mut self, link: &Link, sample: &Sample, fault: Reason) {
        let Some(mut point) = self.intake.take(sample, fault) else { return };
        point.excitation = self.generator.excitation();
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
