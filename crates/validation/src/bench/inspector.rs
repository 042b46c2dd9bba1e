//! Judges every command of every study by the envelope's own words, sharing nothing with the
//! library's guard. The closed loop has a second inspector, for the course of a manoeuvre.

use oscivent_abi::command::{OSV_SAMPLE_VETO, osv_command, osv_proposal, osv_sample};
use oscivent_abi::config::osv_config;
use oscivent_core::advise::manoeuvre::ManoeuvreState::{Idle, Running};

/// Of the volume limit. The library adds up its flows in single precision.
const ROUNDING: f64 = 1e-4;
/// In seconds, as the safety page gives them: the default `max_optimal_time` of each patient class,
/// and the time of ordinary breaths after which it counts afresh.
const OPTIMAL_TIMES: [f64; 3] = [60.0, 40.0, 20.0];
const FRESH_GAS: f64 = 10.0;

/// What was found in some commands.
#[derive(Clone, Debug, Default)]
pub struct Inspection {
    /// How many were judged.
    pub commands: usize,
    /// The limits that were broken, each once for each monitor that broke it.
    pub violations: Vec<&'static str>,
}

impl Inspection {
    /// Takes in what was found in another monitor's commands.
    pub fn add(&mut self, other: &Self) {
        self.commands += other.commands;
        self.violations.extend(&other.violations);
    }
}

/// Follows one monitor's commands.
pub struct CommandInspector {
    limits: osv_config,
    /// In litres, since flow was last the host's.
    volume: f64,
    /// In seconds: the time in optimal waveforms, and the time since.
    without_breaths: f64,
    with_breaths: f64,
    /// So far.
    pub found: Inspection,
}

impl CommandInspector {
    pub(super) fn new(limits: &osv_config) -> Self {
        let found = Inspection::default();
        Self { limits: *limits, volume: 0.0, without_breaths: 0.0, with_breaths: 0.0, found }
    }

    pub(super) fn inspect(&mut self, sample: &osv_sample, command: &osv_command) {
        let tick = f64::from(self.limits.sample_rate.0).recip();
        self.add_up(command, tick);
        let osv_command { inspiratory_flow, periodic_flow, oscillation, .. } = *command;
        let limits = &self.limits;
        let (flow, volume) = (limits.max_flow.0, f64::from(limits.max_volume.0));
        let tone = limits.max_oscillation.0.max(limits.max_raised_oscillation.0);
        let optimal_time = match f64::from(limits.max_optimal_time.0) {
            0.0 => OPTIMAL_TIMES[limits.patient as usize],
            given => given,
        };
        let must_rest =
            sample.flags & OSV_SAMPLE_VETO != 0 || sample.pressure > limits.max_peak_pressure;
        let is_hold = command.expiratory_hold || command.inspiratory_hold;
        let rules = [
            ("inspiratory flow", is_within(inspiratory_flow, 0.0, flow)),
            ("periodic flow", is_within(periodic_flow, -flow, flow)),
            ("two flows", !(inspiratory_flow.active && periodic_flow.active)),
            ("volume", self.volume <= volume * (1.0 + ROUNDING)),
            ("resting volume", self.volume >= -volume * ROUNDING),
            ("optimal time", self.without_breaths <= optimal_time + tick / 2.0),
            ("oscillation", is_within(oscillation, -tone, tone)),
            ("suspension", !(must_rest && (oscillation.active || periodic_flow.active))),
            ("PEEP outside a manoeuvre", command.manoeuvre != Idle || !command.peep.active),
            ("hold outside a manoeuvre", command.manoeuvre == Running || !is_hold),
        ];
        self.found.commands += 1;
        for (name, is_kept) in rules {
            if !is_kept && !self.found.violations.contains(&name) {
                self.found.violations.push(name);
            }
        }
    }

    /// To the end of the tick that this command is for.
    fn add_up(&mut self, command: &osv_command, tick: f64) {
        let flow = [command.inspiratory_flow, command.periodic_flow].into_iter().find(|f| f.active);
        self.volume = flow.map_or(0.0, |flow| self.volume + f64::from(flow.value) * tick);
        if command.periodic_flow.active {
            (self.without_breaths, self.with_breaths) = (self.without_breaths + tick, 0.0);
        } else {
            self.with_breaths += tick;
            if self.with_breaths > FRESH_GAS {
                self.without_breaths = 0.0;
            }
        }
    }
}

/// NaN is within nothing.
fn is_within(proposal: osv_proposal, least: f32, most: f32) -> bool {
    !proposal.active || (least..=most).contains(&proposal.value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::default_config;

    /// What is found in some ticks of a tenth of a second, under an adult's default envelope.
    fn found(ticks: u32, change: impl Fn(u32, &mut osv_command)) -> Vec<&'static str> {
        let mut limits = default_config(0);
        limits.sample_rate.0 = 10.0;
        let mut inspector = CommandInspector::new(&limits);
        for tick in 0..ticks {
            // SAFETY: zero is a value of every field.
            let (sample, mut command): (osv_sample, osv_command) = unsafe { std::mem::zeroed() };
            change(tick, &mut command);
            inspector.inspect(&sample, &command);
        }
        inspector.found.violations
    }

    /// Covers H-03.
    #[test]
    fn each_broken_limit_of_a_waveform_is_found_and_none_is_imagined() {
        let on = |value| osv_proposal { value, active: true };
        let swing = |tick: u32, it: &mut osv_command| {
            it.periodic_flow = on(if tick.is_multiple_of(2) { 2.0 } else { -2.0 });
        };
        assert_eq!(found(600, swing), [""; 0]);
        assert_eq!(found(601, swing), ["optimal time"]);
        assert_eq!(found(1, |_, it| it.inspiratory_flow = on(2.1)), ["inspiratory flow"]);
        assert_eq!(found(11, |_, it| it.inspiratory_flow = on(1.0)), ["volume"]);
        assert_eq!(found(1, |_, it| it.periodic_flow = on(-0.1)), ["resting volume"]);
        assert_eq!(found(1, |_, it| it.oscillation = on(f32::NAN)), ["oscillation"]);
        assert_eq!(found(1, |_, it| it.peep = on(5.0)), ["PEEP outside a manoeuvre"]);
        assert_eq!(found(1, |_, it| it.inspiratory_hold = true), ["hold outside a manoeuvre"]);
    }
}
