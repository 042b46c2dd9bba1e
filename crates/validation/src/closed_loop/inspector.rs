//! Judges the course of a manoeuvre by the envelope's own words, sharing nothing with the library's guard.

use oscivent_abi::command::{OSV_PHASE_EXPIRATORY_HOLD, OSV_PHASE_INSPIRATORY_HOLD};
use oscivent_abi::command::{OSV_PHASE_INSPIRATION, OSV_SAMPLE_VETO, osv_command, osv_sample};
use oscivent_abi::config::osv_config;
use oscivent_core::advise::manoeuvre::ManoeuvreState::{Aborted, Running};

/// The limits are single-precision numbers, and so are the times that they are compared with.
const ROUNDING: f64 = 1.0 + 1e-6;
/// In seconds, as the safety page gives them.
const STEP_INTERVAL: f64 = 1.0;
const CLOSING: f64 = 0.1;

pub(super) struct Inspector {
    limits: osv_config,
    fallback: f32,
    peep: f32,
    /// Each in seconds.
    since_step: f64,
    since_inspiration: f64,
    held: f64,
    recruited: f64,
    running: f64,
    /// The limits that have been broken.
    pub violations: Vec<&'static str>,
}

impl Inspector {
    pub fn new(limits: &osv_config, peep: f32, fallback: f32) -> Self {
        Self {
            limits: *limits,
            fallback,
            peep,
            since_step: f64::INFINITY,
            since_inspiration: 0.0,
            held: 0.0,
            recruited: 0.0,
            running: 0.0,
            violations: Vec::new(),
        }
    }

    pub fn inspect(&mut self, sample: &osv_sample, command: &osv_command) {
        self.count_time(sample, command);
        let (limits, pressure) = (self.limits, sample.pressure);
        let within = |value: f64, limit: f32| value <= f64::from(limit) * ROUNDING;
        let peep = if command.peep.active { command.peep.value } else { self.peep };
        let is_step = peep != self.peep && command.manoeuvre != Aborted;
        let has_fallen_back = command.manoeuvre == Aborted
            && command.peep.active
            && peep == self.fallback
            && !(command.oscillation.active || command.expiratory_hold || command.inspiratory_hold);
        let is_plateau = self.since_inspiration > CLOSING * ROUNDING;
        // The library keeps its times to a hundredth of a tick.
        let slack = 0.01 / f64::from(limits.sample_rate.0);
        let rules = [
            ("PEEP range", (limits.min_peep.0..=limits.max_peep.0).contains(&peep)),
            (
                "PEEP step",
                !is_step || within((peep - self.peep).abs().into(), limits.max_peep_step.0 + 1e-5),
            ),
            ("step interval", !is_step || self.since_step * ROUNDING >= STEP_INTERVAL),
            ("hold", within(self.held - slack, limits.max_hold.0)),
            ("recruitment time", within(self.recruited - slack, limits.max_recruitment_time.0)),
            ("total time", within(self.running - slack, limits.max_total_time.0)),
            ("fallback", has_fallen_back || command.manoeuvre != Aborted),
            ("veto", has_fallen_back || sample.flags & OSV_SAMPLE_VETO == 0),
            ("peak pressure", has_fallen_back || pressure <= limits.max_peak_pressure),
            ("plateau", has_fallen_back || !is_plateau || pressure <= limits.max_plateau_pressure),
        ];
        for (name, is_kept) in rules {
            if !is_kept && !self.violations.contains(&name) {
                self.violations.push(name);
            }
        }
        if is_step {
            self.since_step = 0.0;
        }
        self.peep = peep;
    }

    /// To the end of the tick that this command is for.
    fn count_time(&mut self, sample: &osv_sample, command: &osv_command) {
        let tick = f64::from(self.limits.sample_rate.0).recip();
        let run_on = |time: f64, goes_on: bool| if goes_on { time + tick } else { 0.0 };
        let is_held =
            [OSV_PHASE_EXPIRATORY_HOLD, OSV_PHASE_INSPIRATORY_HOLD].contains(&sample.phase);
        let is_recruiting =
            command.peep.active && command.peep.value > self.limits.max_sustained_peep.0;
        self.since_step += tick;
        self.since_inspiration =
            run_on(self.since_inspiration, sample.phase != OSV_PHASE_INSPIRATION);
        self.held = run_on(self.held, is_held);
        self.running = run_on(self.running, command.manoeuvre == Running);
        self.recruited += if is_recruiting { tick } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::default_config;
    use oscivent_abi::command::osv_proposal;

    /// What is found in `seconds` of one sample and command, under an adult's default envelope.
    fn found(
        seconds: u32,
        change: impl Fn(&mut osv_sample, &mut osv_command),
    ) -> Vec<&'static str> {
        let mut limits = default_config(0);
        limits.sample_rate.0 = 10.0;
        // SAFETY: zero is a value of every field.
        let (mut sample, mut command): (osv_sample, osv_command) = unsafe { std::mem::zeroed() };
        command.manoeuvre = Running.into();
        change(&mut sample, &mut command);
        let mut inspector = Inspector::new(&limits, 19.0, 5.0);
        (0..10 * seconds).for_each(|_| inspector.inspect(&sample, &command));
        inspector.violations
    }

    #[test]
    fn each_broken_limit_is_found_and_none_is_imagined() {
        let active = |value| osv_proposal { value, active: true };
        assert_eq!(found(120, |_, command| command.peep = active(22.0)), [""; 0]);
        assert_eq!(found(121, |_, command| command.peep = active(22.0)), ["recruitment time"]);
        assert_eq!(found(1, |_, command| command.peep = active(25.0)), ["PEEP range", "PEEP step"]);
        assert_eq!(found(1, |_, command| command.manoeuvre = Aborted.into()), ["fallback"]);
        assert_eq!(found(7, |sample, _| sample.phase = OSV_PHASE_EXPIRATORY_HOLD), ["hold"]);
        assert_eq!(found(1, |sample, _| sample.flags = OSV_SAMPLE_VETO), ["veto"]);
        assert_eq!(found(1, |sample, _| sample.pressure.0 = 46.0), ["peak pressure", "plateau"]);
        assert_eq!(found(901, |_, _| {}), ["total time"]);
    }
}
