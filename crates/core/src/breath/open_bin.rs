//! Sums the frames of one bin, which is all the work that a trace takes at each point.

use super::Frame;
use super::trace::Bin;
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
    /// As measured: half way from the frame before to the first, and in the latest.
    first_flow: Flow,
    last_flow: Flow,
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
        first_flow: Flow::ZERO,
        last_flow: Flow::ZERO,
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
        self.last_flow = point.flow;
    }

    /// `next` is the flow measured in the frame to come. `None` if the bin had no frames.
    pub fn close(&mut self, phase: Phase, next: Flow, interval: Seconds) -> Option<ClosedBin> {
        if self.count == 0 {
            return None;
        }
        let count = self.count as f32;
        let (duration, edge) = (interval * count, (self.last_flow + next) * 0.5);
        let closed = ClosedBin {
            bin: Bin {
                duration,
                phase,
                pressure: self.pressure / count,
                flow: self.flow / count,
                acceleration: (edge - self.first_flow).0 / duration.0,
                volume: (self.volume - self.flow * interval * 0.5) / count,
                oesophageal: self.oesophageal / count,
            },
            measured: self.measured * interval,
            airway_pressure: self.airway_pressure / count,
            has_oesophageal: !self.lacks_oesophageal,
        };
        *self = Self { first_flow: edge, ..Self::EMPTY };
        Some(closed)
    }
}
