//! The settings of a monitor, as C gives them.

use crate::boundary::{Outcome, SizedStruct, answer, fill, finite, size};
use crate::impedance::OSV_MAX_FREQUENCIES;
use crate::state::Defaults;
use crate::status::osv_status;
use core::mem::offset_of;
use core::ops::Range;
use oscivent_core::advise::Envelope;
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_core::monitor::{Config, Frequencies};
use oscivent_core::{Circuit, Flow, Hertz, PatientClass, Pressure, Resistance, Seconds};
use oscivent_core::{Tube, TubeLaw, Volume};

/// Breaths of about 250 mL and more.
pub const OSV_PATIENT_ADULT: u32 = 0;
/// Breaths of about 30 to 250 mL. Tones are 1.5 times an adult's.
pub const OSV_PATIENT_CHILD: u32 = 1;
/// Breaths of about 2 to 30 mL. Tones are 3 times an adult's.
pub const OSV_PATIENT_NEONATE: u32 = 2;

/// No tube is taken out: mechanics are those of the patient and the tube together.
pub const OSV_TUBE_NONE: u32 = 0;
/// The tube loses tube_k1 * q + tube_k2 * q * |q|.
pub const OSV_TUBE_ROHRER: u32 = 1;
/// The tube loses tube_k1 * |q| to the power of tube_k2, with the sign of q.
pub const OSV_TUBE_POWER_LAW: u32 = 2;

/// The settings of a monitor. Start from osv_config_defaults.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_config {
    /// sizeof (osv_config).
    pub size: u32,
    /// An OSV_PATIENT_ value. It sets the time scale of the waveforms and of the analysis.
    pub patient: u32,
    /// Calls of osv_tick a second, from 40 to 2,000. It has no default.
    pub sample_rate: Hertz,

    /// How many of `frequencies` are in use. With none, impedance is reported at the tones of
    /// the waveform being played.
    pub frequency_count: u32,
    /// Where to report impedance: 0.04 to 40 Hz, rising, each under half the sample rate.
    pub frequencies: [Hertz; OSV_MAX_FREQUENCIES],
    /// An osv_impedance_method. The library's own optimal waveform is always taken whole-cycle.
    pub impedance_method: u32,
    /// How many breaths, or periods, a spectrum remembers: 1 or more.
    pub impedance_memory: f32,

    /// The tone for within-breath tracking: 2 to 40 Hz, with at least 4 samples to a cycle.
    pub tracking_frequency: Hertz,
    /// 1 if the host plays that tone itself, else 0. The library's own tone is always tracked.
    pub host_plays_tone: u32,

    /// An OSV_TUBE_ value. With a tube declared, mechanics are those beyond its tip.
    pub tube_law: u32,
    /// The first coefficient of the tube's law.
    pub tube_k1: f32,
    /// The second coefficient of the tube's law. As an exponent, it is from 1 to 2.5.
    pub tube_k2: f32,
    /// cmH2O s^2/L. Leave it at zero to have it worked out from the bore and the length.
    pub tube_inertance: f32,
    /// The tube's inner diameter, 1.5 to 12 mm, or zero.
    pub tube_bore_mm: f32,
    /// The tube's length, 20 to 500 mm, or zero.
    pub tube_length_mm: f32,

    /// L/cmH2O, up to 0.02. Only for sensors inside the machine; else zero.
    pub circuit_compliance: f32,
    /// From such a pressure sensor to the airway opening; else zero.
    pub circuit_resistance: Resistance,
    /// Flow is recorded this much later than pressure: within 0.1 s of zero, 0.05 s in a neonate.
    pub flow_delay: Seconds,
    /// The time constant of the pressure sensor, up to 0.05 s.
    pub pressure_response: Seconds,
    /// The time constant of the flow sensor, up to 0.05 s.
    pub flow_response: Seconds,

    /// The envelope: above this airway pressure, waveforms are suspended and a manoeuvre ends.
    pub max_peak_pressure: Pressure,
    /// The envelope: the fastest flow that is proposed, in either direction.
    pub max_flow: Flow,
    /// The envelope: the largest breath, or peak-to-peak volume, that is proposed.
    pub max_volume: Volume,
    /// The envelope: the largest amplitude of the tone, which is half its peak-to-peak pressure.
    /// It holds at the patient as well as in the command.
    pub max_oscillation: Pressure,

    /// 1 if the host applies proposals of PEEP and holds, else 0. With 0, no manoeuvre starts.
    pub allow_manoeuvres: u32,
    /// The envelope: the lowest PEEP that is proposed.
    pub min_peep: Pressure,
    /// The envelope: the highest PEEP that is proposed.
    pub max_peep: Pressure,
    /// The envelope: any higher PEEP is recruitment pressure, which is timed and never left in place.
    pub max_sustained_peep: Pressure,
    /// The envelope: the largest change of PEEP, 0.5 cmH2O or more. Changes come a second or more
    /// apart. The fallback is exempt.
    pub max_peep_step: Pressure,
    /// The envelope: above this plateau pressure, a manoeuvre ends.
    pub max_plateau_pressure: Pressure,
    /// The envelope: the share, up to 1, by which a titration may raise the peak pressure.
    pub max_overdistension: f32,
    /// The envelope: the longest hold, up to 15 s.
    pub max_hold: Seconds,
    /// The envelope: the time at recruitment pressure in one manoeuvre, up to 600 s.
    pub max_recruitment_time: Seconds,
    /// The envelope: from the start of a manoeuvre to its end, up to an hour.
    pub max_total_time: Seconds,

    /// The envelope: the longest that optimal waveforms take the place of breaths. Those that follow
    /// each other within 10 s count together. Zero is the default: after osv_init_stages that is 60 s
    /// in an adult, 40 s in a child and 20 s in a neonate, and after osv_init it is no limit.
    pub max_optimal_time: Seconds,
    /// The envelope: where the pressure loop weakens the tone, the command may be raised to this
    /// amplitude, up to 10 cmH2O. With zero it is never raised.
    pub max_raised_oscillation: Pressure,

    /// The share, 0 to 1, by which the tube's pressure drop may differ from what is declared.
    /// Each tolerance widens the margins of the results that it can move. Zero means exact.
    pub tube_tolerance: f32,
    /// The share, 0 to 1, by which the circuit's compliance and resistance may differ.
    pub circuit_tolerance: f32,
    /// How far the true delay may be from `flow_delay`, up to 0.05 s.
    pub flow_delay_tolerance: Seconds,

    /// By which the circuit's resistance may differ, beyond the share in `circuit_tolerance`.
    pub circuit_resistance_tolerance: Resistance,
    /// cmH2O s^2/L, over the same path as `circuit_resistance`. It needs a circuit declared.
    pub circuit_inertance: f32,
    /// Where flow is the difference of two sensors: the share, within 0.15 of zero, by which the
    /// expiratory one reads more than the inspiratory one. What is not declared is learnt.
    pub flow_mismatch: f32,
    /// The flow, up to 2 L/s, that passes both sensors in an announced exhalation. It is read only
    /// to correct for `flow_mismatch`.
    pub bias_flow: Flow,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_config {
    const EARLIER_SIZES: &'static [usize] = &[offset_of!(Self, max_optimal_time)];
}

/// Fills in the defaults for a patient of this class. Set `sample_rate` afterwards.
///
/// # Safety
/// `config` may be written for `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_config_defaults(
    config: *mut osv_config,
    size: usize,
    patient: u32,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe { fill(config, size, osv_config::new(patient)?) })
}

pub(crate) fn patient_class(patient: u32) -> Outcome<PatientClass> {
    match patient {
        OSV_PATIENT_ADULT => Ok(PatientClass::Adult),
        OSV_PATIENT_CHILD => Ok(PatientClass::Child),
        OSV_PATIENT_NEONATE => Ok(PatientClass::Neonate),
        _ => Err(osv_status::ErrorUnknownValue),
    }
}

/// Nothing but 1 is taken for yes, so that memory which was never set allows nothing.
pub(crate) fn flag(value: u32) -> Outcome<bool> {
    if value > 1 { Err(osv_status::ErrorUnknownValue) } else { Ok(value == 1) }
}

impl osv_config {
    fn new(patient: u32) -> Outcome<Self> {
        let defaults = Config::new(patient_class(patient)?, Hertz::ZERO);
        Ok(Self {
            size: size::<Self>(),
            patient,
            sample_rate: defaults.sample_rate,
            frequency_count: 0,
            frequencies: [Hertz::ZERO; OSV_MAX_FREQUENCIES],
            impedance_method: defaults.impedance_method as u32,
            impedance_memory: defaults.impedance_memory,
            tracking_frequency: defaults.tracking_frequency,
            host_plays_tone: 0,
            tube_law: OSV_TUBE_NONE,
            tube_k1: 0.0,
            tube_k2: 0.0,
            tube_inertance: 0.0,
            tube_bore_mm: 0.0,
            tube_length_mm: 0.0,
            circuit_compliance: 0.0,
            circuit_resistance: Resistance::ZERO,
            flow_delay: Seconds::ZERO,
            pressure_response: Seconds::ZERO,
            flow_response: Seconds::ZERO,
            max_peak_pressure: defaults.envelope.peak_pressure,
            max_flow: defaults.envelope.flow,
            max_volume: defaults.envelope.volume,
            max_oscillation: defaults.envelope.oscillation,
            allow_manoeuvres: 0,
            min_peep: defaults.envelope.lowest_peep,
            max_peep: defaults.envelope.highest_peep,
            max_sustained_peep: defaults.envelope.sustained_peep,
            max_peep_step: defaults.envelope.peep_step,
            max_plateau_pressure: defaults.envelope.plateau_pressure,
            max_overdistension: defaults.envelope.overdistension,
            max_hold: defaults.envelope.hold,
            max_recruitment_time: defaults.envelope.recruitment_time,
            max_total_time: defaults.envelope.total_time,
            max_optimal_time: Seconds::ZERO,
            max_raised_oscillation: Pressure::ZERO,
            tube_tolerance: 0.0,
            circuit_tolerance: 0.0,
            flow_delay_tolerance: Seconds::ZERO,
            circuit_resistance_tolerance: Resistance::ZERO,
            circuit_inertance: 0.0,
            flow_mismatch: 0.0,
            bias_flow: Flow::ZERO,
        })
    }

    /// The same settings for the core, which checks their ranges.
    pub(crate) fn convert(&self, defaults: Defaults) -> Outcome<Config> {
        self.check_finite()?;
        let mut config = Config::new(patient_class(self.patient)?, self.sample_rate);
        let frequencies = self.frequencies.get(..self.frequency_count as usize);
        let frequencies = frequencies.ok_or(osv_status::ErrorFrequencyCount)?;
        frequencies.iter().try_for_each(|frequency| finite(&[frequency.0]))?;
        config.frequencies = Frequencies::new(frequencies.iter().copied())?;
        config.impedance_method = {
            use ImpedanceMethod::*;
            let mut methods = [Inspiratory, SinusoidSeries, WholeCycle].into_iter();
            let known = methods.find(|method| *method as u32 == self.impedance_method);
            known.ok_or(osv_status::ErrorUnknownValue)?
        };
        config.impedance_memory = self.impedance_memory;
        config.tracking_frequency = self.tracking_frequency;
        config.host_plays_tone = flag(self.host_plays_tone)?;

        if defaults == Defaults::Present {
            config.envelope.optimal_time = Envelope::short_optimal_time(config.class);
        }
        self.limit(&mut config.envelope)?;

        let equipment = &mut config.equipment;
        equipment.tube = self.tube()?;
        let (compliance, resistance) = (self.circuit_compliance, self.circuit_resistance);
        if compliance != 0.0 || resistance != Resistance::ZERO {
            equipment.circuit = Some(Circuit { compliance, resistance });
        }
        equipment.sensors.flow_delay = self.flow_delay;
        equipment.sensors.pressure_response = self.pressure_response;
        equipment.sensors.flow_response = self.flow_response;
        equipment.sensors.flow_mismatch = self.flow_mismatch;
        equipment.sensors.bias_flow = self.bias_flow;
        equipment.circuit_inertance = self.circuit_inertance;
        equipment.tolerances.circuit_resistance = self.circuit_resistance_tolerance;
        equipment.tolerances.tube = self.tube_tolerance;
        equipment.tolerances.circuit = self.circuit_tolerance;
        equipment.tolerances.flow_delay = self.flow_delay_tolerance;
        Ok(config)
    }

    fn limit(&self, envelope: &mut Envelope) -> Outcome {
        envelope.peak_pressure = self.max_peak_pressure;
        envelope.flow = self.max_flow;
        envelope.volume = self.max_volume;
        envelope.oscillation = self.max_oscillation;
        envelope.allows_manoeuvres = flag(self.allow_manoeuvres)?;
        envelope.lowest_peep = self.min_peep;
        envelope.highest_peep = self.max_peep;
        envelope.sustained_peep = self.max_sustained_peep;
        envelope.peep_step = self.max_peep_step;
        envelope.plateau_pressure = self.max_plateau_pressure;
        envelope.overdistension = self.max_overdistension;
        envelope.hold = self.max_hold;
        envelope.recruitment_time = self.max_recruitment_time;
        envelope.total_time = self.max_total_time;
        envelope.raised_oscillation = self.max_raised_oscillation;
        if self.max_optimal_time != Seconds::ZERO {
            envelope.optimal_time = self.max_optimal_time;
        }
        Ok(())
    }

    /// The floats lie in a few runs, which are scanned in place to spare firmware a list of them.
    fn check_finite(&self) -> Outcome {
        const {
            assert!(
                size_of::<Self>() == offset_of!(Self, bias_flow) + 4,
                "is the new field a float?"
            )
        };
        const RUNS: [Range<usize>; 4] = [
            offset_of!(osv_config, sample_rate)..offset_of!(osv_config, frequency_count),
            offset_of!(osv_config, impedance_memory)..offset_of!(osv_config, host_plays_tone),
            offset_of!(osv_config, tube_k1)..offset_of!(osv_config, allow_manoeuvres),
            offset_of!(osv_config, min_peep)..size_of::<osv_config>(),
        ];
        // SAFETY: the struct is made of `u32` and `f32` alone, and any bits are a value of `f32`.
        let words: &[f32; size_of::<osv_config>() / 4] =
            unsafe { &*core::ptr::from_ref(self).cast() };
        RUNS.iter()
            .try_for_each(|run| finite(words.get(run.start / 4..run.end / 4).unwrap_or_default()))
    }

    fn tube_numbers(&self) -> [f32; 5] {
        [self.tube_k1, self.tube_k2, self.tube_inertance, self.tube_bore_mm, self.tube_length_mm]
    }

    fn tube(&self) -> Outcome<Option<Tube>> {
        let law = match self.tube_law {
            OSV_TUBE_NONE if self.tube_numbers() == [0.0; 5] => return Ok(None),
            // Coefficients with no law would be ignored without a word.
            OSV_TUBE_NONE => return Err(osv_status::ErrorTube),
            OSV_TUBE_ROHRER => TubeLaw::Rohrer { k1: self.tube_k1, k2: self.tube_k2 },
            OSV_TUBE_POWER_LAW => {
                TubeLaw::Power { coefficient: self.tube_k1, exponent: self.tube_k2 }
            }
            _ => return Err(osv_status::ErrorUnknownValue),
        };
        let (bore, length) = (self.tube_bore_mm, self.tube_length_mm);
        let inertance = if self.tube_inertance != 0.0 || [bore, length] == [0.0; 2] {
            self.tube_inertance
        } else {
            Tube::inertance_of(bore, length).ok_or(osv_status::ErrorTube)?
        };
        Ok(Some(Tube { law, inertance }))
    }
}
