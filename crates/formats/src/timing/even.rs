//! Numbers the rows of an evenly sampled file. A late stamp is told from a gap by what follows:
//! after a gap, the stamps never return to the grid.

use std::collections::VecDeque;

use super::resample::Resampler;
use super::survey::Survey;
use super::{Placed, runs_backwards, skip_gap};
use crate::Error;
use crate::source::Sample;
use crate::warnings::{Kind, Warnings};

/// How many stamps in a row may be off the grid before that is a gap. A stalled logger catches up within this.
const MAX_STAMPS_OFF_GRID: usize = 256;

/// The grid follows the stamps over about this many rows, which absorbs drift between clocks of up to 0.2 %.
const FOLLOWING_ROWS: f64 = 256.0;

/// The most rows that may wait for a stamp, which is over a minute at 1 kHz.
const MAX_WAITING: usize = 100_000;

/// Sampling is taken as uneven once the grid has broken this many times more than the one break
/// allowed in each `ROWS_PER_BREAK`.
const MAX_EXCESS_BREAKS: f64 = 16.0;
const ROWS_PER_BREAK: f64 = 500.0;

pub(crate) struct Even {
    interval: f64,
    /// How far from the grid a stamp may be.
    slack: f64,
    earliness: f64,
    resamplable: bool,
    /// The time of index 0.
    origin: f64,
    next: u64,
    /// Rows that no stamp has yet confirmed. A stamp that repeats the one before is NaN here.
    waiting: VecDeque<Sample>,
    /// How many of those have been compared with the grid, and how many were off it.
    examined: usize,
    strays: usize,
    last_stamp: Option<f64>,
    /// Whether the first stamp is to be passed over, since the recording began part of the way through it.
    coarse: bool,
    last_placed: Option<Sample>,
    excess_breaks: f64,
}

impl Even {
    pub(super) fn new(survey: &Survey, interval: f64) -> Self {
        Self {
            interval,
            slack: (1.5 * survey.scatter).max(if survey.coarse {
                1.5 * interval
            } else {
                0.5 * interval
            }),
            earliness: survey.earliness,
            resamplable: survey.resamplable,
            origin: survey.origin,
            next: 0,
            waiting: VecDeque::new(),
            examined: 0,
            strays: 0,
            last_stamp: None,
            coarse: survey.coarse,
            last_placed: None,
            excess_breaks: 0.0,
        }
    }

    pub(super) fn push(
        &mut self,
        mut sample: Sample,
        out: &mut VecDeque<Placed>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        if sample.time.is_finite() {
            match self.last_stamp.replace(sample.time) {
                Some(last) if sample.time < last - 1.5 * self.slack => {
                    return Err(runs_backwards(sample.line));
                }
                Some(last) if sample.time == last => sample.time = f64::NAN,
                None if self.coarse => sample.time = f64::NAN,
                _ => {}
            }
        }
        self.waiting.push_back(sample);
        self.confirm(out, warnings);
        while self.strays >= MAX_STAMPS_OFF_GRID
            || self.strays > 0 && self.waiting.len() > MAX_WAITING
        {
            self.break_grid(warnings)?;
            self.confirm(out, warnings);
        }
        if self.waiting.len() > MAX_WAITING {
            return Err(Error::at(
                self.waiting[0].line,
                "time stands still from here; give --sample-rate to ignore it",
            ));
        }
        Ok(())
    }

    pub(super) fn finish(
        &mut self,
        out: &mut VecDeque<Placed>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        while self.strays > 0 {
            self.break_grid(warnings)?;
            self.confirm(out, warnings);
        }
        self.place(self.waiting.len(), out);
        Ok(())
    }

    /// If sampling has stopped being even, gives a resampler that continues the grid, and the rows
    /// that it must take first.
    pub(super) fn switch_to_resampling(&mut self) -> Option<(Resampler, VecDeque<Sample>)> {
        (self.resamplable && self.excess_breaks > MAX_EXCESS_BREAKS).then(|| {
            let last = self.last_placed.filter(|last| last.time.is_finite());
            (
                Resampler::new(self.origin, self.interval, self.next, last),
                std::mem::take(&mut self.waiting),
            )
        })
    }

    /// How much later than the grid a waiting row is stamped, or NaN.
    fn lateness(&self, position: usize) -> f64 {
        self.waiting[position].time
            - self.origin
            - (self.next + position as u64) as f64 * self.interval
    }

    /// Places every row up to a stamp that is on the grid.
    fn confirm(&mut self, out: &mut VecDeque<Placed>, warnings: &mut Warnings) {
        while self.examined < self.waiting.len() {
            let lateness = self.lateness(self.examined);
            self.examined += 1;
            if lateness.abs() <= self.slack {
                if self.strays > 0 {
                    let line = self.waiting[0].line;
                    warnings.add(Kind::StrayStamp, || {
                        format!(
                            "line {line}: time strays and comes back, so no rows are taken as lost"
                        )
                    });
                }
                self.origin += lateness * (self.examined as f64 / FOLLOWING_ROWS).min(0.5);
                self.place(self.examined, out);
            } else if !lateness.is_nan() {
                self.strays += 1;
            }
        }
    }

    fn place(&mut self, rows: usize, out: &mut VecDeque<Placed>) {
        for sample in self.waiting.drain(..rows) {
            out.push_back(Placed { index: self.next, values: sample.values });
            self.next += 1;
            self.last_placed = Some(sample);
        }
        self.excess_breaks = (self.excess_breaks - rows as f64 / ROWS_PER_BREAK).max(0.0);
        (self.examined, self.strays) = (0, 0);
    }

    /// The waiting stamps have left the grid for good: late ones mean lost rows, and early ones surplus rows.
    fn break_grid(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        let first = self.waiting.iter().position(|sample| sample.time.is_finite()).unwrap_or(0);
        let line = self.waiting[first].line;
        let lateness = self.lateness(first);
        if lateness > 0.0 {
            // Delay only ever makes a stamp later, so the earliest of them measures the gap best.
            let stamps = (first..self.waiting.len())
                .take(MAX_STAMPS_OFF_GRID)
                .map(|position| self.lateness(position));
            let earliest = stamps.filter(|lateness| *lateness > 0.0).fold(lateness, f64::min);
            let shift = lateness.min(earliest + self.earliness.max(0.0));
            let lost = (shift / self.interval).round().max(1.0);
            // Rows with no stamp of their own could lie on either side of the gap, so they become part of it.
            self.waiting.drain(..first);
            self.next = skip_gap(self.next, first as f64 + lost, line)?;
            self.origin += shift - lost * self.interval;
        } else {
            let surplus = ((-lateness / self.interval) as usize).clamp(1, first.max(1));
            let line = self.waiting[0].line;
            self.waiting.drain(..surplus);
            warnings.add(Kind::SurplusRow, || {
                format!("line {line} is left out, as its time is already taken")
            });
        }
        self.excess_breaks += 1.0;
        (self.examined, self.strays) = (0, 0);
        Ok(())
    }
}
