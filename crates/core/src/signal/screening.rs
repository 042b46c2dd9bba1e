//! Turns each reading into a point whose values are all finite, and says what is wrong with it.

use super::fault::{Channel, ChannelFault};
use super::frozen::StuckSensorDetector;
use super::{Point, Reading, Reason, Timebase};
use crate::{Flow, Pressure};

/// The first step of the background analysis.
#[derive(Debug)]
pub(crate) struct Screening {
    /// The samples in a reading, and the share that each has in their mean.
    stride: u32,
    share: f32,
    last_good: (Pressure, Flow),
    sensors: StuckSensorDetector,
}

impl Screening {
    pub const EMPTY: Self = Self {
        stride: 0,
        share: 0.0,
        last_good: (Pressure::ZERO, Flow::ZERO),
        sensors: StuckSensorDetector::EMPTY,
    };

    pub fn reset(&mut self, timebase: Timebase) {
        (self.stride, self.share) = (timebase.stride, 1.0 / timebase.stride as f32);
        self.last_good = (Pressure::ZERO, Flow::ZERO);
        self.sensors.reset(timebase);
    }

    /// Gives the point, the fault of its samples, and the fault that their course shows in a sensor.
    /// The sensors are checked through gaps, which must not hide a failed one.
    #[inline]
    pub fn screen(&mut self, reading: &Reading) -> (Point, [ChannelFault; 2]) {
        let flaws = reading.flaws();
        let mut oesophageal =
            flaws.has_oesophageal_value().then(|| reading.oesophageal * self.share);
        let mut of_sensor = ChannelFault::NONE;
        if flaws.has_airway_values() {
            self.last_good = (reading.pressure * self.share, reading.flow * self.share);
            of_sensor = self.sensors.check(self.last_good.0, self.last_good.1, oesophageal);
        }
        if of_sensor.channel == Channel::Oesophageal {
            oesophageal = None;
        }
        let of_samples = flaws.fault();
        let point = Point {
            counter: reading.counter.wrapping_sub(self.stride).wrapping_add(1),
            airway_pressure: self.last_good.0,
            pressure: self.last_good.0,
            flow: self.last_good.1,
            oesophageal: oesophageal.unwrap_or(Pressure::ZERO),
            has_oesophageal: oesophageal.is_some(),
            announced: reading.phase(),
            excitation: reading.excitation(),
            spoiled: at_airway(of_samples).or(at_airway(of_sensor)),
        };
        (point, [of_samples, of_sensor])
    }
}

#[inline]
fn at_airway(fault: ChannelFault) -> Reason {
    if fault.channel == Channel::Oesophageal { Reason::None } else { fault.reason }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::Intake;
    use crate::{PatientClass, Sample, Seconds};

    /// The last point that these samples give, at `stride` samples to a point, and its samples' fault.
    fn screen(stride: u32, samples: &[Sample]) -> (Point, ChannelFault) {
        let (mut intake, mut screening, mut last) = (Intake::EMPTY, Screening::EMPTY, None);
        screening.reset(Timebase { class: PatientClass::Adult, interval: Seconds(0.01), stride });
        intake.restart(&samples[0]);
        for sample in samples {
            if let Some(reading) = intake.add(sample, sample.flaws(), stride) {
                last = Some(screening.screen(&reading));
            }
        }
        last.map(|(point, [fault, _])| (point, fault)).unwrap()
    }

    fn sample(counter: u32, pressure: f32) -> Sample {
        Sample::new(counter, Pressure(pressure), Flow(0.5))
    }

    #[test]
    fn a_wrapping_counter_is_no_gap_but_a_skipped_count_is() {
        let samples = [sample(u32::MAX, 4.0), sample(0, 6.0), sample(1, 6.0), sample(3, 6.0)];
        let (point, _) = screen(2, &samples[..2]);
        assert_eq!((point.counter, point.pressure.0, point.spoiled), (u32::MAX, 5.0, Reason::None));
        assert_eq!(screen(2, &samples).0.spoiled, Reason::MissingSamples);
    }

    #[test]
    fn a_bad_value_is_named_and_never_passed_on() {
        for (pressure, reason) in [(f32::NAN, Reason::NotFinite), (1e30, Reason::OutOfRange)] {
            let (point, fault) = screen(1, &[sample(0, 7.0), sample(1, pressure)]);
            assert_eq!((point.pressure, point.spoiled), (Pressure(7.0), reason));
            assert_eq!(fault, ChannelFault::new(reason, Channel::Pressure));
        }
        assert_eq!(Sample::new(0, Pressure(5.0), Flow(40.0)).fault(), Reason::FlowUnit);
    }

    #[test]
    fn a_bad_oesophageal_pressure_spoils_only_itself_even_inside_a_mean() {
        let cases: [(&[f32], _); 5] = [
            (&[8.0], (true, 8.0)),
            (&[f32::NAN], (false, 0.0)),
            (&[6.0, 8.0], (true, 7.0)),
            (&[300.0, 8.0], (false, 0.0)),
            (&[8.0, 300.0], (false, 0.0)),
        ];
        for (pressures, expected) in cases {
            let with_balloon = |(counter, &pressure)| Sample {
                oesophageal: Some(Pressure(pressure)),
                ..sample(counter, 5.0)
            };
            let samples: Vec<Sample> = (0..).zip(pressures).map(with_balloon).collect();
            let (point, fault) = screen(samples.len() as u32, &samples);
            assert_eq!((point.has_oesophageal, point.oesophageal.0), expected);
            assert_eq!(point.spoiled, Reason::None);
            assert_eq!(fault.channel == Channel::Oesophageal, !point.has_oesophageal);
        }
    }
}
