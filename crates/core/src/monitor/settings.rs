//! The control loop's share of the configuration, in the form in which a tick needs it.
//!
//! The control loop reads these where they lie in their mailbox, since a tick has no time to copy
//! them. Times are counted in whole ticks, because a running sum of seconds would lose the small ones.

use super::Config;
use super::words::Slot;
use crate::numerics::wire::Wire;
use crate::waveform::{NotchPlan, TonePlan, whole_ticks};
use crate::{Flow, Hertz, Pressure, Seconds, Volume};
use core::marker::PhantomData;
use core::sync::atomic::AtomicU32;

/// From the end of inspiration, the time that a valve takes to shut and the resistive pressure
/// to go. Any pressure after that is the lung's own, or less.
const CLOSING: Seconds = Seconds(0.1);

/// One setting, which two contexts can share without a lock or `unsafe`.
#[derive(Debug)]
pub(super) struct Setting<T, const WORDS: usize = 1>([AtomicU32; WORDS], PhantomData<T>);

impl<T: Wire + Default, const WORDS: usize> Setting<T, WORDS> {
    const fn new() -> Self {
        const { assert!(T::WORDS == WORDS) };
        Self([const { AtomicU32::new(0) }; WORDS], PhantomData)
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        let mut value = T::default();
        Slot::new(&self.0).take(&mut value);
        value
    }

    #[inline(always)]
    fn set(&self, value: T) {
        Slot::new(&self.0).put(&value);
    }
}

macro_rules! settings {
    ($($(#[$doc:meta])* $field:ident: $kind:ty,)*) => {
        /// A field that has no comment is the [`Envelope`](crate::advise::Envelope)'s of that name.
        #[derive(Debug)]
        pub(super) struct Settings {
            $($(#[$doc])* pub $field: Setting<$kind, { <$kind>::WORDS }>,)*
        }

        impl Settings {
            pub const fn new() -> Self {
                Self { $($field: Setting::new(),)* }
            }
        }
    };
}

settings! {
    /// Counts new patients and sample rates, wrapping. Nothing carries over from one to the next.
    epoch: u32,
    /// Counts the changes that no manoeuvre outlasts, wrapping.
    revision: u32,
    /// The samples that are averaged into one point of the analysis.
    stride: u32,
    /// The sample rate, and the time from one tick to the next.
    rate: Hertz,
    interval: Seconds,
    /// The fewest ticks that last a second.
    one_second: u32,
    /// The ticks in [`CLOSING`].
    closing_ticks: u32,
    /// The tone, the filter that takes it out of the flow, and whether the host plays its own.
    tone: TonePlan,
    notch: NotchPlan,
    host_plays_tone: bool,
    /// The largest amplitude at which the tone may be commanded.
    loudest_command: Pressure,
    peak_pressure: Pressure,
    flow: Flow,
    volume: Volume,
    allows_manoeuvres: bool,
    lowest_peep: Pressure,
    highest_peep: Pressure,
    sustained_peep: Pressure,
    peep_step: Pressure,
    plateau_pressure: Pressure,
    hold: Seconds,
    /// The envelope's times for optimal waveforms, for recruitment and for a whole manoeuvre.
    optimal_ticks: u32,
    recruitment_ticks: u32,
    total_ticks: u32,
}

impl Settings {
    /// Fills in every setting from a configuration that has been checked.
    pub fn write(&self, config: &Config, epoch: u32, revision: u32) {
        let Config { sample_rate: rate, tracking_frequency: tone, ref envelope, .. } = *config;
        self.epoch.set(epoch);
        self.revision.set(revision);
        self.stride.set(config.timebase().stride);
        self.rate.set(rate);
        self.interval.set(rate.period());
        self.one_second.set(rate.0 as u32 + u32::from((rate.0 as u32 as f32) < rate.0));
        self.closing_ticks.set(whole_ticks(CLOSING, rate));
        self.tone.set(TonePlan::new(tone, rate).unwrap_or(TonePlan::EMPTY));
        self.notch.set(NotchPlan::new(tone, rate));
        self.host_plays_tone.set(config.host_plays_tone);
        self.loudest_command.set(envelope.loudest_command());
        self.peak_pressure.set(envelope.peak_pressure);
        self.flow.set(envelope.flow);
        self.volume.set(envelope.volume);
        self.allows_manoeuvres.set(envelope.allows_manoeuvres);
        self.lowest_peep.set(envelope.lowest_peep);
        self.highest_peep.set(envelope.highest_peep);
        self.sustained_peep.set(envelope.sustained_peep);
        self.peep_step.set(envelope.peep_step);
        self.plateau_pressure.set(envelope.plateau_pressure);
        self.hold.set(envelope.hold);
        self.optimal_ticks.set(whole_ticks(envelope.optimal_time, rate));
        self.recruitment_ticks.set(whole_ticks(envelope.recruitment_time, rate));
        self.total_ticks.set(whole_ticks(envelope.total_time, rate));
    }
}
