//! Where the values go that are not answered and right.

use super::{Group, tables};
use crate::patient::Disturbance;
use crate::study::{Measurement, Quantity};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A loss smaller than this share of all that was asked has no row of its own.
const SMALLEST_ROW: f64 = 0.001;
const DISTURBANCES_SHOWN: usize = 4;

/// One row for each quantity and cause, largest first. The shares are of every value asked for, so
/// they add up to what `answered_and_right` lacks of the whole.
pub(super) fn table(all: &Group) -> String {
    let headline = Quantity::headline();
    let mut asked = 0;
    let mut losses = BTreeMap::<_, Vec<Option<Disturbance>>>::new();
    for findings in &all.0 {
        for one in findings.measurements.iter().filter(|one| headline.contains(&one.quantity)) {
            asked += 1;
            if !one.is_right() {
                let loss = losses.entry((one.quantity, cause(one))).or_default();
                loss.push(findings.patient.disturbance);
            }
        }
    }
    let share = |count: usize| count as f64 / f64::from(asked);
    let (mut large, small): (Vec<_>, Vec<_>) =
        losses.into_iter().partition(|(_, lost)| share(lost.len()) >= SMALLEST_ROW);
    large.sort_by_key(|(_, lost)| Reverse(lost.len()));

    let row = |quantity: String, cause: String, lost: &[Option<Disturbance>]| {
        let percent = format!("{:.2}", 100.0 * share(lost.len()));
        vec![quantity, cause, lost.len().to_string(), percent, commonest(lost)]
    };
    let rest: Vec<_> = small.into_iter().flat_map(|(_, lost)| lost).collect();
    let rows = large
        .into_iter()
        .map(|((quantity, cause), lost)| row(format!("{quantity:?}"), cause, &lost))
        .chain([row("Any".into(), "Every rarer cause".into(), &rest)]);
    tables::table(&["Quantity:", "Lost as:", "Values", "Of all asked", "Mostly in:"], rows)
}

fn cause(measurement: &Measurement) -> String {
    measurement.answer.map_or_else(|refusal| refusal.to_string(), |_| "Valid, but wrong".into())
}

/// The disturbances that lost the most, each with its count.
fn commonest(lost: &[Option<Disturbance>]) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    for disturbance in lost {
        *counts.entry(disturbance).or_default() += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| Reverse(*count));
    let describe = |(disturbance, count): &(&Option<Disturbance>, usize)| match disturbance {
        Some(disturbance) => format!("{disturbance:?} {count}"),
        None => format!("Clean {count}"),
    };
    counts.iter().take(DISTURBANCES_SHOWN).map(describe).collect::<Vec<_>>().join(", ")
}
