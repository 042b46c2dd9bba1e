//! A crude patient on a ventilator that obeys the library: enough to reach its deepest states.

use super::script::Script;
use oscivent_abi::command::*;
use oscivent_core::{Flow, Pressure};

/// For an adult, a child and a neonate: volume, resistance and pace.
const SIZES: [[f32; 3]; 3] = [[0.45, 10.0, 1.0], [0.12, 25.0, 1.5], [0.008, 80.0, 3.0]];
/// In cmH2O: the PEEP at which compliance is best.
const BEST_PEEP: f32 = 10.0;

pub struct Lung {
    pub tidal_volume: f32,
    pub inspiratory_time: f32,
    pub peep: f32,
    resistance: f32,
    pub elastance: f32,
    /// In seconds: the next inspiratory hold of the host's own.
    pause: f32,
    noise: f32,
    announces: bool,
    flags: u32,
    phase: u32,
    elapsed: f32,
    /// In cmH2O: the lung's elastic pressure, and the tissue's that relaxes.
    recoil: [f32; 2],
    dice: fastrand::Rng,
}

impl Lung {
    pub fn new(class: u32) -> Self {
        let [tidal_volume, resistance, pace] = SIZES[class as usize % SIZES.len()];
        Self {
            tidal_volume,
            inspiratory_time: 0.8 / pace,
            peep: 6.0,
            resistance,
            elastance: 12.0 / tidal_volume,
            pause: 0.0,
            noise: 0.01,
            announces: true,
            flags: 0,
            phase: OSV_PHASE_EXHALATION,
            elapsed: 0.0,
            recoil: [6.0, 0.0],
            dice: fastrand::Rng::with_seed(0),
        }
    }

    pub fn change(&mut self, script: &mut Script<'_>) {
        match script.below(9) {
            0 => self.peep = script.between(0.0, 20.0).round(),
            1 => self.tidal_volume *= script.between(0.5, 1.5),
            2 => self.inspiratory_time *= script.between(0.3, 3.0),
            3 => self.resistance *= script.between(0.1, 4.0),
            4 => self.elastance *= script.between(0.5, 2.0),
            5 => self.pause = script.between(0.0, 6.0),
            6 => self.noise = script.one_of(&[0.0, 0.01, 0.1, 3.0]),
            7 => self.announces = !self.announces,
            _ => self.flags ^= OSV_SAMPLE_OESOPHAGEAL,
        }
    }

    /// Follows the command for one tick, and gives the sample at its end.
    pub fn step(&mut self, command: &osv_command, interval: f32) -> osv_sample {
        let or = |proposal: osv_proposal, own| if proposal.active { proposal.value } else { own };
        let (peep, tone) = (or(command.peep, self.peep), or(command.oscillation, 0.0));
        let elastance = self.elastance * (1.0 + 0.01 * (peep - BEST_PEEP).powi(2));
        let inside = self.recoil[0] + self.recoil[1];
        let load = self.resistance + 0.6 * elastance * interval;
        let own_flow = match self.phase {
            OSV_PHASE_INSPIRATION => {
                let set = self.tidal_volume / self.inspiratory_time;
                or(command.inspiratory_flow, set) + tone / load
            }
            OSV_PHASE_EXHALATION => (peep + tone - inside) / load,
            _ => 0.0,
        };
        let flow = or(command.periodic_flow, own_flow);
        self.recoil[0] += elastance * flow * interval;
        self.recoil[1] += (0.2 * elastance * flow - self.recoil[1]) * interval;
        self.cycle(command, interval);

        let mut noise = || self.noise * (self.dice.f32() - 0.5);
        let is_unknown = command.periodic_flow.active || !self.announces;
        osv_sample {
            size: size_of::<osv_sample>() as u32,
            counter: 0,
            pressure: Pressure(inside + load * flow + noise()),
            flow: Flow(flow + 0.1 * self.tidal_volume * noise()),
            oesophageal_pressure: Pressure(0.3 * inside + noise()),
            phase: if is_unknown { OSV_PHASE_UNKNOWN } else { self.phase },
            flags: self.flags,
        }
    }

    fn cycle(&mut self, command: &osv_command, interval: f32) {
        self.elapsed += interval;
        let is_past = |time| self.elapsed > time - 0.5 * interval;
        let (next, is_over) = match self.phase {
            OSV_PHASE_INSPIRATION if command.inspiratory_hold || self.pause > 0.0 => {
                (OSV_PHASE_INSPIRATORY_HOLD, is_past(self.inspiratory_time))
            }
            OSV_PHASE_INSPIRATION => (OSV_PHASE_EXHALATION, is_past(self.inspiratory_time)),
            OSV_PHASE_INSPIRATORY_HOLD => {
                (OSV_PHASE_EXHALATION, !command.inspiratory_hold && is_past(self.pause))
            }
            OSV_PHASE_EXHALATION if command.expiratory_hold => {
                (OSV_PHASE_EXPIRATORY_HOLD, is_past(2.5 * self.inspiratory_time))
            }
            OSV_PHASE_EXHALATION => (OSV_PHASE_INSPIRATION, is_past(2.5 * self.inspiratory_time)),
            _ => (OSV_PHASE_INSPIRATION, !command.expiratory_hold),
        };
        if is_over {
            self.pause *= f32::from(self.phase != OSV_PHASE_INSPIRATORY_HOLD);
            (self.phase, self.elapsed) = (next, 0.0);
        }
    }
}
