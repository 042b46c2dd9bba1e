//! Optional stages of the analysis. A program links only the stages that it names.
//!
//! The intake, the breath stage and the guard are always there. Every other estimator sits behind a
//! [`Stage`], which hands it frames and tells it when a breath has ended. Stages never import each
//! other: what one finds for another goes in the [`Shared`] record.
//!
//! To add a stage, write a file like those beside this one, add it to [`EveryStage`], and give it an
//! accessor at the C boundary.
//!
//! Only the names of the stages and of the sets are for hosts. Any release may change the traits.

#![expect(private_interfaces, reason = "only this crate implements stages, or calls them")]

mod brief_holds;
mod circuit;
mod impedance;
mod manoeuvre;
mod muscles;
mod occlusion;
mod peep;
mod shared;
mod tone;
mod tracking;
mod watch;

pub use brief_holds::BriefHoldStage;
pub use circuit::CircuitTestStage;
pub use impedance::ImpedanceStage;
pub use manoeuvre::ManoeuvreStage;
pub use muscles::MuscleStage;
pub use occlusion::OcclusionStage;
pub use peep::PeepStage;
pub(crate) use shared::Shared;
pub use tone::ToneAdaptationStage;
pub use tracking::TrackingStage;
pub use watch::WatchStage;

use super::Event;
use crate::breath::{Breaths, Frame};
use core::any::{Any, TypeId};

/// Something that has happened, which a stage may need to act on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Notice {
    /// Nothing measured so far belongs to this patient. `NewSignals` follows.
    NewPatient,
    /// The time base or the equipment has changed, so earlier frames cannot be joined to later ones.
    /// Work that was due is dropped. `NewSettings` follows.
    NewSignals,
    /// The configuration or the waveform may have changed.
    NewSettings,
    /// The tone has started, stopped or changed its frequency.
    NewTone,
    /// A breath has ended. No more frames come until every stage has done its work on it.
    BreathEnded,
    /// The last frame of a recording has been given.
    RecordingEnded,
    /// The host has started a manoeuvre.
    ManoeuvreStarted,
    /// The host has taken PEEP back after a manoeuvre.
    ManoeuvreAcknowledged,
    /// The control loop has had a veto, and has already acted on it.
    Vetoed,
    /// The host has called for every manoeuvre to stop.
    Stopped,
}

/// One optional part of the analysis.
pub trait Stage: Any {
    /// Takes note of an event. Anything slow must be left for `work`.
    fn notice(&mut self, notice: Notice, shared: &mut Shared);

    /// Takes the next frame. True if that has made work due.
    fn frame(&mut self, _frame: &Frame, _shared: &mut Shared) -> bool {
        false
    }

    /// Whether `work` has something to do. The earliest stage with work is always served first.
    fn is_due(&self, shared: &Shared) -> bool;

    /// Does one bounded slice of the work that is due, and gives its result if it has one.
    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>>;
}

/// What is needed to give a stage its place in a monitor.
pub trait StageKind: Stage {
    /// The state before any notice. It should be all zero bits, or firmware keeps a copy in flash.
    const EMPTY: Self;
    /// Stages run in rising order of rank, so that each can use what the earlier ones have found.
    const RANK: u8;
}

/// The stages of one monitor, in rising order of rank.
pub trait Stages {
    /// `None` after the last stage.
    fn get(&self, index: usize) -> Option<&dyn Stage>;

    /// `None` after the last stage.
    fn get_mut(&mut self, index: usize) -> Option<&mut dyn Stage>;
}

/// The stage of type `T`, if the monitor has it.
pub(super) fn find<T: Stage>(stages: &impl Stages) -> Option<&T> {
    (stages.get(position(stages, &TypeId::of::<T>())?)? as &dyn Any).downcast_ref()
}

/// The stage of type `T`, if the monitor has it.
pub(super) fn find_mut<T: Stage>(stages: &mut impl Stages) -> Option<&mut T> {
    (stages.get_mut(position(stages, &TypeId::of::<T>())?)? as &mut dyn Any).downcast_mut()
}

/// Firmware holds one copy of this search, for stages of every type.
#[inline(never)]
pub(super) fn position(stages: &impl Stages, wanted: &TypeId) -> Option<usize> {
    let mut all = (0..).map_while(|index| stages.get(index));
    all.position(|stage| (stage as &dyn Any).type_id() == *wanted)
}

/// Declares a set of stages that holds their states as its fields.
macro_rules! stage_set {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $stage:ty),* $(,)? }) => {
        $(#[$doc])*
        pub struct $name {
            $($field: $stage),*
        }

        impl $name {
            /// The stages before any settings.
            pub const EMPTY: Self = Self { $($field: <$stage>::EMPTY),* };
            /// The storage that the stages take, if each begins at a multiple of eight bytes.
            #[doc(hidden)]
            pub const BYTES: usize = 0 $(+ size_of::<$stage>().next_multiple_of(8))*;
        }

        impl Stages for $name {
            #[inline]
            fn get(&self, index: usize) -> Option<&dyn Stage> {
                [$(&self.$field as &dyn Stage),*].into_iter().nth(index)
            }

            #[inline]
            fn get_mut(&mut self, index: usize) -> Option<&mut dyn Stage> {
                [$(&mut self.$field as &mut dyn Stage),*].into_iter().nth(index)
            }
        }

        const _: () = {
            let mut last_rank = 0;
            $(assert!(core::mem::replace(&mut last_rank, <$stage>::RANK) < <$stage>::RANK);)*
        };
    };
}

stage_set! {
    /// The stages of release 1.0. This set never changes.
    StandardStages {
        impedance: ImpedanceStage,
        occlusion: OcclusionStage,
        tracking: TrackingStage,
        peep: PeepStage,
        manoeuvre: ManoeuvreStage,
        watch: WatchStage,
        tone_adaptation: ToneAdaptationStage,
    }
}

stage_set! {
    /// Every stage of this release.
    EveryStage {
        muscles: MuscleStage,
        impedance: ImpedanceStage,
        occlusion: OcclusionStage,
        tracking: TrackingStage,
        peep: PeepStage,
        manoeuvre: ManoeuvreStage,
        brief_holds: BriefHoldStage,
        watch: WatchStage,
        tone_adaptation: ToneAdaptationStage,
        circuit_test: CircuitTestStage,
    }
}
