/* Start-up and peripherals. Nothing here needs a C library. */
#include "board.h"

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define FULL_ACCESS_TO_FPU (0xFu << 20)
#define INTERRUPT_ENABLE (*(volatile uint32_t *)0xE000E100)

#define TIMER_CONTROL (*(volatile uint32_t *)0x40000000)
#define TIMER_RELOAD (*(volatile uint32_t *)0x40000008)
#define TIMER_CLEAR (*(volatile uint32_t *)0x4000000C)
#define TIMER_RUN_AND_INTERRUPT 9u
#define TIMER_IRQ 8

/* Arm's semihosting calls. */
enum { WRITE_TEXT = 0x04, EXIT = 0x18, EXIT_WELL = 0x20026, EXIT_BADLY = 0x20023 };

extern uint32_t stack_top[], data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];
int main(void);
void reset(void);

static void ask_debugger(uint32_t operation, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void reset(void) {
    COPROCESSOR_ACCESS |= FULL_ACCESS_TO_FPU;
    __asm__ volatile("dsb\n isb" ::: "memory");
    const uint32_t *from = data_in_flash;
    for (uint32_t *to = data_start; to < data_end; to++) {
        *to = *from++;
    }
    for (uint32_t *to = bss_start; to < bss_end; to++) {
        *to = 0;
    }
    ask_debugger(EXIT, main() == 0 ? EXIT_WELL : EXIT_BADLY);
}

static void fault(void) {
    board_print("the processor faulted\n");
    ask_debugger(EXIT, EXIT_BADLY);
}

void timer_interrupt(void) __attribute__((weak, alias("fault")));

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*exceptions[15])(void);
    void (*interrupts[TIMER_IRQ + 1])(void);
} vectors = {stack_top, {reset, fault, fault}, {[TIMER_IRQ] = timer_interrupt}};

void board_start_timer(uint32_t cycles) {
    TIMER_RELOAD = cycles - 1;
    TIMER_CONTROL = TIMER_RUN_AND_INTERRUPT;
    INTERRUPT_ENABLE = 1u << TIMER_IRQ;
}

void board_acknowledge_timer(void) { TIMER_CLEAR = 1; }

void board_print(const char *text) { ask_debugger(WRITE_TEXT, (uintptr_t)text); }

void board_print_number(float number) {
    char text[16];
    char *digit = &text[sizeof text - 1];
    uint32_t hundredths = (uint32_t)(__builtin_fabsf(number) * 100.0f + 0.5f);
    *digit = '\0';
    for (int place = 0; place < 3 || hundredths > 0; place++, hundredths /= 10) {
        if (place == 2) {
            *--digit = '.';
        }
        *--digit = (char)('0' + hundredths % 10);
    }
    if (number < 0) {
        *--digit = '-';
    }
    board_print(digit);
}
