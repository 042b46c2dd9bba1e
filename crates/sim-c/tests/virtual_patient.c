/* Each function is one claim about the virtual patient's C interface. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "oscivent_sim.h"

#define RATE 200
#define CHECK(claim) check(claim, #claim, __LINE__)
#define OK(call) CHECK((call) == OSV_SIM_STATUS_OK)
#define INVALID(call, cause) \
    CHECK((call) == OSV_SIM_STATUS_INVALID && strstr(osv_sim_last_error(), cause))
#define NULL_REFUSED(call) CHECK((call) == OSV_SIM_STATUS_NULL_POINTER)

static void check(bool holds, const char *claim, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s (last error: %s)\n", line, claim, osv_sim_last_error());
        exit(EXIT_FAILURE);
    }
}

static osv_sim *create(osv_sim_preset preset) {
    osv_sim *patient;
    OK(osv_sim_create(preset, RATE, 1, &patient));
    return patient;
}

static osv_sim_reading reading(const osv_sim *patient) {
    osv_sim_reading now;
    OK(osv_sim_read(patient, &now));
    return now;
}

static osv_sim_state state(const osv_sim *patient) {
    osv_sim_state now;
    OK(osv_sim_true_state(patient, &now));
    return now;
}

static void step_until(osv_sim *patient, const osv_sim_command *command, osv_sim_phase phase) {
    for (int samples = 0; reading(patient).phase != phase; samples++) {
        CHECK(samples < 20 * RATE);
        OK(osv_sim_step(patient, command));
    }
}

static void a_closed_circuit_flow_meets_the_true_impedance(void) {
    const double frequency = 5.0, amplitude = 0.1, omega = 2.0 * acos(-1.0) * frequency;
    double in_phase[2] = {0}, quadrature[2] = {0};
    osv_sim *patient = create(OSV_SIM_PRESET_COPD1);
    osv_sim_command command = {.closed_circuit_flow_active = true};
    for (int sample = 0; sample < 5 * RATE; sample++) {
        const osv_sim_reading now = reading(patient);
        const double signals[2] = {now.pressure, now.flow};
        for (int channel = 0; channel < 2 && sample >= 4 * RATE; channel++) {
            in_phase[channel] += signals[channel] * cos(omega * now.time);
            quadrature[channel] -= signals[channel] * sin(omega * now.time);
        }
        command.closed_circuit_flow = amplitude * sin(omega * now.time);
        OK(osv_sim_step(patient, &command));
    }
    const double power = in_phase[1] * in_phase[1] + quadrature[1] * quadrature[1];
    const double resistance = (in_phase[0] * in_phase[1] + quadrature[0] * quadrature[1]) / power;
    const double reactance = (quadrature[0] * in_phase[1] - in_phase[0] * quadrature[1]) / power;
    osv_sim_impedance truth;
    OK(osv_sim_true_impedance(patient, OSV_SIM_MOMENT_NOW, frequency, &truth));
    CHECK(fabs(resistance / truth.resistance - 1.0) < 0.002);
    CHECK(fabs(reactance / truth.reactance - 1.0) < 0.002);
    CHECK(fabs(truth.lung_reactance + truth.chest_wall_reactance - truth.reactance) < 1e-9);
    osv_sim_destroy(patient);
}

static void a_hold_reaches_the_true_plateau(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_ARDS);
    osv_sim_occlusion truth;
    OK(osv_sim_run(patient, 29.0));
    OK(osv_sim_true_occlusion(patient, 0.0, &truth));
    OK(osv_sim_hold_inspiration(patient, 3.5));
    step_until(patient, NULL, OSV_SIM_PHASE_INSPIRATORY_HOLD);
    OK(osv_sim_run(patient, 3.0));
    /* The real valve lets in 2 % more while it closes. */
    CHECK(fabs(reading(patient).pressure - truth.p3) < 0.03 * (truth.p3 - truth.total_peep));
    osv_sim_destroy(patient);
}

static void commands_set_peep_flow_and_holds(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_HEALTHY);
    osv_sim_command command = {.inspiratory_flow_active = true, .inspiratory_flow = 0.25,
                               .inspiratory_hold = true, .peep_active = true, .peep = 9.0};
    step_until(patient, &command, OSV_SIM_PHASE_INSPIRATORY_HOLD);
    CHECK(fabs(reading(patient).flow - 0.25) < 1e-6);
    command.inspiratory_hold = false;
    command.expiratory_hold = true;
    step_until(patient, &command, OSV_SIM_PHASE_EXPIRATORY_HOLD);
    CHECK(fabs(reading(patient).pressure - 9.0) < 0.1);
    osv_sim_destroy(patient);
}

static void only_a_recruitable_lung_has_a_best_peep(void) {
    osv_sim *ards = create(OSV_SIM_PRESET_ARDS), *healthy = create(OSV_SIM_PRESET_HEALTHY);
    const osv_sim_peep_trial quick = {.highest = 16, .lowest = 4, .step = 4, .dwell = 30, .frequency = 5};
    osv_sim_best_peep best;
    OK(osv_sim_true_best_peep(ards, NULL, &best));
    CHECK(best.found && best.peep == 12.0);
    OK(osv_sim_true_best_peep(healthy, &quick, &best));
    CHECK(!best.found && !best.tidal_found);
    osv_sim_destroy(ards);
    osv_sim_destroy(healthy);
}

static void the_lung_can_be_resized_and_choked(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_ASTHMA);
    OK(osv_sim_scale_lung(patient, 0.04, 15.0));
    OK(osv_sim_set_solver_step(patient, 0.002));
    OK(osv_sim_run(patient, 12.0));
    CHECK(fabs(state(patient).static_elastance - 25.0) < 1e-9 && state(patient).limited_share == 0.0);
    OK(osv_sim_set_choke_pressure(patient, 10.0));
    OK(osv_sim_run(patient, 12.0));
    CHECK(state(patient).limited_share > 0.5);
    osv_sim_destroy(patient);
}

static void a_clone_follows_the_same_noise_until_it_coughs(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_CHILD), *twin;
    osv_sim_disturbances disturbances;
    OK(osv_sim_preset_bedside(OSV_SIM_PRESET_CHILD, &disturbances));
    OK(osv_sim_preset_tube(OSV_SIM_PRESET_CHILD, &disturbances.tube));
    OK(osv_sim_set_disturbances(patient, &disturbances));
    OK(osv_sim_clone(patient, &twin));
    OK(osv_sim_run(patient, 2.0));
    OK(osv_sim_run(twin, 2.0));
    CHECK(reading(patient).flow == reading(twin).flow);
    CHECK(reading(patient).flow != state(patient).trachea.flow);
    OK(osv_sim_cough(twin, 30.0));
    OK(osv_sim_gasp(patient, 5.0, 0.5));
    OK(osv_sim_run(patient, 0.2));
    OK(osv_sim_run(twin, 0.2));
    CHECK(reading(twin).flow < -0.1 && reading(patient).flow > 0.0);
    osv_sim_destroy(patient);
    osv_sim_destroy(twin);
}

static void a_bad_value_is_named_and_changes_nothing(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_NEONATE), *untouched = NULL;
    INVALID(osv_sim_create(99, RATE, 0, &untouched), "preset");
    INVALID(osv_sim_create(OSV_SIM_PRESET_ARDS, NAN, 0, &untouched), "sample rate");
    CHECK(untouched == NULL);

    osv_sim_ventilator good, bad;
    OK(osv_sim_get_ventilator(patient, &good));
    bad = good;
    bad.mode = 77;
    INVALID(osv_sim_set_ventilator(patient, &bad), "mode");
    bad = good;
    bad.peep = -1.0;
    INVALID(osv_sim_set_ventilator(patient, &bad), "PEEP");
    OK(osv_sim_get_ventilator(patient, &bad));
    CHECK(bad.peep == good.peep && bad.mode == good.mode);

    osv_sim_disturbances disturbances = {.leak = NAN};
    INVALID(osv_sim_set_disturbances(patient, &disturbances), "leak");
    OK(osv_sim_get_disturbances(patient, &disturbances));
    CHECK(disturbances.leak == 0.0);

    const osv_sim_command command = {.oscillation = INFINITY};
    osv_sim_impedance impedance;
    INVALID(osv_sim_step(patient, &command), "oscillation");
    INVALID(osv_sim_run(patient, INFINITY), "duration");
    INVALID(osv_sim_hold_exhalation(patient, -1.0), "duration");
    INVALID(osv_sim_set_choke_pressure(patient, 5.0), "shunt");
    INVALID(osv_sim_true_impedance(patient, 9, 5.0, &impedance), "moment");
    INVALID(osv_sim_true_impedance(patient, OSV_SIM_MOMENT_NOW, 0.0, &impedance), "frequency");
    CHECK(reading(patient).time == 0.0);

    osv_sim_occlusion occlusion;
    good.mode = OSV_SIM_MODE_CONTINUOUS_PRESSURE;
    OK(osv_sim_set_ventilator(patient, &good));
    INVALID(osv_sim_true_occlusion(patient, 0.0, &occlusion), "breaths");
    osv_sim_destroy(patient);
}

static void a_host_can_drive_the_valves_of_a_two_limb_machine(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_HEALTHY);
    osv_sim_valve_command valves = {.inspiratory_flow = 0.5, .phase = OSV_SIM_PHASE_EXHALATION};
    osv_sim_machine machine;
    INVALID(osv_sim_step_valves(patient, &valves), "no two-limb machine");
    OK(osv_sim_preset_machine(OSV_SIM_PRESET_HEALTHY, &machine));
    machine.flow_mismatch = 0.04;
    OK(osv_sim_set_machine(patient, &machine));
    INVALID(osv_sim_join_y_piece(patient, 7), "Y-piece");
    OK(osv_sim_join_y_piece(patient, OSV_SIM_Y_PIECE_SEALED));
    for (int sample = 0; sample < 2 * RATE; sample++)
        OK(osv_sim_step_valves(patient, &valves));

    osv_sim_machine_reading inside;
    OK(osv_sim_read_machine(patient, &inside));
    const double both_hoses = machine.inspiratory_limb.hose.k1 + machine.expiratory_limb.hose.k1;
    CHECK(fabs(inside.inspiratory_pressure - inside.expiratory_pressure - 0.5 * both_hoses) < 1e-3);
    CHECK(fabs(reading(patient).flow + 0.04 * 0.5) < 1e-4);
    valves.phase = 9;
    INVALID(osv_sim_step_valves(patient, &valves), "phase");
    INVALID(osv_sim_trigger_on(patient, NAN), "trigger");
    OK(osv_sim_set_machine(patient, NULL));
    INVALID(osv_sim_get_machine(patient, &machine), "no two-limb machine");
    osv_sim_destroy(patient);
}

static void null_pointers_are_refused(void) {
    osv_sim *patient = create(OSV_SIM_PRESET_HEALTHY);
    osv_sim_reading now;
    NULL_REFUSED(osv_sim_create(OSV_SIM_PRESET_ARDS, RATE, 0, NULL));
    NULL_REFUSED(osv_sim_read(NULL, &now));
    NULL_REFUSED(osv_sim_read(patient, NULL));
    NULL_REFUSED(osv_sim_step(NULL, NULL));
    NULL_REFUSED(osv_sim_set_ventilator(patient, NULL));
    NULL_REFUSED(osv_sim_set_disturbances(patient, NULL));
    osv_sim_destroy(NULL);
    osv_sim_destroy(patient);
}

int main(void) {
    a_closed_circuit_flow_meets_the_true_impedance();
    a_hold_reaches_the_true_plateau();
    commands_set_peep_flow_and_holds();
    only_a_recruitable_lung_has_a_best_peep();
    the_lung_can_be_resized_and_choked();
    a_clone_follows_the_same_noise_until_it_coughs();
    a_bad_value_is_named_and_changes_nothing();
    a_host_can_drive_the_valves_of_a_two_limb_machine();
    null_pointers_are_refused();
    return EXIT_SUCCESS;
}
