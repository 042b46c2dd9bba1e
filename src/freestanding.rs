//! The panic handler that a library with no operating system must have, and that nothing reaches.

unsafe extern "C" {
    /// Defined nowhere. Firmware therefore links only if no call that it makes can panic.
    safe fn oscivent_has_a_reachable_panic() -> !;
}

#[panic_handler]
fn refuse_to_link(_: &core::panic::PanicInfo<'_>) -> ! {
    oscivent_has_a_reachable_panic()
}
