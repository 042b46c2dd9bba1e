//! How the two valves move: late, and as a mass on a spring.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::{Limbs, Machine, ValveCommand, ValveResponse};
use crate::network::{DERIVATIVE_WEIGHT, State};
use crate::ventilator::Source;
use crate::{Phase, Ventilator};

/// What the valves are told to do over one solver step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orders {
    /// Metered by the inspiratory valve or, where it is negative, by the expiratory valve.
    flow: f64,
    /// The expiratory valve opens above this pressure. `None` shuts it.
    pressure: Option<f64>,
    /// Below that pressure, the inspiratory valve adds this many L/s for each cmH2O.
    demand: f64,
}

impl Orders {
    /// How the machine realises what the ventilator's mode asks for.
    pub fn for_source(source: Source, phase: Phase, machine: &Machine, set: &Ventilator) -> Self {
        match source {
            Source::Flow(flow) => {
                let flow = if phase == Phase::ClosedCircuit { flow } else { flow.max(0.0) };
                Self { flow, pressure: None, demand: 0.0 }
            }
            Source::Pressure(target) => {
                let flow = if phase == Phase::Exhalation { machine.bias_flow } else { 0.0 };
                // The valve is set low by what the bias flow loses, so that PEEP holds at the Y-piece.
                let hose = machine.expiratory_limb.hose;
                let lost = flow * (set.expiratory_resistance + hose.k1 + hose.k2 * flow);
                Self { flow, pressure: Some(target.rest - lost), demand: target.resistance.recip() }
            }
        }
    }

    /// A host with its own logic closes its own pressure loop, so there is no demand flow.
    pub fn for_command(command: &ValveCommand) -> Self {
        Self { flow: command.inspiratory_flow, pressure: command.expiratory_pressure, demand: 0.0 }
    }
}

/// Where the valves stand at the end of a solver step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub flow: f64,
    pub pressure: f64,
    pub demand: f64,
    /// The expiratory valve's opening, from 0 when it is shut to 1 when it is free to regulate.
    pub opening: f64,
}

/// x″ = ω²(target − x) − 2ζω·x′, by the same difference formula as the gas path.
#[derive(Clone, Copy, Debug)]
struct SecondOrder {
    value: State,
    rate: State,
}

impl SecondOrder {
    fn steady(value: f64) -> Self {
        Self { value: State::steady(value), rate: State::default() }
    }

    fn follow(&mut self, target: f64, response: &ValveResponse, step: f64) -> f64 {
        let (omega, weight) = (TAU * response.natural_frequency, DERIVATIVE_WEIGHT * step);
        let pull = weight * omega * omega;
        let rate = (self.rate.carried() + pull * (target - self.value.carried()))
            / (1.0 + weight * (2.0 * response.damping * omega + pull));
        self.rate.set(rate);
        self.value.set(self.value.carried() + weight * rate);
        self.value.now
    }

    /// A valve that reaches its seat stops there, and does not bounce.
    fn follow_to_seat(&mut self, target: f64, response: &ValveResponse, step: f64) -> f64 {
        let was_open = self.value.now >= 0.0;
        if self.follow(target, response, step) < 0.0 && was_open && target >= 0.0 {
            *self = Self::steady(0.0);
        }
        self.value.now
    }
}

/// Both valves in motion.
#[derive(Clone, Debug)]
pub(crate) struct Actuators {
    /// Orders that are waiting out the dead time, oldest first.
    waiting: VecDeque<Orders>,
    acting: Orders,
    flow: SecondOrder,
    pressure: SecondOrder,
    opening: SecondOrder,
}

impl Actuators {
    /// As if these orders had stood for a long time.
    pub fn steady(orders: Orders) -> Self {
        Self {
            waiting: VecDeque::new(),
            acting: orders,
            flow: SecondOrder::steady(orders.flow),
            pressure: SecondOrder::steady(orders.pressure.unwrap_or_default()),
            opening: SecondOrder::steady(f64::from(orders.pressure.is_some())),
        }
    }

    pub fn advance(
        &mut self,
        orders: Orders,
        response: &ValveResponse,
        limbs: &Limbs,
        step: f64,
    ) -> Position {
        self.waiting.push_back(orders);
        let late_by = (response.dead_time / step).round() as usize;
        let due = self.waiting.len().saturating_sub(late_by);
        let latest = self.waiting.drain(..due).next_back();
        if let Some(orders) = latest {
            self.take_up(orders, limbs);
        }
        let Orders { flow, pressure, demand } = self.acting;
        if let Some(pressure) = pressure {
            self.pressure.follow(pressure, response, step);
        }
        Position {
            flow: self.flow.follow_to_seat(flow, response, step),
            pressure: self.pressure.value.now,
            demand,
            opening: self.opening.follow_to_seat(f64::from(pressure.is_some()), response, step),
        }
    }

    /// A valve that changes between metering flow and regulating pressure starts from where it is.
    fn take_up(&mut self, orders: Orders, limbs: &Limbs) {
        if self.acting.demand > 0.0 && orders.demand == 0.0 {
            self.flow = SecondOrder::steady(limbs.inspiratory.port.flow);
        }
        if self.acting.pressure.is_none() && orders.pressure.is_some() {
            self.pressure = SecondOrder::steady(limbs.expiratory.port.pressure);
            self.opening = SecondOrder::steady(1.0);
        }
        self.acting = orders;
    }
}
