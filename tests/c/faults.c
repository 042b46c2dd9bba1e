/* A fault is reported in time, whatever else is wrong, and names its channel. */
#include "bedside.h"
#include "check.h"

#define RATE 200

static bedside bed;
static osv_fault fault;
/* The counter skips one in this many ticks, if that is not 0. */
static uint32_t ticks_between_gaps;
static float held;

static void sound(osv_sample *sample) { (void)sample; }
static void stuck_pressure(osv_sample *sample) { sample->pressure = held; }
static void stuck_flow(osv_sample *sample) { sample->flow = held; }
static void stuck_balloon(osv_sample *sample) { sample->oesophageal_pressure = held; }
static void clipped_pressure(osv_sample *sample) { sample->pressure = fminf(sample->pressure, held); }
static void clipped_flow(osv_sample *sample) { sample->flow = fmaxf(sample->flow, held); }
static void scaled_flow(osv_sample *sample) { sample->flow *= held; }

/* Gives the last fault that began in this time. */
static osv_fault ventilate(int seconds, void (*spoil)(osv_sample *)) {
    osv_event event = {.size = sizeof event};
    osv_fault begun = {.reason = OSV_REASON_NONE};
    for (int tick = 0; tick < seconds * RATE; tick++) {
        bed.counter += ticks_between_gaps > 0 && tick % ticks_between_gaps == 0;
        osv_sample sample = bedside_sample(&bed);
        spoil(&sample);
        osv_tick(bed.monitor, &sample, &bed.command);
        bedside_drive_valves(&bed, &bed.command);
        while (osv_process(bed.monitor, &event) == OSV_OK) {
            if (event.kind == OSV_EVENT_FAULT) {
                fault = event.data.fault;
                begun = fault.reason == OSV_REASON_NONE ? begun : fault;
            }
        }
    }
    return begun;
}

static void admit(void) {
    bedside_open(&bed, OSV_SIM_PRESET_HEALTHY, RATE);
    bed.flags = OSV_SAMPLE_OESOPHAGEAL;
    ticks_between_gaps = 0;
    CHECK(ventilate(20, sound).reason == OSV_REASON_NONE);
}

static void disconnect(void) {
    osv_sim_disturbances disturbances;
    sim_must(osv_sim_get_disturbances(bed.patient, &disturbances));
    disturbances.disconnected = true;
    sim_must(osv_sim_set_disturbances(bed.patient, &disturbances));
}

static const uint32_t GAPS[] = {RATE / 2, RATE / 10, 1};

/* Covers H-11, H-12. */
static void lost_samples_do_not_hide_a_disconnection(void) {
    for (size_t i = 0; i < sizeof GAPS / sizeof *GAPS; i++) {
        admit();
        ticks_between_gaps = GAPS[i];
        CHECK(ventilate(5, sound).reason == OSV_REASON_MISSING_SAMPLES);
        disconnect();
        ventilate(10, sound);
        for (int second = 0; second < 30; second++) {
            CHECK(fault.reason == OSV_REASON_DISCONNECTION);
            CHECK(bed.command.hazard == OSV_REASON_DISCONNECTION);
            ventilate(1, sound);
        }
        bedside_close(&bed);
    }
}

/* Covers H-11, H-13. */
static void lost_samples_do_not_hide_a_stuck_sensor(void) {
    for (size_t i = 0; i < sizeof GAPS / sizeof *GAPS; i++) {
        admit();
        ticks_between_gaps = GAPS[i];
        ventilate(5, sound);
        held = 7;
        CHECK(ventilate(8, stuck_pressure).reason == OSV_REASON_SENSOR_STUCK);
        for (int second = 0; second < 10; second++) {
            CHECK(bed.command.hazard == OSV_REASON_SENSOR_STUCK);
            ventilate(1, stuck_pressure);
        }
        bedside_close(&bed);
    }
}

/* Covers H-13. */
static void a_fault_of_a_sensor_names_its_channel_and_then_clears(void) {
    const struct {
        void (*spoil)(osv_sample *);
        float value;
        osv_reason reason;
        osv_channel channel;
    } cases[] = {
        {stuck_pressure, 7, OSV_REASON_SENSOR_STUCK, OSV_CHANNEL_PRESSURE},
        {stuck_pressure, NAN, OSV_REASON_NOT_FINITE, OSV_CHANNEL_PRESSURE},
        {stuck_pressure, 900, OSV_REASON_OUT_OF_RANGE, OSV_CHANNEL_PRESSURE},
        {clipped_pressure, 10, OSV_REASON_SENSOR_CLIPPED, OSV_CHANNEL_PRESSURE},
        {stuck_flow, -0.2f, OSV_REASON_SENSOR_STUCK, OSV_CHANNEL_FLOW},
        {stuck_flow, INFINITY, OSV_REASON_NOT_FINITE, OSV_CHANNEL_FLOW},
        {clipped_flow, -0.3f, OSV_REASON_SENSOR_CLIPPED, OSV_CHANNEL_FLOW},
        {scaled_flow, -1, OSV_REASON_SENSOR_REVERSED, OSV_CHANNEL_FLOW},
        {scaled_flow, 60, OSV_REASON_FLOW_UNIT, OSV_CHANNEL_FLOW},
        {stuck_balloon, 1, OSV_REASON_SENSOR_STUCK, OSV_CHANNEL_OESOPHAGEAL},
        {stuck_balloon, NAN, OSV_REASON_NOT_FINITE, OSV_CHANNEL_OESOPHAGEAL},
        {stuck_balloon, 900, OSV_REASON_OUT_OF_RANGE, OSV_CHANNEL_OESOPHAGEAL},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        admit();
        held = cases[i].value;
        /* A sensor's range does not change in use, so a clipped one starts with its monitor. */
        if (cases[i].reason == OSV_REASON_SENSOR_CLIPPED) {
            CHECK_OK(osv_reset(bed.monitor, &bed.config));
        }
        osv_fault found = ventilate(20, cases[i].spoil);
        printf("case %zu: reason %d, channel %d\n", i, (int)found.reason, (int)found.channel);
        CHECK(found.reason == cases[i].reason && found.channel == cases[i].channel);
        ventilate(20, sound);
        CHECK(fault.reason == OSV_REASON_NONE && fault.channel == OSV_CHANNEL_NONE);
        bedside_close(&bed);
    }
}

static void a_failed_balloon_stops_nothing_and_hides_no_other_fault(void) {
    osv_manoeuvre holds;
    admit();
    bed.config.allow_manoeuvres = 1;
    CHECK_OK(osv_configure(bed.monitor, &bed.config));
    CHECK_OK(osv_manoeuvre_defaults(&holds, sizeof holds, OSV_MANOEUVRE_KIND_OCCLUSION, 0));
    holds.present_peep = holds.fallback_peep = (float)bed.ventilator.peep;
    CHECK_OK(osv_start_manoeuvre(bed.monitor, &holds));
    held = 1;
    CHECK(ventilate(20, stuck_balloon).channel == OSV_CHANNEL_OESOPHAGEAL);
    CHECK(bed.command.hazard == OSV_REASON_NONE && bed.command.ending == OSV_REASON_NONE);

    ticks_between_gaps = RATE / 2;
    ventilate(1, stuck_balloon);
    CHECK(fault.reason == OSV_REASON_MISSING_SAMPLES && fault.channel == OSV_CHANNEL_NONE);
    bedside_close(&bed);
}

int main(void) {
    RUN(lost_samples_do_not_hide_a_disconnection);
    RUN(lost_samples_do_not_hide_a_stuck_sensor);
    RUN(a_fault_of_a_sensor_names_its_channel_and_then_clears);
    RUN(a_failed_balloon_stops_nothing_and_hides_no_other_fault);
    return EXIT_SUCCESS;
}
