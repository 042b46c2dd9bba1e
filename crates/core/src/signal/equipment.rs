//! What lies between the lung and the numbers: the tube, the circuit and the sensors.

use crate::{Flow, Pressure, Resistance, Seconds};
use core::f32::consts::PI;

/// Everything that the host declares, so that it can be taken out of the signals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Equipment {
    /// With a tube declared, mechanics are those beyond its tip.
    pub tube: Option<Tube>,
    /// Only for a ventilator whose sensors sit inside the machine.
    pub circuit: Option<Circuit>,
    /// How the channels lag.
    pub sensors: Sensors,
}

/// An endotracheal or tracheostomy tube.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tube {
    /// The pressure that a steady flow loses.
    pub law: TubeLaw,
    /// cmH2O·s²/L.
    pub inertance: f32,
}

/// The two published forms of a tube's pressure drop. Their coefficients do not mix.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TubeLaw {
    /// Rohrer: k1·q + k2·q·|q|.
    Rohrer {
        /// cmH2O·s/L.
        k1: f32,
        /// cmH2O·s²/L².
        k2: f32,
    },
    /// Guttmann: coefficient·|q|^exponent, with the sign of q.
    Power {
        /// cmH2O at 1 L/s.
        coefficient: f32,
        /// From 1, laminar, to 2, fully turbulent.
        exponent: f32,
    },
}

/// The hoses between the machine's sensors and the patient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circuit {
    /// L/cmH2O: gas that the hoses store never reaches the patient.
    pub compliance: f32,
    /// From the pressure sensor to the airway opening.
    pub resistance: Resistance,
}

/// How late and how slow the sensors are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensors {
    /// Flow is recorded this much later than pressure. It may be negative.
    pub flow_delay: Seconds,
    /// The time constant of the pressure sensor, taken as a first-order lag.
    pub pressure_response: Seconds,
    /// The same for the flow sensor.
    pub flow_response: Seconds,
}

impl Equipment {
    /// Perfect sensors at the airway opening, and mechanics that include any tube.
    pub const NONE: Self = Self {
        tube: None,
        circuit: None,
        sensors: Sensors {
            flow_delay: Seconds::ZERO,
            pressure_response: Seconds::ZERO,
            flow_response: Seconds::ZERO,
        },
    };
}

impl Tube {
    /// The inertance of the gas in a straight tube, ρ·l/A, from its bore and length in millimetres.
    /// `None` unless the bore is 1.5 to 12 mm and the length 20 to 500 mm.
    pub fn inertance_of(bore: f32, length: f32) -> Option<f32> {
        /// kg/m³: air or oxygen-rich air, warm and wet, within 6 %.
        const DENSITY: f32 = 1.17;
        const PASCALS_IN_CMH2O: f32 = 98.0665;
        // kg/m³ · mm/mm² is Pa·s²/L.
        let inertance = DENSITY * length / (PI / 4.0 * bore * bore) / PASCALS_IN_CMH2O;
        ((1.5..=12.0).contains(&bore) && (20.0..=500.0).contains(&length)).then_some(inertance)
    }

    /// The pressure lost along the tube; `acceleration` is in L/s².
    pub(super) fn drop(&self, Flow(flow): Flow, acceleration: f32) -> Pressure {
        let steady = match self.law {
            TubeLaw::Rohrer { k1, k2 } => flow * (k1 + k2 * flow.abs()),
            TubeLaw::Power { coefficient, exponent } => {
                (coefficient * libm::expf(exponent * libm::logf(flow.abs()))).copysign(flow)
            }
        };
        Pressure(steady + self.inertance * acceleration)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn an_adult_tube_has_the_inertance_of_its_gas() {
        // 1.17 kg/m³ · 0.3 m / 50.27e-6 m² = 6,983 Pa·s²/m³.
        assert_relative_eq!(
            Tube::inertance_of(8.0, 300.0).unwrap(),
            6.983 / 98.0665,
            max_relative = 1e-3
        );
    }

    #[test]
    fn the_power_law_opposes_flow_in_both_directions() {
        let tube = Tube { law: TubeLaw::Power { coefficient: 6.0, exponent: 1.5 }, inertance: 0.0 };
        assert_relative_eq!(tube.drop(Flow(-0.25), 0.0).0, -0.75, max_relative = 1e-5);
        assert_eq!(tube.drop(Flow::ZERO, 0.0), Pressure::ZERO);
    }
}
