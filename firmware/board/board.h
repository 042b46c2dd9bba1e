/* The emulated board: two timers, and a console by way of the debugger. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#define BOARD_CLOCK_HZ 25000000u

/* The processor's own 24-bit timer. It counts down. */
#define SYSTICK_CONTROL (*(volatile uint32_t *)0xE000E010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xE000E014)
#define SYSTICK_VALUE (*(volatile uint32_t *)0xE000E018)
#define SYSTICK_RUN_FROM_CORE_CLOCK 5u

/* Has timer_interrupt called once in so many cycles of the board's clock. */
void board_start_timer(uint32_t cycles);
void board_acknowledge_timer(void);
void timer_interrupt(void);

void board_print(const char *text);
/* With two decimals. */
void board_print_number(float number);

#endif
