//! What the stages have in common: the settings, and one record of the last breath.

use crate::advise::brief_holds::HoldExchange;
use crate::advise::excitation::ToneAdapter;
use crate::advise::manoeuvre::ManoeuvreStatus;
use crate::advise::peep::step::Step;
use crate::estimate::occlusion::Occlusion;
use crate::estimate::tracking::Tracking;
use crate::monitor::{Config, Frequencies};
use crate::signal::{Excitation, Timebase};
use crate::{Estimate, Hertz};

/// The state that every stage can reach. A field that an absent stage would fill stays empty.
pub(crate) struct Shared {
    pub timebase: Timebase,
    /// The host's counter at the latest point, which is about half a second ahead of the frames.
    pub counter: u32,
    /// The frequency of the tone, while one is being played.
    pub tone: Option<Hertz>,
    /// The library's waveform in the present breath's inspiration.
    pub excitation: Excitation,
    pub manoeuvre: ManoeuvreStatus,
    pub brief_hold: HoldExchange,
    pub tone_adapter: ToneAdapter,
    pub record: BreathRecord,
    pub config: Config,
    /// The tones of the last waveform. Its final breaths are analysed after it has stopped.
    pub played: Frequencies,
}

/// What the stages have found in the last breath.
pub(crate) struct BreathRecord {
    /// Resistance and reactance at the tone, from the inspiratory spectrum. They are filled in
    /// only under the enhanced waveform, which hides the tone in inspiration.
    pub tone_impedance: Option<(Estimate, Estimate)>,
    /// A stage has more to add to the breath, and will give its event.
    pub is_reported_by_stage: bool,
    pub is_occluded: bool,
    pub is_tracked: bool,
    /// A manoeuvre wants a new average of holds to begin with this breath.
    pub begins_occlusion_average: bool,
    /// A manoeuvre has all its holds, and wants their average reported.
    pub ends_occlusion_average: bool,
    pub is_on_step: bool,
    /// The breaths so far at the present PEEP. It means nothing unless `is_on_step`.
    pub step: Step,
    /// The breath's end-inspiratory hold. It means nothing unless `is_occluded`.
    pub occlusion: Occlusion,
    /// The tone through the breath. It means nothing unless `is_tracked`.
    pub tracking: Tracking,
}

impl Shared {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        counter: 0,
        tone: None,
        excitation: Excitation::None,
        manoeuvre: ManoeuvreStatus::EMPTY,
        brief_hold: HoldExchange::EMPTY,
        tone_adapter: ToneAdapter::EMPTY,
        record: BreathRecord {
            tone_impedance: Some((Estimate::EMPTY, Estimate::EMPTY)),
            is_reported_by_stage: false,
            is_occluded: false,
            is_tracked: false,
            begins_occlusion_average: false,
            ends_occlusion_average: false,
            is_on_step: false,
            step: Step::EMPTY,
            occlusion: Occlusion::EMPTY,
            tracking: Tracking::EMPTY,
        },
        config: Config::EMPTY,
        played: Frequencies::NONE,
    };
}

impl BreathRecord {
    /// Empties the record for the next breath.
    pub fn clear(&mut self) {
        (self.is_occluded, self.is_tracked, self.is_on_step) = (false, false, false);
        (self.begins_occlusion_average, self.ends_occlusion_average) = (false, false);
        (self.tone_impedance, self.is_reported_by_stage) = (None, false);
    }

    pub fn occlusion(&self) -> Option<&Occlusion> {
        self.is_occluded.then_some(&self.occlusion)
    }

    pub fn tracking(&self) -> Option<&Tracking> {
        self.is_tracked.then_some(&self.tracking)
    }

    pub fn step(&self) -> Option<&Step> {
        self.is_on_step.then_some(&self.step)
    }
}
