// Fitting models to a spectrum or a breath, and converting between them.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from the Rust sources by `make header`.

#ifndef OSCIVENT_MODEL_H
#define OSCIVENT_MODEL_H

#include "impedance.h"

// The most points in a spectrum to be fitted: 64 Hz in steps of a quarter.
#define OSV_MAX_FIT_POINTS 256

// The most samples in one breath: 20 seconds at 1,000 a second.
#define OSV_MAX_TRACE_SAMPLES 20000

// The most bins in the trace of a breath.
#define OSV_MAX_TRACE_BINS 80

// The most quantities that a model reports.
#define OSV_MAX_FITTED_VALUES 10

// The most models that one ranking holds.
#define OSV_MAX_RANKED_MODELS 24

// L/cmH2O: that of 20 L of gas at sea level, or of any human chest on a high mountain.
#define OSV_MAX_GAS_COMPLIANCE 0.02

// Models of pressure over flow at the airway opening, fitted to a spectrum.
#define OSV_FAMILY_INPUT_IMPEDANCE 0

// The model of chest pressure over mouth flow, fitted to a spectrum.
#define OSV_FAMILY_TRANSFER_IMPEDANCE 1

// Equations of motion, fitted to a breath.
#define OSV_FAMILY_MOTION 2

// Models of passive exhalation, fitted to a breath.
#define OSV_FAMILY_EXHALATION 3

// Each point counts by its margin, if all have one, and otherwise as OSV_WEIGHTING_RELATIVE.
#define OSV_WEIGHTING_MARGINS 0

// Errors are in proportion to the size of the impedance.
#define OSV_WEIGHTING_RELATIVE 1

// Errors are the same at every frequency.
#define OSV_WEIGHTING_ABSOLUTE 2

// Airway pressure is fitted.
#define OSV_ACROSS_TOTAL 0

// Transpulmonary pressure is fitted: airway less oesophageal.
#define OSV_ACROSS_LUNG 1

// Oesophageal pressure is fitted.
#define OSV_ACROSS_CHEST_WALL 2

// Means over a short stretch of a breath.
typedef struct osv_trace_bin {
  // Seconds.
  osv_seconds duration;
  // cmH2O, beyond any declared tube.
  osv_pressure pressure;
  // L/s.
  osv_flow flow;
  // L/s².
  float acceleration;
  // Litres, since the start of inspiration.
  osv_volume volume;
  // cmH2O. Means nothing unless the trace has oesophageal pressure.
  osv_pressure oesophageal;
  // The patient is free to exhale: this is neither inspiration nor a hold.
  bool exhaling;
} osv_trace_bin;

// One breath, from the start of its inspiration, as the models of a breath take it.
typedef struct osv_breath_trace {
  // How many of `bins` are in use.
  uint32_t count;
  // L/s: how far the flow may be from the lung's, through leak or offset. It widens margins.
  osv_flow flow_doubt;
  // Zero, or the number of the reason why these signals cannot be used.
  uint16_t spoiled;
  // Whether the bins have oesophageal pressure.
  bool has_oesophageal;
  // The muscles were at work, so that only the lung can be fitted.
  bool effort;
  // Exhaled flow did not follow pressure, so exhalation is left out of the equation of motion.
  bool flow_limited;
  // In order of time, with no gaps.
  struct osv_trace_bin bins[OSV_MAX_TRACE_BINS];
} osv_breath_trace;

// One breath, for osv_fit_breath.
typedef struct osv_trace {
  // sizeof (osv_trace).
  uint32_t size;
  // The breath.
  struct osv_breath_trace breath;
} osv_trace;

// The signals at one instant.
typedef struct osv_breath_sample {
  // cmH2O.
  osv_pressure pressure;
  // L/s, positive into the patient.
  osv_flow flow;
  // cmH2O, or NaN if it is not measured.
  osv_pressure oesophageal;
} osv_breath_sample;

// What to fit, and how.
typedef struct osv_fit_request {
  // sizeof (osv_fit_request).
  uint32_t size;
  // An OSV_FAMILY_ value: the models to rank, if `model` is null.
  uint32_t family;
  // A name such as "constant-phase", or null to find the best supported of `family`.
  const char *model;
  // An OSV_WEIGHTING_ value, for a spectrum.
  uint32_t weighting;
  // An OSV_ACROSS_ value, for a breath.
  uint32_t across;
} osv_fit_request;

// All the memory of one fit, with some to spare for later releases. It needs no initialising and
// no freeing. It may be used from any one context at a time, and shares nothing with a monitor.
typedef struct osv_fitter {
  // Only the library reads it.
  uint64_t opaque[1024];
} osv_fitter;

// The impedance at one frequency.
typedef struct osv_fit_point {
  // From 0.001 to 1,000 Hz.
  osv_hertz frequency;
  // cmH2O·s/L.
  osv_resistance resistance;
  // cmH2O·s/L, negative where elastance outweighs inertance.
  osv_resistance reactance;
  // cmH2O·s/L: the 95 % half-width of each of the two. Zero if it is not known.
  osv_resistance margin;
} osv_fit_point;

// One quantity of a fitted model. Show a clinician `estimate`. The rest is for study, and is
// filled in even where the estimate is refused.
typedef struct osv_fitted_value {
  // The value is valid if its margin is at most a tenth of it, or if it is zero and well
  // determined.
  osv_estimate estimate;
  // Its value on the best curve, whether or not the data fix it.
  float fitted;
  // The standard error of `fitted`, in the same unit.
  float standard_error;
  // The 95 % half-width, widened to take in any other minimum that fits as well.
  float margin;
} osv_fitted_value;

// One model, fitted.
typedef struct osv_model_fit {
  // The model's number.
  uint32_t model;
  // Why the fit is not valid.
  osv_reason reason;
  // Whether the model follows the data. Each value has its own validity too.
  bool valid;
  // The residuals' standard deviation, in the unit of the data: Marchal's chi.
  float residual;
  // `residual` over the mean size of the data: Marchal's d.
  float relative_residual;
  // What was minimised: the root of the weighted sum of squares. Hantos's phi, under absolute
  // weights.
  float criterion;
  // How many of `values` are in use.
  uint32_t count;
  // In the order of the model's quantities.
  struct osv_fitted_value values[OSV_MAX_FITTED_VALUES];
  // Private: the fitter's own description of the curve.
  float unknowns[6];
} osv_model_fit;

// One model's place in a ranking.
typedef struct osv_model_standing {
  // The model's number.
  uint32_t model;
  // The corrected Akaike criterion: lower is better. NaN if the model could not be ranked.
  float aicc;
  // `aicc` less that of the first.
  float behind;
  // The residuals' standard deviation over the mean size of the data.
  float relative_residual;
  // Why the model could not be ranked, or does not follow the data.
  osv_reason reason;
  // These data cannot tell it from the first, being less than 4 behind. True of the first too.
  bool tied;
  // No data could tell it from the first: both are readings of one curve.
  bool same_curve;
} osv_model_standing;

// The models that were tried, best supported first.
typedef struct osv_model_ranking {
  // How many of `standings` are in use.
  uint32_t count;
  // Those that do not follow the data come after those that do, and the unranked last.
  struct osv_model_standing standings[OSV_MAX_RANKED_MODELS];
} osv_model_ranking;

// A finished fit.
typedef struct osv_fit_report {
  // sizeof (osv_fit_report).
  uint32_t size;
  // The model asked for, or the best supported.
  struct osv_model_fit fit;
  // Every model that was tried.
  struct osv_model_ranking ranking;
} osv_fit_report;

// One airway and tissue that would give the spectrum.
typedef struct osv_transfer_solution {
  // cmH2O·s/L.
  struct osv_fitted_value airway_resistance;
  // cmH2O·s²/L.
  struct osv_fitted_value airway_inertance;
  // cmH2O·s/L.
  struct osv_fitted_value tissue_resistance;
} osv_transfer_solution;

// Every real solution for airway and tissue. The margins take the gas compliance as exact.
typedef struct osv_transfer_solutions {
  // How many of `solutions` are in use: one or three, or none if the fit was refused.
  uint32_t count;
  // Why no solution is valid.
  osv_reason reason;
  // There are three, or noise may have hidden two. No estimate is then valid, and each
  // solution's values are in `fitted`.
  bool ambiguous;
  // In order of rising airway resistance.
  struct osv_transfer_solution solutions[3];
} osv_transfer_solutions;

// Model A.
typedef struct osv_airway_shunt_circuit {
  // The resistance of the central airways, cmH2O·s/L.
  osv_resistance rc;
  // The elastance of the airway walls, cmH2O/L.
  osv_elastance esh;
  // The resistance of the peripheral airways, cmH2O·s/L.
  osv_resistance rp;
  // The elastance of the tissue, cmH2O/L.
  osv_elastance et;
} osv_airway_shunt_circuit;

// Model B.
typedef struct osv_viscoelastic_circuit {
  // The resistance of the airways, cmH2O·s/L.
  osv_resistance r1;
  // The static elastance, cmH2O/L.
  osv_elastance e1;
  // The resistance of the tissue's dashpot, cmH2O·s/L.
  osv_resistance r2;
  // The elastance of the spring in series with that dashpot, cmH2O/L.
  osv_elastance e2;
} osv_viscoelastic_circuit;

// Model C. Conversions give the faster pathway first.
typedef struct osv_parallel_circuit {
  // cmH2O·s/L.
  osv_resistance ra;
  // cmH2O/L.
  osv_elastance ea;
  // cmH2O·s/L.
  osv_resistance rb;
  // cmH2O/L.
  osv_elastance eb;
} osv_parallel_circuit;

// One curve, read as each of the three circuits.
typedef struct osv_equivalent_circuits {
  // Model A.
  struct osv_airway_shunt_circuit airway_shunt;
  // Model B.
  struct osv_viscoelastic_circuit viscoelastic;
  // Model C.
  struct osv_parallel_circuit parallel;
  // The time constant of the pressure's relaxation once flow stops.
  osv_seconds tau;
} osv_equivalent_circuits;

// What an end-inspiratory occlusion after constant flow showed.
typedef struct osv_occlusion_readings {
  // cmH2O·s/L.
  osv_resistance r_min;
  // cmH2O·s/L.
  osv_resistance r_max;
  // cmH2O/L.
  osv_elastance e_static;
  // The time constant of the relaxation.
  osv_seconds tau;
  // How long the flow lasted.
  osv_seconds inspiratory_time;
} osv_occlusion_readings;

// The tissues at one frequency. These are arithmetic on one point, and as good as that point.
typedef struct osv_tissue_mechanics {
  // cmH2O·s/L.
  osv_resistance resistance;
  // cmH2O/L.
  osv_elastance elastance;
  // Energy lost over energy stored (Fredberg and Stamenović, 1989). It is the same at every
  // frequency in constant-phase tissue.
  float hysteresivity;
} osv_tissue_mechanics;

// The numbers that an oscillometry report gives, from the tones joined by straight lines.
typedef struct osv_indices {
  // sizeof (osv_indices).
  uint32_t size;
  // cmH2O s/L: resistance at 5 Hz.
  osv_estimate r5;
  // cmH2O s/L: reactance at 5 Hz.
  osv_estimate x5;
  // cmH2O s/L: resistance at 5 Hz less that at 19 Hz.
  osv_estimate r5_r19;
  // Hz: where reactance, negative at 5 Hz, first rises through zero.
  osv_estimate resonance;
  // cmH2O/L: the area between the reactance and zero, from 5 Hz to the resonance.
  osv_estimate ax;
} osv_indices;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Copies the breath that osv_process has just reported. Call it straight after OSV_EVENT_BREATH:
// once the analysis has moved on, it gives OSV_IDLE and a trace with no bins.
//
// Requires: Background context.
osv_status osv_get_trace(osv_monitor *monitor, struct osv_trace *trace);

// Makes a trace of the caller's own samples, from the start of one inspiration to the start of the
// next: at most OSV_MAX_TRACE_SAMPLES. They are taken at their word, so set the trace's `effort`
// and `flow_limited` afterwards if they apply. After an error in the samples it has no bins.
//
// Requires: `samples` holds `count` samples.
osv_status osv_make_trace(const struct osv_breath_sample *samples,
                          size_t count,
                          osv_hertz sample_rate,
                          struct osv_trace *trace);

// Asks for the best-supported model of input impedance, weighted by the margins.
//
// Requires: `request` may be written for `size` bytes.
osv_status osv_fit_request_defaults(struct osv_fit_request *request, size_t size);

// Begins a fit to at most OSV_MAX_FIT_POINTS points, in any order, and drops any earlier fit.
// The points are copied. Points that cannot be fitted are no error: the result says what is wrong.
//
// Requires: `fitter` may be written, and `points` holds `count` points.
osv_status osv_fit_points(struct osv_fitter *fitter,
                          const struct osv_fit_request *request,
                          const struct osv_fit_point *points,
                          size_t count);

// As osv_fit_points, with the valid points of a spectrum from osv_process.
//
// Requires: `fitter` may be written.
osv_status osv_fit_spectrum(struct osv_fitter *fitter,
                            const struct osv_fit_request *request,
                            const osv_spectrum *spectrum);

// Begins a fit to one breath, and drops any earlier fit. The trace is copied.
//
// Requires: `fitter` may be written.
osv_status osv_fit_breath(struct osv_fitter *fitter,
                          const struct osv_fit_request *request,
                          const struct osv_trace *trace);

// Does one bounded slice of a fit. Call it until it returns OSV_IDLE, at any pace.
//
// Requires: `fitter` is zeroed, or has had a fit begun in it.
osv_status osv_fit_step(struct osv_fitter *fitter);

// Copies the fit and the ranking. It gives OSV_ERROR_NOT_FINISHED until osv_fit_step is idle.
//
// Requires: As osv_fit_step.
osv_status osv_fit_result(const struct osv_fitter *fitter, struct osv_fit_report *report);

// One value of a finished fit, by a name such as "raw".
//
// Requires: As osv_fit_step, and `name` is a C string.
osv_status osv_fit_value(const struct osv_fitter *fitter,
                         const char *name,
                         struct osv_fitted_value *value);

// The curve of a finished fit to a spectrum, at any positive frequency. It gives
// OSV_ERROR_MODEL_DATA if there is no such curve.
//
// Requires: As osv_fit_step.
osv_status osv_fit_curve(const struct osv_fitter *fitter,
                         osv_hertz frequency,
                         struct osv_fit_point *point);

// Splits a finished fit of the "transfer" model into airway and tissue, given the compliance of
// the thoracic gas in L/cmH2O, as from osv_gas_compliance: at most OSV_MAX_GAS_COMPLIANCE.
//
// Requires: As osv_fit_step.
osv_status osv_fit_transfer(const struct osv_fitter *fitter,
                            float gas_compliance,
                            struct osv_transfer_solutions *solutions);

// The number of the next model after this one, or of the first after 0. After the last it is 0.
uint32_t osv_model_next(uint32_t model);

// A model's name, such as "constant-phase". It is never freed. Null if there is no such model.
const char *osv_model_name(uint32_t model);

// The name of one of a model's values, such as "raw". It is never freed. Null after the last.
const char *osv_model_value_name(uint32_t model, uint32_t index);

// Its unit in ASCII, such as "cmH2O.s/L", or "" for a pure number. Null after the last.
const char *osv_model_value_unit(uint32_t model, uint32_t index);

// Models A, B and C, from model A. Like the other conversions, it gives OSV_ERROR_NOT_PHYSICAL
// unless every element is finite and positive. A resistance in series with the rest may be zero.
//
// Requires: `circuits` may be written.
osv_status osv_circuits_from_airway_shunt(const struct osv_airway_shunt_circuit *circuit,
                                          struct osv_equivalent_circuits *circuits);

// Models A, B and C, from model B.
//
// Requires: `circuits` may be written.
osv_status osv_circuits_from_viscoelastic(const struct osv_viscoelastic_circuit *circuit,
                                          struct osv_equivalent_circuits *circuits);

// Models A, B and C, from model C, whose pathways must differ in time constant.
//
// Requires: `circuits` may be written.
osv_status osv_circuits_from_parallel(const struct osv_parallel_circuit *circuit,
                                      struct osv_equivalent_circuits *circuits);

// Models A, B and C, from an end-inspiratory occlusion after constant flow.
//
// Requires: `circuits` may be written.
osv_status osv_circuits_from_occlusion(const struct osv_occlusion_readings *readings,
                                       struct osv_equivalent_circuits *circuits);

// The impedance that the circuits predict, at any positive frequency.
//
// Requires: `point` may be written.
osv_status osv_circuits_impedance(const struct osv_equivalent_circuits *circuits,
                                  osv_hertz frequency,
                                  struct osv_fit_point *point);

// The chest wall's impedance: the total less the lung's, which must be at the same frequency.
//
// Requires: `chest_wall` may be written.
osv_status osv_chest_wall_point(const struct osv_fit_point *total,
                                const struct osv_fit_point *lung,
                                struct osv_fit_point *chest_wall);

// Tissue resistance, elastance and hysteresivity at one point, once an airway is taken from it.
// Give the "raw" and "inertance" of a constant-phase fit, or zeros for a chest wall. It gives
// OSV_ERROR_NOT_PHYSICAL if what is left is not elastic, or gives out energy.
//
// Requires: `tissue` may be written.
osv_status osv_point_tissue(const struct osv_fit_point *point,
                            osv_resistance airway_resistance,
                            float airway_inertance,
                            struct osv_tissue_mechanics *tissue);

// The compliance of the gas in the chest at mid-breath, in L/cmH2O. `barometric` is absolute:
// 1,033 cmH2O at sea level.
//
// Requires: `compliance` may be written.
osv_status osv_gas_compliance(osv_volume thoracic_gas_volume,
                              osv_volume tidal_volume,
                              osv_pressure barometric,
                              float *compliance);

// Reads the indices off a spectrum. One that the valid tones do not bracket is refused.
//
// Requires: `spectrum` may be read, and `indices` may be written.
osv_status osv_spectrum_indices(const osv_spectrum *spectrum, struct osv_indices *indices);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif
