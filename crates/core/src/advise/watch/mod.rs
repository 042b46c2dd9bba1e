//! Between trials: a trend of the last day, and an alert when the lung changes by itself.

mod conditions;
mod gauge;
mod means;
mod recoil;
mod report;
mod trend;
mod watcher;

pub use report::{LungChange, Mechanics, TREND_PERIODS, TrendPeriod, WatchAlert};
pub(crate) use watcher::Watcher;
