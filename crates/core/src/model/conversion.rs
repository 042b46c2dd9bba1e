//! Conversions between the three circuits that have one internal time constant.

use super::compartments::{AIRWAY_SHUNT_PARAMETERS, PARALLEL_PARAMETERS, viscoelastic};
use super::definition::{Quantity, parameters, unknowns};
use super::dual::Dual;
use super::spectrum::FitPoint;
use crate::{Elastance, Hertz, Resistance, Seconds};

/// Model A.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct AirwayShuntCircuit {
    /// The resistance of the central airways, cmH2O·s/L.
    pub rc: Resistance,
    /// The elastance of the airway walls, cmH2O/L.
    pub esh: Elastance,
    /// The resistance of the peripheral airways, cmH2O·s/L.
    pub rp: Resistance,
    /// The elastance of the tissue, cmH2O/L.
    pub et: Elastance,
}

/// Model B.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct ViscoelasticCircuit {
    /// The resistance of the airways, cmH2O·s/L.
    pub r1: Resistance,
    /// The static elastance, cmH2O/L.
    pub e1: Elastance,
    /// The resistance of the tissue's dashpot, cmH2O·s/L.
    pub r2: Resistance,
    /// The elastance of the spring in series with that dashpot, cmH2O/L.
    pub e2: Elastance,
}

/// Model C. Conversions give the faster pathway first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct ParallelCircuit {
    /// cmH2O·s/L.
    pub ra: Resistance,
    /// cmH2O/L.
    pub ea: Elastance,
    /// cmH2O·s/L.
    pub rb: Resistance,
    /// cmH2O/L.
    pub eb: Elastance,
}

/// One curve, read as each of the three circuits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct EquivalentCircuits {
    /// Model A.
    pub airway_shunt: AirwayShuntCircuit,
    /// Model B.
    pub viscoelastic: ViscoelasticCircuit,
    /// Model C.
    pub parallel: ParallelCircuit,
    /// The time constant of the pressure's relaxation once flow stops.
    pub tau: Seconds,
}

/// What an end-inspiratory occlusion after constant flow showed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct OcclusionReadings {
    /// cmH2O·s/L.
    pub r_min: Resistance,
    /// cmH2O·s/L.
    pub r_max: Resistance,
    /// cmH2O/L.
    pub e_static: Elastance,
    /// The time constant of the relaxation.
    pub tau: Seconds,
    /// How long the flow lasted.
    pub inspiratory_time: Seconds,
}

/// Each conversion gives `None` unless every element is finite and positive. A resistance in series
/// with all the rest may be zero.
impl EquivalentCircuits {
    /// From model B.
    pub fn from_viscoelastic(viscoelastic: ViscoelasticCircuit) -> Option<Self> {
        let ViscoelasticCircuit { r1, e1, r2, e2 } = viscoelastic;
        let tau = r2 / e2;
        (r1.0 >= 0.0 && positive([e1.0, r2.0, e2.0])).then_some(())?;
        let at = parameters(&unknowns([r1.0, e1.0, r2.0, tau.0]), 0.0, 0);
        let read = |quantity: &Quantity| (quantity.read)(&at).re();
        let [rc, esh, rp, et] = AIRWAY_SHUNT_PARAMETERS.each_ref().map(read);
        let [ra, ea, rb, eb] = PARALLEL_PARAMETERS.each_ref().map(read);
        let (rc, rp, ra, rb) = (Resistance(rc), Resistance(rp), Resistance(ra), Resistance(rb));
        positive([esh, rp.0, et, ea, rb.0, eb]).then_some(Self {
            airway_shunt: AirwayShuntCircuit { rc, esh: Elastance(esh), rp, et: Elastance(et) },
            viscoelastic,
            parallel: ParallelCircuit { ra, ea: Elastance(ea), rb, eb: Elastance(eb) },
            tau,
        })
    }

    /// From model A.
    pub fn from_airway_shunt(circuit: AirwayShuntCircuit) -> Option<Self> {
        let AirwayShuntCircuit { rc, esh, rp, et } = circuit;
        positive([esh.0, rp.0, et.0]).then_some(())?;
        let share = esh / (esh + et);
        let (e1, r2, e2) = (et * share, rp * (share * share), esh * share);
        Self::from_viscoelastic(ViscoelasticCircuit { r1: rc, e1, r2, e2 })
    }

    /// From model C. Also `None` if its pathways have one time constant, and so are one.
    pub fn from_parallel(circuit: ParallelCircuit) -> Option<Self> {
        let ParallelCircuit { ra, ea, rb, eb } = circuit;
        (ra.0.min(rb.0) >= 0.0 && positive([ea.0, eb.0])).then_some(())?;
        let (resistance, elastance) = (ra + rb, ea + eb);
        let mismatch = ra / resistance - ea / elastance;
        Self::from_viscoelastic(ViscoelasticCircuit {
            r1: ra * (rb / resistance),
            e1: ea * (eb / elastance),
            r2: resistance * (mismatch * mismatch),
            e2: elastance * (mismatch * mismatch),
        })
    }

    /// From an occlusion. The inspiration was too short to load the dashpot fully, so R2 is more
    /// than Rmax − Rmin (D'Angelo et al., 1989).
    pub fn from_occlusion(readings: OcclusionReadings) -> Option<Self> {
        let OcclusionReadings { r_min, r_max, e_static, tau, inspiratory_time } = readings;
        positive([tau.0, inspiratory_time.0]).then_some(())?;
        let r2 = (r_max - r_min) / (1.0 - libm::expf(-(inspiratory_time / tau)));
        Self::from_viscoelastic(ViscoelasticCircuit { r1: r_min, e1: e_static, r2, e2: r2 / tau })
    }

    /// The impedance of all three. `None` unless the frequency is positive.
    pub fn impedance(&self, frequency: Hertz) -> Option<FitPoint> {
        self.viscoelastic.impedance(frequency)
    }
}

impl ViscoelasticCircuit {
    /// `None` unless the frequency is positive.
    pub fn impedance(&self, frequency: Hertz) -> Option<FitPoint> {
        let Self { r1, e1, r2, e2 } = *self;
        let [r1, e1, r2, tau] = [r1.0, e1.0, r2.0, (r2 / e2).0].map(Dual::from);
        FitPoint::on_curve(frequency, viscoelastic(r1, e1, r2, tau, frequency.angular()))
    }
}

fn positive<const N: usize>(numbers: [f32; N]) -> bool {
    numbers.iter().all(|number| *number > 0.0 && number.is_finite())
}
