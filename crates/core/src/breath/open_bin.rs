//! Sums the frames of one bin, which is all the work that a trace takes at each point.

use super::Frame;
use super::trace::Bin;
use crate::signal::Point;
use crate::{Flow, Phase, Pressure, Seconds, Volume};

/// A bin, and what else its frames showed.
pub(super) struct ClosedBin {
    pub bin: Bin,
    /// Through the sensor.
    pub measured: Volume,
    /// The mean.
    pub airway_pressure: Pressure,
    pub has_oesophageal: bool,
}

pub(super) struct OpenBin {
    count: u32,
    width: u32,
    lacks_oesophageal: bool,
    airway_pressure: Pressure,
    pressure: Pressure,
    oesophageal: Pressure,
    measured: Flow,
    flow: Flow,
    volume: Volume,
    /// Pressure and measured flow where the bin began, half way between two frames.
    start: (Pressure, Flow),
    /// Pressure and measured flow in the latest frame.
    latest: (Pressure, Flow),
}

impl OpenBin {
    pub const EMPTY: Self = Self {
        count: 0,
        width: 0,
        lacks_oesophageal: false,
        airway_pressure: Pressure::ZERO,
        pressure: Pressure::ZERO,
        oesophageal: Pressure::ZERO,
        measured: Flow::ZERO,
        flow: Flow::ZERO,
        volume: Volume::ZERO,
        start: (Pressure::ZERO, Flow::ZERO),
        latest: (Pressure::ZERO, Flow::ZERO),
    };

    /// A bin that is closed is full, until it is opened.
    pub fn is_full(&self) -> bool {
        self.count >= self.width
    }

    /// `width` is in points.
    pub fn open(&mut self, width: u32) {
        self.width = width;
    }

    /// `moved` is the volume at the end of the frame.
    pub fn push(&mut self, frame: &Frame, moved: Volume) {
        let point = &frame.point;
        self.count += 1;
        self.lacks_oesophageal |= !point.has_oesophageal;
        self.airway_pressure += point.airway_pressure;
        self.pressure += point.pressure;
        self.oesophageal += point.oesophageal;
        self.measured += point.flow;
        self.flow += frame.flow;
        self.volume += moved;
        self.latest = (point.pressure, point.flow);
    }

    /// `next` is the point of the frame to come. `None` if the bin had no frames.
    pub fn close(&mut self, phase: Phase, next: &Point, interval: Seconds) -> Option<ClosedBin> {
        if self.count == 0 {
            return None;
        }
        let count = self.count as f32;
        let duration = interval * count;
        let end = ((self.latest.0 + next.pressure) * 0.5, (self.latest.1 + next.flow) * 0.5);
        let closed = ClosedBin {
            bin: Bin {
                duration,
                phase,
                pressure: self.pressure / count,
                flow: self.flow / count,
                acceleration: (end.1 - self.start.1).0 / duration.0,
                pressure_slope: (end.0 - self.start.0).0 / duration.0,
                volume: (self.volume - self.flow * interval * 0.5) / count,
                oesophageal: self.oesophageal / count,
            },
            measured: self.measured * interval,
            airway_pressure: self.airway_pressure / count,
            has_oesophageal: !self.lacks_oesophageal,
        };
        *self = Self { start: end, ..Self::EMPTY };
        Some(closed)
    }
}
