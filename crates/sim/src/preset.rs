//! Ready-made patients, each with settings that suit it.

use crate::{
    Disturbances, Heartbeat, Invalid, Lung, Overdistension, Recruitment, Simulation, Tissue, Tube,
    Ventilator,
};

/// A kind of patient. The COPD patients are published measurements; the rest are typical values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Preset {
    /// An anaesthetised adult, with constant-phase tissue.
    Healthy = 0,
    /// A stiff adult lung that recruits and overdistends.
    Ards = 1,
    /// Narrow, uneven airways.
    Asthma = 2,
    /// The first of five ventilated COPD patients, as airway shunt and viscoelastic tissue.
    Copd1 = 3,
    /// The second.
    Copd2 = 4,
    /// The third.
    Copd3 = 5,
    /// The fourth.
    Copd4 = 6,
    /// The fifth.
    Copd5 = 7,
    /// COPD whose airways choke in exhalation until PEEP reaches 8 cmH2O.
    FlowLimited = 8,
    /// About 20 kg.
    Child = 9,
    /// About 1.5 kg, with a lung that recruits and overdistends.
    Neonate = 10,
    /// ARDS with no overdistension, so that compliance is level until units close at 12.5 cmH2O.
    ArdsLevel = 11,
    /// ARDS whose units close in each exhalation below 13 cmH2O, and reopen in each inspiration.
    /// That flatters tidal compliance.
    ArdsCyclic = 12,
}

const CMH2O_PER_HPA: f64 = 1.019_716;
/// An ordinary adult's, in cmH2O/L. The COPD measurements did not part lung from chest wall.
const COPD_CHEST_WALL_ELASTANCE: f64 = 7.0;

impl Preset {
    /// The variants of [`Self::Ards`] that differ only in how they respond to PEEP.
    pub const ARDS_VARIANTS: [Self; 2] = [Self::ArdsLevel, Self::ArdsCyclic];

    /// Every kind of patient. [`Self::ARDS_VARIANTS`] are the other presets.
    pub const ALL: [Self; 11] = [
        Self::Healthy,
        Self::Ards,
        Self::Asthma,
        Self::Copd1,
        Self::Copd2,
        Self::Copd3,
        Self::Copd4,
        Self::Copd5,
        Self::FlowLimited,
        Self::Child,
        Self::Neonate,
    ];

    /// This lung on its own ventilator settings, undisturbed.
    pub fn simulation(self, sample_rate: f64) -> Result<Simulation, Invalid> {
        Simulation::new(self.lung(), self.ventilator(), sample_rate)
    }

    /// The respiratory system.
    pub fn lung(self) -> Lung {
        match self {
            Self::Healthy => Lung {
                chest_wall: Tissue::constant_phase(1.6, 8.0),
                ..Lung::constant_phase(3.0, 0.01, 1.5, 10.0)
            },
            Self::Ards => Lung {
                chest_wall: Tissue::elastic(0.7, 7.0).relaxing(2.0, 0.8),
                recruitment: Some(recruitment(0.45, 3.0, 12.5, 16.0)),
                overdistension: Some(Overdistension { onset: 6.0, doubling: 24.0 }),
                ..Lung::parallel(
                    7.0,
                    0.012,
                    vec![Tissue::elastic(0.0, 20.0).relaxing(5.0, 1.0).relaxing(4.0, 0.12)],
                )
            },
            Self::ArdsLevel => Lung { overdistension: None, ..Self::Ards.lung() },
            Self::ArdsCyclic => Lung {
                // These times are an assumption, not a measurement.
                recruitment: Some(Recruitment {
                    opening_time: 0.25,
                    closing_time: 0.5,
                    ..recruitment(0.5, 5.0, 13.0, 2.0)
                }),
                ..Self::Ards.lung()
            },
            Self::Asthma => {
                let pathway = |resistance, elastance| {
                    Tissue::elastic(resistance, elastance).relaxing(8.0, 0.7)
                };
                Lung {
                    shunt_compliance: 0.0005,
                    chest_wall: Tissue::elastic(0.7, 7.0).relaxing(2.0, 0.8),
                    ..Lung::parallel(
                        9.0,
                        0.012,
                        vec![pathway(16.0, 33.0), pathway(45.0, 33.0), pathway(110.0, 39.0)],
                    )
                }
            }
            Self::Copd1 => copd([10.6, 1040.0, 22.1, 29.8, 9.5, 40.9]),
            Self::Copd2 => copd([2.14, 374.0, 29.5, 38.2, 20.4, 119.0]),
            Self::Copd3 => copd([0.0, 875.0, 10.7, 29.8, 36.5, 25.5]),
            Self::Copd4 => copd([0.0, 1700.0, 32.0, 22.7, 9.8, 72.0]),
            Self::Copd5 => copd([0.0, 594.0, 17.8, 15.4, 6.4, 25.7]),
            Self::FlowLimited => Lung {
                shunt_compliance: 0.002,
                choke_pressure: Some(8.0),
                chest_wall: Tissue::elastic(0.5, 7.0),
                ..Lung::parallel(4.0, 0.008, vec![Tissue::elastic(10.0, 9.0).relaxing(6.0, 0.8)])
            },
            Self::Child => Lung {
                chest_wall: Tissue::constant_phase(2.5, 13.0),
                ..Lung::constant_phase(12.0, 0.025, 6.0, 38.0)
            },
            Self::Neonate => Lung {
                chest_wall: Tissue::elastic(3.0, 70.0),
                recruitment: Some(recruitment(0.45, 1.0, 8.0, 11.0)),
                overdistension: Some(Overdistension { onset: 5.0, doubling: 22.0 }),
                ..Lung::parallel(
                    55.0,
                    0.08,
                    vec![Tissue::elastic(0.0, 620.0).relaxing(120.0, 0.35).relaxing(100.0, 0.04)],
                )
            },
        }
    }

    /// Volume control, at settings that suit the patient.
    pub fn ventilator(self) -> Ventilator {
        let set = Ventilator::volume_control;
        match self {
            Self::Healthy => set(0.5, 12.0, 1.4, 5.0),
            Self::Ards | Self::ArdsLevel | Self::ArdsCyclic => set(0.42, 20.0, 1.0, 12.0),
            Self::Asthma => set(0.45, 12.0, 1.0, 3.0),
            Self::Copd1 => set(0.512, 11.2, 1.29, 0.0),
            Self::Copd2 => set(0.423, 11.3, 1.37, 0.0),
            Self::Copd3 => set(0.539, 15.0, 0.95, 0.0),
            Self::Copd4 => set(0.556, 11.2, 1.15, 0.0),
            Self::Copd5 => set(0.589, 11.3, 1.33, 0.0),
            Self::FlowLimited => set(0.5, 14.0, 1.1, 2.0),
            Self::Child => Ventilator {
                expiratory_resistance: 3.0,
                flow_limit: 1.5,
                ..set(0.14, 22.0, 0.8, 5.0)
            },
            Self::Neonate => Ventilator {
                expiratory_resistance: 8.0,
                flow_limit: 0.5,
                valve_lag: 0.005,
                ..set(0.008, 50.0, 0.35, 6.0)
            },
        }
    }

    /// What every bedside has: sensor noise and a heartbeat.
    pub fn bedside(self) -> Disturbances {
        let (flow_noise, rate) = match self {
            Self::Neonate => (0.000_15, 147.0),
            Self::Child => (0.001, 103.0),
            _ => (0.003, 77.0),
        };
        Disturbances {
            heartbeat: Heartbeat { amplitude: 0.1, rate },
            ..Disturbances::noise(0.05, flow_noise)
        }
    }

    /// Round figures for a tube of the patient's size: 8, 5 or 3 mm.
    pub fn tube(self) -> Tube {
        match self {
            Self::Neonate => Tube { k1: 15.0, k2: 300.0, inertance: 0.22 },
            Self::Child => Tube { k1: 4.0, k2: 35.0, inertance: 0.13 },
            _ => Tube { k1: 1.0, k2: 5.5, inertance: 0.075 },
        }
    }
}

/// Collapse takes most of a minute to complete, and opening a few breaths.
fn recruitment(
    share: f64,
    lowest_closing: f64,
    highest_closing: f64,
    hysteresis: f64,
) -> Recruitment {
    Recruitment {
        share,
        lowest_closing,
        highest_closing,
        hysteresis,
        opening_time: 3.0,
        closing_time: 6.0,
    }
}

/// From the published Rc, Esh, Rp + R1, E1, R2 and E2, which are in hectopascals.
fn copd(published: [f64; 6]) -> Lung {
    let [rc, esh, rp, e1, r2, e2] = published.map(|value| value * CMH2O_PER_HPA);
    let tissue = Tissue::elastic(rp, e1 - COPD_CHEST_WALL_ELASTANCE).relaxing(e2, r2 / e2);
    Lung {
        shunt_compliance: esh.recip(),
        chest_wall: Tissue::elastic(0.0, COPD_CHEST_WALL_ELASTANCE),
        ..Lung::parallel(rc, 0.0, vec![tissue])
    }
}
