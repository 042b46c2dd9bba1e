//! What lies between the lung and the numbers: the tube, the circuit and the sensors.

use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::combine;
use crate::{Flow, Hertz, Phase, Pressure, Resistance, Seconds};
use core::f32::consts::PI;
use num_complex::Complex32;

/// In L/cmH2O: several times the compliance of the largest circuit in use.
pub(crate) const MOST_CIRCUIT_COMPLIANCE: f32 = 0.02;
/// Sound flow sensors differ by 2 to 4 %. One that is this far out needs replacing, not correcting.
pub(crate) const MOST_FLOW_MISMATCH: f32 = 0.15;

/// Everything that the host declares, so that it can be taken out of the signals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Equipment {
    /// With a tube declared, mechanics are those beyond its tip.
    pub tube: Option<Tube>,
    /// Only for a ventilator whose sensors sit inside the machine.
    pub circuit: Option<Circuit>,
    /// Of the circuit's gas, over the same path as its resistance, in cmH2O·s²/L.
    pub circuit_inertance: f32,
    /// How the channels lag, and how the flow sensors differ.
    pub sensors: Sensors,
    /// How far the tube, the circuit and the delay may be from what is declared.
    pub tolerances: Tolerances,
}

/// The most by which declared equipment may be wrong. Zero takes a declaration as exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tolerances {
    /// As a share of the tube's pressure drop, from 0 to 1.
    pub tube: f32,
    /// As a share of the circuit's compliance and of its resistance, from 0 to 1.
    pub circuit: f32,
    /// By which the circuit's resistance may differ beyond that share.
    pub circuit_resistance: Resistance,
    /// Of the delay between flow and pressure. It applies even if no delay is declared.
    pub flow_delay: Seconds,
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

/// How late and how slow the sensors are, and how the two flow sensors differ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensors {
    /// Flow is recorded this much later than pressure. It may be negative.
    pub flow_delay: Seconds,
    /// The time constant of the pressure sensor, taken as a first-order lag.
    pub pressure_response: Seconds,
    /// The same for the flow sensor.
    pub flow_response: Seconds,
    /// The share by which the expiratory flow sensor reads more than the inspiratory one.
    pub flow_mismatch: f32,
    /// Passes both flow sensors during exhalation, so the mismatch misreads it too.
    pub bias_flow: Flow,
}

impl Equipment {
    /// Perfect sensors at the airway opening, and mechanics that include any tube.
    pub const NONE: Self = Self {
        tube: None,
        circuit: None,
        circuit_inertance: 0.0,
        sensors: Sensors {
            flow_delay: Seconds::ZERO,
            pressure_response: Seconds::ZERO,
            flow_response: Seconds::ZERO,
            flow_mismatch: 0.0,
            bias_flow: Flow::ZERO,
        },
        tolerances: Tolerances {
            tube: 0.0,
            circuit: 0.0,
            circuit_resistance: Resistance::ZERO,
            flow_delay: Seconds::ZERO,
        },
    };

    /// All zero bits, which "no tube" is not. One word that is not zero would put the image of a
    /// whole monitor in flash.
    pub(crate) const EMPTY: Self = Self {
        tube: Some(Tube { law: TubeLaw::Rohrer { k1: 0.0, k2: 0.0 }, inertance: 0.0 }),
        ..Self::NONE
    };

    /// How far the tolerances may move an impedance `z` that was measured beyond the equipment,
    /// with a small oscillation that rides on `flow`. It is a radius, in cmH2O·s/L.
    #[inline(never)]
    pub(crate) fn impedance_margin(&self, frequency: Hertz, z: Complex32, flow: Flow) -> f32 {
        let (omega, hoses) = (frequency.angular(), self.hoses());
        let tube = self.tube.map_or(Complex32::ZERO, |tube| {
            Complex32::new(tube.slope(flow), omega * tube.inertance)
        });
        // The hoses' compliance lies in parallel with all that is beyond the pressure sensor, so an
        // error in it grows with the square of that load. A delay turns the phase of the whole.
        let load = z + tube + hoses.resistance.0;
        let shunt = Complex32::new(0.0, omega * hoses.compliance) * load;
        let of_circuit = magnitude(shunt * load) + hoses.resistance.0;
        let of_delay = omega * magnitude(load + shunt * load);
        combine(
            self.weigh(magnitude(tube), of_circuit, of_delay),
            self.tolerances.circuit_resistance.0,
        )
    }

    /// How far the tolerances may move a resistance that was measured at `flow`, as pressure over
    /// flow, in a patient of this resistance and elastance. It is in cmH2O·s/L.
    ///
    /// This and [`Self::elastance_margin`] are the terms of [`Self::impedance_margin`] that a
    /// resistance and an elastance in series can follow.
    #[inline(never)]
    pub(crate) fn resistance_margin(&self, resistance: f32, elastance: f32, flow: Flow) -> f32 {
        let hoses = self.hoses();
        let (tube, slope) =
            self.tube.map_or((0.0, 0.0), |tube| (tube.resistance(flow), tube.slope(flow)));
        let (load, stored) =
            (resistance + slope + hoses.resistance.0, hoses.compliance * elastance);
        let shares =
            self.weigh(tube, 2.0 * stored * load + hoses.resistance.0, elastance * (1.0 + stored));
        combine(shares, self.tolerances.circuit_resistance.0)
    }

    /// How far the tolerances may move an elastance, in cmH2O/L. Gas that the hoses stored, or did
    /// not, is counted in the wrong volume.
    pub(crate) fn elastance_margin(&self, elastance: f32) -> f32 {
        self.tolerances.circuit * self.hoses().compliance * elastance * elastance
    }

    /// Combines three independent errors, each given for one unit of its tolerance.
    fn weigh(&self, of_tube: f32, of_circuit: f32, of_delay: f32) -> f32 {
        let Tolerances { tube, circuit, flow_delay, .. } = self.tolerances;
        combine(combine(tube * of_tube, circuit * of_circuit), flow_delay.0 * of_delay)
    }

    fn hoses(&self) -> Circuit {
        self.circuit.unwrap_or(Circuit { compliance: 0.0, resistance: Resistance::ZERO })
    }
}

impl Sensors {
    /// The net flow that matched sensors would have read. The inspiratory sensor carries the bias
    /// flow or the patient's, whichever is more, and the expiratory sensor reads the rest.
    #[inline]
    pub(super) fn matched(&self, reading: Flow, phase: Phase) -> Flow {
        let bias = if phase == Phase::Exhalation { self.bias_flow } else { Flow::ZERO };
        let expiratory = (bias - reading).at_least(Flow::ZERO);
        reading + expiratory * (self.flow_mismatch / (1.0 + self.flow_mismatch))
    }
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
    pub(super) fn drop(&self, flow: Flow, acceleration: f32) -> Pressure {
        Pressure(self.resistance(flow) * flow.0 + self.inertance * acceleration)
    }

    /// The pressure that a steady flow loses, over that flow.
    fn resistance(&self, Flow(flow): Flow) -> f32 {
        match self.law {
            TubeLaw::Rohrer { k1, k2 } => k1 + k2 * flow.abs(),
            TubeLaw::Power { coefficient, exponent } => {
                // The logarithm of a flow of zero would make a laminar tube's resistance NaN.
                let logarithm = libm::logf(flow.abs() + f32::MIN_POSITIVE);
                coefficient * libm::expf((exponent - 1.0) * logarithm)
            }
        }
    }

    /// The resistance that a small change from a steady flow meets.
    fn slope(&self, flow: Flow) -> f32 {
        let resistance = self.resistance(flow);
        match self.law {
            TubeLaw::Rohrer { k1, .. } => 2.0 * resistance - k1,
            TubeLaw::Power { exponent, .. } => exponent * resistance,
        }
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

    const LUNG: [f32; 2] = [12.0, 30.0];

    fn declared(tolerances: Tolerances) -> Equipment {
        Equipment {
            tube: Some(Tube { law: TubeLaw::Rohrer { k1: 1.2, k2: 6.5 }, inertance: 0.07 }),
            circuit: Some(Circuit { compliance: 0.002, resistance: Resistance(0.75) }),
            tolerances,
            ..Equipment::NONE
        }
    }

    /// The error in the lung's impedance at 0.5 L/s, when each part of the real equipment is out by
    /// its whole tolerance. It solves the network, and then undoes the declared one.
    fn error(omega: f32, out: Tolerances) -> Complex32 {
        let (s, [resistance, elastance]) = (Complex32::new(0.0, omega), LUNG);
        let (lung, tube) = (resistance + elastance / s, 1.2 + 6.5 + 0.07 * s);
        let (sin, cos) = (omega * out.flow_delay.0).sin_cos();
        // The hoses' resistance may be out in either direction, whatever their compliance is.
        let [high, low] = [out.circuit, -out.circuit].map(|hoses| {
            let load = lung + tube * (1.0 + out.tube) + 0.75 * (1.0 + hoses);
            let admittance = load.inv() + s * 0.002 * (1.0 + out.circuit);
            (admittance * Complex32::new(cos, -sin) - s * 0.002).inv() - 0.75 - tube - lung
        });
        if high.norm_sqr() > low.norm_sqr() { high } else { low }
    }

    fn one_at_a_time() -> [Tolerances; 3] {
        let none = Tolerances::default();
        [
            Tolerances { tube: 0.1, ..none },
            Tolerances { circuit: 0.02, ..none },
            Tolerances { flow_delay: Seconds(0.0005), ..none },
        ]
    }

    #[test]
    fn the_margin_of_impedance_is_the_error_of_a_network_at_its_tolerance() {
        for tolerances in one_at_a_time() {
            for frequency in [0.16, 1.0, 8.0].map(Hertz) {
                let z = Complex32::new(LUNG[0], -LUNG[1] / frequency.angular());
                let margin = declared(tolerances).impedance_margin(frequency, z, Flow(0.5));
                let error = magnitude(error(frequency.angular(), tolerances));
                assert!((0.95..1.3).contains(&(margin / error)), "{margin} for {error}");
            }
        }
    }

    #[test]
    fn the_margins_of_resistance_and_elastance_cover_a_slow_breath() {
        let [_, circuit, delay] = one_at_a_time();
        let omega = 0.2;
        for tolerances in [circuit, delay] {
            let margin = declared(tolerances).resistance_margin(LUNG[0], LUNG[1], Flow(0.5));
            let error = error(omega, tolerances).re.abs();
            assert!((0.95..1.3).contains(&(margin / error)), "{margin} for {error}");
        }
        let margin = declared(circuit).elastance_margin(LUNG[1]);
        assert_relative_eq!(margin, omega * error(omega, circuit).im.abs(), max_relative = 0.03);
    }
}
