//! Families of lung. The estimators fit fixed first-order lags, which contain none of these.

use super::{Class, Disturbance, Patient};
use crate::draw::Draw;
use oscivent_sim::{Lung, Overdistension, Recruitment, Tissue};
use std::f64::consts::TAU;

/// A kind of lung.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    /// Constant-phase lung and chest wall, as in health.
    ConstantPhase,
    /// Two Maxwell elements with any time constants.
    Viscoelastic,
    /// Compliant airway walls before a high peripheral resistance, as in COPD.
    AirwayShunt,
    /// Three pathways whose time constants differ up to twentyfold, as in asthma.
    Uneven,
    /// Units that open and close, and overdistension, as in ARDS. It is not linear.
    Recruitable,
    /// Small airways that choke in exhalation, unless PEEP holds them open.
    Choking,
}

/// How a lung that recruits responds to PEEP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PeepResponse {
    /// Overdistension begins only at the top of the breath or beyond, so that end-expiratory
    /// compliance is about level above the closing pressures. Otherwise it has a peak.
    pub is_level: bool,
    /// Units close in each exhalation and reopen in each inspiration. Otherwise they take many
    /// breaths to close, and stay closed.
    pub reopens: bool,
}

impl Patient {
    /// Redraws a lung that recruits, for a PEEP trial: half are level, a third reopen, and collapse
    /// begins anywhere that the default trial can bracket. The other studies keep the lung that was
    /// first drawn, since one that reopens has no single impedance or static elastance.
    pub fn vary_peep_response(&mut self) -> Option<PeepResponse> {
        let mut draw = self.draws("response to PEEP");
        let recruitment = self.lung.recruitment.as_mut()?;
        let response = PeepResponse { is_level: draw.chance(0.5), reopens: draw.chance(1.0 / 3.0) };
        let (highest, width) = match self.class {
            Class::Adult => (draw.between(7.0, 17.0), draw.between(6.0, 12.0)),
            Class::Child => (draw.between(7.0, 13.0), draw.between(5.0, 10.0)),
            Class::Neonate => (draw.between(5.0, 10.0), draw.between(4.0, 8.0)),
        };
        (recruitment.highest_closing, recruitment.lowest_closing) = (highest, highest - width);
        if response.reopens {
            // These times are an assumption, not a measurement.
            let pace = self.class.pace();
            recruitment.hysteresis = draw.between(1.0, 4.0);
            recruitment.opening_time = (draw.spread(0.15, 0.5) / pace).max(0.1);
            recruitment.closing_time = draw.spread(0.3, 1.0) / pace;
        }
        let is_imposed = self.disturbance == Some(Disturbance::Overdistension);
        let is_level = response.is_level && !is_imposed;
        if let Some(overdistension) = self.lung.overdistension.as_mut().filter(|_| is_level) {
            overdistension.onset = draw.between(14.0, 28.0);
        }
        Some(PeepResponse { is_level, ..response })
    }
}

/// What the lung is to have, whatever its family.
pub(super) struct Size {
    pub class: Class,
    /// cmH2O/L, of the tissues at the breathing rate.
    pub elastance: f64,
    /// cmH2O·s/L, Newtonian.
    pub resistance: f64,
    /// cmH2O·s²/L.
    pub inertance: f64,
    /// cmH2O.
    pub peep: f64,
}

impl Family {
    /// Every family.
    pub const ALL: [Self; 6] = [
        Self::ConstantPhase,
        Self::Viscoelastic,
        Self::AirwayShunt,
        Self::Uneven,
        Self::Recruitable,
        Self::Choking,
    ];

    /// The parts of the class's ranges, from 0 to 1, that its compliance and resistance lie in.
    pub(super) fn severity(self) -> [(f64, f64); 2] {
        match self {
            Self::ConstantPhase | Self::Viscoelastic => [(0.0, 1.0), (0.0, 0.8)],
            Self::AirwayShunt | Self::Choking => [(0.4, 1.0), (0.6, 1.0)],
            Self::Uneven => [(0.2, 0.9), (0.5, 1.0)],
            Self::Recruitable => [(0.1, 0.6), (0.2, 0.7)],
        }
    }

    pub(super) fn draw(self, size: &Size, draw: &mut Draw) -> Lung {
        let Size { class, elastance, resistance, inertance, peep } = *size;
        let wall_share = match class {
            Class::Neonate => draw.between(0.08, 0.2),
            _ => draw.between(0.2, 0.45),
        };
        let (wall, tissue) = (wall_share * elastance, (1.0 - wall_share) * elastance);
        let mut lung = Lung {
            chest_wall: relaxing(0.07 * resistance, wall, class, draw),
            ..Lung::parallel(0.93 * resistance, inertance, Vec::new())
        };
        let airways = lung.airway_resistance;
        match self {
            Self::ConstantPhase => {
                lung.airway_resistance = resistance;
                lung.pathways = vec![constant_phase(tissue, class, draw)];
                lung.chest_wall = constant_phase(wall, class, draw);
            }
            Self::Viscoelastic => lung.pathways = vec![relaxing(0.0, tissue, class, draw)],
            Self::AirwayShunt | Self::Choking => {
                let central = draw.between(0.15, 0.5);
                lung.airway_resistance = central * airways;
                lung.pathways = vec![relaxing((1.0 - central) * airways, tissue, class, draw)];
                // The published COPD patients' airway walls are 10 to 75 times stiffer than tissue.
                lung.shunt_compliance = (elastance * draw.spread(10.0, 75.0)).recip();
                if self == Self::Choking {
                    lung.choke_pressure = Some((peep + draw.between(-2.0, 8.0)).max(0.0));
                }
            }
            Self::Uneven => {
                let (central, ratio) = (draw.between(0.3, 0.6), draw.spread(2.0, 4.5));
                let least = (1.0 - central) * airways * (1.0 + 1.0 / ratio + ratio.powi(-2));
                lung.airway_resistance = central * airways;
                let pathway = |n| relaxing(least * ratio.powi(n), 3.0 * tissue, class, draw);
                lung.pathways = (0..3).map(pathway).collect();
            }
            Self::Recruitable => {
                lung.pathways = vec![relaxing(0.0, tissue, class, draw)];
                lung.recruitment = Some(recruitment(class, draw));
                let (onset, doubling) = (draw.between(4.0, 10.0), draw.between(20.0, 40.0));
                lung.overdistension = Some(Overdistension { onset, doubling });
            }
        }
        lung
    }
}

/// With a hysteresivity of 0.1 to 0.3, and this elastance at the class's breathing rate.
fn constant_phase(elastance: f64, class: Class, draw: &mut Draw) -> Tissue {
    let hysteresivity = draw.between(0.1, 0.3);
    let exponent = 4.0 / TAU * hysteresivity.atan();
    let h = elastance / (TAU * 0.25 * class.pace()).powf(exponent);
    Tissue::constant_phase(hysteresivity * h, h)
}

/// With one slow and one fast Maxwell element, and about this elastance at the breathing rate.
fn relaxing(resistance: f64, elastance: f64, class: Class, draw: &mut Draw) -> Tissue {
    let (slow, fast) = (draw.between(0.12, 0.4), draw.between(0.05, 0.25));
    let elastance = elastance / (1.0 + 0.7 * slow);
    Tissue::elastic(resistance, elastance)
        .relaxing(slow * elastance, draw.spread(0.4, 2.0) / class.pace())
        .relaxing(fast * elastance, draw.spread(0.03, 0.25) / class.pace())
}

fn recruitment(class: Class, draw: &mut Draw) -> Recruitment {
    let (highest_closing, hysteresis) = match class {
        Class::Neonate => (draw.between(6.0, 10.0), draw.between(7.0, 12.0)),
        _ => (draw.between(8.0, 16.0), draw.between(8.0, 16.0)),
    };
    Recruitment {
        share: draw.between(0.2, 0.55),
        lowest_closing: highest_closing * draw.between(0.0, 0.4),
        highest_closing,
        hysteresis,
        opening_time: draw.spread(1.5, 5.0),
        closing_time: draw.spread(3.0, 15.0),
    }
}
