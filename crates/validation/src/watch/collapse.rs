//! A sudden loss of a fifth of compliance, at unchanged settings.

use super::admit;
use crate::bench::Inspection;
use crate::patient::Patient;
use oscivent_core::advise::watch::LungChange;

/// Breaths within which it must be seen.
pub const SOON: f64 = 20.0;
/// Breaths after which it counts as missed.
const NEVER: u64 = 60;
/// Seconds of ventilation before it.
const BEFOREHAND: (f64, f64) = (360.0, 420.0);

pub struct Loss {
    pub is_clean: bool,
    /// Begun from the loss to the alert. Infinite if there was none.
    pub breaths: f64,
    /// The alert said derecruitment.
    pub is_named: bool,
    pub account: String,
    pub inspection: Inspection,
}

impl Loss {
    pub fn is_soon(&self) -> bool {
        self.breaths <= SOON
    }
}

pub fn suffer(patient: Patient) -> Loss {
    let (mut bench, has_tone) = admit(&patient, "collapse");
    bench.run(patient.draws("onset").between(BEFOREHAND.0, BEFOREHAND.1));
    bench.log.alerts.clear();
    bench.simulation.disturbances.derecruitment = 0.2;
    let breaths = (1..=NEVER).find(|_| {
        bench.run_breaths(1);
        !bench.log.alerts.is_empty()
    });
    let alert = bench.log.alerts.first().map(|alert| (alert.change, alert.size, alert.bend));
    Loss {
        is_clean: patient.disturbance.is_none(),
        breaths: breaths.map_or(f64::INFINITY, |breaths| breaths as f64),
        is_named: matches!(alert, Some((LungChange::Derecruitment, ..))),
        account: format!("{patient}; tone {has_tone}: loss gave {alert:.2?} at breath {breaths:?}"),
        inspection: bench.inspector.found,
    }
}
