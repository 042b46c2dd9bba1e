/* The models as C sees them, against circuits worked out here in double precision. */

#include <complex.h>
#include <string.h>

#include "check.h"

#define TONES 7
#define RATE 200
#define BREATH (4 * RATE)

static const double PI = 3.14159265358979323846;

static osv_fitter fitter;

static osv_fit_point point(double frequency, double complex z) {
    return (osv_fit_point){(float)frequency, (float)creal(z), (float)cimag(z), 0.0f};
}

/* Mead's circuit, with the means of five ventilated COPD patients. */
static double complex copd(double frequency) {
    double complex s = I * 2 * PI * frequency;
    return 4.4 + 1 / (s / 723 + 1 / (28.4 + 31.8 / s));
}

static const osv_fit_point *copd_points(void) {
    static osv_fit_point points[TONES];
    for (int i = 0; i < TONES; i++)
        points[i] = point(0.25 * (1 << i), copd(0.25 * (1 << i)));
    return points;
}

static osv_fit_request request_for(const char *model) {
    osv_fit_request request;
    CHECK_OK(osv_fit_request_defaults(&request, sizeof request));
    request.model = model;
    return request;
}

static osv_fit_report finish(void) {
    osv_fit_report report = {.size = sizeof report};
    osv_status status;
    while ((status = osv_fit_step(&fitter)) == OSV_OK)
        continue;
    CHECK(status == OSV_IDLE);
    CHECK_OK(osv_fit_result(&fitter, &report));
    return report;
}

static float value(const char *name) {
    osv_fitted_value found;
    CHECK_OK(osv_fit_value(&fitter, name, &found));
    CHECK(found.estimate.valid);
    return found.estimate.value;
}

static void a_named_model_is_fitted_in_slices_from_a_copy_of_the_points(void) {
    osv_fit_request request = request_for("airway-shunt");
    osv_fit_report early = {.size = sizeof early};
    osv_fit_point points[TONES], curve;
    memcpy(points, copd_points(), sizeof points);
    CHECK_OK(osv_fit_points(&fitter, &request, points, TONES));
    memset(points, 0xff, sizeof points);
    CHECK_OK(osv_fit_step(&fitter));
    CHECK(osv_fit_result(&fitter, &early) == OSV_ERROR_NOT_FINISHED);

    osv_model_fit fit = finish().fit;
    CHECK_NEAR(value("rc"), 4.4, 1e-3);
    CHECK_NEAR(value("rp"), 28.4, 1e-3);
    CHECK_NEAR(fit.values[1].estimate.value, 723, 1e-3);
    CHECK(strcmp(osv_model_value_name(fit.model, 1), "esh") == 0);
    CHECK(strcmp(osv_model_value_unit(fit.model, 1), "cmH2O/L") == 0);
    CHECK(osv_model_value_name(fit.model, fit.count) == NULL);
    CHECK_OK(osv_fit_curve(&fitter, 5.0f, &curve));
    CHECK_NEAR(curve.reactance, cimag(copd(5.0)), 1e-4);
}

static void ranking_says_that_three_models_are_one_curve(void) {
    osv_fit_request request = request_for(NULL);
    CHECK_OK(osv_fit_points(&fitter, &request, copd_points(), TONES));
    osv_fit_report report = finish();
    CHECK(strcmp(osv_model_name(report.fit.model), "viscoelastic") == 0);
    for (uint32_t i = 0; i < report.ranking.count; i++) {
        CHECK(report.ranking.standings[i].same_curve == (i < 3));
        CHECK(report.ranking.standings[i].tied == (i < 3));
    }
}

static void a_bad_call_leaves_the_fit_and_bad_points_give_a_reason(void) {
    static osv_fitter unused;
    osv_fit_request request = request_for("airway-shunt"), misspelt = request_for("shunt");
    osv_fit_request of_breath = request_for("breath-rohrer"), unknown = request, small = request;
    const osv_fit_point *points = copd_points();
    osv_transfer_solutions solutions;
    osv_fitted_value none;
    unknown.weighting = 99;
    small.size = 4;

    CHECK_OK(osv_fit_points(&fitter, &request, points, TONES));
    finish();
    CHECK(osv_fit_points(&fitter, &misspelt, points, TONES) == OSV_ERROR_UNKNOWN_NAME);
    CHECK(osv_fit_points(&fitter, &of_breath, points, TONES) == OSV_ERROR_MODEL_DATA);
    CHECK(osv_fit_points(&fitter, &unknown, points, TONES) == OSV_ERROR_UNKNOWN_VALUE);
    CHECK(osv_fit_points(&fitter, &small, points, TONES) == OSV_ERROR_SIZE);
    CHECK(osv_fit_points(&fitter, &request, NULL, TONES) == OSV_ERROR_NULL);
    CHECK(osv_fit_points(NULL, &request, points, TONES) == OSV_ERROR_NULL);
    CHECK(osv_fit_points(&fitter, &request, points, OSV_MAX_FIT_POINTS + 1) ==
          OSV_ERROR_FREQUENCY_COUNT);
    CHECK(osv_fit_value(&fitter, "raw", &none) == OSV_ERROR_UNKNOWN_NAME);
    CHECK(osv_fit_transfer(&fitter, 0.002f, &solutions) == OSV_ERROR_MODEL_DATA);
    CHECK(osv_fit_step(&unused) == OSV_ERROR_NOT_INITIALISED);
    CHECK_NEAR(value("et"), 31.8, 1e-3);

    CHECK_OK(osv_fit_points(&fitter, &request, points, 2));
    osv_model_fit fit = finish().fit;
    CHECK(!fit.valid && fit.reason == OSV_REASON_TOO_FEW_FREQUENCIES);
}

static void every_model_can_be_listed(void) {
    int count = 0;
    for (uint32_t model = osv_model_next(0); model != 0; model = osv_model_next(model)) {
        CHECK(osv_model_name(model) != NULL && osv_model_value_name(model, 0) != NULL);
        count++;
    }
    CHECK(count >= 26 && osv_model_name(0) == NULL);
}

/* Marchal's obstructed child. */
static void transfer_impedance_gives_all_three_solutions(void) {
    osv_fit_request request = request_for("transfer");
    osv_fit_point points[14];
    osv_transfer_solutions found;
    float gas;
    for (int i = 0; i < 14; i++) {
        double complex s = I * 2 * PI * (6 + 2 * i), airway = 8 + 0.02 * s, tissue = 2 + 50 / s;
        points[i] = point(6 + 2 * i, airway + tissue + airway * tissue * s * 0.002);
    }
    CHECK_OK(osv_fit_points(&fitter, &request, points, 14));
    finish();
    CHECK_OK(osv_gas_compliance(1.7382f, 0.4f, 1033.0f, &gas));
    CHECK_OK(osv_fit_transfer(&fitter, gas, &found));
    CHECK(found.count == 3 && found.ambiguous);
    CHECK_NEAR(found.solutions[0].tissue_resistance.fitted, 7.1, 0.02);
    CHECK_NEAR(found.solutions[1].airway_resistance.fitted, 8.0, 0.02);
}

static void circuits_convert_and_predict_an_impedance(void) {
    osv_airway_shunt_circuit a = {.rc = 4.4f, .esh = 723.0f, .rp = 28.4f, .et = 31.8f};
    osv_occlusion_readings hold = {11.7f, 18.1f, 22.7f, 0.77f, 1.29f};
    osv_equivalent_circuits from_a, from_b, from_c;
    osv_fit_point predicted;
    CHECK_OK(osv_circuits_from_airway_shunt(&a, &from_a));
    CHECK_OK(osv_circuits_from_viscoelastic(&from_a.viscoelastic, &from_b));
    CHECK_OK(osv_circuits_from_parallel(&from_b.parallel, &from_c));
    CHECK_OK(osv_circuits_impedance(&from_c, 3.0f, &predicted));
    CHECK_NEAR(predicted.resistance, creal(copd(3.0)), 1e-4);
    CHECK_OK(osv_circuits_from_occlusion(&hold, &from_a));
    CHECK_NEAR(from_a.airway_shunt.rp, 81.1, 0.02);
    hold.r_max = 5.0f;
    CHECK(osv_circuits_from_occlusion(&hold, &from_a) == OSV_ERROR_NOT_PHYSICAL);
}

static void a_point_is_parted_into_chest_wall_and_tissue(void) {
    osv_fit_point total = point(1, 7 - 9 * I), lung = point(1, 5 - 4 * I), wall;
    osv_tissue_mechanics tissue;
    CHECK_OK(osv_chest_wall_point(&total, &lung, &wall));
    CHECK_OK(osv_point_tissue(&wall, 0.0f, 0.0f, &tissue));
    CHECK_NEAR(tissue.hysteresivity, 0.4, 1e-5);
}

/* Square flow for a second, then passive exhalation, with R = 10 and E = 25. */
static osv_breath_sample breathing(int index) {
    double t = (index % BREATH + 0.5) / RATE, volume = t < 1 ? 0.5 * t : 0.5 * exp(-2.5 * (t - 1));
    double flow = t < 1 ? 0.5 : -2.5 * volume;
    return (osv_breath_sample){(float)(5 + 10 * flow + 25 * volume), (float)flow, NAN};
}

static void a_breath_of_the_callers_own_samples_is_fitted(void) {
    static osv_breath_sample samples[BREATH];
    static osv_trace trace = {.size = sizeof trace};
    osv_fit_request request = request_for("exhalation-one");
    for (int i = 0; i < BREATH; i++)
        samples[i] = breathing(i);
    CHECK_OK(osv_make_trace(samples, BREATH, RATE, &trace));
    CHECK_OK(osv_fit_breath(&fitter, &request, &trace));
    finish();
    CHECK_NEAR(value("tau"), 0.4, 0.005);

    request = request_for("breath-linear");
    request.across = OSV_ACROSS_LUNG;
    CHECK_OK(osv_fit_breath(&fitter, &request, &trace));
    CHECK(finish().fit.reason == OSV_REASON_NO_OESOPHAGEAL_PRESSURE);
    CHECK(osv_make_trace(samples, BREATH, 0.0f, &trace) == OSV_ERROR_TRACE);
}

static void a_breath_from_the_monitor_is_fitted(void) {
    static osv_storage storage;
    static osv_trace trace = {.size = sizeof trace};
    static osv_event event = {.size = sizeof event};
    osv_fit_request request = request_for("breath-rohrer");
    osv_command command = {.size = sizeof command};
    osv_config config;
    osv_monitor *monitor;
    CHECK_OK(osv_config_defaults(&config, sizeof config, OSV_PATIENT_ADULT));
    config.sample_rate = RATE;
    CHECK_OK(osv_init(&storage, sizeof storage, &config, &monitor));
    CHECK(osv_get_trace(monitor, &trace) == OSV_IDLE);

    for (int i = 0; i < 5 * BREATH; i++) {
        osv_breath_sample now = breathing(i);
        osv_sample sample = {.size = sizeof sample, .counter = (uint32_t)i};
        sample.pressure = now.pressure;
        sample.flow = now.flow;
        CHECK_OK(osv_tick(monitor, &sample, &command));
        while (osv_process(monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_BREATH)
                CHECK_OK(osv_get_trace(monitor, &trace));
        }
    }
    CHECK_OK(osv_fit_breath(&fitter, &request, &trace));
    finish();
    CHECK_NEAR(value("k1"), 10, 0.02);
    CHECK_NEAR(value("elastance"), 25, 0.02);
}

static void only_the_valid_points_of_a_spectrum_are_fitted(void) {
    osv_fit_request request = request_for("airway-shunt");
    osv_spectrum spectrum = {.count = TONES};
    for (int i = 0; i < TONES; i++) {
        osv_fit_point from = copd_points()[i];
        spectrum.points[i] = (osv_spectrum_point){.frequency = from.frequency, .margin = 0.1f};
        spectrum.points[i].valid = i != 3;
        spectrum.points[i].resistance = i != 3 ? from.resistance : NAN;
        spectrum.points[i].reactance = from.reactance;
    }
    CHECK_OK(osv_fit_spectrum(&fitter, &request, &spectrum));
    finish();
    CHECK_NEAR(value("esh"), 723, 1e-3);
}

/* Covers H-30. */
static void any_bytes_in_the_flags_and_reasons_of_a_spectrum_or_a_trace_are_safe(void) {
    static osv_breath_sample samples[BREATH];
    static osv_trace trace = {.size = sizeof trace};
    const uint8_t true_byte = 0xFE;
    osv_fit_request request = request_for("airway-shunt");
    osv_spectrum spectrum;
    memset(&spectrum, true_byte, sizeof spectrum);
    spectrum.count = TONES;
    for (int i = 0; i < TONES; i++) {
        osv_fit_point from = copd_points()[i];
        spectrum.points[i].frequency = from.frequency;
        spectrum.points[i].resistance = from.resistance;
        spectrum.points[i].reactance = from.reactance;
        spectrum.points[i].margin = 0.1f;
    }
    CHECK_OK(osv_fit_spectrum(&fitter, &request, &spectrum));
    finish();
    CHECK_NEAR(value("esh"), 723, 1e-3);

    for (int i = 0; i < BREATH; i++)
        samples[i] = breathing(i);
    CHECK_OK(osv_make_trace(samples, BREATH, RATE, &trace));
    memset(&trace.breath.effort, true_byte, 1);
    request = request_for("breath-rohrer");
    CHECK_OK(osv_fit_breath(&fitter, &request, &trace));
    CHECK(finish().fit.reason == OSV_REASON_EFFORT);
    memset(&trace.breath.spoiled, true_byte, sizeof trace.breath.spoiled);
    CHECK_OK(osv_fit_breath(&fitter, &request, &trace));
    CHECK(!finish().fit.valid);
}

int main(void) {
    RUN(a_named_model_is_fitted_in_slices_from_a_copy_of_the_points);
    RUN(ranking_says_that_three_models_are_one_curve);
    RUN(a_bad_call_leaves_the_fit_and_bad_points_give_a_reason);
    RUN(every_model_can_be_listed);
    RUN(transfer_impedance_gives_all_three_solutions);
    RUN(circuits_convert_and_predict_an_impedance);
    RUN(a_point_is_parted_into_chest_wall_and_tissue);
    RUN(a_breath_of_the_callers_own_samples_is_fitted);
    RUN(a_breath_from_the_monitor_is_fitted);
    RUN(only_the_valid_points_of_a_spectrum_are_fitted);
    RUN(any_bytes_in_the_flags_and_reasons_of_a_spectrum_or_a_trace_are_safe);
    return EXIT_SUCCESS;
}
