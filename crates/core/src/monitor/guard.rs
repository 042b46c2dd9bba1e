//! The one place that enforces the envelope. Every command passes through it.

use super::Command;
use crate::advise::Envelope;
use crate::{Flow, Reason, Sample, Seconds, Volume};

/// Waveforms start again once nothing has been wrong for this long.
const RECOVERY: Seconds = Seconds(1.0);

#[derive(Debug)]
pub(super) struct Guard {
    /// Why waveforms are suspended.
    hazard: Reason,
    quiet: Seconds,
    /// Proposed since flow was last handed back.
    volume: Volume,
}

impl Guard {
    pub const EMPTY: Self =
        Self { hazard: Reason::None, quiet: Seconds::ZERO, volume: Volume::ZERO };

    /// Why the patient must be left alone in this tick. `fault` is whatever else is known to be wrong.
    #[inline]
    pub fn hazard(
        &mut self,
        sample: &Sample,
        fault: Reason,
        envelope: &Envelope,
        interval: Seconds,
    ) -> Reason {
        let now = if sample.veto {
            Reason::Veto
        } else if !fault.is_fault() && sample.pressure > envelope.peak_pressure {
            Reason::PressureLimit
        } else {
            fault
        };
        if now.is_fault() {
            (self.hazard, self.quiet) = (now, Seconds::ZERO);
        } else if self.hazard.is_fault() {
            self.quiet += interval;
            if self.quiet >= RECOVERY {
                self.hazard = Reason::None;
            }
        }
        self.hazard
    }

    /// Brings a command inside the envelope. Plans are checked against it beforehand, so this
    /// changes something only if the envelope has shrunk in mid-breath.
    #[inline]
    pub fn enforce(&mut self, command: &mut Command, envelope: &Envelope, interval: Seconds) {
        let limit = envelope.oscillation;
        command.oscillation = command.oscillation.map(|asked| asked.max(-limit).min(limit));

        let slowest = if command.periodic_flow.is_some() { -envelope.flow } else { Flow::ZERO };
        match command.inspiratory_flow.as_mut().or(command.periodic_flow.as_mut()) {
            Some(flow) => {
                let room = ((envelope.volume - self.volume) / interval).max(Flow::ZERO);
                *flow = flow.max(slowest).min(envelope.flow).min(room);
                self.volume += *flow * interval;
            }
            None => self.volume = Volume::ZERO,
        }
    }
}
