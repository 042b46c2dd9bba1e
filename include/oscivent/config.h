// The settings of a monitor: patient, equipment and envelope.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_CONFIG_H
#define OSCIVENT_CONFIG_H

#include "impedance.h"

// Breaths of about 250 mL and more.
#define OSV_PATIENT_ADULT 0

// Breaths of about 30 to 250 mL. Tones are 1.5 times an adult's.
#define OSV_PATIENT_CHILD 1

// Breaths of about 2 to 30 mL. Tones are 3 times an adult's.
#define OSV_PATIENT_NEONATE 2

// No tube is taken out: mechanics are those of the patient and the tube together.
#define OSV_TUBE_NONE 0

// The tube loses tube_k1 * q + tube_k2 * q * |q|.
#define OSV_TUBE_ROHRER 1

// The tube loses tube_k1 * |q| to the power of tube_k2, with the sign of q.
#define OSV_TUBE_POWER_LAW 2

// The settings of a monitor. Start from osv_config_defaults.
typedef struct osv_config {
  // sizeof (osv_config).
  uint32_t size;
  // An OSV_PATIENT_ value. It sets the time scale of the waveforms and of the analysis.
  uint32_t patient;
  // Calls of osv_tick a second, from 40 to 2,000. It has no default.
  osv_hertz sample_rate;
  // How many of `frequencies` are in use. With none, impedance is reported at the tones of
  // the waveform being played.
  uint32_t frequency_count;
  // Where to report impedance: 0.04 to 40 Hz, rising, each under half the sample rate.
  osv_hertz frequencies[OSV_MAX_FREQUENCIES];
  // An osv_impedance_method. The library's own optimal waveform is always taken whole-cycle.
  uint32_t impedance_method;
  // How many breaths, or periods, a spectrum remembers: 1 or more.
  float impedance_memory;
  // The tone for within-breath tracking: 2 to 40 Hz, with at least 4 samples to a cycle.
  osv_hertz tracking_frequency;
  // 1 if the host plays that tone itself, else 0. The library's own tone is always tracked.
  uint32_t host_plays_tone;
  // An OSV_TUBE_ value. With a tube declared, mechanics are those beyond its tip.
  uint32_t tube_law;
  // The first coefficient of the tube's law.
  float tube_k1;
  // The second coefficient of the tube's law. As an exponent, it is from 1 to 2.5.
  float tube_k2;
  // cmH2O s^2/L. Leave it at zero to have it worked out from the bore and the length.
  float tube_inertance;
  // The tube's inner diameter, 1.5 to 12 mm, or zero.
  float tube_bore_mm;
  // The tube's length, 20 to 500 mm, or zero.
  float tube_length_mm;
  // L/cmH2O, up to 0.02. Only for sensors inside the machine; else zero.
  float circuit_compliance;
  // From such a pressure sensor to the airway opening; else zero.
  osv_resistance circuit_resistance;
  // Flow is recorded this much later than pressure: within 0.1 s of zero, 0.05 s in a neonate.
  osv_seconds flow_delay;
  // The time constant of the pressure sensor, up to 0.05 s.
  osv_seconds pressure_response;
  // The time constant of the flow sensor, up to 0.05 s.
  osv_seconds flow_response;
  // The envelope: above this airway pressure, waveforms are suspended and a manoeuvre ends.
  osv_pressure max_peak_pressure;
  // The envelope: the fastest flow that is proposed, in either direction.
  osv_flow max_flow;
  // The envelope: the largest breath, or peak-to-peak volume, that is proposed.
  osv_volume max_volume;
  // The envelope: the largest amplitude of the tone, which is half its peak-to-peak pressure.
  // It holds at the patient as well as in the command.
  osv_pressure max_oscillation;
  // 1 if the host applies proposals of PEEP and holds, else 0. With 0, no manoeuvre starts.
  uint32_t allow_manoeuvres;
  // The envelope: the lowest PEEP that is proposed.
  osv_pressure min_peep;
  // The envelope: the highest PEEP that is proposed.
  osv_pressure max_peep;
  // The envelope: any higher PEEP is recruitment pressure, which is timed and never left in place.
  osv_pressure max_sustained_peep;
  // The envelope: the largest change of PEEP, 0.5 cmH2O or more. Changes come a second or more
  // apart. The fallback is exempt.
  osv_pressure max_peep_step;
  // The envelope: above this plateau pressure, a manoeuvre ends.
  osv_pressure max_plateau_pressure;
  // The envelope: the share, up to 1, by which a titration may raise the peak pressure.
  float max_overdistension;
  // The envelope: the longest hold, up to 15 s.
  osv_seconds max_hold;
  // The envelope: the time at recruitment pressure in one manoeuvre, up to 600 s.
  osv_seconds max_recruitment_time;
  // The envelope: from the start of a manoeuvre to its end, up to an hour.
  osv_seconds max_total_time;
  // The envelope: the longest that optimal waveforms take the place of breaths. Those that follow
  // each other within 10 s count together. Zero is the default: after osv_init_stages that is 60 s
  // in an adult, 40 s in a child and 20 s in a neonate, and after osv_init it is no limit.
  osv_seconds max_optimal_time;
  // The envelope: where the pressure loop weakens the tone, the command may be raised to this
  // amplitude, up to 10 cmH2O. With zero it is never raised.
  osv_pressure max_raised_oscillation;
  // The share, 0 to 1, by which the tube's pressure drop may differ from what is declared.
  // Each tolerance widens the margins of the results that it can move. Zero means exact.
  float tube_tolerance;
  // The share, 0 to 1, by which the circuit's compliance and resistance may differ.
  float circuit_tolerance;
  // How far the true delay may be from `flow_delay`, up to 0.05 s.
  osv_seconds flow_delay_tolerance;
  // By which the circuit's resistance may differ, beyond the share in `circuit_tolerance`.
  osv_resistance circuit_resistance_tolerance;
  // cmH2O s^2/L, over the same path as `circuit_resistance`. It needs a circuit declared.
  float circuit_inertance;
  // Where flow is the difference of two sensors: the share, within 0.15 of zero, by which the
  // expiratory one reads more than the inspiratory one. What is not declared is learnt.
  float flow_mismatch;
  // The flow, up to 2 L/s, that passes both sensors in an announced exhalation. It is read only
  // to correct for `flow_mismatch`.
  osv_flow bias_flow;
} osv_config;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Fills in the defaults for a patient of this class. Set `sample_rate` afterwards.
//
// Requires: `config` may be written for `size` bytes.
osv_status osv_config_defaults(struct osv_config *config, size_t size, uint32_t patient);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
