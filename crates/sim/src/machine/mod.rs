//! The hardware of an ICU ventilator: two valves, two hoses, and sensors inside the machine.
//!
//! ```text
//! inspiratory valve ─ flow, pressure sensors ─┬─ hose ─┐
//!                                        compliance    ├─ Y-piece ─ patient
//! expiratory valve ── flow, pressure sensors ─┬─ hose ─┘
//!                                        compliance
//! ```

mod limbs;
mod sensors;
mod valve;

pub use sensors::MachineReading;
pub(crate) use {limbs::Limbs, sensors::LimbSensors, valve::Actuators, valve::Orders};

use crate::invalid::{Invalid, MOST_LOAD, MOST_PRESSURE, within};
use crate::{Phase, Preset, Tube};

/// One limb of the breathing circuit. Its compliance sits at the machine's end of its hose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Limb {
    /// In L/cmH2O.
    pub compliance: f64,
    /// The pressure lost between the machine and the Y-piece.
    pub hose: Tube,
}

/// How both valves follow their commands: a dead time, and then a second-order response.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct ValveResponse {
    /// In seconds. It is rounded to whole solver steps.
    pub dead_time: f64,
    /// In hertz.
    pub natural_frequency: f64,
    /// The damping ratio. Below 1, the valves overshoot and ring.
    pub damping: f64,
}

/// A two-limb ventilator, in place of the ideal source that a simulation starts with.
///
/// Each of its four sensors has the noise and faults that the disturbances give to its channel,
/// except that only the inspiratory flow sensor has the offset and the drift.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Machine {
    /// From the inspiratory valve to the Y-piece.
    pub inspiratory_limb: Limb,
    /// From the Y-piece to the expiratory valve.
    pub expiratory_limb: Limb,
    /// Runs through both limbs during exhalation, in L/s.
    pub bias_flow: f64,
    /// An orifice at the Y-piece, which passes this many L/s times the root of pressure in cmH2O.
    pub leak: f64,
    /// How the valves move.
    pub valves: ValveResponse,
    /// The share by which the expiratory flow sensor reads more than the inspiratory one.
    pub flow_mismatch: f64,
    /// One step of each pressure converter, in cmH2O. Zero for no rounding.
    pub pressure_resolution: f64,
    /// One step of each flow converter, in L/s. Zero for no rounding.
    pub flow_resolution: f64,
    /// The expiratory transducer's weight in the pressure that is read inside the machine: 0.5 for
    /// the mean of the two, 0 for the inspiratory one alone, and 1 for the expiratory one alone.
    pub expiratory_weight: f64,
    /// Readings come from inside the machine, where flow is the difference of the two sensors.
    /// Otherwise they come from sensors at the Y-piece.
    pub sensors_inside: bool,
}

/// What the Y-piece of a two-limb circuit is joined to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum YPiece {
    /// The patient.
    Patient = 0,
    /// A stopper, as in a circuit test. No gas enters or leaves the patient.
    Sealed = 1,
    /// The room. No gas enters or leaves the patient.
    Open = 2,
}

/// What a host that has its own breath logic tells the valves to do for one sample interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ValveCommand {
    /// Through the inspiratory valve, in L/s, including any bias flow.
    pub inspiratory_flow: f64,
    /// The expiratory valve lets gas out above this pressure, in cmH2O. `None` shuts it.
    pub expiratory_pressure: Option<f64>,
    /// It moves no valve, and only tells the truths which part of the breath this is.
    pub phase: Phase,
}

impl Machine {
    /// A circuit that suits a preset's size, with quick and well damped valves, matched sensors
    /// inside the machine, and no rounding.
    pub fn for_preset(preset: Preset) -> Self {
        // The hoses are 1.5 m long and 22, 15 or 10 mm wide. Inertance is ρ·l/A at 1.2 kg/m³, and
        // the rest are round figures. The bias flows are 6, 4 and 2 L/min.
        let (compliance, k1, inertance, bias_flow, natural_frequency) = match preset {
            Preset::Neonate => (0.000_25, 8.0, 0.234, 2.0 / 60.0, 60.0),
            Preset::Child => (0.000_5, 3.0, 0.104, 4.0 / 60.0, 40.0),
            _ => (0.001, 1.2, 0.048, 6.0 / 60.0, 30.0),
        };
        let limb = Limb { compliance, hose: Tube { k1, k2: 0.0, inertance } };
        Self {
            inspiratory_limb: limb,
            expiratory_limb: limb,
            bias_flow,
            leak: 0.0,
            valves: ValveResponse { dead_time: 0.004, natural_frequency, damping: 0.8 },
            flow_mismatch: 0.0,
            pressure_resolution: 0.0,
            flow_resolution: 0.0,
            expiratory_weight: 0.5,
            sensors_inside: true,
        }
    }

    /// The compliance of both limbs together, in L/cmH2O.
    pub fn compliance(&self) -> f64 {
        self.inspiratory_limb.compliance + self.expiratory_limb.compliance
    }

    /// Names the first field that is impossible.
    pub fn validate(&self) -> Result<(), Invalid> {
        for Limb { compliance, hose } in [self.inspiratory_limb, self.expiratory_limb] {
            within("limb compliance", compliance, 1e-6, 1.0)?;
            within("hose K1", hose.k1, 0.0, MOST_LOAD)?;
            within("hose K2", hose.k2, 0.0, MOST_LOAD)?;
            within("hose inertance", hose.inertance, 0.0, 100.0)?;
        }
        within("bias flow", self.bias_flow, 0.0, 2.0)?;
        within("circuit leak", self.leak, 0.0, 10.0)?;
        within("valve dead time", self.valves.dead_time, 0.0, 1.0)?;
        within("valve natural frequency", self.valves.natural_frequency, 0.1, 1e4)?;
        within("valve damping", self.valves.damping, 0.01, 100.0)?;
        within("flow mismatch", self.flow_mismatch, -1.0, 1.0)?;
        within("pressure resolution", self.pressure_resolution, 0.0, 100.0)?;
        within("flow resolution", self.flow_resolution, 0.0, 100.0)?;
        within("expiratory weight", self.expiratory_weight, 0.0, 1.0)
    }
}

impl ValveCommand {
    /// Names the first value that no valve could take.
    pub fn validate(&self) -> Result<(), Invalid> {
        within("inspiratory valve's flow", self.inspiratory_flow, 0.0, 100.0)?;
        let pressure = self.expiratory_pressure.unwrap_or_default();
        within("expiratory valve's pressure", pressure, -MOST_PRESSURE, MOST_PRESSURE)
    }
}
