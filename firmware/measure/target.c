/*
 * Replays the course on the emulated target, and writes down the instructions of every call.
 * This harness uses newlib for its files; the library does not.
 */
#include "board.h"
#include "rig.h"

#define SYSTICK_MASK 0xFFFFFFu
/* tools/emulate gives each instruction this long. */
#define INSTRUCTION_NS 128u
#define CLOCK_NS (1000000000u / BOARD_CLOCK_HZ)
#define UNTOUCHED 0xDEADBEEFu

/* A word of calls.bin is a kind, and under it a count of instructions or an address. */
#define KIND_SHIFT 28
enum { ADDRESS = NEW_SCENE + 1, STATE_BYTES, STACK_BYTES };

extern uint32_t stack_bottom[];
void initialise_monitor_handles(void);

static FILE *samples, *calls;
static uint32_t started, overhead, last_count;
static uintptr_t deepest_caller = UINTPTR_MAX;

void patient_admit(uint32_t preset, float sample_rate) { (void)preset, (void)sample_rate; }

void patient_undergo(intervention what, double amount) { (void)what, (void)amount; }

void patient_drive(const osv_command *command) { (void)command; }

void patient_read(osv_sample *sample) {
    require(fread(sample, sizeof *sample, 1, samples) == 1, "the samples ran out");
}

static void note(uint32_t kind, uint32_t value) {
    write_file(calls, &(uint32_t){kind << KIND_SHIFT | value}, sizeof(uint32_t));
}

#ifdef PROFILE
/* About every 200 instructions, and prime, so as not to keep step with a loop. */
#define PROFILE_CYCLES 641
static uint32_t addresses[8192];
static volatile uint32_t address_count;

__attribute__((used)) static void take_address(const uint32_t *exception_frame) {
    board_acknowledge_timer();
    if (address_count < sizeof addresses / sizeof *addresses) {
        addresses[address_count++] = exception_frame[6];
    }
}

__attribute__((naked)) void timer_interrupt(void) { __asm__("mov r0, sp\n b take_address"); }
#endif

__attribute__((noinline)) void meter_start(void) {
#ifdef PROFILE
    address_count = 0;
#endif
    started = SYSTICK_VALUE;
}

__attribute__((noinline)) osv_status meter_stop(call_kind kind, osv_status status) {
    uint32_t cycles = (started - SYSTICK_VALUE) & SYSTICK_MASK;
    last_count = (cycles * CLOCK_NS + INSTRUCTION_NS / 2) / INSTRUCTION_NS - overhead;
#ifdef PROFILE
    for (uint32_t i = 0, count = address_count; i < count; i++) {
        note(ADDRESS, addresses[i]);
    }
#endif
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    deepest_caller = here < deepest_caller ? here : deepest_caller;
    note(kind, last_count);
    return status;
}

static osv_status count_known_loop(void) {
    __asm__ volatile("movw r0, #500\n 1: subs r0, #1\n bne 1b" ::: "r0", "cc");
    return OSV_OK;
}

/* What comes before the first scene is not counted. */
static void calibrate(void) {
    SYSTICK_RELOAD = SYSTICK_MASK;
    SYSTICK_CONTROL = SYSTICK_RUN_FROM_CORE_CLOCK;
    COUNTED(CALL_TICK, OSV_OK);
    overhead = last_count;
    COUNTED(CALL_TICK, count_known_loop());
    require(last_count >= 1001 && last_count <= 1003, "1,001 instructions were miscounted");
}

static void paint_stack(void) {
    volatile uint32_t *safely_below = (uint32_t *)__builtin_frame_address(0) - 64;
    for (volatile uint32_t *word = stack_bottom; word < safely_below; word++) {
        *word = UNTOUCHED;
    }
}

/* The library went at least this deep. */
static uint32_t stack_touched(void) {
    const uint32_t *word = stack_bottom;
    while (*word == UNTOUCHED) {
        word++;
    }
    return deepest_caller - (uintptr_t)word;
}

int main(void) {
    initialise_monitor_handles();
    samples = open_file("samples.bin", "rb");
#ifdef PROFILE
    calls = open_file("profile.bin", "wb");
    calibrate();
    board_start_timer(PROFILE_CYCLES);
#else
    calls = open_file("calls.bin", "wb");
    calibrate();
#endif
    paint_stack();
    run_course("target-results.bin");
    note(STACK_BYTES, stack_touched());
    const osv_stage *holds = osv_stage_occlusion(), *every_stage[] = {EVERY_STAGE};
    note(STATE_BYTES, osv_state_size());
    note(STATE_BYTES, osv_state_size_for(&holds, 1));
    note(STATE_BYTES, osv_state_size_for(every_stage, COUNT(every_stage)));
    return fclose(calls) != 0;
}
