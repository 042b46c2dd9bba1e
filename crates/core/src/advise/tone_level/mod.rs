//! Keeps the tone within the envelope at the patient, whatever the host's pressure loop does to it.
//!
//! A real loop delivers from about 0.4 to 2.7 times the amplitude that it is asked for, depending on
//! the lung. The regulator keeps an estimate of that gain, and divides the command by it. A tone that
//! is too loud raises the estimate at once. The estimate falls only slowly, and after a whole breath.

mod meter;

use super::Envelope;
use super::excitation::{ToneCause, ToneChange};
use crate::numerics::bounds::Bounds;
use crate::signal::{Point, Timebase};
use crate::{Hertz, Pressure, Reason, Seconds};
use meter::ToneMeter;

/// The tone is too loud above this share of the limit. The excess allows for the meter's noise.
const TOO_LOUD: f32 = 1.02;
/// A correction aims at this share of the limit, so that the next breath does not need another.
const AIM: f32 = 0.95;
/// After a correction, points that were already queued are passed over for this long.
const QUEUE_DELAY: Seconds = Seconds(0.5);
/// So are three cycles in which the command settles, and three that fill the meter.
const SETTLING_CYCLES: u32 = 6;
/// The gain differs between inspiration and exhalation, so a review spans a breath at 5 a minute.
const REVIEW: Seconds = Seconds(12.0);
/// A review leaves the estimate alone unless the gain is more than this share away from it.
const DEAD_BAND: f32 = 0.1;
/// One review raises the command by this factor at most.
const LARGEST_RISE: f32 = 1.5;
/// No working loop has less gain than this. The host is not playing the tone, which proves nothing.
const LEAST_GAIN: f32 = 0.1;

/// Turns the amplitude that is asked for into the amplitude to command.
pub(crate) struct ToneRegulator {
    asked: Pressure,
    command: Pressure,
    /// The envelope's limit at the patient, and its limit on a raised command.
    limit: Pressure,
    raised_limit: Pressure,
    /// Delivered amplitude over commanded amplitude. It is [`AIM`] until that is shown to be wrong.
    gain: f32,
    /// The largest command, and the largest reading, since the review began.
    loudest_command: Pressure,
    loudest_reading: Pressure,
    /// Cycles since the review began. The first `settling_cycles` of them are passed over.
    cycles: u32,
    settling_cycles: u32,
    review_cycles: u32,
    /// The host has been told that the command is not what it asked for.
    is_told: bool,
    pitch: f32,
    meter: ToneMeter,
    pub change: ToneChange,
}

impl ToneRegulator {
    pub const EMPTY: Self = Self {
        asked: Pressure::ZERO,
        command: Pressure::ZERO,
        limit: Pressure::ZERO,
        raised_limit: Pressure::ZERO,
        gain: 0.0,
        loudest_command: Pressure::ZERO,
        loudest_reading: Pressure::ZERO,
        cycles: 0,
        settling_cycles: 0,
        review_cycles: 0,
        is_told: false,
        pitch: 0.0,
        meter: ToneMeter::EMPTY,
        change: ToneChange::EMPTY,
    };

    /// The gain depends on the lung, so it is forgotten for a new patient.
    pub fn forget_gain(&mut self) {
        self.gain = AIM;
    }

    /// Takes new settings. A command that was held down stays so until a review shows room for more.
    #[inline(never)]
    pub fn tune(&mut self, tone: Hertz, timebase: Timebase, envelope: &Envelope) {
        (self.limit, self.raised_limit) = (envelope.oscillation, envelope.raised_oscillation);
        let pitch = tone.0 * timebase.interval.0;
        if core::mem::replace(&mut self.pitch, pitch) != pitch {
            self.gain = self.gain.at_least(AIM);
            self.settling_cycles = SETTLING_CYCLES + (QUEUE_DELAY.0 * tone.0) as u32;
            self.review_cycles = self.settling_cycles + (REVIEW.0 * tone.0) as u32;
            self.meter.tune(pitch);
            self.cycles = self.settling_cycles;
        }
        self.update_command();
    }

    /// The amplitude to command, for the tone to be as `asked` or else as near as is allowed.
    #[inline]
    pub fn command_for(&mut self, asked: Pressure) -> Pressure {
        if asked != self.asked {
            self.asked = asked;
            self.update_command();
        }
        self.command
    }

    /// Takes a point, under the present `fault`. True if there is a change to report.
    #[inline]
    pub fn push(&mut self, point: &Point, fault: Reason) -> bool {
        if self.loudest_command == Pressure::ZERO {
            return false;
        }
        // The tone's clock counts ticks, so its phase runs on through samples that never came.
        if point.spoiled == Reason::Overrun {
            self.meter.restart();
        }
        self.meter.push(point.airway_pressure).is_some_and(|read| self.judge(read, point, fault))
    }

    #[inline(never)]
    fn judge(&mut self, reading: Pressure, point: &Point, fault: Reason) -> bool {
        self.cycles += 1;
        if self.cycles <= self.settling_cycles {
            return false;
        }
        self.loudest_reading = self.loudest_reading.at_least(reading);
        let (before, measured) = (self.command, self.loudest_reading);
        let gain = measured / self.loudest_command;
        if reading > self.limit * TOO_LOUD {
            self.gain = self.gain.at_least(gain);
            self.begin_review(0);
        } else if self.cycles >= self.review_cycles {
            // A fault may have cut the tone, or opened the circuit.
            if !fault.is_fault() && gain >= LEAST_GAIN && (gain / self.gain - 1.0).abs() > DEAD_BAND
            {
                // Noise makes a faint tone seem strong, so only an excess proves a strong loop.
                self.gain =
                    gain.at_least(self.gain / LARGEST_RISE).at_most(self.gain.at_least(1.0));
            }
            self.begin_review(self.settling_cycles);
        }
        let is_altered = self.command != self.asked;
        let was_told = core::mem::replace(&mut self.is_told, is_altered);
        let is_news = self.command != before || (is_altered && !was_told);
        if is_news {
            let is_raised = self.command.at_least(before) > self.asked && measured <= self.limit;
            let cause = if is_raised { ToneCause::WeakLoop } else { ToneCause::StrongLoop };
            let (start, amplitude) = (point.counter, self.command);
            self.change = ToneChange { start, before, amplitude, cause, measured, ..self.change };
        }
        is_news
    }

    fn begin_review(&mut self, cycles: u32) {
        (self.loudest_command, self.loudest_reading) = (Pressure::ZERO, Pressure::ZERO);
        self.cycles = cycles;
        self.update_command();
    }

    #[inline(never)]
    fn update_command(&mut self) {
        let Self { asked, gain, .. } = *self;
        let raised = if gain < AIM { (asked / gain).at_most(self.raised_limit) } else { asked };
        let ceiling = if gain > 1.0 || raised > asked { self.limit * (AIM / gain) } else { asked };
        self.command = raised.at_least(asked).at_most(ceiling);
        self.loudest_command = self.loudest_command.at_least(self.command);
    }
}
