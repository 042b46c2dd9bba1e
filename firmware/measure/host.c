/* Runs the course on the host, with the virtual patient, and records the samples. */
#include "../../c-examples/wiring.h"
#include "rig.h"

static osv_sim *patient;
static FILE *samples;

static void simulate(osv_sim_status status) {
    require(status == OSV_SIM_STATUS_OK, osv_sim_last_error());
}

void patient_admit(uint32_t preset, float sample_rate) {
    osv_sim_disturbances bedside;
    osv_sim_destroy(patient);
    simulate(osv_sim_create(preset, sample_rate, 1, &patient));
    simulate(osv_sim_set_solver_step(patient, 0.001));
    simulate(osv_sim_preset_bedside(preset, &bedside));
    simulate(osv_sim_set_disturbances(patient, &bedside));
}

void patient_undergo(intervention what, double amount) {
    osv_sim_ventilator ventilator;
    osv_sim_disturbances trouble;
    simulate(osv_sim_get_ventilator(patient, &ventilator));
    simulate(osv_sim_get_disturbances(patient, &trouble));
    switch (what) {
    case INSPIRATORY_HOLD:
        simulate(osv_sim_hold_inspiration(patient, amount));
        return;
    case EXPIRATORY_HOLD:
        simulate(osv_sim_hold_exhalation(patient, amount));
        return;
    case COUGH:
        simulate(osv_sim_cough(patient, amount));
        return;
    case TIDAL_VOLUME:
        ventilator.mode = OSV_SIM_MODE_VOLUME_SQUARE;
        ventilator.tidal_volume = amount;
        break;
    case INSPIRATORY_TIME:
        ventilator.inspiratory_time = amount;
        break;
    case PEEP:
        ventilator.peep = amount;
        break;
    case DISCONNECTION:
        trouble.disconnected = amount != 0;
        break;
    case TUBE:
        trouble.tube.k1 = trouble.tube.k2 = amount;
        break;
    case LEAK:
        trouble.leak = amount;
        break;
    case EFFORT:
        trouble.effort = (osv_sim_effort){.amplitude = amount, .rate = 17, .duration = 0.8};
        break;
    }
    simulate(osv_sim_set_ventilator(patient, &ventilator));
    simulate(osv_sim_set_disturbances(patient, &trouble));
}

void patient_read(osv_sample *sample) {
    simulate(read_sensors(patient, sample));
    write_file(samples, sample, sizeof *sample);
}

void patient_drive(const osv_command *command) { simulate(follow_command(patient, command)); }

void meter_start(void) {}

osv_status meter_stop(call_kind kind, osv_status status) {
    (void)kind;
    return status;
}

int main(void) {
    samples = open_file("samples.bin", "wb");
    run_course("host-results.bin");
    osv_sim_destroy(patient);
    return fclose(samples) != 0;
}
