//! Which release this is.

use core::ffi::c_char;

/// The version of the library that is running, as "1.2.3". The OSV_VERSION_ macros give that of the
/// header. A program runs on any library of its own major version that is not older than its header.
#[unsafe(no_mangle)]
pub extern "C" fn osv_version() -> *const c_char {
    // The second zero keeps it out of the linker's pool of strings, all of which it would bring in.
    concat!(env!("CARGO_PKG_VERSION"), "\0\0").as_ptr().cast()
}
