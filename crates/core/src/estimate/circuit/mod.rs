//! The circuit test: measures the hoses and the sensors before a patient is connected.
//!
//! It is for a two-limb ventilator that measures inside the machine. The host drives its valves as
//! a [`CircuitStep`] says, first with the Y-piece sealed and then with it open.
//!
//! A sealed circuit is a pure compliance, so its flow leads its pressure by exactly a quarter of a
//! cycle. The size of that flow gives the compliance, and any other lead gives the delay between
//! the channels. A steady flow that passes both sensors gives their mismatch. An open circuit is a
//! resistance and an inertance.
//!
//! Each part of a step is cut into blocks, and each block is fitted alone. Margins come from the
//! scatter between blocks, so they assume nothing about the noise.

mod block;
mod open;
mod report;
mod sealed;
mod step;

pub use report::CircuitTest;
pub(crate) use step::SLOWEST_TICKS;
pub use step::{CircuitStep, CircuitStepKind};

use crate::signal::Point;
use crate::{PatientClass, Reason, Seconds};
use block::BlockFit;
use open::OpenCircuit;
use sealed::SealedCircuit;
use step::Part;

/// Follows the steps of one circuit test.
pub(crate) struct CircuitTester {
    pub is_running: bool,
    has_passed_sealed: bool,
    step: CircuitStep,
    /// The part, and the number within it, of the block that `fit` is gathering.
    block: (Part, u32),
    fit: BlockFit,
    sealed: SealedCircuit,
    open: OpenCircuit,
    pub report: CircuitTest,
}

impl CircuitTester {
    pub const EMPTY: Self = Self {
        is_running: false,
        has_passed_sealed: false,
        step: CircuitStep::EMPTY,
        block: (Part::Settling, 0),
        fit: BlockFit::EMPTY,
        sealed: SealedCircuit::EMPTY,
        open: OpenCircuit::EMPTY,
        report: CircuitTest::EMPTY,
    };

    /// False, changing nothing, for an open step that no successful sealed step has come before.
    pub fn start(&mut self, step: CircuitStep, class: PatientClass) -> bool {
        if step.kind == CircuitStepKind::Sealed {
            self.sealed.reset(class, step.sample_rate);
            self.has_passed_sealed = false;
        } else if !self.has_passed_sealed {
            return false;
        }
        self.open = OpenCircuit::EMPTY;
        self.fit.clear();
        (self.step, self.block, self.is_running) = (step, (Part::Settling, 0), true);
        true
    }

    /// Forgets the test, because the signals now mean something else. True if that ended a step.
    pub fn abandon(&mut self) -> bool {
        self.has_passed_sealed = false;
        self.is_running && self.finish(Reason::SettingsChanged)
    }

    /// Takes the next point. True if the step has ended, and the report is new.
    pub fn push(&mut self, point: &Point) -> bool {
        if !self.is_running {
            return false;
        }
        let time = self.step.time_at(point.counter);
        if time < Seconds::ZERO {
            return false;
        }
        let block = step::block_at(self.step.kind, time);
        if block != Some(self.block) {
            self.close_block();
        }
        let Some(block) = block else { return self.finish(Reason::None) };
        self.block = block;
        if block.0 == Part::Settling {
            return false;
        }
        if is_unreadable(point.spoiled) {
            return self.finish(point.spoiled);
        }
        self.fit.add(time, point.airway_pressure, point.flow);
        false
    }

    fn close_block(&mut self) {
        let (part, number) = self.block;
        if let Some(block) = self.fit.take() {
            match part {
                Part::Settling => {}
                Part::Oscillating => self.sealed.add_oscillating(&block),
                Part::Holding => self.sealed.add_holding(&block, step::BLOCK * number as f32),
                Part::Resting => self.open.add_resting(&block),
                Part::Flowing => self.open.add_flowing(&block),
            }
        }
    }

    #[inline(never)]
    fn finish(&mut self, interruption: Reason) -> bool {
        let Self { step, sealed, open, report, .. } = self;
        report.clear(step);
        let outcome = match step.kind {
            _ if interruption.is_fault() => Err(interruption),
            CircuitStepKind::Sealed => sealed.measure(step, 1.0, report),
            CircuitStepKind::Open => open.delivered_share(step).and_then(|delivered| {
                sealed.measure(step, delivered, report)?;
                open.measure(report)
            }),
        };
        report.conclude(outcome.err().unwrap_or(Reason::None));
        self.has_passed_sealed |= outcome.is_ok();
        self.is_running = false;
        true
    }
}

/// Faults that are found by looking for breaths are no faults here: to the breath stage, a sealed
/// circuit is obstructed, an open one is disconnected, and a steady reading may be stuck.
fn is_unreadable(spoiled: Reason) -> bool {
    use Reason::*;
    matches!(
        spoiled,
        MarkedUnusable | MissingSamples | Overrun | NotFinite | OutOfRange | MalformedCall
    )
}

/// Refuses for `reason` unless `holds`. A comparison with NaN therefore refuses.
fn require(holds: bool, reason: Reason) -> Result<(), Reason> {
    if holds { Ok(()) } else { Err(reason) }
}
