//! The best PEEP of a decremental trial.
