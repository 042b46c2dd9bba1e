//! Finds the sampling interval from the first time stamps, and judges whether sampling is even.
//!
//! Evenly sampled rows have stamps that scatter about a straight line, however they are rounded or delayed. Uneven
//! ones wander from it, or have values that follow the stamps.

use crate::Error;
use crate::source::Sample;

/// The share of steps that may be gaps. If long steps come more often, the stamps are simply
/// uneven.
const GAP_SHARE: f64 = 0.01;

/// A short file may still have this many gaps.
const FEW_GAPS: usize = 8;

/// Wander is measured over this many stamps, so that slow drift between two clocks does not count.
const WANDER_STAMPS: usize = 1024;

/// The mean of this many stamps has a quarter of their jitter.
const SHIFT_STAMPS: usize = 16;

/// Stamps are believed over the even grid if they predict the values with less than this share of its error.
const BETTER_PREDICTION: f64 = 0.8;

/// The least and the most relative error allowed for in the rate: a float's rounding, and an error
/// that no result would show.
const PRECISION: (f64, f64) = (1e-6, 1e-3);

/// What the first stamps show. Times are in the file's own unit.
pub(super) struct Survey {
    pub interval: f64,
    /// The relative error that the interval may have.
    pub precision: f64,
    pub even: bool,
    /// Whether several rows share a stamp.
    pub coarse: bool,
    /// Whether the stamps are fine enough to interpolate between.
    pub resamplable: bool,
    /// The time of the first row, on the fitted line.
    pub origin: f64,
    /// How far stamps stray from the line, either way.
    pub scatter: f64,
    /// How far stamps fall before the line.
    pub earliness: f64,
}

/// A row with a new stamp. Among rows that share one, only the first says when it was sampled.
#[derive(Clone, Copy)]
struct FreshStamp {
    row: f64,
    time: f64,
}

impl FreshStamp {
    fn since(self, earlier: Self) -> Self {
        Self { row: self.row - earlier.row, time: self.time - earlier.time }
    }

    fn offset(self, interval: f64) -> f64 {
        self.time - self.row * interval
    }
}

impl Survey {
    pub(super) fn of(head: &[Sample]) -> Result<Self, Error> {
        let (fresh_stamps, coarse) = fresh_stamps(head);
        let mut steps: Vec<_> =
            fresh_stamps.windows(2).map(|pair| pair[1].since(pair[0])).collect();
        steps.sort_unstable_by(|a, b| (a.time / a.row).total_cmp(&(b.time / b.row)));
        let Some(median) =
            steps.get(steps.len().saturating_sub(1) / 2).map(|step| step.time / step.row)
        else {
            return Err(Error::unsettled(
                "there are too few different time stamps to give a sample rate",
                "--sample-rate",
            ));
        };
        let outliers =
            ((steps.len() as f64 * GAP_SHARE) as usize).max(FEW_GAPS.min((steps.len() + 1) / 4));
        let ordinary = &steps[outliers..steps.len() - outliers];
        let rough = ordinary.iter().map(|step| step.time).sum::<f64>()
            / ordinary.iter().map(|step| step.row).sum::<f64>();
        let spread = ordinary.iter().map(|step| step.offset(rough).abs()).fold(0.0, f64::max);

        // Coarse stamps place a row only to within an interval.
        let gap = (1.5 * spread).max(if coarse { 1.5 * rough } else { 0.5 * rough });
        let runs: Vec<_> =
            fresh_stamps.chunk_by(|a, b| b.since(*a).offset(rough).abs() <= gap).collect();
        let runs = if coarse { runs } else { split_at_hidden_gaps(runs, rough, outliers / 2) };
        let interval = common_slope(&runs);
        if !(interval > 0.0 && interval.is_finite()) {
            let backwards = head.windows(2).find(|pair| pair[1].time < pair[0].time);
            return Err(
                backwards.map_or_else(too_irregular, |pair| super::runs_backwards(pair[1].line))
            );
        }

        let mut residuals = Vec::with_capacity(fresh_stamps.len());
        for stretch in runs.iter().flat_map(|run| run.chunks(WANDER_STAMPS)) {
            let centre = mean(stretch).offset(interval);
            residuals.extend(stretch.iter().map(|fresh| fresh.offset(interval) - centre));
        }
        residuals.sort_unstable_by(f64::total_cmp);
        let wander = (residuals.iter().map(|residual| residual * residual).sum::<f64>()
            / residuals.len() as f64)
            .sqrt();
        let (earliness, lateness) =
            (-residuals[outliers], residuals[residuals.len() - 1 - outliers]);

        // Rows that arrive in bursts have stamps which say nothing of when they were sampled.
        let resamplable = !coarse && median > interval / 3.0;
        let even = wander <= 0.5 * interval.max(spread)
            && !(resamplable && values_follow_stamps(head, &runs));
        let long_bursts = runs.len() > 2 * FEW_GAPS
            && fresh_stamps[fresh_stamps.len() - 1].since(fresh_stamps[0]).time
                > 10.0 * interval * head.len() as f64
            && spread > 0.5 * rough;
        if !(even || resamplable) || long_bursts {
            return Err(too_irregular());
        }
        let longest =
            runs.iter().map(|run| run[run.len() - 1].since(run[0]).time).fold(0.0, f64::max);
        Ok(Self {
            interval: if even { interval } else { median },
            precision: if even {
                (2.0 * wander / longest).max(PRECISION.0).min(PRECISION.1)
            } else {
                PRECISION.1
            },
            even,
            coarse,
            resamplable,
            origin: mean(&runs[0][..runs[0].len().min(WANDER_STAMPS)]).offset(interval),
            scatter: earliness.max(lateness),
            earliness,
        })
    }
}

fn too_irregular() -> Error {
    Error::unsettled(
        "the time stamps are too irregular to give a sample rate, or to resample by",
        "--sample-rate",
    )
}

/// The rows with new stamps, and whether rows commonly share a stamp.
fn fresh_stamps(head: &[Sample]) -> (Vec<FreshStamp>, bool) {
    let stamped = head.iter().enumerate().filter(|(_, sample)| sample.time.is_finite());
    let mut fresh_stamps: Vec<_> =
        stamped.map(|(row, sample)| FreshStamp { row: row as f64, time: sample.time }).collect();
    let rows = fresh_stamps.len();
    fresh_stamps.dedup_by_key(|fresh| fresh.time);
    let coarse = rows - fresh_stamps.len() > FEW_GAPS.max((rows as f64 * GAP_SHARE) as usize);
    if coarse {
        // The recording began part of the way through its first stamp.
        fresh_stamps.remove(0);
    }
    (fresh_stamps, coarse)
}

fn mean(fresh_stamps: &[FreshStamp]) -> FreshStamp {
    // Summed from the first, to keep the digits of times counted since 1970.
    let (first, count) = (fresh_stamps[0], fresh_stamps.len() as f64);
    let (rows, times) = fresh_stamps
        .iter()
        .map(|fresh| fresh.since(first))
        .fold((0.0, 0.0), |sum, fresh| (sum.0 + fresh.row, sum.1 + fresh.time));
    FreshStamp { row: first.row + rows / count, time: first.time + times / count }
}

/// Splits runs at lost rows. Jitter hides a lost row from any one step, but not from the mean of
/// the stamps on either side. If there are more such shifts than `most`, they are the sawtooth of
/// rounding, and not gaps.
fn split_at_hidden_gaps(
    runs: Vec<&[FreshStamp]>,
    interval: f64,
    most: usize,
) -> Vec<&[FreshStamp]> {
    let mut pieces = Vec::new();
    for run in &runs {
        let shift = |stamps: &[FreshStamp]| {
            mean(&stamps[SHIFT_STAMPS..]).since(mean(&stamps[..SHIFT_STAMPS])).offset(interval)
        };
        let shifts: Vec<_> = run.windows(2 * SHIFT_STAMPS).map(shift).collect();
        let mut start = 0;
        for (before, trio) in shifts.windows(3).enumerate() {
            if trio[1] > (0.75 * interval).max(trio[0]).max(trio[2]) {
                let end = before + 1 + SHIFT_STAMPS;
                pieces.push(&run[std::mem::replace(&mut start, end)..end]);
            }
        }
        pieces.push(&run[start..]);
    }
    if pieces.len() - runs.len() <= most { pieces } else { runs }
}

/// The least-squares slope of time on row, with an intercept for each unbroken run.
fn common_slope(runs: &[&[FreshStamp]]) -> f64 {
    let (mut covariance, mut variance) = (0.0, 0.0);
    for run in runs {
        let centre = mean(run);
        for fresh in run.iter().map(|fresh| fresh.since(centre)) {
            covariance += fresh.row * fresh.time;
            variance += fresh.row * fresh.row;
        }
    }
    covariance / variance
}

/// Whether the samples were truly taken at their uneven stamps: each then lies nearer to the line between its
/// neighbours at its stamp than half-way along.
fn values_follow_stamps(head: &[Sample], runs: &[&[FreshStamp]]) -> bool {
    (0..2).any(|value| {
        let (mut by_stamp, mut by_row) = (0.0, 0.0);
        for trio in runs
            .iter()
            .flat_map(|run| head[run[0].row as usize..=run[run.len() - 1].row as usize].windows(3))
        {
            let [before, here, after] = [0, 1, 2].map(|row| trio[row].values[value]);
            let share = (trio[1].time - trio[0].time) / (trio[2].time - trio[0].time);
            let error = |share: f64| (before + share * (after - before) - here).abs();

            if (0.0..=1.0).contains(&share) && error(share).is_finite() {
                by_stamp += error(share);
                by_row += error(0.5);
            }
        }
        by_stamp < BETTER_PREDICTION * by_row
    })
}
