/* Has a closed-loop rig start every stage. The rig includes this first, and calls RIG_INIT. */
#ifndef RIG_INIT_H
#define RIG_INIT_H

#include "oscivent.h"

static inline osv_status init_every_stage(void *storage, size_t size, const osv_config *config,
                                          osv_monitor **monitor) {
    const osv_stage *stages[] = {
        osv_stage_impedance(),
        osv_stage_occlusion(),
        osv_stage_tracking(),
        osv_stage_peep(),
        osv_stage_manoeuvres(),
        osv_stage_watch(),
        osv_stage_tone_adaptation(),
        osv_stage_circuit_test(),
        osv_stage_muscles(),
        osv_stage_brief_holds(),
    };
    return osv_init_stages(storage, size, config, stages, sizeof stages / sizeof *stages, monitor);
}

#define RIG_INIT init_every_stage

#endif
