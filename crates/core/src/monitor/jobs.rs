//! The work that is done in a slice of its own, and which of it is due.

#[derive(Clone, Copy, PartialEq)]
#[repr(u32)] // One zero byte would count as a string, and link all the others into firmware.
pub(super) enum Job {
    Fault,
    Breath,
    PoolImpedance,
    Total,
    Lung,
    ChestWall,
    Occlusion,
    Tracking,
    Peep,
    Manoeuvre,
    OcclusionSeries,
    Watch,
    Tone,
    ExpiratoryHold,
    LastPeep,
}

use Job::*;

/// Every job, in the order in which they are declared and done.
const JOBS: &[Job] = &[
    Fault,
    Breath,
    PoolImpedance,
    Total,
    Lung,
    ChestWall,
    Occlusion,
    Tracking,
    Peep,
    Manoeuvre,
    OcclusionSeries,
    Watch,
    Tone,
    ExpiratoryHold,
    LastPeep,
];
pub(super) const AFTER_BREATH: &[Job] =
    &[Breath, PoolImpedance, Occlusion, Tracking, Peep, Manoeuvre, Watch, Tone];
pub(super) const SPECTRA: &[Job] = &[Total, Lung, ChestWall];

/// One bit for each job that is due.
pub(super) struct Jobs(u32);

impl Jobs {
    pub const NONE: Self = Self(0);

    pub fn schedule(&mut self, jobs: &[Job]) {
        self.0 = jobs.iter().fold(self.0, |due, job| due | 1 << *job as u32);
    }

    pub fn take(&mut self) -> Option<Job> {
        let job = *JOBS.get(self.0.trailing_zeros() as usize)?;
        self.0 &= !(1 << job as u32);
        Some(job)
    }

    pub fn keep_only(&mut self, job: Job) {
        self.0 &= 1 << job as u32;
    }

    pub fn any(&self) -> bool {
        self.0 != 0
    }
}
