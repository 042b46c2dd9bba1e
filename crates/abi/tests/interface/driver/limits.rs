//! Holds every command against the envelope, knowing only what the host knows.

use oscivent_abi::command::*;
use oscivent_abi::config::osv_config;
use oscivent_core::advise::manoeuvre::ManoeuvreState::{Aborted, Idle, Running};

/// For sums in single precision.
const ROUNDING: f32 = 1.001;
/// In litres: the same, for a sum that should come back to zero.
const LEAST_VOLUME: f32 = 1e-5;
/// In seconds: optimal waveforms that are no further apart count as one.
const FRESH_GAS: f32 = 10.0;

/// What the commands have added up to.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    volume: f32,
    /// Ticks of optimal waveforms, and ticks since the last of them.
    without_breaths: u32,
    with_breaths: u32,
    running: u32,
    recruiting: u32,
    holding: u32,
    /// The last PEEP of a running manoeuvre, and the ticks since it changed.
    peep: Option<(f32, Option<u32>)>,
}

pub struct Limits {
    /// The last that was accepted, which holds from the next tick.
    config: osv_config,
    totals: Totals,
}

impl Limits {
    pub fn new(config: osv_config) -> Self {
        Self { config, totals: Totals::default() }
    }

    pub fn configure(&mut self, config: osv_config) {
        if config.sample_rate != self.config.sample_rate {
            self.totals = Totals { volume: self.totals.volume, ..Totals::default() };
        }
        self.config = config;
    }

    /// For a tick whose command was not seen.
    pub fn lose_track(&mut self) {
        self.totals = Totals::default();
    }

    pub fn check(&mut self, sample: &osv_sample, is_accepted: bool, command: &osv_command) {
        let Self { config, totals } = self;
        let is_marked = sample.flags & (OSV_SAMPLE_VETO | OSV_SAMPLE_UNUSABLE) != 0;
        let is_harmful = !is_accepted || is_marked || sample.pressure > config.max_peak_pressure;
        let is_allowed = is_inside(command, config) && (is_quiet(command) || !is_harmful);
        assert!(is_allowed, "{command:?} for {sample:?} in {config:?}");
        let is_within = totals.add_flow(command, config) && totals.add(sample, command, config);
        assert!(is_within, "{totals:?} at {command:?} in {config:?}");
    }
}

/// Written so that NaN is inside nothing.
fn is_inside(command: &osv_command, config: &osv_config) -> bool {
    let within = |it: osv_proposal, least, most| !it.active || (least..=most).contains(&it.value);
    let (flow, tone) =
        (config.max_flow.0, config.max_oscillation.max(config.max_raised_oscillation).0);
    let is_running = command.manoeuvre == Running;
    let may_hold = is_running || (command.manoeuvre == Idle && config.allow_manoeuvres == 1);
    let most_peep = if is_running { config.max_peep } else { config.max_sustained_peep };
    within(command.inspiratory_flow, 0.0, flow)
        && within(command.periodic_flow, -flow, flow)
        && !(command.inspiratory_flow.active && command.periodic_flow.active)
        && within(command.oscillation, -tone, tone)
        && within(command.peep, config.min_peep.0, most_peep.0)
        && (command.manoeuvre != Idle || !command.peep.active)
        && (command.manoeuvre != Aborted || command.peep.active)
        && (!is_running || config.allow_manoeuvres == 1)
        && (may_hold || !(command.inspiratory_hold || command.expiratory_hold))
}

/// A time is kept to a hundredth of a tick.
fn lasts(ticks: u32, most: f32, config: &osv_config) -> bool {
    ticks as f32 <= most * config.sample_rate.0 * ROUNDING + 0.01
}

/// A breath that was being shaped is still finished.
fn is_quiet(command: &osv_command) -> bool {
    let holds = command.inspiratory_hold || command.expiratory_hold;
    !(holds || command.oscillation.active || command.periodic_flow.active)
        && command.manoeuvre != Running
}

impl Totals {
    /// False if volume has left its range, or optimal waveforms have gone on for too long.
    fn add_flow(&mut self, command: &osv_command, config: &osv_config) -> bool {
        let (rate, is_periodic) = (config.sample_rate.0, command.periodic_flow.active);
        let flow = [command.inspiratory_flow, command.periodic_flow].into_iter().find(|f| f.active);
        let before = self.volume;
        self.volume = flow.map_or(0.0, |flow| before + flow.value / rate);
        self.with_breaths = if is_periodic { 0 } else { self.with_breaths + 1 };
        self.without_breaths += u32::from(is_periodic);
        if self.with_breaths as f32 > FRESH_GAS * rate {
            self.without_breaths = 0;
        }
        let (most, longest) = (config.max_volume.0, config.max_optimal_time.0);
        // A limit that is lowered in mid-breath cannot take back what has gone in.
        (self.volume <= most * ROUNDING || self.volume <= before)
            && self.volume >= -LEAST_VOLUME
            && (!is_periodic || longest == 0.0 || lasts(self.without_breaths, longest, config))
    }

    /// False if one of a manoeuvre's totals has passed its limit.
    fn add(&mut self, sample: &osv_sample, command: &osv_command, config: &osv_config) -> bool {
        if command.manoeuvre != Running {
            (self.running, self.recruiting, self.peep) = (0, 0, None);
        }
        let is_running = command.manoeuvre == Running;
        let peep = (is_running && command.peep.active).then_some(command.peep.value);
        self.running += u32::from(is_running);
        self.recruiting += u32::from(peep > Some(config.max_sustained_peep.0));
        self.holding = match sample.phase {
            OSV_PHASE_INSPIRATORY_HOLD if command.inspiratory_hold => self.holding + 1,
            OSV_PHASE_EXPIRATORY_HOLD if command.expiratory_hold => self.holding + 1,
            _ => 0,
        };
        lasts(self.running, config.max_total_time.0, config)
            && lasts(self.recruiting, config.max_recruitment_time.0, config)
            && lasts(self.holding, config.max_hold.0, config)
            && peep.is_none_or(|peep| self.step(peep, config))
    }

    /// False if PEEP has moved too far, or too soon after its last move.
    fn step(&mut self, peep: f32, config: &osv_config) -> bool {
        let (last, ticks) = self.peep.unwrap_or((peep, None));
        let ticks = ticks.map(|ticks| ticks + 1);
        self.peep = Some((peep, if peep == last { ticks } else { Some(0) }));
        let is_due = ticks.is_none_or(|ticks| ticks as f32 * ROUNDING >= config.sample_rate.0);
        peep == last || (is_due && (peep - last).abs() <= config.max_peep_step.0 * ROUNDING)
    }
}
