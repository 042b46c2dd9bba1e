//! Everything that stands between a lung's mechanics and their measurement.

mod body;
mod contraction;
mod sensor;

pub(crate) use body::Body;
pub use contraction::{Contraction, Shape};
pub use sensor::Sensor;
pub(crate) use sensor::Transducer;

use crate::invalid::{Invalid, MOST_LOAD, MOST_PRESSURE, within};

/// An endotracheal tube, which drops K1·q + K2·q·|q| + I·dq/dt.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Tube {
    /// In cmH2O·s/L.
    pub k1: f64,
    /// In cmH2O·s²/L².
    pub k2: f64,
    /// In cmH2O·s²/L.
    pub inertance: f64,
}

/// The breathing circuit: a compliance at the machine's outlet, then a resistance to the Y-piece.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Circuit {
    /// In L/cmH2O.
    pub compliance: f64,
    /// In cmH2O·s/L.
    pub resistance: f64,
    /// The sensors are at the machine's outlet, and not at the Y-piece.
    pub sensors_inside: bool,
}

/// The heart's push on the lung: three harmonics, at a rate that varies by 3 % from beat to beat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Heartbeat {
    /// The amplitude of the fundamental in pleural pressure, in cmH2O. Zero for none.
    pub amplitude: f64,
    /// Beats a minute.
    pub rate: f64,
}

/// The patient's own inspirations, which keep their own time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Effort {
    /// The peak fall in pleural pressure, in cmH2O. Zero for none.
    pub amplitude: f64,
    /// Efforts a minute.
    pub rate: f64,
    /// From the start of an effort to the end of its relaxation, in seconds.
    pub duration: f64,
    /// The share by which each effort's amplitude and spacing may differ from those set.
    pub variability: f64,
}

/// All zero is a passive patient measured perfectly at the trachea. Any field may change between samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Disturbances {
    /// The airway pressure sensor, in cmH2O.
    pub pressure: Sensor,
    /// The flow sensor, in L/s.
    pub flow: Sensor,
    /// The oesophageal pressure sensor, in cmH2O.
    pub oesophageal: Sensor,
    /// The tube between the Y-piece and the trachea.
    pub tube: Tube,
    /// The hoses between the machine and the Y-piece.
    pub circuit: Circuit,
    /// The heart.
    pub heartbeat: Heartbeat,
    /// The inspiratory muscles.
    pub effort: Effort,
    /// An orifice beyond the tube, which passes this many L/s times the root of tracheal pressure in cmH2O.
    pub leak: f64,
    /// Resistance added to the tube by a kink or a plug, in cmH2O·s/L.
    pub obstruction: f64,
    /// The share of compliance lost to collapse that no pressure reopens. It takes hold within 2 s.
    pub derecruitment: f64,
    /// The tube has come off the Y-piece, and both are open to the room.
    pub disconnected: bool,
}

impl Disturbances {
    /// White noise alone, with these standard deviations in cmH2O and L/s.
    pub fn noise(pressure: f64, flow: f64) -> Self {
        let noisy = |noise| Sensor { noise, ..Sensor::default() };
        Self {
            pressure: noisy(pressure),
            flow: noisy(flow),
            oesophageal: noisy(pressure),
            ..Self::default()
        }
    }

    /// Names the first field that is impossible.
    pub fn validate(&self) -> Result<(), Invalid> {
        [self.pressure, self.flow, self.oesophageal].iter().try_for_each(Sensor::validate)?;
        within("tube K1", self.tube.k1, 0.0, MOST_LOAD)?;
        within("tube K2", self.tube.k2, 0.0, MOST_LOAD)?;
        within("tube inertance", self.tube.inertance, 0.0, 100.0)?;
        within("circuit compliance", self.circuit.compliance, 0.0, 1.0)?;
        within("circuit resistance", self.circuit.resistance, 0.0, MOST_LOAD)?;
        within("heartbeat amplitude", self.heartbeat.amplitude, 0.0, MOST_PRESSURE)?;
        if self.heartbeat.amplitude > 0.0 {
            within("heart rate", self.heartbeat.rate, 10.0, 400.0)?;
        }
        within("effort amplitude", self.effort.amplitude, 0.0, MOST_PRESSURE)?;
        if self.effort.amplitude > 0.0 {
            within("effort rate", self.effort.rate, 0.1, 200.0)?;
            within("effort duration", self.effort.duration, 0.05, 60.0 / self.effort.rate)?;
            within("effort variability", self.effort.variability, 0.0, 0.9)?;
        }
        within("leak", self.leak, 0.0, 10.0)?;
        within("obstruction", self.obstruction, 0.0, MOST_LOAD)?;
        within("derecruitment", self.derecruitment, 0.0, 0.95)
    }
}
