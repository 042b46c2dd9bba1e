//! What the library is to play.

use crate::boundary::{Outcome, SizedStruct, answer, finite, input};
use crate::mirror::mirror;
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::waveform::{Harmonic, Multisine, OptimalForm, Waveform};
use oscivent_core::{Hertz, Seconds, Volume};

/// No flow waveform.
pub const OSV_WAVEFORM_OFF: u32 = 0;
/// A multisine flow in each of the host's inspirations, with passive exhalation.
pub const OSV_WAVEFORM_ENHANCED: u32 = 1;
/// The optimal waveform with two breaths in 12.8 s and tones from 0.156 to 8.05 Hz, in an adult.
pub const OSV_WAVEFORM_OPTIMAL_TWO_BREATHS: u32 = 2;
/// The optimal waveform with five breaths in 12.8 s, and the same tones.
pub const OSV_WAVEFORM_OPTIMAL_FIVE_BREATHS: u32 = 3;
/// Nine tones of equal flow, from 0.078 to 8.9 Hz, for a small excitation during apnoea.
pub const OSV_WAVEFORM_OPTIMAL_NINE_TONES: u32 = 4;
/// The caller's own multisine, played as an optimal waveform is.
pub const OSV_WAVEFORM_CUSTOM: u32 = 5;

/// The most tones that a multisine holds.
pub const OSV_MAX_MULTISINE_TONES: usize = 9;

mirror! {
    #[to_and_from(Harmonic)]
    struct osv_harmonic {
        number: u32,
        amplitude: f32,
        phase: f32,
    }

    #[of(Multisine)]
    struct osv_multisine {
        fundamental: Hertz,
        count: u32,
        harmonics: [osv_harmonic; OSV_MAX_MULTISINE_TONES],
    }
}

/// A flow waveform. Set the fields that its kind needs, and leave the others zero.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_waveform {
    /// sizeof (osv_waveform).
    pub size: u32,
    /// An OSV_WAVEFORM_ value.
    pub kind: u32,
    /// Enhanced: the tidal volume. Optimal and custom: peak to peak.
    pub volume: Volume,
    /// Enhanced: how long the host's inspiration lasts, without any pause.
    pub inspiratory_time: Seconds,
    /// Optimal and custom: they bring no fresh gas, so they are over by this time. It must fit
    /// `max_optimal_time`.
    pub time_limit: Seconds,
    /// Custom: its shape, as from osv_design_multisine.
    pub multisine: osv_multisine,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_waveform {}

/// Sets the flow waveform, from the next breath on.
///
/// The enhanced waveform goes on until it is changed; set it again when the clinician changes the
/// tidal volume or the inspiratory time, and turn it off on leaving volume control. An optimal
/// waveform plays once, and not at all if a hazard comes before it starts. Setting it again starts it
/// again, so do not set it in every tick.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_set_waveform(
    monitor: *mut osv_monitor,
    waveform: *const osv_waveform,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let ((background, link), waveform) = unsafe { (background(monitor)?, input(waveform)?) };
        Ok(background.set_waveform(link, &waveform.convert()?)?)
    })
}

impl osv_waveform {
    fn convert(&self) -> Outcome<Waveform> {
        let Self { volume, inspiratory_time, time_limit, .. } = *self;
        let optimal = |form| Waveform::Optimal { form, volume, time_limit };
        let (waveform, time) = match self.kind {
            OSV_WAVEFORM_OFF => return Ok(Waveform::Off),
            OSV_WAVEFORM_ENHANCED => {
                (Waveform::Enhanced { volume, inspiratory_time }, inspiratory_time)
            }
            OSV_WAVEFORM_OPTIMAL_TWO_BREATHS => (optimal(OptimalForm::TwoBreaths), time_limit),
            OSV_WAVEFORM_OPTIMAL_FIVE_BREATHS => (optimal(OptimalForm::FiveBreaths), time_limit),
            OSV_WAVEFORM_OPTIMAL_NINE_TONES => (optimal(OptimalForm::NineTones), time_limit),
            OSV_WAVEFORM_CUSTOM => {
                let osv_multisine { fundamental, count, harmonics } = &self.multisine;
                let harmonics = harmonics.each_ref().map(Harmonic::from);
                let multisine = Multisine { fundamental: *fundamental, count: *count, harmonics };
                (Waveform::Custom { multisine, volume, time_limit }, time_limit)
            }
            _ => return Err(osv_status::ErrorUnknownValue),
        };
        finite(&[volume.0, time.0]).map(|()| waveform)
    }
}
