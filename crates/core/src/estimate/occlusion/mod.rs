//! Occlusions: what the pressure does once flow stops.
