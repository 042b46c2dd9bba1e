//! Pauses and the occlusion of one effort, in virtual patients who breathe.

mod bedside;
mod faults;
mod occlusion;
mod pauses;
