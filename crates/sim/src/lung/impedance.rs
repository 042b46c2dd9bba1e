//! The lung's small-signal mechanics, in closed form.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Lung;

/// Resistance (`re`) and reactance (`im`) in cmH2O·s/L, without tube, circuit or leak.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Impedance {
    /// Tracheal pressure over flow.
    pub total: Complex64,
    /// Tracheal less oesophageal pressure, over flow.
    pub lung: Complex64,
    /// Oesophageal pressure over flow.
    pub chest_wall: Complex64,
}

/// What is not linear about a lung, frozen at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OperatingPoint {
    /// How many times stiffer the tissue is for the units that have closed.
    pub stiffening: f64,
    /// The elastance that overdistension adds.
    pub distension: f64,
    /// Whether a choke hides everything beyond the airway walls.
    pub choked: bool,
}

impl OperatingPoint {
    pub const RELAXED: Self = Self { stiffening: 1.0, distension: 0.0, choked: false };
}

impl Lung {
    /// At `frequency` in hertz, fully open and not overdistended.
    pub fn impedance(&self, frequency: f64) -> Impedance {
        self.impedance_at(frequency, &OperatingPoint::RELAXED)
    }

    /// In cmH2O/L, fully open and not overdistended.
    pub fn static_elastance(&self) -> f64 {
        self.static_elastance_at(&OperatingPoint::RELAXED)
    }

    pub(crate) fn impedance_at(&self, frequency: f64, point: &OperatingPoint) -> Impedance {
        let s = Complex64::new(0.0, TAU * frequency);
        let pathways: Complex64 =
            self.pathways.iter().map(|p| p.impedance(s, point.stiffening).inv()).sum();
        let wall = self.chest_wall.impedance(s, 1.0);
        let periphery = if point.choked {
            Complex64::ZERO
        } else {
            (pathways.inv() + point.distension / s + wall).inv()
        };
        let admittance = periphery + s * self.shunt_compliance;
        let total = self.airway_resistance + s * self.inertance + admittance.inv();
        let chest_wall = wall * periphery / admittance;
        Impedance { total, lung: total - chest_wall, chest_wall }
    }

    pub(crate) fn static_elastance_at(&self, point: &OperatingPoint) -> f64 {
        let tissue = self.parenchymal_elastance() * point.stiffening + point.distension;
        ((tissue + self.chest_wall.elastance).recip() + self.shunt_compliance).recip()
    }

    /// The static elastance of the pathways together.
    pub(crate) fn parenchymal_elastance(&self) -> f64 {
        self.pathways.iter().map(|p| p.elastance.recip()).sum::<f64>().recip()
    }
}
