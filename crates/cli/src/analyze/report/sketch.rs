//! As much of the signals as a report shows, in memory that does not grow with the file.

use super::muscle_sketch::{self, MuscleSketch};
use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_core::monitor::Event;
use oscivent_formats::Row;
use oscivent_replay::{Findings, Observer, Timed};
use std::collections::VecDeque;

/// About one to a dot of the printed page.
const MOST_COLUMNS: usize = 1024;
/// Seconds kept, which must reach from the longest hold back to before it.
const RECENT: f64 = 60.0;
/// The longest holds are drawn. The tables have the rest.
const MOST_HOLDS: usize = 12;
/// The close-up shows these breaths, counted from one: the first may be cut off.
const CLOSE_UP: std::ops::RangeInclusive<usize> = 2..=4;

/// Time, pressure and flow.
pub type Excerpt = Vec<[f64; 3]>;

/// The least and the most pressure, flow and muscle pressure in one column of the overview. NaN
/// where unknown.
pub type Column = [[f32; 2]; 3];
const BLANK: Column = [[f32::NAN; 2]; 3];

pub struct Sketch {
    rate: f64,
    rows_per_column: u64,
    columns: Vec<Column>,
    recent: VecDeque<Row>,
    close_up: Excerpt,
    /// In order of time.
    pub holds: Vec<(Timed<Occlusion>, Excerpt)>,
    pub muscles: MuscleSketch,
    /// The signals over the span of the muscles' close-up.
    pub effort_close_up: Excerpt,
}

impl Observer for Sketch {
    fn row(&mut self, row: &Row) {
        self.draw(row);
    }

    fn event(&mut self, event: Event<'_>, findings: &Findings) {
        self.note(event, findings);
    }
}

impl Sketch {
    pub fn new(rate: f64) -> Self {
        let (columns, recent, close_up, holds, muscles, effort_close_up) = Default::default();
        Self {
            rate,
            rows_per_column: 1,
            columns,
            recent,
            close_up,
            holds,
            muscles,
            effort_close_up,
        }
    }

    fn draw(&mut self, row: &Row) {
        while row.index / self.rows_per_column >= MOST_COLUMNS as u64 {
            self.rows_per_column *= 2;
            self.columns = self
                .columns
                .chunks(2)
                .map(|pair| pair.iter().copied().fold(BLANK, union))
                .collect();
        }
        let index = (row.index / self.rows_per_column) as usize;
        self.columns.resize(self.columns.len().max(index + 1), BLANK);
        let known = |value: f32| [if value.is_finite() { value } else { f32::NAN }; 2];
        self.columns[index] =
            union(self.columns[index], [known(row.pressure), known(row.flow), known(f32::NAN)]);
        if self.recent.len() as f64 >= RECENT * self.rate {
            self.recent.pop_front();
        }
        self.recent.push_back(*row);
    }

    /// Draws the straight line between two points of muscle pressure, in every column that it crosses.
    fn draw_muscles(&mut self, from: (f64, f64), to: (f64, f64)) {
        let column = |time: f64| (time * self.rate) as usize / self.rows_per_column as usize;
        let (first, last) = (column(from.0), column(to.0));
        let at = |step: usize| {
            (from.1 + (to.1 - from.1) * step as f64 / (last + 1 - first) as f64) as f32
        };
        for (step, column) in self.columns.iter_mut().take(last + 1).skip(first).enumerate() {
            let (enters, leaves) = (at(step), at(step + 1));
            *column =
                union(*column, [BLANK[0], BLANK[1], [enters.min(leaves), enters.max(leaves)]]);
        }
    }

    /// `findings` has already taken the event.
    fn note(&mut self, event: Event<'_>, findings: &Findings) {
        match (event, &findings.breaths[..], findings.occlusions.last()) {
            (Event::Breath(breath), all @ [.., last], _) if CLOSE_UP.contains(&all.len()) => {
                let length = f64::from((breath.inspiratory_time + breath.expiratory_time).0);
                self.close_up = self.excerpt(all[CLOSE_UP.start() - 1].time, last.time + length);
            }
            (Event::MuscleActivity(activity), [.., last], _) => {
                let points: Vec<_> = muscle_sketch::points(activity, last.time).collect();
                points.windows(2).for_each(|pair| self.draw_muscles(pair[0], pair[1]));
                if self.muscles.note(activity, findings) {
                    self.effort_close_up =
                        self.excerpt(self.muscles.span.start, self.muscles.span.end);
                }
            }
            (Event::Occlusion(_), _, Some(&Timed { time, result })) => {
                let length = f64::from(result.duration.0);
                let lead = length.clamp(0.3, 2.0) / 2.0;
                self.holds.push((
                    Timed { time, result },
                    self.excerpt(time - lead, time + length + lead / 4.0),
                ));
                self.drop_surplus_hold();
            }
            _ => {}
        }
    }

    /// Each column with the time at its middle.
    pub fn overview(&self) -> impl Iterator<Item = (f64, Column)> {
        let width = self.rows_per_column as f64 / self.rate;
        self.columns
            .iter()
            .enumerate()
            .map(move |(index, column)| ((index as f64 + 0.5) * width, *column))
    }

    /// A few breaths, or with none the end of the recording.
    pub fn close_up(&self) -> Excerpt {
        let end = self.recent.back().map_or(0.0, |row| row.index as f64 / self.rate);
        if self.close_up.is_empty() {
            self.excerpt(end - RECENT / 2.0, end)
        } else {
            self.close_up.clone()
        }
    }

    fn excerpt(&self, start: f64, end: f64) -> Excerpt {
        let timed =
            |row: &Row| [row.index as f64 / self.rate, row.pressure.into(), row.flow.into()];
        let rows: Excerpt = self
            .recent
            .iter()
            .map(timed)
            .filter(|[time, ..]| (start..=end).contains(time))
            .collect();
        let step = rows.len().div_ceil(2 * MOST_COLUMNS).max(1);
        rows.into_iter().step_by(step).collect()
    }

    fn drop_surplus_hold(&mut self) {
        let holds = self.holds.iter().enumerate().rev();
        let shortest = holds.min_by_key(|(_, (hold, _))| (hold.result.duration.0 * 4.0) as u32);
        if let Some((index, _)) = shortest.filter(|_| self.holds.len() > MOST_HOLDS) {
            self.holds.remove(index);
        }
    }
}

fn union(a: Column, b: Column) -> Column {
    [0, 1, 2].map(|signal| [a[signal][0].min(b[signal][0]), a[signal][1].max(b[signal][1])])
}
