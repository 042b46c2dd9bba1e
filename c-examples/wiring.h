/* How the library's samples and commands map onto the simulator's sensors and ventilator. */
#ifndef WIRING_H
#define WIRING_H

#include "oscivent.h"
#include "oscivent_sim.h"

/* Fills in the signals and the phase. The size, the counter and the flags are left as they are. */
static inline osv_sim_status read_sensors(const osv_sim *patient, osv_sample *sample) {
    osv_sim_reading sensors = {0};
    const osv_sim_status status = osv_sim_read(patient, &sensors);
    sample->pressure = (float)sensors.pressure;
    sample->flow = (float)sensors.flow;
    sample->oesophageal_pressure = (float)sensors.oesophageal;
    sample->phase = sensors.phase;
    return status;
}

/* Ventilates for one tick, doing all that the library proposes. */
static inline osv_sim_status follow_command(osv_sim *patient, const osv_command *command) {
    const osv_sim_command valves = {
        .inspiratory_flow_active = command->inspiratory_flow.active,
        .inspiratory_flow = command->inspiratory_flow.value,
        .closed_circuit_flow_active = command->periodic_flow.active,
        .closed_circuit_flow = command->periodic_flow.value,
        .oscillation = command->oscillation.active ? command->oscillation.value : 0.0,
        .peep_active = command->peep.active,
        .peep = command->peep.value,
        .expiratory_hold = command->expiratory_hold,
        .inspiratory_hold = command->inspiratory_hold,
    };
    return osv_sim_step(patient, &valves);
}

#endif
