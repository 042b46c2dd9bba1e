//! Impedance of the respiratory system, at the frequencies that the flow excites.
