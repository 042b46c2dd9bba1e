//! Breath timing. Phases change on sample boundaries, as they do in a machine with one control loop.

use super::{Mode, Phase, Proposal, Ventilator};

/// Pressure support ends when flow has fallen to this share of its peak.
const CYCLING_SHARE: f64 = 0.25;
/// Neither triggering nor flow cycling acts within this share of the inspiratory time from a phase's start.
const REFRACTORY_SHARE: f64 = 0.3;
/// Time constant of the flow that triggering and cycling watch, as a share of the inspiratory time.
const WATCH_SHARE: f64 = 0.03;

#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub phase: Phase,
    /// Whole samples since the phase began.
    pub elapsed: u64,
    /// Inspirations begun.
    pub breaths: u64,
    /// Seconds for which to hold after the next inspiration.
    pub inspiratory_hold: f64,
    /// Seconds for which to hold after the next exhalation.
    pub expiratory_hold: f64,
    /// The least length of the hold that is under way, in seconds.
    holding_for: f64,
    watched_flow: f64,
    peak_flow: f64,
    /// Between samples, in seconds.
    pub interval: f64,
}

impl Cycle {
    /// Just before the end of an exhalation, so that a host sees the first breath begin.
    pub fn new(settings: &Ventilator, interval: f64) -> Self {
        let lead_in = REFRACTORY_SHARE * settings.inspiratory_time;
        Self {
            phase: Phase::Exhalation,
            elapsed: ((exhalation_time(settings) - lead_in).max(0.0) / interval) as u64,
            breaths: 0,
            inspiratory_hold: 0.0,
            expiratory_hold: 0.0,
            holding_for: 0.0,
            watched_flow: 0.0,
            peak_flow: 0.0,
            interval,
        }
    }

    /// The whole number of samples nearest to a duration.
    pub fn samples(&self, duration: f64) -> u64 {
        (duration / self.interval + 0.5) as u64
    }

    pub fn cancel_holds(&mut self) {
        (self.inspiratory_hold, self.expiratory_hold, self.holding_for) = (0.0, 0.0, 0.0);
    }

    fn has_lasted(&self, duration: f64) -> bool {
        self.elapsed >= self.samples(duration)
    }

    /// A closed-circuit flow takes over, and hands back, without waiting for the breath.
    pub fn begin_sample(&mut self, proposal: &Proposal) {
        match (proposal.closed_circuit_flow, self.phase) {
            (Some(_), Phase::ClosedCircuit) => {}
            (Some(_), _) => self.enter(Phase::ClosedCircuit),
            (None, Phase::ClosedCircuit) => self.enter(Phase::Exhalation),
            (None, _) => {}
        }
    }

    /// Decides the phase of the next interval. `flow` is the machine's, less its own oscillation.
    pub fn end_sample(&mut self, settings: &Ventilator, proposal: &Proposal, flow: f64) {
        self.elapsed += 1;
        let gain = self.interval / (self.interval + WATCH_SHARE * settings.inspiratory_time);
        self.watched_flow =
            crate::network::flushed(self.watched_flow + gain * (flow - self.watched_flow));
        self.peak_flow = self.peak_flow.max(self.watched_flow);

        let held = self.has_lasted(self.holding_for);
        match self.phase {
            Phase::Inspiration if self.inspiration_is_over(settings) => {
                self.holding_for = std::mem::take(&mut self.inspiratory_hold).max(settings.pause);
                let hold = proposal.inspiratory_hold || self.holding_for > 0.0;
                self.enter(if hold { Phase::InspiratoryHold } else { Phase::Exhalation });
            }
            Phase::Exhalation if self.exhalation_is_over(settings) => {
                self.holding_for = std::mem::take(&mut self.expiratory_hold);
                let hold = proposal.expiratory_hold || self.holding_for > 0.0;
                self.enter(if hold { Phase::ExpiratoryHold } else { Phase::Inspiration });
            }
            Phase::InspiratoryHold if held && !proposal.inspiratory_hold => {
                self.enter(Phase::Exhalation)
            }
            Phase::ExpiratoryHold if held && !proposal.expiratory_hold => {
                self.enter(Phase::Inspiration)
            }
            _ => {}
        }
    }

    fn inspiration_is_over(&self, settings: &Ventilator) -> bool {
        let time = settings.inspiratory_time;
        if settings.mode != Mode::PressureSupport {
            return self.has_lasted(time);
        }
        let flow_has_fallen = self.watched_flow < CYCLING_SHARE * self.peak_flow;
        self.has_lasted(2.0 * time) || (flow_has_fallen && self.has_lasted(REFRACTORY_SHARE * time))
    }

    fn exhalation_is_over(&self, settings: &Ventilator) -> bool {
        let triggered = settings.trigger_flow > 0.0
            && self.watched_flow > settings.trigger_flow
            && self.has_lasted(REFRACTORY_SHARE * settings.inspiratory_time);
        settings.mode != Mode::ContinuousPressure
            && (triggered || self.has_lasted(exhalation_time(settings)))
    }

    pub fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.elapsed = 0;
        self.peak_flow = 0.0;
        self.breaths += u64::from(phase == Phase::Inspiration);
    }
}

/// A hold lengthens its breath, but the pause comes out of exhalation.
fn exhalation_time(settings: &Ventilator) -> f64 {
    60.0 / settings.rate - settings.inspiratory_time - settings.pause
}
