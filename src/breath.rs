//! What every monitor reports: breaths and faults.

use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use oscivent_core::breath::{Breath, MechanicsBasis};
use oscivent_core::monitor::Fault;
use oscivent_core::{Channel, Pressure, Seconds, Volume};

mirror! {
    #[of(MechanicsBasis)]
    #[repr(u32)]
    enum osv_mechanics_basis {
        None = 0,
        ThisBreath = 1,
        PassiveBreaths = 2,
        OesophagealPressure = 3,
        Pauses = 4,
        Tone = 5,
        Waveform = 6,
    }

    #[of(Breath)]
    struct osv_breath {
        start: u32,
        inspiratory_time: Seconds,
        expiratory_time: Seconds,
        volume_in: Volume,
        volume_out: Volume,
        peep: Pressure,
        peak_pressure: Pressure,
        mean_pressure: Pressure,
        resistance: osv_estimate,
        elastance: osv_estimate,
        leak: osv_estimate,
        inspiration_only: CBool,
        effort: CBool,
        misfit: Pressure,
        resistance_basis: osv_mechanics_basis,
        elastance_basis: osv_mechanics_basis,
        muscle_pressure: osv_estimate,
        pressure_time_product: osv_estimate,
        work: osv_estimate,
        triggered: CBool,
    }

    #[of(Channel)]
    #[repr(u32)]
    enum osv_channel {
        None = 0,
        Pressure = 1,
        Flow = 2,
        Oesophageal = 3,
    }

    #[of(Fault)]
    struct osv_fault {
        counter: u32,
        lost_samples: u32,
        reason: osv_reason,
        channel: osv_channel,
    }
}
