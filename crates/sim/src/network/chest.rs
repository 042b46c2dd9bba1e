//! Everything beyond the choke: pathways, recruitable units and chest wall.

use super::element::{Branch, Compartment, Load};
use crate::lung::{Lung, OperatingPoint, Units};

/// Time constant, in seconds, with which an imposed derecruitment takes hold.
const DERECRUITMENT_TIME: f64 = 0.5;

#[derive(Clone, Debug)]
pub(crate) struct Chest {
    pathways: Vec<Compartment>,
    /// Its volume is the whole lung's.
    wall: Compartment,
    units: Units,
    parenchymal_elastance: f64,
    weight: f64,
    derecruitment: f64,
    /// The pathways in parallel, as of the last call of `prepare`.
    parenchyma: Load,
    pub point: OperatingPoint,
    /// The pressure across the chest wall, without that of the muscles and the heart.
    pub wall_pressure: f64,
}

impl Chest {
    /// A chest at rest, having come down slowly to `pressure`.
    pub fn at_rest(lung: &Lung, pressure: f64, weight: f64) -> Self {
        let units = Units::deflated_to(pressure, lung.recruitment.as_ref());
        let stiffening = units.open_share(lung.recruitment.as_ref()).recip();
        let mut chest = Self {
            pathways: Vec::new(),
            wall: Compartment::at_rest(&lung.chest_wall, 0.0, weight),
            units,
            parenchymal_elastance: lung.parenchymal_elastance(),
            weight,
            derecruitment: 0.0,
            parenchyma: Load::default(),
            point: OperatingPoint { stiffening, ..OperatingPoint::RELAXED },
            wall_pressure: 0.0,
        };
        // Newton's method: recoil is convex and at most quadratic, so it converges well within this.
        let volume = (0..20).fold(0.0, |volume, _| {
            let (recoil, elastance) = chest.recoil(lung, volume);
            volume + (pressure - recoil) / elastance
        });
        chest.fill(lung, volume);
        chest.point.distension = chest.overdistension(lung, volume).1;
        chest.wall_pressure = lung.chest_wall.elastance * volume;
        chest
    }

    /// Takes another lung or step size, and keeps the gas and the stresses that it had.
    pub fn rebuild(&mut self, lung: &Lung, weight: f64) {
        let old = self.clone();
        self.parenchymal_elastance = lung.parenchymal_elastance();
        self.weight = weight;
        self.fill(lung, old.volume());
        self.wall.inherit(&old.wall);
        if self.pathways.len() == old.pathways.len() {
            self.pathways.iter_mut().zip(&old.pathways).for_each(|(new, old)| new.inherit(old));
        }
    }

    fn fill(&mut self, lung: &Lung, volume: f64) {
        let recoil = self.parenchymal_elastance * volume;
        self.pathways = lung
            .pathways
            .iter()
            .map(|p| Compartment::at_rest(p, recoil / p.elastance, self.weight))
            .collect();
        self.wall = Compartment::at_rest(&lung.chest_wall, volume, self.weight);
    }

    /// The volume above the relaxed volume at zero pressure.
    pub fn volume(&self) -> f64 {
        self.wall.volume.now
    }

    /// The added recoil and the added elastance.
    fn overdistension(&self, lung: &Lung, volume: f64) -> (f64, f64) {
        let elastance = self.parenchymal_elastance * self.point.stiffening;
        let (recoil, slope) =
            lung.overdistension.map_or((0.0, 0.0), |o| o.recoil(elastance * volume));
        (recoil, slope * elastance)
    }

    /// The static pressure of lung and chest wall at a volume, and its slope.
    fn recoil(&self, lung: &Lung, volume: f64) -> (f64, f64) {
        let linear = self.parenchymal_elastance * self.point.stiffening + lung.chest_wall.elastance;
        let (added, added_elastance) = self.overdistension(lung, volume);
        (linear * volume + added, linear + added_elastance)
    }

    /// Opens and closes units. They are slow, so once a sample is enough.
    pub fn recruit(&mut self, lung: &Lung, derecruitment: f64, interval: f64) {
        if let Some(recruitment) = &lung.recruitment {
            let (pressure, _) = self.recoil(lung, self.volume());
            self.units.advance(recruitment, pressure, interval);
        }
        let approach = (derecruitment - self.derecruitment) * interval / DERECRUITMENT_TIME;
        self.derecruitment = super::flushed(self.derecruitment + approach);
        // The lung alone stiffens, by as much as costs lung and chest wall that share of their compliance.
        let wall = lung.chest_wall.elastance / self.parenchymal_elastance;
        self.point.stiffening =
            (self.open_share(lung).recip() + wall) / (1.0 - self.derecruitment) - wall;
    }

    pub fn open_share(&self, lung: &Lung) -> f64 {
        self.units.open_share(lung.recruitment.as_ref())
    }

    pub fn prepare(&mut self, lung: &Lung) -> Load {
        let stiffening = self.point.stiffening;
        self.parenchyma = (self.pathways.iter_mut())
            .map(|pathway| pathway.prepare(stiffening))
            .reduce(|all, next| {
                all.beside(Branch { rest: next.rest, conductance: next.resistance.recip() })
            })
            .unwrap_or_default();
        let (rest, distension) = self.overdistension(lung, self.wall.volume.carried());
        self.point.distension = distension;
        self.parenchyma
            + Load { rest, resistance: distension * self.weight }
            + self.wall.prepare(1.0)
    }

    pub fn admit(&mut self, flow: f64) {
        if let [only] = self.pathways.as_mut_slice() {
            only.admit(flow);
        } else {
            let pressure = self.parenchyma.pressure(flow);
            for pathway in &mut self.pathways {
                pathway.admit(pathway.load.flow(pressure));
            }
        }
        self.wall_pressure = self.wall.load.pressure(flow);
        self.wall.admit(flow);
    }
}
