//! A cohort: patients by number, each of whom depends only on that number and the seed.

use crate::patient::Patient;
use rayon::prelude::*;

/// The first `size` patients of a seed. A small cohort is the beginning of a large one.
#[derive(Clone, Copy, Debug)]
pub struct Cohort {
    /// Chooses every patient, and all their noise.
    pub seed: u64,
    /// How many patients.
    pub size: u32,
}

impl Cohort {
    /// Even numbers are clean, and odd ones disturbed.
    pub fn patient(&self, number: u32) -> Patient {
        Patient::draw(self.seed, number)
    }

    /// Studies every patient, on every core, and gives the results in order.
    pub fn map<T: Send>(&self, study: impl Fn(Patient) -> T + Sync) -> Vec<T> {
        self.map_chosen(|_| true, study)
    }

    /// The same, for only the patients that are chosen.
    pub fn map_chosen<T: Send>(
        &self,
        is_chosen: impl Fn(&Patient) -> bool + Sync,
        study: impl Fn(Patient) -> T + Sync,
    ) -> Vec<T> {
        let patients = (0..self.size).into_par_iter().map(|number| self.patient(number));
        patients.filter(&is_chosen).map(&study).collect()
    }
}
