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
        if self.is_blank {
            Reason::MalformedCall
        } else if self.unusable {
            Reason::MarkedUnusable
        } else if is_readable(self.pressure) && self.flow.abs() <= FASTEST_FLOW {
            Reason::None
        } else {
            why_unreadable(self.pressure, self.flow)
        }
    }
}

#[cold]
#[inline(never)]
fn why_unreadable(pressure: Pressure, flow: Flow) -> Reason {
    if !(pressure.0.is_finite() && flow.0.is_finite()) {
        Reason::NotFinite
    } else if is_readable(pressure) {
        Reason::FlowUnit
    } else {
        Reason::OutOfRange
    }
}

#[inline]
fn is_readable(pressure: Pressure) -> bool {
    // One comparison instead of two. The subtraction is exact at both ends.
    let (lowest, highest) = (*PRESSURES.start(), *PRESSURES.end());
    (pressure.0 - (lowest + highest) / 2.0).abs() <= (highest - lowest) / 2.0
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

    /// As `new`, without the call to clear memory that a tick has no time for.
    #[inline]
    pub fn restart(&mut self, stride: u32) {
        (self.stride, self.taken, self.expected) = (stride, 0, None);
        self.last_good = (Pressure::ZERO, Flow::ZERO);
    }

    /// The counter that the next sample should have, once there has been one.
    #[inline]
    pub fn expected(&self) -> Option<u32> {
        self.expected
    }

    /// Takes a sample whose own fault is `fault`, and gives a point once it has enough of them.
    /// Its oesophageal pressure is checked as the reading is received, which spares the tick.
    #[inline]
    pub fn take(&mut self, sample: &Sample, fault: Reason) -> Option<Point> {
        let expected = self.expected.replace(sample.counter.wrapping_add(1));
        let is_after_gap = expected.is_some_and(|counter| counter != sample.counter);
        if !fault.is_fault() {
            self.last_good = (sample.pressure, sample.flow);
        }
        let mut sum = Sum {
            counter: sample.counter,
            pressure: self.last_good.0,
            flow: self.last_good.1,
            oesophageal: sample.oesophageal.unwrap_or(Pressure::ZERO),
            has_oesophageal: sample.oesophageal.is_some(),
            spoiled: if is_after_gap { Reason::MissingSamples } else { fault },
        };
        if self.stride > 1 {
            sum = self.average(sum)?;
        }
        Some(Point {
            counter: sum.counter,
            airway_pressure: sum.pressure,
            pressure: sum.pressure,
            flow: sum.flow,
            oesophageal: sum.oesophageal,
            has_oesophageal: sum.has_oesophageal,
            announced: sample.phase,
            excitation: Excitation::None,
            spoiled: sum.spoiled,
        })
    }

    /// Adds one sample, and gives the mean once there are enough.
    #[inline]
    fn average(&mut self, mut one: Sum) -> Option<Sum> {
        // A mean could hide it.
        one.has_oesophageal &= is_readable(one.oesophageal);
        let sum = &mut self.sum;
        if self.taken == 0 {
            *sum = one;
        } else {
            sum.pressure += one.pressure;
            sum.flow += one.flow;
            sum.oesophageal += one.oesophageal;
            sum.has_oesophageal &= one.has_oesophageal;
            let is_gap = one.spoiled == Reason::MissingSamples;
            sum.spoiled = if is_gap { one.spoiled } else { sum.spoiled.or(one.spoiled) };
        }
        self.taken += 1;
        if self.taken < self.stride {
            return None;
        }
        let share = 1.0 / core::mem::take(&mut self.taken) as f32;
        let (pressure, flow) = (sum.pressure * share, sum.flow * share);
        Some(Sum { pressure, flow, oesophageal: sum.oesophageal * share, ..*sum })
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
        point.has_oesophageal = extras & 4 != 0 && is_readable(point.oesophageal);
        if !point.has_oesophageal {
            point.oesophageal = Pressure::ZERO;
        }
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

    #[test]
    fn a_bad_oesophageal_pressure_never_reaches_the_analysis_even_inside_a_mean() {
        let cases: [(&[f32], _); 5] = [
            (&[8.0], (true, 8.0)),
            (&[f32::NAN], (false, 0.0)),
            (&[6.0, 8.0], (true, 7.0)),
            (&[300.0, 8.0], (false, 0.0)),
            (&[8.0, 300.0], (false, 0.0)),
        ];
        for (pressures, expected) in cases {
            let mut intake = Intake::new(pressures.len() as u32);
            let point = (0..).zip(pressures).find_map(|(counter, &pressure)| {
                let mut sample = Sample::new(counter, Pressure(5.0), Flow::ZERO);
                sample.oesophageal = Some(Pressure(pressure));
                intake.take(&sample, Reason::None)
            });
            let (mut reading, mut words) = (Reading { point: point.unwrap(), epoch: 0 }, vec![]);
            reading.send(&mut |word| words.push(word));
            reading.receive(&mut || words.remove(0));
            assert_eq!((reading.point.has_oesophageal, reading.point.oesophageal.0), expected);
        }
    }
}
