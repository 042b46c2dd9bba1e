//! What the end of exhalation shows of slow tissue, and of closed airways.
//!
//! An inspiration is too short to tell a slow body from a spring. Late in exhalation the faster
//! bodies have relaxed, and the slow ones keep gas flowing out. So the change between two late
//! stretches of exhalation joins the fit as one more row.
//!
//! That row is true only if the airways are open. Where they choke, the alveoli stay above the
//! pressure that the inspiratory model gives for the end of exhalation. That trapped pressure is
//! measured, and makes the row count for less. It also says how long the airways take to reopen.

use super::band::Conditions;
use super::basis::Basis;
use super::columns::{DISTENSION, FLOW, MEASURED, MeasuredRow, Row, VOLUME};
use super::columns::{with_probes, without_probes};
use crate::breath::Frame;
use crate::estimate::impedance::algebra::{add_scaled, dot};
use crate::estimate::impedance::rows::OPENING_SHARE;
use crate::estimate::impedance::settings::Settings;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::NORMAL_95;
use crate::{Phase, Seconds};

/// The two stretches begin these shares of the way through an exhalation as long as the last one.
const EARLIER_START: f32 = 0.35;
const LATER_START: f32 = 0.65;

/// The fit's own error passes for a trapped pressure of up to this share of the breath's elastic
/// pressure, most of all where there is more slow tissue than it has found.
const MODEL_ERROR: f32 = 0.04;

/// Between the two stretches, a trapped pressure may have fallen by this many times what is left.
const TRAPPED_DOUBT: f32 = 2.0;

/// Resistance in exhalation differs from that in inspiration by about this share.
const RESISTANCE_DOUBT: f32 = 0.05;

/// Exhaled volume is out by about this share, as the two flow sensors' gains differ.
const ELASTANCE_DOUBT: f32 = 0.03;

/// The share of a breath in the mean trapped pressure. A young fit's errors fade from it quickly.
const RECENT_SHARE: f32 = 0.3;

/// Closed airways reopen once the gas let in has raised the airway's pressure to the alveoli's. In the
/// cohort's choking lungs, that and the transient after it take about this share of the inspiration
/// for each share of the elastic pressure that was trapped, and seldom more than the second figure.
const REOPENING: f32 = 0.5;
const LONGEST_REOPENING: f32 = 0.22;

/// The trapped share that is allowed for until a passive breath has shown it.
const UNKNOWN_TRAPPED_SHARE: f32 = 0.25;

/// The share of an inspiration to leave out at its start, after this share was trapped.
pub(super) fn opening_share(trapped_share: Option<f32>) -> f32 {
    let reopening = REOPENING * trapped_share.unwrap_or(UNKNOWN_TRAPPED_SHARE);
    OPENING_SHARE + reopening.at_least(0.0).at_most(LONGEST_REOPENING)
}

/// The mean row of one stretch.
#[derive(Clone, Copy)]
struct Stretch {
    mean: MeasuredRow,
    time: f32,
    points: f32,
}

/// Collects the late exhalation that comes before an inspiration.
pub(super) struct Exhalation {
    /// Of the last whole exhalation, and of this one so far.
    duration: Seconds,
    elapsed: Seconds,
    countdown: u32,
    earlier: Stretch,
    later: Stretch,
}

/// Two stretches of exhalation, with volume counted from the start of the inspiration after them.
pub(super) struct LateExhalation {
    /// The later less the earlier.
    change: MeasuredRow,
    later: MeasuredRow,
    /// Between their middles, in seconds.
    interval: f32,
}

impl Stretch {
    const EMPTY: Self = Self { mean: [0.0; MEASURED], time: 0.0, points: 0.0 };
}

impl Exhalation {
    pub const EMPTY: Self = Self {
        duration: Seconds::ZERO,
        elapsed: Seconds::ZERO,
        countdown: 0,
        earlier: Stretch::EMPTY,
        later: Stretch::EMPTY,
    };

    /// Whether this frame's row is wanted. One in each row's worth of points is enough.
    pub fn admits(&mut self, frame: &Frame, settings: &Settings) -> bool {
        if frame.phase != Phase::Exhalation {
            return false;
        }
        self.elapsed = frame.elapsed;
        self.countdown =
            self.countdown.checked_sub(1).unwrap_or(settings.points_per_row.saturating_sub(1));
        self.countdown == 0
            && frame.elapsed > self.duration * EARLIER_START
            && frame.remaining > settings.quiet_until
    }

    #[inline(never)]
    pub fn push(&mut self, row: &MeasuredRow) {
        let is_later = self.elapsed > self.duration * LATER_START;
        let stretch = if is_later { &mut self.later } else { &mut self.earlier };
        stretch.points += 1.0;
        let share = 1.0 / stretch.points;
        stretch.mean.iter_mut().zip(row).for_each(|(mean, entry)| *mean += share * (entry - *mean));
        stretch.time += share * (self.elapsed.0 - stretch.time);
    }

    /// Ends the exhalation, just before `basis` starts an inspiration.
    #[inline(never)]
    pub fn finish(&mut self, basis: &Basis, out: &mut LateExhalation) {
        let Self { mut earlier, mut later, elapsed, .. } = *self;
        *self = Self { duration: elapsed, ..Self::EMPTY };
        for Stretch { mean, .. } in [&mut earlier, &mut later] {
            mean[VOLUME] -= basis.volume();
            mean[DISTENSION] = mean[VOLUME] * mean[VOLUME];
        }
        (out.change, out.later) = (later.mean, later.mean);
        add_scaled(&mut out.change, -1.0, &earlier.mean);
        out.interval =
            if earlier.points * later.points > 0.0 { later.time - earlier.time } else { 0.0 };
    }
}

impl LateExhalation {
    pub const EMPTY: Self = Self { change: [0.0; MEASURED], later: [0.0; MEASURED], interval: 0.0 };
}

/// The late exhalations of one lung.
pub(super) struct Relaxation {
    breaths: f32,
    /// Means over those breaths.
    change: MeasuredRow,
    interval: f32,
    /// Of one breath's change in pressure about what the lung explains, in cmH2O².
    scatter: f32,
    /// In cmH2O: how far the alveoli were above the airway's pressure at the end of exhalation.
    trapped: f32,
}

impl Relaxation {
    pub const EMPTY: Self =
        Self { breaths: 0.0, change: [0.0; MEASURED], interval: 0.0, scatter: 0.0, trapped: 0.0 };

    /// Takes the exhalation before an inspiration whose mean row is `inspiration`.
    #[inline(never)]
    pub fn add(
        &mut self,
        late: &LateExhalation,
        inspiration: &MeasuredRow,
        residual: &Row,
        retention: f32,
    ) {
        if late.interval <= 0.0 {
            return;
        }
        let residual = without_probes(residual);
        let surprise = dot(&late.change, &residual) - dot(&self.change, &residual);
        let trapped = dot(&late.later, &residual) - dot(inspiration, &residual);
        self.breaths = retention * self.breaths + 1.0;
        let share = 1.0 / self.breaths;
        self.change
            .iter_mut()
            .zip(late.change)
            .for_each(|(mean, entry)| *mean += share * (entry - *mean));
        self.interval += share * (late.interval - self.interval);
        self.scatter += share * ((1.0 - share) * surprise * surprise - self.scatter);
        self.trapped += share.at_least(RECENT_SHARE) * (trapped - self.trapped);
    }

    /// The trapped pressure as a share of the breath's elastic pressure, once a breath has shown it.
    pub fn trapped_share(&self, fit: &Row, mean: &Conditions) -> Option<f32> {
        (self.breaths > 0.0).then(|| self.trapped / (fit[VOLUME] * mean.tidal_volume()))
    }

    /// The row and its weight, once three breaths have given it. `rigid` is the fit of resistance,
    /// inertance and elastance alone.
    #[inline(never)]
    pub fn row(&self, rigid: &Row, mean: &Conditions) -> Option<(Row, f32)> {
        let row = with_probes(&self.change);
        let (resistance, elastance) = (rigid[FLOW], rigid[VOLUME]);
        let explained = MODEL_ERROR * elastance * mean.tidal_volume();
        let doubts = [
            TRAPPED_DOUBT * (self.trapped.abs() - explained).at_least(0.0),
            RESISTANCE_DOUBT * resistance * row[FLOW],
            ELASTANCE_DOUBT * elastance * row[VOLUME],
            mean.flow_doubt / NORMAL_95 * mean.flow * self.interval * elastance,
        ];
        let variance = dot(&doubts, &doubts) + self.scatter / (self.breaths - 1.0);
        (self.breaths > 2.0).then_some((row, 1.0 / variance))
    }
}
