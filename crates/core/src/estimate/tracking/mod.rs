//! Resistance and reactance through the breath, at one small tone.
