//! Both bands, each weighted by its noise, with what is known of lungs beforehand.

use super::basis::Basis;
use super::columns::{AIRWAY, COLUMNS, FIRST_LAG, FIRST_PROBE, OESOPHAGEAL, RIGID_TERMS, Row};
use super::columns::{TERMS, VOLUME, measured_row, with_probes};
use super::inspiration::Workspace;
use super::pool::Pool;
use super::prior::{keep_positive, restrain};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::algebra::{combine_row, dot, squares};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::Triangle;
use core::task::Poll;

/// The share of each band's pressure that the terms may miss alike in every breath, because a
/// lung's time constants lie between the lags'. No number of breaths averages it away.
const SHORTCOMING: f32 = 0.0015;

/// A probe counts once its square is this many variances. Four standard errors allow for a noise
/// that is itself known only roughly.
const SIGNIFICANT: f32 = 16.0;

/// The slowest lags are kept positive. The tones decide the faster ones, which may go negative to
/// follow a resonance.
const POSITIVE_LAGS: usize = 3;

/// How far the fit in the workspace has got. It takes three slices.
pub(super) struct Progress {
    part: Part,
    slices: u8,
    /// A reading has been taken from the finished fit.
    pub is_read: bool,
    /// The fit holds a pressure that repeats in every breath whatever the flow.
    pub has_repeating_pressure: bool,
}

impl Progress {
    pub const NONE: Self =
        Self { part: Part::Total, slices: 0, is_read: false, has_repeating_pressure: false };

    /// Does one slice of the fit of this part's pressure. It is ready at once if none is left.
    #[inline(never)]
    pub fn advance(
        &mut self,
        fit: &mut Workspace,
        pool: &Pool,
        basis: &Basis,
        part: Part,
    ) -> Poll<()> {
        if part != self.part {
            *self = Self { part, ..Self::NONE };
        }
        match self.slices {
            0 => merge(fit, pool, basis, part),
            1 => self.has_repeating_pressure = add_priors(fit, pool, basis, part),
            2 => constrain(fit, part),
            _ => return Poll::Ready(()),
        }
        self.slices += 1;
        Poll::Pending
    }
}

/// What a band's rows are multiplied by, so that their noise has unit variance.
#[inline(never)]
fn band_weight(rows: Triangle<'_>, noise: f32, basis: &Basis, part: Part) -> f32 {
    let shortcoming = SHORTCOMING * basis.coarseness();
    1.0 / (noise + shortcoming * shortcoming * squares(rows, part.shares()))
}

pub(super) fn fast_weight(pool: &Pool, basis: &Basis, part: Part) -> f32 {
    let noise = pool.last_fit(part).fast_noise * pool.fast.tally.averaging();
    band_weight(pool.fast.factor.rows(), noise, basis, part)
}

/// Starts a fit of one part's pressure, from the two bands.
#[inline(never)]
fn merge(fit: &mut Workspace, pool: &Pool, basis: &Basis, part: Part) {
    let averaging = pool.slow.tally.averaging() * pool.heartbeat.persistence();
    let slow_noise = pool.last_fit(part).slow_noise * averaging;
    let slow_weight = band_weight(pool.slow.factor.rows(), slow_noise, basis, part);
    let fast_weight = fast_weight(pool, basis, part);
    fit.reset(COLUMNS);
    fit.absorb(&pool.slow.factor, slow_weight, &mut [0.0; COLUMNS]);
    for (diagonal, upper) in pool.fast.factor.rows() {
        fit.add(&mut with_probes(&measured_row(upper)), fast_weight * diagonal);
    }
}

/// Adds the priors and the late exhalation to the fit. True if it holds a pressure that repeats whatever the flow.
#[inline(never)]
fn add_priors(fit: &mut Workspace, pool: &Pool, basis: &Basis, part: Part) -> bool {
    let mut rigid = [0.0; COLUMNS];
    regress(fit, part, RIGID_TERMS, &mut rigid);
    restrain(fit, basis, &pool.fast.tally.mean, &rigid, &pool.last_fit(part).residual);
    if let Some((mut row, weight)) = pool.relaxation.row(&rigid, &pool.slow.tally.mean) {
        fit.add(&mut row, weight);
    }

    // Each probe is taken as zero unless the data show it. One that they do show makes the smoother
    // ones as likely. Noise that persists is the very thing that the probes look for.
    let significant = SIGNIFICANT / pool.heartbeat.persistence();
    let mut variance = 0.0;
    for column in (FIRST_PROBE..TERMS).rev() {
        let Some((information, upper)) = fit.rows_from(column).next() else { break };
        let size = combine_row(upper, part.shares());
        if size * size * information > significant {
            variance += size * size;
        }
        fit.add_from(
            column,
            &[],
            1.0 / variance.at_least(f32::EPSILON * f32::EPSILON),
            &mut [0.0; COLUMNS],
        );
    }
    variance > 0.0
}

/// Completes the fit with the knowledge that no slow body is negative.
#[inline(never)]
fn constrain(fit: &mut Workspace, part: Part) {
    for column in (FIRST_LAG..FIRST_LAG + POSITIVE_LAGS).rev() {
        let (mut coefficients, mut gradient) = ([0.0; COLUMNS], [0.0; COLUMNS]);
        regress(fit, part, TERMS, &mut coefficients);
        if let (Some(stiffness), Some(slot)) = (coefficients.get(column), gradient.get_mut(column))
        {
            *slot = 1.0;
            let deviation = libm::sqrtf(variance(fit, &mut gradient));
            keep_positive(fit, column, [*stiffness, deviation], coefficients[VOLUME]);
        }
    }
}

/// Writes the combination of the columns that the first `terms` leave of the part's pressure: their
/// coefficients, less that pressure. False if the rows do not determine them.
#[inline(never)]
pub(super) fn regress(fit: &Workspace, part: Part, terms: usize, residual: &mut Row) -> bool {
    *residual = [0.0; COLUMNS];
    [residual[AIRWAY], residual[OESOPHAGEAL]] = part.shares().map(|share| -share);
    substitute_back(fit, terms, residual)
}

/// Solves for the first `terms` entries of a row that holds right-hand sides there.
#[inline(never)]
pub(super) fn substitute_back(fit: &Workspace, terms: usize, row: &mut Row) -> bool {
    (0..terms).rev().all(|term| match (fit.rows_from(term).next(), row.get_mut(term..)) {
        (Some((weight, upper)), Some([unknown, later @ ..])) => {
            *unknown -= dot(upper, later);
            weight > 0.0 && unknown.is_finite()
        }
        _ => false,
    })
}

/// The variance of this combination of the coefficients, which is left made orthogonal.
#[inline(never)]
pub(super) fn variance(fit: &Workspace, gradient: &mut Row) -> f32 {
    fit.variance(gradient.get_mut(..TERMS).unwrap_or_default())
}

/// Turns a change in each term's product with pressure into the change in its coefficient.
pub(super) fn solve(fit: &Workspace, products: &mut Row) {
    variance(fit, products);
    for (entry, (weight, _)) in products.iter_mut().take(TERMS).zip(fit.rows()) {
        *entry /= weight;
    }
    substitute_back(fit, TERMS, products);
}
