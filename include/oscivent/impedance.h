// Impedance at several frequencies.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_IMPEDANCE_H
#define OSCIVENT_IMPEDANCE_H

#include "types.h"

// The most frequencies that a spectrum holds.
#define OSV_MAX_FREQUENCIES 16

// Enough storage for osv_stage_impedance, on any processor.
#define OSV_IMPEDANCE_BYTES 12288

// How impedance is found from pressure and flow.
OSV_ENUM(osv_impedance_method, uint32_t) {
  // From inspirations alone, by a regression that carries the lung's state into each one.
  // It suits any breath with a passive exhalation.
  OSV_IMPEDANCE_METHOD_INSPIRATORY = 0,
  // From inspirations alone, by the sinusoid series of Kaczka, Ingenito and Lutchen (1999).
  // It needs tones that run on from breath to breath, and seldom gives the lowest of them.
  OSV_IMPEDANCE_METHOD_SINUSOID_SERIES = 1,
  // From every sample of a periodic excitation, whatever the breaths.
  OSV_IMPEDANCE_METHOD_WHOLE_CYCLE = 2,
};

// What an impedance belongs to.
OSV_ENUM(osv_part, uint32_t) {
  // The respiratory system, from airway pressure.
  OSV_PART_TOTAL = 0,
  // Airways and lung tissue, from airway less oesophageal pressure.
  OSV_PART_LUNG = 1,
  // The chest wall, from oesophageal pressure.
  OSV_PART_CHEST_WALL = 2,
};

// Impedance at one frequency. When it is not valid, all but the frequency are NaN.
typedef struct osv_spectrum_point {
  // Hz, as asked.
  osv_hertz frequency;
  // cmH2O·s/L: the real part.
  osv_resistance resistance;
  // cmH2O·s/L: the imaginary part.
  osv_resistance reactance;
  // cmH2O/L: −2π·frequency·reactance. Inertance lowers it, and above resonance it is negative.
  osv_elastance elastance;
  // cmH2O·s/L: with 95 % confidence, the complex impedance lies within this distance.
  // The margin of elastance is 2π·frequency times this.
  osv_resistance margin;
  // Why it is not valid.
  osv_reason reason;
  // Whether the values may be used.
  bool valid;
} osv_spectrum_point;

// Impedance at each frequency asked, in ascending order.
typedef struct osv_spectrum {
  // What it is the impedance of.
  osv_part part;
  // How it was found.
  osv_impedance_method method;
  // How many of the points are filled.
  uint32_t count;
  // The breaths behind it, of which the older count for less. For the whole-cycle method,
  // windows of one period that overlap by half.
  uint32_t breaths;
  // One for each frequency.
  struct osv_spectrum_point points[OSV_MAX_FREQUENCIES];
  // The host's counter: the `start` of the breath that this spectrum is reported with. For a
  // whole-cycle spectrum, it is that of the newest sample analysed.
  uint32_t counter;
} osv_spectrum;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The stage that gives OSV_EVENT_SPECTRUM.
const osv_stage *osv_stage_impedance(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
