//! A leak lies in parallel with the lung, and takes its share of every tone. It shows as a mean flow
//! that raises no pressure, or as a pressure that falls although no gas is drawn off.

use crate::estimate::impedance::algebra::add_scaled;
use crate::numerics::bounds::Bounds;
use crate::{Flow, Seconds};

/// The slope of a leak's flow against pressure, as a share of their ratio: a half for an orifice,
/// and one for a narrow channel.
const SLOPE_SHARE: f32 = 0.7;

/// In cmH2O. Near atmospheric pressure a mean flow is the sensor's offset, and no guide to a leak.
const LEAST_PRESSURE: f32 = 5.0;

/// Weighted sums over rows: of ones, flow, the size of flow, airway pressure, and its rise since the
/// row before.
#[derive(Clone, Copy)]
pub(super) struct Levels([f32; 5]);

impl Levels {
    pub const EMPTY: Self = Self([0.0; 5]);

    pub fn new(flow: f32, airway: f32, rise: f32) -> Self {
        Self([1.0, flow, flow.abs(), airway, rise])
    }

    pub fn add(&mut self, other: &Self, weight: f32) {
        add_scaled(&mut self.0, weight, &other.0);
    }

    pub fn mean_flow_size(&self) -> Flow {
        let [rows, _, size, ..] = self.0;
        Flow(size / rows)
    }

    /// In L/s for each cmH2O, if all the flow that a lung of this elastance did not keep has leaked.
    pub fn leak_conductance(&self, elastance: f32, row_interval: Seconds) -> f32 {
        let [rows, flow, _, airway, rise] = self.0;
        let lost = flow - rise / (row_interval.0 * elastance + f32::EPSILON);
        SLOPE_SHARE * lost / airway.at_least(LEAST_PRESSURE * rows)
    }
}
