/* Half an hour at the bedside: the run that is measured. tools/calls.py names its scenes. */
#include "ward.h"

#define SEEN(kind) (1u << OSV_EVENT_##kind)

/* Of every scene but the search for the dearest tick. */
#define SAMPLE_RATE 200

static union {
    osv_storage standard;
    uint64_t for_every_stage[8192];
} storage;

static void admit_at(float sample_rate, osv_sim_preset preset, uint32_t size) {
    COUNTED(NEW_SCENE, OSV_OK);
    patient_admit(preset, sample_rate);
    SET(osv_config_defaults(&ward.config, sizeof ward.config, size));
    ward.config.sample_rate = sample_rate;
    ward.sample.flags = ward.valid = 0;
    SET(ward.monitor
            ? osv_reset(ward.monitor, &ward.config)
            : osv_init(&storage.standard, sizeof storage.standard, &ward.config, &ward.monitor));
}

static void admit(osv_sim_preset preset, uint32_t size) { admit_at(SAMPLE_RATE, preset, size); }

/* A refusal is cheap, so a scene counts only if it got its answers. */
static void expect_valid(uint32_t kinds) {
    for (uint32_t kind = 0; kind < 32; kind++) {
        if ((kinds & ~ward.valid) >> kind & 1) {
            fprintf(stderr, "by sample %lu, events of kind %lu ", (unsigned long)ward.sample.counter,
                    (unsigned long)kind);
            require(false, "had no valid result");
        }
    }
}

static void play(osv_waveform waveform) {
    waveform.size = sizeof waveform;
    SET(osv_set_waveform(ward.monitor, &waveform));
}

static void play_enhanced(float volume, float time) {
    patient_undergo(TIDAL_VOLUME, volume);
    patient_undergo(INSPIRATORY_TIME, time);
    play((osv_waveform){.kind = OSV_WAVEFORM_ENHANCED, .volume = volume, .inspiratory_time = time});
}

static void hold_both_ways(void) {
    patient_undergo(EXPIRATORY_HOLD, 3);
    patient_undergo(INSPIRATORY_HOLD, 4);
    ventilate(20);
}

/* Settings arrive in every part of a breath, so that the worst tick is one that takes them in. */
static void change_settings(float volume, float time) {
    for (int change = 0; change < 60; change++) {
        ward.config.max_peak_pressure += change % 2 ? 1.0f : -1.0f;
        SET(osv_configure(ward.monitor, &ward.config));
        SET(osv_set_tone(ward.monitor, change % 2 ? 1.0f : 0.8f));
        play_enhanced(volume, time);
        ventilate(0.135f);
    }
    /* And in every tick, for longer than a breath. */
    for (int change = 0; change < 5 * SAMPLE_RATE; change++) {
        play_enhanced(volume, time);
        ventilate(1.0f / SAMPLE_RATE);
    }
}

static void suffer_faults(void) {
    patient_undergo(DISCONNECTION, 1);
    ventilate(8);
    patient_undergo(DISCONNECTION, 0);
    ventilate(15);
    patient_undergo(COUGH, 30);
    ventilate(8);
    ward.background_stalled = true;
    ventilate(1);
    ward.background_stalled = false;
    ventilate(8);
    ward.sample.counter += 7;
    ventilate(8);
}

static void measure_everything(void) {
    play_enhanced(0.42f, 1.0f);
    SET(osv_set_tone(ward.monitor, 1.0f));
    ventilate(45);
    fit_models(OSV_FAMILY_INPUT_IMPEDANCE);
    fit_models(OSV_FAMILY_MOTION);
    fit_models(OSV_FAMILY_EXHALATION);
    hold_both_ways();
    for (int peep = 20; peep >= 2; peep -= 3) {
        patient_undergo(PEEP, peep);
        ventilate(42);
    }
    patient_undergo(PEEP, 14);
    ventilate(20);
    suffer_faults();
    expect_valid(SEEN(FAULT) | SEEN(BREATH) | SEEN(SPECTRUM) | SEEN(OCCLUSION) |
                 SEEN(EXPIRATORY_HOLD) | SEEN(TRACKING) | SEEN(PEEP_ADVICE));
    change_settings(0.38f, 1.1f);
    ward.sample.flags = OSV_SAMPLE_VETO;
    ventilate(0.1f);
}

/* What `sample_mean` is stated for. */
static void standard_stages(void) {
    admit(OSV_SIM_PRESET_ARDS, OSV_PATIENT_ADULT);
    measure_everything();
}

/* The same with every stage, and then a minute in which the patient breathes too. */
static void every_stage(void) {
    const osv_stage *stages[] = {EVERY_STAGE};
    admit(OSV_SIM_PRESET_ARDS, OSV_PATIENT_ADULT);
    SET(osv_init_stages(&storage, sizeof storage, &ward.config, stages, COUNT(stages), &ward.monitor));
    measure_everything();
    ward.sample.flags = 0;
    SET(osv_set_tone(ward.monitor, 1.0f));
    patient_undergo(EFFORT, 8);
    ventilate(60);
}

/* Every correction, an oesophageal balloon, and as many frequencies as there is room for. */
static void every_option(void) {
    admit(OSV_SIM_PRESET_COPD1, OSV_PATIENT_ADULT);
    patient_undergo(TUBE, 4);
    ward.sample.flags = OSV_SAMPLE_OESOPHAGEAL;
    ward.config.tube_law = OSV_TUBE_ROHRER;
    ward.config.tube_k1 = ward.config.tube_k2 = 4;
    ward.config.flow_delay = ward.config.pressure_response = 0.001f;
    ward.config.frequency_count = OSV_MAX_FREQUENCIES;
    for (int i = 0; i < OSV_MAX_FREQUENCIES; i++) {
        ward.config.frequencies[i] = 0.5f * (float)(i + 1);
    }
    SET(osv_configure(ward.monitor, &ward.config));
    play_enhanced(0.5f, 1.5f);
    SET(osv_adapt_tone(ward.monitor, 0.05f, 2.0f));
    ventilate(40);
    hold_both_ways();
    patient_undergo(LEAK, 0.01);
    ventilate(20);
    patient_undergo(EFFORT, 5);
    ventilate(20);
    expect_valid(SEEN(BREATH) | SEEN(SPECTRUM) | SEEN(TRACKING));
    SET(osv_get_trend(ward.monitor, 0, &(osv_trend){.size = sizeof(osv_trend)}));
}

static void other_methods(void) {
    admit(OSV_SIM_PRESET_HEALTHY, OSV_PATIENT_ADULT);
    ward.sample.flags = OSV_SAMPLE_OESOPHAGEAL;
    play((osv_waveform){.kind = OSV_WAVEFORM_OPTIMAL_TWO_BREATHS, .volume = 0.5f, .time_limit = 55});
    ventilate(57);
    play((osv_waveform){.kind = OSV_WAVEFORM_OPTIMAL_NINE_TONES, .volume = 0.2f, .time_limit = 30});
    ventilate(32);
    expect_valid(SEEN(SPECTRUM));
    ward.config.impedance_method = OSV_IMPEDANCE_METHOD_SINUSOID_SERIES;
    SET(osv_configure(ward.monitor, &ward.config));
    play_enhanced(0.5f, 1.5f);
    ventilate(25);
}

static void conduct(osv_manoeuvre_kind kind, float seconds) {
    osv_manoeuvre request;
    SET(osv_manoeuvre_defaults(&request, sizeof request, kind, OSV_PATIENT_ADULT));
    request.present_peep = request.fallback_peep = 12;
    SET(osv_start_manoeuvre(ward.monitor, &request));
    ventilate(seconds - 3);
    /* The dearest ticks take in settings while they guard a manoeuvre. */
    for (int change = 0; change < 3 * SAMPLE_RATE; change++) {
        SET(osv_set_tone(ward.monitor, 1.0f));
        ventilate(1.0f / SAMPLE_RATE);
    }
    SET(osv_stop_manoeuvre(ward.monitor));
    ventilate(1);
    SET(osv_acknowledge_manoeuvre(ward.monitor));
}

/* Each begins in mid-inspiration, while the enhanced waveform is still shaping the breath. */
static void manoeuvres(void) {
    admit(OSV_SIM_PRESET_ARDS, OSV_PATIENT_ADULT);
    ward.config.allow_manoeuvres = 1;
    SET(osv_configure(ward.monitor, &ward.config));
    play_enhanced(0.42f, 1.0f);
    ventilate(9.3f);
    conduct(OSV_MANOEUVRE_KIND_PEEP_TRIAL, 83);
    ventilate(6);
    conduct(OSV_MANOEUVRE_KIND_TITRATION, 26);
    ventilate(6);
    conduct(OSV_MANOEUVRE_KIND_OCCLUSION, 50);
    expect_valid(SEEN(MANOEUVRE) | SEEN(TRACKING) | SEEN(OCCLUSION));
}

static void neonate(void) {
    admit(OSV_SIM_PRESET_NEONATE, OSV_PATIENT_NEONATE);
    play_enhanced(0.012f, 0.4f);
    SET(osv_set_tone(ward.monitor, 1.0f));
    ventilate(20);
    expect_valid(SEEN(BREATH) | SEEN(SPECTRUM));
}

static void dearest_ticks(float sample_rate) {
    admit_at(sample_rate, OSV_SIM_PRESET_ARDS, OSV_PATIENT_ADULT);
    patient_undergo(TIDAL_VOLUME, 0.42);
    patient_undergo(INSPIRATORY_TIME, 1);
    ward.config.allow_manoeuvres = 1;
    SET(osv_configure(ward.monitor, &ward.config));
    interleave_orders();
    SET(osv_stop_manoeuvre(ward.monitor));
    ventilate(0.1f);
    SET(osv_acknowledge_manoeuvre(ward.monitor));
}

void run_course(const char *results) {
    ward_open(results);
    standard_stages();
    every_option();
    other_methods();
    manoeuvres();
    neonate();
    dearest_ticks(100);
    dearest_ticks(400);
    dearest_ticks(2000);
    every_stage();
    ward_close();
}
