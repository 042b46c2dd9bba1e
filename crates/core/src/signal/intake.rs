//! The control loop's share of the analysis: check each sample, and add a few up into a reading.

use super::fault::Flaws;
use super::{Excitation, Phase, Reason};
use crate::numerics::wire::wire;
use crate::{Flow, Pressure};

/// Well past any relief valve, and past the hardest pull against a closed airway.
const PRESSURES: core::ops::RangeInclusive<f32> = -150.0..=250.0;
/// Faster than the hardest cough. Adult flows given in L/min exceed it.
const FASTEST_FLOW: Flow = Flow(15.0);

/// What the host measured in one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// One more than the last sample's, wrapping. Any other step is a gap.
    pub counter: u32,
    /// At the airway opening, or inside the machine if a circuit is declared.
    pub pressure: Pressure,
    /// Into the patient.
    pub flow: Flow,
    /// Splits the lung from the chest wall.
    pub oesophageal: Option<Pressure>,
    /// The phase that the ventilator is in for the coming tick.
    pub phase: Phase,
    /// The signals mean nothing now, as in suction or while a sensor is zeroed.
    pub unusable: bool,
    /// Ends every waveform and manoeuvre in this tick.
    pub veto: bool,
    /// No sample could be read in this tick. That is a fault like any other. Only `veto` is read,
    /// and the phase is to be left unknown.
    pub is_blank: bool,
}

impl Sample {
    /// A usable sample whose phase is to be found from the signals.
    pub fn new(counter: u32, pressure: Pressure, flow: Flow) -> Self {
        let (phase, oesophageal) = (Phase::Unknown, None);
        let (unusable, veto, is_blank) = (false, false, false);
        Self { counter, pressure, flow, oesophageal, phase, unusable, veto, is_blank }
    }

    /// Whether the pressure is above `limit`, in a sample that the host has not disowned.
    #[inline]
    pub(crate) fn exceeds(&self, limit: Pressure) -> bool {
        self.pressure > limit && !self.unusable && !self.is_blank && self.pressure.0.is_finite()
    }

    /// Why this sample, taken alone, cannot be used. A bad oesophageal pressure spoils only itself.
    #[inline]
    pub fn fault(&self) -> Reason {
        self.flaws().fault().reason
    }

    /// What is wrong with the airway's pressure and flow.
    #[inline(always)]
    pub(crate) fn flaws(&self) -> Flaws {
        if self.is_blank {
            return Flaws::BLANK;
        } else if self.unusable {
            return Flaws::UNUSABLE;
        } else if is_readable(self.pressure) && self.flow.abs() <= FASTEST_FLOW {
            return Flaws::NONE;
        }
        match (self.pressure.0.is_finite(), self.flow.0.is_finite()) {
            (false, false) => Flaws::BOTH_NOT_FINITE,
            (false, true) => Flaws::PRESSURE_NOT_FINITE,
            (true, false) => Flaws::FLOW_NOT_FINITE,
            _ if is_readable(self.pressure) => Flaws::FLOW_OUT_OF_RANGE,
            _ => Flaws::PRESSURE_OUT_OF_RANGE,
        }
    }
}

#[inline(always)]
fn is_readable(pressure: Pressure) -> bool {
    // One comparison instead of two. The subtraction is exact at both ends.
    let (lowest, highest) = (*PRESSURES.start(), *PRESSURES.end());
    (pressure.0 - (lowest + highest) / 2.0).abs() <= (highest - lowest) / 2.0
}

/// The sum of a few samples, on its way to the background context. Every channel gets the same
/// filter, so their ratio, the impedance, is untouched. A sum means nothing if its channel is flawed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    /// The host's counter at the last of the samples.
    pub counter: u32,
    pub pressure: Pressure,
    pub flow: Flow,
    pub oesophageal: Pressure,
    /// From the lowest bit: 16 of flaws, 4 of phase, 4 of excitation and 8 of epoch. They are packed
    /// since a queue of readings is the largest buffer that the two contexts share.
    tags: u32,
}
wire!(Reading { counter: u32, pressure: Pressure, flow: Flow, oesophageal: Pressure, tags: u32 });

impl Reading {
    pub const EMPTY: Self = Self {
        counter: 0,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        oesophageal: Pressure::ZERO,
        tags: 0,
    };

    /// Notes what the control loop was doing in the last sample.
    #[inline(always)]
    pub fn tag(&mut self, phase: Phase, excitation: Excitation, epoch: u8) {
        self.tags |= (phase as u32) << 16 | (excitation as u32) << 20 | u32::from(epoch) << 24;
    }

    /// Those of all its samples.
    pub fn flaws(&self) -> Flaws {
        Flaws(self.tags & 0xFFFF)
    }

    /// As the host gave it in the last sample.
    pub fn phase(&self) -> Phase {
        use Phase::*;
        match self.tags >> 16 & 0xF {
            code if code == Inspiration as u32 => Inspiration,
            code if code == InspiratoryHold as u32 => InspiratoryHold,
            code if code == Exhalation as u32 => Exhalation,
            code if code == ExpiratoryHold as u32 => ExpiratoryHold,
            _ => Unknown,
        }
    }

    pub fn excitation(&self) -> Excitation {
        match self.tags >> 20 & 0xF {
            code if code == Excitation::Enhanced as u32 => Excitation::Enhanced,
            code if code == Excitation::Optimal as u32 => Excitation::Optimal,
            _ => Excitation::None,
        }
    }

    /// Which patient and sample rate it belongs to.
    pub fn epoch(&self) -> u8 {
        (self.tags >> 24) as u8
    }
}

/// Adds up the samples of the next reading.
#[derive(Debug)]
pub(crate) struct Intake {
    taken: u32,
    /// The counter that the next sample should have.
    expected: u32,
    flaws: Flaws,
    pressure: Pressure,
    flow: Flow,
    oesophageal: Pressure,
}

impl Intake {
    pub const EMPTY: Self = Self {
        taken: 0,
        expected: 0,
        flaws: Flaws::NONE,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        oesophageal: Pressure::ZERO,
    };

    /// Drops the samples so far. `first` is the next to be added, and follows no gap.
    #[inline(always)]
    pub fn restart(&mut self, first: &Sample) {
        let expected = if first.is_blank { self.expected } else { first.counter };
        *self = Self { expected, ..Self::EMPTY };
    }

    #[inline(always)]
    pub fn expected(&self) -> u32 {
        self.expected
    }

    /// Adds a sample that has these flaws of its own. Gives the reading once it holds `stride`
    /// samples, for the caller to `tag`.
    #[inline(always)]
    pub fn add(&mut self, sample: &Sample, mut flaws: Flaws, stride: u32) -> Option<Reading> {
        let (counter, mut oesophageal) = (sample.counter, self.oesophageal);
        if counter != self.expected {
            flaws |= Flaws::GAP;
        }
        match sample.oesophageal {
            Some(pressure) if is_readable(pressure) => oesophageal += pressure,
            Some(pressure) if pressure.0.is_finite() => flaws |= Flaws::BALLOON_OUT_OF_RANGE,
            Some(_) => flaws |= Flaws::BALLOON_NOT_FINITE,
            None => flaws |= Flaws::NO_BALLOON,
        }
        flaws |= self.flaws;
        let (pressure, flow) = (self.pressure + sample.pressure, self.flow + sample.flow);
        let (expected, taken) = (counter.wrapping_add(1), self.taken + 1);
        if taken < stride {
            *self = Self { taken, expected, flaws, pressure, flow, oesophageal };
            return None;
        }
        *self = Self { expected, ..Self::EMPTY };
        Some(Reading { counter, pressure, flow, oesophageal, tags: flaws.0 })
    }

    /// The last reading was lost, so time jumps before the next.
    #[inline(always)]
    pub fn note_overrun(&mut self) {
        self.flaws = Flaws::OVERRUN;
    }
}
