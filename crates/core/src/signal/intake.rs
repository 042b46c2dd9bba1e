//! The control loop's share of the analysis: check each sample, and average them down.

use super::{Excitation, Phase, Point, Reason};
use crate::numerics::wire::Wire;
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
}

impl Sample {
    /// A usable sample whose phase is to be found from the signals.
    pub fn new(counter: u32, pressure: Pressure, flow: Flow) -> Self {
        let (phase, oesophageal) = (Phase::Unknown, None);
        Self { counter, pressure, flow, oesophageal, phase, unusable: false, veto: false }
    }

    /// Why this sample, taken alone, cannot be used. A bad oesophageal pressure spoils only itself.
    pub fn fault(&self) -> Reason {
        if self.unusable {
            Reason::MarkedUnusable
        } else if is_readable(self.pressure) && self.flow.abs() <= FASTEST_FLOW {
            Reason::None
        } else if !(self.pressure.0.is_finite() && self.flow.0.is_finite()) {
            Reason::NotFinite
        } else if is_readable(self.pressure) {
            Reason::FlowUnit
        } else {
            Reason::OutOfRange
        }
    }
}

#[inline]
fn is_readable(pressure: Pressure) -> bool {
    PRESSURES.contains(&pressure.0)
}

/// The mean of a few samples, on its way to the background context.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub point: Point,
    /// Which patient and sample rate it belongs to.
    pub epoch: u8,
}

/// Averages `stride` samples into a point. Every channel gets the same filter, so their ratio,
/// the impedance, is untouched.
#[derive(Debug)]
pub(crate) struct Intake {
    stride: u32,
    taken: u32,
    expected: Option<u32>,
    sum: Sum,
    last_good: (Pressure, Flow),
}

/// The samples so far of the next point.
#[derive(Clone, Copy, Debug)]
struct Sum {
    counter: u32,
    pressure: Pressure,
    flow: Flow,
    oesophageal: Pressure,
    has_oesophageal: bool,
    spoiled: Reason,
}

impl Sum {
    const EMPTY: Self = Self {
        counter: 0,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        oesophageal: Pressure::ZERO,
        has_oesophageal: false,
        spoiled: Reason::None,
    };
}

impl Intake {
    pub const fn new(stride: u32) -> Self {
        let last_good = (Pressure::ZERO, Flow::ZERO);
        Self { stride, taken: 0, expected: None, sum: Sum::EMPTY, last_good }
    }

    /// Takes a sample whose own fault is `fault`, and gives a point once it has enough of them.
    #[inline]
    pub fn take(&mut self, sample: &Sample, fault: Reason) -> Option<Point> {
        // In a local, so that a host whose samples need no averaging never pays to store it.
        let mut sum = match self.taken {
            0 => Sum { counter: sample.counter, has_oesophageal: true, ..Sum::EMPTY },
            _ => self.sum,
        };
        let expected = self.expected.replace(sample.counter.wrapping_add(1));
        if expected.is_some_and(|counter| counter != sample.counter) {
            sum.spoiled = Reason::MissingSamples;
        }
        if fault.is_fault() {
            sum.spoiled = sum.spoiled.or(fault);
        } else {
            self.last_good = (sample.pressure, sample.flow);
        }
        sum.pressure += self.last_good.0;
        sum.flow += self.last_good.1;
        match sample.oesophageal {
            Some(pressure) if is_readable(pressure) => sum.oesophageal += pressure,
            _ => sum.has_oesophageal = false,
        }
        self.taken += 1;
        if self.taken < self.stride {
            self.sum = sum;
            return None;
        }
        let share = 1.0 / core::mem::take(&mut self.taken) as f32;
        let pressure = sum.pressure * share;
        Some(Point {
            counter: sum.counter,
            airway_pressure: pressure,
            pressure,
            flow: sum.flow * share,
            oesophageal: sum.oesophageal * share,
            has_oesophageal: sum.has_oesophageal,
            announced: sample.phase,
            excitation: Excitation::None,
            spoiled: sum.spoiled,
        })
    }
}

impl Reading {
    pub const EMPTY: Self = Self { point: Point::EMPTY, epoch: 0 };
}

/// Packed by hand, since a queue of these is the largest buffer that the two contexts share.
impl Wire for Reading {
    const WORDS: usize = 5;

    #[inline]
    fn send(&self, put: &mut impl FnMut(u32)) {
        let point = &self.point;
        let extras = point.excitation as u8 | u8::from(point.has_oesophageal) << 2;
        put(point.counter);
        point.pressure.send(put);
        point.flow.send(put);
        point.oesophageal.send(put);
        put(u32::from_le_bytes([self.epoch, point.announced as u8, extras, point.spoiled as u8]));
    }

    fn receive(&mut self, take: &mut impl FnMut() -> u32) {
        use Phase::*;
        let point = &mut self.point;
        point.counter = take();
        point.pressure.receive(take);
        point.flow.receive(take);
        point.oesophageal.receive(take);
        point.airway_pressure = point.pressure;
        let [epoch, phase, extras, spoiled] = take().to_le_bytes();
        self.epoch = epoch;
        point.has_oesophageal = extras & 4 != 0;
        point.excitation = match extras & 3 {
            code if code == Excitation::Enhanced as u8 => Excitation::Enhanced,
            code if code == Excitation::Optimal as u8 => Excitation::Optimal,
            _ => Excitation::None,
        };
        point.announced = match phase {
            code if code == Inspiration as u8 => Inspiration,
            code if code == InspiratoryHold as u8 => InspiratoryHold,
            code if code == Exhalation as u8 => Exhalation,
            code if code == ExpiratoryHold as u8 => ExpiratoryHold,
            _ => Unknown,
        };
        point.spoiled = match spoiled {
            0 => Reason::None,
            code => Reason::from_code(code.into()).unwrap_or(Reason::OutOfRange),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn take(intake: &mut Intake, counter: u32, pressure: f32) -> Option<Point> {
        let sample = Sample::new(counter, Pressure(pressure), Flow(0.5));
        intake.take(&sample, sample.fault())
    }

    #[test]
    fn a_wrapping_counter_is_no_gap_but_a_skipped_count_is() {
        let mut intake = Intake::new(2);
        assert_eq!(take(&mut intake, u32::MAX, 4.0), None);
        let point = take(&mut intake, 0, 6.0).unwrap();
        assert_eq!((point.pressure, point.spoiled), (Pressure(5.0), Reason::None));
        take(&mut intake, 1, 6.0);
        assert_eq!(take(&mut intake, 3, 6.0).unwrap().spoiled, Reason::MissingSamples);
    }

    #[test]
    fn a_bad_value_is_named_and_never_passed_on() {
        let mut intake = Intake::new(1);
        take(&mut intake, 0, 7.0);
        for (counter, pressure, reason) in
            [(1, f32::NAN, Reason::NotFinite), (2, 1e30, Reason::OutOfRange)]
        {
            let point = take(&mut intake, counter, pressure).unwrap();
            assert_eq!((point.pressure, point.spoiled), (Pressure(7.0), reason));
        }
        assert_eq!(Sample::new(0, Pressure(5.0), Flow(40.0)).fault(), Reason::FlowUnit);
    }
}
