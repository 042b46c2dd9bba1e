//! What a respiratory system is made of.
//!
//! ```text
//! trachea ─ airway R, I ─┬─ choke ─┬─ pathway ─┬─ overdistension ─ chest wall ─ muscles, heart
//!                      shunt       └─ pathway ─┘
//! ```

mod impedance;
mod recruitment;
mod tissue;

pub use impedance::Impedance;
pub(crate) use impedance::OperatingPoint;
pub(crate) use recruitment::Units;
pub use recruitment::{Overdistension, Recruitment};
pub use tissue::{Maxwell, Tissue};

use crate::invalid::{Invalid, MOST_LOAD, MOST_PRESSURE, within};

/// Airways, lung tissue and chest wall. Start from a family or a preset, and change any field.
#[derive(Clone, Debug, PartialEq)]
pub struct Lung {
    /// The resistance of the central airways, in cmH2O·s/L.
    pub airway_resistance: f64,
    /// The inertance of the gas in the central airways, in cmH2O·s²/L.
    pub inertance: f64,
    /// The compliance of the airway walls, in L/cmH2O. Zero for rigid airways.
    pub shunt_compliance: f64,
    /// Expiratory flow limitation: the small airways choke when the pressure downstream of them
    /// falls below this, in cmH2O, so a PEEP above it abolishes the limitation. Needs a shunt.
    pub choke_pressure: Option<f64>,
    /// The pathways to the alveoli: one or more, in parallel.
    pub pathways: Vec<Tissue>,
    /// The chest wall lies in series with the pathways. Oesophageal pressure is the pressure across it.
    pub chest_wall: Tissue,
    /// Units that open and close.
    pub recruitment: Option<Recruitment>,
    /// Stiffening at high volume.
    pub overdistension: Option<Overdistension>,
}

impl Lung {
    /// Any tissues in parallel, behind one airway, with no chest wall.
    pub fn parallel(airway_resistance: f64, inertance: f64, pathways: Vec<Tissue>) -> Self {
        Self {
            airway_resistance,
            inertance,
            shunt_compliance: 0.0,
            choke_pressure: None,
            pathways,
            chest_wall: Tissue::default(),
            recruitment: None,
            overdistension: None,
        }
    }

    /// R + jωI + E / jω.
    pub fn single_compartment(resistance: f64, elastance: f64, inertance: f64) -> Self {
        Self::parallel(resistance, inertance, vec![Tissue::elastic(0.0, elastance)])
    }

    /// Mount's model: R1 and E1, with R2 and E2 as a Maxwell element.
    pub fn viscoelastic(r1: f64, e1: f64, r2: f64, e2: f64) -> Self {
        Self::parallel(r1, 0.0, vec![Tissue::elastic(0.0, e1).relaxing(e2, r2 / e2)])
    }

    /// An airway, and constant-phase tissue of damping G and elastance H.
    pub fn constant_phase(airway_resistance: f64, inertance: f64, g: f64, h: f64) -> Self {
        Self::parallel(airway_resistance, inertance, vec![Tissue::constant_phase(g, h)])
    }

    /// Mead's model: central resistance, the airway walls' elastance, peripheral resistance and tissue elastance.
    pub fn airway_shunt(rc: f64, esh: f64, rp: f64, et: f64) -> Self {
        Self {
            shunt_compliance: esh.recip(),
            ..Self::parallel(rc, 0.0, vec![Tissue::elastic(rp, et)])
        }
    }

    /// The Newtonian resistances of airway, pathways and chest wall together, in cmH2O·s/L.
    pub fn resistance(&self) -> f64 {
        let pathways = self.pathways.iter().map(|p| p.resistance.recip()).sum::<f64>().recip();
        self.airway_resistance + pathways + self.chest_wall.resistance
    }

    /// The same kind of lung with another static compliance (L/cmH2O, fully open) and Newtonian
    /// resistance. Inertance follows resistance; pressures and relaxation times stay.
    #[must_use]
    pub fn scaled(mut self, compliance: f64, resistance: f64) -> Self {
        let elastances = (compliance * self.static_elastance()).recip();
        let resistances = resistance / self.resistance();
        self.airway_resistance *= resistances;
        self.inertance *= resistances;
        self.shunt_compliance /= elastances;
        for tissue in self.pathways.iter_mut().chain([&mut self.chest_wall]) {
            tissue.scale(elastances, resistances);
        }
        self
    }

    /// Names the first field that is impossible.
    pub fn validate(&self) -> Result<(), Invalid> {
        within("airway resistance", self.airway_resistance, 0.0, MOST_LOAD)?;
        within("inertance", self.inertance, 0.0, 100.0)?;
        within("shunt compliance", self.shunt_compliance, 0.0, 1.0)?;
        if let Some(pressure) = self.choke_pressure {
            within("choke pressure", pressure, 0.0, MOST_PRESSURE)?;
            within("shunt compliance of a lung that chokes", self.shunt_compliance, 1e-9, 1.0)?;
        }
        within("number of pathways", self.pathways.len() as f64, 1.0, 1000.0)?;
        self.pathways.iter().try_for_each(|pathway| pathway.validate(0.1))?;
        self.chest_wall.validate(0.0)?;
        self.recruitment.iter().try_for_each(Recruitment::validate)?;
        self.overdistension.iter().try_for_each(Overdistension::validate)
    }
}
