//! The control loop's side: a sample in and a command out, in bounded time.

use super::guard::Guard;
use super::link::{Link, Settings, order};
use crate::signal::{Excitation, Intake, Reading};
use crate::waveform::{Generator, Tone};
use crate::{Flow, Pressure, Reason, Sample};
use core::sync::atomic::Ordering::Relaxed;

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
}

/// The state of the control loop.
#[derive(Debug)]
pub struct Control {
    settings: Settings,
    intake: Intake,
    /// The last reading did not fit in the queue.
    overrun: bool,
    guard: Guard,
    tone: Tone,
    generator: Generator,
}

impl Control {
    pub(super) const EMPTY: Self = Self {
        settings: Settings::EMPTY,
        intake: Intake::new(0),
        overrun: false,
        guard: Guard::EMPTY,
        tone: Tone::EMPTY,
        generator: Generator::EMPTY,
    };

    /// Takes this tick's sample. It never waits, and may interrupt the background task.
    #[inline]
    pub fn tick(&mut self, link: &Link, sample: &Sample) -> Command {
        self.obey(link);
        let fault = sample.fault();
        let mut command = self.propose(link, sample, fault);
        self.guard.enforce(&mut command, &self.settings.envelope, self.settings.interval);
        self.record(link, sample, fault);
        command
    }

    /// Takes one order at most, which bounds the tick.
    #[inline]
    pub(super) fn obey(&mut self, link: &Link) {
        link.orders.pop(|slot| {
            let (kind, is_vetoed) = (slot.word(), slot.word() != link.vetoes.load(Relaxed));
            if kind == order::WAVEFORM && !is_vetoed {
                slot.take(self.generator.next_plan());
            } else if kind == order::SETTINGS {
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
            }
        });
    }

    #[inline]
    fn propose(&mut self, link: &Link, sample: &Sample, fault: Reason) -> Command {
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
        let Settings { envelope, interval, tone_amplitude, .. } = &self.settings;
        let hazard = self.guard.hazard(sample, fault.or(elsewhere), envelope, *interval);
        let oscillation = if hazard.is_fault() {
            self.generator.abandon();
            self.tone.cut();
            None
        } else {
            self.generator.resume();
            self.tone.tick(*tone_amplitude)
        };
        let flow = self.generator.tick(sample.phase);
        let is_periodic = self.generator.excitation() == Excitation::Optimal;
        let (inspiratory_flow, periodic_flow) =
            if is_periodic { (None, flow) } else { (flow, None) };
        Command { inspiratory_flow, periodic_flow, oscillation, hazard }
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
