//! What the host says about its signals, its patient and its limits.

use super::Error;
use crate::advise::Envelope;
use crate::estimate::impedance::{ImpedanceMethod, MAX_FREQUENCIES};
use crate::numerics::bounds::is_up_to;
use crate::signal::{MOST_CIRCUIT_COMPLIANCE, MOST_FLOW_MISMATCH, Timebase, longest_delay};
use crate::{Equipment, Hertz, PatientClass, TubeLaw};
use core::ops::RangeInclusive;

const SAMPLE_RATES: RangeInclusive<f32> = 40.0..=2000.0;
const FREQUENCIES: RangeInclusive<f32> = 0.04..=40.0;
/// Slower tones are buried in the breath itself, and in effort.
const TRACKING_FREQUENCIES: RangeInclusive<f32> = 2.0..=40.0;
/// Enough breaths to see the slowest tone, and few enough to follow a lung within a minute.
const DEFAULT_MEMORY: f32 = 20.0;

/// The settings of a monitor. Start from [`Config::new`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// Sets the time scale of the waveforms and of the analysis.
    pub class: PatientClass,
    /// Ticks a second, from 40 to 2,000.
    pub sample_rate: Hertz,
    /// Where to report impedance. With none, at the tones of the waveform being played.
    pub frequencies: Frequencies,
    /// How impedance is found from breaths.
    pub impedance_method: ImpedanceMethod,
    /// How many breaths, or periods, a spectrum remembers: 1 or more.
    pub impedance_memory: f32,
    /// The tone for within-breath tracking, from 2 to 40 Hz.
    pub tracking_frequency: Hertz,
    /// The host plays that tone itself. The library's own tone is always tracked.
    pub host_plays_tone: bool,
    /// What to take out of the signals.
    pub equipment: Equipment,
    /// The limits inside which every proposal stays.
    pub envelope: Envelope,
}

/// Up to [`MAX_FREQUENCIES`] frequencies.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frequencies {
    count: usize,
    values: [Hertz; MAX_FREQUENCIES],
}

impl Frequencies {
    /// No frequencies.
    pub const NONE: Self = Self { count: 0, values: [Hertz::ZERO; MAX_FREQUENCIES] };

    /// Takes ascending frequencies from 0.04 to 40 Hz.
    pub fn new(frequencies: impl IntoIterator<Item = Hertz>) -> Result<Self, Error> {
        let (mut list, mut last) = (Self::NONE, Hertz::ZERO);
        for frequency in frequencies {
            *list.values.get_mut(list.count).ok_or(Error::TooManyFrequencies)? = frequency;
            require(FREQUENCIES.contains(&frequency.0) && frequency > last, Error::Frequency)?;
            (list.count, last) = (list.count + 1, frequency);
        }
        Ok(list)
    }

    /// Those of a waveform's tones that a spectrum can hold.
    pub(super) fn measurable(tones: impl Iterator<Item = Hertz>) -> Self {
        Self::new(tones.filter(|tone| FREQUENCIES.contains(&tone.0))).unwrap_or(Self::NONE)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// In ascending order.
    pub fn as_slice(&self) -> &[Hertz] {
        self.values.get(..self.count).unwrap_or_default()
    }
}

impl Config {
    pub(crate) const EMPTY: Self = Self {
        class: PatientClass::Adult,
        sample_rate: Hertz::ZERO,
        frequencies: Frequencies::NONE,
        impedance_method: ImpedanceMethod::Inspiratory,
        impedance_memory: 0.0,
        tracking_frequency: Hertz::ZERO,
        host_plays_tone: false,
        equipment: Equipment::EMPTY,
        envelope: Envelope::EMPTY,
    };

    /// The defaults for a patient of this size.
    pub fn new(class: PatientClass, sample_rate: Hertz) -> Self {
        Self {
            class,
            sample_rate,
            impedance_memory: DEFAULT_MEMORY,
            equipment: Equipment::NONE,
            tracking_frequency: class.tracking_frequency(),
            envelope: Envelope::new(class),
            ..Self::EMPTY
        }
    }

    /// Names the first setting that is impossible.
    pub fn check(&self) -> Result<(), Error> {
        require(SAMPLE_RATES.contains(&self.sample_rate.0), Error::SampleRate)?;
        let rate = 1.0 / self.timebase().interval.0;
        let below_nyquist = |frequency: &Hertz| frequency.0 < rate / 2.0;
        require(self.frequencies.as_slice().iter().all(below_nyquist), Error::FrequencyTooFast)?;
        require((1.0..=f32::MAX).contains(&self.impedance_memory), Error::Memory)?;
        // Four points a cycle are the fewest that part a tone from the breath under it.
        let tone = self.tracking_frequency.0;
        let trackable = TRACKING_FREQUENCIES.contains(&tone) && 3.99 * tone <= rate;
        require(trackable, Error::TrackingFrequency)?;
        self.check_equipment()?;
        require(self.envelope.is_possible(), Error::Envelope)
    }

    /// The upper bounds are several times those of the smallest tube and the largest circuit in
    /// use, so they catch a wrong unit and nothing else.
    fn check_equipment(&self) -> Result<(), Error> {
        let Equipment { tube, circuit, circuit_inertance, sensors, tolerances } = self.equipment;
        if let Some(tube) = tube {
            let law = match tube.law {
                TubeLaw::Rohrer { k1, k2 } => is_up_to(k1, 1e3) && is_up_to(k2, 1e4),
                TubeLaw::Power { coefficient, exponent } => {
                    is_up_to(coefficient, 1e4) && (1.0..=2.5).contains(&exponent)
                }
            };
            require(law && is_up_to(tube.inertance, 5.0), Error::Tube)?;
        }
        if let Some(circuit) = circuit {
            let possible = is_up_to(circuit.compliance, MOST_CIRCUIT_COMPLIANCE)
                && is_up_to(circuit.resistance.0, 200.0);
            require(possible, Error::Circuit)?;
        }
        require(
            is_up_to(circuit_inertance, if circuit.is_some() { 5.0 } else { 0.0 }),
            Error::Circuit,
        )?;
        require(is_up_to(tolerances.circuit_resistance.0, 200.0), Error::Tolerance)?;
        let is_usual = is_up_to(sensors.flow_mismatch.abs(), MOST_FLOW_MISMATCH);
        require(is_usual && is_up_to(sensors.bias_flow.0, 2.0), Error::FlowMismatch)?;
        let are_shares = is_up_to(tolerances.tube, 1.0) && is_up_to(tolerances.circuit, 1.0);
        require(are_shares && is_up_to(tolerances.flow_delay.0, 0.05), Error::Tolerance)?;
        require(sensors.flow_delay.abs() <= longest_delay(self.class), Error::FlowDelay)?;
        let responses = [sensors.pressure_response, sensors.flow_response];
        require(responses.iter().all(|response| is_up_to(response.0, 0.05)), Error::SensorResponse)
    }

    /// Whether a manoeuvre that was started under `earlier` settings can go on under these, given
    /// that the class, the sample rate and the equipment are the same.
    pub(super) fn suits_manoeuvre_under(&self, earlier: &Self) -> bool {
        // Every field is named, so that a new one cannot be forgotten.
        let Self {
            class: _,
            sample_rate: _,
            equipment: _,
            frequencies: _,
            impedance_method: _,
            impedance_memory: _,
            tracking_frequency,
            host_plays_tone,
            envelope,
        } = self;
        *tracking_frequency == earlier.tracking_frequency
            && *host_plays_tone == earlier.host_plays_tone
            && *envelope == earlier.envelope
    }

    #[inline(never)]
    pub(super) fn timebase(&self) -> Timebase {
        Timebase::new(self.class, self.sample_rate)
    }
}

pub(super) fn require(holds: bool, error: Error) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(error) }
}
