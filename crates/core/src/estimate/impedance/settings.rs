//! What was asked for, and the pace of work that follows from it.

use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Equipment, Hertz, Seconds};

/// The most frequencies that a spectrum holds.
pub const MAX_FREQUENCIES: usize = 16;

/// The band of an adult's ventilator waveforms. Flow may hold all of it, whatever is asked.
pub(super) const LOWEST_ADULT_TONE: Hertz = Hertz(0.156_25);
const HIGHEST_ADULT_TONE: Hertz = Hertz(8.05);

/// Points are averaged into rows at this many to a cycle of the highest tone, or more. That
/// keeps 87 % of the tone, and sheds most of the noise above it and most of the work.
const ROWS_PER_CYCLE: f32 = 3.5;

/// Muscles cannot follow this frequency in an adult's inspiration of ordinary length. In a
/// shorter one they are faster in proportion.
const EFFORT_BAND: Hertz = Hertz(2.0);
pub(super) const ADULT_INSPIRATION: Seconds = Seconds(1.1);

/// In an adult, exhaled flow is smooth from this time on, until this long before the next breath,
/// whose valves move first.
const QUIET_AFTER: Seconds = Seconds(0.3);
const QUIET_UNTIL: Seconds = Seconds(0.075);

pub(super) struct Settings {
    pub timebase: Timebase,
    /// What is left of a breath's weight after one more breath.
    pub retention: f32,
    pub points_per_row: u32,
    /// Exhalation is quiet from this long after it begins, until this long before it ends.
    pub quiet_after: Seconds,
    pub quiet_until: Seconds,
    pub equipment: Equipment,
    count: usize,
    frequencies: [Hertz; MAX_FREQUENCIES],
}

impl Settings {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        retention: 0.0,
        points_per_row: 0,
        quiet_after: Seconds::ZERO,
        quiet_until: Seconds::ZERO,
        equipment: Equipment::EMPTY,
        count: 0,
        frequencies: [Hertz::ZERO; MAX_FREQUENCIES],
    };

    pub fn reset(
        &mut self,
        timebase: Timebase,
        equipment: &Equipment,
        frequencies: &[Hertz],
        memory: f32,
    ) {
        (self.timebase, self.equipment) = (timebase, *equipment);
        (self.quiet_after, self.quiet_until) =
            (timebase.scaled(QUIET_AFTER), timebase.scaled(QUIET_UNTIL));
        self.retention = libm::expf(-1.0 / memory.at_least(1.0));
        self.count = frequencies.len().min(MAX_FREQUENCIES);
        self.frequencies.iter_mut().zip(frequencies).for_each(|(to, from)| *to = *from);
        self.points_per_row =
            ((self.highest().period() / timebase.interval / ROWS_PER_CYCLE) as u32).max(1);
    }

    pub fn frequencies(&self) -> &[Hertz] {
        self.frequencies.get(..self.count).unwrap_or_default()
    }

    pub fn lowest(&self) -> Hertz {
        self.frequencies().first().copied().unwrap_or(LOWEST_ADULT_TONE)
    }

    /// The top of the band that is analysed.
    pub fn highest(&self) -> Hertz {
        self.frequencies().last().copied().unwrap_or_default().at_least(HIGHEST_ADULT_TONE)
    }

    pub fn row_interval(&self) -> Seconds {
        self.timebase.interval * self.points_per_row as f32
    }
}

/// Effort during inspirations of this length spoils the frequencies below this.
pub(super) fn effort_limit(inspiration: Seconds) -> Hertz {
    EFFORT_BAND * (ADULT_INSPIRATION / inspiration).at_least(1.0)
}
