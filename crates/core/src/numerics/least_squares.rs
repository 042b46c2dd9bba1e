//! Streaming weighted least squares, by Givens rotations without square roots (Gentleman, 1973).
//!
//! The rows seen so far are kept as AᵀWA = UᵀDU, with U unit upper triangular. Normal equations
//! would square the condition number, which f32 cannot afford.
//!
//! Responses are columns like any other, placed last. Any column can then be regressed on any
//! number of leading ones, so one pass fits a whole family of nested models.

/// A sum of squares too near underflow to divide by. Comparing with the smallest normal number
/// itself compiles to a test of class, which costs more than the rest of a rotation.
const NEGLIGIBLE: f32 = 2.0 * f32::MIN_POSITIVE;

/// The storage that a problem needs, responses included: `LeastSquares<{ cells(4) }>`.
pub(crate) const fn cells(columns: usize) -> usize {
    columns * (columns + 1) / 2
}

/// The factor of all rows seen so far.
#[derive(Clone, Debug)]
pub(crate) struct LeastSquares<const CELLS: usize> {
    columns: usize,
    /// Row k of the triangle is d(k), then U(k, k+1..).
    cells: [f32; CELLS],
}

impl<const CELLS: usize> LeastSquares<CELLS> {
    /// No columns and no rows, until [`Self::reset`].
    pub const EMPTY: Self = Self { columns: 0, cells: [0.0; CELLS] };

    pub const fn new(columns: usize) -> Self {
        Self { columns, cells: [0.0; CELLS] }
    }

    /// Forgets every row. With more columns than the storage holds, nothing can be solved.
    pub fn reset(&mut self, columns: usize) {
        self.columns = columns;
        self.cells.fill(0.0);
    }

    /// Takes one observation, using `row` as scratch space.
    pub fn add(&mut self, row: &mut [f32], weight: f32) {
        if let Some(row) = row.get_mut(..self.columns) {
            rotate(&mut self.cells, row, weight);
        }
    }

    /// Takes an observation that is zero before one column, 1 in it, and `rest` in the columns
    /// after it: a row of another factor. With no `rest`, it says that the column's coefficient
    /// is zero, as a prior of variance 1 / `weight`. `scratch` holds one row.
    pub fn add_from(&mut self, column: usize, rest: &[f32], weight: f32, scratch: &mut [f32]) {
        let length = self.columns.saturating_sub(column);
        let start = cells(self.columns).saturating_sub(cells(length));
        if let (Some(cells), Some(row)) = (self.cells.get_mut(start..), scratch.get_mut(..length)) {
            rotate_unit_row(cells, rest, weight, row);
        }
    }

    /// Multiplies the weight of every row seen so far.
    pub fn fade(&mut self, factor: f32) {
        let mut start = 0;
        for length in (1..self.columns + 1).rev() {
            if let Some(diagonal) = self.cells.get_mut(start) {
                *diagonal *= factor;
            }
            start += length;
        }
    }

    /// Takes every row of `other`, whose surplus leading columns are fitted to it alone.
    /// That is how each breath gets an offset of its own. `scratch` holds one row.
    pub fn absorb<const OTHER: usize>(
        &mut self,
        other: &LeastSquares<OTHER>,
        weight: f32,
        scratch: &mut [f32],
    ) {
        let shared = other.triangle().skip(other.columns.saturating_sub(self.columns));
        for (diagonal, upper) in shared {
            let column = self.columns.saturating_sub(upper.len() + 1);
            self.add_from(column, upper, weight * diagonal, scratch);
        }
    }

    /// Regresses column `response` on the first `coefficients.len()` columns.
    /// `None` when the rows do not determine them.
    pub fn solve(&self, response: usize, coefficients: &mut [f32]) -> Option<()> {
        self.triangle().solve(response, coefficients)
    }

    /// The weighted sum of squares left in column `response` by the first `terms` columns.
    pub fn residual(&self, terms: usize, response: usize) -> f32 {
        self.triangle().residual(terms, response)
    }

    /// gᵀ(AᵀWA)⁻¹g over the first `gradient.len()` columns: the variance of g·coefficients when
    /// each weight is its row's reciprocal variance. `gradient` is left as x, where Uᵀx = g.
    pub fn variance(&self, gradient: &mut [f32]) -> f32 {
        self.triangle().variance(gradient)
    }

    /// Each row of the factor, as its diagonal and the entries of U to the right of it.
    pub fn rows(&self) -> Triangle<'_> {
        self.triangle()
    }

    /// The rows from this one on: the factor of what the columns before it leave of the others.
    pub fn rows_from(&self, first: usize) -> Triangle<'_> {
        self.triangle().without(first)
    }

    fn triangle(&self) -> Triangle<'_> {
        Triangle { cells: &self.cells, columns: self.columns }
    }
}

/// Works on slices, so that firmware holds one copy for every size of problem.
#[inline(never)]
fn rotate(mut cells: &mut [f32], mut row: &mut [f32], mut weight: f32) {
    while let Some((&mut lead, rest)) = row.split_first_mut() {
        let Some(([diagonal, upper @ ..], below)) = cells.split_at_mut_checked(rest.len() + 1)
        else {
            return;
        };
        let grown = *diagonal + weight * lead * lead;
        // NaN is not idle: it must reach the solution.
        let is_idle = lead == 0.0 || grown < NEGLIGIBLE;
        if !is_idle {
            let (keep, take) = (*diagonal / grown, weight * lead / grown);
            (*diagonal, weight) = (grown, weight * keep);
            // Two at a time, since firmware is compiled for size and unrolls no loop by itself.
            let ((pairs, odd), (values, last)) = (upper.as_chunks_mut(), rest.as_chunks_mut());
            for ([a, b], [x, y]) in pairs.iter_mut().zip(values) {
                (*a, *x) = (keep * *a + take * *x, *x - lead * *a);
                (*b, *y) = (keep * *b + take * *y, *y - lead * *b);
            }
            if let ([a], [x]) = (odd, last) {
                (*a, *x) = (keep * *a + take * *x, *x - lead * *a);
            }
        }
        (cells, row) = (below, rest);
    }
}

#[inline(never)]
fn rotate_unit_row(cells: &mut [f32], rest: &[f32], weight: f32, row: &mut [f32]) {
    let Some((lead, later)) = row.split_first_mut() else { return };
    *lead = 1.0;
    for (at, slot) in later.iter_mut().enumerate() {
        *slot = rest.get(at).copied().unwrap_or_default();
    }
    rotate(cells, row, weight);
}

/// The rows of a factor, each as its diagonal and the entries of U to the right of it.
#[derive(Clone)]
pub(crate) struct Triangle<'a> {
    cells: &'a [f32],
    columns: usize,
}

impl<'a> Iterator for Triangle<'a> {
    type Item = (f32, &'a [f32]);

    fn next(&mut self) -> Option<Self::Item> {
        let (row, below) = self.cells.split_at_checked(self.columns)?;
        let (diagonal, upper) = row.split_first()?;
        *self = Self { cells: below, columns: upper.len() };
        Some((*diagonal, upper))
    }
}

impl Triangle<'_> {
    #[inline(never)]
    fn without(self, rows: usize) -> Self {
        let columns = self.columns.saturating_sub(rows);
        let start = cells(self.columns).saturating_sub(cells(columns));
        Self { cells: self.cells.get(start..).unwrap_or_default(), columns }
    }

    #[inline(never)]
    fn solve(self, response: usize, coefficients: &mut [f32]) -> Option<()> {
        for term in (0..coefficients.len()).rev() {
            let (diagonal, upper) = self.clone().without(term).next()?;
            let (unknown, known) = coefficients.get_mut(term..)?.split_first_mut()?;
            let explained: f32 = upper.iter().zip(known).map(|(u, c)| u * *c).sum();
            *unknown = upper.get(response.checked_sub(term + 1)?)? - explained;
            (diagonal > 0.0 && unknown.is_finite()).then_some(())?;
        }
        Some(())
    }

    #[inline(never)]
    fn residual(self, terms: usize, response: usize) -> f32 {
        let share = |(row, (diagonal, upper)): (usize, (f32, &[f32]))| {
            let entry = response.checked_sub(row + 1).and_then(|column| upper.get(column));
            diagonal * entry.map_or(1.0, |u| u * u)
        };
        self.enumerate().take(response + 1).skip(terms).map(share).sum()
    }

    #[inline(never)]
    fn variance(mut self, mut gradient: &mut [f32]) -> f32 {
        let mut sum = 0.0;
        while let Some((&mut lead, rest)) = gradient.split_first_mut() {
            let Some((diagonal, upper)) = self.next() else { return f32::INFINITY };
            if lead != 0.0 {
                rest.iter_mut().zip(upper).for_each(|(g, u)| *g -= lead * u);
                sum += lead * lead / diagonal;
            }
            gradient = rest;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    /// y = 1.5 + 0.9·x leaves a sum of squares of 1.96 in these points, by hand.
    fn line(offset: f32) -> LeastSquares<{ cells(3) }> {
        let mut fit = LeastSquares::new(3);
        for (x, y) in [(0.0, 1.0), (1.0, 3.5), (2.0, 2.6), (3.0, 4.3)] {
            fit.add(&mut [1.0, x, y + offset], 1.0);
        }
        fit
    }

    #[test]
    fn a_line_matches_the_closed_form() {
        let (fit, mut coefficients) = (line(0.0), [0.0; 2]);
        fit.solve(2, &mut coefficients).unwrap();
        assert_relative_eq!(coefficients[..], [1.5, 0.9][..], epsilon = 1e-5);
        assert_relative_eq!(fit.residual(2, 2), 1.96, epsilon = 1e-5);
        assert_relative_eq!(fit.residual(1, 2), 1.96 + 0.81 * 5.0, epsilon = 1e-5);
        assert_relative_eq!(fit.variance(&mut [0.0, 1.0]), 1.0 / 5.0, epsilon = 1e-6);
        assert_relative_eq!(fit.variance(&mut [1.0, 1.5]), 1.0 / 4.0, epsilon = 1e-6);
    }

    #[test]
    fn absorbed_groups_keep_their_own_offsets() {
        let (mut pooled, mut slope) = (LeastSquares::<{ cells(2) }>::new(2), [0.0]);
        pooled.absorb(&line(0.0), 1.0, &mut [0.0; 2]);
        pooled.fade(0.5);
        pooled.absorb(&line(40.0), 1.0, &mut [0.0; 2]);
        pooled.solve(1, &mut slope).unwrap();
        assert_relative_eq!(slope[0], 0.9, epsilon = 1e-4);
        assert_relative_eq!(pooled.residual(1, 1), 1.5 * 1.96, epsilon = 1e-3);
    }

    #[test]
    fn a_prior_shrinks_a_slope_as_ridge_regression_does() {
        // The centred x have a sum of squares of 5, so a prior of that weight halves the slope.
        let (mut fit, mut coefficients) = (line(0.0), [0.0; 2]);
        fit.add_from(1, &[], 5.0, &mut [0.0; 3]);
        fit.solve(2, &mut coefficients).unwrap();
        assert_relative_eq!(coefficients[1], 0.45, epsilon = 1e-5);
    }

    #[test]
    fn a_column_that_never_moved_has_no_solution() {
        let mut fit = LeastSquares::<{ cells(3) }>::new(3);
        (0..5).for_each(|_| fit.add(&mut [1.0, 0.0, 2.0], 1.0));
        assert_eq!(fit.solve(2, &mut [0.0; 2]), None);
        assert_eq!(fit.variance(&mut [0.0, 1.0]), f32::INFINITY);
    }

    #[test]
    fn one_nan_leaves_no_solution() {
        let mut fit = line(0.0);
        fit.add(&mut [1.0, f32::NAN, 2.0], 1.0);
        assert_eq!(fit.solve(2, &mut [0.0; 2]), None);
    }
}
