/*
 * Copying and filling memory, for the sealed archive alone. Rust's own routines take 1.1 KB of flash,
 * and are no faster on the small aligned structs that the library moves.
 */
    .syntax unified
    .thumb

    .macro function name
    .global \name
    .type \name, %function
\name:
    .endm

/* r0 is the destination, r1 the source, and r2 the length. */
    .section .text.oscivent_copy, "ax"
    function __aeabi_memmove
    function __aeabi_memmove4
    function __aeabi_memmove8
    cmp r0, r1
    bls __aeabi_memcpy
1:  cbz r2, 2f
    subs r2, #1
    ldrb r3, [r1, r2]
    strb r3, [r0, r2]
    b 1b
2:  bx lr

    function __aeabi_memcpy
    function __aeabi_memcpy4
    function __aeabi_memcpy8
    orr r3, r0, r1
    lsls r3, #30
    bne 3f
    subs r2, #8
    blo 2f
1:  ldmia r1!, {r3, ip}
    stmia r0!, {r3, ip}
    subs r2, #8
    bhs 1b
2:  adds r2, #4
    itte hs
    ldrhs r3, [r1], #4
    strhs r3, [r0], #4
    addlo r2, #4
3:  cbz r2, 4f
    ldrb r3, [r1], #1
    strb r3, [r0], #1
    subs r2, #1
    b 3b
4:  bx lr

/* r0 is the destination, r1 the length, and r2 the byte. */
    .section .text.oscivent_fill, "ax"
    function __aeabi_memclr
    function __aeabi_memclr4
    function __aeabi_memclr8
    movs r2, #0
    lsls r3, r0, #30
    bne 3f
    subs r1, #8
    blo 2f
1:  strd r2, r2, [r0], #8
    subs r1, #8
    bhs 1b
2:  adds r1, #4
    ite hs
    strhs r2, [r0], #4
    addlo r1, #4
3:  b __aeabi_memset

    function __aeabi_memset
    function __aeabi_memset4
    function __aeabi_memset8
    cbz r1, 2f
1:  strb r2, [r0], #1
    subs r1, #1
    bne 1b
2:  bx lr
