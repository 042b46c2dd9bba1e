//! The stage that measures the circuit before use.

use super::{Notice, Shared, Stage, StageKind};
use crate::breath::{Breaths, Frame};
use crate::estimate::circuit::{CircuitStep, CircuitStepKind, CircuitTester, SLOWEST_TICKS};
use crate::monitor::config::require;
use crate::monitor::{Config, Error, Event};
use crate::{Phase, Seconds};

/// Long enough for two breaths at the slowest rates. One alone may be the operator handling the hoses.
const BREATHS_REMEMBERED: Seconds = Seconds(30.0);

/// Gives [`Event::CircuitTest`].
pub struct CircuitTestStage {
    has_report: bool,
    /// The host's counter at the last two inspirations outside a step, the earlier one first.
    inspirations: [Option<u32>; 2],
    tester: CircuitTester,
}

impl CircuitTestStage {
    pub(in crate::monitor) fn start(
        &mut self,
        kind: CircuitStepKind,
        start: u32,
        config: &Config,
    ) -> Result<CircuitStep, Error> {
        let age = |counter: u32| Seconds(start.wrapping_sub(counter) as f32 / config.sample_rate.0);
        let is_ventilating = self.inspirations[0].is_some_and(|at| age(at) < BREATHS_REMEMBERED);
        require(!is_ventilating, Error::PatientConnected)?;
        // The test would measure only what these corrections had left.
        let equipment = &config.equipment;
        let is_raw = equipment.tube.is_none()
            && equipment.circuit.is_none()
            && equipment.sensors.flow_delay == Seconds::ZERO
            && equipment.sensors.flow_mismatch == 0.0;
        require(is_raw, Error::EquipmentDeclared)?;
        require(config.sample_rate >= SLOWEST_TICKS, Error::FrequencyTooFast)?;
        let limits = (config.envelope.flow, config.envelope.peak_pressure);
        let step = CircuitStep::new(kind, start, (config.class, config.sample_rate), limits);
        require(self.tester.start(step, config.class), Error::CircuitTestIncomplete).map(|()| step)
    }
}

impl StageKind for CircuitTestStage {
    const RANK: u8 = 95;
    const EMPTY: Self =
        Self { has_report: false, inspirations: [None; 2], tester: CircuitTester::EMPTY };
}

impl Stage for CircuitTestStage {
    fn notice(&mut self, notice: Notice, _: &mut Shared) {
        match notice {
            Notice::NewPatient => self.inspirations = [None; 2],
            Notice::NewSignals => self.has_report |= self.tester.abandon(),
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, _: &mut Shared) -> bool {
        let begins_breath = frame.phase == Phase::Inspiration && frame.elapsed == Seconds::ZERO;
        if begins_breath && !self.tester.is_running {
            self.inspirations = [self.inspirations[1], Some(frame.point.counter)];
        }
        self.has_report = self.has_report || self.tester.push(&frame.point);
        self.has_report
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_report
    }

    fn work<'a>(&'a mut self, _: &'a mut Shared, _: &Breaths) -> Option<Event<'a>> {
        self.has_report = false;
        Some(Event::CircuitTest(&self.tester.report))
    }
}
