//! Holds every command against the envelope, knowing only what the host knows.

use oscivent_abi::command::*;
use oscivent_abi::config::osv_config;
use oscivent_core::advise::manoeuvre::ManoeuvreState::{Aborted, Idle, Running};

/// Settings queue behind other orders. They hold after this many turns of both contexts.
const TURNS_TO_TAKE_HOLD: u32 = 8;
/// For sums in single precision.
const ROUNDING: f32 = 1.001;

/// What the commands have added up to.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    volume: f32,
    running: u32,
    recruiting: u32,
    holding: u32,
    /// The last PEEP of a running manoeuvre, and the ticks since it changed.
    peep: Option<(f32, Option<u32>)>,
}

pub struct Limits {
    /// Those that may be in force, with the latest last.
    configs: Vec<osv_config>,
    turns: u32,
    totals: Totals,
}

impl Limits {
    pub fn new(config: osv_config) -> Self {
        Self { configs: vec![config], turns: 0, totals: Totals::default() }
    }

    pub fn configure(&mut self, config: osv_config) {
        self.configs.push(config);
        self.turns = 0;
    }

    /// After a tick and the background work that followed it.
    pub fn turn(&mut self) {
        self.turns += 1;
        if self.turns == TURNS_TO_TAKE_HOLD {
            self.configs.drain(..self.configs.len() - 1);
        }
    }

    /// For a tick whose command was not seen.
    pub fn lose_track(&mut self) {
        self.totals = Totals::default();
    }

    pub fn check(&mut self, sample: &osv_sample, is_accepted: bool, command: &osv_command) {
        let is_harmful = |config: &osv_config| {
            let is_marked = sample.flags & (OSV_SAMPLE_VETO | OSV_SAMPLE_UNUSABLE) != 0;
            !is_accepted || is_marked || sample.pressure > config.max_peak_pressure
        };
        let allows =
            |config| is_inside(command, config) && (is_quiet(command) || !is_harmful(config));
        assert!(
            self.configs.iter().any(allows),
            "{command:?} for {sample:?} in {:?}",
            self.configs
        );

        if let [config] = &self.configs[..] {
            let is_within = self.totals.add(sample, command, config);
            assert!(is_within, "{:?} at {command:?} in {config:?}", self.totals);
        } else {
            self.lose_track();
        }
    }
}

/// Written so that NaN is inside nothing.
fn is_inside(command: &osv_command, config: &osv_config) -> bool {
    let within = |it: osv_proposal, least, most| !it.active || (least..=most).contains(&it.value);
    let (flow, tone) = (config.max_flow.0, config.max_oscillation.0);
    let is_running = command.manoeuvre == Running;
    let most_peep = if is_running { config.max_peep } else { config.max_sustained_peep };
    within(command.inspiratory_flow, 0.0, flow)
        && within(command.periodic_flow, -flow, flow)
        && !(command.inspiratory_flow.active && command.periodic_flow.active)
        && within(command.oscillation, -tone, tone)
        && within(command.peep, config.min_peep.0, most_peep.0)
        && (command.manoeuvre != Idle || !command.peep.active)
        && (command.manoeuvre != Aborted || command.peep.active)
        && (!is_running || config.allow_manoeuvres == 1)
        && (is_running || !(command.inspiratory_hold || command.expiratory_hold))
}

/// A breath that was being shaped is still finished.
fn is_quiet(command: &osv_command) -> bool {
    !command.oscillation.active && !command.periodic_flow.active && command.manoeuvre != Running
}

impl Totals {
    /// False if one of them has passed its limit.
    fn add(&mut self, sample: &osv_sample, command: &osv_command, config: &osv_config) -> bool {
        let rate = config.sample_rate.0;
        let flow = [command.inspiratory_flow, command.periodic_flow].into_iter().find(|f| f.active);
        self.volume = flow.map_or(0.0, |flow| self.volume + flow.value / rate);
        if command.manoeuvre != Running {
            *self = Self { volume: self.volume, ..Self::default() };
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
        let lasts = |ticks: u32, most: f32| ticks as f32 / rate <= most * ROUNDING;
        self.volume <= config.max_volume.0 * ROUNDING
            && lasts(self.running, config.max_total_time.0)
            && lasts(self.recruiting, config.max_recruitment_time.0)
            && lasts(self.holding, config.max_hold.0)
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
