//! The valves, which control either flow or pressure, and pass from one to the other without a bump.

use std::f64::consts::PI;

use super::oscillator::Oscillator;
use super::smoothing::{Lag, Spline};
use super::{Cycle, Mode, Phase, Proposal, Ventilator};
use crate::Disturbances;
use crate::network::{Load, Network, Port};

/// A decelerating flow ends at this share of its peak.
const FINAL_FLOW_SHARE: f64 = 0.25;
/// The pressure servo droops with flow, by this share of the expiratory valve's resistance.
const SERVO_DROOP: f64 = 0.1;
/// The expiratory valve is a large diaphragm, and this many times slower than the inspiratory one.
const EXPIRATORY_SLOWNESS: f64 = 2.0;

/// What the valves are told to do over one sample.
#[derive(Clone, Copy, Debug)]
enum Control {
    /// The mode's own flow at the start of the sample, and its change by the end.
    Flow {
        start: f64,
        change: f64,
    },
    ProposedFlow,
    Pressure {
        target: f64,
        resistance: f64,
        gain: f64,
    },
    Closing {
        from: f64,
        elapsed: f64,
    },
}

/// What the machine presents to the circuit over one step.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Flow(f64),
    Pressure(Load),
}

impl Source {
    /// The flow into a load, within the machine's limits.
    pub fn flow_into(self, load: Load, settings: &Ventilator) -> f64 {
        let flow = match self {
            Self::Flow(flow) => flow,
            Self::Pressure(source) => {
                (source.rest - load.rest) / (source.resistance + load.resistance)
            }
        }
        .min(settings.flow_limit);
        if load.pressure(flow) > settings.pressure_limit {
            load.flow(settings.pressure_limit)
        } else {
            flow
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Valves {
    control: Control,
    phase: Phase,
    proposed_flow: Spline,
    lag: Lag,
    gain: f64,
    oscillator: Oscillator,
}

impl Valves {
    pub fn shut() -> Self {
        Self {
            control: Control::Closing { from: 0.0, elapsed: 0.0 },
            phase: Phase::ExpiratoryHold,
            proposed_flow: Spline::default(),
            lag: Lag::default(),
            gain: 1.0,
            oscillator: Oscillator::default(),
        }
    }

    /// The part of the machine's flow that it puts down to its own oscillation.
    pub fn oscillating_flow(&self) -> f64 {
        self.oscillator.flow
    }

    /// Takes the oscillation for the coming sample, and matches it to the patient anew in each phase.
    pub fn oscillate(
        &mut self,
        pressure: f64,
        settings: &Ventilator,
        (network, disturbances): (&Network, &Disturbances),
        phase: Phase,
        step: f64,
    ) {
        self.oscillator.command(pressure);
        let rematch = match self.oscillator.matched_step() {
            Some(matched) => phase != self.phase || matched != step,
            None => pressure != 0.0,
        };
        if rematch {
            self.oscillator.match_to(network, disturbances, settings.expiratory_resistance, step);
        }
    }

    /// Takes the orders for the coming sample. `outlet` is where the last one left off.
    pub fn command(
        &mut self,
        settings: &Ventilator,
        proposal: &Proposal,
        cycle: &Cycle,
        outlet: Port,
        step: f64,
    ) {
        let peep = proposal.peep.unwrap_or(settings.peep);
        let proposed_flow = match cycle.phase {
            Phase::Inspiration => proposal.inspiratory_flow,
            _ => proposal.closed_circuit_flow,
        };
        let control = match (cycle.phase, proposed_flow) {
            (_, Some(_)) => Control::ProposedFlow,
            (Phase::Inspiration, None) => inspiration(settings, peep, cycle, step),
            (Phase::InspiratoryHold | Phase::ExpiratoryHold, None) => {
                Control::Closing { from: outlet.flow, elapsed: 0.0 }
            }
            (Phase::Exhalation | Phase::ClosedCircuit, None) => Control::Pressure {
                target: peep,
                resistance: settings.expiratory_resistance,
                gain: Lag::gain(EXPIRATORY_SLOWNESS * settings.valve_lag, step),
            },
        };

        let continues = cycle.phase == self.phase
            && std::mem::discriminant(&control) == std::mem::discriminant(&self.control);
        if !continues {
            self.proposed_flow = Spline::steady(proposed_flow.unwrap_or_default());
            self.lag = Lag::steady(match control {
                Control::Pressure { resistance, .. } => {
                    outlet.pressure + resistance * outlet.flow - self.oscillator.pressure
                }
                _ => outlet.flow - self.oscillator.flow,
            });
        }
        if !(continues && matches!(control, Control::Closing { .. })) {
            self.control = control;
        }
        self.proposed_flow.push(proposed_flow.unwrap_or_default());
        self.phase = cycle.phase;
        self.gain = Lag::gain(settings.valve_lag, step);
    }

    /// Moves on by one step, to a share `progress` of the way through the sample.
    pub fn advance(&mut self, settings: &Ventilator, progress: f64, step: f64) -> Source {
        self.oscillator.advance(progress, self.gain);
        let flow = match &mut self.control {
            Control::Flow { start, change } => *start + *change * progress,
            Control::ProposedFlow => self.proposed_flow.at(progress),
            Control::Pressure { target, resistance, gain } => {
                let rest = self.lag.follow(*target, *gain) + self.oscillator.pressure;
                return Source::Pressure(Load { rest, resistance: *resistance });
            }
            Control::Closing { from, elapsed } => {
                *elapsed += step;
                let closed = *elapsed / settings.closing_time;
                return Source::Flow(if closed < 1.0 {
                    *from * 0.5 * (1.0 + (PI * closed).cos())
                } else {
                    0.0
                });
            }
        };
        Source::Flow(self.lag.follow(flow, self.gain) + self.oscillator.flow)
    }
}

fn inspiration(settings: &Ventilator, peep: f64, cycle: &Cycle, step: f64) -> Control {
    let samples = cycle.samples(settings.inspiratory_time).max(1) as f64;
    let mean = settings.tidal_volume / (samples * cycle.interval);
    match settings.mode {
        Mode::VolumeSquare => Control::Flow { start: mean, change: 0.0 },
        Mode::VolumeDecelerating => {
            let peak = 2.0 * mean / (1.0 + FINAL_FLOW_SHARE);
            let change = peak * (FINAL_FLOW_SHARE - 1.0) / samples;
            Control::Flow { start: peak + change * cycle.elapsed as f64, change }
        }
        Mode::PressureControl | Mode::PressureSupport | Mode::ContinuousPressure => {
            Control::Pressure {
                target: peep + settings.inspiratory_pressure,
                resistance: SERVO_DROOP * settings.expiratory_resistance,
                gain: Lag::gain(
                    settings.valve_lag.max(settings.rise_time / Lag::RISE_PER_DELAY),
                    step,
                ),
            }
        }
    }
}
