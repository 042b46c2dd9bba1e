//! The ventilator's settings, and what it accepts from the library.

mod cycle;
mod oscillator;
mod smoothing;
mod valves;

pub(crate) use cycle::Cycle;
pub(crate) use valves::{Source, Valves};

use crate::invalid::{Invalid, MOST_PRESSURE, within};

/// How breaths are delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Mode {
    /// The tidal volume, at constant flow.
    VolumeSquare = 0,
    /// The tidal volume, at a flow that falls in a straight line to a quarter of its peak.
    VolumeDecelerating = 1,
    /// The inspiratory pressure, for the inspiratory time.
    PressureControl = 2,
    /// The inspiratory pressure, until flow has fallen to a quarter of its peak. The rate is the
    /// backup rate, and twice the inspiratory time is the limit.
    PressureSupport = 3,
    /// PEEP alone, with no breaths.
    ContinuousPressure = 4,
}

/// What the ventilator does over the coming sample interval, numbered as oscivent numbers its phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Phase {
    /// Gas is being delivered.
    Inspiration = 1,
    /// The valves are closing or closed after an inspiration: a pause or a hold.
    InspiratoryHold = 2,
    /// The expiratory valve holds PEEP.
    Exhalation = 3,
    /// The valves are closing or closed after an exhalation.
    ExpiratoryHold = 4,
    /// A proposed flow has replaced breathing. To oscivent, this is the unknown phase.
    ClosedCircuit = 0,
}

/// Settings. Any of them may change between samples, and acts at once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Ventilator {
    /// How breaths are delivered.
    pub mode: Mode,
    /// Breaths a minute.
    pub rate: f64,
    /// The length of an inspiration without its pause, in seconds.
    pub inspiratory_time: f64,
    /// The pause after every inspiration, in seconds.
    pub pause: f64,
    /// The breath in the volume modes, in litres.
    pub tidal_volume: f64,
    /// The target in the pressure modes, in cmH2O above PEEP.
    pub inspiratory_pressure: f64,
    /// In cmH2O.
    pub peep: f64,
    /// The inward flow in exhalation that starts a breath, in L/s. Zero for no triggering.
    pub trigger_flow: f64,
    /// How long pressure takes to make 90 % of its rise in the pressure modes, in seconds.
    pub rise_time: f64,
    /// The mean delay with which the valves follow a command, in seconds.
    pub valve_lag: f64,
    /// How long flow takes to stop at the start of a pause or hold, in seconds.
    pub closing_time: f64,
    /// The resistance of the open expiratory valve, in cmH2O·s/L.
    pub expiratory_resistance: f64,
    /// The pressure at which the relief valve opens, in cmH2O.
    pub pressure_limit: f64,
    /// The most that the machine can deliver, in L/s.
    pub flow_limit: f64,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 5] = [
        Self::VolumeSquare,
        Self::VolumeDecelerating,
        Self::PressureControl,
        Self::PressureSupport,
        Self::ContinuousPressure,
    ];
}

impl Ventilator {
    /// Volume control with square flow, no pause and no triggering.
    pub fn volume_control(tidal_volume: f64, rate: f64, inspiratory_time: f64, peep: f64) -> Self {
        Self {
            mode: Mode::VolumeSquare,
            rate,
            inspiratory_time,
            pause: 0.0,
            tidal_volume,
            inspiratory_pressure: 12.0,
            peep,
            trigger_flow: 0.0,
            rise_time: 0.1 * inspiratory_time,
            valve_lag: 0.01,
            closing_time: 0.035,
            expiratory_resistance: 2.0,
            pressure_limit: 100.0,
            flow_limit: 3.0,
        }
    }

    /// The same timing and PEEP, in pressure control at `above_peep` cmH2O.
    #[must_use]
    pub fn pressure_control(self, above_peep: f64) -> Self {
        Self { mode: Mode::PressureControl, inspiratory_pressure: above_peep, ..self }
    }

    /// Pressure support of `above_peep` cmH2O, with half the rate as its backup, and a trigger
    /// sized to the tidal volume: 2 L/min for 0.5 L in 1 s.
    #[must_use]
    pub fn pressure_support(self, above_peep: f64) -> Self {
        Self {
            mode: Mode::PressureSupport,
            inspiratory_pressure: above_peep,
            rate: self.rate / 2.0,
            trigger_flow: self.mean_flow() / 15.0,
            ..self
        }
    }

    /// The set tidal volume over the inspiratory time, in L/s.
    pub fn mean_flow(&self) -> f64 {
        self.tidal_volume / self.inspiratory_time
    }

    /// Names the first setting that is impossible.
    pub fn validate(&self) -> Result<(), Invalid> {
        within("rate", self.rate, 0.1, 200.0)?;
        // A tenth of the breath, at least, is left for exhalation.
        let longest = 0.9 * 60.0 / self.rate;
        within("inspiratory time", self.inspiratory_time, 0.05, longest)?;
        within("pause", self.pause, 0.0, longest - self.inspiratory_time)?;
        within("tidal volume", self.tidal_volume, 0.0, 5.0)?;
        within("inspiratory pressure", self.inspiratory_pressure, 0.0, MOST_PRESSURE)?;
        within("PEEP", self.peep, 0.0, MOST_PRESSURE)?;
        within("trigger flow", self.trigger_flow, 0.0, 10.0)?;
        within("rise time", self.rise_time, 0.0, 60.0)?;
        within("valve lag", self.valve_lag, 0.0, 1.0)?;
        within("closing time", self.closing_time, 0.0, 1.0)?;
        within("expiratory resistance", self.expiratory_resistance, 0.01, 1000.0)?;
        within("pressure limit", self.pressure_limit, self.peep, 1000.0)?;
        within("flow limit", self.flow_limit, 1e-3, 100.0)
    }
}

/// What the library asks for over the coming sample interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Proposal {
    /// Replaces the mode's own delivery during inspiration, in L/s. Ignored in other phases.
    pub inspiratory_flow: Option<f64>,
    /// Replaces breathing, with the expiratory valve shut, in L/s of either sign.
    pub closed_circuit_flow: Option<f64>,
    /// Added to airway pressure except in pauses and holds, in cmH2O.
    pub oscillation: f64,
    /// Hold when this inspiration ends, for as long as this stays set.
    pub inspiratory_hold: bool,
    /// Hold when this exhalation ends, for as long as this stays set.
    pub expiratory_hold: bool,
    /// Replaces the set PEEP, in cmH2O.
    pub peep: Option<f64>,
}

impl Proposal {
    /// Ventilate as set.
    pub const NONE: Self = Self {
        inspiratory_flow: None,
        closed_circuit_flow: None,
        oscillation: 0.0,
        inspiratory_hold: false,
        expiratory_hold: false,
        peep: None,
    };

    /// Names the first value that no machine could take. Whether it is safe is not judged.
    pub fn validate(&self) -> Result<(), Invalid> {
        for flow in [self.inspiratory_flow, self.closed_circuit_flow].into_iter().flatten() {
            within("proposed flow", flow, -100.0, 100.0)?;
        }
        within("proposed oscillation", self.oscillation, -MOST_PRESSURE, MOST_PRESSURE)?;
        within("proposed PEEP", self.peep.unwrap_or_default(), 0.0, MOST_PRESSURE)
    }
}
