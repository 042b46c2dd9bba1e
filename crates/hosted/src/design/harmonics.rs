//! The harmonics nearest to those wanted that avoid each other's sums and differences.

use super::collisions::for_each_collision;

/// The largest ratio by which a tone may move and still be the tone that was asked for.
const FURTHEST: f64 = 1.3;

/// This many of the nearest harmonics are tried for each tone. The whole search is bounded to a
/// fraction of a second, and then returns the best set that it has seen.
const CANDIDATES: usize = 24;
const MOST_TRIALS: u32 = 30_000;

/// The rising set, clear to `order`, with the least sum of squared log ratios to `wanted`.
pub(super) fn nearest_clear(wanted: &[f64], order: u32) -> Option<Vec<f64>> {
    let candidates = wanted.iter().map(|&wanted| candidates(wanted)).collect();
    let mut search = Search { candidates, order, trials: 0, least_cost: f64::INFINITY, best: None };
    search.extend(&mut Vec::new(), 0.0);
    search.best
}

/// Harmonics with their costs, cheapest first.
fn candidates(wanted: f64) -> Vec<(f64, f64)> {
    let range = (wanted / FURTHEST).ceil() as u32..=(wanted * FURTHEST) as u32;
    let mut candidates: Vec<_> =
        range.map(f64::from).map(|number| (number, (number / wanted).ln().powi(2))).collect();
    candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
    candidates.truncate(CANDIDATES);
    candidates
}

/// Branch and bound, from the lowest tone, which has the least room to move.
struct Search {
    candidates: Vec<Vec<(f64, f64)>>,
    order: u32,
    trials: u32,
    least_cost: f64,
    best: Option<Vec<f64>>,
}

impl Search {
    fn extend(&mut self, chosen: &mut Vec<f64>, cost: f64) {
        let Some(candidates) = self.candidates.get(chosen.len()).cloned() else {
            (self.least_cost, self.best) = (cost, Some(chosen.clone()));
            return;
        };
        for (number, own_cost) in candidates {
            if cost + own_cost >= self.least_cost || self.trials >= MOST_TRIALS {
                return;
            }
            if chosen.last().is_none_or(|&below| below < number) {
                self.trials += 1;
                chosen.push(number);
                let mut clear = true;
                for_each_collision(chosen, self.order, 0.0, &mut |_, _| clear = false);
                if clear {
                    self.extend(chosen, cost + own_cost);
                }
                chosen.pop();
            }
        }
    }
}
