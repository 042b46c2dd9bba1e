/*
 * Runs the firmware of ventilator.h on a simulated machine with late and ringing valves, converters
 * and mismatched sensors, and checks what it measures against the simulator's truth.
 */
#include "ventilator.h"

#include "bedside.h"

static ventilator vent = {.tidal_volume = 0.45f, .inspiratory_time = 1.2f, .rate = 14, .peep = 6};
static osv_sim *patient;
static osv_sim_machine machine;
static osv_event latest[OSV_EVENT_CIRCUIT_TEST + 1]; /* of each kind that is read here */
static int failures;

static void judge(const char *name, double measured, double truth, double tolerance) {
    const bool is_right = fabs(measured - truth) <= tolerance;
    printf("  %-42s %9.4f   truly %9.4f%s\n", name, measured, truth, is_right ? "" : "   WRONG");
    failures += !is_right;
}

static void build_machine(void) {
    osv_sim_disturbances sensors;
    osv_sim_ventilator settings;
    sim_must(osv_sim_create(OSV_SIM_PRESET_HEALTHY, TICKS_A_SECOND, 1, &patient));
    sim_must(osv_sim_scale_lung(patient, 0.05, 9));
    sim_must(osv_sim_preset_bedside(OSV_SIM_PRESET_HEALTHY, &sensors));
    sensors.flow.delay = 0.004;
    sim_must(osv_sim_set_disturbances(patient, &sensors));

    sim_must(osv_sim_preset_machine(OSV_SIM_PRESET_HEALTHY, &machine));
    machine.valves = (osv_sim_valve_response){0.02, 12.0, 0.5};
    machine.flow_mismatch = -0.03;
    machine.pressure_resolution = 0.03;
    machine.flow_resolution = 0.002;
    sim_must(osv_sim_set_machine(patient, &machine));

    /* The simulator's own ventilator gives no breaths here. It only rehearses the true hold. */
    sim_must(osv_sim_get_ventilator(patient, &settings));
    settings.tidal_volume = vent.tidal_volume;
    settings.inspiratory_time = vent.inspiratory_time;
    settings.rate = vent.rate;
    settings.peep = vent.peep;
    sim_must(osv_sim_set_ventilator(patient, &settings));
}

/* One tick of the control loop, and then the background task. True if an event of this kind came. */
static bool tick(osv_event_kind awaited) {
    osv_sim_machine_reading inside;
    sim_must(osv_sim_read_machine(patient, &inside));
    const sensor_readings read = {
        (float)inside.inspiratory_pressure, (float)inside.expiratory_pressure,
        (float)inside.inspiratory_flow, (float)inside.expiratory_flow};
    const valve_orders orders = ventilator_tick(&vent, &read);
    const osv_sim_valve_command valves = {orders.inspiratory_flow, orders.expiratory_pressure,
                                          orders.expiratory_shut, vent.phase};
    sim_must(osv_sim_step_valves(patient, &valves));

    osv_event event = {.size = sizeof event};
    bool has_come = false;
    while (osv_process(vent.monitor, &event) == OSV_OK) {
        if (event.kind < sizeof latest / sizeof *latest)
            latest[event.kind] = event;
        has_come |= event.kind == awaited;
    }
    return has_come;
}

static void run(double seconds) {
    for (long ticks = lround(seconds * TICKS_A_SECOND); ticks > 0; ticks--)
        tick(OSV_EVENT_NONE);
}

static const osv_event *await(osv_event_kind kind) {
    for (long ticks = 0; !tick(kind); ticks++) {
        if (ticks > 120 * TICKS_A_SECOND) {
            fprintf(stderr, "no event of kind %u came\n", (unsigned)kind);
            exit(EXIT_FAILURE);
        }
    }
    return &latest[kind];
}

/* The operator does as the screen asks with the Y-piece, and presses a key. */
static osv_circuit_test circuit_step(osv_circuit_step_kind kind, osv_sim_y_piece y_piece) {
    sim_must(osv_sim_join_y_piece(patient, y_piece));
    must(osv_start_circuit_step(vent.monitor, kind, vent.counter, &vent.circuit_step));
    const osv_circuit_test test = await(OSV_EVENT_CIRCUIT_TEST)->data.circuit_test;
    if (test.reason != OSV_REASON_NONE)
        printf("  Refused: %s\n", osv_reason_text(test.reason));
    return test;
}

static void test_the_circuit(void) {
    puts("The circuit test, at first with the stopper forgotten");
    failures += circuit_step(OSV_CIRCUIT_STEP_KIND_SEALED, OSV_SIM_Y_PIECE_OPEN).reason !=
                OSV_REASON_CIRCUIT_NOT_SEALED;
    circuit_step(OSV_CIRCUIT_STEP_KIND_SEALED, OSV_SIM_Y_PIECE_SEALED);
    const osv_circuit_test test = circuit_step(OSV_CIRCUIT_STEP_KIND_OPEN, OSV_SIM_Y_PIECE_OPEN);

    const osv_sim_limb limb = machine.inspiratory_limb;
    judge("compliance, mL/cmH2O", 1e3 * test.compliance.value, 2e3 * limb.compliance, 0.02);
    judge("resistance, cmH2O s/L", test.resistance.value, limb.hose.k1 / 2, 0.03);
    judge("inertance, cmH2O s^2/L", test.inertance.value, limb.hose.inertance / 2, 0.001);
    judge("flow delay, ms", 1e3 * test.flow_delay.value, 4, 0.2);
    judge("flow mismatch, %", 100 * test.flow_mismatch.value, 100 * machine.flow_mismatch, 0.3);

    sim_must(osv_sim_join_y_piece(patient, OSV_SIM_Y_PIECE_PATIENT));
    must(ventilator_start(&vent, &test));
}

static void deliver_the_set_breath(void) {
    puts("Plain breaths, with the hoses' volume made up");
    run(20);
    ventilator_compensate(&vent, &await(OSV_EVENT_BREATH)->data.breath);
    run(20);
    double least = INFINITY, most = -INFINITY;
    for (long ticks = lround(60 / vent.rate * TICKS_A_SECOND); ticks > 0; ticks--) {
        osv_sim_state truth;
        tick(OSV_EVENT_NONE);
        sim_must(osv_sim_true_state(patient, &truth));
        least = fmin(least, truth.volume);
        most = fmax(most, truth.volume);
    }
    const osv_breath *breath = &latest[OSV_EVENT_BREATH].data.breath;
    judge("volume set, L", vent.tidal_volume, most - least, 0.05 * vent.tidal_volume);
    judge("volume reported, L", breath->volume_in, most - least, 0.05 * vent.tidal_volume);
    judge("PEEP, cmH2O", breath->peep, vent.peep, 0.3);
}

/* Resistance and reactance must each be within a twentieth of the size of the impedance. */
static void judge_impedance(double frequency, osv_sim_moment moment, double r, double x) {
    osv_sim_impedance truth;
    char name[64];
    sim_must(osv_sim_true_impedance(patient, moment, frequency, &truth));
    const double tolerance = 0.05 * hypot(truth.resistance, truth.reactance);
    snprintf(name, sizeof name, "resistance at %.2f Hz, cmH2O s/L", frequency);
    judge(name, r, truth.resistance, tolerance);
    judge("  and reactance", x, truth.reactance, tolerance);
}

static void measure_a_spectrum(void) {
    puts("The enhanced waveform");
    osv_waveform waveform = {.size = sizeof waveform,
                             .kind = OSV_WAVEFORM_ENHANCED,
                             .volume = vent.valve_volume,
                             .inspiratory_time = vent.inspiratory_time};
    must(osv_set_waveform(vent.monitor, &waveform));
    run(100);
    const osv_spectrum *spectrum = &await(OSV_EVENT_SPECTRUM)->data.spectrum;
    for (uint32_t tone = 0; tone < spectrum->count; tone++) {
        const osv_spectrum_point *z = &spectrum->points[tone];
        judge_impedance(z->frequency, OSV_SIM_MOMENT_INSPIRATION, z->resistance, z->reactance);
    }
    waveform = (osv_waveform){.size = sizeof waveform, .kind = OSV_WAVEFORM_OFF};
    must(osv_set_waveform(vent.monitor, &waveform));
}

static void hold_when_asked(void) {
    puts("An occlusion manoeuvre");
    osv_manoeuvre holds;
    osv_sim_occlusion truth;
    run(10);
    must(osv_manoeuvre_defaults(&holds, sizeof holds, OSV_MANOEUVRE_KIND_OCCLUSION,
                                vent.config.patient));
    holds.present_peep = holds.fallback_peep = vent.peep;
    sim_must(osv_sim_true_occlusion(patient, holds.expiratory_hold, &truth));
    must(osv_start_manoeuvre(vent.monitor, &holds));
    osv_decision decision;
    do {
        decision = await(OSV_EVENT_MANOEUVRE)->data.manoeuvre.decision;
    } while (decision != OSV_DECISION_COMPLETED && decision != OSV_DECISION_ABORTED);
    must(osv_acknowledge_manoeuvre(vent.monitor));

    const osv_occlusion *mean = &latest[OSV_EVENT_OCCLUSION].data.occlusion;
    failures += decision != OSV_DECISION_COMPLETED;
    judge("plateau, cmH2O", mean->plateau.value, truth.p3, 0.05 * truth.p3);
    judge("static elastance, cmH2O/L", mean->e_static.value, truth.e_static, 0.05 * truth.e_static);
    judge("maximum resistance, cmH2O s/L", mean->r_max.value, truth.r_max, 0.1 * truth.r_max);
}

static void play_the_tone_beside_the_trigger(void) {
    puts("The tone, with the flow trigger armed");
    must(osv_set_tone(vent.monitor, 1.0f));
    run(60);
    const osv_tracking *tone = &await(OSV_EVENT_TRACKING)->data.tracking;
    judge_impedance(tone->frequency, OSV_SIM_MOMENT_INSPIRATION, tone->inspiratory_resistance.value,
                    tone->inspiratory_reactance.value);
    judge_impedance(tone->frequency, OSV_SIM_MOMENT_END_EXPIRATION,
                    tone->end_expiratory_resistance.value, tone->end_expiratory_reactance.value);
    judge("breaths triggered while passive", vent.triggered_breaths, 0, 0);

    while (vent.phase != OSV_PHASE_EXHALATION || !has_lasted(&vent, 2.0f))
        tick(OSV_EVENT_NONE);
    sim_must(osv_sim_gasp(patient, 4, 0.8));
    run(0.5);
    judge("breaths triggered by one effort", vent.triggered_breaths, 1, 0);
}

int main(void) {
    build_machine();
    must(ventilator_power_on(&vent));
    test_the_circuit();
    deliver_the_set_breath();
    measure_a_spectrum();
    hold_when_asked();
    play_the_tone_beside_the_trigger();
    osv_sim_destroy(patient);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
