//! What every monitor reports: breaths and faults.

use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use oscivent_core::breath::Breath;
use oscivent_core::monitor::Fault;
use oscivent_core::{Channel, Pressure, Seconds, Volume};

mirror! {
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
