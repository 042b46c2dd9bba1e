//! Circuit elements over one step of the second-order backward difference formula.
//!
//! The formula is implicit and L-stable, so no stiffness makes it ring or grow. It turns every
//! element into a pressure behind a resistance, and those reduce by the series and parallel rules.

use std::ops::Add;

use crate::Tissue;

/// At the end of the step, the pressure at an inlet is `rest + resistance × flow`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Load {
    pub rest: f64,
    pub resistance: f64,
}

impl Load {
    pub fn resistor(resistance: f64) -> Self {
        Self { rest: 0.0, resistance }
    }

    pub fn pressure(self, flow: f64) -> f64 {
        self.rest + self.resistance * flow
    }

    pub fn flow(self, pressure: f64) -> f64 {
        (pressure - self.rest) / self.resistance
    }

    /// This load in parallel with a side branch that takes `conductance × (pressure − rest)`.
    pub(super) fn beside(self, branch: Branch) -> Self {
        if branch.conductance == 0.0 {
            return self;
        }
        let ratio = self.resistance * branch.conductance;
        let share = (1.0 + ratio).recip();
        Self {
            rest: (self.rest + ratio * branch.rest) * share,
            resistance: self.resistance * share,
        }
    }
}

/// Two loads in series.
impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { rest: self.rest + other.rest, resistance: self.resistance + other.resistance }
    }
}

/// A way for gas to leave the main path. With no conductance, it is absent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub rest: f64,
    pub conductance: f64,
}

impl Branch {
    pub fn vent(conductance: f64) -> Self {
        Self { rest: 0.0, conductance }
    }

    pub fn flow(self, pressure: f64) -> f64 {
        self.conductance * (pressure - self.rest)
    }
}

/// A quantity whose next value is `carried() + weight × its next derivative`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    pub now: f64,
    before: f64,
}

/// The weight that the formula gives to the derivative, as a share of the step.
pub(crate) const DERIVATIVE_WEIGHT: f64 = 2.0 / 3.0;

/// Smaller values are flushed to zero. This is far below anything physical, and
/// far above the subnormal numbers, which are slow.
const NEGLIGIBLE: f64 = 1e-60;

/// A decaying value, with its endless tail cut off.
pub(crate) fn flushed(value: f64) -> f64 {
    value + NEGLIGIBLE - NEGLIGIBLE
}

impl State {
    pub fn steady(value: f64) -> Self {
        Self { now: value, before: value }
    }

    pub fn carried(self) -> f64 {
        self.now + (self.now - self.before) * (1.0 / 3.0)
    }

    pub fn set(&mut self, value: f64) {
        *self = Self { now: flushed(value), before: self.now };
    }

    /// The load of an inertance that carries this flow.
    pub fn through(self, inertance: f64, per_weight: f64) -> Load {
        let resistance = inertance * per_weight;
        Load { rest: -resistance * self.carried(), resistance }
    }

    /// The branch of a compliance that holds this pressure.
    pub(super) fn across(self, compliance: f64, per_weight: f64) -> Branch {
        Branch { rest: self.carried(), conductance: compliance * per_weight }
    }
}

#[derive(Clone, Debug)]
struct Relaxation {
    stress: State,
    retained: f64,
    stress_per_flow: f64,
}

/// A tissue in motion.
#[derive(Clone, Debug)]
pub(super) struct Compartment {
    pub volume: State,
    resistance: f64,
    elastance: f64,
    weight: f64,
    /// What all the springs together add to the resistance over one step.
    spring_resistance: f64,
    relaxation: Vec<Relaxation>,
    /// Its load, as of the last call of `prepare`.
    pub load: Load,
}

impl Compartment {
    pub fn at_rest(tissue: &Tissue, volume: f64, weight: f64) -> Self {
        let relaxation: Vec<_> = (tissue.relaxation.iter())
            .map(|element| {
                let retained = (1.0 + weight / element.time_constant).recip();
                let stress_per_flow = retained * weight * element.elastance;
                Relaxation { stress: State::default(), retained, stress_per_flow }
            })
            .collect();
        let relaxing: f64 = relaxation.iter().map(|element| element.stress_per_flow).sum();
        Self {
            volume: State::steady(volume),
            resistance: tissue.resistance,
            elastance: tissue.elastance,
            weight,
            spring_resistance: weight * tissue.elastance + relaxing,
            relaxation,
            load: Load::default(),
        }
    }

    /// Takes over the volume and stresses of the compartment that this one replaces.
    pub fn inherit(&mut self, old: &Self) {
        self.volume = State::steady(old.volume.now);
        for (new, old) in self.relaxation.iter_mut().zip(&old.relaxation) {
            new.stress = State::steady(old.stress.now);
        }
    }

    pub fn prepare(&mut self, stiffening: f64) -> Load {
        let stress: f64 = self.relaxation.iter().map(|e| e.retained * e.stress.carried()).sum();
        self.load = Load {
            rest: stiffening * (self.elastance * self.volume.carried() + stress),
            resistance: self.resistance + stiffening * self.spring_resistance,
        };
        self.load
    }

    pub fn admit(&mut self, flow: f64) {
        self.volume.set(self.volume.carried() + self.weight * flow);
        for element in &mut self.relaxation {
            element
                .stress
                .set(element.retained * element.stress.carried() + element.stress_per_flow * flow);
        }
    }
}
