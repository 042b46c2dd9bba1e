//! The flows and pressures that the library proposes, a sample at a time.
