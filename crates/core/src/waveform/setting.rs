//! What the clinician asks for.

use super::{Multisine, OptimalForm, enhanced};
use crate::{Hertz, PatientClass, Seconds, Volume};

/// The flow that the library proposes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Waveform {
    /// None: the host ventilates as it would without the library.
    #[default]
    Off,
    /// A multisine flow in each of the host's inspirations (Kaczka et al., 1999).
    Enhanced {
        /// The tidal volume.
        volume: Volume,
        /// How long gas flows, without any pause.
        inspiratory_time: Seconds,
    },
    /// A published multisine with zero mean, in place of the host's breaths.
    Optimal {
        /// Which one.
        form: OptimalForm,
        /// Peak to peak.
        volume: Volume,
        /// It brings no fresh gas, so it is over by this time.
        time_limit: Seconds,
    },
    /// The caller's own multisine, played as an optimal waveform is. It does not scale with the
    /// patient class.
    Custom {
        /// Its shape.
        multisine: Multisine,
        /// Peak to peak.
        volume: Volume,
        /// It brings no fresh gas, so it is over by this time.
        time_limit: Seconds,
    },
}

impl Waveform {
    /// The longest that the waveform takes the place of breaths, if it is one that does.
    pub(crate) fn time_limit(&self) -> Option<Seconds> {
        match *self {
            Self::Optimal { time_limit, .. } | Self::Custom { time_limit, .. } => Some(time_limit),
            Self::Off | Self::Enhanced { .. } => None,
        }
    }

    /// The harmonics that are played for this patient at this sample rate: see
    /// [`Multisine::published`]. [`Multisine::tones`] lists their frequencies.
    pub fn multisine(&self, class: PatientClass, sample_rate: Hertz) -> Multisine {
        match *self {
            Self::Off => Multisine::default(),
            Self::Enhanced { inspiratory_time, .. } => {
                enhanced::multisine(class, sample_rate, inspiratory_time)
            }
            Self::Optimal { form, .. } => Multisine::published(form, class, sample_rate),
            Self::Custom { multisine, .. } => multisine,
        }
    }
}
