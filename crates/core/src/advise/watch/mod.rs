//! Between trials: a trend of the last day, and an alert when the lung changes by itself.

mod conditions;
mod detector;
mod gauge;
mod means;
mod recoil;
mod report;
mod trend;

pub(crate) use detector::LungChangeDetector;
pub use report::{LungChange, Mechanics, TREND_PERIODS, TrendPeriod, WatchAlert};
