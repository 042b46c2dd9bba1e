//! Impedance at several frequencies.

use crate::estimate::osv_reason;
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use oscivent_core::estimate::impedance::{ImpedanceMethod, Part, Spectrum, SpectrumPoint};
use oscivent_core::monitor::stages::ImpedanceStage;
use oscivent_core::{Elastance, Hertz, Resistance};

/// The most frequencies that a spectrum holds.
pub const OSV_MAX_FREQUENCIES: usize = 16;

mirror! {
    #[of(ImpedanceMethod)]
    #[repr(u32)]
    enum osv_impedance_method {
        Inspiratory = 0,
        SinusoidSeries = 1,
        WholeCycle = 2,
    }

    #[of(Part)]
    #[repr(u32)]
    enum osv_part {
        Total = 0,
        Lung = 1,
        ChestWall = 2,
    }

    #[of(SpectrumPoint)]
    struct osv_spectrum_point {
        frequency: Hertz,
        resistance: Resistance,
        reactance: Resistance,
        elastance: Elastance,
        margin: Resistance,
        reason: osv_reason,
        valid: CBool,
    }

    #[of(Spectrum)]
    struct osv_spectrum {
        part: osv_part,
        method: osv_impedance_method,
        count: u32,
        breaths: u32,
        points: [osv_spectrum_point; OSV_MAX_FREQUENCIES],
        counter: u32,
    }
}

/// Enough storage for osv_stage_impedance, on any processor.
pub const OSV_IMPEDANCE_BYTES: usize = 12288;

/// The stage that gives OSV_EVENT_SPECTRUM.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_impedance() -> *const osv_stage {
    &const { osv_stage::of::<ImpedanceStage>(OSV_IMPEDANCE_BYTES) }
}
